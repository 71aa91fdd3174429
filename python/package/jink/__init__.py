"""Jink: a quadrotor that dodges balls, avoids people and trees, catches and follows.

Units are SI. The world frame is x east, y north, z up; the body frame is x forward, y left, z up.
Quaternions are x, y, z, w.

>>> import jink
>>> jink.run("four-balls").outcome
'success'
"""

from . import _native
from ._native import Mover, PlannerInput
from .errors import JinkWarning, RouteError
from .observations import (
    ColourFrame,
    Detection,
    Frame,
    HeadAngle,
    Intrinsics,
    LidarScan,
    Objects,
    Observation,
    Obstacles,
    Odometry,
    Pose,
    camera_mounting,
)
from .pilot import Pilot
from .planners import Planner, PlannerSource
from .records import Goal, LogLine, Record, Start, Step, read_record
from .reports import BodyPath, Flight, Report
from .results import Results, Row
from .routes import Kinematics, RoutePlanner, Trajectory
from .scenarios import Scenario, examples, methods
from .setpoints import AttitudeSetpoint, PositionSetpoint, Setpoint
from .simulation import Simulation, run
from .snapshots import Snapshot, Track
from .suite import Cell, Suite, bench, suites

__version__ = _native.VERSION

__all__ = [
    "AttitudeSetpoint",
    "BodyPath",
    "Cell",
    "ColourFrame",
    "Detection",
    "Flight",
    "Frame",
    "Goal",
    "HeadAngle",
    "Intrinsics",
    "JinkWarning",
    "Kinematics",
    "LidarScan",
    "LogLine",
    "Mover",
    "Objects",
    "Observation",
    "Obstacles",
    "Odometry",
    "Pilot",
    "Planner",
    "PlannerInput",
    "PlannerSource",
    "Pose",
    "PositionSetpoint",
    "Record",
    "Report",
    "Results",
    "RouteError",
    "RoutePlanner",
    "Row",
    "Scenario",
    "Setpoint",
    "Simulation",
    "Snapshot",
    "Start",
    "Step",
    "Suite",
    "Track",
    "Trajectory",
    "bench",
    "camera_mounting",
    "examples",
    "methods",
    "read_record",
    "run",
    "suites",
]

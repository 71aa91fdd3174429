"""What a pilot asks of the autopilot: the same two setpoints that PX4 takes."""

from dataclasses import dataclass

from ._fields import LEVEL, ZERO, Vector


@dataclass(eq=False)
class PositionSetpoint:
    """For the position controller, which feeds the velocity and the acceleration forward."""

    position: Vector = Vector()
    velocity: Vector = Vector(ZERO)
    acceleration: Vector = Vector(ZERO)
    yaw: float | None = None
    """The heading, anticlockwise from +x, rad. None leaves it to the pilot's gaze."""


@dataclass(eq=False)
class AttitudeSetpoint:
    """For the attitude controller, with no position controller before it."""

    attitude: Vector = Vector(LEVEL)
    """The quaternion that turns the body frame into the world frame."""
    thrust: float = 9.81
    """Thrust over mass along the body's z axis, m/s²."""


Setpoint = PositionSetpoint | AttitudeSetpoint

"""The pilot on its own, for your simulator or your data."""

from numpy.typing import ArrayLike

from . import _native
from ._fields import Floats, PathLike
from .observations import Observation
from .scenarios import ScenarioLike, as_scenario
from .setpoints import PositionSetpoint, Setpoint
from .snapshots import Snapshot, parse_snapshot


class Pilot:
    """Flies a task from observations alone. Feed it, and call `step` at 50 Hz or more."""

    def __init__(
        self,
        settings: ScenarioLike | None = None,
        *,
        method: str | None = None,
        model: PathLike | None = None,
        runtime: str | None = None,
    ) -> None:
        """It takes the `vehicle`, `task` and `pilot` tables of `settings`, and none of its world.

        By default it hovers where the first odometry puts it. A pilot that is to be given frames
        or scans needs `{"pilot": {"sensing": "camera"}}`, or `"lidar"`.
        """
        scenario = as_scenario({} if settings is None else settings).replace(method=method)
        self._native = _native.Pilot(scenario._native, (model, runtime))

    def observe(self, *observations: Observation) -> None:
        """Takes them in, in order. One that makes no sense is ignored, with a JinkWarning."""
        for observation in observations:
            self._native.observe(observation)

    def step(self, time: float) -> Setpoint | None:
        """Runs one cycle at `time`. There is no setpoint until odometry has arrived."""
        return self._native.step(time)

    def set_goal(self, goal: ArrayLike) -> None:
        """Sends it to a new goal."""
        self._native.set_goal(goal)

    @property
    def position_setpoint(self) -> PositionSetpoint | None:
        """The last cycle's setpoint, as a position setpoint that has the same effect on PX4."""
        return self._native.position_setpoint()

    @property
    def head(self) -> float:
        """The angle that the camera's servo should turn to, in radians to the left of the nose."""
        return self._native.head()

    @property
    def points(self) -> Floats:
        """The static points that it keeps clear of, with the shape (n, 3)."""
        return self._native.points()

    def snapshot(self) -> Snapshot:
        """What it thought in its last cycle."""
        return parse_snapshot(self._native.snapshot())

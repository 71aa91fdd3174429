"""Plans from rest to rest through a cloud that is known in full, as `jink plan` does."""

import json
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._fields import Floats, PathLike


class Kinematics(NamedTuple):
    """The motion of a point. The last axis of each array is x, y and z."""

    position: Floats
    velocity: Floats
    acceleration: Floats


class Trajectory:
    """A smooth path in time that keeps the clearance and the limits."""

    def __init__(self, native: _native.Trajectory, timings: dict[str, float]) -> None:
        self._native = native
        self.duration = native.duration()
        """How long it takes, s."""
        self.timings = timings
        """What each stage of planning it cost, ms."""

    def at(self, time: ArrayLike) -> Kinematics:
        """The motion at one time, or at each of an array of them. Times are kept to its span."""
        return self._native.at(time)

    def __repr__(self) -> str:
        return f"<jink.Trajectory of {self.duration:.2f} s>"


class RoutePlanner:
    """Answers many queries in one cloud. Its routes stay inside the cloud's bounding box."""

    def __init__(
        self,
        cloud: PathLike | ArrayLike,
        *,
        max_speed: float | None = None,
        max_acceleration: float | None = None,
        clearance: float | None = None,
        time_weight: float | None = None,
        units: str | None = None,
        up: str | None = None,
    ) -> None:
        """`cloud` is an array with the shape (n, 3), or the file of a cloud or a mesh.

        The limits are as for `jink plan`. `clearance` is from the vehicle's centre, and a higher
        `time_weight` is faster and rougher. `units` and `up` say how the cloud was saved, such as
        "mm" and "y". Starts, goals and trajectories are always in metres, with z up.
        """
        settings = {
            "max_speed": max_speed,
            "max_acceleration": max_acceleration,
            "clearance": clearance,
            "time_weight": time_weight,
        }
        self._native = _native.RoutePlanner(cloud, settings, (units, None, up))

    def plan(self, start: ArrayLike, goal: ArrayLike) -> Trajectory:
        """From rest at `start` to rest at `goal`. It raises RouteError if there is no way."""
        trajectory, timings = self._native.plan(start, goal)
        return Trajectory(trajectory, json.loads(timings))

"""The compiled part. Only PlannerInput and Mover are public."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, final, overload

from numpy.typing import ArrayLike

from ._fields import Floats, PathLike
from .observations import Frame, Observation, Odometry, Pose
from .routes import Kinematics
from .setpoints import PositionSetpoint, Setpoint

@final
class PlannerInput:
    """What the pilot knows in one cycle, carried forward to when the setpoint will take effect."""

    @property
    def time(self) -> float:
        """When that is, s."""
    @property
    def position(self) -> Floats:
        """The vehicle's position then."""
    @property
    def velocity(self) -> Floats:
        """Its velocity then."""
    @property
    def acceleration(self) -> Floats:
        """Its acceleration then, which is zero in a hover."""
    @property
    def odometry(self) -> Odometry:
        """The latest odometry as it was given, with the attitude. It is older than `time`."""
    @property
    def task(self) -> str:
        """`hover`, `goto`, `catch` or `follow`."""
    @property
    def goal(self) -> Floats:
        """Where to go or to stay. In a follow, it is at the stand-off from the person."""
    @property
    def followed(self) -> Kinematics | None:
        """In a follow: the person's motion, once they have been seen."""
    @property
    def yaw(self) -> float:
        """The heading that the gaze asks for, rad."""
    @property
    def movers(self) -> list[Mover]:
        """The balls and people that the pilot knows of."""
    @property
    def points(self) -> Floats:
        """The static points that it knows of, with the shape (n, 3). They are read-only."""
    @property
    def settings(self) -> Mapping[str, float]:
        """The numbers of `[vehicle]` and `[pilot]`, such as `max_thrust` and `cruise_speed`."""
    def distance(self, points: ArrayLike, reach: float = 5.0) -> Any:
        """From a point, or each of an array, to the nearest static point; but at most `reach`."""

@final
class Mover:
    """A ball or a person, as it is predicted.

    `after` is in seconds after the input's time. It is one number or an array, and None is 0.
    """

    @property
    def id(self) -> int:
        """The number of its track."""
    @property
    def is_thrown(self) -> bool:
        """Whether it is taken to be thrown, and not to walk."""
    def position(self, after: ArrayLike | None = None) -> Floats:
        """Its centre."""
    def velocity(self, after: ArrayLike | None = None) -> Floats:
        """Its velocity."""
    @overload
    def safety_radius(self, after: float | None = None) -> float:
        """How far the vehicle's centre should keep from a ball's centre or a walker's axis."""
    @overload
    def safety_radius(self, after: Floats | list[float]) -> Floats: ...
    def gap(self, after: ArrayLike, points: ArrayLike) -> Any:
        """How far a vehicle at `points` would be outside that radius. It is negative inside."""

VERSION: str

_Networks = tuple[PathLike | None, str | None]
_Units = tuple[str | None, str | None, str | None]
_Planner = tuple[str, Callable[[PlannerInput], object]]

@final
class Scenario:
    @staticmethod
    def load(path: PathLike) -> Scenario: ...
    @staticmethod
    def parse(text: str, folder: PathLike) -> Scenario: ...
    @staticmethod
    def from_files(text: str, files: dict[str, bytes]) -> Scenario: ...
    def to_files(self) -> tuple[str, dict[str, bytes]]: ...
    def replace(self, method: str | None, seed: int | None, gaze: str | None) -> Scenario: ...
    def describe(self) -> tuple[str, str, int, float, str, str]: ...
    def warnings(self) -> list[str]: ...

@final
class Simulation:
    def __new__(
        cls,
        scenario: Scenario,
        planner: _Planner | None,
        record: PathLike | None,
        networks: _Networks,
    ) -> Simulation: ...
    def step(self, seconds: float) -> None: ...
    def finish_record(self) -> None: ...
    def time(self) -> float: ...
    def is_over(self) -> bool: ...
    def clearance(self) -> float: ...
    def state(self) -> Odometry: ...
    def bodies(self) -> list[tuple[str, Floats]]: ...
    def points(self) -> Floats: ...
    def frame(self) -> Frame | None: ...
    def snapshot(self) -> str: ...
    def report(self) -> str: ...

@final
class Suite:
    def __new__(
        cls,
        name: str,
        changes: tuple[str | None, str | None],
        recordings: tuple[PathLike | None, str, PathLike | None],
        units: _Units,
    ) -> Suite: ...
    def cells(self) -> list[tuple[str, str, int, list[str]]]: ...
    def find(self, text: str) -> list[int]: ...
    def scenario(self, place: int, method: str, seed: int, trial: int) -> Scenario: ...
    def fly(self, place: int, trials: dict[str, Any], networks: _Networks) -> tuple[str, str]: ...

@final
class Pilot:
    def __new__(cls, scenario: Scenario, networks: _Networks) -> Pilot: ...
    def observe(self, observation: Observation) -> None: ...
    def step(self, time: float) -> Setpoint | None: ...
    def position_setpoint(self) -> PositionSetpoint | None: ...
    def set_goal(self, goal: ArrayLike) -> None: ...
    def head(self) -> float: ...
    def points(self) -> Floats: ...
    def snapshot(self) -> str: ...

@final
class RoutePlanner:
    def __new__(
        cls, cloud: PathLike | ArrayLike, changes: dict[str, float | None], units: _Units
    ) -> RoutePlanner: ...
    def plan(self, start: ArrayLike, goal: ArrayLike) -> tuple[Trajectory, str]: ...

@final
class Trajectory:
    def duration(self) -> float: ...
    def at(self, time: ArrayLike) -> Kinematics: ...

@final
class RecordInputs:
    def __new__(cls, path: PathLike) -> RecordInputs: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __next__(self) -> Any: ...

def camera_mounting(position: ArrayLike, yaw: float, tilt: float) -> Pose: ...
def examples() -> list[str]: ...
def methods() -> list[tuple[str, str]]: ...
def read_record(path: PathLike) -> dict[str, Any]: ...
def run(
    scenario: Scenario, planner: _Planner | None, record: PathLike | None, networks: _Networks
) -> tuple[str, list[tuple[str, Floats]]]: ...
def suites() -> list[str]: ...

"""How a flight went. The fields are the keys that `jink run --json` prints."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ._fields import Floats

Outcome = Literal["success", "near_miss", "collision", "timeout", "missed", "lost"]


@dataclass(frozen=True, repr=False)
class Report:
    """The score of one flight. All but its timings are the same on every machine."""

    seed: int
    outcome: Outcome
    summary: str
    """The outcome as a sentence, with its numbers."""
    min_distance: float | None
    """The least distance from the vehicle's centre to a ball's centre or a walker's axis, m."""
    min_clearance: float | None
    """The least distance from the vehicle's centre to a static obstacle, m."""
    flight_time: float
    goals_reached: int
    goals_given: int
    hit_scenery: bool
    balls_caught: int | None
    declined: str | None
    """Why the pilot let a ball go, if it did."""
    avoidable: bool | None
    """In a suite of balls: whether it cleared them, or some command could have."""
    effort: float
    """The integral of the size of the acceleration, m/s."""
    top_speed: float
    on_target: float | None
    """In a follow: the share of the time in which the pilot knew where the person was."""
    acceleration_error: float | None
    """For a method with no position loop: the RMS error of its acceleration, m/s²."""
    replans: int
    fallbacks: dict[str, int]
    warnings: list[str]
    digest: str
    """A hash of every bit of the vehicle's path. Two flights with the same one were identical."""
    timings: dict[str, float]
    """What planning cost, ms. A planner of your own is counted under the search."""

    def __repr__(self) -> str:
        return f"<jink.{type(self).__name__} seed {self.seed}: {self.outcome}. {self.summary}>"


class BodyPath(NamedTuple):
    """Where one body truly was, every 5 ms for as long as it existed."""

    time: Floats
    position: Floats
    """With the shape (n, 3)."""


@dataclass(frozen=True, repr=False)
class Flight(Report):
    """What `run` gives: the report, why the flight failed, and the path of every body."""

    name: str
    method: str
    """Or the name of your planner."""
    failure: dict[str, str] | None
    """Its `cause`, and a `sentence` about that."""
    wall_ms: float
    real_time_factor: float
    paths: dict[str, BodyPath] = field(compare=False)
    """By the bodies' names: `vehicle`, `ball0`, `walker0` and so on."""

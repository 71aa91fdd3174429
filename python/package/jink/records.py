"""Reads the flight records that the simulator, the onboard program and the server write."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from . import _native
from ._fields import Floats, PathLike
from .observations import Observation
from .scenarios import Scenario
from .setpoints import Setpoint
from .snapshots import Snapshot, parse_snapshot


class LogLine(NamedTuple):
    """One line of a flight's log."""

    time: float
    message: str
    is_warning: bool


class Start(NamedTuple):
    """A new pilot took the place of any before."""

    settings: Scenario
    """What a `Pilot` like it is made from. It has no world."""


class Goal(NamedTuple):
    """The pilot was sent to this point."""

    position: Floats


class Step(NamedTuple):
    """The pilot ran a cycle."""

    time: float
    setpoint: Setpoint | None


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """One flight, as its pilot knew it. It holds none of a simulator's truth."""

    path: Path
    name: str
    epoch: int
    """Time zero, in nanoseconds since 1970. It is 0 for a simulated flight."""
    settings: str
    """The last pilot's `[vehicle]`, `[task]` and `[pilot]`, as TOML."""
    time: Floats
    """Of each odometry, or of each snapshot if the record has none."""
    position: Floats
    velocity: Floats
    attitude: Floats
    points: Floats
    """The last sample of the pilot's map, with the shape (n, 3)."""
    log: list[LogLine]
    _snapshots: list[str] = field(repr=False)

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """The tracks, the plan and the decision, at up to 25 Hz."""
        return [parse_snapshot(text) for text in self._snapshots]

    def inputs(self) -> Iterator[Start | Goal | Observation | Step]:
        """What the pilot was given, and each of its cycles, in order.

        They are read from the file as they are asked for, so its images need not fit in memory.
        """
        return _native.RecordInputs(self.path)

    def __repr__(self) -> str:
        return f"<jink.Record {self.name!r}: {len(self.time)} states>"


def read_record(path: PathLike) -> Record:
    """Reads a record. One that is damaged or cut short is read as far as can be, with a warning."""
    found = _native.read_record(path)
    states = found["states"]
    return Record(
        path=Path(path).absolute(),
        name=found["name"],
        epoch=found["epoch"],
        settings=found["settings"],
        time=states[:, 0],
        position=states[:, 1:4],
        velocity=states[:, 4:7],
        attitude=states[:, 7:],
        points=found["points"],
        log=[LogLine(*line) for line in found["log"]],
        _snapshots=found["snapshots"],
    )

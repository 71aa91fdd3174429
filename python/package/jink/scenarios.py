"""The description of one flight: a world, a vehicle, a task and a pilot."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from . import _native
from ._fields import PathLike
from .errors import warn


def examples() -> list[str]:
    """The names of the built-in scenarios."""
    return _native.examples()


def methods() -> dict[str, str]:
    """The name of each of Jink's methods, with a line about it."""
    return dict(_native.methods())


class Scenario:
    """What a scenario file holds. It never changes, and it can be pickled.

    Make one with `load`, `parse` or `from_dict`, or take one from a suite's `Cell`.
    """

    def __init__(self, native: _native.Scenario) -> None:
        if not isinstance(native, _native.Scenario):
            raise TypeError("make a Scenario with Scenario.load, .parse or .from_dict")
        self._native = native

    @classmethod
    def load(cls, path: PathLike) -> "Scenario":
        """From a file, or by a name that `examples` lists."""
        try:
            scenario = cls(_native.Scenario.load(path))
        except FileNotFoundError as error:
            if Path(path).suffix:
                raise
            raise FileNotFoundError(f"{error}. The examples are {', '.join(examples())}") from None
        return scenario._with_warnings(f"{os.fspath(path)}: ")

    @classmethod
    def parse(cls, text: str, folder: PathLike = ".") -> "Scenario":
        """From TOML. The files that it names are looked for in `folder`."""
        return cls(_native.Scenario.parse(text, folder))._with_warnings("")

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any], folder: PathLike = ".") -> "Scenario":
        """From the keys of a scenario file. They may hold arrays, and `format` may be left out."""
        text = tomli_w.dumps(_plain({"format": 1, **tables}))
        try:
            scenario = cls(_native.Scenario.parse(text, folder))
        except ValueError as error:
            raise ValueError(_placed_by_key(str(error), text)) from None
        for warning in scenario._native.warnings():
            warn(_placed_by_key(warning, text))
        return scenario

    def replace(
        self, *, method: str | None = None, seed: int | None = None, gaze: str | None = None
    ) -> "Scenario":
        """A copy with another method, seed or gaze."""
        return Scenario(self._native.replace(method, checked_seed(seed), gaze))

    def to_toml(self) -> str:
        """Its text, which the page and `jink run` read. Any files that it names are not in it."""
        return self._native.to_files()[0]

    @property
    def name(self) -> str:
        """Its title."""
        return self._native.describe()[0]

    @property
    def method(self) -> str:
        """The method that flies it."""
        return self._native.describe()[1]

    @property
    def seed(self) -> int:
        """It seeds the sensor's noise, the look of the world and the forests."""
        return self._native.describe()[2]

    @property
    def duration(self) -> float:
        """The longest that the flight lasts, s."""
        return self._native.describe()[3]

    @property
    def task(self) -> str:
        """`hover`, `goto`, `catch` or `follow`."""
        return self._native.describe()[4]

    @property
    def sensing(self) -> str:
        """`states`, `positions`, `camera` or `lidar`."""
        return self._native.describe()[5]

    def _with_warnings(self, prefix: str) -> "Scenario":
        for warning in self._native.warnings():
            warn(prefix + warning)
        return self

    def __repr__(self) -> str:
        return f"<jink.Scenario {self.name!r}: {self.task} by {self.method}, seed {self.seed}>"

    def __deepcopy__(self, memo: object) -> "Scenario":
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return _from_files, self._native.to_files()


ScenarioLike = Scenario | PathLike | Mapping[str, Any]
"""A scenario, its file, the name of an example, or the keys of a file."""


def as_scenario(source: ScenarioLike) -> Scenario:
    """Loads `source`, unless it is a scenario already."""
    if isinstance(source, Scenario):
        return source
    return Scenario.from_dict(source) if isinstance(source, Mapping) else Scenario.load(source)


def checked_seed(seed: int | None) -> int | None:
    """`seed`, if it fits a scenario."""
    if seed is not None and not 0 <= seed < 2**64:
        raise ValueError(f"a seed must be from 0 to 2**64 - 1, not {seed}")
    return seed


def _from_files(text: str, files: dict[str, bytes]) -> Scenario:
    return Scenario(_native.Scenario.from_files(text, files))


def _plain(value: Any) -> Any:
    """`value` in the types that TOML has. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {key: _plain(own) for key, own in value.items() if own is not None}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _placed_by_key(message: str, text: str) -> str:
    """Names the table and the key in place of a line of `text`, which the user has never seen."""
    place = re.match(r"line (\d+), column \d+: ", message)
    if not place:
        return message
    table = key = ""
    for line in text.splitlines()[: int(place[1])]:
        if line.startswith("["):
            table, key = line.strip("[]"), ""
        elif assignment := re.match(r"(\S.*?) = ", line):
            key = assignment[1]
    path = ".".join(filter(None, [table, key]))
    return f"{path}: {message[place.end() :]}" if path else message[place.end() :]

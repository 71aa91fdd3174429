"""Benchmarks: families of seeded scenarios, which every method and planner meets alike."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._fields import PathLike, from_json
from .planners import PlannerSource, name_of, planner_for_one_flight
from .reports import Report
from .results import Results, Row
from .scenarios import Scenario, checked_seed

DEFAULT_METHOD = "jink"
"""A planner gets this method's perception and gaze."""

MAX_TRIALS = 1_000_000


def suites() -> list[str]:
    """The names of the suites."""
    return _native.suites()


@dataclass(frozen=True)
class Cell:
    """One set of conditions, from which any number of trials can be drawn."""

    group: str
    label: str
    trials: int
    """How many it usually has."""
    methods: tuple[str, ...]
    """Those that fly in it unless others are asked for."""
    _suite: "Suite" = field(repr=False)
    _place: int = field(repr=False)

    def scenario(
        self, trial: int = 0, *, seed: int = 1000, method: str = DEFAULT_METHOD
    ) -> Scenario:
        """Trial number `trial` of a run that starts from `seed`. Its own seed is their sum."""
        if not 0 <= trial < MAX_TRIALS:
            raise ValueError(f"a trial's number must be from 0 to {MAX_TRIALS - 1}, not {trial}")
        checked_seed(seed)
        return Scenario(self._suite._native.scenario(self._place, method, seed, trial))


class Suite:
    """A named table of cells. The options are those of `jink bench`."""

    def __init__(
        self,
        name: str,
        *,
        vehicle: str | None = None,
        errors: str | None = None,
        throws: PathLike | None = None,
        ball: str = "tennis",
        crowds: PathLike | None = None,
        units: str | None = None,
        time_units: str | None = None,
        up: str | None = None,
    ) -> None:
        """`vehicle` is a preset, and `errors` is one with any changes: "realistic,mounting=3".

        `throws` is a folder of recorded throws of a `ball`, for `balls-real` and `catch`. `crowds`
        is one of recorded crowds, for `crowd`. The last three say how those files were saved.
        """
        self.name = name
        self._options = ((vehicle, errors), (throws, ball, crowds), (units, time_units, up))
        self._build()

    def _build(self) -> None:
        self._native = _native.Suite(self.name, *self._options)
        self.cells = [
            Cell(group, label, trials, tuple(methods), self, place)
            for place, (group, label, trials, methods) in enumerate(self._native.cells())
        ]

    def find(self, text: str) -> list[Cell]:
        """The cells whose group or label holds `text`, in any letter case. There must be one."""
        cells = [self.cells[place] for place in self._native.find(text)]
        if not cells:
            labels = "; ".join(cell.label for cell in self.cells)
            raise ValueError(f"no cell of {self.name} has `{text}` in its name. They are: {labels}")
        return cells

    def __repr__(self) -> str:
        return f"<jink.Suite {self.name!r}: {len(self.cells)} cells>"

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "_options": self._options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build()


def bench(
    suite: str | Suite,
    *,
    methods: str | Sequence[str] | None = None,
    planners: PlannerSource | Sequence[PlannerSource] | Mapping[str, PlannerSource] = (),
    trials: int | None = None,
    seed: int = 1000,
    cell: str = "",
    on_row: Callable[[Row], object] | None = None,
    parallel_planners: bool = False,
    model: PathLike | None = None,
    runtime: str | None = None,
) -> Results:
    """Flies the trials of `suite`, as `jink bench` does. There is a row for each cell and method.

    `methods` are by default each cell's usual ones, and `planners` fly the same trials beside them.
    `cell` keeps only the cells whose name holds that text. Tune on seeds below 1000, and report on
    those from 1000 up. `on_row` is given each row as soon as it has been flown.

    Jink's methods fly on all cores. A planner flies one trial after another on this thread, unless
    `parallel_planners` says that it may be called from several threads at once.
    """
    if trials is not None and not 1 <= trials <= MAX_TRIALS:
        raise ValueError(f"`trials` must be from 1 to {MAX_TRIALS}, not {trials}")
    cells = (suite if isinstance(suite, Suite) else Suite(suite)).find(cell)
    chosen = [methods] if isinstance(methods, str) else methods
    by_name = _by_name(planners)

    # A mistake should show now, and not after the cells before it have been flown.
    work: list[tuple[Cell, str, PlannerSource | None]] = []
    for own in cells:
        work += [(own, name, planner) for name, planner in by_name.items()]
        for method in own.methods if chosen is None else chosen:
            own.scenario(seed=seed, method=method)
            if method in by_name:
                raise ValueError(f"a planner is named `{method}`, as one of the methods is")
            work.append((own, method, None))

    def fly(own: Cell, name: str, planner: PlannerSource | None) -> Row:
        request = {
            "name": name,
            "method": name if planner is None else DEFAULT_METHOD,
            "make_planner": None if planner is None else lambda: planner_for_one_flight(planner),
            "count": trials or own.trials,
            "seed": checked_seed(seed),
            "is_parallel": planner is None or parallel_planners,
        }
        row, flown = map(json.loads, own._suite._native.fly(own._place, request, (model, runtime)))
        reports = [from_json(Report, report, seed=own_seed) for own_seed, report in flown]
        return from_json(Row, row, interval=tuple(row["interval"]), reports=reports)

    rows = Results()
    for job in work:
        rows.append(fly(*job))
        if on_row is not None:
            on_row(rows[-1])
    return rows


def _by_name(
    planners: PlannerSource | Sequence[PlannerSource] | Mapping[str, PlannerSource],
) -> Mapping[str, PlannerSource]:
    if isinstance(planners, Mapping):
        return planners
    listed = planners if isinstance(planners, Sequence) else [planners]
    if not all(map(callable, listed)):
        raise TypeError("`planners` are functions or classes; name Jink's own in `methods`")
    by_name = {name_of(planner): planner for planner in listed}
    if len(by_name) < len(listed):
        raise ValueError("two planners have the same name; give a dict that names each")
    return by_name

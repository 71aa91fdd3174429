"""How each method did in each cell of a suite."""

import itertools
from dataclasses import dataclass, field

from .reports import Report


@dataclass(frozen=True)
class Row:
    """One method in one cell. The fields are keys that `jink bench --json` prints."""

    suite: str
    group: str
    cell: str
    method: str
    """Or the name of your planner."""
    trials: int
    successes: int
    success_rate: float
    interval: tuple[float, float]
    """The 95% Wilson interval of that rate."""
    near_misses: int
    collisions: int
    timeouts: int
    misses: int
    losses: int
    avoidable: int | None
    """In how many trials some command could have cleared the balls."""
    min_distance: float | None
    """The mean over all trials of the nearest pass, m."""
    flight_time: float | None
    """The mean over the successes, s."""
    effort: float | None
    """The mean over the successes, m/s."""
    replan_median_ms: float
    paper: float | None
    """The success rate that the method's paper gives here."""
    failed_seeds: list[int]
    reports: list[Report] = field(repr=False)
    """Of each trial, in order."""


class Results(list[Row]):
    """A list of rows that prints as a table. `pandas.DataFrame` takes it as it is."""

    def __repr__(self) -> str:
        lines: list[list[str]] = []
        for group, rows in itertools.groupby(self, lambda row: row.group):
            lines.append([group, "method", "trials", "success", "95% interval", "effort m/s"])
            lines.extend(map(_entries, rows))
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        aligners = [str.ljust] * 2 + [str.rjust] * 4
        return "\n".join(
            "  ".join(
                align(entry, width)
                for align, entry, width in zip(aligners, line, widths, strict=True)
            )
            for line in lines
        )


def _entries(row: Row) -> list[str]:
    low, high = row.interval
    effort = "-" if row.effort is None else f"{row.effort:.1f}"
    rate, interval = f"{row.success_rate:.1%}", f"{100 * low:.1f}-{high:.1%}"
    return [f"  {row.cell}", row.method, str(row.trials), rate, interval, effort]

"""A planner of your own, which flies in place of one of Jink's methods."""

import functools
from collections.abc import Callable

from numpy.typing import ArrayLike

from ._native import PlannerInput
from .setpoints import Setpoint

Planner = Callable[[PlannerInput], ArrayLike | Setpoint]
"""It is called in each cycle, and returns the acceleration that it wants, or a setpoint."""

PlannerSource = Planner | type[Planner]
"""A planner, or a class of planners. A class is made anew for each flight, so it can keep state."""


def planner_for_one_flight(source: PlannerSource) -> Planner:
    """An instance if `source` is a class, and otherwise `source` itself."""
    planner: Planner = source() if isinstance(source, type) else source
    if not callable(planner):
        kind = type(planner).__name__
        raise TypeError(f"a planner must be a function, or a class with __call__, not {kind}")
    return planner


def name_of(source: PlannerSource) -> str:
    """What reports and records call it."""
    if isinstance(source, functools.partial):
        return name_of(source.func)
    return str(getattr(source, "__name__", type(source).__name__))

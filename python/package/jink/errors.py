"""Jink's own warning and exception. Other bad input raises ValueError, TypeError or OSError."""

import inspect
import warnings


class JinkWarning(UserWarning):
    """Something that can be flown or read, but is probably not what was meant."""


class RouteError(ValueError):
    """There is no route between two points. The message says why."""


def warn(message: str) -> None:
    """Issues a JinkWarning, which points at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, JinkWarning, stacklevel=level)

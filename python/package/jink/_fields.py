"""The types of values that several modules share, and the fields of their dataclasses."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
PathLike = str | os.PathLike[str]

ZERO = (0.0, 0.0, 0.0)
LEVEL = (0.0, 0.0, 0.0, 1.0)

T = TypeVar("T")


class Vector:
    """A dataclass field that takes any sequence of numbers, and keeps a copy as an array."""

    def __init__(self, default: tuple[float, ...] | None = None) -> None:
        """With no default, the field must be given and has three numbers."""
        self._default = default
        self._shape = (len(default or ZERO),)

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Floats:
        # A dataclass asks the class for the field's default.
        value: Any = self._default if instance is None else vars(instance).get(self._name)
        if value is None:
            raise AttributeError(self._name)
        return value  # type: ignore[no-any-return]

    def __set__(self, instance: object, value: ArrayLike) -> None:
        array = np.array(value, dtype=np.float64)
        if array.shape != self._shape:
            raise ValueError(f"{self._name} must have the shape {self._shape}, not {array.shape}")
        vars(instance)[self._name] = array


def points(rows: ArrayLike) -> Floats:
    """An array with the shape (n, 3), even if there are no rows."""
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def from_json(cls: type[T], values: Mapping[str, Any], **more: Any) -> T:
    """A dataclass from the keys that it has fields for. A field with no key is None."""
    names = [field.name for field in dataclasses.fields(cls)]  # type: ignore[arg-type]
    return cls(**{name: values.get(name) for name in names} | more)

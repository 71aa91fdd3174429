"""What a pilot knew, predicted and planned in one cycle. Everything is in the world frame."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._fields import Floats, from_json, points


@dataclass(frozen=True, eq=False)
class Track:
    """A moving thing, as the tracker believes it to be."""

    id: int
    position: Floats
    velocity: Floats
    radius: float
    height: float
    is_thrown: bool
    age: float
    """How long ago it was last seen, s."""
    prediction: Floats = field(repr=False)
    """Where it is expected to go, with the shape (n, 3). Empty until its velocity is known."""
    prediction_times: Floats = field(repr=False)
    """For each of those points, the seconds after the snapshot."""
    safety_radii: Floats = field(repr=False)
    """For each of those points, how far the vehicle keeps from it."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The pilot's state at one cycle."""

    time: float
    position: Floats
    velocity: Floats
    attitude: Floats
    goal: Floats
    action: str
    """What it is doing, such as `cruising` or `dodging`."""
    explanation: str
    """The same as a sentence, with the reason."""
    warnings: list[str]
    tracks: list[Track]
    plan: Floats = field(repr=False)
    """The path that it means to fly, with the shape (n, 3)."""
    timings: dict[str, float] = field(repr=False)
    """The cost of the latest plan, ms."""


def _arrays(values: dict[str, Any], *keys: str) -> dict[str, Floats]:
    return {key: np.array(values[key], dtype=np.float64) for key in keys}


def _track(values: dict[str, Any]) -> Track:
    predicted = values["prediction"]
    return from_json(
        Track,
        values,
        **_arrays(values, "position", "velocity"),
        prediction=points([point["position"] for point in predicted]),
        prediction_times=np.array([point["after"] for point in predicted], dtype=np.float64),
        safety_radii=np.array([point["radius"] for point in predicted], dtype=np.float64),
    )


def parse_snapshot(text: str) -> Snapshot:
    """From the JSON that the compiled part gives."""
    values = json.loads(text)
    return from_json(
        Snapshot,
        values,
        **_arrays(values, "position", "velocity", "goal"),
        attitude=np.array(values["world_from_body"], dtype=np.float64),
        action=values["decision"]["action"],
        tracks=[_track(track) for track in values["tracks"]],
        plan=points(values["plan"]),
    )

"""Scores the perception suite's tracks with PyPI's `motmetrics`, apart from Jink's own scoring.

jink bench perception --cell Walkers --tracks tracks.csv
python checks/mot.py tracks.csv
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import motmetrics
import numpy as np

REACH = 0.5
"""A track farther than this from a thing is not of that thing, m."""

States = dict[int, list[float]]
"""Position and velocity, by number."""


def score(path: Path) -> dict[str, dict[str, float]]:
    """For each cell: MOTA, MOTP (m), and the mean error of the matched tracks' velocities (m/s)."""
    cells: dict[str, dict[tuple[int, int], dict[str, States]]] = defaultdict(dict)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            seed, frame = int(row["seed"]), int(row["frame"])
            sources = cells[row["cell"]].setdefault((seed, frame), {"truth": {}, "track": {}})
            # The trials are scored as one sequence, so no two may share a number.
            number = seed % 1000 * 10_000 + int(row["id"])
            state = [float(row[key]) for key in ("x", "y", "z", "vx", "vy", "vz")]
            sources[row["source"]][number] = state
    return {cell: _score(list(frames.values())) for cell, frames in cells.items()}


def _score(frames: list[dict[str, States]]) -> dict[str, float]:
    accumulator = motmetrics.MOTAccumulator(auto_id=True)
    for frame in frames:
        truth, tracks = (
            np.array(list(frame[source].values())).reshape(-1, 6) for source in ("truth", "track")
        )
        distances = np.linalg.norm(truth[:, None, :3] - tracks[None, :, :3], axis=2)
        distances[distances > REACH] = np.nan
        accumulator.update(list(frame["truth"]), list(frame["track"]), distances)

    summary = motmetrics.metrics.create().compute(accumulator, metrics=["mota", "motp"]).iloc[0]
    events = accumulator.mot_events
    errors = [
        np.subtract(frames[at]["truth"][int(event.OId)], frames[at]["track"][int(event.HId)])[3:]
        for (at, _), event in events[events.Type.isin(["MATCH", "SWITCH"])].iterrows()
    ]
    return {
        "mota": float(summary.mota),
        "motp": float(summary.motp),
        "velocity_error": float(np.linalg.norm(errors, axis=1).mean()),
    }


if __name__ == "__main__":
    for name, figures in score(Path(sys.argv[1])).items():
        print(f"{name:28}", *(f"{key} {value:.3f}" for key, value in figures.items()), sep="  ")

"""Flies a scenario, to its end or step by step."""

import json

from . import _native
from ._fields import Floats, PathLike, from_json
from .observations import Frame, Odometry
from .planners import Planner, PlannerSource, name_of, planner_for_one_flight
from .reports import BodyPath, Flight, Report
from .scenarios import ScenarioLike, as_scenario
from .snapshots import Snapshot, parse_snapshot


def _named(planner: PlannerSource | None) -> tuple[str, Planner] | None:
    return None if planner is None else (name_of(planner), planner_for_one_flight(planner))


def run(
    scenario: ScenarioLike,
    *,
    method: str | None = None,
    seed: int | None = None,
    planner: PlannerSource | None = None,
    record: PathLike | None = None,
    model: PathLike | None = None,
    runtime: str | None = None,
) -> Flight:
    """Flies `scenario` to its end, as `jink run` does.

    `method` and `seed` replace the scenario's. A `planner` flies in place of the method, with that
    method's perception. `record` is where to write a flight record, which the page opens. `model`
    is an ONNX file to use in place of Jink's own network, and `runtime` is what runs that.
    """
    native = as_scenario(scenario).replace(method=method, seed=seed)._native
    result, bodies = _native.run(native, _named(planner), record, (model, runtime))
    paths = {name: BodyPath(rows[:, 0], rows[:, 1:]) for name, rows in bodies}
    return from_json(Flight, json.loads(result), paths=paths)


class Simulation:
    """One flight in progress. It takes the same arguments as `run`.

    Its record is written when the flight ends, or at `close` or the end of a `with` block.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        method: str | None = None,
        seed: int | None = None,
        planner: PlannerSource | None = None,
        record: PathLike | None = None,
        model: PathLike | None = None,
        runtime: str | None = None,
    ) -> None:
        self.scenario = as_scenario(scenario).replace(method=method, seed=seed)
        own = self.scenario._native
        self._native = _native.Simulation(own, _named(planner), record, (model, runtime))

    def step(self, seconds: float = 0.005) -> None:
        """Advances by `seconds`, rounded to steps of 5 ms, or to the end of the flight."""
        self._native.step(seconds)

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._native.time()

    @property
    def is_over(self) -> bool:
        """Whether the flight has ended: on contact, with its task, or at its duration."""
        return self._native.is_over()

    @property
    def state(self) -> Odometry:
        """The vehicle as it truly is."""
        return self._native.state()

    @property
    def bodies(self) -> dict[str, Floats]:
        """The true position of the vehicle, and of every ball and walker that is there now."""
        return dict(self._native.bodies())

    @property
    def clearance(self) -> float:
        """The true gap between the vehicle's body and the nearest obstacle, ball or walker, m."""
        return self._native.clearance()

    @property
    def points(self) -> Floats:
        """The static points that the pilot knows of, with the shape (n, 3)."""
        return self._native.points()

    def frame(self) -> Frame | None:
        """Renders the latest exposure that has reached the pilot from camera 0, if any has."""
        return self._native.frame()

    def snapshot(self) -> Snapshot:
        """What the pilot thought in its last cycle."""
        return parse_snapshot(self._native.snapshot())

    def report(self) -> Report:
        """The score so far."""
        return from_json(Report, json.loads(self._native.report()), seed=self.scenario.seed)

    def close(self) -> None:
        """Ends the record here, if there is one."""
        self._native.finish_record()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<jink.Simulation of {self.scenario.name!r} at {self.time:.3f} s>"

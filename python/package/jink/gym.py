"""A Gymnasium environment. Importing this module registers it as `Jink-v0`.

The agent takes a planner's place. It gets what the pilot knows and none of the simulator's truth,
and it gives the acceleration that it wants.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._drawing import from_above
from ._fields import Floats
from ._native import Mover, PlannerInput
from .scenarios import Scenario, ScenarioLike, as_scenario
from .simulation import Simulation
from .suite import Suite

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("jink.gym needs Gymnasium: pip install gymnasium") from error

__all__ = ["JinkEnv"]

Features = NDArray[np.float32]

CYCLE = 0.01
"""The pilot's period, s."""
LIMIT = 50.0
"""No feature is larger than this."""
REACH = 3.0
"""The farthest distance to a static obstacle that is told, m."""
END_REWARD = 10.0
EFFORT_COST = 0.02
"""For each m/s of the integral of the size of the acceleration that is asked for."""
FIRST_SEED = 2**31
"""Episodes draw their seeds from here up, far from those that results are reported on."""

_BEARINGS = np.radians(np.arange(0, 360, 45))
_RING = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS), np.zeros(8)])
PROBES = np.vstack([np.zeros(3), _RING, 2.5 * _RING])
"""Where that distance is measured, from the vehicle: there, and on level rings of 1 and 2.5 m."""


class Agent:
    """The planner behind the environment. It holds an acceleration, and keeps its latest input."""

    def __init__(self) -> None:
        self.acceleration: Floats = np.zeros(3)
        self.latest: PlannerInput | None = None

    def __call__(self, seen: PlannerInput) -> Floats:
        self.latest = seen
        return self.acceleration


class JinkEnv(gymnasium.Env[Features, Features]):
    """One flight is one episode. docs/guides/python.md has the observation and the reward."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 50}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioLike | None = None,
        *,
        suite: str | Suite | None = None,
        cell: str = "",
        period: float = 0.02,
        movers: int = 4,
        max_acceleration: float = 20.0,
        render_mode: str | None = None,
    ) -> None:
        """Each episode is `scenario` with a new seed, or a new trial of `suite`.

        With neither, the suite is `balls-led`. `cell` keeps only the cells whose name holds that
        text. An action is held for `period` seconds, and an action of 1 asks for
        `max_acceleration` along its axis. The observation has room for this many `movers`.
        """
        if scenario is not None and (suite is not None or cell):
            raise ValueError("give a scenario or a suite, and not both")
        if not (period >= CYCLE and abs(period / CYCLE - round(period / CYCLE)) < 1e-6):
            raise ValueError(f"`period` must be a whole number of cycles of {CYCLE} s")
        if movers < 0 or not 0 < max_acceleration < np.inf:
            raise ValueError("`movers` must be 0 or more, and `max_acceleration` above 0")
        if render_mode not in (None, "rgb_array"):
            raise ValueError(f"`render_mode` must be None or `rgb_array`, not `{render_mode}`")
        self.render_mode = render_mode
        self.metadata = {**self.metadata, "render_fps": 1 / period}
        self._scenario = None if scenario is None else as_scenario(scenario)
        if not isinstance(suite, Suite):
            suite = Suite(suite or "balls-led")
        self._cells = suite.find(cell)
        self.period, self.movers, self.max_acceleration = period, movers, max_acceleration
        size = 10 + 8 * movers + len(PROBES)
        self.observation_space = gymnasium.spaces.Box(-LIMIT, LIMIT, (size,), np.float32)
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (3,), np.float32)
        self.simulation: Simulation | None = None
        """The episode's flight. Unlike the observation, it shows the truth."""
        self._agent = Agent()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Features, dict[str, Any]]:
        """Starts an episode. `options` may give its `scenario`, and a path for its `record`."""
        super().reset(seed=seed)
        options = options or {}
        if unknown := sorted(options.keys() - {"scenario", "record"}):
            raise ValueError(f"the options are `scenario` and `record`, not {unknown}")
        self.close()
        scenario = as_scenario(options["scenario"]) if "scenario" in options else self._draw()
        self._agent = Agent()
        self.simulation = Simulation(scenario, planner=self._agent, record=options.get("record"))
        # A pilot with a camera looks round before it first asks its planner.
        while self._agent.latest is None and not self.simulation.is_over:
            self.simulation.step(self.period)
        return self._observation(), {"seed": scenario.seed}

    def step(self, action: ArrayLike) -> tuple[Features, float, bool, bool, dict[str, Any]]:
        """Holds `action` for one period. The last step's `info` has the outcome and the digest."""
        simulation, before = self.simulation, self._agent.latest
        if simulation is None:
            raise gymnasium.error.ResetNeeded("call reset before step")
        was_over = simulation.is_over
        self._agent.acceleration = self._acceleration(action)
        simulation.step(self.period)

        reward, info = 0.0, {}
        if before and self._agent.latest and not was_over:
            reward = self.reward(before, self._agent.latest, self._agent.acceleration)
        if simulation.is_over:
            report = simulation.report()
            is_success = report.outcome == "success"
            info = {"outcome": report.outcome, "is_success": is_success, "digest": report.digest}
            reward += 0.0 if was_over else END_REWARD if is_success else -END_REWARD
        is_truncated = simulation.time >= simulation.scenario.duration
        is_terminated = simulation.is_over and not is_truncated
        return self._observation(), reward, is_terminated, is_truncated, info

    def render(self) -> Any:
        """With the mode `rgb_array`, a picture from above that is 16 m across."""
        return from_above(self.simulation) if self.render_mode and self.simulation else None

    def close(self) -> None:
        """Ends the episode's record, if it has one."""
        if self.simulation is not None:
            self.simulation.close()

    def features(self, seen: PlannerInput) -> Features:
        """The observation. Override it, and set `observation_space`, for one of your own."""
        position, velocity = seen.position, seen.velocity

        def distance(mover: Mover) -> float:
            return float(np.linalg.norm(mover.position() - position))

        slots = np.zeros((self.movers, 8))
        for slot, mover in zip(slots, sorted(seen.movers, key=distance), strict=False):
            slot[0], slot[7] = 1.0, mover.safety_radius()
            slot[1:4], slot[4:7] = mover.position() - position, mover.velocity() - velocity
        own = [seen.goal - position, velocity, seen.acceleration, position[2:]]
        parts = np.concatenate([*own, slots.ravel(), seen.distance(position + PROBES, REACH)])
        return np.asarray(parts.clip(-LIMIT, LIMIT), dtype=np.float32)

    def reward(self, before: PlannerInput, after: PlannerInput, acceleration: Floats) -> float:
        """For one step, apart from the outcome's: the metres gained on the goal, less effort."""
        old, new = (np.linalg.norm(before.goal - seen.position) for seen in (before, after))
        return float(old - new - EFFORT_COST * np.linalg.norm(acceleration) * self.period)

    def as_planner(self, policy: Callable[[Features], ArrayLike]) -> type[Agent]:
        """A planner that flies `policy` just as this environment would, for `run` and `bench`."""
        env = self

        class PolicyPlanner(Agent):
            step = 0

            def __call__(self, seen: PlannerInput) -> Floats:
                lead = seen.settings["compute_time"] + seen.settings["command_latency"]
                step = int((seen.time - lead) / env.period + 1e-6)
                if step > self.step and self.latest is not None:
                    self.acceleration = env._acceleration(policy(env.features(self.latest)))
                self.step = step
                return super().__call__(seen)

        PolicyPlanner.__name__ = getattr(policy, "__name__", "policy")
        return PolicyPlanner

    def _acceleration(self, action: ArrayLike) -> Floats:
        values = np.asarray(action, dtype=np.float64)
        if values.shape != (3,) or not np.isfinite(values).all():
            raise ValueError(f"an action must be three finite numbers, not {action!r}")
        return values.clip(-1.0, 1.0) * self.max_acceleration

    def _observation(self) -> Features:
        if self._agent.latest is None:
            raise ValueError("the scenario ended before the pilot first asked for an action")
        return self.features(self._agent.latest)

    def _draw(self) -> Scenario:
        seed = int(self.np_random.integers(FIRST_SEED, 2 * FIRST_SEED))
        if self._scenario is not None:
            return self._scenario.replace(seed=seed)
        cell = self._cells[self.np_random.integers(len(self._cells))]
        return cell.scenario(int(self.np_random.integers(cell.trials)), seed=seed)


gymnasium.register("Jink-v0", entry_point="jink.gym:JinkEnv")

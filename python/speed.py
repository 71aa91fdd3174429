"""Prints how many times faster than real time the package flies: `python python/speed.py`.

Each figure is the median of five flights of `four-balls`, which has `states` sensing, by CPU time.
"""

import statistics
import time
from collections.abc import Callable

import numpy as np

import jink
from jink.gym import JinkEnv

SCENARIO = jink.Scenario.load("four-balls")


def whole() -> float:
    return float(jink.run(SCENARIO).paths["vehicle"].time[-1])


def with_planner() -> float:
    simulation = jink.Simulation(
        SCENARIO, planner=lambda seen: seen.goal - seen.position - 2 * seen.velocity
    )
    simulation.step(SCENARIO.duration)
    return simulation.time


def stepped(reads_state: bool) -> float:
    simulation, states = jink.Simulation(SCENARIO), []
    while not simulation.is_over:
        simulation.step()
        if reads_state:
            states.append(simulation.state)
    return simulation.time


def episode() -> float:
    env, action = JinkEnv(SCENARIO), np.array([0.05, 0.0, 0.0], np.float32)
    env.reset(seed=0)
    while not any(env.step(action)[2:4]):
        pass
    assert env.simulation
    return env.simulation.time


def real_time_factor(fly: Callable[[], float]) -> float:
    began = time.process_time()
    return fly() / (time.process_time() - began)


CASES: dict[str, Callable[[], float]] = {
    "run": whole,
    "step": lambda: stepped(reads_state=False),
    "step, and read the state": lambda: stepped(reads_state=True),
    "a one-line planner": with_planner,
    "Gymnasium": episode,
}

if __name__ == "__main__":
    for name, case in CASES.items():
        print(f"{name:<26}{statistics.median(real_time_factor(case) for _ in range(5)):6.0f}")

"""Planners that are written in Python, alone and in the suites."""

import dataclasses
import os
import pickle
import signal
import sys
import threading
import traceback
from pathlib import Path

import numpy as np
import pytest

import jink

GOTO = {"duration": 12, "task": {"goal": [5, 2, 2]}}


def cruise(seen):
    wanted = 1.5 * (seen.goal - seen.position)
    wanted *= min(1, seen.settings["cruise_speed"] / max(np.linalg.norm(wanted), 1e-9))
    return 3 * (wanted - seen.velocity)


class Fault(Exception):
    pass


def test_each_kind_of_answer_steers():
    assert jink.run(GOTO, planner=cruise).outcome == "success"
    flight = jink.run(GOTO, planner=lambda seen: jink.PositionSetpoint(seen.goal))
    assert (flight.outcome, flight.method) == ("success", "<lambda>")

    climbing = jink.Simulation({}, planner=lambda seen: jink.AttitudeSetpoint(thrust=11.81))
    pushed = jink.Simulation({}, planner=lambda seen: (1, -2, 0.5))
    turned = jink.Simulation({}, planner=lambda seen: jink.PositionSetpoint(seen.goal, yaw=1.0))
    climbing.step(0.3), pushed.step(1.0), turned.step(4.0)
    np.testing.assert_allclose(climbing.state.acceleration, [0, 0, 2], atol=0.15)
    np.testing.assert_allclose(pushed.state.acceleration, [1, -2, 0.5], atol=0.1)
    np.testing.assert_allclose(turned.state.attitude, [0, 0, np.sin(0.5), np.cos(0.5)], atol=0.01)


def test_an_input_can_be_kept_and_predicts_where_the_ball_goes():
    inputs = []
    ball = {"at": 0.1, "position": [6, 2, 1.5], "velocity": [-6, 0, 4]}
    flight = jink.run(
        {"duration": 1, "ball": [ball]}, planner=lambda seen: inputs.append(seen) or [0, 0, 0]
    )
    assert len(inputs) == 100 and not inputs[0].movers and inputs[0].followed is None
    seen, path, after = inputs[30], flight.paths["ball0"], np.array([0, 0.1, 0.2])
    [mover] = seen.movers
    truth = [np.interp(seen.time + after, path.time, axis) for axis in path.position.T]
    np.testing.assert_allclose(mover.position(after), np.transpose(truth), atol=0.05)
    assert mover.is_thrown and (mover.position() == mover.position(after)[0]).all()
    gaps = np.linalg.norm(mover.position(after) - seen.position, axis=1)
    gaps -= mover.safety_radius(after)
    np.testing.assert_allclose(mover.gap(after, seen.position), gaps)
    np.testing.assert_allclose(mover.gap(after, [seen.position] * 3), gaps)
    assert mover.gap(0.1, seen.position) == pytest.approx(gaps[1])
    with pytest.raises(ValueError, match="a time for each point"):
        mover.gap(after, np.zeros((2, 3)))


def test_the_map_is_the_pilots_own_in_every_cycle():
    inputs = []
    tree = {"shape": "cylinder", "position": [11, 1.5, 0], "radius": 0.3, "height": 4}
    simulation = jink.Simulation(
        {"task": {"goal": [9, 0, 1.5]}, "obstacle": [tree]},
        planner=lambda seen: inputs.append(seen) or cruise(seen),
    )
    while not simulation.is_over:
        simulation.step(0.01)
        assert np.array_equal(inputs[-1].points, simulation.points)
    seen, places = inputs[-1], np.random.default_rng(1).uniform([9, -2, 0], [13, 2, 4], (50, 3))
    assert inputs[0].points.shape == (0, 3) and not seen.points.flags.writeable
    nearest = np.linalg.norm(places[:, None] - seen.points, axis=2).min(axis=1)
    np.testing.assert_allclose(seen.distance(places, reach=2), nearest.clip(max=2))


@pytest.mark.parametrize(
    "fly",
    [
        lambda planner: jink.run("hover", planner=planner, record="lost.mcap"),
        lambda planner: jink.Simulation("hover", planner=planner).step(5),
        lambda planner: jink.bench("balls-led", planners=planner),
        lambda planner: jink.bench("balls-led", planners=planner, parallel_planners=True),
    ],
)
@pytest.mark.parametrize("kind", [Fault, KeyboardInterrupt, StopIteration])
def test_an_exception_comes_back_as_itself(fly, kind):
    exception, calls = kind("mine"), []

    def failing(seen):
        calls.append(seen.time)
        if seen.time > 0.1:
            raise exception
        return np.zeros(3)

    with pytest.raises(kind) as caught:
        fly(failing)
    assert caught.value is exception
    assert traceback.extract_tb(exception.__traceback__)[-1].name == "failing"
    assert max(calls) < 0.12 and not list(Path().iterdir())


@pytest.mark.parametrize(
    ("answer", "kind", "words"),
    [
        (None, TypeError, "must return an acceleration .* not NoneType"),
        ([1, 2], ValueError, r"shape \(3,\), not \(2,\)"),
        (np.zeros((1, 3)), ValueError, r"not \(1, 3\)"),
        ([0, np.nan, 0], ValueError, "not finite"),
        (jink.PositionSetpoint([0, 0, np.inf]), ValueError, "not finite"),
        (jink.AttitudeSetpoint([0, 0, 0, 0]), ValueError, "unit quaternion"),
    ],
)
def test_a_bad_answer_is_named(answer, kind, words):
    with pytest.raises(kind, match=words):
        jink.run("hover", planner=lambda seen: answer)


def test_a_planner_cannot_look_into_its_own_simulation():
    simulation = jink.Simulation("hover", planner=lambda seen: simulation.bodies)
    with pytest.raises(RuntimeError, match="borrowed"):
        simulation.step()


@pytest.mark.parametrize("name", jink.suites())
def test_a_planner_flies_in_every_suite(name, checkout):
    class Diver:
        """Ends the flight soon, so that the test is quick."""

        def __call__(self, seen):
            return [0, 0, -20]

    throws = checkout / "examples/lob.csv" if name == "balls-real" else None
    suite = jink.Suite(name, throws=throws)
    label = suite.cells[-1].label
    [row, *_] = jink.bench(suite, planners=Diver, methods=[], trials=1, seed=3, cell=label)
    assert (row.method, row.collisions, row.failed_seeds) == ("Diver", 1, [3])
    assert row.reports[0].replans > 0


def test_a_suite_gives_the_rows_of_the_command(command):
    flags = ["--trials=3", "--seed=5", "--cell=2 BALLS", "--vehicle=px4-default"]
    expected = command("bench", "balls-led", *flags, "--errors=realistic,ball=0.2")
    suite = jink.Suite("balls-led", vehicle="px4-default", errors="realistic,ball=0.2")
    shown = []
    rows = jink.bench(suite, trials=3, seed=5, cell="2 BALLS", on_row=shown.append)
    assert len(rows) == len(expected) > 3
    for row, wanted in zip(rows, expected, strict=True):
        found = vars(dataclasses.replace(row, interval=list(row.interval)))
        for key in found.keys() - {"reports", "replan_median_ms"}:
            assert found[key] == wanted[key], key
    assert pickle.loads(pickle.dumps(rows)) == rows == shown
    assert len(repr(rows).splitlines()) == len(rows) + 1


@pytest.mark.parametrize("parallel", [False, True])
def test_a_class_starts_afresh_and_any_trial_can_be_flown_again(parallel):
    class Tiring:
        def __init__(self):
            self.strength = 1.0

        def __call__(self, seen):
            self.strength *= 0.999
            return self.strength * cruise(seen)

    cell = jink.Suite("balls-led").cells[0]
    options = {"trials": 3, "seed": 20, "cell": cell.label, "parallel_planners": parallel}
    mine, theirs = jink.bench("balls-led", planners={"mine": Tiring}, methods="jink", **options)
    assert (mine.method, theirs.method) == ("mine", "jink")
    for trial in range(3):
        scenario = cell.scenario(trial, seed=20)
        assert mine.reports[trial].digest == jink.run(scenario, planner=Tiring).digest
        assert theirs.reports[trial].digest == jink.run(scenario).digest


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: jink.bench("balls"), "the suites are balls-paper"),
        (lambda: jink.bench("balls-real"), 'with throws="FOLDER"'),
        (lambda: jink.bench("catch", methods=["apf"]), "does not fit a `catch`"),
        (lambda: jink.bench("crowd", cell="zebra"), "no cell of crowd has `zebra`"),
        (lambda: jink.bench("crowd", trials=0), "`trials` must be from 1"),
        (lambda: jink.bench("crowd", planners={"none": cruise}), "as one of the methods is"),
        (lambda: jink.bench("crowd", planners=[cruise, cruise]), "the same name"),
        (lambda: jink.Suite("crowd", vehicle="big"), "`vehicle` must be one of q250"),
        (lambda: jink.Suite("crowd", errors="ball=7"), "`ball` must be a number from"),
        (lambda: jink.Suite("forest", crowds="."), "only for the suite `crowd`"),
    ],
)
def test_a_bad_option_of_a_suite_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends itself a signal")
@pytest.mark.parametrize(
    "work",
    [
        lambda: jink.run({"duration": 3600, "pilot": {"sensing": "camera"}}, record="lost.mcap"),
        lambda: jink.bench("forest", trials=1_000_000),
    ],
)
def test_ctrl_c_ends_hours_of_work_and_other_threads_run_meanwhile(work):
    # The timer's thread needs the GIL to send the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        work()
    signal.signal(signal.SIGINT, before)
    assert not list(Path().iterdir())

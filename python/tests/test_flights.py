"""Scenarios and simulations, held to what the command gives."""

import copy
import csv
import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import jink

TIMED = {"timings", "wall_ms", "real_time_factor"}
BALL = {"at": 0.5, "offset": [4.0, 0.0, -0.2], "aim": "lead", "speed": 7.0}
CAMERA = {"duration": 1.2, "pilot": {"sensing": "camera"}, "ball": [BALL]}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("four-balls", {}),
        ("four-balls", {"method": "none"}),
        ("hallway", {"method": "minco", "seed": 12}),
        ("recorded-throw", {}),
        ("catch-a", {}),
    ],
)
def test_a_flight_is_the_one_that_the_command_flies(command, name, changes):
    [expected] = command("run", name, *(f"--{key}={value}" for key, value in changes.items()))
    found = dataclasses.asdict(jink.run(name, **changes))
    assert found.keys() == expected.keys() | {"paths"}
    for key in expected.keys() - TIMED:
        assert found[key] == expected[key], key


@pytest.mark.parametrize("method", ["jink", "yopo"])
def test_so_is_a_flight_by_a_network(command, method):
    scenario = jink.Scenario.from_dict({**CAMERA, "task": {"goal": [9, 0, 1.5]}})
    Path("own.toml").write_text(scenario.to_toml())
    [expected] = command("run", "own.toml", "--runtime=rust", f"--method={method}")
    assert jink.run(scenario, method=method, runtime="rust").digest == expected["digest"]


def test_the_paths_are_the_rows_of_the_trace(command):
    command("run", "four-balls", "--trace=trace.csv")
    rows = list(csv.DictReader(Path("trace.csv").read_text().splitlines()))
    paths = jink.run("four-balls").paths
    assert paths.keys() == {row["body"] for row in rows}
    for body, path in paths.items():
        expected = [[float(row[key]) for key in "txyz"] for row in rows if row["body"] == body]
        np.testing.assert_allclose(np.column_stack(path), expected, atol=1e-4)


@pytest.mark.parametrize("seconds", [0.005, 0.37, np.inf])
def test_stepping_gives_the_same_flight(seconds):
    whole, simulation = jink.run("four-balls"), jink.Simulation("four-balls")
    while not simulation.is_over:
        simulation.step(seconds)
    assert simulation.report().digest == whole.digest
    assert simulation.time == whole.paths["vehicle"].time[-1]
    assert (simulation.state.position == whole.paths["vehicle"].position[-1]).all()


def test_a_simulation_shows_the_truth_and_what_the_pilot_thinks():
    wall = {"shape": "box", "position": [-3, 0, 1.5], "size": [0.2, 4, 3]}
    simulation = jink.Simulation({"ball": [BALL], "obstacle": [wall]})
    assert simulation.clearance == pytest.approx(2.9 - 0.2)
    simulation.step(0.7)
    [track] = simulation.snapshot().tracks
    assert np.linalg.norm(track.position - simulation.bodies["ball0"]) < 0.4
    assert track.prediction.shape == (len(track.safety_radii), 3)
    assert simulation.snapshot().action in {"dodging", "evading"}
    assert abs(simulation.points[:, 0] + 3).max() < 0.11
    assert simulation.frame() is None


def test_a_frame_shows_a_wall_at_its_distance():
    wall = {"shape": "box", "position": [3.1, 0, 1.5], "size": [0.2, 8, 3]}
    simulation = jink.Simulation({**CAMERA, "obstacle": [wall]})
    simulation.step(0.2)
    frame = simulation.frame()
    lens = frame.intrinsics
    assert frame.colour.shape == (lens.height, lens.width, 3) and frame.depth.dtype == np.uint16
    middle = frame.depth[lens.height // 2, lens.width // 3 : -lens.width // 3] * frame.depth_scale
    assert np.median(middle) == pytest.approx(3.0 - frame.body_from_camera.position[0], abs=0.15)


def test_text_a_dict_and_a_file_give_one_scenario():
    text = "format = 1\nduration = 2\n[[ball]]\nat = 0.5\noffset = [4, 0, -0.2]\naim = 'lead'\n"
    Path("own.toml").write_text(text + "speed = 7")
    ball = {**BALL, "offset": np.array(BALL["offset"]), "speed": np.float32(7), "kind": None}
    sources = [jink.Scenario.parse(text + "speed = 7"), Path("own.toml")]
    sources.append({"duration": 2, "ball": (ball,)})
    assert len({jink.run(source).digest for source in sources}) == 1


def test_every_example_loads_and_can_be_pickled():
    assert len(jink.examples()) > 10 and {"jink", "none"} <= jink.methods().keys()
    for name in jink.examples():
        scenario = copy.deepcopy(jink.Scenario.load(name))
        assert pickle.loads(pickle.dumps(scenario)).to_toml() == scenario.to_toml()
    for scenario in jink.Scenario.load("recorded-throw"), jink.Suite("crowd").cells[0].scenario():
        assert jink.run(pickle.loads(pickle.dumps(scenario))).digest == jink.run(scenario).digest


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: jink.run("nowhere.toml"), FileNotFoundError, "nowhere.toml"),
        (lambda: jink.run("fourballs"), FileNotFoundError, "examples are .* four-balls"),
        (lambda: jink.bench("crowd", planners="minco"), TypeError, "in `methods`"),
        (lambda: jink.run("hover", method="mnico"), ValueError, "the methods are jink"),
        (lambda: jink.run("hover", method="chase"), ValueError, "does not fit a `hover`"),
        (lambda: jink.run("hover", seed=-1), ValueError, "seed"),
        (lambda: jink.run("hover", runtime="gpu"), ValueError, "`runtime` must be one of rust"),
        (lambda: jink.run("hover", record="no/such.mcap"), FileNotFoundError, "no/such.mcap"),
        (lambda: jink.run(CAMERA, model="none.onnx"), FileNotFoundError, "none.onnx"),
        (lambda: jink.run({"pilot": {"margin": 9}}), ValueError, "^pilot.margin: "),
        (lambda: jink.run({"duration": np.nan}), ValueError, "^duration: "),
        (lambda: jink.Scenario.parse("format = 1\nsed = 2"), ValueError, "line 2, column 1"),
        (lambda: jink.Scenario("hover"), TypeError, "Scenario.load"),
        (lambda: jink.Simulation("hover").step(0), ValueError, "longer than 0"),
        (lambda: jink.Simulation("hover").step(np.nan), ValueError, "longer than 0"),
    ],
)
def test_bad_input_is_named(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_doubt_is_a_warning_that_points_at_the_caller():
    with pytest.warns(jink.JinkWarning, match="task.kind: there is no .* to catch") as caught:
        jink.Simulation({"task": {"kind": "catch"}})
    assert caught[0].filename == __file__
    with pytest.warns(jink.JinkWarning, match="own.onnx is not used"):
        jink.Simulation("hover", model="own.onnx")

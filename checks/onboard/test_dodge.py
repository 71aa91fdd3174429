"""The whole product, on the simulator's clock: two programs, and PX4 too if there is a build."""

import csv
import os

import pytest
from bench import attack
from bench_px4 import longest_delay
from programs import AUTOPILOTS, Program, Sitl

BALL = "ball = [{ at = 0.3, offset = [5, 0.3, 0], aim = 'lead', speed = 7 }]"
HOVER = f"format = 1\nduration = 2\npilot.sensing = 'camera'\n{BALL}\n"


@pytest.fixture(autouse=True)
def _onnx_runtime(monkeypatch):
    monkeypatch.setenv("ORT_DYLIB_PATH", os.environ["JINK_ORT"])


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
def test_it_takes_off_dodges_a_ball_seen_in_pixels_reaches_the_goal_and_lands(tmp_path, autopilot):
    logging = ["--px4-log=flight.ulg"] if autopilot else []
    with (
        Sitl(tmp_path, attack(1), "--lockstep", "--once", *autopilot, *logging) as sitl,
        sitl.onboard("--arm") as onboard,
    ):
        assert (onboard.finish(300), sitl.finish()) == (0, 0)
        assert (onboard.result["phase"], onboard.result["reason"]) == ("finished", "task_done")
        assert sitl.result["outcome"] == "success"
        assert sitl.result["stray"] < 2.5
    steps = ["armed", "the scenario begins", "touched down", "disarmed"]
    events = [event.split(" at ")[0] for event in sitl.events]
    assert [event for event in events if event in steps] == steps
    # The heartbeat that shows it may come after the touchdown.
    assert "Land mode" in events
    assert sitl.wait_for("disarmed")["position"] == pytest.approx([10, 0, 0.1], abs=0.4)
    if autopilot:
        assert longest_delay(tmp_path / "flight.ulg") < 0.05
    with Program("JINK", tmp_path, "run", "scenario.toml", "--method", "none") as oblivious:
        assert oblivious.result["outcome"] == "collision"


def test_a_ball_is_dodged_during_the_take_off(tmp_path):
    scenario = f"{HOVER}vehicle.position = [0, 0, 8]\n".replace("at = 0.3", "at = 0.1")
    with (
        Sitl(tmp_path, scenario, "--lockstep", "--begin-at=6.5") as sitl,
        sitl.onboard("--arm") as onboard,
    ):
        assert sitl.result["min_distance"] > 0.4
        assert "flying the task" not in onboard.events[:3]


def test_fault_25_the_camera_flies_with_the_vehicle_and_two_flights_are_the_same(tmp_path):
    traces = []
    for name in ("first.csv", "second.csv"):
        with (
            Sitl(tmp_path, HOVER, "--lockstep", "--trace", name) as sitl,
            sitl.onboard("--arm") as onboard,
        ):
            assert sitl.result["min_distance"] > 0.4
            assert not [event for event in onboard.events if "geofence" in event]
            sitl.process.terminate()
            sitl.finish()
        with (tmp_path / name).open() as file:
            traces.append(list(csv.reader(file)))
    length = min(map(len, traces))
    assert length > 2000
    assert traces[0][:length] == traces[1][:length]


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
def test_a_pilot_can_take_over_in_flight(tmp_path, autopilot):
    scenario = "format = 1\nduration = 6\npilot = { sensing = 'camera', detector = 'cloud' }\n"
    with (
        Sitl(tmp_path, scenario, "--lockstep", "--fault=takeover@1", *autopilot) as sitl,
        sitl.onboard("--arm") as onboard,
    ):
        sitl.wait_for("Position mode")
        onboard.wait_for("no longer in control")
        onboard.process.terminate()
        assert onboard.result["reason"] == "taken_over"

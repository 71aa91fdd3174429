"""The network flies the onboard program."""

import json
import os

import pytest
from mcap.reader import make_reader
from programs import AUTOPILOTS, Program, Sitl

MISSION = """task.goal = [12, 0, 1.5]
pilot = { method = "yopo", cruise_speed = 4 }
"""
TREES = f"""format = 1
duration = 15
obstacle = [{{ position = [5, 0.1, 0] }}, {{ position = [8, -2.5, 0] }}]
{MISSION.replace("cruise", "sensing = 'camera', cruise")}"""


def messages(path, topic):
    with path.open("rb") as file:
        return [json.loads(found.data) for *_, found in make_reader(file).iter_messages(topic)]


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
def test_it_flies_round_trees_and_its_record_replays(tmp_path, monkeypatch, autopilot):
    monkeypatch.setenv("ORT_DYLIB_PATH", os.environ["JINK_ORT"])
    with (
        Sitl(tmp_path, TREES, "--lockstep", "--once", *autopilot) as sitl,
        sitl.onboard("--arm", "--record", "flight.mcap", "--images") as onboard,
    ):
        assert (onboard.finish(300), onboard.result["reason"]) == (0, "task_done")
        assert (sitl.finish(), sitl.result["outcome"]) == (0, "success")
    kinds = [command["kind"] for command in messages(tmp_path / "flight.mcap", "/command")]
    assert len(kinds) > 200 and "attitude" not in kinds
    with Program("JINK", tmp_path, "replay", "flight.mcap") as replay:
        assert replay.result["is_identical"] and replay.result["cycles"] > 200


def test_ort_and_the_pure_rust_runtime_give_the_same_outputs(tmp_path, jink):
    for task in ("goal = [9, 1, 1.5]", "kind = 'follow'"):
        scenario = TREES.replace("15", "0.3").replace("goal = [12, 0, 1.5]", task)
        (tmp_path / "s.toml").write_text(scenario + "walker = [{ path = [[4, 1]] }]")
        firsts = []
        for runtime in ("ort", "rust"):
            jink("run", "s.toml", "--runtime", runtime, "--record", f"{runtime}.mcap")
            steps = messages(tmp_path / f"{runtime}.mcap", "/pilot/step")
            firsts.append(next(step["network"] for step in steps if "network" in step))
        assert firsts[0] == pytest.approx(firsts[1], abs=1e-3)

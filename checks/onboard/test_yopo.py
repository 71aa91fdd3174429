"""The network flies the onboard program, in real time."""

import json
import os

import pytest
from mcap.reader import make_reader
from programs import LENIENT, ONCE, Program, Sitl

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


@pytest.mark.alone
def test_it_flies_round_trees_on_attitude_setpoints_and_its_record_replays(tmp_path, monkeypatch):
    monkeypatch.setenv("ORT_DYLIB_PATH", os.environ["JINK_ORT"])
    (tmp_path / "jink.toml").write_text(f"format = 1\n{LENIENT}{MISSION}")
    arguments = ["jink.toml", "--arm", "--record", "flight.mcap", "--images"]
    # A machine that stalls beside a tree loses that flight, so there are spare ones.
    for _ in range(3):
        (tmp_path / "flight.mcap").unlink(missing_ok=True)
        with Sitl(tmp_path, TREES, *ONCE) as sitl, sitl.onboard(*arguments) as onboard:
            has_landed = onboard.finish() == 0 and onboard.result["reason"] == "task_done"
            if has_landed and sitl.finish() == 0 and sitl.result["outcome"] == "success":
                break
    else:
        pytest.fail(f"{sitl.lines}\n{onboard.lines}")
    kinds = [command["kind"] for command in messages(tmp_path / "flight.mcap", "/command")]
    assert kinds.count("attitude") > 200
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

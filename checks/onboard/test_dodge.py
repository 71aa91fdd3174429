"""The whole product in real time. It runs by itself, since it needs the processors."""

import os

import pytest
from bench import attack
from programs import ONCE, Program, Sitl


@pytest.mark.alone
def test_two_processes_take_off_dodge_a_ball_seen_in_pixels_reach_the_goal_and_land(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("ORT_DYLIB_PATH", os.environ["JINK_ORT"])
    # A machine that stalls as the ball comes loses that dodge, so there are spare throws.
    # `bench.py attacks` measures the rate.
    for seed in (1000, 1002, 1004):
        with Sitl(tmp_path, attack(seed), *ONCE) as sitl, sitl.onboard("--arm") as onboard:
            has_landed = onboard.finish() == 0 and onboard.result["reason"] == "task_done"
            if has_landed and sitl.finish() == 0 and sitl.result["outcome"] == "success":
                break
    else:
        pytest.fail(f"{sitl.lines}\n{onboard.lines}")
    assert onboard.result["phase"] == "finished"
    assert [event.split(" at ")[0] for event in sitl.events] == [
        "Offboard mode",
        "armed",
        "the scenario begins",
        "Land mode",
        "touched down",
        "disarmed",
    ]
    assert sitl.wait_for("disarmed")["position"] == pytest.approx([10, 0, 0.1], abs=0.4)
    with Program("JINK", tmp_path, "run", "scenario.toml", "--method", "none") as oblivious:
        assert oblivious.result["outcome"] == "collision"

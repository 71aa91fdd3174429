"""`jink-onboard` against the faults of `jink sitl`, judged by where the vehicle truly ends."""

import contextlib
import math

import pytest
from programs import LENIENT, Sitl

TABLES = """
vehicle.position = [0, 0, 1]
task.goal = [6, 2, 1]
pilot.detector = "cloud"
camera.rate = 15
"""
SCENARIO = f"format = 1\n{TABLES}camera.width = 96\ncamera.height = 72\n"


@pytest.fixture
def flight(tmp_path):
    """Starts both programs, with these faults."""
    with contextlib.ExitStack() as stack:

        def start(*faults, onboard=("--arm",), sitl=()):
            (tmp_path / "jink.toml").write_text(f"format = 1\n{TABLES}{LENIENT}")
            injections = [f"--fault={fault}" for fault in faults]
            simulator = stack.enter_context(Sitl(tmp_path, SCENARIO, *injections, *sitl))
            return simulator, stack.enter_context(simulator.onboard(*onboard, "jink.toml"))

        yield start


def modes(sitl):
    return [event.split()[0] for event in sitl.events if event.endswith(" mode")]


def test_fault_01_a_refusal_is_shown_and_nothing_is_armed(flight):
    sitl, onboard = flight("refuse-offboard")
    assert (onboard.finish(), onboard.result["reason"]) == (1, "refused")
    # Five are sent, and the link drops one that a stalled machine has held up.
    refusals = sitl.events.count("Offboard denied: an injected fault")
    assert refusals in (4, 5)
    assert sum("cannot change to that mode" in event for event in onboard.events) == refusals
    assert "armed" not in sitl.events


def test_fault_21_a_refusal_to_arm_comes_with_its_reason(flight):
    sitl, onboard = flight("refuse-arm", sitl=["--lockstep"])
    assert (onboard.finish(), onboard.result["reason"]) == (1, "refused")
    assert "COM_ARMABLE is 0" in onboard.wait_for("the autopilot will not arm: ")["event"]
    assert "armed" not in sitl.events


def test_fault_02_sigterm_brakes_and_leaves_the_vehicle_in_hold(flight):
    sitl, onboard = flight("body-velocity@1.5")
    moving = sitl.wait_for("fault")
    onboard.process.terminate()
    assert (onboard.finish(), onboard.result["reason"]) == (0, "stopped")
    assert math.dist(sitl.wait_for("Hold mode")["position"], moving["position"]) < 2.5
    assert modes(sitl) == ["Offboard", "Hold"]


def test_fault_03_when_rc_is_lost_the_autopilots_own_reason_is_shown(flight):
    _, onboard = flight("no-rc@1")
    assert "RC" in onboard.wait_for("the autopilot")["event"]
    onboard.wait_for("no longer in control: the autopilot is in a failsafe")


def test_fault_04_a_pilot_who_takes_over_keeps_the_vehicle(flight):
    # Each later fault would have it land or hold, if it were still in control.
    faults = ["sticks@1", "low-battery@3", "reset@5"]
    sitl, onboard = flight(*faults, sitl=["--param", "COM_RC_OVERRIDE=3"])
    sitl.wait_for("fault: reset")
    onboard.process.terminate()
    assert (onboard.finish(), onboard.result["reason"]) == (0, "taken_over")
    assert modes(sitl) == ["Offboard", "Position"]


def test_faults_05_09_15_18_pass_and_it_lands_on_the_true_goal(flight):
    sitl, onboard = flight("body-velocity", "stamp-glitch@0.3+0.1", "reset@1", "camera-dead@2+2.2")
    assert sitl.wait_for("touched down")["position"] == pytest.approx([6, 2, 0.1], abs=0.3)
    for words in [
        "its stamp cannot be right",
        "holding: the position estimate jumped",
        "holding: no usable frames",
        "frames are coming",
        "landing: the task is done",
    ]:
        onboard.wait_for(words)


def test_fault_10_an_estimate_that_runs_away_is_handed_back(flight):
    sitl, onboard = flight("runaway@1")
    # Whichever is heard of first: the estimate, or what the autopilot does about it.
    assert onboard.wait_for("no longer in control")["event"].endswith(("be trusted", "a failsafe"))
    sitl.wait_for("touched down")


def test_a_failsafe_that_is_over_before_the_next_heartbeat_is_not_flown_through(flight):
    sitl, onboard = flight("deaf@1+0.7", sitl=["--param=COM_OF_LOSS_T=0.5"])
    onboard.wait_for("no longer in control: the autopilot is in a failsafe")
    sitl.wait_for("Position mode")


def test_fault_30_a_moment_of_clipping_does_not_end_the_flight(flight):
    sitl, onboard = flight("clipping@1+0.3", sitl=["--lockstep"])
    assert (onboard.finish(), onboard.result["reason"]) == (0, "task_done")
    assert sitl.result["outcome"] == "success"


def test_fault_11_telemetry_in_bursts_is_not_flown_on(flight):
    sitl, onboard = flight("bursts@0.5")
    onboard.wait_for("holding: no fresh odometry")
    sitl.wait_for("Failsafe: Offboard setpoints lost")
    assert sitl.wait_for("Position mode")["position"][2] > 0.5
    assert modes(sitl) == ["Offboard", "Position"]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("camera-blank@0", "no usable frames"), ("low-battery@1", "the battery is low")],
)
def test_it_lands_short_of_the_goal(flight, fault, reason):
    sitl, onboard = flight(fault)
    onboard.wait_for(f"landing: {reason}")
    assert sitl.wait_for("touched down")["position"][0] < 5


def test_a_program_that_is_killed_and_started_again_does_not_take_the_vehicle_back(flight):
    sitl, onboard = flight()
    onboard.wait_for("flying the task")
    onboard.process.kill()
    sitl.wait_for("Failsafe: Offboard setpoints lost")
    with sitl.onboard("--arm", "jink.toml") as again:
        again.wait_for("waiting: the autopilot is in a failsafe")
    assert modes(sitl) == ["Offboard", "Position"]


def test_a_calibration_on_the_ground_says_that_the_camera_must_be_moved(flight):
    _, check = flight(onboard=["check", "--calibrate=3"])
    row = check.result["inputs"]["calibration"]
    assert row["value"]["time_offset_deviation"] > 0.005
    assert "not turned enough" in row["advice"]
    assert check.finish() == 1


def test_the_check_says_what_to_change_and_then_passes(flight):
    _, check = flight("no-rc", onboard=["check"])
    findings = check.result
    changes = {name for name, row in findings["parameters"].items() if row["advice"]}
    assert (check.finish(), changes) == (1, {"COM_OF_LOSS_T", "COM_OBL_RC_ACT"})
    assert all(findings["inputs"][name]["rate"] > 0 for name in ("heartbeat", "odometry", "frames"))
    assert findings["time_to_move"]["with_parameters"] == pytest.approx(0.22, abs=0.015)
    assert findings["time_to_move_sideways"]["with_parameters"] > 0.24

    _, check = flight(
        onboard=["check"], sitl=["--param=COM_OF_LOSS_T=0.3", "--param=COM_RC_OVERRIDE=3"]
    )
    assert not any(row["advice"] for row in check.result["parameters"].values())

"""`jink sitl` as PyPI's MAVSDK finds it, and on a clock that drifts."""

import math

import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action import Action
from mavsdk.plugins.offboard import Attitude, Offboard, PositionNedYaw, VelocityBodyYawspeed
from mavsdk.plugins.telemetry import Telemetry
from programs import AUTOPILOTS, LENIENT, Sitl, wait_until


def test_mavsdk_flies_it_in_offboard(tmp_path):
    configuration = Configuration.create_with_component_type(ComponentType.COMPANION_COMPUTER)
    with Sitl(tmp_path, "format = 1") as sitl, Mavsdk(configuration) as sdk:
        sdk.add_any_connection(f"udpin://{sitl.mavlink}")
        system = sdk.first_autopilot(30)
        action, offboard, telemetry = Action(system), Offboard(system), Telemetry(system)

        def state():
            now = telemetry.position_velocity_ned()
            place, speed = now.position, now.velocity
            return (place.north_m, place.east_m, place.down_m), (speed.north_m_s, speed.east_m_s)

        offboard.set_position_ned(PositionNedYaw(2, -1, -3, 0))
        offboard.start()
        action.arm()
        wait_until(lambda: math.dist(state()[0], (2, -1, -3)) < 0.15)
        assert telemetry.attitude_euler().yaw_deg == pytest.approx(0, abs=2)
        # Facing north, to the right is east, and a roll to the left leads west.
        offboard.set_velocity_body(VelocityBodyYawspeed(0, 1, 0, 0))
        wait_until(lambda: math.dist(state()[1], (0, 1)) < 0.15)
        offboard.set_attitude(Attitude(-10, 0, 0, 0.325))
        wait_until(lambda: state()[1][1] < -0.5)
        assert abs(state()[1][0]) < 0.3
        north = state()[0][0]
        action.land()
        assert sitl.wait_for("touched down")["position"][1] == pytest.approx(north, abs=0.3)


@pytest.mark.parametrize("rate", [0.95, 1.05])
def test_fault_22_a_clock_that_runs_slow_or_fast_is_not_taken_for_a_restart(tmp_path, rate):
    scenario = (
        "format = 1\nduration = 25\npilot.detector = 'cloud'\n"
        "camera = { width = 96, height = 72, rate = 15 }\n"
    )
    (tmp_path / "jink.toml").write_text(f"format = 1\npilot.detector = 'cloud'\n{LENIENT}")
    with (
        Sitl(tmp_path, scenario, f"--clock-rate={rate}") as sitl,
        sitl.onboard("jink.toml", "--arm") as onboard,
    ):
        onboard.wait_for("flying the task")
        assert sitl.result["outcome"] == "success"
        assert not [event for event in onboard.events if event.startswith("no longer")]


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
def test_fault_23_the_check_finds_nothing_in_the_way_of_arming_with_no_rc(tmp_path, autopilot):
    scenario = "format = 1\npilot = { sensing = 'camera', detector = 'cloud' }\n"
    with (
        Sitl(tmp_path, scenario, *autopilot, "--fault=no-rc") as sitl,
        sitl.onboard("check") as check,
    ):
        assert check.result["inputs"]["arming checks"] == {"failed": [], "advice": None}

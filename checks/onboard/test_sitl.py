"""`jink sitl` as PyPI's MAVSDK and pymavlink find it."""

import math
import time

import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action import Action
from mavsdk.plugins.offboard import Attitude, Offboard, PositionNedYaw, VelocityBodyYawspeed
from mavsdk.plugins.telemetry import Telemetry
from programs import Sitl, wait_until
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mav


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


def test_it_keeps_px4s_rules_for_offboard(tmp_path):
    with Sitl(tmp_path, "format = 1", "--param", "COM_OBL_RC_ACT=5") as sitl:
        link = mavutil.mavlink_connection(
            f"udpin:{sitl.mavlink}", source_system=1, source_component=191
        )
        link.wait_heartbeat(timeout=30)

        def command(number, *parameters):
            # A socket that nobody has read is full, and would drop the answer.
            while link.recv_msg():
                pass
            link.mav.command_long_send(1, 1, number, 0, *parameters, *[0] * (7 - len(parameters)))
            return link.recv_match(type="COMMAND_ACK", blocking=True, timeout=30).result

        def stream(frame=mav.MAV_FRAME_LOCAL_NED, mask=0x9F8):
            link.mav.set_position_target_local_ned_send(0, 1, 1, frame, mask, 0, 0, -1.5, *[0] * 8)
            time.sleep(0.02)

        arm, mode = mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_DO_SET_MODE
        assert (command(mode, 1, 6), command(arm, 1), command(arm, 2)) == (0, 1, 3)
        assert (
            command(mode, 1, 3),
            command(arm, 1),
            command(mode, 1, 6),
            command(mode, 1, 99),
        ) == (0, 0, 1, 0)
        # None of these is a keep-alive.
        stream(frame=mav.MAV_FRAME_GLOBAL)
        stream(mask=0x9FF)
        link.mav.set_attitude_target_send(0, 1, 1, 7 | 64, [1, 0, 0, 0], 0, 0, 0, 0.5)
        link.mav.set_attitude_target_send(0, 1, 1, 7, [0, 0, 0, 0], 0, 0, 0, 0.5)
        assert command(mode, 1, 6) == 1
        stream()
        assert command(mode, 1, 6) == 0
        wait_until(lambda: stream() or "the scenario begins" in sitl.events)
        sitl.wait_for("Failsafe: Offboard setpoints lost")
        sitl.wait_for("Hold mode")
        assert (command(arm, 0), command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, 0, 1000)) == (1, 4)
        link.close()

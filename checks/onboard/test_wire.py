"""What `jink-onboard` sends, as pymavlink reads it."""

import math
import struct

import pytest
from programs import wait_until
from pymavlink.dialects.v20 import common as mav
from stand_ins import DOWN, EAST, HEADING, NORTH, OFFBOARD, StandIn

TARGET = "SET_POSITION_TARGET_LOCAL_NED"
HOVER = "pilot.detector = 'cloud'\n"


def bearing_off(north, east, expected):
    return abs(math.remainder(math.atan2(east, north) - expected, math.tau))


@pytest.mark.parametrize(
    ("transport", "frame", "way"),
    [
        # 6 m west, 3 m south and 2 m up; and 6 m ahead, 6 m to the left and 2 m up.
        ("udp", "frame.anchor = 'local'\ntask.goal = [-9, 2, 4]", math.atan2(-6, -3)),
        ("serial", "frame.anchor = 'nose'\ntask.goal = [6, 6, 4.1]", HEADING - math.pi / 4),
    ],
)
def test_position_setpoints_have_the_right_frame_signs_and_mask(tmp_path, transport, frame, way):
    # The nose stays still, so the way is out of the camera's view.
    configuration = f"{frame}\n{HOVER}pilot.gaze = 'fixed'\npilot.jink.avoid_unseen = 0"
    with StandIn(tmp_path, transport) as px4, px4.onboard(configuration) as onboard:
        for primed in px4.next(TARGET, 5):
            pose = (primed.x, primed.y, primed.z, primed.yaw, primed.vx, primed.afz)
            assert pose == pytest.approx((NORTH, EAST, DOWN, HEADING, 0, 0), abs=1e-4)
        px4.engage(onboard)
        moving = wait_until(
            lambda: next(
                (sent for sent in px4.of(TARGET) if math.hypot(sent.vx, sent.vy) > 0.5), None
            )
        )
        assert bearing_off(moving.x - NORTH, moving.y - EAST, way) < 0.2
        assert bearing_off(moving.vx, moving.vy, way) < 0.2
        assert bearing_off(moving.afx, moving.afy, way) < 0.2
        assert max(moving.z - DOWN, moving.vz, moving.afz) < 0
        # A tilt changes where the nose points, as seen from above, by a little.
        assert moving.yaw == pytest.approx(HEADING, abs=0.1)

        onboard.process.terminate()
        assert onboard.finish() == 0
    assert {
        (sent.coordinate_frame, sent.type_mask, sent.target_system) for sent in px4.of(TARGET)
    } == {(mav.MAV_FRAME_LOCAL_NED, 0x800, 1)}
    assert {
        (sent.get_srcSystem(), sent.get_srcComponent())
        for sent in px4.heard
        if sent.get_type() != "BAD_DATA"
    } == {(1, 191)}
    assert px4.of("HEARTBEAT")[0].type == mav.MAV_TYPE_ONBOARD_CONTROLLER
    commands = [
        (sent.command, sent.param1, sent.param2, sent.param3) for sent in px4.of("COMMAND_LONG")
    ]
    assert (mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAVLINK_MSG_ID_ODOMETRY, 10_000, 0) in commands
    # It never arms or asks for Offboard, and it leaves the vehicle in Hold.
    assert {command for command in commands if command[0] != mav.MAV_CMD_SET_MESSAGE_INTERVAL} == {
        (mav.MAV_CMD_DO_SET_MODE, 1, 4, 3)
    }
    last = px4.of(TARGET)[-1]
    assert (last.x, last.y, last.vx, last.afx) == pytest.approx((NORTH, EAST, 0, 0), abs=1e-4)


@pytest.mark.parametrize("transport", ["udp", "serial"])
def test_fault_19_a_chase_is_flown_on_the_same_kind_of_setpoint(tmp_path, transport):
    configuration = (
        "task.kind = 'catch'\npilot = { method = 'chase', detector = 'colour', gaze = 'fixed' }"
    )
    with StandIn(tmp_path, transport, has_ball=True) as px4, px4.onboard(configuration) as onboard:
        px4.next("TIMESYNC", 10)
        px4.engage(onboard)
        wait_until(lambda: any(sent.afx for sent in px4.of(TARGET)))
        for sent in px4.next(TARGET, 10):
            assert bearing_off(sent.afx, sent.afy, HEADING - math.atan2(0.375, 1.6)) < 0.1
            # That is the push of a tilt of `view_tilt`, 14°.
            assert math.hypot(sent.afx, sent.afy) == pytest.approx(2.45, abs=0.1)
            assert bearing_off(math.cos(sent.yaw), math.sin(sent.yaw), HEADING) < 0.4
            # Were the link lost now, PX4 would be drawn back to this place.
            assert math.dist((sent.x, sent.y, sent.z), (NORTH, EAST, DOWN)) < 0.1
    assert {sent.type_mask for sent in px4.of(TARGET)} == {0x800}
    assert not px4.of("SET_ATTITUDE_TARGET")


def test_the_servo_is_turned_towards_the_goal_on_its_own_actuator(tmp_path):
    configuration = f"""{HOVER}
    pilot.gaze = "head"
    frame.anchor = "nose"
    task.goal = [0, 6, 2]
    servo.actuator = 2
    servo.travel = -200
    """
    with StandIn(tmp_path) as px4, px4.onboard(configuration) as onboard:
        px4.engage(onboard)
        turned = wait_until(
            lambda: next(
                (
                    sent
                    for sent in px4.of("COMMAND_LONG")
                    if sent.command == mav.MAV_CMD_DO_SET_ACTUATOR and abs(sent.param2) > 0.35
                ),
                None,
            )
        )
        assert (turned.param2 < 0, math.isnan(turned.param1), turned.param7) == (True, True, 0)


def test_fault_12_setpoints_keep_flowing_on_serial_while_the_autopilot_is_silent(tmp_path):
    with StandIn(tmp_path, "serial") as px4, px4.onboard(HOVER) as onboard:
        px4.engage(onboard)
        px4.is_silent, before = True, len(px4.heard)
        onboard.wait_for("no longer in control")
    sent = [message for message in px4.heard[before:] if message.get_type() == TARGET]
    brakes = [message for message in sent if message.type_mask == 0xDC7]
    assert len(brakes) > 20
    assert {(brake.vx, brake.vy, brake.vz) for brake in brakes} == {(0, 0, 0)}


def test_fault_13_what_cannot_be_parsed_is_counted_and_the_flight_goes_on(tmp_path):
    with StandIn(tmp_path, "serial") as px4, px4.onboard(HOVER) as onboard:
        px4.engage(onboard)
        px4.extra += [lambda px4: px4.mav.command_ack_send(60_001, 0)] * 3
        px4.extra.append(lambda px4: px4.write(struct.pack("<3B", 0xFD, 200, 0) + bytes(range(60))))
        px4.extra.append(
            lambda px4: px4.mav.statustext_send(mav.MAV_SEVERITY_WARNING, b"still \x1b[2Jhere")
        )
        assert onboard.wait_for("the autopilot says")["event"].endswith("still  [2Jhere")
        px4.next(TARGET, 50)
        assert not [event for event in onboard.events if event.startswith(("holding", "no longer"))]
        onboard.process.terminate()
        assert onboard.result["garbled"] == 3


def test_a_shadow_plans_and_sends_no_command(tmp_path):
    with (
        StandIn(tmp_path) as px4,
        px4.onboard(f"task.goal = [9, 0, 2]\n{HOVER}", "--shadow") as onboard,
    ):
        px4.mode = OFFBOARD
        px4.next("TIMESYNC", 25)
        onboard.process.terminate()
        assert onboard.result["latency_ms"]["count"] > 10
    assert {sent.get_type() for sent in px4.heard} == {"HEARTBEAT", "TIMESYNC", "COMMAND_LONG"}
    assert {sent.command for sent in px4.of("COMMAND_LONG")} == {mav.MAV_CMD_SET_MESSAGE_INTERVAL}

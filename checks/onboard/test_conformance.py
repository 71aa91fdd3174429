"""What Jink relies on PX4 to do. Each test runs on the stand-in, and on the build in JINK_PX4."""

import contextlib
import math

import pytest
from companion import GROUND_STATION, HOLD, LAND, OFFBOARD, ONBOARD, Companion
from programs import AUTOPILOTS, Sitl
from pymavlink.dialects.v20 import common as mav

ACCEPTED, REJECTED, FAILED = 0, 1, 4
SCENARIO = "format = 1\nvehicle = { preset = 'px4-default', position = [0, 0, 1.5] }\n"


@pytest.fixture(params=AUTOPILOTS)
def boot(request, tmp_path):
    """Starts the autopilot with these parameters, and with no radio control."""
    with contextlib.ExitStack() as stack:

        def start(**parameters):
            # PX4's SITL has a timeout of its own in some versions.
            chosen = {"COM_OF_LOSS_T": 0.5, "COM_OBL_RC_ACT": 5} | parameters
            arguments = [f"--param={name}={value}" for name, value in chosen.items()]
            arguments += ["--lockstep", "--fault=no-rc", *request.param]
            sitl = stack.enter_context(Sitl(tmp_path, SCENARIO, *arguments))
            return stack.enter_context(contextlib.closing(Companion(sitl.camera)))

        yield start


def push_east(link, acceleration):
    """As Jink dodges: the place and the velocity are the vehicle's own, so only this acts."""
    link.stream = lambda: link.send_target(link.position, link.velocity, (0, acceleration, 0))


def test_offboard_needs_a_stream_of_setpoints_that_px4_accepts(boot):
    link = boot()
    assert (link.set_mode(OFFBOARD), link.arm(), link.arm(2)) == (ACCEPTED, REJECTED, None)
    assert (link.set_mode(HOLD), link.arm()) == (ACCEPTED, ACCEPTED)

    def send_rubbish():
        link.send_target(link.position, frame=mav.MAV_FRAME_GLOBAL)
        link.send_target(link.position, mask=0x9FF)

    link.stream = send_rubbish
    link.wait(0.5)
    assert link.set_mode(OFFBOARD) == REJECTED
    link.hold((0, 0, 1))
    link.wait(0.5)
    assert link.set_mode(OFFBOARD) == ACCEPTED
    assert link.until(lambda: link.mode == OFFBOARD) < 1.1


def test_a_stream_goes_at_the_rate_that_is_asked_for(boot):
    link, interval = boot(), mav.MAV_CMD_SET_MESSAGE_INTERVAL
    assert len(link.wait(2, "ODOMETRY")) == pytest.approx(60, abs=6)
    assert link.command(interval, mav.MAVLINK_MSG_ID_ODOMETRY, 20_000) == ACCEPTED
    assert len(link.wait(2, "ODOMETRY")) == pytest.approx(100, abs=6)
    assert link.command(interval, mav.MAVLINK_MSG_ID_HEARTBEAT, 1000) == FAILED
    state = link.latest["ODOMETRY"]
    assert state.child_frame_id == state.frame_id == mav.MAV_FRAME_LOCAL_NED


def test_timesync_is_answered_on_the_clock_that_stamps_odometry(boot):
    link = boot()
    link.mav.timesync_send(0, 12345)
    (answer,) = [message for message in link.wait(0.05, "TIMESYNC") if message.ts1 == 12345]
    assert answer.tc1 / 1e9 == pytest.approx(link.latest["ODOMETRY"].time_usec / 1e6, abs=0.06)


def test_it_disarms_ten_seconds_after_arming_if_it_does_not_take_off(boot):
    link = boot()
    assert link.arm() == ACCEPTED
    link.until(lambda: link.is_armed)
    assert link.until(lambda: not link.is_armed) == pytest.approx(10.5, abs=1.6)


def test_the_tilt_is_limited_for_some_seconds_after_lift_off(boot):
    link = boot()
    place = link.lift_off()

    def push():
        link.send_target((*link.position[:2], place[2]), (*link.velocity[:2], 0), (0, 15, 0))

    link.stream = push
    link.wait(0.7)
    assert link.tilt == pytest.approx(12, abs=3)
    # Pushed all along, it would reach its speed limit first.
    link.hold(place)
    link.wait(2)
    link.stream = push
    # Jink counts on 35° by 4.7 s after lift-off.
    assert 2.7 + link.until(lambda: link.tilt > 35) < 5


def test_an_acceleration_that_is_fed_forward_acts_at_once(boot):
    link = boot()
    _, east, _ = link.take_off()
    push_east(link, 15)
    assert link.until(lambda: link.position[1] > east + 0.4) == pytest.approx(0.44, abs=0.04)
    assert link.tilt == pytest.approx(43, abs=3)


def test_fault_19_the_last_attitude_acts_on_after_a_change_to_positions(boot):
    link = boot()
    place, waits = link.take_off(), []
    for pause in (0.5, 0.62, 0.74, 0.86):
        link.stream = lambda: link.send_roll(15, 0.52)
        link.wait(0.6 + pause)
        link.hold(place)
        waits.append(link.until(lambda: link.tilt < 10))
        link.wait(5)
    assert max(waits) > 0.3 and min(waits) < 0.25, waits


def test_a_dodge_whose_link_is_lost_ends_in_a_hold_nearby(boot):
    link = boot()
    place = link.take_off()
    push_east(link, 15)
    link.wait(0.2)
    link.stream = None
    link.wait(8)
    assert (link.mode, link.is_in_failsafe) == (HOLD, True)
    assert math.hypot(*link.velocity) < 0.5
    assert math.dist(link.position, place) < 8


def test_fault_20_it_is_in_offboard_again_after_landing_so_arming_takes_off(boot):
    link = boot()
    link.take_off()
    assert link.arm(0) == REJECTED
    assert link.set_mode(LAND) == ACCEPTED
    link.until(lambda: not link.is_armed)
    link.wait(1.5)
    down = link.position[2]
    assert (link.mode, link.arm()) == (OFFBOARD, ACCEPTED)
    assert link.until(lambda: link.position[2] < down - 1) < 6


def test_fault_21_a_refusal_comes_as_events_and_in_words_only_to_a_ground_station(boot):
    link = boot()

    def refusal():
        first = len(link.heard)
        assert link.arm() == REJECTED
        link.wait(1)
        return {message.get_type() for message in link.heard[first:]}

    link.set_mode(OFFBOARD)
    kinds = refusal()
    assert kinds & {"EVENT", "UNKNOWN_410"} and "STATUSTEXT" not in kinds
    link.mav.srcComponent = GROUND_STATION
    link.mav.heartbeat_send(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)
    link.mav.srcComponent = ONBOARD
    link.wait(1)
    assert "STATUSTEXT" in refusal()


def test_fault_21_a_stream_that_comes_back_ends_the_failsafe(boot):
    link = boot()
    place = link.take_off()
    link.stream = None
    assert link.until(lambda: link.is_in_failsafe) < 1.7
    link.hold(place)
    link.wait(2.5)
    assert (link.mode, link.is_in_failsafe) == (OFFBOARD, False)


@pytest.mark.parametrize(("action", "sinking"), [(0, 0.7), (5, 0)])
def test_fault_23_with_no_rc_it_sinks_on_losing_offboard_unless_told_to_hold(boot, action, sinking):
    link = boot(COM_OBL_RC_ACT=action)
    link.take_off()
    assert not link.is_in_failsafe
    link.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION)
    version = link.latest.get("AUTOPILOT_VERSION")
    # From v1.17 on it takes the action for a lost RC signal, which begins with a hold.
    is_newer = version and version.flight_sw_version >> 16 >= 0x0111
    link.stream = None
    link.wait(3.5)
    assert link.velocity[2] == pytest.approx(0 if is_newer else sinking, abs=0.15)

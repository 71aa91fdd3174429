"""`jink export` on real logs, beside pyulog and pymavlink."""

import json
import os
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from pymavlink import mavutil
from pymavlink.quaternion import QuaternionBase
from pyulog import ULog

pytestmark = pytest.mark.real_data
ENU_FROM_NED, FRD_FROM_FLU = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]), np.diag([1, -1, -1])


def log(name):
    return Path(os.environ["JINK_DATA"], "logs", name)


@pytest.fixture
def export(jink, tmp_path):
    def run(path):
        done = jink("export", path, "--trace=t.csv", "--json")
        assert done.returncode == 0, done.stderr
        rows = np.genfromtxt(tmp_path / "t.csv", delimiter=",", skip_header=1)
        return rows[:, 0], rows[:, 2:5], rows[:, 5:], json.loads(done.stdout)["notes"]

    return run


def attitude_errors(times, attitudes, their_times, theirs):
    """In degrees, beside the nearest of their samples, which are matrices in NED."""
    nearest = np.abs(np.array(their_times)[None] - times[:, None]).argmin(axis=1)
    ours = (QuaternionBase(list(np.roll(row, 1) / np.linalg.norm(row))).dcm for row in attitudes)
    gaps = [
        np.linalg.norm(own - ENU_FROM_NED @ theirs[at] @ FRD_FROM_FLU)
        for own, at in zip(ours, nearest, strict=True)
    ]
    return np.degrees(np.array(gaps) / np.sqrt(2))


def ulog(name):
    theirs = ULog(str(log(name)), ["vehicle_local_position", "vehicle_attitude"])
    place, turn = (
        theirs.get_dataset(topic).data for topic in ["vehicle_local_position", "vehicle_attitude"]
    )
    times = [
        (data["timestamp"].astype(float) - theirs.start_timestamp) / 1e6 for data in (place, turn)
    ]
    matrices = [
        QuaternionBase(list(row)).dcm
        for row in np.array([turn[f"q[{at}]"] for at in range(4)], float).T
    ]
    return times[0], np.array([place["y"], place["x"], -place["z"]]).T, times[1], matrices


def test_a_px4_flight_matches_pyulog(export):
    times, positions, attitudes, notes = export(log("aerialist_mission1.ulg"))
    their_times, their_positions, *their_attitudes = ulog("aerialist_mission1.ulg")
    assert (len(times), notes) == (432, [])
    assert (
        np.abs(times - their_times).max() < 1e-6
        and np.abs(positions - their_positions).max() < 1e-5
    )
    errors = attitude_errors(times, attitudes, *their_attitudes)
    assert errors.max() < 0.001


def test_a_log_with_no_valid_position_says_so_and_has_its_attitude(export):
    times, positions, attitudes, notes = export(log("pyulog_sample.ulg"))
    assert len(times) == 6461 and np.isnan(positions).all() and "no valid position" in notes[-1]
    assert attitude_errors(times[::9], attitudes[::9], *ulog("pyulog_sample.ulg")[2:]).max() < 0.001


def test_an_ardupilot_flight_matches_pymavlink(export):
    times, positions, attitudes, notes = export(log("dronekit_flight.tlog"))
    reader = mavutil.mavlink_connection(str(log("dronekit_flight.tlog")), robust_parsing=True)
    messages = list(iter(reader.recv_msg, None))
    of = {
        kind: [each for each in messages if each.get_type() == kind]
        for kind in ["LOCAL_POSITION_NED", "ATTITUDE", "BAD_DATA"]
    }
    assert notes[0].startswith(f"skipped {len(of['BAD_DATA'])} frames")
    theirs = np.array(
        [[each._timestamp, each.y, each.x, -each.z] for each in of["LOCAL_POSITION_NED"]]
    )
    start = theirs[0, 0] - times[0]
    assert np.abs(theirs - np.c_[times + start, positions]).max() < 1e-5
    matrices = [QuaternionBase([each.roll, each.pitch, each.yaw]).dcm for each in of["ATTITUDE"]]
    errors = attitude_errors(
        times, attitudes, [each._timestamp - start for each in of["ATTITUDE"]], matrices
    )
    assert errors.max() < 0.001


def dataflash_logs():
    """The shared one, and any others that JINK_DATAFLASH lists, with colons between them."""
    others = os.environ.get("JINK_DATAFLASH", "")
    return ["erle_loiter_rtl.bin", *filter(None, others.split(":"))]


@pytest.mark.parametrize("name", dataflash_logs())
def test_a_dataflash_log_matches_pymavlink(export, name):
    times, positions, attitudes, _ = export(log(name))
    reader, of = mavutil.mavlink_connection(str(log(name))), defaultdict(list)
    for message in iter(reader.recv_msg, None):
        if getattr(message, "C", 0) == 0:
            of[message.get_type()].append(message)
    prefix = next(prefix for prefix in ["XKF", "NKF", "EKF"] if of[f"{prefix}1"])

    def seconds(message):
        return message.TimeUS / 1e6 if hasattr(message, "TimeUS") else message.TimeMS / 1e3

    # The oldest logs have no solution status. In it, these bits say that there is a position.
    pairs = zip(of[f"{prefix}1"], of[f"{prefix}4"], strict=False)
    states = [state for state, status in pairs if getattr(status, "SS", 8) & 0b11000]
    theirs = np.array([[seconds(each), each.PE, each.PN, -each.PD] for each in states])
    start = theirs[0, 0] - times[0]
    assert np.abs(theirs - np.c_[times + start, positions]).max() < 1e-5
    matrices = [
        QuaternionBase(list(np.radians([each.Roll, each.Pitch, each.Yaw]))).dcm
        for each in of["ATT"]
    ]
    their_times = [seconds(each) - start for each in of["ATT"]]
    assert attitude_errors(times, attitudes, their_times, matrices).max() < 0.001


@pytest.mark.parametrize(
    "name", ["aerialist_mission1.ulg", "dronekit_flight.tlog", "erle_loiter_rtl.bin"]
)
def test_a_log_with_a_hole_and_no_end_opens_and_says_what_it_skipped(export, tmp_path, name):
    data, whole = log(name).read_bytes(), export(log(name))
    hole, end = len(data) * 6 // 10, len(data) * 9 // 10 + 1
    (tmp_path / name).write_bytes(
        data[:hole] + np.random.default_rng(1).bytes(5000) + data[hole + 7001 : end]
    )
    times, positions, _, notes = export(tmp_path / name)
    assert any("cut short" in note for note in notes) and any(
        " byte" in note and "skipped" in note for note in notes
    )
    assert len(times) > 0.75 * len(whole[0])
    assert np.array_equal(positions, whole[1][np.searchsorted(whole[0], times)])

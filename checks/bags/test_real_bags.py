"""`jink track` on a RealSense recording, and on bags of a real Kinect's frames."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from bag_writer import convert, rows
from tracking import NAMES, VARIANTS, assert_same, track, units_for

pytestmark = pytest.mark.real_data
#: How many of the office's frames are used. Set JINK_FRAMES to 722 for them all.
FRAMES = int(os.environ.get("JINK_FRAMES", "60"))


@pytest.fixture(scope="module")
def office(jink_in, tmp_path_factory):
    whole, folder = (
        Path(os.environ["JINK_DATA"]) / "rgbd/static-office",
        tmp_path_factory.mktemp("office"),
    )
    for name in "rgb", "depth", "groundtruth.txt", "camera-intrinsics.txt":
        (folder / name).symlink_to(whole / name)
    for name in "rgb.txt", "depth.txt":
        (folder / name).write_text("".join((whole / name).read_text().splitlines(True)[:FRAMES]))
    lines, _ = track(jink_in(folder), folder)
    assert len(lines) == len(rows(folder / "depth.txt"))
    assert any(line["clusters"] for line in lines)
    return folder, lines


@pytest.mark.parametrize(("container", "layout"), VARIANTS, ids=NAMES)
def test_the_office_gives_the_same_tracks_from_a_bag(jink, tmp_path, office, container, layout):
    bag = convert(office[0], tmp_path / "bag", container, layout)
    assert_same(track(jink, bag, *units_for(layout))[0], office[1])


def test_a_realsense_recording_gives_its_known_sums(jink):
    lines, said = track(jink, Path(os.environ["JINK_DATA"]) / "rgbd/realsense-bag")
    sums = [
        (line["depth"]["pixels"], line["depth"]["pixels"] * line["depth"]["mean"] * 1000)
        for line in lines
    ]
    assert [(pixels, round(total)) for pixels, total in sums] == [
        (286520, 357542766),
        (286603, 358061319),
    ]
    assert "cut short" not in said


def test_what_the_current_realsense_sdk_records_is_read(jink, tmp_path):
    """It writes a .db3, here from a made-up camera whose depth is not in millimetres."""
    import pyrealsense2 as rs

    device = rs.software_device()
    sensor, stream, lens = device.add_sensor("Depth"), rs.video_stream(), rs.intrinsics()
    lens.width, lens.height, lens.fx, lens.fy, lens.ppx, lens.ppy = 64, 48, 50, 50, 32, 24
    stream.type, stream.fmt, stream.bpp, stream.fps = rs.stream.depth, rs.format.z16, 2, 30
    stream.width, stream.height, stream.intrinsics = 64, 48, lens
    profile = sensor.add_video_stream(stream).as_video_stream_profile()
    sensor.add_read_only_option(rs.option.depth_units, 0.00025)
    recorder, queue = rs.recorder(str(tmp_path / "a.db3"), device), rs.frame_queue(10)
    sensor.open(profile)
    sensor.start(queue)
    pixels = np.full((48, 64), 8000, np.uint16)
    for number in range(5):
        frame = rs.software_video_frame()
        frame.pixels, frame.bpp, frame.stride, frame.profile = pixels, 2, 128, profile
        frame.frame_number, frame.timestamp, frame.depth_units = number, 33.0 * number, 0.00025
        sensor.on_video_frame(frame)
        time.sleep(0.05)
    sensor.stop()
    sensor.close()
    del recorder
    lines, _ = track(jink, "a.db3")
    assert {(line["depth"]["pixels"], line["depth"]["mean"]) for line in lines} == {(64 * 48, 2.0)}

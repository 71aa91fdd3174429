"""The real librealsense plays a real recording through the onboard camera code.

`cargo xtask real-data` runs this, with a `jink-onboard` that is built for it.
"""

import contextlib
import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
from mcap.exceptions import McapError
from mcap.reader import NonSeekingReader
from programs import Program, wait_until
from stand_ins import StandIn

pytestmark = pytest.mark.real_data


@pytest.fixture
def bag():
    return next(Path(os.environ["JINK_DATA"], "rgbd/realsense-bag").glob("*.bag"))


def frames(folder, *arguments):
    with Program("JINK_ONBOARD", folder, "camera", *arguments) as camera:
        assert camera.finish() == 0
        return camera.lines


def time_waited_for_a_processor():
    """Seconds since boot in which some task was ready and not running, if Linux counts them."""
    pressure = Path("/proc/pressure/cpu")
    if not pressure.exists():
        return 0
    return int(pressure.read_text().split()[4].removeprefix("total=")) / 1e6


def test_the_depth_has_the_published_sums(tmp_path, bag):
    # It plays in real time, so a stall can cost a frame. Only a measured stall earns another try.
    for _ in range(3):
        before = time_waited_for_a_processor()
        found = frames(tmp_path, bag, "--unaligned")
        if len(found) == 2 or time_waited_for_a_processor() - before < 1 / 30:
            break
    sums = [(frame["valid_pixels"], frame["depth_sum"]) for frame in found]
    assert sums == [(286520, 357542766), (286603, 358061319)]
    assert (found[0]["focal"][0], found[0]["depth_scale"]) == pytest.approx(
        (390.431, 0.001), rel=1e-5
    )


def aligned_by_intel(bag):
    import pyrealsense2 as rs

    config, pipeline = rs.config(), rs.pipeline()
    config.enable_device_from_file(str(bag), False)
    config.resolve(rs.pipeline_wrapper(pipeline)).get_device().as_playback().set_real_time(False)
    pipeline.start(config)
    theirs = []
    while (waited := pipeline.try_wait_for_frames(1000 if theirs else 5000))[0]:
        aligned = rs.align(rs.stream.color).process(waited[1])
        depth, colour = (
            np.asarray(frame.get_data())
            for frame in (aligned.get_depth_frame(), aligned.get_color_frame())
        )
        lens = aligned.get_color_frame().profile.as_video_stream_profile().intrinsics
        theirs.append(
            (
                int(depth.sum()),
                colour.sum(axis=(0, 1)).tolist(),
                [lens.fx, lens.fy],
                [lens.ppx, lens.ppy],
            )
        )
    pipeline.stop()
    return theirs


def aligned_by_jink(folder, bag):
    """It plays in real time, so a measured stall may leave the one colour frame with no pair."""
    before = time_waited_for_a_processor()
    with Program("JINK_ONBOARD", folder, "camera", bag) as camera:
        status = camera.finish()
    has_stalled = time_waited_for_a_processor() - before >= 1 / 30
    assert status == 0 or (has_stalled and status == 2 and not camera.lines)
    return [
        (frame["depth_sum"], frame["colour_sums"], frame["focal"], frame["centre"])
        for frame in camera.lines
    ]


def test_aligned_frames_are_those_of_intels_own_bindings(tmp_path, bag):
    # Timing decides which of the two depth frames the one colour frame is paired with, if either.
    ours, theirs = [], []
    for _ in range(6):
        ours += aligned_by_jink(tmp_path, bag)
        theirs += aligned_by_intel(bag)
        if any(frame in theirs for frame in ours):
            return
    pytest.fail(f"none of {ours} is among {theirs}")


def test_a_recording_reaches_the_pilot_and_is_opened_again_but_is_never_flown_on(tmp_path, bag):
    with StandIn(tmp_path) as px4:
        px4.camera = bag
        with px4.onboard("", "--shadow") as onboard:
            onboard.wait_for("frames are coming")
            px4.next("TIMESYNC", 5)
            onboard.process.terminate()
            assert onboard.result["latency_ms"]["count"] > 0
        with px4.onboard("", "--arm") as onboard:
            assert onboard.finish() == 2


def test_depth_and_colour_of_two_cameras_reach_the_pilot_as_they_were_measured(tmp_path, bag):
    cameras = f"camera = [{{ aligned = 0, source = '{bag}' }}, {{ source = '{bag}', yaw = 180 }}]"
    with StandIn(tmp_path) as px4:
        px4.camera = bag
        with px4.onboard(cameras, "--shadow") as onboard:
            path = tmp_path / "flights/flight-0001.mcap"
            wait_until(lambda: path.exists() and kinds(path) == {(0, False), (0, True), (1, False)})
            onboard.process.terminate()
            onboard.finish()
    depth, colour = (
        next(frame for frame in frames_in(path) if kind_of(frame) == (0, is_colour))
        for is_colour in (False, True)
    )
    assert depth["focal"][0] == pytest.approx(390.431, rel=1e-5)
    assert colour["focal"][0] > 500
    # A D435's colour lens is 15 mm to the left of the left imager, which gives the depth.
    assert depth["position_in_body"][1] - colour["position_in_body"][1] == pytest.approx(
        -0.015, abs=0.001
    )


def frames_in(path):
    messages = NonSeekingReader(io.BytesIO(path.read_bytes())).iter_messages(["/pilot/frame"])
    with contextlib.suppress(McapError):
        yield from (json.loads(message.data) for _, _, message in messages)


def kind_of(frame):
    return frame["camera"], frame["is_colour_only"]


def kinds(path):
    return {kind_of(frame) for frame in frames_in(path)}

"""`jink track` on a RealSense recording, and on bags of a real Kinect's frames."""

import os
from pathlib import Path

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

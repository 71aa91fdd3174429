"""`jink track` on bags that `rosbags` and `mcap` wrote from a simulated flight."""

import shutil
import sqlite3
from pathlib import Path

import cv2
import numpy as np
import pytest
from bag_writer import OPTICAL, Layout, Messages, body_of, convert, rotated, rows, write
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from tracking import NAMES, VARIANTS, assert_same, track, units_for

QUICK = "--detector=colour"


@pytest.fixture(scope="module")
def flight(jink_in, tmp_path_factory):
    """A folder of frames, and what is tracked in it."""
    folder = tmp_path_factory.mktemp("flight")
    jink = jink_in(folder)
    done = jink("run", Path(__file__).with_name("flight.toml"), "--frames=frames")
    assert done.returncode == 0, done.stderr
    lines, _ = track(jink, "frames", QUICK)
    assert {one["is_ball"] for line in lines for one in line["tracks"]} == {True, False}
    return folder / "frames", lines


def refusal(jink, *arguments):
    done = jink("track", *arguments, "--no-picture")
    assert done.returncode == 2, done.stderr
    return done.stderr


def kinds_tracked(lines):
    return {one["is_ball"] for line in lines for one in line["tracks"]}


@pytest.mark.parametrize(("container", "layout"), VARIANTS, ids=NAMES)
def test_a_bag_gives_the_same_tracks_as_its_folder(jink, tmp_path, flight, container, layout):
    bag = convert(flight[0], tmp_path / "bag", container, layout)
    lines, said = track(jink, bag, QUICK, *units_for(layout))
    assert_same(lines, flight[1])
    assert "warning" not in said


@pytest.mark.parametrize("compression", [CompressionType.LZ4, CompressionType.NONE])
def test_ros_1_messages_are_read_from_mcap(jink, tmp_path, flight, compression):
    make = Messages(is_ros1=True)
    with (tmp_path / "a.mcap").open("wb") as file:
        writer = McapWriter(
            file, compression=compression, use_chunking=compression == CompressionType.LZ4
        )
        writer.start("ros1")
        channels = {}
        for topic, time, message in Layout().entries(flight[0], make):
            if topic not in channels:
                schema = writer.register_schema(
                    message.__msgtype__.replace("/msg", ""), "ros1msg", b""
                )
                channels[topic] = writer.register_channel(topic, "ros1", schema)
            data = bytes(make.store.serialize_ros1(message, message.__msgtype__))
            writer.add_message(channels[topic], time, data, time)
        writer.finish()
    assert_same(track(jink, "a.mcap", QUICK)[0], flight[1])


@pytest.mark.parametrize(
    "layout",
    [
        Layout("inverse"),
        Layout("cloud", has_camera_info=False),
        Layout("unorganised", has_camera_info=False),
    ],
    ids=lambda layout: layout.depth,
)
def test_depth_that_is_not_exact_gives_nearly_the_same(jink, tmp_path, flight, layout):
    lines, _ = track(jink, convert(flight[0], tmp_path / "bag", "mcap", layout), QUICK)
    for ours, theirs in zip(lines, flight[1], strict=True):
        assert ours["depth"] == pytest.approx(theirs["depth"], rel=0.01)
    last = [
        [one["position"] for one in own[-1]["tracks"] if not one["is_ball"]]
        for own in (lines, flight[1])
    ]
    np.testing.assert_allclose(*last, atol=0.05)


def test_a_bag_in_many_files_is_one_recording(jink, tmp_path, flight):
    make = Messages(is_ros1=False)
    entries = Layout().entries(flight[0], make)
    (tmp_path / "bag").mkdir()
    for part, places in enumerate(np.array_split(np.arange(len(entries)), 11)):
        own = write(tmp_path / f"part{part}", "sqlite", make, [entries[at] for at in places])
        next(own.glob("*.db3")).rename(tmp_path / f"bag/bag_{part}.db3")
    assert_same(track(jink, "bag", QUICK)[0], flight[1])


@pytest.mark.parametrize(
    "container", ["ros1", "ros1 lz4", "mcap", "mcap storage", "mcap file", "sqlite"]
)
def test_a_bag_that_is_cut_short_opens_as_far_as_it_can(jink, tmp_path, flight, container):
    bag = convert(flight[0], tmp_path / "bag", container, Layout())
    file = bag if bag.is_file() else next(bag.glob("bag*"))
    whole = file.read_bytes()
    file.write_bytes(whole[: int(0.7 * len(whole))])
    lines, said = track(jink, bag, QUICK)
    assert f"{file.name}: the bag is cut short" in said
    assert 0.55 < len(lines) / len(flight[1]) < 0.8
    assert [line["depth"] for line in lines[:-1]] == [
        line["depth"] for line in flight[1][: len(lines) - 1]
    ]


def test_a_damaged_chunk_is_skipped_and_named(jink, tmp_path, flight):
    bag = convert(flight[0], tmp_path / "a.bag", "ros1 bz2", Layout())
    data = bytearray(bag.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 50] = bytes(50)
    bag.write_bytes(data)
    lines, said = track(jink, bag, QUICK)
    assert "a.bag: a damaged part at byte" in said
    assert len(flight[1]) - 8 < len(lines) < len(flight[1])


def test_messages_that_were_deleted_from_a_database_stay_deleted(jink, tmp_path, flight):
    bag = convert(flight[0], tmp_path / "bag", "sqlite", Layout())
    with sqlite3.connect(bag / "bag.db3") as database:
        database.execute("PRAGMA secure_delete = OFF")
        database.execute("DELETE FROM messages WHERE timestamp > 600000000")
    lines, _ = track(jink, bag / "metadata.yaml", QUICK)
    assert len(lines) == sum(line["time"] <= 0.6 for line in flight[1])


def test_several_choices_are_listed_and_one_can_be_named(jink, tmp_path, flight):
    make = Messages(is_ros1=False)
    entries = Layout().entries(flight[0], make) + Layout("cloud", "none", "odometry").entries(
        flight[0], make
    )
    entries += [
        ("/goal_pose", time, message) for topic, time, message in entries if topic == "/pose"
    ]
    write(tmp_path / "bag", "mcap", make, entries)
    choices = "--depth:\n  /camera/depth/image_rect_raw\n  /camera/depth/points\n"
    assert f"bag: there are several choices of depth; name one with {choices}" in refusal(
        jink, "bag"
    )
    depth = "--depth=camera/depth/points"
    assert refusal(jink, "bag", depth).endswith("--pose:\n  /odom\n  /pose\n  none\n")
    assert "there is no pose on /nothing; the choices are" in refusal(
        jink, "bag", depth, "--pose=/nothing"
    )
    for pose in ["--pose=/odom"], ["--pose=tf"], ["--pose=/pose", "--pose-of=camera"]:
        assert_same(track(jink, "bag", QUICK, depth, *pose)[0], flight[1])
    assert (
        "/pose is taken to be the pose of `base_link`"
        in track(jink, "bag", QUICK, depth, "--pose=/pose")[1]
    )


def test_what_a_bag_lacks_is_named(jink, tmp_path, flight):
    make = Messages(is_ros1=True)
    entries = Layout(has_camera_info=False).entries(flight[0], make)
    write(tmp_path / "a.bag", "ros1", make, entries)
    assert "a.bag: /camera/depth/image_rect_raw: no CameraInfo goes with" in refusal(jink, "a.bag")
    (fx, _, cx), (_, fy, cy), _ = np.loadtxt(flight[0] / "camera-intrinsics.txt")
    assert_same(track(jink, "a.bag", QUICK, f"--intrinsics={fx},{fy},{cx},{cy}")[0], flight[1])

    write(tmp_path / "b.bag", "ros1", make, [entry for entry in entries if entry[0] == "/pose"])
    assert refusal(jink, "b.bag").endswith("its topics are:\n  /pose (geometry_msgs/PoseStamped)\n")
    (tmp_path / "clip.mp4").write_bytes(b"\0\0\0\x20ftypisom")
    assert "clip.mp4: this is a video" in refusal(jink, "clip.mp4")
    sqlite3.connect(tmp_path / "c.db3").execute("CREATE TABLE cats (name)")
    assert "c.db3: this SQLite database is not a ROS 2 bag" in refusal(jink, "c.db3")


def poses(folder):
    return [(time, np.array(numbers, float)) for time, numbers in rows(folder / "groundtruth.txt")]


def test_a_body_that_tf_does_not_place_the_camera_on_is_asked_about(jink, tmp_path, flight):
    make = Messages(is_ros1=False)
    entries = Layout(pose="none").entries(flight[0], make)
    for time, camera in poses(flight[0]):
        body = np.concatenate([camera[:3], body_of(camera)[3:]])
        entries.append(("/odom", time, make.odometry(make.header(time, "odom"), "base_link", body)))
    write(tmp_path / "bag", "mcap", make, entries)
    assert "add --pose-of body" in track(jink, "bag", QUICK)[1]
    assert_same(track(jink, "bag", QUICK, "--pose-of=body")[0], flight[1])


def test_poses_on_another_clock_are_matched_by_when_they_were_recorded(jink, tmp_path, flight):
    make = Messages(is_ros1=False)
    entries = Layout().entries(flight[0], make)
    for topic, _, message in entries:
        message.header.stamp.sec += 500 * (topic == "/pose")
    lines, said = track(jink, write(tmp_path / "bag", "mcap", make, entries), QUICK)
    assert "matched by when they were recorded" in said
    assert_same(lines, flight[1])


def test_colour_with_a_lens_of_its_own_still_finds_the_ball(jink, tmp_path, flight):
    make, matrix = Messages(is_ros1=False), np.loadtxt(flight[0] / "camera-intrinsics.txt")
    entries = Layout(colour="none").entries(flight[0], make)
    # This camera is upside down and has twice the pixels, as its tf and its CameraInfo say.
    entries.append(
        (
            "/tf_static",
            0,
            make.tf(make.header(0, OPTICAL), "rgb", np.array([0, 0, 0, 0, 0, 1.0, 0])),
        )
    )
    matrix[:2] = 2 * matrix[:2] + [0, 0, 0.5]
    for time, (name,) in rows(flight[0] / "rgb.txt"):
        pixels = cv2.imread(str(flight[0] / name))[::-1, ::-1].repeat(2, 0).repeat(2, 1)
        entries.append(("/rgb/image", time, make.image(make.header(time, "rgb"), "bgr8", pixels)))
        entries.append(
            (
                "/rgb/camera_info",
                time,
                make.camera_info(make.header(time, "rgb"), matrix, pixels.shape),
            )
        )
    lines, said = track(jink, write(tmp_path / "bag", "mcap", make, entries), QUICK)
    assert "warning" not in said
    assert kinds_tracked(lines) == {True, False}


@pytest.mark.parametrize("is_registered", [False, True])
def test_a_lidar_tracks_a_walker_behind_it(jink, tmp_path, is_registered):
    """The lidar turns as it moves through a room, and a person walks behind it."""
    make, entries, random = Messages(is_ros1=False), [], np.random.default_rng(1)
    for step in range(30):
        time, walker = 10**9 + step * 10**8, np.array([-3, -2 + 0.12 * step])
        pose = np.array([0.02 * step, 0, 1.2, 0, 0, np.sin(0.01 * step), np.cos(0.01 * step)])
        around, up = random.uniform([-np.pi, -0.4], [np.pi, 0.6], (20000, 2)).T
        local = np.stack([np.cos(around) * np.cos(up), np.sin(around) * np.cos(up), np.sin(up)], 1)
        rays = rotated(pose[3:], local)
        reach = ((np.where(rays > 0, [7, 6, 3], [-7, -6, 0]) - pose[:3]) / rays).min(1)
        flat, offset = (rays[:, :2] ** 2).sum(1), walker - pose[:2]
        nearest = rays[:, :2] @ offset / flat
        inside = nearest**2 - (offset @ offset - 0.25**2) / flat
        hit = nearest - np.sqrt(inside.clip(0))
        reach = np.where(
            (inside > 0) & (hit > 0) & (1.2 + hit * rays[:, 2] < 1.8), np.minimum(hit, reach), reach
        )
        points = np.zeros((1, len(rays)), [("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("t", "<u4")])
        places = rays * reach[:, None] + pose[:3] if is_registered else local * reach[:, None]
        points["x"], points["y"], points["z"] = places.T
        entries.append(
            (
                "/cloud",
                time,
                make.cloud(make.header(time, "odom" if is_registered else "lidar"), points),
            )
        )
        entries.append(("/Odometry", time, make.odometry(make.header(time, "odom"), "lidar", pose)))
    done = jink("track", write(tmp_path / "bag", "mcap", make, entries))
    assert cv2.imread(str(tmp_path / "bag-track.png")).shape[0] > 400, done.stderr
    (found,) = track(jink, "bag")[0][-1]["tracks"]
    np.testing.assert_allclose(found["position"][:2], walker, atol=0.25)
    np.testing.assert_allclose(found["velocity"], [0, 1.2, 0], atol=0.3)


def test_plain_folders_of_images_need_no_lists(jink, tmp_path, flight):
    folder = shutil.copytree(flight[0], tmp_path / "plain")
    for name in "rgb.txt", "depth.txt":
        (folder / name).unlink()
    lines, said = track(jink, folder, QUICK)
    assert "--depth-units 5000 is assumed" in said
    assert_same(lines, flight[1])

    (folder / "rgb").rename(folder / "Color")
    (folder / "groundtruth.txt").unlink()
    for kind in "Color", "depth":
        for number, path in enumerate(sorted((folder / kind).iterdir())):
            path.rename(path.with_name(f"{kind}_{number}.png"))
    lines, said = track(jink, folder, QUICK, "--depth-units=5000", "--rate=20")
    assert [line["time"] for line in lines] == [number / 20 for number in range(len(flight[1]))]
    assert [line["depth"] for line in lines] == [line["depth"] for line in flight[1]]
    assert any(line["boxes"] for line in lines) == any(line["boxes"] for line in flight[1])


def test_a_record_of_a_bag_holds_the_recorded_path(jink, tmp_path, flight):
    bag = convert(flight[0], tmp_path / "a.bag", "ros1", Layout())
    assert "a.bag" in refusal(jink, bag, "--record", bag)
    track(jink, bag, QUICK, "--record=seen.mcap")
    assert jink("export", "seen.mcap", "--trace=t.csv").returncode == 0
    trace = np.genfromtxt(tmp_path / "t.csv", delimiter=",", names=True, dtype=None)
    last = trace[trace["body"] == "vehicle"][-1]
    np.testing.assert_allclose(
        [last[axis] for axis in "xyz"], poses(flight[0])[-1][1][:3], atol=0.25
    )
    assert "one of Jink's own records" in refusal(jink, "seen.mcap")

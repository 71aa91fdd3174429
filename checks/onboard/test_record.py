"""The record as PyPI's `mcap` reads it, and the datagrams for the ground."""

import json
import resource
import socket
import time
import zlib
from collections import defaultdict

import jsonschema
import numpy as np
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from programs import bind
from stand_ins import StandIn

TARGET = "SET_POSITION_TARGET_LOCAL_NED"
GOTO = "task.goal = [6, 0, 2]\npilot.detector = 'colour'\npilot.gaze = 'head'\nservo.actuator = 1\n"


def closed(schema):
    """The same schema, with no field allowed that it does not name."""
    if "properties" in schema:
        properties = {key: closed(field) for key, field in schema["properties"].items()}
        return {**schema, "properties": properties, "additionalProperties": False}
    return {**schema, "items": closed(schema["items"])} if "items" in schema else schema


def read(path):
    """Each topic's log times and messages, decoded by their own schemas."""
    topics, validators = defaultdict(list), {}
    with path.open("rb") as file:
        for schema, channel, message in make_reader(file, validate_crcs=True).iter_messages():
            if channel.message_encoding == "json":
                value = json.loads(message.data)
                if schema.id not in validators:
                    validators[schema.id] = jsonschema.Draft202012Validator(
                        closed(json.loads(schema.data))
                    )
                if len(topics[channel.topic]) % 10 == 0:
                    validators[schema.id].validate(value)
            else:
                value = DecoderFactory().decoder_for(channel.message_encoding, schema)(message.data)
            topics[channel.topic].append((message, value))
    return topics


def test_the_record_holds_every_input_and_what_came_of_it(tmp_path, jink):
    with StandIn(tmp_path, has_ball=True) as px4, px4.onboard(GOTO, "--images") as onboard:
        px4.engage(onboard)
        px4.next(TARGET, 200)
        onboard.process.terminate()
        assert (onboard.finish(), onboard.result["lost_entries"]) == (0, 0)
    path = tmp_path / "flights/flight-0001.mcap"
    topics = read(path)
    inputs = {f"/pilot/{name}" for name in ["start", "goal", "odometry", "head", "frame", "step"]}
    assert set(topics) - {"/map", "/scene/map", "/scene/tracks"} == inputs | {
        "/tf",
        "/tf_static",
        "/scene/vehicle",
        "/scene/plan",
        "/camera/calibration",
        "/camera/depth",
        "/camera/colour",
        "/snapshot",
        "/workings",
        "/pose",
        "/command",
        "/status",
        "/log",
        "/setup",
        "/camera/thumbnail",
    }
    ordered = sorted(
        (message.log_time, message.sequence) for topic in inputs for message, _ in topics[topic]
    )
    assert [number for _, number in ordered] == list(range(1, len(ordered) + 1))

    replayed = json.loads(jink("replay", path, "--json").stdout)
    assert (replayed["is_identical"], replayed["cycles"]) == (True, len(topics["/pilot/step"]))

    depth, colour = (topics[f"/camera/{name}"][-1][1] for name in ("depth", "colour"))
    assert (depth.encoding, depth.width, depth.height, depth.step, colour.encoding) == (
        "16UC1",
        160,
        120,
        320,
        "rgb8",
    )
    assert (depth.data, colour.data) == tuple(image.tobytes() for image in px4.images())
    assert len(topics["/camera/depth"]) == len(topics["/pilot/frame"])
    assert np.allclose(topics["/snapshot"][-1][1]["position"], [0, 0, 2.1])
    assert any(snapshot.get("sight", {}).get("boxes") for _, snapshot in topics["/snapshot"])
    assert "flying the task" in [line["message"] for _, line in topics["/log"]]
    with path.open("rb") as file:
        reader = make_reader(file)
        about = next(reader.iter_metadata()).metadata
        assert reader.get_summary().statistics.message_count > 1000
    assert (about["format"], about["configuration"]) == ("1", (tmp_path / "jink.toml").read_text())


def test_after_sigkill_the_record_opens_and_lacks_at_most_its_last_second(tmp_path):
    with StandIn(tmp_path) as px4, px4.onboard(GOTO, "--record", "killed.mcap") as onboard:
        px4.engage(onboard)
        px4.next(TARGET, 130)
        onboard.process.kill()
        onboard.finish()
        time.sleep(0.1)
    kept = [message.log_time / 1e9 for message, _ in read(tmp_path / "killed.mcap")["/command"]]
    sent = [target.time_boot_ms / 1e3 for target in px4.of(TARGET)]
    assert (sent[-1] - sent[0]) - (kept[-1] - kept[0]) <= 1

    with StandIn(tmp_path) as px4, px4.onboard(GOTO, "--record", "killed.mcap") as onboard:
        assert onboard.finish() == 2
    assert len(read(tmp_path / "killed.mcap")["/command"]) == len(kept)


def test_a_full_disk_and_a_dead_ground_link_leave_the_flight_and_the_record_so_far_whole(tmp_path):
    path = tmp_path / "full.mcap"
    with (
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ground,
        StandIn(tmp_path) as px4,
        px4.onboard(GOTO, "--record", path, "--ground", bind(ground)) as onboard,
    ):
        px4.engage(onboard)
        px4.next(TARGET, 100)
        ground.close()
        limit = path.stat().st_size + 20_000
        resource.prlimit(onboard.process.pid, resource.RLIMIT_FSIZE, (limit, limit))
        onboard.wait_for("the record ends here")
        px4.next(TARGET, 200)
        assert not [event for event in onboard.events if event.startswith(("holding", "no longer"))]
        onboard.process.terminate()
        assert (onboard.finish(), onboard.result["lost_entries"] > 200) == (0, True)
    assert len(read(path)["/command"]) > 10


def test_each_datagram_for_the_ground_stands_alone(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ground, StandIn(tmp_path) as px4:
        ground.settimeout(60)
        with px4.onboard(
            f"name = 'quad'\n{GOTO}", "--no-record", "--ground", bind(ground)
        ) as onboard:
            px4.engage(onboard)
            datagrams = [ground.recv(65536)]
            while b'"phase":"flying"' not in zlib.decompress(datagrams[-1][5:]):
                datagrams.append(ground.recv(65536))
            datagrams += [ground.recv(65536) for _ in range(200)]
    assert all(datagram[:5] == b"JINK\x01" for datagram in datagrams)
    bodies = [json.loads(zlib.decompress(datagram[5:])) for datagram in datagrams]
    assert all(
        len(datagram) <= 1200 or "thumbnail" in body
        for datagram, body in zip(datagrams, bodies, strict=True)
    )
    assert len({(body["name"], body["flight"]) for body in bodies}) == 1
    kinds = {"setup", "log", "status", "snapshot", "workings", "thumbnail"}
    assert {key for body in bodies for key in body} - {"map"} == kinds | {
        "name",
        "flight",
        "sequence",
    }
    assert [body["status"]["phase"] for body in bodies if "status" in body][-1] == "flying"
    assert [body["snapshot"]["goal"] for body in bodies if "snapshot" in body][-1] == [6, 0, 2]
    assert not (tmp_path / "flights").exists()


def test_several_cameras_feed_one_pilot_and_replay(tmp_path, jink):
    with StandIn(tmp_path, has_ball=True) as px4, StandIn(tmp_path) as other:
        cameras = f"camera = [{{ source = 'sim' }}, {{ source = '{other.camera}', yaw = 180 }}]"
        with px4.onboard(cameras, "--images") as onboard:
            px4.engage(onboard)
            px4.next(TARGET, 100)
            onboard.process.terminate()
            assert onboard.finish() == 0
    path = tmp_path / "flights/flight-0001.mcap"
    topics = read(path)
    assert {frame["camera"] for _, frame in topics["/pilot/frame"]} == {0, 1}
    assert len(topics["/camera1/depth"]) > 5
    assert any(answer["boxes"] for _, answer in topics["/pilot/boxes"])
    assert len(topics["/setup"][-1][1]["other_cameras"]) == 1
    assert json.loads(jink("replay", path, "--json").stdout)["is_identical"]


def test_a_lidars_points_are_a_ros_point_cloud(tmp_path, jink):
    (tmp_path / "s.toml").write_text("format = 1\nduration = 0.25\npilot.sensing = 'lidar'")
    jink("run", tmp_path / "s.toml", "--record", tmp_path / "a.mcap")
    topics = read(tmp_path / "a.mcap")
    cloud = topics["/lidar/points"][0][1]
    assert [(field.name, field.offset) for field in cloud.fields] == [
        (name, 4 * place) for place, name in enumerate("xyzt")
    ]
    points = np.frombuffer(bytes(cloud.data), "<f4").reshape(cloud.width, 4)
    assert cloud.width > 1000
    assert np.allclose(points[:, 2], -1.55, atol=0.08)  # Stray balls lie on the ground.
    assert topics["/pilot/scan"][0][1]["rays"] == 20000

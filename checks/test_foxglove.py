"""A record as a viewer takes it: through Foxglove's MCAP reader, and by Foxglove's own schemas."""

import base64
import importlib
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from google.protobuf.json_format import ParseDict
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from scipy.spatial.transform import Rotation

# A wall has its face at x = 4, and another at y = 4. The goal to one side makes the head turn.
SCENARIO = """
format = 1
duration = 1.5
vehicle.heading = 20
task.goal = [2, -3, 1.5]
pilot = { sensing = "camera", gaze = "head" }
camera = [
    { width = 160, height = 120, disparity_noise = 0 },
    { width = 160, height = 120, disparity_noise = 0, yaw = 90, aligned = 0 },
]
lidar = {}
ball = [{ at = 0.3, position = [3.5, 0, 1.5], velocity = [-3, 1, 4] }]
obstacle = [
    { position = [4.5, 0, 10], size = [1, 60, 20] },
    { position = [0, 4.5, 10], size = [60, 1, 20] },
]
"""


@pytest.fixture
def record(jink, tmp_path):
    """Each topic's messages, and its schema."""
    (tmp_path / "s.toml").write_text(SCENARIO)
    done = jink("run", "s.toml", "--record", "a.mcap")
    assert done.returncode == 0, done.stderr
    topics, schemas = defaultdict(list), {}
    with (tmp_path / "a.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file, validate_crcs=True).iter_messages():
            decoder = DecoderFactory().decoder_for(channel.message_encoding, schema) or json.loads
            topics[channel.topic].append(decoder(message.data))
            schemas[channel.topic] = schema
    return topics, schemas


def as_protobuf(value, descriptor):
    """Checks that every field is there. Protobuf's JSON spells a time otherwise, as text."""
    if descriptor.full_name.startswith("google"):
        assert set(value) == {"sec", "nsec"}
        return "0s" if descriptor.name == "Duration" else "1970-01-01T00:00:00Z"
    assert set(value) == set(descriptor.fields_by_name)
    converted = dict(value)
    for field in descriptor.fields:
        own, kind = value[field.name], field.message_type
        if kind and isinstance(own, list):
            converted[field.name] = [as_protobuf(item, kind) for item in own]
        elif kind:
            converted[field.name] = as_protobuf(own, kind)
    return converted


def has_list_of_lists(schema):
    """Lichtblick refuses a topic that declares one."""
    if "items" in schema:
        return "items" in schema["items"] or has_list_of_lists(schema["items"])
    return any(map(has_list_of_lists, schema.get("properties", {}).values()))


def check_schemas(topics, schemas):
    described = [
        json.loads(each.data) for each in schemas.values() if each.encoding == "jsonschema"
    ]
    assert not any(map(has_list_of_lists, described))
    names = {topic: schema.name.split(".") for topic, schema in schemas.items()}
    standard = {topic: name[1] for topic, name in names.items() if name[0] == "foxglove"}
    kinds = {"FrameTransforms", "CameraCalibration", "SceneUpdate", "PointCloud"}
    assert kinds <= set(standard.values())
    for topic, name in standard.items():
        kind = getattr(importlib.import_module(f"foxglove_schemas_protobuf.{name}_pb2"), name)
        for message in topics[topic]:
            ParseDict(as_protobuf(message, kind.DESCRIPTOR), kind())


def seconds(stamp):
    return stamp["sec"] + stamp["nsec"] / 1e9


def xyz(vector):
    return np.array([vector[axis] for axis in "xyz"])


def to_world(topics, points, frame, time):
    """Through the transforms that are nearest in time."""
    links = [link for each in topics["/tf"] + topics["/tf_static"] for link in each["transforms"]]
    while frame != "world":
        own = (link for link in links if link["child_frame_id"] == frame)
        link = min(own, key=lambda link: abs(seconds(link["timestamp"]) - time))
        turn = Rotation.from_quat([link["rotation"][part] for part in "xyzw"])
        points, frame = turn.apply(points) + xyz(link["translation"]), link["parent_frame_id"]
    return points


def share_on_surfaces(points):
    return np.mean(np.abs(points - [4, 4, 0]).min(axis=1) < 0.25)


def check_sensors(topics):
    """Each sensor's points, placed as a viewer would place them, lie on the walls or the ground."""

    def placed(message, points):
        stamp = message.header.stamp
        return to_world(topics, points, message.header.frame_id, stamp.sec + stamp.nanosec / 1e9)

    assert max(abs(snapshot["head"]) for snapshot in topics["/snapshot"]) > 0.5
    for camera in ["/camera", "/camera1"]:
        image, lens = topics[f"{camera}/depth"][-5], topics[f"{camera}/calibration"][-1]
        assert (lens["frame_id"], lens["width"]) == (image.header.frame_id, image.width)
        depth = np.frombuffer(image.data, "<u2").reshape(image.height, image.width) / 1e3
        rows, columns = np.nonzero((depth > 0) & (depth < 5))
        rays = (
            np.c_[columns, rows, np.ones(len(rows))]
            @ np.linalg.inv(np.reshape(lens["K"], (3, 3))).T
        )
        assert share_on_surfaces(placed(image, rays * depth[rows, columns, None])) > 0.9
    colour = topics["/camera1/colour"][-1].header.frame_id
    assert colour == topics["/camera1/colour_calibration"][-1]["frame_id"] == "colour1"
    scan = topics["/lidar/points"][-1]
    returns = np.frombuffer(bytes(scan.data), "<f4").reshape(-1, 4)[:, :3].astype(float)
    assert share_on_surfaces(placed(scan, returns[np.linalg.norm(returns, axis=1) < 6])) > 0.9


def check_scene(topics):
    cloud = topics["/scene/map"][-1]
    points = np.frombuffer(base64.b64decode(cloud["data"]), "<f4").reshape(-1, 3)
    assert len(points) > 500 and share_on_surfaces(points + xyz(cloud["pose"]["position"])) > 0.9

    def snapshot_of(entity):
        time = seconds(entity["timestamp"])
        return min(topics["/snapshot"], key=lambda snapshot: abs(snapshot["time"] - time))

    plan = topics["/scene/plan"][-1]["entities"][0]
    end = xyz(plan["lines"][0]["pose"]["position"]) + xyz(plan["lines"][0]["points"][-1])
    assert np.allclose(end, snapshot_of(plan)["plan"][-1], atol=1e-3)
    entities = (update["entities"][0] for update in topics["/scene/tracks"])
    tracks = next(entity for entity in entities if entity["spheres"])
    believed = [track["position"] for track in snapshot_of(tracks)["tracks"]]
    assert list(xyz(tracks["spheres"][0]["pose"]["position"])) in believed


def check_layout(topics):
    layout = Path(__file__).parents[1] / "docs/foxglove-layout.json"
    panels = json.loads(layout.read_text())["configById"]
    shown = set(panels["3D!scene"]["topics"])
    assert shown - set(topics) == {"/camera2/calibration", "/camera3/calibration"}
    assert {topic for topic in topics if topic.startswith("/scene/")} <= shown


def test_a_viewer_can_place_and_draw_all_of_a_record(record):
    topics, schemas = record
    check_schemas(topics, schemas)
    check_sensors(topics)
    check_scene(topics)
    check_layout(topics)

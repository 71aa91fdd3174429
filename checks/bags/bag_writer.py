"""Writes a TUM-style folder as a ROS bag, with PyPI's `rosbags`, in any container and encoding.

    python checks/bags/bag_writer.py FOLDER BAG --gigabytes 5

writes the folder over and over until the bag has that size.
"""

import argparse
import dataclasses
import struct
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

OPTICAL = "camera_color_optical_frame"
#: The TUM benchmark's units of depth in each metre.
UNITS = 5000
#: Where the camera is on `base_link`, as x, y, z and a quaternion. It looks forward.
MOUNTING = np.array([0.1, 0.02, -0.03, -0.5, 0.5, -0.5, 0.5])

Array = NDArray[Any]
#: A topic, a time in nanoseconds and a message.
Entry = tuple[str, int, Any]


class Messages:
    """Builds the standard messages of ROS 1 or of ROS 2."""

    def __init__(self, is_ros1: bool) -> None:
        self.is_ros1 = is_ros1
        self.store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
        if is_ros1:
            definition = "geometry_msgs/TransformStamped[] transforms"
            self.store.register(get_types_from_msg(definition, "tf2_msgs/msg/TFMessage"))

    def new(self, kind: str, *fields: Any) -> Any:
        return self.store.types[kind.replace("/", "/msg/")](*fields)

    def header(self, time: int, frame: str) -> Any:
        stamp = self.new("builtin_interfaces/Time", *divmod(time, 10**9))
        return self.new("std_msgs/Header", *[0] * self.is_ros1, stamp, frame)

    def image(self, header: Any, encoding: str, pixels: Array) -> Any:
        data = np.frombuffer(pixels.tobytes(), np.uint8)
        height, width = pixels.shape[:2]
        is_big = int(pixels.dtype.byteorder == ">")
        fields = height, width, encoding, is_big, len(data) // height, data
        return self.new("sensor_msgs/Image", header, *fields)

    def compressed(self, header: Any, form: str, data: bytes) -> Any:
        return self.new("sensor_msgs/CompressedImage", header, form, np.frombuffer(data, np.uint8))

    def camera_info(self, header: Any, matrix: Array, shape: tuple[int, ...]) -> Any:
        projection = np.hstack([matrix, np.zeros((3, 1))]).ravel()
        region = self.new("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
        fields = "plumb_bob", np.zeros(5), matrix.ravel(), np.eye(3).ravel(), projection
        return self.new("sensor_msgs/CameraInfo", header, *shape[:2], *fields, 0, 0, region)

    def cloud(self, header: Any, points: Array) -> Any:
        """`points` is a structured array of rows."""
        kinds = {"<u4": 6, "<f4": 7, "<f8": 8}
        fields = [
            self.new("sensor_msgs/PointField", name, field[1], kinds[field[0].str], 1)
            for name, field in (points.dtype.fields or {}).items()
        ]
        steps = points.itemsize, points.itemsize * points.shape[1]
        data = np.frombuffer(points.tobytes(), np.uint8)
        rest = fields, False, *steps, data, False
        return self.new("sensor_msgs/PointCloud2", header, *points.shape, *rest)

    def place(self, kind: str, vector: str, pose: Array) -> Any:
        turn = self.new("geometry_msgs/Quaternion", *pose[3:])
        return self.new(kind, self.new(vector, *pose[:3]), turn)

    def pose(self, pose: Array) -> Any:
        return self.place("geometry_msgs/Pose", "geometry_msgs/Point", pose)

    def odometry(self, header: Any, child: str, pose: Array) -> Any:
        zero = self.new("geometry_msgs/Vector3", 0.0, 0.0, 0.0)
        twist = self.new("geometry_msgs/Twist", zero, zero)
        return self.new(
            "nav_msgs/Odometry",
            header,
            child,
            self.new("geometry_msgs/PoseWithCovariance", self.pose(pose), np.zeros(36)),
            self.new("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
        )

    def tf(self, header: Any, child: str, pose: Array) -> Any:
        transform = self.place("geometry_msgs/Transform", "geometry_msgs/Vector3", pose)
        stamped = self.new("geometry_msgs/TransformStamped", header, child, transform)
        return self.new("tf2_msgs/TFMessage", [stamped])


def product(a: Array, b: Array) -> Array:
    """Of two quaternions, as x, y, z and w."""
    vector = a[3] * b[:3] + b[3] * a[:3] + np.cross(a[:3], b[:3])
    return np.append(vector, a[3] * b[3] - a[:3] @ b[:3])


def rotated(turn: Array, vectors: Array) -> Array:
    twice = 2 * np.cross(turn[:3], vectors)
    return np.asarray(vectors + turn[3] * twice + np.cross(turn[:3], twice))


def body_of(camera: Array) -> Array:
    turn = product(camera[3:] / np.linalg.norm(camera[3:]), MOUNTING[3:] * [-1, -1, -1, 1])
    return np.concatenate([camera[:3] - rotated(turn, MOUNTING[:3]), turn])


def rvl(pixels: Array) -> bytes:
    """Wilson's run-length code, with the image's size before it."""
    flat = pixels.ravel().astype(np.int64)
    changes = np.diff(flat[flat > 0], prepend=0)
    zigzag = iter(((changes << 1) ^ (changes >> 63)).tolist())
    edges = np.flatnonzero(np.diff(flat > 0, prepend=False, append=False))
    runs = np.diff(edges, prepend=0, append=[len(flat)] * 2)[: len(edges) + 2 * int(flat[-1] == 0)]
    digits = []
    for zeros, readings in runs.reshape(-1, 2).tolist():
        for number in [zeros, readings, *(next(zigzag) for _ in range(readings))]:
            while number > 7:
                digits.append(number & 7 | 8)
                number >>= 3
            digits.append(number)
    nibbles = np.array(digits + [0] * (-len(digits) % 8), np.uint32).reshape(-1, 8)
    words = (nibbles << np.arange(28, -1, -4, dtype=np.uint32)).sum(axis=1).astype("<u4")
    return struct.pack("<II", *pixels.shape[::-1]) + bytes(words.tobytes())


def png(pixels: Array) -> bytes:
    return bytes(cv2.imencode(".png", pixels)[1].tobytes())


def rows(path: Path) -> list[tuple[int, list[str]]]:
    """Each line's stamp in nanoseconds, and its other words."""
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    return [(int(Decimal(stamp) * 10**9), rest) for stamp, *rest in lines]


@dataclasses.dataclass
class Layout:
    """How a folder's contents are put into messages."""

    #: 16UC1 (in the folder's units), big-endian, 32FC1, png, rvl, inverse, cloud or unorganised.
    depth: str = "32FC1"
    #: rgb8, bgra8, compressed or none.
    colour: str = "rgb8"
    #: camera (as PoseStamped), odometry (of base_link), tf or none.
    pose: str = "camera"
    has_camera_info: bool = True

    def entries(self, folder: Path, make: Messages, shift: int = 0) -> list[Entry]:
        """All the messages, in order of time. `shift` is added to each stamp."""
        matrix = np.loadtxt(folder / "camera-intrinsics.txt")
        entries: list[Entry] = []
        for time, (name,) in rows(folder / "depth.txt"):
            pixels = np.asarray(cv2.imread(str(folder / name), cv2.IMREAD_UNCHANGED))
            header = make.header(time + shift, OPTICAL)
            entries.append(
                (self.depth_topic, time + shift, self.of_depth(make, header, pixels, matrix))
            )
            if self.has_camera_info:
                info = make.camera_info(header, matrix, pixels.shape)
                entries.append(("/camera/depth/camera_info", time + shift, info))
        for time, (name,) in rows(folder / "rgb.txt") if self.colour != "none" else []:
            colour = self.of_colour(make, make.header(time + shift, OPTICAL), folder / name)
            entries.append(("/camera/color/image_raw", time + shift, colour))
        for time, numbers in rows(folder / "groundtruth.txt"):
            entries.extend(self.of_pose(make, time + shift, np.array(numbers, float)))
        entries.sort(key=lambda entry: entry[1])
        if self.pose in ("odometry", "tf"):
            mounting = make.tf(make.header(0, "base_link"), OPTICAL, MOUNTING)
            entries.insert(0, ("/tf_static", entries[0][1], mounting))
        return entries

    @property
    def depth_topic(self) -> str:
        is_cloud = self.depth in ("cloud", "unorganised")
        return "/camera/depth/" + ("points" if is_cloud else "image_rect_raw")

    def of_depth(self, make: Messages, header: Any, pixels: Array, matrix: Array) -> Any:
        metres = np.where(pixels > 0, pixels / UNITS, np.nan).astype(np.float32)
        match self.depth:
            case "16UC1" | "big-endian":
                return make.image(
                    header, "16UC1", pixels.astype("<u2" if self.depth == "16UC1" else ">u2")
                )
            case "32FC1":
                return make.image(header, "32FC1", metres)
            case "png" | "rvl":
                code = png(pixels) if self.depth == "png" else rvl(pixels)
                return make.compressed(
                    header, f"16UC1; compressedDepth {self.depth}", bytes(12) + code
                )
            case "inverse":
                scale, offset = 10100.0, -504.0
                inverse = np.nan_to_num(scale / metres + offset).round().astype(np.uint16)
                data = struct.pack("<iff", 0, scale, offset) + png(inverse)
                return make.compressed(header, "32FC1; compressedDepth png", data)
        down, across = np.indices(pixels.shape)
        points = np.zeros(pixels.shape, [(name, "<f4") for name in ("x", "y", "z", "padding")])
        points["x"] = (across - matrix[0, 2]) / matrix[0, 0] * metres
        points["y"] = (down - matrix[1, 2]) / matrix[1, 1] * metres
        points["z"] = metres
        return make.cloud(header, points if self.depth == "cloud" else points[pixels > 0][None])

    def of_colour(self, make: Messages, header: Any, path: Path) -> Any:
        if self.colour == "compressed":
            form = "png" if path.suffix == ".png" else "jpeg"
            return make.compressed(header, f"rgb8; {form} compressed bgr8", path.read_bytes())
        conversion = {"rgb8": cv2.COLOR_BGR2RGB, "bgra8": cv2.COLOR_BGR2BGRA}[self.colour]
        pixels = cv2.cvtColor(np.asarray(cv2.imread(str(path))), conversion)
        return make.image(header, self.colour, pixels)

    def of_pose(self, make: Messages, time: int, camera: Array) -> Iterator[Entry]:
        header = make.header(time, "odom")
        if self.pose == "camera":
            yield "/pose", time, make.new("geometry_msgs/PoseStamped", header, make.pose(camera))
        if self.pose == "odometry":
            yield "/odom", time, make.odometry(header, "base_link", body_of(camera))
        if self.pose in ("odometry", "tf"):
            yield "/tf", time, make.tf(header, "base_link", body_of(camera))


def write(
    path: Path, container: str, make: Messages, entries: Iterator[Entry] | list[Entry]
) -> Path:
    """`container` is `ros1`, `mcap` or `sqlite`, perhaps followed by its compression: for ROS 1
    `bz2` or `lz4`, and for ROS 2 `storage`, `message` or `file`."""
    kind, _, compression = container.upper().partition(" ")
    writer: Any
    if kind == "ROS1":
        writer = rosbag1.Writer(path)
        if compression:
            writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin.MCAP if kind == "MCAP" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    serialise = make.store.serialize_ros1 if make.is_ros1 else make.store.serialize_cdr
    connections = {}
    with writer:
        for topic, time, message in entries:
            if topic not in connections:
                connections[topic] = writer.add_connection(
                    topic, message.__msgtype__, typestore=make.store
                )
            writer.write(connections[topic], time, serialise(message, message.__msgtype__))
    return path


def convert(folder: Path, path: Path, container: str, layout: Layout) -> Path:
    make = Messages(container.startswith("ros1"))
    return write(path, container, make, layout.entries(folder, make))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("bag", type=Path)
    parser.add_argument("--container", default="mcap")
    parser.add_argument("--depth", default=Layout.depth)
    parser.add_argument("--gigabytes", type=float, default=0)
    args = parser.parse_args()
    make, stamps = (
        Messages(args.container.startswith("ros1")),
        rows(args.folder / "groundtruth.txt"),
    )

    def repeated() -> Iterator[Entry]:
        size, shift = 0, 0
        while size <= args.gigabytes * 1e9:
            for entry in Layout(args.depth).entries(args.folder, make, shift):
                size += len(getattr(entry[2], "data", b""))
                yield entry
            shift += stamps[-1][0] - stamps[0][0] + 10**7

    write(args.bag, args.container, make, repeated())


if __name__ == "__main__":
    main()

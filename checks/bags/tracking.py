"""Runs `jink track`, and compares what it finds in two recordings."""

import json

import numpy as np
from bag_writer import Layout

#: Every container with every compression, and among them every encoding and every source of poses.
#: Each of these holds the folder's depth exactly.
VARIANTS = [
    ("ros1", Layout("32FC1", "compressed", "tf")),
    ("ros1 bz2", Layout("png", "compressed", "camera")),
    ("ros1 lz4", Layout("16UC1", "rgb8", "odometry")),
    ("mcap", Layout("cloud", "compressed", "odometry")),
    ("mcap storage", Layout("16UC1", "bgra8", "tf")),
    ("mcap message", Layout("unorganised", "compressed", "camera")),
    ("mcap file", Layout("big-endian", "compressed", "camera")),
    ("sqlite", Layout("32FC1", "rgb8", "odometry")),
    ("sqlite message", Layout("rvl", "compressed", "tf")),
    ("sqlite file", Layout("16UC1", "compressed", "camera")),
]
NAMES = [f"{container}, {layout.depth}, {layout.pose}" for container, layout in VARIANTS]


def track(jink, recording, *options):
    """Each frame's line, and the warnings and the summary."""
    done = jink("track", recording, "--json", "--no-picture", *options)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr


def units_for(layout):
    return [] if layout.depth in ("cloud", "unorganised") else ["--depth-units=5000"]


def assert_same(lines, expected, tolerance=1e-4):
    """The same tracks and clusters in every frame, to `tolerance` in metres."""
    assert [line["time"] for line in lines] == [line["time"] for line in expected]
    for ours, theirs in zip(lines, expected, strict=True):
        assert ours["depth"]["pixels"] == theirs["depth"]["pixels"]
        assert (ours["swerve"] is None) == (theirs["swerve"] is None)
        for kind, label in ("tracks", "id"), ("clusters", "track"):
            assert [one[label] for one in ours[kind]] == [one[label] for one in theirs[kind]]
            places = [[one["position"] for one in line[kind]] for line in (ours, theirs)]
            np.testing.assert_allclose(*places, atol=tolerance)

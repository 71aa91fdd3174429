"""Writes the tiny bags that the property tests and the fuzzer damage, to cli/tests/parsers/bags."""

import sqlite3
import tempfile
from pathlib import Path

import cv2
import numpy as np
from bag_writer import Layout, convert

SAMPLES = {
    "plain.bag": ("ros1", Layout("32FC1", "rgb8", "tf")),
    "bz2.bag": ("ros1 bz2", Layout("16UC1", "none", "camera")),
    "lz4.bag": ("ros1 lz4", Layout("png", "none", "camera")),
    "cloud.mcap": ("mcap", Layout("cloud", "compressed", "camera", has_camera_info=False)),
    "inverse.mcap": ("mcap", Layout("inverse", "bgra8", "odometry")),
    "zstd.mcap": ("mcap storage", Layout("unorganised", "none", "tf")),
    "rvl.db3": ("sqlite", Layout("rvl", "rgb8", "odometry")),
}


def write_frames(folder: Path) -> None:
    cv2.imwrite(str(folder / "d.png"), np.arange(0, 12000, 1000, dtype=np.uint16).reshape(3, 4))
    cv2.imwrite(str(folder / "c.png"), np.arange(36, dtype=np.uint8).reshape(3, 4, 3))
    (folder / "depth.txt").write_text("1.0 d.png\n1.1 d.png\n")
    (folder / "rgb.txt").write_text("1.0 c.png\n")
    (folder / "groundtruth.txt").write_text("1.0 0 0 1 0 0 0 1\n1.1 0.1 0 1 0 0 0 1\n")
    (folder / "camera-intrinsics.txt").write_text("4 0 1.5\n0 4 1\n0 0 1\n")


def main() -> None:
    out = Path(__file__).parents[2] / "cli/tests/parsers/bags"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_frames(folder)
        for name, (container, layout) in SAMPLES.items():
            bag = convert(folder, folder / name, container, layout)
            file = bag if bag.is_file() else next(bag.glob("*" + bag.suffix))
            if container == "sqlite":
                # Small pages make a small file in which rows still overflow.
                database = sqlite3.connect(file)
                database.executescript("DROP TABLE message_definitions; DROP TABLE metadata")
                database.executescript("PRAGMA page_size = 512; VACUUM")
                database.close()
            (out / name).write_bytes(file.read_bytes())


if __name__ == "__main__":
    main()

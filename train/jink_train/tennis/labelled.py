"""Images with their balls marked, and folders of them in YOLO's format."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Floats = NDArray[np.floating]
Bytes = NDArray[np.uint8]

IMAGE_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".png", ".webp"}
LONGEST_SIDE = 960
"""Larger photos are shrunk to this when read, since all are held in memory."""


@dataclass(frozen=True)
class Labelled:
    rgb: Bytes
    balls: Floats
    """A row for each: centre x, centre y, width and height, in pixels from the top left corner."""


NO_BALLS: Floats = np.zeros((0, 4), np.float32)


def read_photos(folder: Path) -> list[Bytes]:
    """Every image at any depth of `folder`, without labels."""
    return [_read_image(path) for path in _image_paths(folder)]


def _image_paths(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in IMAGE_SUFFIXES and not path.name.startswith(".")
    )
    if not paths:
        raise InputError(f"{folder}: there are no images in this folder")
    return paths


def read_folder(folder: Path, ball_class: int = 0) -> list[Labelled]:
    """Every image at any depth of `folder`. One with no label file is taken to show no ball."""
    pictures = [_read(path, ball_class) for path in _image_paths(folder)]
    if not any(len(picture.balls) for picture in pictures):
        raise InputError(
            f"{folder}: no image has a label of class {ball_class}; expected a .txt for each, "
            "beside it or under `labels` in place of `images`, and --class names another class"
        )
    return pictures


def _read_image(path: Path) -> Bytes:
    data = np.fromfile(path, np.uint8)
    # This applies the EXIF rotation, as labelling tools do.
    image = cv2.imdecode(data, cv2.IMREAD_COLOR_RGB) if data.size else None
    if image is None:
        raise InputError(f"{path}: this is not an image that can be read")
    shrink = LONGEST_SIDE / max(image.shape[:2])
    if shrink < 1:
        image = cv2.resize(image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    return np.asarray(image, np.uint8)


def _read(path: Path, ball_class: int) -> Labelled:
    image = _read_image(path)
    height, width = image.shape[:2]
    label = next((label for label in _label_paths(path) if label.is_file()), None)
    shares = np.array(list(_boxes(label, ball_class)) if label else []).reshape(-1, 4)
    balls = (shares * [width, height, width, height]).astype(np.float32)
    return Labelled(image, balls)


def _label_paths(image: Path) -> Iterator[Path]:
    parts = image.with_suffix(".txt").parts
    for place in reversed(range(len(parts))):
        if parts[place].lower() == "images":
            yield Path(*parts[:place], "labels", *parts[place + 1 :])
    yield Path(*parts)


def _boxes(label: Path, ball_class: int) -> Iterator[list[float]]:
    data = label.read_bytes()
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        try:
            kind, x, y, width, height = (float(word) for word in line.split())
        except ValueError:
            raise InputError(
                f"{label}: line {number}: expected `class x y width height`, found `{line[:40]}`"
            ) from None
        box = [x, y, width, height]
        if not all(math.isfinite(share) and abs(share) < 2 for share in box) or min(box[2:]) <= 0:
            raise InputError(
                f"{label}: line {number}: a box must be given as shares of the image, from 0 to 1"
            )
        if kind == ball_class:
            yield box

"""Close-ups of tennis balls, and of things that a detector must learn are not tennis balls."""

import functools
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from .backdrops import ANY, GREY, Palette, colour, noise
from .labelled import Floats

SIDE = 96
NEW_FELT: Palette = ((50, 90), (0.45, 1), (0.75, 1))
WORN_FELT: Palette = ((50, 85), (0.3, 0.65), (0.6, 1))
OTHER_BALLS: list[Palette] = [
    ((-30, 38), (0.3, 1), (0.4, 1)),
    ((125, 330), (0.3, 1), (0.3, 1)),
    ((20, 50), (0.1, 0.4), (0.3, 0.9)),
    GREY,
]


@dataclass(frozen=True)
class Sprite:
    rgb: Floats
    """May exceed 1, where the sun is on it."""
    alpha: Floats


def tennis_ball(random: Generator) -> Sprite:
    normals, alpha = _sphere()
    felt = colour(random, NEW_FELT if random.random() < 0.6 else WORN_FELT)
    fluff = random.uniform(0.01, 0.07) * noise(random, SIDE, random.uniform(1, 3))
    paint = felt * (1 + fluff[..., None])
    dirt = np.clip(noise(random, SIDE, random.uniform(8, 40)), 0, 1) * random.uniform(-0.3, 0.45)
    paint = _blend(paint, np.array([0.4, 0.35, 0.25]), np.maximum(dirt, 0))

    axes = np.linalg.qr(random.normal(size=(3, 3)))[0]
    x, y, z = np.moveaxis(normals @ axes, 2, 0)
    # The seam is close to where a saddle cuts the sphere.
    from_seam = np.abs(z - 1.3 * (x * x - y * y)) / np.sqrt(1 + 6.8 * (x * x + y * y))
    width = random.uniform(0.03, 0.07)
    paint = _blend(paint, felt * 0.6, np.clip(2 - from_seam / width, 0, 1) * random.uniform(0, 0.6))
    rubber = np.array([0.95, 0.95, 0.85]) * random.uniform(0.6, 1.05)
    paint = _blend(paint, rubber, np.clip(2.5 - 2.5 * from_seam / width, 0, random.uniform(0.4, 1)))
    if random.random() < 0.6:
        ink = colour(random, ((0, 360), (0, 0.8), (0, 0.35)))
        paint = _blend(paint, ink, _lettering(random) * random.uniform(0.3, 1))
    return Sprite(_lit(random, paint, normals), alpha)


def other_ball(random: Generator) -> Sprite:
    normals, alpha = _sphere()
    paint = np.broadcast_to(colour(random, OTHER_BALLS[random.integers(4)]), normals.shape)
    return Sprite(_lit(random, paint, normals), alpha)


def impostor(random: Generator) -> Sprite:
    """A ball of another colour, or something of a tennis ball's colour that is not round."""
    if random.random() < 0.45:
        return other_ball(random)

    alpha = _sphere()[1]
    mask = np.zeros((SIDE, SIDE), np.uint8)
    middle, kind = SIDE // 2, random.integers(5)
    if kind == 0:
        axes = (middle, int(random.uniform(0.1, 0.45) * middle))
        cv2.ellipse(mask, (middle, middle), axes, random.uniform(0, 180), 0, 360, 255, -1)
    elif kind == 1:
        cv2.fillPoly(mask, [random.integers(SIDE, size=(random.integers(3, 7), 2))], 255)
    elif kind == 2:
        sides = (random.uniform(20, 70), random.uniform(45, 70))
        corners = cv2.boxPoints(((middle, middle), sides, random.uniform(0, 180)))
        cv2.fillPoly(mask, [corners.astype(np.int32)], 255)
    elif kind == 3:
        cv2.polylines(mask, [random.integers(8, SIDE - 8, (6, 2))], False, 255, 7)
    else:
        mask[noise(random, SIDE, random.uniform(5, 20)) * alpha > 0.3] = 255
    paint = colour(random, NEW_FELT if random.random() < 0.8 else ANY) * random.uniform(0.6, 1)
    folds = random.uniform(0, 0.2) * noise(random, SIDE, random.uniform(4, 50))
    return Sprite(np.asarray(paint * (1 + folds[..., None]), np.float32), mask / np.float32(255))


@functools.cache
def _sphere() -> tuple[Floats, Floats]:
    """The normals of a sphere that fills the sprite, with y down and z towards the viewer."""
    across = (np.arange(SIDE, dtype=np.float32) + 0.5) * 2 / SIDE - 1
    x, y = np.meshgrid(across, across)
    squared = x * x + y * y
    normals = np.stack([x, y, np.sqrt(np.maximum(1 - squared, 0))], axis=2)
    return normals, np.clip((1 - np.sqrt(squared)) * SIDE / 2 + 0.5, 0, 1)


def _blend(under: Floats, over: Floats, share: Floats) -> Floats:
    return np.asarray(under + (over - under) * share[..., None], np.float32)


def _lettering(random: Generator) -> Floats:
    mask = np.zeros((SIDE, SIDE), np.uint8)
    word = "".join(chr(letter) for letter in random.integers(97, 123, random.integers(3, 7)))
    place = (int(random.integers(5, 35)), int(random.integers(25, 80)))
    scale, weight = random.uniform(0.4, 0.95), int(random.integers(1, 4))
    cv2.putText(mask, word, place, cv2.FONT_HERSHEY_SIMPLEX, scale, 255, weight)
    turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), random.uniform(0, 360), 1)
    return np.asarray(cv2.warpAffine(mask, turn, (SIDE, SIDE)) / 255, np.float32)


def _lit(random: Generator, paint: Floats, normals: Floats) -> Floats:
    """Under a sky and a sun that are mostly above, with the glow that felt has at its rim."""
    sun = random.normal([0, -0.7, 0.4], 0.6)
    direct = np.maximum(normals @ (sun / np.linalg.norm(sun)), 0) ** random.uniform(0.5, 1)
    strength = random.uniform(0, 1)
    ambient = (1 - 0.75 * strength) * (0.8 - random.uniform(0.1, 0.4) * normals[..., 1])
    ambient *= 1 + random.uniform(-0.4, 0.4) * (1 - normals[..., 2])
    warmth = np.array([1, 0, -1]) * random.uniform(0, 0.15)
    light = ambient[..., None] * (1 - warmth) + (1.2 * strength * direct)[..., None] * (1 + warmth)
    exposure = random.uniform(0.4, 1.4) if random.random() < 0.8 else random.uniform(1.4, 2.4)
    lit = paint * light * exposure
    # A camera lets what is too bright spill into the other channels, and so turn white.
    spill = np.maximum(lit[..., 1:2] - 0.9, 0) * random.uniform(0, 1.5)
    return np.asarray(lit + spill, np.float32)

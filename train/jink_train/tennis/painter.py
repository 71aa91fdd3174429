"""Paints still lifes of tennis balls.

The simulator shows balls as a drone sees them: small, blurred and in the air. These show them as a
phone does: near, textured, lying in grass or gravel, and among far more kinds of clutter.
"""

import cv2
import numpy as np
from numpy.random import Generator

from . import sprites
from .backdrops import backdrop, lighting, noise
from .labelled import Bytes, Floats, Labelled

SIDE = 224


def paint(random: Generator, photo: Bytes | None = None) -> Labelled:
    """Balls and impostors on a made-up surface, or on a `photo` that is `SIDE` pixels square."""
    image = backdrop(random, SIDE) if photo is None else photo / np.float32(255)
    taken: list[tuple[float, float, float]] = []
    balls = []
    for is_ball in random.random(12) < 0.45:
        width = int(np.exp(random.uniform(np.log(10), np.log(110))))
        height = round(width * np.exp(random.normal(0, 0.04)))
        left, top = (int(random.integers(SIDE - side)) for side in (width, height))
        x, y = left + width / 2, top + height / 2
        if any(np.hypot(x - u, y - v) < 0.45 * (width + other) for u, v, other in taken):
            continue
        taken.append((x, y, width))
        if random.random() < 0.6:
            _cast_shadow(random, image, (x, y), width)
        sprite = sprites.tennis_ball(random) if is_ball else sprites.impostor(random)
        alpha = sprite.alpha * _left_uncovered(random)
        rgb, share = (
            np.asarray(cv2.resize(layer, (width, height), interpolation=cv2.INTER_AREA), np.float32)
            for layer in (sprite.rgb, alpha)
        )
        window = image[top : top + height, left : left + width]
        if photo is not None:
            rgb, share = _blended_in(random, rgb, share, window)
        window += (rgb - window) * share[..., None]
        if is_ball:
            # As people label it, the box is round what shows.
            across, down, width, height = cv2.boundingRect((share > 0.3).astype(np.uint8))
            balls.append([left + across + width / 2, top + down + height / 2, width, height])
    lit = np.clip(image * lighting(random, SIDE) * 255, 0, 255).astype(np.uint8)
    return Labelled(lit, np.array(balls, np.float32).reshape(-1, 4))


def _blended_in(
    random: Generator, rgb: Floats, share: Floats, window: Floats
) -> tuple[Floats, Floats]:
    """A sprite with a photo's grain, light and focus, so that those do not give it away."""
    grey = window.mean(axis=2)
    detail = np.clip(grey - cv2.GaussianBlur(grey, (0, 0), random.uniform(1, 4)), -0.06, 0.06)
    tint = window.mean(axis=(0, 1)) + 0.1
    light = (tint / tint.mean()) ** random.uniform(0, 0.2)
    rgb = rgb * light * (1 + random.uniform(0, 1.2) * detail[..., None])
    softness = 0.3 + len(share) * random.uniform(0, 0.16) ** 2
    edge = cv2.GaussianBlur(share, (0, 0), softness, borderType=cv2.BORDER_CONSTANT)
    soft = cv2.GaussianBlur(rgb, (0, 0), softness)
    return np.asarray(soft, np.float32), np.asarray(edge, np.float32)


def _cast_shadow(random: Generator, image: Floats, centre: tuple[float, float], width: int) -> None:
    mask = np.zeros(image.shape[:2], np.float32)
    x, y = random.normal([0, 0.35], [0.35, 0.2]) * width + centre
    axes = (width * random.uniform(0.7, 1.6), width * random.uniform(0.4, 1))
    cv2.ellipse(mask, ((x, y), axes, random.normal(0, 25)), random.uniform(0.2, 0.85), -1)
    softness = 1 + int(width * random.uniform(0, 0.3))
    image *= 1 - cv2.blur(mask, (softness, softness))[..., None]


def _left_uncovered(random: Generator) -> Floats:
    """Grass, stones or fingers may hide a ragged part of one side, most often the lower one.
    The straight edge of a box may hide up to half."""
    side, kind = sprites.SIDE, random.random()
    if kind < 0.65:
        return np.ones((side, side), np.float32)
    if kind < 0.8:
        down, across = np.indices((side, side)) / side - 0.5
        angle = random.uniform(0, 2 * np.pi)
        beyond = across * np.cos(angle) + down * np.sin(angle)
        return np.asarray(beyond < random.uniform(0, 0.35), np.float32)
    height = np.linspace(1, 0, side, dtype=np.float32)[:, None]
    edge = random.uniform(0, 0.3) + 0.07 * noise(random, side, random.uniform(2, 25))[:1]
    turns = random.integers(4) if random.random() < 0.3 else 0
    return np.ascontiguousarray(np.rot90(height > edge, int(turns)), np.float32)

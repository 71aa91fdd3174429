"""Cuts training crops from images, disturbs them, and says what each cell should answer."""

import cv2
import numpy as np
from numpy.random import Generator

from .labelled import Bytes, Floats, Labelled
from .sizes import CROP, LARGEST_BALL, SMALLEST_BALL, STRIDE

STREAK_WEIGHT = 4.0
"""A streak is fainter than most false boxes, so to miss one must cost more."""
CELLS = CROP // STRIDE
CENTRES = (np.indices((CELLS, CELLS))[::-1] + 0.5) * STRIDE


def crop(random: Generator, source: Labelled, keep_scale: bool = False) -> Labelled:
    """A mirrored, turned and scaled part of `source`, usually with a ball in it."""
    height, width = source.rgb.shape[:2]
    centre = random.uniform(0.15, 0.85, 2) * [width, height]
    scale, jitter = np.exp(random.uniform(-0.8, 0.6)), np.zeros(2)
    worthwhile = source.balls[source.balls[:, 2] >= SMALLEST_BALL]
    if len(worthwhile) and random.random() < 0.7:
        ball = worthwhile[random.integers(len(worthwhile))]
        centre, jitter = ball[:2], random.uniform(-0.47, 0.47, 2) * CROP
        wanted = np.exp(random.uniform(np.log(7), np.log(2.2 * LARGEST_BALL)))
        scale = float(np.clip(wanted / max(ball[2:]), CROP / min(width, height), 2.0))
    if keep_scale:
        scale = 1.0

    span = min(round(CROP / scale), width, height)
    corner = np.clip(centre + jitter / scale - span / 2, 0, [width - span, height - span])
    left, top = corner.astype(int)
    rgb = source.rgb[top : top + span, left : left + span]
    balls = (source.balls - [left, top, 0, 0]) * (CROP / span)
    if span != CROP:
        way = cv2.INTER_AREA if span > CROP else cv2.INTER_LINEAR
        rgb = np.asarray(cv2.resize(rgb, (CROP, CROP), interpolation=way), np.uint8)
    if random.random() < 0.5:
        rgb, balls[:, 0] = rgb[:, ::-1], CROP - balls[:, 0]
    if random.random() < 0.2:
        rgb, balls = rgb.transpose(1, 0, 2), balls[:, [1, 0, 3, 2]]
    return Labelled(np.ascontiguousarray(rgb), balls.astype(np.float32))


def disturb(random: Generator, rgb: Bytes, strength: float) -> Bytes:
    """As another camera would have taken it: white balance, tone curve, focus and compression."""
    saturation, gain = np.exp(random.normal(0, [0.2 * strength, 0.22 * strength]))
    mixing = saturation * np.eye(3) + (1 - saturation) * np.array([0.3, 0.55, 0.15])
    balance = gain * np.exp(random.normal(0, 0.04 * strength, (3, 1)))
    image = cv2.transform(rgb, mixing * balance)
    levels = np.linspace(0, 1, 256) ** np.exp(random.normal(0, 0.2 * strength))
    haze = max(random.normal(0, 0.08 * strength), 0)
    image = cv2.LUT(image, ((haze + (1 - haze) * levels) * 255).astype(np.uint8))
    chance = random.random(3) / strength
    if chance[0] < 0.35:
        image = cv2.GaussianBlur(image, (0, 0), random.uniform(0.4, 1.2))
    elif chance[0] < 0.5:
        image = cv2.addWeighted(image, 1.7, cv2.blur(image, (3, 3)), -0.7, 0)
    if chance[1] < 0.25:
        grain = random.standard_normal(rgb.shape, np.float32) * random.uniform(1, 8)
        image = cv2.add(image, grain, dtype=cv2.CV_8U)
    if chance[2] < 0.3:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(45, 96))]
        swapped = cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR), quality)[1]
        return np.asarray(cv2.imdecode(swapped, cv2.IMREAD_COLOR_RGB), np.uint8)
    return np.asarray(image, np.uint8)


def targets(balls: Floats, caution: float, blur: float = 0.0) -> Floats:
    """Seven planes of cells: what `Network` should output for the box, whether the cell should
    answer, and the weights of its two scores. Those are `caution` for the background.

    The cells near a ball's centre answer for it. Those just beyond may say what they like, and so
    may those on a ball that is cut off or at the edge of the range of sizes. Both reach further if
    the balls moved `blur` pixels in the exposure, since the middle of a streak is less sure.
    """
    planes = np.zeros((7, CELLS, CELLS), np.float32)
    planes[5:] = caution
    nearest = np.full((CELLS, CELLS), np.inf)
    for x, y, width, height in balls.tolist():
        size = max(width, height)
        beyond = max(abs(x - CROP / 2), abs(y - CROP / 2)) - CROP / 2
        if not SMALLEST_BALL / 1.35 < size < LARGEST_BALL * 1.35 or beyond > size / 2:
            continue
        offsets = np.array([[[x]], [[y]]]) - CENTRES
        distance = np.abs(offsets).max(axis=0)
        planes[5:, (distance < max(7, 0.4 * size, 0.3 * blur)) & (planes[4] == 0)] = 0
        if SMALLEST_BALL <= size <= LARGEST_BALL and beyond < -0.1 * size:
            answers = (distance <= max(5, 0.17 * size, 0.1 * blur)) & (distance < nearest)
            nearest[answers] = distance[answers]
            planes[:2, answers] = offsets[:, answers] / STRIDE
            planes[2:4, answers] = np.log(np.array([[width], [height]]) / STRIDE)
            planes[4, answers] = 1
            planes[5, answers] = blur < size
            planes[6, answers] = STREAK_WEIGHT if blur else 0
    return planes

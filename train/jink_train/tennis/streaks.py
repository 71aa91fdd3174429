"""Motion blur: a ball that moves several diameters in one exposure leaves a faint streak."""

import cv2
import numpy as np
from numpy.random import Generator

from .labelled import Bytes, Floats
from .sizes import CROP, LARGEST_BLURRED_BALL
from .sprites import Sprite

LONGEST = 3.6
"""How far a ball may move in the exposure, in diameters."""
LEAST_CONTRAST = 13.0
"""A streak that changes no channel by this many levels cannot be told from its background."""


def line_kernel(length: float, angle: float) -> Floats:
    """What a point becomes if it moves `length` pixels in the direction `angle`."""
    reach = int(length / 2) + 1
    down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1].astype(np.float32)
    along = across * np.cos(angle) + down * np.sin(angle)
    aside = across * np.sin(angle) - down * np.cos(angle)
    kernel = np.clip(length / 2 + 0.5 - np.abs(along), 0, 1) * np.clip(1 - np.abs(aside), 0, 1)
    return np.asarray(kernel / kernel.sum(), np.float32)


def shaken(random: Generator, rgb: Bytes) -> Bytes:
    """As a turning camera would have taken it."""
    kernel = line_kernel(np.exp(random.uniform(np.log(3), np.log(60))), random.uniform(0, np.pi))
    return np.asarray(cv2.filter2D(rgb, -1, kernel), np.uint8)


def with_streak(random: Generator, rgb: Bytes, sprite: Sprite) -> tuple[Bytes, Floats, float]:
    """A crop with `sprite` flying across it, its box in mid-exposure, and how far it moved.

    There is no box, and the crop is unchanged, if the streak would be too faint to see.
    """
    width = int(np.exp(random.uniform(np.log(4), np.log(LARGEST_BLURRED_BALL + 1))))
    length = min(width * max(random.uniform(0.3, LONGEST, 2)), float(CROP - width / 2))
    angle = random.uniform(0, np.pi)
    room = CROP - width - 0.7 * length * np.abs([np.cos(angle), np.sin(angle)])
    left, top = ((CROP - width) / 2 + random.uniform(-0.5, 0.5, 2) * room).astype(int)

    # A sensor adds up light, and an image editor adds up the values that encode it.
    gamma = 2 if random.random() < 0.5 else 1
    layer = np.zeros((CROP, CROP, 4), np.float32)
    shrunk = [
        cv2.resize(part, (width, width), interpolation=cv2.INTER_AREA)
        for part in (sprite.rgb, sprite.alpha)
    ]
    colour, alpha = np.clip(shrunk[0], 0, 1) ** gamma, shrunk[1][..., None]
    layer[top : top + width, left : left + width] = np.dstack([colour * alpha, alpha])
    kernel = line_kernel(length, angle)
    behind: Floats = (rgb / np.float32(255)) ** gamma
    if random.random() < 0.3:  # The camera turns, so that everything is blurred.
        light = cv2.filter2D(behind * (1 - layer[..., 3:]) + layer[..., :3], -1, kernel)
        behind = np.asarray(cv2.filter2D(behind, -1, kernel), np.float32)
    else:
        swept = cv2.filter2D(layer, -1, kernel, borderType=cv2.BORDER_CONSTANT)
        light = behind * (1 - swept[..., 3:]) + swept[..., :3]
    drawn, behind = (np.clip(image, 0, 1) ** (1 / gamma) * 255 for image in (light, behind))

    contrast = (drawn - behind)[top : top + width, left : left + width].mean(axis=(0, 1))
    if np.abs(contrast).max() < LEAST_CONTRAST:
        return rgb, np.zeros((0, 4), np.float32), 0.0
    box = np.array([[left + width / 2, top + width / 2, width, width]], np.float32)
    return drawn.astype(np.uint8), box, length

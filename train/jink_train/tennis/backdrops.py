"""Made-up surfaces to paint balls on. None need look real; together they must be as varied."""

import colorsys

import cv2
import numpy as np
from numpy.random import Generator

from .labelled import Floats

Palette = tuple[tuple[float, float], tuple[float, float], tuple[float, float]]
"""Ranges of hue (degrees), saturation and value."""

ANY: Palette = ((0, 360), (0, 0.9), (0.05, 1))
GRASS: Palette = ((55, 130), (0.3, 0.85), (0.2, 0.8))
EARTH: Palette = ((10, 55), (0.1, 0.65), (0.2, 0.9))
GREY: Palette = ((0, 360), (0, 0.15), (0.05, 1))
SKY: Palette = ((190, 230), (0.1, 0.7), (0.4, 1))
WARM: Palette = ((20, 100), (0.2, 0.9), (0.3, 1))
PALETTES = [ANY, GRASS, GRASS, EARTH, EARTH, GREY, GREY, SKY]


def colour(random: Generator, palette: Palette) -> Floats:
    hue, saturation, value = (random.uniform(low, high) for low, high in palette)
    return np.array(colorsys.hsv_to_rgb(hue / 360 % 1, saturation, value), np.float32)


def any_palette(random: Generator) -> Palette:
    return PALETTES[random.integers(len(PALETTES))]


def noise(random: Generator, side: int, cell: float) -> Floats:
    """Smooth noise with a deviation near 1, which changes over about `cell` pixels."""
    knots = random.standard_normal((int(side / cell) + 2,) * 2, np.float32)
    return np.asarray(cv2.resize(knots, (side, side), interpolation=cv2.INTER_CUBIC), np.float32)


def backdrop(random: Generator, side: int) -> Floats:
    """One to three surfaces with ragged or straight borders, under uneven light."""
    image = _surface(random, side)
    for _ in range(random.integers(3)):
        slope = np.linspace(-8, 8, side, dtype=np.float32)
        plane = random.normal() * slope + random.normal() * slope[:, None] + random.normal(0, 4)
        border = plane + noise(random, side, random.uniform(8, 80)) * random.uniform(0, 3)
        share = np.clip(border * random.uniform(1, 10), 0, 1)[..., None]
        image += (_surface(random, side) - image) * share
    return image


def lighting(random: Generator, side: int) -> Floats:
    """A gain for each pixel: gentle variation, and now and then hard shadows."""
    gain = 1 + random.uniform(0, 0.12) * noise(random, side, 120)
    if random.random() < 0.35:
        shadow = np.clip(noise(random, side, random.uniform(20, 120)) * random.uniform(2, 8), 0, 1)
        gain *= 1 - random.uniform(0.2, 0.6) * shadow
    return np.asarray(gain[..., None], np.float32)


def _marbling(random: Generator, side: int) -> Floats:
    """Noise through a random run of colours: soft shaded blobs, like petals, fur or a far hedge."""
    cell = np.exp(random.uniform(np.log(6), np.log(80)))
    field = noise(random, side, cell) + random.uniform(0, 0.4) * noise(random, side, cell / 4)
    palettes = [any_palette(random), any_palette(random), WARM]
    stops = np.array([colour(random, palettes[which]) for which in random.integers(3, size=7)])
    run = cv2.resize(stops[None], (256, 1))[0]
    image = run[np.clip(128 + field * random.uniform(15, 50), 0, 255).astype(np.uint8)]
    relief = 1 + random.uniform(0, 0.3) * noise(random, side, cell * random.uniform(0.1, 1.5))
    return np.asarray(image * relief[..., None], np.float32)


def _surface(random: Generator, side: int) -> Floats:
    if random.random() < 0.25:
        return _marbling(random, side)
    palette = any_palette(random)
    base, other = colour(random, palette), colour(random, palette)
    patches = np.clip(0.3 + 0.4 * noise(random, side, random.uniform(4, 90)), 0, 1)
    image = ((base + (other - base) * patches[..., None]) * 255).astype(np.uint8)
    kind = random.integers(6)
    if kind < 4:
        size = np.exp(random.uniform(np.log(2), np.log(25)))
        count = int(random.uniform(0.1, 1.5) * min(side * side / size**2 / 3, 700)) + 5
        accent = colour(random, any_palette(random))
        shades = np.where(random.random((count, 1)) < random.uniform(0, 0.3), accent, base)
        shades = shades * random.uniform(0.35, 1.5, (count, 1)) + random.normal(
            0, 0.025, (count, 3)
        )
        spans = size * np.exp(random.normal(0, 0.5, (count, 2)))
        places = random.integers(side, size=(count, 2))
        for shade, (across, down), (x, y) in zip(
            (shades * 255).tolist(), spans.astype(int).tolist(), places.tolist(), strict=True
        ):
            if kind == 0:  # Blades of grass.
                cv2.line(image, (x, y), (x + across - down, y - 2 * down), shade, 1, cv2.LINE_AA)
            elif kind == 1:  # Bricks, windows and furniture.
                cv2.rectangle(image, (x, y), (x + 2 * across, y + 2 * down), shade, -1)
            else:  # Pebbles and leaves.
                cv2.ellipse(image, (x, y), (across, down), 37 * x, 0, 360, shade, -1)
    for _ in range(random.integers(-4, 5)):
        start, end = random.integers(-side, 2 * side, (2, 2)).tolist()
        shade = (colour(random, any_palette(random)) * 255).tolist()
        cv2.line(image, start, end, shade, int(random.integers(1, 14)), cv2.LINE_AA)
    if random.random() < 0.5:
        relief = 1 + random.uniform(0, 0.3) * noise(random, side, random.uniform(3, 20))
        image = np.clip(image * relief[..., None], 0, 255).astype(np.uint8)
    grain = 1 + random.uniform(0, 0.5) ** 2 * noise(random, side, random.uniform(1, 4))
    return np.asarray(image * (grain[..., None] / 255), np.float32)

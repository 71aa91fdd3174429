"""An endless supply of training batches, mixed from rendered, painted and the user's own images."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.random import Generator

from .crops import crop, disturb, targets
from .labelled import Bytes, Floats, Labelled
from .painter import paint

BATCH = 64
PAINTINGS = 1500
"""Painting costs far more than cropping, so this many are kept, and each batch replaces one."""
RENDERED_SHARE = 0.35
OWN_SHARE = 0.5
CAUTION = 4.0
"""A photo has far more background than a crop has, so false boxes cost this much more."""


def batches(
    random: Generator, rendered: list[Labelled], own: list[Labelled]
) -> Iterator[tuple[Bytes, Floats]]:
    """Crops, as batch x height x width x RGB, and their targets."""
    cv2.setNumThreads(1)
    paintings = [paint(random) for _ in range(BATCH // 2)]

    def one_of(pictures: list[Labelled]) -> Labelled:
        return pictures[random.integers(len(pictures))]

    def sample() -> tuple[Bytes, Floats]:
        caution = CAUTION
        if own and random.random() < OWN_SHARE:
            part, strength = crop(random, one_of(own), keep_scale=random.random() < 0.3), 0.7
        elif random.random() < RENDERED_SHARE:
            # Its balls are only a few pixels across, and would not outlast rough handling.
            part, strength, caution = crop(random, one_of(rendered), keep_scale=True), 0.35, 1.0
        else:
            part, strength = crop(random, one_of(paintings)), 1.0
        return disturb(random, part.rgb, strength), targets(part.balls, caution)

    while True:
        paintings = [*paintings[-PAINTINGS:], paint(random)]
        images, wanted = zip(*(sample() for _ in range(BATCH)), strict=True)
        yield np.stack(images), np.stack(wanted)

"""An endless supply of training batches, mixed from rendered, painted and real images."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from . import painter, sprites
from .crops import crop, disturb, targets
from .labelled import NO_BALLS, Bytes, Floats, Labelled
from .photos import PATCH, part_of
from .sizes import CROP
from .streaks import shaken, with_streak

BATCH = 64
PAINTINGS = 1500
SPRITES = 300
"""Painting costs far more than cropping, so this many are kept, and each batch replaces one."""
OWN_SHARE = 0.5
STREAK_SHARE = 0.25
HARD_SHARE = 0.2
RENDERED_SHARE = 0.3
"""Each is a share of the crops that those above it leave. The rest are from paintings."""
CAUTION = 4.0
"""A photo has far more background than a crop has, so false boxes cost this much more."""


@dataclass(frozen=True)
class Sources:
    rendered: list[Labelled]
    own: list[Labelled] = field(default_factory=list)
    """The user's images, with their labels."""
    backgrounds: list[Bytes] = field(default_factory=list)
    """Photos with no ball."""
    hard_negatives: list[Bytes] = field(default_factory=list)


class _Sampler:
    def __init__(self, random: Generator, sources: Sources) -> None:
        self.random, self.sources = random, sources
        self.paintings: list[Labelled] = []
        self.balls: list[sprites.Sprite] = []
        self.impostors: list[sprites.Sprite] = []

    def renew(self) -> None:
        random, photos, backdrop = self.random, self.sources.backgrounds, None
        if photos and random.random() < 0.75:
            backdrop = part_of(random, photos[self._place_in(photos)], painter.SIDE)
        self.paintings = [*self.paintings[-PAINTINGS:], painter.paint(random, backdrop)]
        self.balls = [*self.balls[-SPRITES:], sprites.tennis_ball(random)]
        self.impostors = [*self.impostors[-SPRITES:], sprites.other_ball(random)]

    def sample(self) -> tuple[Bytes, Floats]:
        random, sources, caution = self.random, self.sources, CAUTION
        if sources.own and random.random() < OWN_SHARE:
            part, strength = self._crop(sources.own, keep_scale=random.random() < 0.3), 0.7
        elif random.random() < STREAK_SHARE:
            return self._streak()
        elif sources.hard_negatives and random.random() < HARD_SHARE:
            part, strength, caution = Labelled(self._hard_negative(), NO_BALLS), 0.5, 2.0
        elif random.random() < RENDERED_SHARE:
            # Its balls are only a few pixels across, and would not outlast rough handling.
            part, strength, caution = self._crop(sources.rendered, keep_scale=True), 0.35, 1.0
        else:
            part, strength = self._crop(self.paintings), 1.0
        return disturb(random, part.rgb, strength), targets(part.balls, caution)

    def _place_in(self, pool: Sequence[object]) -> int:
        return int(self.random.integers(len(pool)))

    def _crop(self, pictures: list[Labelled], keep_scale: bool = False) -> Labelled:
        return crop(self.random, pictures[self._place_in(pictures)], keep_scale)

    def _hard_negative(self) -> Bytes:
        patches = self.sources.hard_negatives
        top, left = self.random.integers(PATCH - CROP + 1, size=2)
        part = patches[self._place_in(patches)][top : top + CROP, left : left + CROP]
        part = part[:, ::-1] if self.random.random() < 0.5 else part
        return np.ascontiguousarray(np.rot90(part, int(self.random.integers(4))))

    def _empty_crop(self) -> Bytes:
        photos = self.sources.backgrounds
        if photos and self.random.random() < 0.75:
            return part_of(self.random, photos[self._place_in(photos)], CROP)
        for _ in range(5):
            part = self._crop(self.sources.rendered, keep_scale=True)
            if (np.abs(part.balls[:, :2] - CROP / 2).max(axis=1) > CROP / 2).all():
                return part.rgb
        return np.full((CROP, CROP, 3), self.random.integers(256, size=3), np.uint8)

    def _streak(self) -> tuple[Bytes, Floats]:
        """A blurred tennis ball, or else other blur, so that blur alone is no sign of a ball."""
        random, rgb, kind = self.random, self._empty_crop(), self.random.random()
        balls, length = NO_BALLS, 0.0
        if kind < 0.8:
            rgb, balls, length = with_streak(random, rgb, self.balls[self._place_in(self.balls)])
        elif kind < 0.9:
            rgb = with_streak(random, rgb, self.impostors[self._place_in(self.impostors)])[0]
        else:
            rgb = shaken(random, rgb)
        return disturb(random, rgb, 0.5), targets(balls, 1.0, length)


def batches(random: Generator, sources: Sources) -> Iterator[tuple[Bytes, Floats]]:
    """Crops, as batch x height x width x RGB, and their targets."""
    sampler = _Sampler(random, sources)
    for _ in range(BATCH // 2):
        sampler.renew()
    while True:
        sampler.renew()
        images, wanted = zip(*(sampler.sample() for _ in range(BATCH)), strict=True)
        yield np.stack(images), np.stack(wanted)

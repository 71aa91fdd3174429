"""Everyday photos with no tennis ball, and the parts of them that the network takes for one."""

import heapq
from collections.abc import Iterator

import cv2
import numpy as np
import torch
from numpy.random import Generator

from .labelled import Bytes
from .network import Network
from .sizes import CROP, STRIDE

PATCH = CROP + 64
"""The side of a hard negative. Crops are cut from it, so the false ball may lie anywhere in one."""
MOST_HARD = 8000
LEAST_SCORE = 0.03
PER_VIEW = 3
"""A photo of one thing many times over gives no more hard negatives than this."""


def part_of(random: Generator, photo: Bytes, side: int) -> Bytes:
    """A square of `photo` at any scale, now and then in other hues."""
    height, width = photo.shape[:2]
    span = min(int(side * np.exp(random.uniform(-0.5, 1.3))), height, width)
    top, left = (int(random.integers(length - span + 1)) for length in (height, width))
    square = photo[top : top + span, left : left + span]
    way = cv2.INTER_AREA if span > side else cv2.INTER_LINEAR
    part = np.asarray(cv2.resize(square, (side, side), interpolation=way), np.uint8)
    return _recoloured(random, part) if random.random() < 0.2 else part


def _recoloured(random: Generator, rgb: Bytes) -> Bytes:
    """Turning the hues makes things of every shape take a tennis ball's colour."""
    turn = cv2.Rodrigues(np.full(3, random.uniform(-np.pi, np.pi) / np.sqrt(3)))[0]
    return np.asarray(cv2.transform(rgb, turn), np.uint8)


def hard_negatives(random: Generator, network: Network, photos: list[Bytes]) -> list[Bytes]:
    """Squares of `photos`, each centred on a place that `network` scores highly."""

    def candidates() -> Iterator[tuple[float, Bytes]]:
        for photo in photos:
            for scale in random.uniform([0.7, 0.2], [1.3, 0.5]):
                view = cv2.resize(photo, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
                yield from _false_balls(network, np.asarray(view, np.uint8))

    network.eval()
    hardest = heapq.nlargest(MOST_HARD, candidates(), key=lambda found: found[0])
    return [patch for _, patch in hardest]


def _false_balls(network: Network, rgb: Bytes) -> Iterator[tuple[float, Bytes]]:
    if min(rgb.shape[:2]) < 4 * STRIDE:
        return
    with torch.inference_mode():
        scores = network(torch.from_numpy(rgb)[None].permute(0, 3, 1, 2) / 255)[0, 4].sigmoid()
        is_peak = scores == torch.nn.functional.max_pool2d(scores[None], 7, 1, 3)[0]
        best, cells = (scores * is_peak).flatten().topk(PER_VIEW)
    padded = cv2.copyMakeBorder(rgb, *(PATCH // 2,) * 4, cv2.BORDER_REFLECT)
    for score, cell in zip(best.tolist(), cells.tolist(), strict=True):
        top, left = (STRIDE * index + STRIDE // 2 for index in divmod(cell, scores.shape[1]))
        if score > LEAST_SCORE:
            yield score, np.array(padded[top : top + PATCH, left : left + PATCH], np.uint8)

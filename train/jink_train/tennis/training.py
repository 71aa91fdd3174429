"""The loss, and a training loop that can be stopped and started again."""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from ..runs import Parts, rate_share, resume, save
from .batches import Sources, batches
from .labelled import Bytes, Floats
from .network import Network
from .photos import hard_negatives

REPORT_EVERY = 250
CORES = torch.get_num_threads()


@dataclass(frozen=True)
class Schedule:
    steps: int
    learning_rate: float
    seed: int
    mosaic: int
    """Crops are laid side by side in squares of this many a side."""

    def rate_at(self, step: int) -> float:
        return self.learning_rate * rate_share(step, self.steps)


@dataclass
class Supply(IterableDataset[tuple[Bytes, Floats]]):
    sources: Sources
    seeds: list[int]

    def __iter__(self) -> Iterator[tuple[Bytes, Floats]]:
        worker = get_worker_info()
        random = np.random.default_rng([*self.seeds, worker.id if worker else 0])
        return batches(random, self.sources)


def losses(cells: Tensor, wanted: Tensor) -> Tensor:
    """For the scores, the centres and the sizes, each as a mean over the cells that answer."""
    is_ball, weights = wanted[:, 4], wanted[:, 5:]
    both = is_ball[:, None].expand_as(weights)
    scores = functional.binary_cross_entropy_with_logits(cells[:, 4:], both, reduction="none")
    errors = (cells[:, :4] - wanted[:, :4]).abs() * is_ball[:, None]
    # A pixel matters more on a small ball: its velocity is taken from two or three of its centres.
    centres = errors[:, :2] / (0.2 + 0.25 * wanted[:, 2:4].exp())
    parts = torch.stack([(scores * weights).sum(), centres.sum(), errors[:, 2:].sum()])
    return parts / is_ball.sum().clamp(min=1)


def tiled(batch: Tensor, side: int) -> Tensor:
    """Each `side` x `side` images of a batch as one."""
    count, planes, height, width = batch.shape
    squares = batch.reshape(count // side**2, side, side, planes, height, width)
    return squares.permute(0, 3, 1, 4, 2, 5).reshape(-1, planes, side * height, side * width)


def train(network: Network, schedule: Schedule, sources: Sources, checkpoint: Path) -> None:
    """Trains `network` in place. If `checkpoint` exists, it goes on from there."""
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    network.to(device, memory_format=torch.channels_last)  # type: ignore[call-overload]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02)
    state: Parts = {"network": network, "optimiser": optimiser}
    first = resume(checkpoint, state, schedule.steps)
    if sources.backgrounds and first < schedule.steps:
        random = np.random.default_rng(schedule.seed)
        hard = hard_negatives(random, network.cpu(), sources.backgrounds)
        print(f"{len(hard)} hard negatives in {len(sources.backgrounds)} photos", file=sys.stderr)
        sources = replace(sources, hard_negatives=hard)
    network.to(device).train()

    # Making a batch takes about as long as learning from one, so they get half the cores each.
    workers = max(1, CORES // 2)
    torch.set_num_threads(workers)
    supply = Supply(sources, [schedule.seed, first])
    loader = DataLoader(supply, batch_size=None, num_workers=workers, prefetch_factor=8)

    began, recent = time.monotonic(), []
    for step, (images, wanted) in zip(range(first, schedule.steps), loader, strict=False):
        for group in optimiser.param_groups:
            group["lr"] = schedule.rate_at(step)
        images = tiled(images.to(device).permute(0, 3, 1, 2), schedule.mosaic)
        cells = network(images.contiguous(memory_format=torch.channels_last) / 255)
        parts = losses(cells, tiled(wanted.to(device), schedule.mosaic))
        optimiser.zero_grad()
        parts.sum().backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5.0)
        optimiser.step()
        recent.append(parts.detach())

        done = step + 1
        if done % REPORT_EVERY == 0 or done == schedule.steps:
            score, centre, size = torch.stack(recent).mean(0).tolist()
            left = (time.monotonic() - began) / (done - first) * (schedule.steps - done) / 60
            print(
                f"step {done} of {schedule.steps}: losses {score:.3f} (score), "
                f"{centre:.3f} (centre), {size:.3f} (size); {left:.0f} min left",
                file=sys.stderr,
            )
            recent.clear()
            save(checkpoint, state, done)
    network.cpu().eval()

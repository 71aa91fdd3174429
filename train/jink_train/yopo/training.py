"""The training loop. It can be stopped and started again, and runs alone or under `torchrun`."""

import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import torch
from torch import Tensor, distributed

from ..runs import Parts, rate_share, resume, save
from .losses import losses
from .network import Network
from .views import Batch, Views, recoloured

BATCH = 64
REPORT_EVERY = 250
RATE = 3e-3


@dataclass(frozen=True)
class Worker:
    """This process among those that `torchrun` started."""

    rank: int
    device: torch.device

    @property
    def precision(self) -> torch.dtype:
        """Half precision doubles the convolutions' speed where the processor has it."""
        if self.device.type == "cuda":
            return torch.bfloat16 if torch.cuda.is_bf16_supported(False) else torch.float32
        return torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32

    def prepared(self, batch: Batch) -> Batch:
        batch = batch.to(self.device)
        return replace(batch, images=batch.images.to(self.precision))


class Optimisers:
    """Muon for the hidden weights, and AdamW for the rest. Muon needs far fewer steps."""

    def __init__(self, network: Network) -> None:
        hidden = [
            *network.backbone[1:].parameters(),
            *network.mix.parameters(),
            network.from_image.weight,
        ]
        self.weights = [weight for weight in hidden if weight.ndim > 1]
        # Muon takes only matrices, so it gets views of the kernels.
        self.matrices = [_matrix(weight.detach()) for weight in self.weights]
        rest = [part for part in network.parameters() if all(part is not w for w in self.weights)]
        self.each: dict[str, torch.optim.Optimizer] = {
            "muon": torch.optim.Muon(
                self.matrices, weight_decay=0.05, ns_steps=3, adjust_lr_fn="match_rms_adamw"
            ),
            "adam": torch.optim.AdamW(rest, weight_decay=0.0, fused=True),
        }

    def step(self, rate: float) -> None:
        for matrix, weight in zip(self.matrices, self.weights, strict=True):
            assert weight.grad is not None
            matrix.grad = _matrix(weight.grad)
        for optimiser in self.each.values():
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()


def _matrix(weight: Tensor) -> Tensor:
    return weight.movedim(1, -1).view(len(weight), -1)


def train(
    network: Network, views: Views, steps: int, seed: int, worker: Worker, checkpoint: Path
) -> None:
    """Trains `network` in place. If `checkpoint` exists, it goes on from there."""
    network.to(worker.device, memory_format=torch.channels_last).train()  # type: ignore[call-overload]
    optimisers = Optimisers(network)
    state: Parts = {"network": network, **optimisers.each}
    first = resume(checkpoint, state, steps)
    is_shared = distributed.is_initialized()
    model = torch.nn.parallel.DistributedDataParallel(network) if is_shared else network

    began, recent = time.monotonic(), []
    for step in range(first, steps):
        # A seed for each step makes a run that was resumed the same as one that was not.
        torch.manual_seed(hash((seed, step, worker.rank)) % 2**32)
        batch = worker.prepared(views.batch(torch.randint(views.count, (BATCH,)), network.tracks))
        if network.tracks:
            batch = replace(batch, images=recoloured(batch.images))
        parts = losses(model, network, batch, views.field)
        network.zero_grad()
        parts.pop("total").backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5.0, foreach=True)
        optimisers.step(RATE * rate_share(step, steps))
        recent.append(torch.stack(list(parts.values())).detach())

        done = step + 1
        if done % REPORT_EVERY == 0 or done == steps:
            left = (time.monotonic() - began) / (done - first) * (steps - done) / 60
            means = dict(zip(parts, torch.stack(recent).mean(0).tolist(), strict=True))
            recent.clear()
            if worker.rank == 0:
                print(
                    f"step {done} of {steps}: {told(means)}; {left:.0f} min left", file=sys.stderr
                )
                save(checkpoint, state, done)
    network.eval()


def evaluate(network: Network, views: Views, device: torch.device) -> dict[str, float]:
    """Mean losses over all of `views`, with the same states every time."""
    network.to(device).eval()
    totals: dict[str, float] = {}
    with torch.no_grad(), torch.random.fork_rng():
        torch.manual_seed(0)
        for numbers in torch.split(torch.arange(views.count), BATCH):
            batch = views.batch(numbers, network.tracks).to(device)
            batch = replace(batch, images=batch.images.float())
            for name, mean in losses(network, network, batch, views.field).items():
                totals[name] = totals.get(name, 0.0) + float(mean) * len(numbers) / views.count
    del totals["total"]
    return totals


def told(means: dict[str, float]) -> str:
    return ", ".join(f"{name} {mean:.3f}" for name, mean in means.items())

"""Renders views, trains one of `yopo`'s two networks on them, and exports it."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import torch
from torch import distributed

from .. import onnx_file
from ..errors import InputError
from ..runs import count
from .lattice import CELLS
from .network import RESNET_18, SLIM, Backbone, Network, Policy
from .training import BATCH, Worker, evaluate, told, train
from .views import Views

STEPS = {"navigation": 10_000, "tracking": 16_000}
VIEWS = 64_000
HELD_OUT_WORLD = 4_000_000_000
"""The first of the worlds that a network is judged on, and never trained on."""


def add_to(add_parser: Callable[..., argparse.ArgumentParser]) -> None:
    for model, purpose in [("navigation", "flies to a goal"), ("tracking", "follows a person")]:
        summary = f"the network with which `yopo` {purpose}"
        parser = add_parser(model, help=summary, description=f"Trains {summary}.")
        add = parser.add_argument
        add("--out", type=Path, default=Path("runs/yopo"), metavar="DIR", help="(runs/yopo)")
        steps = f"batches of {BATCH} on each process ({STEPS[model]})"
        add("--steps", type=count, default=STEPS[model], metavar="N", help=steps)
        add("--views", type=count, default=VIEWS, metavar="N", help=f"how many to render ({VIEWS})")
        add(
            "--data",
            type=Path,
            metavar="DIR",
            help="views from `jink dataset yopo`, in their place",
        )
        sizes = f"({SLIM.width}; ResNet-18 has {RESNET_18.width})"
        add("--width", type=count, default=SLIM.width, metavar="N", help=f"first channels {sizes}")
        sizes = f"({SLIM.depth}; ResNet-18 has {RESNET_18.depth})"
        add("--depth", type=count, default=SLIM.depth, metavar="N", help=f"blocks a stage {sizes}")
        add("--from", type=Path, dest="start", metavar="F.pt", help="weights to start from")
        add("--untrained", action="store_true", help="export the network as it starts")
        add("--seed", type=count, default=1, metavar="N", help="(1)")
        parser.set_defaults(run=_run)


def _join() -> Worker:
    has_gpu = torch.cuda.is_available()
    device = torch.device(f"cuda:{os.environ.get('LOCAL_RANK', 0)}" if has_gpu else "cpu")
    if has_gpu:
        torch.cuda.set_device(device)
    if "RANK" in os.environ:
        # The others wait while the first renders.
        distributed.init_process_group("nccl" if has_gpu else "gloo", timeout=timedelta(hours=6))
    return Worker(int(os.environ.get("RANK", 0)), device)


def _rendered(jink: str, folder: Path, views: int, first_world: int, worker: Worker) -> Views:
    if worker.rank == 0 and not folder.is_dir():
        partial = folder.with_name(f"{folder.name}.{os.getpid()}.partial")
        try:
            options = ["--count", str(views), "--seed", str(first_world)]
            subprocess.run([jink, "dataset", "yopo", partial, *options], check=True)
            if not folder.is_dir():
                partial.rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    if distributed.is_initialized():
        distributed.barrier()
    return Views(folder)


def load(network: Network, path: Path) -> None:
    """A tracking network can start from a navigation one. It then ignores colour at first."""
    try:
        weights, own = torch.load(path, map_location="cpu"), network.state_dict()
        stem = "backbone.0.0.weight"
        if network.tracks and weights[stem].shape[1] == 1:
            weights = {**own, **weights, stem: torch.cat([0 * own[stem][:, :3], weights[stem]], 1)}
        network.load_state_dict(weights)
    except OSError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: not the weights of this model, at this width and depth"
        ) from error


def export(network: Network, path: Path) -> None:
    inputs = {"image": torch.zeros(1, 4, 96, 160), "states": torch.zeros(1, CELLS, 12)}
    onnx_file.write(Policy(network.cpu()), inputs, "cells", {"jink_policy": "1"}, path)
    print(path)


def _run(arguments: argparse.Namespace) -> None:
    worker, model, out = _join(), arguments.model, arguments.out
    torch.manual_seed(arguments.seed)
    backbone = Backbone(arguments.width, arguments.depth)
    network = Network(backbone, tracks=model == "tracking")
    if arguments.start:
        load(network, arguments.start)
    out.mkdir(parents=True, exist_ok=True)
    if arguments.untrained:
        return export(network, out / f"{model}-untrained.onnx")

    if arguments.data:
        views = Views(arguments.data)
    else:
        views = _rendered(
            arguments.jink, out / f"views-{arguments.views}", arguments.views, 0, worker
        )
    few = min(2000, max(BATCH, views.count // 4))
    held_out = _rendered(arguments.jink, out / f"held-out-{few}", few, HELD_OUT_WORLD, worker)

    def judge(when: str) -> None:
        if worker.rank == 0:
            means = evaluate(network, held_out, worker.device)
            print(f"on unseen worlds, {when}: {told(means)}", file=sys.stderr)

    # A run resumes only from a checkpoint of the same recipe and the same views.
    recipe = repr((backbone, arguments.steps, arguments.seed, arguments.start)).encode()
    run = hashlib.sha256(recipe + views.poses.numpy().tobytes()).hexdigest()[:8]
    judge("before")
    train(network, views, arguments.steps, arguments.seed, worker, out / f"{model}-{run}.pt")
    judge("after")
    if worker.rank == 0:
        torch.save(network.cpu().state_dict(), out / f"{model}.pt")
        export(network, out / f"{model}.onnx")
    if distributed.is_initialized():
        distributed.destroy_process_group()

"""Trains the tennis-ball detector, or fine-tunes it."""

import argparse
import hashlib
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import cv2
import torch

from ..runs import count
from .batches import Sources
from .export import export
from .labelled import Labelled, read_folder, read_photos
from .network import Network
from .training import Schedule, train

SHIPPED_WEIGHTS = Path(__file__).parents[2] / "weights" / "tennis.pt"


def add_to(add_parser: Callable[..., argparse.ArgumentParser]) -> None:
    parser = add_parser(
        "tennis",
        help="the tennis-ball detector",
        description="Trains the tennis-ball detector on generated images. With --data or "
        "--backgrounds, fine-tunes the shipped one on yours.",
    )
    add = parser.add_argument
    add("--data", type=Path, metavar="DIR", help="your images and labels, in YOLO's format")
    add("--class", type=int, default=0, dest="ball_class", metavar="N", help="the ball's (0)")
    add("--backgrounds", type=Path, metavar="DIR", help="photos that hold no tennis ball")
    add("--out", type=Path, default=Path("runs/tennis"), metavar="DIR", help="(runs/tennis)")
    add("--steps", type=count, metavar="N", help="batches of 64 (48000, or 2000 to fine-tune)")
    add("--rendered", type=count, metavar="N", help="simulator images (8000, or 1000 to fine-tune)")
    add("--seed", type=count, default=1, metavar="N", help="(1)")
    parser.set_defaults(run=_run)


def _rendered(jink: str, images: int, out: Path) -> list[Labelled]:
    folder, partial = out / f"rendered-{images}", out / "rendered.partial"
    if not folder.is_dir():
        shutil.rmtree(partial, ignore_errors=True)
        subprocess.run([jink, "dataset", "tennis", partial, "--count", str(images)], check=True)
        partial.rename(folder)
    return read_folder(folder)


def _schedules(arguments: argparse.Namespace) -> list[Schedule]:
    seed = arguments.seed
    if arguments.backgrounds:
        # Each round begins by finding the hard negatives afresh.
        steps = arguments.steps or 2000
        third = steps // 3
        return [
            Schedule(third, 2.5e-3, seed, mosaic=4),
            Schedule(steps - third, 2e-3, seed + 1, mosaic=4),
        ]
    if arguments.data:
        return [Schedule(arguments.steps or 2000, 1e-3, seed, mosaic=4)]
    # A cell sees further than a crop is wide, so crops alone leave the network relying on the
    # padding round them. It ends with two rounds on mosaics, which are the size of real frames.
    steps = arguments.steps or 48_000
    eighth = steps // 8
    return [
        Schedule(steps - 3 * eighth, 4e-3, seed, mosaic=1),
        Schedule(eighth, 1.5e-3, seed + 1, mosaic=4),
        Schedule(2 * eighth, 2e-3, seed + 2, mosaic=4),
    ]


def _run(arguments: argparse.Namespace) -> None:
    torch.manual_seed(arguments.seed)
    # The workers are forked, and would wait for ever on threads that OpenCV had started here.
    cv2.setNumThreads(1)
    network, out = Network(), arguments.out
    own = read_folder(arguments.data, arguments.ball_class) if arguments.data else []
    backgrounds = read_photos(arguments.backgrounds) if arguments.backgrounds else []
    is_tuning = bool(own or backgrounds)
    if is_tuning:
        network.load_state_dict(torch.load(SHIPPED_WEIGHTS))
    out.mkdir(parents=True, exist_ok=True)
    rendered = _rendered(arguments.jink, arguments.rendered or (1000 if is_tuning else 8000), out)
    sources = Sources(rendered, own, backgrounds)

    # A run resumes only from a checkpoint of the same schedules and the same labels.
    run = hashlib.sha256(b"".join(picture.balls.tobytes() for picture in own + rendered))
    run.update(repr([photo.shape for photo in backgrounds]).encode())
    for schedule in _schedules(arguments):
        run.update(repr(schedule).encode())
        train(network, schedule, sources, out / f"checkpoint-{run.hexdigest()[:8]}.pt")
    torch.save(network.state_dict(), out / "tennis.pt")
    export(network, out / "tennis.onnx")
    print(out / "tennis.onnx")

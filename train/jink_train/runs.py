"""What every training run needs: its arguments, a learning rate, and checkpoints to resume from."""

import argparse
import math
import sys
from collections.abc import Mapping
from pathlib import Path

import torch

from .errors import InputError

Parts = Mapping[str, torch.nn.Module | torch.optim.Optimizer]


def count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not `{text}`")
    return int(text)


def rate_share(step: int, steps: int) -> float:
    """A short warm-up, then half a cosine."""
    return min(1.0, (step + 1) / (0.02 * steps)) * (1 + math.cos(math.pi * step / steps)) / 2


def save(path: Path, parts: Parts, step: int) -> None:
    # Written aside first, so that being stopped now cannot spoil the last checkpoint.
    partial = path.with_suffix(".partial")
    torch.save({**{name: part.state_dict() for name, part in parts.items()}, "step": step}, partial)
    partial.replace(path)


def resume(path: Path, parts: Parts, steps: int) -> int:
    """Loads `parts` from the checkpoint, if there is one, and gives the number of steps done."""
    if not path.exists():
        return 0
    try:
        state = torch.load(path, map_location="cpu")
        for name, part in parts.items():
            part.load_state_dict(state[name])
    except Exception as error:
        raise InputError(f"{path}: cannot resume from this; delete it to start again") from error
    print(f"resuming from step {state['step']} of {steps}, in {path}", file=sys.stderr)
    return int(state["step"])

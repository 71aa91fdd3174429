"""Writes the detector as ONNX."""

from pathlib import Path

import torch

from .. import onnx_file
from .network import Detector, Network

MIN_SCORE = 0.85
"""For single photos. The pilot takes far less, since depth and tracking weed out false boxes."""


def export(network: Network, path: Path) -> None:
    """The model takes RGB in 0-1 at any size from 72 x 72 up, and names its class."""
    onnx_file.write(
        Detector(network),
        {"images": torch.zeros(1, 3, 240, 424)},
        "boxes",
        {
            "names": "{0: 'tennis ball'}",
            "stride": "1",
            "min_score": str(MIN_SCORE),
            "box_voting": "1",
        },
        path,
        {"images": {2: "height", 3: "width"}, "boxes": {2: "count"}},
    )

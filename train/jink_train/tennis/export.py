"""Writes the detector as ONNX."""

import io
import warnings
from pathlib import Path

import onnx
import torch

from .network import Detector, Network

MIN_SCORE = 0.85
"""For single photos. The pilot takes far less, since depth and tracking weed out false boxes."""


def export(network: Network, path: Path) -> None:
    """The model takes RGB in 0-1 at any size from 72 x 72 up, and names its class."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but needs no more packages and writes a plainer graph.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            Detector(network).eval(),
            (torch.zeros(1, 3, 240, 424),),
            buffer,  # type: ignore[arg-type]
            input_names=["images"],
            output_names=["boxes"],
            dynamic_axes={"images": {2: "height", 3: "width"}, "boxes": {2: "count"}},
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(buffer.getvalue())
    properties = {"names": "{0: 'tennis ball'}", "stride": "1", "min_score": str(MIN_SCORE)}
    onnx.helper.set_model_props(model, properties)
    onnx.checker.check_model(model)
    onnx.save(model, path)

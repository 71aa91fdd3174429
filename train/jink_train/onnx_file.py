"""Writes a module as ONNX."""

import io
import warnings
from pathlib import Path

import onnx
import torch


def write(
    module: torch.nn.Module,
    inputs: dict[str, torch.Tensor],
    output: str,
    properties: dict[str, str],
    path: Path,
    free_axes: dict[str, dict[int, str]] | None = None,
) -> None:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but needs no more packages and writes a plainer graph.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            module.eval(),
            tuple(inputs.values()),
            buffer,  # type: ignore[arg-type]
            input_names=list(inputs),
            output_names=[output],
            dynamic_axes=free_axes,
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(buffer.getvalue())
    onnx.helper.set_model_props(model, properties)
    onnx.checker.check_model(model)
    onnx.save(model, path)

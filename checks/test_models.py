"""Models that another program wrote, in both runtimes."""

import json

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper, numpy_helper

RUNTIMES = ["rust", "ort"]


def constant_model(path, input_shape, output, names=None):
    """A model that gives `output` whatever it sees."""
    nodes = [
        helper.make_node("ReduceMean", ["images"], ["mean"], keepdims=0),
        helper.make_node("Mul", ["mean", "zero"], ["nothing"]),
        helper.make_node("Add", ["nothing", "answer"], ["output"]),
    ]
    constants = {"zero": np.float32(0), "answer": output.astype(np.float32)}
    graph = helper.make_graph(
        nodes,
        "constant",
        [helper.make_tensor_value_info("images", TensorProto.FLOAT, input_shape)],
        [helper.make_tensor_value_info("output", TensorProto.FLOAT, output.shape)],
        [numpy_helper.from_array(np.array(value), name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    helper.set_model_props(model, {"names": names} if names else {})
    onnx.save(model, path)


@pytest.fixture
def images(jink):
    assert jink("dataset", "tennis", "set", "--count", 4, "--seed", 500_000).returncode == 0
    return "set/images"


def boxes(done):
    assert done.returncode == 0, done.stderr
    return [box for line in done.stdout.splitlines() for box in json.loads(line)["boxes"]]


def test_the_runtimes_agree_on_the_shipped_model(jink, images):
    options = ["--json", "--min-score", 0.5, "--runtime"]
    rust, ort = (boxes(jink("detect", images, *options, name)) for name in RUNTIMES)
    assert len(rust) == len(ort) > 10
    for box in rust:
        assert any(box == pytest.approx(other, abs=0.001) for other in ort)


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_users_classes_are_read_and_the_letterbox_is_undone(jink, images, tmp_path, runtime):
    output = np.zeros((1, 6, 100))
    output[0, :, 7] = [53, 63, 10, 20, 0.1, 0.9]
    constant_model(tmp_path / "m.onnx", [1, 3, 106, 106], output, "{0: 'cat', 1: 'person'}")
    done = jink("detect", f"{images}/500000.png", "--json", "--model=m.onnx", "--runtime", runtime)
    wanted = {"class": "person", "score": 0.9, "x": 192, "y": 120, "width": 40, "height": 80}
    assert boxes(done) == [pytest.approx(wanted)]


@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize(
    ("input_shape", "output_shape", "words"),
    [
        ([1, 3, 224, 224], (1, 1000), "the shape of its output is 1 x 1000"),
        ([1, 224, 224, 3], (1, 84, 8400), "the shape of its input is 1 x 224 x 224 x 3"),
        ([1, 3, 99999, 99999], (1, 84, 8400), "the shape of its input is 1 x 3 x 99999 x 99999"),
        ([1, 3, 64, 64], (1, 11, 84), "none of its 7 classes"),
    ],
)
def test_an_unknown_shape_is_named(
    jink, images, tmp_path, runtime, input_shape, output_shape, words
):
    constant_model(tmp_path / "odd.onnx", input_shape, np.zeros(output_shape))
    done = jink("detect", images, "--model", "odd.onnx", "--runtime", runtime)
    assert done.returncode == 2
    assert f"odd.onnx: {words}" in done.stderr


@pytest.mark.parametrize("runtime", ["cuda", "tensorrt"])
def test_a_gpu_provider_that_the_library_lacks_is_refused(jink, images, runtime):
    done = jink("detect", images, "--runtime", runtime)
    assert done.returncode == 2
    assert "is not available" in done.stderr

"""These need PyTorch, which `cargo xtask test-training` installs. JINK_BLESS=1 rewrites the cases
that the Rust and browser tests share with them."""

import json
import math
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from jink_train.__main__ import main  # noqa: E402
from jink_train.yopo import lattice, losses, network, training  # noqa: E402
from jink_train.yopo.views import Views, recoloured  # noqa: E402

ROOT = Path(__file__).parents[2]
CELLS = torch.arange(lattice.CELLS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("yopo") / "views"
    subprocess.run([os.environ["JINK"], "dataset", "yopo", folder, "--count", "250"], check=True)
    return folder


@pytest.fixture
def train(folder, monkeypatch, capsys):
    def run(model, *arguments, data=folder):
        common = ["--jink", os.environ["JINK"], "--data", data, "--out", folder.parent]
        monkeypatch.setattr(sys, "argv", ["train", model, *map(str, [*common, *arguments])])
        return main(), capsys.readouterr().err

    return run


def shared(path, found, tolerance):
    if os.environ.get("JINK_BLESS"):
        np.savetxt(ROOT / path, found, "%.6f")
    assert np.allclose(found, np.loadtxt(ROOT / path), rtol=0, atol=tolerance)


def test_the_decoder_gives_the_cases_that_the_rust_one_is_held_to():
    """A row for each cell, twice over: velocity, acceleration, goal and its velocity (12), outputs
    (14), then what they give: the cell's state (12), the end state (9), the position at 0.4 of the
    way (3), the target (3), the cost and the objectness."""
    random = np.random.default_rng(1)
    states = torch.tensor(3 * random.normal(size=(2, 4, 3))).float()
    outputs = torch.tensor(1.5 * random.normal(size=(2, 15, 14))).float()
    ends, each = lattice.end_states(outputs, CELLS), states[:, None].expand(2, 15, 4, 3)
    boundary = torch.cat([0 * each[..., :1, :], each[..., :2, :], ends], -2)
    columns = [
        each,
        outputs,
        lattice.encode(states, CELLS),
        ends,
        lattice.basis(torch.tensor([0.4 * lattice.DURATION])) @ boundary,
        lattice.targets(outputs[..., 10:]),
        lattice.predicted_costs(outputs),
        outputs[..., 10].sigmoid(),
    ]
    rows = torch.cat([column.reshape(30, -1) for column in columns], 1)
    shared("core/tests/lattice-cases.txt", rows.numpy(), 2e-5)


@pytest.mark.parametrize("model", ["navigation", "tracking"])
def test_pytorch_and_onnx_runtime_give_the_outputs_that_the_other_runtimes_are_held_to(model):
    import onnxruntime

    image = np.fromfile(ROOT / "inference/tests/panorama.bin", np.uint8).reshape(1, 4, 96, 160)
    inputs = {"image": image, "states": np.arange(180).reshape(1, 15, 12) % 7 / 10 - 0.2}
    inputs = {name: array.astype(np.float32) for name, array in inputs.items()}
    own = network.Network(network.SLIM, tracks=model == "tracking")
    own.load_state_dict(torch.load(ROOT / f"train/weights/{model}.pt"))
    wanted = network.Policy(own).eval()(*map(torch.from_numpy, inputs.values())).detach().numpy()
    shared(f"inference/tests/{model}.txt", wanted[0], 2e-4)

    shipped = ROOT / f"inference/models/{model}.onnx"
    assert shipped.stat().st_size < 4e6
    assert np.abs(onnxruntime.InferenceSession(shipped).run(None, inputs)[0] - wanted).max() < 1e-3


def test_what_an_image_shows_is_where_the_field_has_a_surface_even_when_mirrored(folder):
    views = Views(folder)
    batch = views.batch(torch.arange(250), with_colour=False)
    nearness = batch.images[:, 0, 47].float()
    azimuth, ranges = (79.5 - torch.arange(160)) * math.pi / 320, (255 - nearness) / 25
    points = torch.stack([ranges * azimuth.cos(), ranges * azimuth.sin(), 0 * ranges], -1)
    distance = views.field.distance(batch.worlds, points @ batch.axes + batch.origins[:, None])
    is_solid = (nearness > 100) & (batch.visible[:, :1] <= 0)
    for half in (slice(125), slice(125, None)):
        assert is_solid[half].sum() > 200
        assert distance[half][is_solid[half]].abs().median() < 0.06


def test_the_fields_gradient_is_its_finite_difference(folder):
    torch.manual_seed(0)
    field, worlds = Views(folder).field, torch.tensor([0, 1])
    points = (torch.rand(2, 500, 3, dtype=torch.float64) * torch.tensor([9, 9, 4])).requires_grad_()
    field.distance(worlds, points).sum().backward()
    for axis, step in enumerate(1e-7 * torch.eye(3, dtype=torch.float64)):
        change = field.distance(worlds, points + step) - field.distance(worlds, points - step)
        assert torch.allclose(change / 2e-7, points.grad[..., axis], atol=1e-5)
    assert points.grad.norm(dim=-1).max() > 0.9


def test_a_cell_is_positive_ignored_or_negative_by_where_someone_visible_is(folder):
    place = [5.0, 5 * math.tan(0.4 * lattice.CELL), 0.0]
    batch = replace(
        Views(folder).batch(torch.arange(3), with_colour=False),
        people=torch.tensor([[place, [-50, 0, 0]]] * 3),
        visible=torch.tensor([[1.0, -1], [0.1, -1], [0.0, -1]]),
    )
    is_positive, is_near, places = losses.assign(batch)
    assert [CELLS[cells].tolist() for cells in is_positive] == [[7], [], []]
    assert [CELLS[cells].tolist() for cells in is_near] == [[6, 7], [6, 7], []]
    assert places[0, 7].tolist() == pytest.approx(place)


def test_recolouring_changes_hues_and_leaves_greys_grey_and_depth_alone():
    torch.manual_seed(0)
    images = torch.tensor([[90.0, 150], [90, 60], [90, 60], [77, 200]]).expand(50, 4, 2)[:, :, None]
    changed = recoloured(images)
    assert torch.equal(changed[:, 3], images[:, 3]) and changed[:, :3, 0, 0].std(1).max() < 1e-3
    assert set(changed[:, :3, 0, 1].argmax(1).tolist()) == {0, 1, 2}


def test_the_largest_backbone_is_resnet_18():
    own = network.Network(network.RESNET_18, tracks=True)
    # torchvision's has 11,689,512, with a classifier and one plane fewer.
    assert sum(map(torch.numel, own.backbone.parameters())) == 11_689_512 - 513_000 + 64 * 49
    assert own.features(torch.zeros(1, 4, 96, 160)).shape == (1, 15, 512)


def test_a_short_seeded_run_lowers_the_true_cost_and_gives_a_model_that_flies(train, folder, jink):
    code, told = train("navigation", "--steps", 40, "--width", 8)
    before, after = map(float, re.findall(r"unseen worlds, \w+: true cost ([\d.]+)", told))
    assert code == 0 and after < 0.7 * before, told

    scenario = folder.parent / "open.toml"
    scenario.write_text("format = 1\nduration = 1\ntask.goal = [9, 0, 1.5]\npilot.method = 'yopo'")
    flight = jink("run", scenario, "--model", folder.parent / "navigation.onnx", "--json")
    assert json.loads(flight.stdout)["top_speed"] > 0.1


def test_a_run_that_is_stopped_and_resumed_ends_as_one_that_is_not(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "REPORT_EVERY", 2)
    views, worker = Views(folder), training.Worker(0, torch.device("cpu"))

    def run(checkpoint):
        torch.manual_seed(1)
        own = network.Network(network.Backbone(4, 1), tracks=True)
        training.train(own, views, 4, 1, worker, tmp_path / checkpoint)
        return torch.nn.utils.parameters_to_vector(p.flatten() for p in own.parameters())

    def save_and_stop(*arguments, save=training.save):
        save(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(training, "save", save_and_stop)
        run("stopped.pt")
    assert torch.allclose(run("stopped.pt"), run("whole.pt"), atol=1e-6)


def test_stored_views_open(tmp_path):
    (tmp_path / "dataset.json").write_bytes(
        (ROOT / "train/tests/stored/dataset-1.json").read_bytes()
    )
    np.arange(4, dtype="u1").repeat(96 * 160).tofile(tmp_path / "images.bin")
    np.arange(16, dtype="<f4").tofile(tmp_path / "poses.bin")
    # Each layer, 0.2 m thick, holds five times its number.
    np.arange(0, 130, 5, dtype="u1").repeat(231 * 231).tofile(tmp_path / "fields.bin")

    views = Views(tmp_path)
    batch = views.batch(torch.tensor([0]), with_colour=True)
    assert views.count == 1 and batch.images[0, :, 0, 0].tolist() == [0, 1, 2, 3]
    assert batch.origins.tolist() == [[0, 1, 2]]
    distance = views.field.distance(batch.worlds, torch.tensor([[[3.0, -4.0, 2.0]]]))
    assert distance.item() == pytest.approx(-0.6 + 3.2 * 50 / 255, abs=1e-5)


def test_bad_data_and_weights_are_refused_by_name(train, folder, tmp_path):
    code, told = train("tracking", data=tmp_path)
    assert code == 2 and "dataset.json: expected what `jink dataset yopo` writes" in told
    (tmp_path / "dataset.json").write_bytes((folder / "dataset.json").read_bytes())
    (tmp_path / "images.bin").write_bytes(b"cut short")
    assert "images.bin: it has 9 bytes" in train("tracking", data=tmp_path)[1]
    assert "tennis.pt: not the" in train("tracking", "--from", ROOT / "train/weights/tennis.pt")[1]

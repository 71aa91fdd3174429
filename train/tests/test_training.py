"""These need PyTorch, which `cargo xtask test-training` installs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")
ROOT = Path(__file__).parents[2]


def train(folder, *arguments):
    command = [sys.executable, "-m", "jink_train", "--jink", os.environ["JINK"], "tennis"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "train")}
    done = subprocess.run(
        [*command, "--rendered", "8", *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_the_shipped_weights_are_the_shipped_model():
    import onnxruntime
    from jink_train.tennis.network import Detector, Network

    network, images = Network(), torch.rand(1, 3, 101, 203)
    network.load_state_dict(torch.load(ROOT / "train/weights/tennis.pt"))
    shipped = onnxruntime.InferenceSession(ROOT / "inference/models/tennis.onnx")
    wanted = Detector(network).eval()(images).detach().numpy()
    assert np.allclose(shipped.run(None, {"images": images.numpy()})[0], wanted, 1e-3, 1e-3)


def test_training_from_nothing_resumes_and_gives_a_model_that_jink_loads(jink, tmp_path):
    assert "step 11 of 11" in train(tmp_path, "--steps", "17")
    assert "resuming from step 11" in train(tmp_path, "--steps", "17")
    done = jink("detect", "runs/tennis/rendered-8/images", "--model", "runs/tennis/tennis.onnx")
    assert done.returncode == 0


def test_backgrounds_teach_it_to_refuse_what_it_took_for_a_ball(jink, tmp_path):
    import cv2

    random = np.random.default_rng(0)
    (tmp_path / "empty").mkdir()
    for number in range(9):
        image = cv2.blur(random.integers(128, size=(1000, 300, 3), dtype=np.uint8), (5, 5))
        for centre in random.integers(30, [270, 970], (6, 2)).tolist():
            cv2.circle(image, centre, 12, (50, 230, 210), -1)
            cv2.circle(image, centre, 3, (0, 0, 200), -1)
        cv2.imwrite(str(tmp_path / ("empty" if number else "") / f"{number}.png"), image)
    assert "hard negatives in 8 photos" in train(tmp_path, "--backgrounds=empty", "--steps=45")

    def found(*model):
        done = jink("detect", "0.png", "--json", "--min-score", 0.5, *model)
        return json.loads(done.stdout)["boxes"]

    assert found() != []
    assert found("--model", "runs/tennis/tennis.onnx") == []


def test_fine_tuning_teaches_it_a_ball_of_another_colour(jink, tmp_path):
    import cv2

    random = np.random.default_rng(0)
    (tmp_path / "own").mkdir()
    for number in range(9):
        image = cv2.blur(random.integers(256, size=(160, 160, 3), dtype=np.uint8), (5, 5))
        x, y = random.integers(30, 130, 2).tolist()
        cv2.circle(image, (x, y), 12, (200, 30, 220), -1)
        cv2.imwrite(str(tmp_path / ("own" if number else "") / f"{number}.png"), image)
        (tmp_path / f"own/{number}.txt").write_text(f"0 {x / 160} {y / 160} 0.15 0.15")
    train(tmp_path, "--data", "own", "--steps", "60")

    def found(*model):
        return json.loads(jink("detect", "0.png", "--json", *model).stdout)["boxes"]

    assert found() == []
    assert len(found("--model", "runs/tennis/tennis.onnx")) == 1

"""The detector on real tennis balls, smeared across real frames as a fast ball is."""

import json
import os
from pathlib import Path

import cv2
import numpy as np
import pytest

pytestmark = pytest.mark.real_data
COUNT = 240


def cut_out_balls(data):
    for photo in sorted((data / "photos/tennis/images").glob("*.jpg")):
        image = cv2.imread(str(photo))
        label = (data / "photos/tennis/labels" / photo.name).with_suffix(".txt")
        for _, x, y, width, height in np.loadtxt(label, ndmin=2).reshape(-1, 5):
            box = np.array([[x - width / 2, y - height / 2], [x + width / 2, y + height / 2]])
            (left, top), (right, bottom) = (box.clip(0, 1) * image.shape[1::-1]).astype(int)
            if right - left >= 30 and 0.85 < (right - left) / (bottom - top) < 1.15:
                yield image[top:bottom, left:right]


def smeared(background, ball, centre, travel):
    """The mean of the light as `ball` moves by `travel` pixels through `centre`."""
    width = len(ball)
    y, x = np.indices((width, width)) + 0.5 - width / 2
    alpha = np.clip(width / 2 + 0.5 - np.hypot(x, y), 0, 1)[..., None]
    layer = np.dstack([(ball / 255) ** 2.2 * alpha, alpha]).astype(np.float32)
    swept, moments = 0, np.linspace(-0.5, 0.5, 48)
    for left, top in centre - width / 2 + moments[:, None] * travel:
        shift = np.array([[1, 0, left], [0, 1, top]])
        swept += cv2.warpAffine(layer, shift, background.shape[1::-1]) / len(moments)
    light = (background / 255) ** 2.2 * (1 - swept[..., 3:]).clip(0) + swept[..., :3]
    return (light ** (1 / 2.2) * 255).astype(np.uint8)


def blurred_balls(data, diameters):
    """Frames of the office, each with the centre and the width of the ball that is in it."""
    random, balls = np.random.default_rng(0), list(cut_out_balls(data))
    frames = sorted((data / "rgbd/static-office/rgb").glob("*.jpg"))
    for number in range(COUNT):
        width, angle = int(random.integers(6, 31)), random.uniform(0, np.pi)
        ball = cv2.resize(balls[number % len(balls)], (width, width), interpolation=cv2.INTER_AREA)
        centre = random.uniform([60, 60], [260, 180])
        travel = diameters * width * np.array([np.cos(angle), np.sin(angle)])
        yield smeared(cv2.imread(str(random.choice(frames))), ball, centre, travel), centre, width


def score_near(boxes, centre, width):
    """The best score of a box that is centred within a diameter of the ball in mid-exposure."""
    return max(
        (
            box["score"]
            for box in boxes
            if np.hypot(*(centre - [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]))
            < width
        ),
        default=0,
    )


@pytest.mark.parametrize(("diameters", "least"), [(1, 0.88), (2, 0.8), (3, 0.62)])
def test_a_blurred_ball_is_found_at_the_pilots_threshold(jink, tmp_path, diameters, least):
    truth = {}
    for number, (image, *ball) in enumerate(
        blurred_balls(Path(os.environ["JINK_DATA"]), diameters)
    ):
        cv2.imwrite(str(tmp_path / f"{number}.png"), image)
        truth[f"{number}.png"] = ball
    done = jink("detect", *truth, "--json", "--min-score", 0.25)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    scores = np.array([score_near(line["boxes"], *truth[line["file"]]) for line in lines])
    assert len(scores) == COUNT, done.stderr
    assert np.mean(scores > 0) >= least

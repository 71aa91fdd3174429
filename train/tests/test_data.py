import cv2
import numpy as np
import pytest
from jink_train.errors import InputError
from jink_train.tennis.crops import CENTRES, crop, targets
from jink_train.tennis.labelled import Labelled, read_folder
from jink_train.tennis.painter import paint
from jink_train.tennis.sizes import CROP, STRIDE
from jink_train.tennis.sprites import tennis_ball
from jink_train.tennis.streaks import with_streak


def test_a_crop_keeps_its_label_on_the_ball():
    rgb = np.zeros((200, 300, 3), np.uint8)
    rgb[60:80, 100:130] = 255
    source = Labelled(rgb, np.array([[115, 70, 30, 20]], np.float32))
    random, checked = np.random.default_rng(1), 0
    for _ in range(200):
        part = crop(random, source)
        x, y, width, height = part.balls[0]
        if min(x - width / 2, y - height / 2) > 1 and max(x + width, y + height) < CROP:
            left, top, across, down = cv2.boundingRect((part.rgb[..., 0] > 127).astype(np.uint8))
            found = [left + across / 2, top + down / 2, across, down]
            assert found == pytest.approx(part.balls[0], abs=1.5)
            checked += 1
    assert checked > 30


def test_the_targets_decode_to_the_balls_and_leave_out_one_that_is_too_large():
    balls = np.array([[20.3, 30.9, 3, 3], [60, 55, 40, 38], [48, 48, 150, 150]], np.float32)
    planes = targets(balls, caution=4)
    answers = planes[4] == 1
    decoded = np.concatenate([CENTRES + planes[:2] * STRIDE, np.exp(planes[2:4]) * STRIDE])
    assert np.unique(decoded[:, answers].round(2).T, axis=0) == pytest.approx(balls[:2])
    assert set(planes[5].flat) == {0, 1, 4}
    assert not planes[6, answers].any()


def test_a_long_streak_teaches_only_the_score_of_a_streak():
    planes = targets(np.array([[48, 48, 10, 10]], np.float32), caution=1, blur=30)
    answers = planes[4] == 1
    assert answers.any() and not planes[5, answers].any() and planes[6, answers].all()


def test_a_streak_is_centred_on_its_label_and_as_long_as_the_ball_moved():
    random, black = np.random.default_rng(0), np.zeros((96, 96, 3), np.uint8)
    for _ in range(30):
        rgb, boxes, length = with_streak(random, black, tennis_ball(random))
        rows, columns = np.nonzero(rgb.max(axis=2) > 1)
        if len(boxes) and min(*rows, *columns) > 0 and max(*rows, *columns) < 95:
            middle = [(along.min() + along.max() + 1) / 2 for along in (columns, rows)]
            assert middle == pytest.approx(boxes[0, :2], abs=2)
            span = np.hypot(np.ptp(columns), np.ptp(rows))
            assert 0.8 * length < span < length + 1.5 * boxes[0, 2] + 3


def test_a_painting_follows_its_seed():
    first, again, other = (paint(np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.rgb, again.rgb)
    assert not np.array_equal(first.rgb, other.rgb)


def folder_with(tmp_path, label):
    for name in ("images/train", "labels/train"):
        (tmp_path / name).mkdir(parents=True)
    cv2.imwrite(str(tmp_path / "images/train/a.JPG"), np.zeros((100, 200, 3), np.uint8))
    (tmp_path / "labels/train/a.txt").write_bytes(label)
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_labels_are_read_however_they_were_saved(tmp_path, encoding):
    label = "1 0.1 0.1 0.1 0.1\r\n\r\n0 0.5 0.25 0.1 0.2\r\n".encode(encoding)
    (picture,) = read_folder(folder_with(tmp_path, label))
    assert picture.balls.tolist() == [[100, 25, 20, 20]]


@pytest.mark.parametrize(
    ("label", "words"),
    [
        (b"0 0.5 0.5 0.1 0.1\nball 1 1", "a.txt: line 2: expected"),
        (b"0 100 50 20 20", "a.txt: line 1: a box must be given as shares"),
        (b"32 0.5 0.5 0.1 0.1", "no image has a label of class 0"),
    ],
)
def test_a_bad_label_is_named(tmp_path, label, words):
    with pytest.raises(InputError, match=words):
        read_folder(folder_with(tmp_path, label))

"""Batches of views from what `jink dataset yopo` wrote, with the truth that only training sees."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from ..errors import InputError

FORMAT = 1


class Field:
    """The signed distance to the nearest obstacle, in every world."""

    def __init__(self, samples: Tensor, corner: list[float], spacing: float, span: list[float]):
        self.samples, self.corner, self.spacing = samples.flatten(), torch.tensor(corner), spacing
        self.least, self.step = span[0], (span[1] - span[0]) / 255
        self.last = torch.tensor(samples.shape[:0:-1]) - 1.001
        self.world_stride, *self.strides = samples.stride()

    def distance(self, worlds: Tensor, points: Tensor) -> Tensor:
        """Trilinear, and differentiable in `points`, which are N x M x 3."""
        with torch.no_grad():
            place = ((points - self.corner.to(points)) / self.spacing).clamp_(min=0)
            place = place.minimum(self.last.to(points)).movedim(-1, 0).contiguous()
            low = place.long()
            x, y, z = place - low
            up, north, _ = self.strides
            first = worlds[:, None] * self.world_stride + low[2] * up + low[1] * north + low[0]
            steps = [a + b + c for a in (0, 1) for b in (0, north) for c in (0, up)]
            corners = first + torch.tensor(steps, device=first.device)[:, None, None]
            cube = self.samples.take(corners.cpu()).to(points).view(2, 2, 2, *first.shape)
            by_x = cube[1] - cube[0]
            square = cube[0].addcmul(by_x, x)
            by_y, by_x = square[1] - square[0], by_x[0].lerp(by_x[1], y)
            line = square[0].addcmul(by_y, y)
            slope = torch.stack(
                [by_x[0].lerp(by_x[1], z), by_y[0].lerp(by_y[1], z), line[1] - line[0]], -1
            )
            value = self.least + self.step * line[0].lerp(line[1], z)
        # Worked out by hand, the gradient costs a fraction of what autograd's does.
        change = (slope * (points - points.detach())).sum(-1)
        return torch.add(value, change, alpha=self.step / self.spacing)


@dataclass(frozen=True)
class Batch:
    images: Tensor
    """N x 4 x 96 x 160 bytes, or the last plane alone."""
    worlds: Tensor
    origins: Tensor
    axes: Tensor
    """The rows of each are the panorama's axes in its world. A mirrored one's are left-handed."""
    people: Tensor
    """N x 2 x 3, in the panorama's frame. One who is not there is far behind."""
    visible: Tensor
    """N x 2: the share of each, or -1 if they are not there."""

    def to(self, device: torch.device) -> "Batch":
        return Batch(*(part.to(device) for part in vars(self).values()))


class Views:
    def __init__(self, folder: Path) -> None:
        path = folder / "dataset.json"
        try:
            index = json.loads(path.read_text(encoding="utf-8-sig"))
            if index["format"] != FORMAT:
                raise InputError(
                    f"{path}: its format is {index['format']}, and this reads {FORMAT}"
                )
            layout, self.count = index["layout"], int(index["views"])
            self.per_world = int(layout["views_per_world"])
            worlds = math.ceil(self.count / self.per_world)
            self.images = _mapped(folder / "images.bin", "u1", self.count, *layout["image_shape"])
            self.poses = _mapped(folder / "poses.bin", "<f4", self.count, 16)
            self.field = Field(
                _mapped(folder / "fields.bin", "u1", worlds, *layout["field_shape"]),
                *(layout[f"field_{key}"] for key in ("corner", "spacing", "range")),
            )
        except (FileNotFoundError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}: expected what `jink dataset yopo` writes ({error})"
            ) from error

    def batch(self, numbers: Tensor, with_colour: bool) -> Batch:
        """The second half is mirrored."""
        images = self.images[:, 0 if with_colour else 3 :].index_select(0, numbers)
        poses, half = self.poses[numbers], (len(numbers) + 1) // 2
        images[half:] = images[half:].flip(-1)
        cos, sin, zero = poses[:, 3].cos(), poses[:, 3].sin(), torch.zeros(len(numbers))
        axes = torch.stack([cos, sin, zero, -sin, cos, zero, zero, zero, zero + 1], -1)
        axes = axes.view(-1, 3, 3)
        axes[half:, 1] *= -1
        people = poses[:, 8:].reshape(-1, 2, 4)
        places = (people[..., :3] - poses[:, None, :3]) @ axes.mT
        places[people[..., 3] < 0] = torch.tensor([-50.0, 0.0, 0.0])
        return Batch(images, numbers // self.per_world, poses[:, :3], axes, places, people[..., 3])


def _mapped(path: Path, kind: str, *shape: int) -> Tensor:
    size = math.prod(shape) * np.dtype(kind).itemsize
    if path.stat().st_size != size or size == 0:
        raise InputError(f"{path}: it has {path.stat().st_size} bytes, and should have {size}")
    return torch.from_numpy(np.memmap(path, kind, "c", shape=shape))


def recoloured(images: Tensor) -> Tensor:
    """Panoramas in floats, each with a new hue, saturation and value."""
    hue, saturation, value = torch.rand(3, len(images), 1, 1, device=images.device) * 2 - 1
    grey = torch.full((3, 3), 1 / 3, device=images.device)
    # Hue is the angle about the grey axis, and saturation the distance from it.
    across = torch.eye(3).to(grey) - grey
    quarter_turn = (across.roll(1, 0) - across.roll(-1, 0)) / math.sqrt(3)
    angle = math.pi * hue**3
    chroma = (angle.cos() * across + angle.sin() * quarter_turn) * (1 + 0.6 * saturation)
    change = torch.eye(4).to(grey).repeat(len(images), 1, 1)
    change[:, :3, :3] = (grey + chroma) * (1 + 0.4 * value)
    return (change.to(images) @ images.flatten(2)).clamp_(0, 255).view_as(images)

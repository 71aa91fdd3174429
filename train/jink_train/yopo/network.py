"""A ResNet that gives one feature for each cell, and heads that all the cells share."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .lattice import CELLS


@dataclass(frozen=True)
class Backbone:
    width: int
    """Channels in the first of four stages. Each later one has twice as many."""
    depth: int
    """Residual blocks in each stage."""

    @property
    def is_slim(self) -> bool:
        """Then one strided convolution stands for the stem and the first stage, which cost most."""
        return self.depth == 1


SLIM, RESNET_18 = Backbone(16, 1), Backbone(64, 2)


def _convolution(before: int, after: int, size: int, stride: int) -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(before, after, size, stride, (size - stride + 1) // 2, bias=False),
        nn.BatchNorm2d(after),
    )


class Block(nn.Module):
    def __init__(self, before: int, after: int, stride: int, size: int = 3) -> None:
        super().__init__()
        first = _convolution(before, after, size, stride)
        self.body = nn.Sequential(first, nn.ReLU(inplace=True), _convolution(after, after, 3, 1))
        self.skip = nn.Identity() if stride == 1 else _convolution(before, after, 1, stride)

    def forward(self, features: Tensor) -> Tensor:
        return torch.relu(self.body(features) + self.skip(features))


class Network(nn.Module):
    """Navigation sees depth alone, and has no outputs for a target."""

    def __init__(self, backbone: Backbone, tracks: bool) -> None:
        super().__init__()
        self.tracks, planes, width = tracks, 4 if tracks else 1, backbone.width
        layers: list[nn.Module]
        if backbone.is_slim:
            layers = [_convolution(planes, width, 4, 4), nn.ReLU(inplace=True)]
        else:
            layers = [_convolution(planes, width, 7, 2), nn.ReLU(), nn.MaxPool2d(3, 2, 1)]
            layers += [Block(width, width, 1) for _ in range(backbone.depth)]
        for _ in range(3):
            width *= 2
            # An even kernel keeps each feature centred on its cell, which a shallow net needs.
            layers.append(Block(width // 2, width, 2, 4 if backbone.is_slim else 3))
            layers += [Block(width, width, 1) for _ in range(backbone.depth - 1)]
        self.backbone = nn.Sequential(*layers)

        hidden = max(160, width // 2)
        self.from_image, self.from_state = nn.Linear(width, hidden), nn.Linear(12, hidden)
        self.from_cell = nn.Parameter(torch.zeros(CELLS, hidden))
        self.mix = nn.ModuleList(nn.Linear(hidden, hidden) for _ in range(3))
        self.plan = nn.Linear(hidden, 10)
        # It gets no state, so it cannot echo where the filter already believes the target to be.
        self.find = (
            nn.Sequential(nn.Linear(width, hidden), nn.SiLU(), nn.Linear(hidden, 4))
            if tracks
            else None
        )
        with torch.no_grad():
            self.plan.weight *= 0.1
            self.from_state.weight *= 4

    def features(self, images: Tensor) -> Tensor:
        """For panoramas as bytes in floats, N x 15 x channels."""
        nearness = images[:, -1:]
        # A step sets what is out of view apart from what is far. Normalisation does the rest.
        planes = nearness + (128 * nearness.clamp(max=1) - 128)
        if self.tracks:
            planes = torch.cat([images[:, :3], planes], 1)
        features: Tensor = self.backbone(planes.contiguous(memory_format=torch.channels_last))
        return features.flatten(2).transpose(1, 2)

    def mixed(self, seen: Tensor, states: Tensor) -> Tensor:
        hidden = seen + self.from_state(states)
        for layer in self.mix:
            hidden = hidden + layer(nn.functional.silu(hidden))
        return nn.functional.silu(hidden)

    def forward(
        self, images: Tensor, states: Tensor, cells: Tensor
    ) -> tuple[Tensor, Tensor | None]:
        """Many `states` (N x draws x 5 x 12) for each image, each in some of its `cells`.

        All but the last layers run in the precision of `images`.
        """
        owners = torch.arange(len(images), device=cells.device)[:, None, None]
        with torch.autocast(images.device.type, torch.bfloat16, images.dtype == torch.bfloat16):
            features = self.features(images)
            seen = (self.from_image(features) + self.from_cell).to(features)
            hidden = self.mixed(seen[owners, cells], states)
        return self.plan(hidden.float()), self.find(features.float()) if self.find else None


class Policy(nn.Module):
    """What is exported. From a panorama and each cell's state, it gives each cell's outputs."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, image: Tensor, states: Tensor) -> Tensor:
        network = self.network
        features = network.features(image)
        outputs = network.plan(
            network.mixed(network.from_image(features) + network.from_cell, states)
        )
        return torch.cat([outputs, network.find(features)], -1) if network.find else outputs

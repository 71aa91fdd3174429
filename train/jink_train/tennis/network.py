"""The tennis-ball detector: a small anchor-free YOLO that is run over an image pyramid.

One head, at a stride of 8 pixels, finds balls from 2 to 72 pixels across. Larger ones are found by
the same weights in copies of the image at a third and a ninth of its size. That costs an eighth
more than one pass, and lets training use small crops, which is what makes two cores enough.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from .sizes import LARGEST_BLURRED_BALL, PYRAMID_LEVELS, PYRAMID_STEP, STRIDE

STREAK_SCORE = 0.86
"""Many things look like a streak, so in a single photo even the best is barely believed."""
SPECK_SCORE, WELL_SEEN = 0.85, 32.0
"""So do many look like a small ball. Its best score rises from the first to 1 at this width."""


def _block(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Sequential:
    padding = (kernel - stride + 1) // 2
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, padding, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def _merged(fine: Tensor, coarse: Tensor) -> Tensor:
    doubled = functional.interpolate(coarse, scale_factor=2.0)
    return fine + doubled[:, :, : fine.shape[2], : fine.shape[3]]


class Network(nn.Module):
    """From RGB in 0-1 to six numbers a cell: the centre's offset, the log of the size, and the
    logits of a sharp ball and of a streak.

    The convolutions are dense. At these widths a CPU runs them faster than separable ones.
    """

    def __init__(self) -> None:
        super().__init__()
        self.at_8 = nn.Sequential(_block(3, 18, 4, 4), _block(18, 24, 4, 2))
        self.at_16 = nn.Sequential(_block(24, 42, 3, 2), _block(42, 42))
        self.at_32 = nn.Sequential(
            _block(42, 66, 3, 2), _block(66, 66), _block(66, 66), _block(66, 42, 1)
        )
        self.back_to_16 = _block(42, 24)
        self.head = nn.Sequential(_block(24, 24), _block(24, 30, 1))
        self.output = nn.Conv2d(30, 6, 1)
        assert self.output.bias is not None
        # Nearly every cell is background, and starting there keeps the first steps stable.
        nn.init.constant_(self.output.bias[4:], -5.0)

    def forward(self, images: Tensor) -> Tensor:
        at_8 = self.at_8(images)
        at_16 = self.at_16(at_8)
        context = self.back_to_16(_merged(at_16, self.at_32(at_16)))
        cells: Tensor = self.output(self.head(_merged(at_8, context)))
        return cells


def decode(cells: Tensor) -> Tensor:
    """Each cell's centre x, centre y, width and height in pixels, and its score."""
    ones = torch.ones_like(cells[:, :1])
    centres = torch.cat([ones.cumsum(3), ones.cumsum(2)], 1) - 0.5
    boxes = torch.cat([centres + cells[:, :2], cells[:, 2:4].exp()], 1) * STRIDE
    scores = cells[:, 4:].sigmoid()
    sharp, streak = scores[:, :1], scores[:, 1:] * STREAK_SCORE
    by_size = (SPECK_SCORE + (1 - SPECK_SCORE) / WELL_SEEN * boxes[:, 2:3]).clamp(max=1)
    sharp = sharp * by_size
    return torch.cat([boxes, sharp + functional.relu(streak - sharp)], 1)


class Detector(nn.Module):
    """The network over the whole pyramid, with YOLOv8's layout of output: 1 x 5 x boxes."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, images: Tensor) -> Tensor:
        found = []
        for level in range(PYRAMID_LEVELS):
            if level > 0:
                images = functional.avg_pool2d(images, PYRAMID_STEP)
            scale = torch.tensor([float(PYRAMID_STEP**level)] * 4 + [1.0]).view(1, 5, 1)
            boxes = decode(self.network(images)).flatten(2)
            if level > 0:
                # The level below has seen the smaller ones in more detail.
                keep = (boxes[:, 2:3] > 0.9 * LARGEST_BLURRED_BALL / PYRAMID_STEP).float()
                boxes = torch.cat([boxes[:, :4], boxes[:, 4:] * keep], 1)
            found.append(boxes * scale)
        return torch.cat(found, 2)

"""The 5 x 3 anchors, and what the network's numbers mean. `lattice.rs` in the core is its twin.

Everything is in the panorama's frame (x ahead, y left, z up) and at the training speed. Cells run
row by row from the top left. Lu et al., "YOPOv2-Tracker", Eq. 3-9.
"""

import math

import torch
from torch import Tensor

COLUMNS, ROWS = 5, 3
CELLS = COLUMNS * ROWS
CELL = math.pi / 2 / COLUMNS
"""The angle across a cell, rad."""
OFFSET = 0.75 * CELL
RADIUS, MAX_SPEED, MAX_ACCELERATION = 5.0, 6.0, 6.0
DURATION = 2 * RADIUS / MAX_SPEED
CRUISE = 0.85 * MAX_SPEED
"""The speed that is asked for. It is short of the greatest, which a tanh never reaches."""
TARGET_RANGE = 12.0

ANCHORS = CELL * torch.tensor(
    [[1.0 - row, 2.0 - column] for row in range(ROWS) for column in range(COLUMNS)]
)
"""The elevation and the azimuth of each."""
_UNITS = torch.tensor([MAX_SPEED, MAX_ACCELERATION, 2 * RADIUS, MAX_SPEED])


def _direction(elevation: Tensor, azimuth: Tensor) -> Tensor:
    level = elevation.cos()
    return torch.stack([level * azimuth.cos(), level * azimuth.sin(), elevation.sin()], -1)


def _axes(elevation: Tensor, azimuth: Tensor) -> Tensor:
    quarter = math.pi / 2
    ahead, up = _direction(elevation, azimuth), _direction(elevation + quarter, azimuth)
    return torch.stack([ahead, _direction(0 * elevation, azimuth + quarter), up], -2)


AXES = _axes(*ANCHORS.T)
"""The rows of each are the axes of a cell's own frame."""


def encode(states: Tensor, cells: Tensor) -> Tensor:
    """Velocity, acceleration, goal and goal's velocity (... x 4 x 3), in the frames of `cells`."""
    scaled = states / _UNITS.to(states)[:, None]
    return (scaled[..., None, :, :] @ AXES.to(states)[cells].mT).flatten(-2)


def end_states(outputs: Tensor, cells: Tensor) -> Tensor:
    """The position, velocity and acceleration at which each trajectory ends, as ... x 3 x 3."""
    bounded = outputs[..., :9].tanh()
    angles = ANCHORS.to(outputs)[cells] + OFFSET * bounded[..., :2]
    position = RADIUS * (1 + bounded[..., 2:3]) * _direction(*angles.unbind(-1))
    rates = torch.unflatten(bounded[..., 3:], -1, (2, 3)) * _UNITS.to(outputs)[:2, None]
    return torch.cat([position[..., None, :], rates @ AXES.to(outputs)[cells]], -2)


def predicted_costs(outputs: Tensor) -> Tensor:
    return torch.nn.functional.softplus(outputs[..., 9])


def targets(reports: Tensor) -> Tensor:
    """Where each of the 15 cells puts the target, from the last four of its outputs.

    A cell reaches as far as its neighbours' centres, so that one on the border is not at a limit.
    """
    across, down, range_ = reports[..., 1:].sigmoid().unbind(-1)
    anchors = ANCHORS.to(reports)
    elevation = anchors[:, 0] + CELL * (1 - 2 * down)
    azimuth = anchors[:, 1] + CELL * (1 - 2 * across)
    ray = torch.stack([azimuth.cos(), azimuth.sin(), elevation.tan()], -1)
    return TARGET_RANGE * range_[..., None] * ray


def basis(times: Tensor, order: int = 0) -> Tensor:
    """Maps the start and end states (6 x 3) to this derivative of the quintic at `times`."""

    def powers(at: Tensor, order: int) -> Tensor:
        terms = [math.perm(power, order) * at ** max(power - order, 0) for power in range(6)]
        return torch.stack(terms, -1)

    ends = torch.tensor([0.0, DURATION], dtype=torch.float64)
    boundary = torch.stack([powers(end, order) for end in ends for order in range(3)])
    return (powers(times.double(), order) @ boundary.inverse()).float()

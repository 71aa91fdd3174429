"""Draws states and goals for an image. The image does not depend on them, so each serves for many.

Lu et al., "YOPOv2-Tracker", section III-E.3. A goal is where the vehicle should be at the
trajectory's end, with its velocity there, as `aim.rs` in the core sets them.
"""

from dataclasses import dataclass

import torch
from torch import Tensor

from .lattice import CRUISE, DURATION, MAX_SPEED
from .views import Batch


@dataclass(frozen=True)
class Draws:
    states: Tensor
    """N x draws x 4 x 3: velocity, acceleration, goal and goal's velocity."""
    target: Tensor | None = None
    """N x draws x 2 x 3: the position and the velocity of whoever is followed."""


class _Dice:
    def __init__(self, batch: Batch, draws: int) -> None:
        self.shape, self.device = (len(batch.origins), draws), batch.origins.device

    def between(self, low: float, high: float) -> Tensor:
        return low + (high - low) * torch.rand(self.shape, device=self.device)

    def normal(self, deviation: float) -> Tensor:
        return deviation * torch.randn(self.shape, device=self.device)

    def vector(self, *deviations: float) -> Tensor:
        return torch.stack([self.normal(deviation) for deviation in deviations], -1)

    def either(self, chance: float, first: Tensor | float, second: Tensor | float) -> Tensor:
        return torch.where(self.between(0, 1) < chance, first, second)


def _level(bearing: Tensor, length: Tensor) -> Tensor:
    return torch.stack([length * bearing.cos(), length * bearing.sin(), 0 * length], -1)


def _states(dice: _Dice, batch: Batch, velocity: Tensor, goal: Tensor, onward: Tensor) -> Tensor:
    vigour = dice.between(0.15, 1.4)[..., None]
    velocity = velocity + dice.vector(0.15, 0.35, 0.25) * vigour
    acceleration = dice.vector(1.4, 2.0, 0.6) * vigour
    height, steepest = batch.origins[:, 2:], 0.3 * goal.norm(dim=-1) + 0.2
    rise = dice.either(0.85, dice.normal(0.2), dice.normal(1.2)).clamp(-steepest, steepest)
    goal[..., 2] = (height + rise).clamp(0.6, 4.5) - height
    return torch.stack([velocity, acceleration, goal, onward], -2)


def _near(dice: _Dice, wanted: Tensor) -> Tensor:
    """Mostly just under the wanted speed, with a log-normal tail as in the paper's Eq. 28."""
    usual = wanted * (1.15 - 0.17 * dice.normal(0.7).exp()).clamp(min=0)
    return dice.either(0.75, usual, (dice.between(0, 1) * (wanted + 2)).clamp(max=MAX_SPEED))


def for_navigation(batch: Batch, draws: int) -> Draws:
    dice = _Dice(batch, draws)
    wanted = dice.either(0.65, CRUISE, dice.between(0.5, CRUISE))
    speed, distance, onward = _near(dice, wanted), wanted * DURATION, wanted

    is_arriving = dice.between(0, 1) < 0.17
    left = dice.between(1.0, 0.9 * CRUISE * DURATION)
    distance = torch.where(is_arriving, left, distance)
    slowing = (left / DURATION * dice.between(0.2, 2.1)).clamp(max=1.1 * CRUISE)
    speed = torch.where(is_arriving, slowing, speed)
    onward = torch.where(is_arriving, dice.either(0.65, 0.0, slowing * dice.between(0, 1)), onward)

    bearing = dice.either(0.85, dice.normal(0.2), dice.between(-0.9, 0.9))
    course = dice.normal(0.2)
    goal = _level(bearing, distance)
    return Draws(_states(dice, batch, _level(course, speed), goal, _level(bearing, onward)))


def for_tracking(batch: Batch, draws: int) -> Draws:
    """The first person is followed. With nobody there, it is someone out of sight."""
    dice = _Dice(batch, draws)
    hidden = _level(dice.normal(0.3), dice.between(2.5, 9.0))
    place = torch.where(batch.visible[:, :1, None] < 0, hidden, batch.people[:, :1])
    sight, range_ = place[..., 1].atan2(place[..., 0]), place[..., :2].norm(dim=-1)
    pace = dice.either(0.15, dice.between(0, 0.6), dice.between(0.6, CRUISE))
    way = sight + dice.either(0.8, dice.normal(0.35), dice.normal(0.9))
    running = _level(way, pace)

    ahead = place + running * DURATION
    bearing = ahead[..., 1].atan2(ahead[..., 0]).clamp(-0.9, 0.9)
    stand_off = (range_ - 0.1 - dice.normal(0.9)).clamp(2.5, 9.0)
    distance = (ahead[..., :2].norm(dim=-1) - stand_off).clamp(0.5, CRUISE * DURATION)
    onward = (pace * (way - bearing).cos()).clamp(min=0)
    speed = dice.either(0.75, (pace + dice.normal(0.6)).abs(), _near(dice, pace + 1))
    # They have slowed, and the vehicle has yet to.
    speed = dice.either(0.15, distance / DURATION * dice.between(1, 2.5), speed)
    course = dice.between(0, 0.7) * bearing + dice.normal(0.22)
    velocity, goal = _level(course, speed.clamp(max=MAX_SPEED)), _level(bearing, distance)
    states = _states(dice, batch, velocity, goal, _level(bearing, onward))
    return Draws(states, torch.stack([place, running], -2))

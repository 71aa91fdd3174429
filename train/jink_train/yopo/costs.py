"""What a trajectory truly costs. There is no expert: these gradients alone teach it to fly.

Lu et al., "YOPOv2-Tracker", Eq. 17-23.
"""

import torch
from torch import Tensor
from torch.nn.functional import huber_loss

from .lattice import DURATION, basis
from .states import Draws
from .views import Batch, Field

NAMES = ("smoothness", "safety", "goal")

_TIMES = torch.linspace(0, DURATION, 25)[1:]
_POSITIONS = basis(_TIMES)
# What comes late will be planned again before it is flown.
_URGENCY = torch.linspace(1.4, 0.6, len(_TIMES))

VEHICLE_RADIUS, PERSON_RADIUS, PERSON_HEIGHT = 0.2, 0.3, 1.8
FALL_OFF = 0.3
"""The potential falls by a factor of e in this distance, m."""
KEEP_OFF = 2.4
"""From whoever is followed, m."""


def _squared_integral(order: int) -> Tensor:
    middles = basis((torch.arange(400) + 0.5) * DURATION / 400, order)
    return middles.T @ middles * DURATION / 400


# Acceleration costs too, since it tilts the camera away from what is ahead.
_SMOOTHNESS = 0.002 * _squared_integral(3) + 0.008 * _squared_integral(2)


def costs(ends: Tensor, draws: Draws, batch: Batch, field: Field) -> Tensor:
    """Each of `NAMES`, stacked, for end states that are N x draws x cells x 3 x 3."""
    states = draws.states[:, :, None]
    start = torch.cat([0 * states[..., :1, :], states[..., :2, :]], -2)
    boundary = torch.cat([start.expand_as(ends), ends], -2).mT
    smoothness = (boundary @ _SMOOTHNESS.to(ends) * boundary).sum((-1, -2))
    points = (boundary @ _POSITIONS.to(ends).T).movedim(-2, 0).contiguous()
    return torch.stack([smoothness, _safety(points, draws, batch, field), _goal(ends, states)])


def _safety(points: Tensor, draws: Draws, batch: Batch, field: Field) -> Tensor:
    """`points` is 3 x N x draws x cells x times."""
    x, y, z = points
    in_world = points.flatten(2).permute(1, 2, 0) @ batch.axes + batch.origins[:, None]
    distance = field.distance(batch.worlds, in_world).view_as(x)
    height = z + batch.origins[:, 2, None, None, None]
    above = (height - PERSON_HEIGHT).relu().square() + 1e-6
    for person in batch.people[:, 0 if draws.target is None else 1 :].unbind(1):
        east, north = person.T[:2, :, None, None, None]
        apart = ((x - east).square() + (y - north).square() + above).sqrt()
        distance = distance.minimum(apart - PERSON_RADIUS)

    def potential(gap: Tensor) -> Tensor:
        depth = (VEHICLE_RADIUS - gap) / FALL_OFF
        # Past contact it grows only linearly, or hopeless trajectories would drown out the rest.
        return depth.clamp(max=0.5).exp() * (1 + (depth - 0.5).relu())

    danger = (potential(distance) + 0.5 * potential(height)) * _URGENCY.to(x)
    # Inside a wall the field points both ways, so what is flown after a crash costs too.
    has_crashed = (distance < 0).cumsum(-1)[..., 1:] > 0
    steps = (x.diff().square() + y.diff().square() + 1e-6).sqrt()
    safety: Tensor = (
        12 * danger.mean(-1) + 2 * danger.amax(-1) + 0.6 * (steps * has_crashed).sum(-1)
    )
    if draws.target is not None:
        place, velocity = draws.target[..., None, :2, None].unbind(2)
        east, north = (place + velocity * _TIMES.to(x)).unbind(-2)
        apart = ((x - east).square() + (y - north).square() + 1e-6).sqrt()
        safety = safety + 2 * (KEEP_OFF - apart).relu().square().mean(-1)
    return safety


def _goal(ends: Tensor, states: Tensor) -> Tensor:
    goal, onward = states[..., 2, :], states[..., 3, :]
    way = torch.nn.functional.normalize(goal[..., :2], dim=-1)
    x, y, up = (ends[..., 0, :] - goal).unbind(-1)
    along, aside = x * way[..., 0] + y * way[..., 1], y * way[..., 0] - x * way[..., 1]

    def miss(error: Tensor, knee: float) -> Tensor:
        return 2 * huber_loss(error, torch.zeros_like(error), "none", knee)

    # A goal that is only passed through is a direction, and one that is stopped at is a place.
    stopping = (1 - onward.norm(dim=-1) / 1.5).relu()
    cost: Tensor = (
        (0.3 + 0.6 * stopping) * miss(along, 1.0)
        + (0.07 + 0.5 * stopping) * miss(aside, 2.0)
        + 1.5 * miss(up, 0.6)
        + (0.03 + 0.1 * stopping) * (ends[..., 1, :] - onward).square().sum(-1)
    )
    return cost

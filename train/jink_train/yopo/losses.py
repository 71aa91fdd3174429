"""The loss of a batch. Lu et al., "YOPOv2-Tracker", Eq. 16 and 25-27."""

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss

from . import lattice, states
from .costs import NAMES, costs
from .network import Network
from .views import Batch, Field

OTHERS, NEGATIVES = 0.2, 0.5
"""The weights of trajectories that are not likely to be flown, and of cells with no target."""
LEAST_VISIBLE = 0.24
DRAWS = 8
ROW_SHARES = torch.tensor([0.13, 0.72, 0.15])
"""A draw trains one row of cells. Most flight is level."""


def assign(batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
    """For each cell: whether it is positive, whether it is near anyone, and where the nearest is.

    A cell that is near someone but is not positive is ignored. The rest are negative.
    """
    x, y, z = batch.people.unbind(-1)
    angles = torch.stack([z.atan2(x.hypot(y)).clamp(min=-1.45 * lattice.CELL), y.atan2(x)], -1)
    offsets = (angles[:, :, None] - lattice.ANCHORS.to(x)).abs() / lattice.CELL
    is_within = (offsets <= 0.5).all(-1) & (batch.visible[..., None] >= LEAST_VISIBLE)
    # People are tall, so they reach further into the rows beside theirs than into the columns.
    is_near = (offsets[..., 0] < 0.95) & (offsets[..., 1] < 0.7) & (batch.visible[..., None] > 0)
    whose = (x.hypot(y)[..., None] + 100 * ~is_near + 100 * ~is_within).argmin(1)
    return is_within.any(1), is_near.any(1), batch.people.take_along_dim(whose[..., None], 1)


def losses(
    model: torch.nn.Module, network: Network, batch: Batch, field: Field
) -> dict[str, Tensor]:
    """`model` is `network` or a wrapper of it. Only `total` is for learning from."""
    count, device = len(batch.images), batch.images.device
    draws = (states.for_tracking if network.tracks else states.for_navigation)(batch, DRAWS)
    rows = ROW_SHARES.multinomial(count * DRAWS, replacement=True).view(count, DRAWS, 1)
    cells = (rows * lattice.COLUMNS + torch.arange(lattice.COLUMNS)).to(device)
    outputs, reports = model(batch.images, lattice.encode(draws.states, cells), cells)

    parts = costs(lattice.end_states(outputs, cells), draws, batch, field)
    true, predicted = parts.sum(0), lattice.predicted_costs(outputs)
    weights = OTHERS + (1 - OTHERS) * (-predicted.detach() / 0.7).softmax(-1)
    misjudged = smooth_l1_loss(predicted, true.detach(), reduction="none")

    found: dict[str, Tensor] = {}
    if reports is not None:
        is_positive, is_near, places = assign(batch)
        weights = weights.maximum(0.5 * is_positive.gather(1, cells.flatten(1)).view_as(cells))
        doubts = binary_cross_entropy_with_logits(
            reports[..., 0], is_positive.float(), reduction="none"
        )
        errors = smooth_l1_loss(lattice.targets(reports), places, reduction="none", beta=0.1)
        # An ignored cell may well speak up, so it should say the same as the positive one.
        speaks = torch.where(is_positive, 1.0, OTHERS * is_near)
        found["objectness"] = (doubts * (is_positive + NEGATIVES * ~is_near)).sum() / count
        found["target"] = (errors.sum(-1) * speaks).sum() / count

    chosen = predicted.argmin(-1, keepdim=True)
    is_level = rows == 1
    flown = (parts.detach().take_along_dim(chosen[None], -1) * is_level).sum((1, 2, 3))
    return {
        "total": (weights * (true + misjudged)).mean() * 2.5 + sum(found.values()),
        "true cost": flown.sum() / is_level.sum(),
        **dict(zip(NAMES, flown / is_level.sum(), strict=True)),
        "cost error": misjudged.mean(),
        **found,
    }

"""A plain picture of a simulation from above, for Gymnasium's videos."""

import numpy as np
from numpy.typing import NDArray

from ._fields import Floats
from .simulation import Simulation

PIXELS = 320
PIXELS_PER_METRE = 20
BACKGROUND = 245
MAP_COLOUR = (130, 130, 130)
# A colour, and a radius in pixels, by the start of a body's name.
BODIES = {"vehicle": ((0, 114, 178), 4), "ball": ((213, 94, 0), 3), "walker": ((0, 158, 115), 5)}


def from_above(simulation: Simulation) -> NDArray[np.uint8]:
    """The bodies and the pilot's map, with the vehicle in the middle and north at the top."""
    image = np.full((PIXELS, PIXELS, 3), BACKGROUND, dtype=np.uint8)
    bodies = simulation.bodies

    def pixels_of(points: Floats) -> Floats:
        """Columns, and rows."""
        offsets = (points - bodies["vehicle"])[..., :2] * (1, -1)
        return np.floor(PIXELS / 2 + PIXELS_PER_METRE * offsets)

    dots = pixels_of(simulation.points).astype(np.int64)
    columns, rows = dots[((dots >= 0) & (dots < PIXELS)).all(axis=1)].T
    image[rows, columns] = MAP_COLOUR
    steps = np.arange(PIXELS)
    for name, position in bodies.items():
        (colour, radius), (column, row) = BODIES[name.rstrip("0123456789")], pixels_of(position)
        image[(steps[:, None] - row) ** 2 + (steps - column) ** 2 <= radius**2] = colour
    return image

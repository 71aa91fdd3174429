"""The sizes, in pixels, that the network and its training data agree on."""

STRIDE = 8
PYRAMID_STEP = 3
PYRAMID_LEVELS = 3

CROP = 96
"""The side of a training image."""

SMALLEST_BALL = 2.0
LARGEST_BALL = 72.0
"""One pass is trained to find balls between these widths."""
LARGEST_BLURRED_BALL = 26.0
"""A larger ball's streak does not fit in a crop, so it is left to the pyramid's next level."""

"""All that a pilot is ever told. Times are seconds on any one clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._fields import LEVEL, ZERO, Vector


@dataclass(eq=False)
class Odometry:
    """The vehicle's state, in the world frame."""

    time: float
    position: Vector = Vector()
    velocity: Vector = Vector(ZERO)
    acceleration: Vector = Vector(ZERO)
    """Zero in a hover."""
    attitude: Vector = Vector(LEVEL)
    """The quaternion that turns the body frame into the world frame."""
    body_rates: Vector = Vector(ZERO)
    """Angular velocity in the body frame, rad/s."""


@dataclass(eq=False)
class Detection:
    """One measurement of a moving thing. It has no identity: the tracker works that out."""

    position: Vector = Vector()
    """Its centre in the world frame."""
    velocity: ArrayLike | None = None
    """If the sensor measures that."""
    radius: float = 0.0335
    """Half its width. The default is a tennis ball's."""
    height: float | None = None
    """None is a sphere. A person is about 1.8 m tall and 0.25 m in radius."""
    noise: float = 0.0
    """The standard deviation of the position along each axis."""


@dataclass(eq=False)
class Objects:
    """Every moving thing that was seen at one moment. An empty list says that nothing was."""

    time: float
    detections: Sequence[Detection]


@dataclass(eq=False)
class Obstacles:
    """Points on the static obstacles nearby. Within 5 m they replace the earlier ones."""

    time: float
    points: ArrayLike
    """In the world frame, with the shape (n, 3)."""


@dataclass
class HeadAngle:
    """A reading of the servo that turns the camera, in radians to the left of the nose."""

    time: float
    angle: float


@dataclass(eq=False)
class Pose:
    """A sensor's place on the vehicle."""

    position: Vector = Vector(ZERO)
    attitude: Vector = Vector(LEVEL)
    """The quaternion that turns the sensor's frame into the body frame."""


def camera_mounting(position: ArrayLike = ZERO, yaw: float = 0.0, tilt: float = 0.0) -> Pose:
    """A camera at `position` in the body, turned `yaw` to the left and then `tilt` up, in radians.

    Its frame is the optical one: x right, y down, z forward.
    """
    return _native.camera_mounting(position, yaw, tilt)


@dataclass
class Intrinsics:
    """A pinhole camera with no distortion, in pixels. The top left pixel's centre is (0, 0)."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float

    @classmethod
    def from_field_of_view(cls, width: int, height: int, degrees: float) -> "Intrinsics":
        """A centred camera with square pixels that sees `degrees` from side to side."""
        focal = width / 2 / math.tan(math.radians(degrees) / 2)
        return cls(width, height, focal, focal, (width - 1) / 2, (height - 1) / 2)


def _checked_colour(colour: ArrayLike | None) -> NDArray[np.uint8] | None:
    if colour is None:
        return None
    image = np.asarray(colour)
    if image.dtype != np.uint8:
        raise TypeError(f"colour must be of uint8, not {image.dtype}")
    return image


@dataclass(eq=False)
class Frame:
    """A depth image, and the colour image that it is aligned to."""

    time: float
    """The middle of the exposure."""
    intrinsics: Intrinsics
    depth: NDArray[Any] = field(repr=False)
    """With the shape (height, width), as uint16 in units of `depth_scale`. Zero is no reading.

    An image of floats is taken to be in metres, and is converted.
    """
    colour: NDArray[np.uint8] | None = field(default=None, repr=False)
    """Red, green and blue, with the shape (height, width, 3)."""
    body_from_camera: Pose = field(default_factory=camera_mounting)
    camera: int = 0
    """Which of the vehicle's cameras took it, from 0 to 3."""
    depth_scale: float = 0.001
    """Metres in one unit of `depth`."""
    depth_noise: float = 0.007
    """The standard deviation of a reading at 1 m. It grows with the square of the depth."""

    def __post_init__(self) -> None:
        self.colour = _checked_colour(self.colour)
        self.depth = np.asarray(self.depth)
        if self.depth.dtype.kind == "f":
            units = np.rint(self.depth.astype(np.float64) / self.depth_scale)
            self.depth = np.where((units > 0) & (units <= 65535), units, 0).astype(np.uint16)
        elif self.depth.dtype != np.uint16:
            raise TypeError(f"depth must be of uint16 or of floats, not {self.depth.dtype}")


@dataclass(eq=False)
class ColourFrame:
    """A colour image that is not aligned to the depth. It has its own time, lens and place."""

    time: float
    intrinsics: Intrinsics
    colour: NDArray[np.uint8] | None = field(repr=False)
    body_from_camera: Pose = field(default_factory=camera_mounting)
    camera: int = 0
    """The camera whose depth images show the same scene."""

    def __post_init__(self) -> None:
        self.colour = _checked_colour(self.colour)


@dataclass(eq=False)
class LidarScan:
    """A 360° lidar's returns over a short time. What is None is as for a Livox Mid-360."""

    time: float
    """The middle of that time."""
    points: ArrayLike = field(repr=False)
    """Rows of x, y and z in the lidar's frame. A fourth column is each one's time after `time`."""
    body_from_lidar: Pose = field(default_factory=Pose)
    rays: int | None = None
    """How many were sent, those with no return included."""
    elevations: tuple[float, float] | None = None
    """The least and the greatest of a ray, rad."""
    range: float | None = None
    """A direction with no return is taken to be empty for this far."""


Observation = Odometry | Objects | Obstacles | HeadAngle | Frame | ColourFrame | LidarScan

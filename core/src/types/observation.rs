//! All that a pilot is ever told. Times are seconds on any one clock.

use super::camera::{ColourFrame, Frame};
use super::image_box::ImageBox;
use super::lidar::LidarScan;
use crate::geometry::{Quat, Vec3, bearing, is_finite};

/// One input to the pilot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Observation<'a> {
    /// The vehicle's own state.
    Odometry(Odometry),
    /// Every moving thing seen at one moment. An empty list says that nothing was.
    Objects {
        /// When they were seen.
        time: f64,
        /// What was seen. The nearest 256 are tracked.
        detections: &'a [Detection],
    },
    /// Points on the static obstacles nearby, in the world frame. Within 5 m they replace the earlier
    /// ones; farther out, the pilot keeps a coarse memory of those.
    Obstacles {
        /// When they were seen. The last that it is given count, whatever their stamp.
        time: f64,
        /// What was seen.
        points: &'a [Vec3],
    },
    /// A camera's images. The pilot finds the moving things and the obstacles in them by itself, so
    /// a pilot that gets these needs neither of the two above.
    Frame(Frame<'a>),
    /// A reading of the servo that turns the camera about the body's z axis. A frame's mounting is
    /// that at angle zero.
    HeadAngle {
        /// When it held.
        time: f64,
        /// To the left of the nose, rad. It does not wrap.
        angle: f64,
    },
    /// A colour image from a camera whose [`Frame`]s have only depth. It is of use only to a pilot that
    /// [works from depth first](crate::PilotConfig::is_depth_first).
    Colour(ColourFrame<'a>),
    /// A lidar's returns. They go into the same map and the same tracks as the cameras' frames.
    Scan(LidarScan<'a>),
    /// What a detector found in some [`Crops`](crate::Crops) that the pilot handed out.
    Boxes {
        /// Their [number](crate::Crops::number).
        crops: u32,
        /// The boxes, or why the detector failed.
        found: Result<&'a [ImageBox], &'a str>,
    },
}

/// The vehicle's estimate of its own state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Odometry {
    /// When it held, s.
    pub time: f64,
    /// Position in the world frame, m.
    pub position: Vec3,
    /// Velocity in the world frame, m/s.
    pub velocity: Vec3,
    /// Acceleration in the world frame, m/s². Zero in a hover.
    pub acceleration: Vec3,
    /// Attitude.
    pub world_from_body: Quat,
    /// Angular velocity in the body frame, rad/s.
    pub body_rates: Vec3,
}

impl Odometry {
    /// A level hover at `position`, facing +x.
    pub fn at_rest(time: f64, position: Vec3) -> Self {
        Self {
            time,
            position,
            velocity: Vec3::zeros(),
            acceleration: Vec3::zeros(),
            world_from_body: Quat::identity(),
            body_rates: Vec3::zeros(),
        }
    }

    /// The bearing of the nose, anticlockwise from +x, rad.
    pub fn heading(&self) -> f64 {
        bearing(self.world_from_body * Vec3::x())
    }

    pub(crate) fn is_finite(&self) -> bool {
        let vectors = [self.position, self.velocity, self.acceleration, self.body_rates];
        self.time.is_finite()
            && vectors.iter().all(is_finite)
            && self.world_from_body.coords.iter().all(|part| part.is_finite())
    }
}

/// One measurement of a moving thing. It carries no identity: the tracker works that out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// Its centre in the world frame, m.
    pub position: Vec3,
    /// Its velocity, m/s, if the sensor measures that.
    pub velocity: Option<Vec3>,
    /// Half its width, m.
    pub radius: f64,
    /// Its height, m.
    pub height: f64,
    /// Standard deviation of `position` along each axis, m.
    pub noise: f64,
}

impl Detection {
    /// An exact measurement of a sphere.
    pub fn sphere(position: Vec3, radius: f64) -> Self {
        Self { position, velocity: None, radius, height: 2.0 * radius, noise: 0.0 }
    }

    pub(crate) fn is_finite(&self) -> bool {
        is_finite(&self.position)
            && self.velocity.as_ref().is_none_or(is_finite)
            && [self.radius, self.height, self.noise].iter().all(|size| size.is_finite())
    }
}

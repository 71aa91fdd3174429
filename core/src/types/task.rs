//! What a pilot can be asked to do.

use crate::geometry::Vec3;

/// What the pilot is to do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Stay where the first odometry puts the vehicle.
    #[default]
    Hover,
    /// Fly to a point and stay there.
    Goto {
        /// The point, in the world frame, m.
        goal: Vec3,
    },
    /// Wait where the first odometry puts the vehicle, catch any ball that can be caught, and return.
    Catch,
    /// Stay with the first person who is seen, or the nearest of them, at the height of the first odometry.
    Follow,
}

impl Task {
    /// Its kind, as in files: `hover`, `goto`, `catch` or `follow`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Hover => "hover",
            Self::Goto { .. } => "goto",
            Self::Catch => "catch",
            Self::Follow => "follow",
        }
    }
}

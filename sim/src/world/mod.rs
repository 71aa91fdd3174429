//! Everything but the vehicle: what stands still, what is thrown and who walks.

mod ball;
mod evader;
mod forest;
mod mesh;
mod recording;
mod room;
mod scenery;
mod solid;
mod throw;
mod walker;

pub(crate) use ball::Ball;
pub use ball::BallKind;
pub(crate) use forest::Forest;
pub(crate) use mesh::{Bounds, Search, Surface, Triangle, normal_towards};
pub use mesh::{SurfaceError, surface_points};
pub use recording::{Recording, RecordingError};
pub(crate) use room::{Opening, Room, Side};
pub use scenery::Scenery;
pub use solid::Solid;
pub(crate) use solid::turned;
pub(crate) use throw::{Aim, Launch, Origin, RECORDING_HIT, Throw};
pub(crate) use walker::{Gait, WALKER_HEIGHT, WALKER_RADIUS, Walker};

use jink_core::Vec3;

/// Where something is and how it moves, in the world frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Motion {
    pub position: Vec3,
    pub velocity: Vec3,
}

//! The little space that is taken to be free without having been seen.
//!
//! A vehicle that is at rest in unknown space, as it is at the start and may be after a dodge, could never leave: its
//! camera cannot see the top and the bottom of the way just ahead. So that blind zone is then taken to be free, to the
//! vehicle's own height, and so is the way that it came. Whatever the camera does see there still counts.

use crate::geometry::{Vec3, horizontal};
use crate::map::{OccupancyGrid, VOXEL};
use crate::methods::ROUTE_MARGIN;
use crate::types::{FieldOfView, Odometry};
use arrayvec::ArrayVec;

/// m/s.
const AT_REST: f64 = 0.4;
/// How far back the way that it came counts, m.
const TRAIL: f64 = 3.0;
/// How far the zone reaches, in the vehicle's radii with their margin: all round, and where a level camera cannot see.
const REACH: [f64; 2] = [2.1, 3.5];
/// A lidar may see only a few degrees below itself, so its zone reaches up to this far, m.
const LIDAR_REACH: f64 = 5.5;

#[derive(Clone, Default)]
pub(super) struct BlindZone {
    /// The places that the vehicle has lately passed in unknown space.
    trail: ArrayVec<Vec3, 32>,
}

impl BlindZone {
    /// Whether a vehicle of this `radius` is clear of unknown space. If it is not, and has come to rest, it is made so.
    pub fn admit(
        &mut self,
        grid: &mut OccupancyGrid,
        vehicle: &Odometry,
        radius: f64,
        view: &FieldOfView,
    ) -> bool {
        let (here, needed) = (vehicle.position, radius + ROUTE_MARGIN);
        let (is_clear, height) =
            (grid.nearest_unknown(here, radius.max(VOXEL)).is_none(), needed + VOXEL);
        self.trail.retain(|place| (*place - here).norm() < TRAIL);
        if vehicle.velocity.norm() >= AT_REST {
            if !is_clear && self.trail.last().is_none_or(|last| (last - here).norm() > VOXEL) {
                _ = self.trail.try_push(here);
            }
            return is_clear;
        }
        for place in self.trail.drain(..) {
            grid.assume_free(place, Vec3::repeat(height), |offset| offset.norm() < height);
        }
        if !is_clear {
            let [near, mut far] = REACH.map(|share| share * needed);
            if view.is_all_round() && view.ahead == 0.0 {
                let edge = view.top.min(-view.bottom) - 0.04;
                far = far
                    .max((height + view.above.abs()) / libm::tan(edge.max(0.01)))
                    .min(LIDAR_REACH);
            }
            grid.assume_free(here, Vec3::new(far, far, height), |offset| {
                let aside = horizontal(offset).norm();
                aside < near || (aside < far && view.pitch_to_see(offset) != 0.0)
            });
        }
        is_clear
    }
}

//! The risk of a collision along a path with the static map, and with what unknown space may hold.

use super::horizon::WEIGHTS;
use super::moving_risk::risk;
use super::stopping::ROUTE_MARGIN;
use crate::geometry::{F32x8, Vec3};
use crate::methods::method::PlanningContext;

/// The map is asked no more often than this along a path, m.
const STRIDE: f64 = 0.1;
/// A path that runs this far through unknown space has the whole of that risk, m.
const UNSEEN_LENGTH: f64 = 0.8;
/// That risk, and how many steps of a path count for it; there will be time to see the rest. In a dodge it is far under
/// the risk of a hit, so a dodge enters unknown space only if nothing else keeps clear. Otherwise such a path would not
/// be let through in any case.
const UNSEEN_IN_DODGE: (f32, usize) = (0.1, 24);
const UNSEEN: (f32, usize) = (0.6, 17);

/// A camera maps only the near side of a trunk. Unknown space within this of a surface (m) may well be its inside, and
/// to touch that has this risk more.
const FAR_SIDE: (f64, f32) = (0.6, 0.3);

/// `path` is measured from the vehicle. It stops looking once the risk is over `enough`, and counts
/// `queries` down.
pub(super) fn static_risk(
    path: impl Iterator<Item = Vec3>,
    now: &PlanningContext,
    enough: f32,
    queries: &mut u32,
) -> f32 {
    let (environment, radius) = (&now.environment, now.settings.airframe.radius);
    let (room, least) =
        (environment.clearance + 0.1, radius + 0.25 * (environment.clearance - radius));
    let risk_at =
        |distance: f64| risk(F32x8::from(((room - distance) / (room - least)) as f32)).lane(0);
    let mut distance_from = |offset: Vec3| {
        *queries = queries.saturating_sub(1);
        environment.map.distance(now.state.position + offset, room + 1.0)
    };
    let (mut worst, mut known_clear) = (0.0_f32, (Vec3::zeros(), 0.0));
    for (offset, weight) in path.zip(WEIGHTS).skip(1) {
        if (offset - known_clear.0).norm_squared() < known_clear.1 * known_clear.1 {
            continue;
        }
        let distance = distance_from(offset);
        worst = worst.max(weight * risk_at(distance));
        if worst > enough {
            break;
        }
        known_clear = (offset, (distance - room).max(STRIDE));
    }
    worst
}

/// The risk of the unknown space along `path`, which is measured from the vehicle.
pub(super) fn unseen_risk(
    path: impl Iterator<Item = Vec3>,
    now: &PlanningContext,
    is_dodging: bool,
) -> f32 {
    let (weight, steps) = if is_dodging { UNSEEN_IN_DODGE } else { UNSEEN };
    let Some(seen) = now.seen else { return 0.0 };
    let mut hidden = 0.0_f32;
    let (radius, mut last, mut unseen) =
        (now.settings.airframe.radius + ROUTE_MARGIN, Vec3::zeros(), 0.0);
    // The person who is followed hides the way ahead, but will have left it.
    let is_beyond_them = |point: Vec3| {
        now.followed.is_some_and(|them| {
            (point - now.state.position).norm() > (them.position - now.state.position).norm() - 1.0
        })
    };
    for offset in path.take(steps + 1) {
        let (point, stride) = (now.state.position + offset, (offset - last).norm());
        if unseen >= UNSEEN_LENGTH || is_beyond_them(point) {
            break;
        }
        if stride >= 2.0 * STRIDE {
            if let Some((voxel, distance)) = seen.grid.nearest_unknown(point, radius) {
                unseen += stride;
                if is_dodging && now.environment.map.distance(voxel, 2.0 * FAR_SIDE.0) < FAR_SIDE.0
                {
                    hidden = hidden
                        .max(FAR_SIDE.1 * ((radius - distance) / ROUTE_MARGIN).min(2.0) as f32);
                }
            }
            last = offset;
        }
    }
    weight * (unseen / UNSEEN_LENGTH).min(1.0) as f32 + hidden
}

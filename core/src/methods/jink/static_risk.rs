//! The risk of a collision along a path with the static map, and with what unknown space may hold.

use super::horizon::WEIGHTS;
use super::moving_risk::risk;
use super::room::Room;
use super::stopping::ROUTE_MARGIN;
use crate::geometry::{F32x8, Vec3};
use crate::methods::method::PlanningContext;

/// The map is asked no more often than this along a path, m.
const STRIDE: f64 = 0.1;
/// A path that runs this far through unknown space has the whole of that risk, m.
const UNSEEN_LENGTH: f64 = 0.8;
/// Indoors a wall is never far, so a dodge's risk goes on growing for this many such lengths.
const INDOOR_LENGTHS: f64 = 3.0;
/// That risk, and how many steps of a path count for it; there will be time to see the rest. In a dodge it is far under
/// the risk of a hit, so a dodge enters unknown space only if nothing else keeps clear. Otherwise such a path would not
/// be let through in any case.
const UNSEEN_IN_DODGE: (f32, usize) = (0.1, 24);
const UNSEEN: (f32, usize) = (0.6, 17);

/// A camera maps only the near side of a trunk. Unknown space within this of a surface (m) may well be its inside, and
/// to touch that has this risk more.
const FAR_SIDE: (f64, f32) = (0.6, 0.3);

/// `path` is measured from the vehicle. It stops looking once the risk is over `enough`, and counts
/// `queries` down. The planes of the `guess` count as obstacles.
pub(super) fn static_risk(
    path: impl Iterator<Item = Vec3>,
    now: &PlanningContext,
    guess: &Room,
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
        let point = now.state.position + offset;
        let guessed = now.seen.map_or(f64::INFINITY, |seen| guess.distance(point, seen.grid));
        environment.map.distance(point, room + 1.0).min(guessed)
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
    is_indoors: bool,
) -> f32 {
    let (weight, steps) = if is_dodging { UNSEEN_IN_DODGE } else { UNSEEN };
    let lengths = if is_dodging && is_indoors { INDOOR_LENGTHS } else { 1.0 };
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
        if unseen >= lengths * UNSEEN_LENGTH || is_beyond_them(point) {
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
    weight * (unseen / UNSEEN_LENGTH).min(lengths) as f32 + hidden
}

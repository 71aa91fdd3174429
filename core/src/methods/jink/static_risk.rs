//! The risk of a collision along a path with the static map, and with what the mapped surfaces may hide.

use super::horizon::WEIGHTS;
use super::moving_risk::risk;
use crate::geometry::{F32x8, Vec3, heading_vector};
use crate::methods::method::PlanningContext;

/// The map is asked no more often than this along a path, m.
const STRIDE: f64 = 0.1;
/// A camera maps only the near side of a trunk. Out of view, everything is also taken to be this much
/// farther on (m), with this weight.
const FAR_SIDE: (f64, f32) = (0.45, 0.3);
/// The cosine of the angle from the nose within which a place is in view.
const AHEAD: f64 = 0.8;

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
    let nose = now.settings.has_camera.then(|| heading_vector(now.yaw));
    let (mut worst, mut known_clear) = (0.0_f32, (Vec3::zeros(), 0.0));
    for (offset, weight) in path.zip(WEIGHTS).skip(1) {
        if (offset - known_clear.0).norm_squared() < known_clear.1 * known_clear.1 {
            continue;
        }
        let mut distance = distance_from(offset);
        worst = worst.max(weight * risk_at(distance));
        if let Some(nose) = nose.filter(|nose| offset.dot(nose) < AHEAD * offset.norm()) {
            let hidden = match distance - FAR_SIDE.0 {
                nearest if nearest < room => distance_from(offset - nose * FAR_SIDE.0),
                nearest => nearest,
            };
            worst = worst.max(weight * FAR_SIDE.1 * risk_at(hidden));
            distance = distance.min(hidden);
        }
        if worst > enough {
            break;
        }
        known_clear = (offset, (distance - room).max(STRIDE));
    }
    worst
}

//! Speed follows from sight: how fast the vehicle may fly for the length of route that it has seen to be free.
//!
//! Accelerating pitches the camera down and braking pitches it up, and either can blind it. So where the unseen is near,
//! the vehicle changes speed only as fast as keeps the way in the image, unless it must stop.

use super::stopping::{AUTHORITY, ROUTE_MARGIN, frontier};
use crate::geometry::{G, Vec3, sqrt, square};
use crate::methods::method::PlanningContext;
use crate::types::{FieldOfView, Quantities};

/// The route is checked this far beyond where the vehicle must begin to slow, so that the camera turns in time, m.
const PREVIEW: f64 = 2.0;
/// The way ahead is kept this far inside the image, rad.
const IN_VIEW: f64 = 0.1;
/// However the camera is mounted, it may change its speed this fast, m/s².
const LEAST: f64 = 1.5;
/// It closes the gap to a speed limit in about these times: to the firm one, and to the gentle one, s.
const RESPONSE: [f64; 2] = [0.06, 0.2];

#[derive(Clone, Copy)]
pub(super) struct SightLimit {
    /// The deceleration that a stop at the frontier is planned with, m/s², and how long that takes to begin, s.
    firm: f64,
    lag: f64,
    /// The acceleration and the deceleration that keep the way in view, m/s².
    gentle: [f64; 2],
}

impl SightLimit {
    pub fn new(now: &PlanningContext, view: &FieldOfView) -> Self {
        let (airframe, speed) = (&now.settings.airframe, now.state.velocity.norm());
        let hardest = now.settings.envelope().scaled(AUTHORITY).clamp(Vec3::x() * 10.0 * G).x;
        let firm = (1.5 * now.settings.flight.cruise_speed).max(3.0).min(0.6 * hardest);
        let [up, down] =
            [view.top, -view.bottom].map(|edge| G * libm::tan((edge - IN_VIEW).clamp(0.0, 1.2)));
        let drag = airframe.drag * speed;
        Self {
            firm,
            lag: 1.5 * airframe.attitude_lag + airframe.rate_lag + 0.04,
            gentle: [(up - drag).max(LEAST), (down + drag).max(LEAST).min(firm)],
        }
    }

    /// The deceleration by which it begins to slow. That is more than it then brakes with, since the frontier nearly
    /// always moves on.
    fn early(&self) -> f64 {
        (2.0 * self.gentle[1]).min(self.firm)
    }

    /// How much of the route bears on the speed or on the gaze, m.
    pub fn look_ahead(&self, speed: f64) -> f64 {
        speed * self.lag + square(speed) / (2.0 * self.early()) + PREVIEW.max(0.6 * speed)
    }

    /// The greatest speed from which it can stop within `distance`, m/s.
    fn stoppable(&self, deceleration: f64, distance: f64) -> f64 {
        let lost = deceleration * self.lag;
        sqrt(square(lost) + 2.0 * deceleration * distance.max(0.0)) - lost
    }

    /// The firm limit, with the frontier at `distance`.
    pub fn quantities(&self, distance: f64, out: &mut Quantities) {
        out.numbers([
            ("sight.distance", distance.max(0.0)),
            ("sight.deceleration", self.firm),
            ("sight.lag", self.lag),
            ("sight.speed_limit", self.stoppable(self.firm, distance)),
        ]);
    }

    /// The greatest acceleration at `speed`, with the frontier at `distance` if it is near, and with no more than
    /// `top_speed` allowed, m/s².
    pub fn throttle(&self, speed: f64, distance: Option<f64>, top_speed: f64) -> f64 {
        let stoppable = |deceleration: f64| {
            distance.map_or(f64::INFINITY, |distance| self.stoppable(deceleration, distance))
        };
        let firm =
            ((stoppable(self.firm).min(top_speed) - speed) / RESPONSE[0]).max(-1.4 * self.firm);
        let gentle = ((stoppable(self.early()) - speed) / RESPONSE[1])
            .clamp(-self.gentle[1], self.gentle[0]);
        if distance.is_some() { firm.min(gentle) } else { firm }
    }
}

/// `thrust`, with no more acceleration along the vehicle's way than its sight of `path` allows.
pub(super) fn within_sight(
    thrust: Vec3,
    path: impl Iterator<Item = Vec3>,
    now: &PlanningContext,
) -> Vec3 {
    let (Some(seen), Some(way)) = (now.seen, now.state.velocity.try_normalize(1.0)) else {
        return thrust;
    };
    let (limit, speed) = (SightLimit::new(now, &seen.view), now.state.velocity.norm());
    // The person who is followed hides the way ahead, but will have left it.
    let to_them = now
        .followed
        .map_or(f64::INFINITY, |them| (them.position - now.state.position).norm() - 1.2);
    let margins = [now.settings.airframe.radius + ROUTE_MARGIN, 0.01];
    let frontier = frontier(path, seen.grid, margins, limit.look_ahead(speed).min(to_them));
    let most = limit.throttle(speed, frontier.map(|frontier| frontier.distance), f64::INFINITY);
    let asked = (thrust - now.model.thrust_for(Vec3::zeros(), now.state.velocity)).dot(&way);
    thrust - way * (asked - most).max(0.0)
}

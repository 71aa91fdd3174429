//! Where a track will be, and how far to keep from it.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Eq. 10 and the safety radius of
//! Eq. 15: the bodies' radii, plus a margin for control error, plus the error of the prediction. That last
//! comes from propagating the filter's covariance.
//!
//! Unlike the paper's, a ball's path here goes on past its first bounce on the ground: a ball that has
//! missed often comes back up from below.

use crate::geometry::{Kinematics, Vec3, horizontal, sqrt};
use crate::perception::{MotionFilter, Track, TrackerSettings};
use crate::types::FlightSettings;

/// How far ahead things are predicted, s.
const THROWN_HORIZON: f64 = 1.5;
const WALKER_HORIZON: f64 = 2.5;
/// A ball that lands without spin and leaves rolling keeps between 3/5 (hollow) and 5/7 (solid) of its
/// speed along the ground.
const BOUNCE_CARRY: f64 = 0.66;

/// What a forecast depends on, beside its track.
#[derive(Clone, Copy)]
pub(crate) struct ForecastSettings {
    vehicle_radius: f64,
    margin: f64,
    uncertainty_sigmas: f64,
    max_uncertainty: f64,
    rebound: f64,
}

impl ForecastSettings {
    pub fn new(vehicle_radius: f64, flight: &FlightSettings, tracker: &TrackerSettings) -> Self {
        let FlightSettings { margin, uncertainty_sigmas, max_uncertainty, .. } = *flight;
        Self {
            vehicle_radius,
            margin,
            uncertainty_sigmas,
            max_uncertainty,
            rebound: tracker.rebound,
        }
    }
}

/// The future of one track. Its times are seconds after the moment that it was made for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    pub id: u32,
    /// The arcs before and after the bounce, each as its state at time zero.
    arcs: [Kinematics; 2],
    bounce_at: f64,
    /// Half the length of its upright axis: zero for a ball.
    pub half_height: f64,
    /// The distance from its axis at which the vehicle would touch it.
    pub contact_radius: f64,
    /// The safety radius, less what uncertainty adds.
    pub certain_radius: f64,
    sigmas: f64,
    max_uncertainty: f64,
    belief: MotionFilter,
    /// How long before time zero it was last seen, s.
    pub age: f64,
    /// The end of the forecast.
    pub until: f64,
}

impl Forecast {
    /// The forecast of `track` from `time` on; `None` for a thrown thing of unknown velocity.
    pub fn new(track: &Track, time: f64, settings: &ForecastSettings) -> Option<Self> {
        if track.is_thrown && !track.has_velocity {
            return None;
        }
        let (filter, age) = (&track.filter, time - track.seen_at);
        let mut seen = Kinematics {
            position: filter.position(),
            velocity: filter.velocity(),
            acceleration: filter.acceleration(),
        };
        if !track.is_thrown {
            // People do not keep accelerating, so extrapolating that only amplifies noise.
            (seen.velocity, seen.acceleration) = (horizontal(seen.velocity), Vec3::zeros());
        }
        let (bounce_at, rebound) =
            bounce(&seen, track.radius, settings.rebound).unwrap_or((f64::INFINITY, seen));
        let contact_radius = settings.vehicle_radius + track.radius;
        Some(Self {
            id: track.id,
            arcs: [seen.after(age), rebound.after(age)],
            bounce_at: bounce_at - age,
            half_height: if track.is_thrown { 0.0 } else { track.height / 2.0 },
            contact_radius,
            certain_radius: contact_radius + settings.margin,
            sigmas: settings.uncertainty_sigmas,
            // Someone who is standing will not get far.
            max_uncertainty: settings.max_uncertainty
                * if track.is_thrown { 1.0 } else { (0.4 + 0.6 * seen.velocity.norm()).min(1.0) },
            belief: filter.predicted(age),
            age,
            until: if track.is_thrown { THROWN_HORIZON } else { WALKER_HORIZON },
        })
    }

    #[inline]
    fn state(&self, after: f64) -> Kinematics {
        self.arcs[usize::from(after > self.bounce_at)].after(after)
    }

    #[inline]
    pub fn position(&self, after: f64) -> Vec3 {
        self.state(after).position
    }

    #[inline]
    pub fn velocity(&self, after: f64) -> Vec3 {
        self.state(after).velocity
    }

    pub fn is_thrown(&self) -> bool {
        self.half_height == 0.0
    }

    /// Whether it is taken to be in free flight, and not in someone's hand.
    pub fn is_falling(&self) -> bool {
        self.arcs[0].acceleration.z < -1.0
    }

    /// Whether it is tall enough to be someone.
    pub fn is_person(&self) -> bool {
        self.half_height > 0.4
    }

    /// Widens the zone, if need be, so that it reaches `distance` from the axis.
    pub fn keep_off(&mut self, distance: f64) {
        self.certain_radius = self.certain_radius.max(distance);
    }

    /// The variance of where it is now, along each axis, m².
    pub fn variance(&self) -> f64 {
        self.belief.position_variance_after(0.0)
    }

    /// Whether it is someone who is standing, or nearly.
    pub fn is_standing(&self) -> bool {
        self.half_height > 0.0 && self.velocity(0.0).norm() < 0.35
    }

    /// The space to keep out of at `after`.
    #[inline]
    pub fn zone(&self, after: f64) -> Zone {
        let uncertainty = self.sigmas * sqrt(self.belief.position_variance_after(after));
        Zone {
            centre: self.position(after),
            half_height: self.half_height,
            radius: self.certain_radius + uncertainty.min(self.max_uncertainty),
        }
    }

    /// A bound on how fast the edge of the zone moves, over the whole forecast, m/s.
    pub fn edge_speed(&self) -> f64 {
        // A position's deviation grows no faster than its velocity's deviation. Both that and the
        // speed are convex in time, so they peak at the end of an arc.
        let late = self.belief.predicted(self.until).velocity_variance();
        let growth = self.sigmas * sqrt(late.max(self.belief.velocity_variance()));
        let ends = [0.0, self.bounce_at.clamp(0.0, self.until), self.until];
        ends.map(|after| self.velocity(after).norm()).into_iter().fold(0.0, f64::max) + growth
    }
}

/// When a falling thing of this radius meets the ground, and its arc from there, run back to time zero.
fn bounce(state: &Kinematics, radius: f64, rebound: f64) -> Option<(f64, Kinematics)> {
    let (height, climb, fall) =
        (state.position.z - radius, state.velocity.z, -state.acceleration.z);
    if height < 0.0 || fall < 1.0 {
        return None;
    }
    let time = (climb + sqrt(climb * climb + 2.0 * fall * height)) / fall;
    let mut landed = state.after(time);
    landed.velocity.component_mul_assign(&Vec3::new(BOUNCE_CARRY, BOUNCE_CARRY, -rebound));
    Some((time, landed.after(-time)))
}

/// An upright capsule that the vehicle's centre must stay out of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zone {
    pub centre: Vec3,
    pub half_height: f64,
    pub radius: f64,
}

impl Zone {
    /// From the nearest point of the capsule's axis to `point`.
    #[inline]
    pub fn offset(&self, point: Vec3) -> Vec3 {
        let mut offset = point - self.centre;
        offset.z -= offset.z.max(-self.half_height).min(self.half_height);
        offset
    }

    /// How far `point` is outside; negative inside.
    #[inline]
    pub fn gap(&self, point: Vec3) -> f64 {
        self.offset(point).norm() - self.radius
    }
}

#[cfg(test)]
impl Forecast {
    /// A tennis ball whose state was measured just now.
    pub fn of_ball(position: Vec3, velocity: Vec3) -> Self {
        let mut tracker = crate::perception::PointTracker::default();
        let mut detection = crate::types::Detection::sphere(position, 0.0335);
        detection.velocity = Some(velocity);
        tracker.update(0.0, &[detection]);
        Self::new(
            &tracker.tracks()[0],
            0.0,
            &ForecastSettings::new(0.2, &FlightSettings::default(), &TrackerSettings::default()),
        )
        .unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ball_falls_and_its_safety_radius_grows_to_a_cap() {
        let flight = FlightSettings::default();
        let forecast = Forecast::of_ball(Vec3::z(), Vec3::new(5.0, 0.0, 4.0));
        assert!((forecast.position(1.0) - Vec3::new(5.0, 0.0, 5.0 - 9.81 / 2.0)).norm() < 1e-12);

        let radii = [0.0, 0.2, 0.4, 1.5].map(|after| forecast.zone(after).radius);
        assert!(radii.is_sorted_by(|a, b| a < b));
        assert!((radii[0] - 0.2335 - flight.margin).abs() < 0.01);
        assert!((radii[3] - 0.2335 - flight.margin - flight.max_uncertainty).abs() < 1e-12);
    }

    #[test]
    fn a_dropped_ball_is_expected_back_up() {
        let forecast = Forecast::of_ball(Vec3::z() * 2.0335, Vec3::zeros());
        let top = forecast.position(1.75 * sqrt(4.0 / 9.81));
        assert!((top.z - 0.0335 - 2.0 * 0.75 * 0.75).abs() < 1e-9);
    }
}

//! The true state of a vehicle that another simulator moves, from PX4's HIL_STATE_QUATERNION.

use crate::autopilot::{Motion, STEP, TICKS_PER_STEP};
use crate::geodesy::Place;
use jink_core::{Odometry, Vec3};
use jink_link::mav::HIL_STATE_QUATERNION_DATA;
use jink_link::ned;

/// The message gives the position only to a centimetre. So the velocity carries it on, and each step
/// corrects this share of its error.
const CORRECTION: f64 = 0.1;

pub struct GroundTruth {
    state: Odometry,
    /// Where the vehicle stood at first: in the scenario, and on the Earth.
    stand: Vec3,
    origin: Option<Place>,
}

impl GroundTruth {
    pub fn new(standing: Odometry) -> Self {
        Self { state: standing, stand: standing.position, origin: None }
    }

    /// The next step, which ends `ahead` seconds after the moment that `data` describes.
    pub fn advance(&mut self, data: &HIL_STATE_QUATERNION_DATA, ahead: f64) -> Motion {
        let place = Place([data.lat, data.lon, data.alt]);
        let mut after = self.state;
        after.velocity =
            ned::to_world([data.vx, data.vy, data.vz].map(|part| f32::from(part) / 100.0));
        after.body_rates = ned::to_body([data.rollspeed, data.pitchspeed, data.yawspeed]);
        after.world_from_body =
            ned::to_attitude(data.attitude_quaternion).unwrap_or(after.world_from_body);
        let before = if self.origin.is_some() { self.state } else { after };
        let reported =
            self.stand + self.origin.get_or_insert(place).offset_to(place) + after.velocity * ahead;
        let carried = before.position + (before.velocity + after.velocity) * (STEP / 2.0);
        after.position = carried.lerp(&reported, CORRECTION);
        after.acceleration =
            before.acceleration.lerp(&((after.velocity - before.velocity) / STEP), 0.2);
        self.state = after;
        std::array::from_fn(|tick| {
            let (share, mut state) = ((tick + 1) as f64 / TICKS_PER_STEP as f64, after);
            state.position = before.position.lerp(&after.position, share);
            state.velocity = before.velocity.lerp(&after.velocity, share);
            let turn = before.world_from_body.try_slerp(&after.world_from_body, share, 1e-9);
            state.world_from_body = turn.unwrap_or(after.world_from_body);
            state
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flight_to_the_north_is_followed_more_finely_than_its_latitude_says() {
        let (origin, stand) =
            (Place([473_977_420, 85_455_940, 488_000]), Vec3::new(-6.0, 1.0, 0.1));
        let mut truth = GroundTruth::new(Odometry::at_rest(0.0, stand));
        for step in 0..500 {
            let offset = Vec3::y() * (0.9 * f64::from(step) * STEP);
            let Place([lat, lon, alt]) = origin.moved_by(offset);
            let data = HIL_STATE_QUATERNION_DATA {
                lat,
                lon,
                alt,
                vx: 90,
                attitude_quaternion: [1.0, 0.0, 0.0, 0.0],
                ..Default::default()
            };
            let state = truth.advance(&data, 0.0)[TICKS_PER_STEP - 1];
            assert!(step < 20 || (state.position - stand - offset).norm() < 0.002, "{step}");
            assert!((state.world_from_body * Vec3::x() - Vec3::y()).norm() < 1e-6);
        }
    }
}

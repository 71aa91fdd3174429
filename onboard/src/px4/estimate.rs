//! From PX4's ODOMETRY to the pilot's, in a world frame that never jumps.
//!
//! When the estimate is reset, the jump goes into the transform between the two frames. So the goal, the
//! fence, the map and the tracks all stay where they truly were, and setpoints follow the new frame.

use crate::config::{Anchor, Config};
use jink_core::{GRAVITY, Odometry, Pose, Quat, SupervisorInput, Vec3};
use jink_link::mav::{MavFrame, ODOMETRY_DATA};
use jink_link::ned;

/// A position this far from where its velocity led is a jump, announced or not, m.
const JUMP: f64 = 0.5;
/// A reset that moves the estimate by less than this (m), and turns it by less than this (rad), only corrects it.
const CORRECTION: (f64, f64) = (0.2, 30_f64.to_radians());
/// Across a longer gap than this, the size of a jump cannot be told, s.
const LONGEST_GAP: f64 = 0.3;
/// The time constant that smooths the acceleration, s.
const SMOOTHING: f64 = 0.012;
/// PX4's default for giving up on a position (1 σ), m.
const WORST_ERROR: f64 = 5.0;

pub struct Estimate {
    /// Whether the autopilot says that it has no position.
    pub is_flagged: bool,
    /// Whether it says that its position is on the Earth, as from GPS. A new heading then turns no frame.
    pub is_absolute: bool,
    pub reset_at: Option<f64>,
    pub resets: u32,
    /// How often the world frame has been laid. What was seen in one is of no use in the next.
    pub anchorings: u32,
    anchor: Anchor,
    is_ground_guessed: bool,
    /// Where the vehicle's centre is when it stands under its start.
    stand: Vec3,
    /// With that anchor, where its nose points, rad.
    heading: f64,
    /// No true speed is above this, m/s.
    fastest: f64,
    world_from_local: Pose,
    /// In the autopilot's frame, with its reset counter.
    last: Option<(Odometry, u8)>,
    /// Thrust and drag over mass, in the body frame. That turns with the vehicle, so smoothing it there costs no lag.
    force: Vec3,
    doubted_until: f64,
}

fn about_z(angle: f64) -> Quat {
    Quat::from_euler_angles(0.0, 0.0, angle)
}

/// Whether `state` is far from where the velocity led since `last`, over a gap that is short enough to tell.
pub(super) fn has_jumped(last: &Odometry, state: &Odometry) -> bool {
    state.time - last.time <= LONGEST_GAP && surprise(last, state) > JUMP
}

/// How far `state` is from where the velocity led, m.
fn surprise(last: &Odometry, state: &Odometry) -> f64 {
    let travel = (last.velocity + state.velocity) * ((state.time - last.time) / 2.0);
    (state.position - (last.position + travel)).norm()
}

/// `None` unless it is finite and in frames that are known.
fn decode(time: f64, data: &ODOMETRY_DATA) -> Option<Odometry> {
    let mut state = Odometry::at_rest(time, ned::to_world([data.x, data.y, data.z]));
    state.world_from_body = ned::to_attitude(data.q)?;
    state.body_rates = ned::to_body([data.rollspeed, data.pitchspeed, data.yawspeed]);
    let is_local =
        |frame| matches!(frame, MavFrame::MAV_FRAME_LOCAL_NED | MavFrame::MAV_FRAME_LOCAL_FRD);
    state.velocity = match data.child_frame_id {
        MavFrame::MAV_FRAME_BODY_FRD => {
            state.world_from_body * ned::to_body([data.vx, data.vy, data.vz])
        }
        frame if is_local(frame) => ned::to_world([data.vx, data.vy, data.vz]),
        _ => return None,
    };
    (is_local(data.frame_id)
        && (state.position + state.velocity + state.body_rates).sum().is_finite())
    .then_some(state)
}

impl Estimate {
    pub fn new(config: &Config) -> Self {
        let airframe = &config.mission.pilot.airframe;
        Self {
            is_flagged: false,
            is_absolute: false,
            reset_at: None,
            resets: 0,
            anchorings: 0,
            anchor: config.anchor,
            is_ground_guessed: false,
            stand: config.mission.start.xy().push(config.frame.standing_height),
            heading: config.mission.heading.to_radians(),
            fastest: 1.5 * airframe.max_speed.max(config.mission.pilot.flight.dodge_speed) + 3.0,
            world_from_local: Pose::identity(),
            last: None,
            force: -GRAVITY,
            doubted_until: f64::NEG_INFINITY,
        }
    }

    /// Takes in a message whose stamp, on our clock, is `time`.
    pub fn take(&mut self, time: f64, data: &ODOMETRY_DATA, is_armed: bool) -> Option<Odometry> {
        let is_vague = [0, 6]
            .iter()
            .any(|&at| f64::from(data.pose_covariance[at]) > WORST_ERROR * WORST_ERROR);
        self.take_state(
            time,
            decode(time, data).filter(|_| !is_vague),
            data.reset_counter,
            is_armed,
        )
    }

    /// Takes in a `state` in the autopilot's frame, or none if the one at `time` was of no use.
    pub fn take_state(
        &mut self,
        time: f64,
        state: Option<Odometry>,
        reset_counter: u8,
        is_armed: bool,
    ) -> Option<Odometry> {
        if self.last.is_some_and(|(last, _)| time <= last.time) {
            return None;
        }
        let Some(state) = state.filter(|state| state.velocity.norm() < self.fastest) else {
            self.doubted_until = time + 1.0;
            return None;
        };
        match self.last.replace((state, reset_counter)) {
            Some((last, counter)) => self.follow(&last, &state, counter != reset_counter),
            None if self.anchorings == 0 || !is_armed => self.anchor(is_armed),
            None => {}
        }
        // One that has been carried somewhere starts from there.
        let now = self.latest()?;
        let has_moved = (now.position - self.stand).norm() > 0.3 && self.anchor != Anchor::Local;
        if !is_armed && has_moved && now.velocity.norm() < 0.1 {
            self.anchor(false);
        }
        self.latest()
    }

    fn follow(&mut self, last: &Odometry, state: &Odometry, is_announced: bool) {
        let gap = state.time - last.time;
        if gap > LONGEST_GAP {
            self.force = -GRAVITY;
            self.doubted_until = if is_announced { state.time + 1.0 } else { self.doubted_until };
        } else if is_announced || has_jumped(last, state) {
            let carried_on = last.world_from_body * Quat::from_scaled_axis(last.body_rates * gap);
            let angle = ned::yaw_of(carried_on * state.world_from_body.inverse());
            // PX4 aligns its heading afresh on every take-off. The frame was right, and the heading was not.
            let has_stayed = surprise(last, state) < CORRECTION.0;
            let is_correction = has_stayed && angle.abs() < CORRECTION.1;
            let keeps_frame = is_correction || has_stayed && self.is_absolute;
            let turn = about_z(if keeps_frame { 0.0 } else { angle });
            let shift = last.position + last.velocity * gap - turn * state.position;
            self.world_from_local *= Pose::from_parts(shift.into(), turn);
            if !is_correction {
                (self.reset_at, self.resets) = (Some(state.time), self.resets + 1);
            }
        } else {
            let force = (state.velocity - last.velocity) / gap.max(1e-3) - GRAVITY;
            let in_body = (last.world_from_body.inverse() * force
                + state.world_from_body.inverse() * force)
                / 2.0;
            self.force += (in_body - self.force) * (1.0 - libm::exp(-gap / SMOOTHING));
        }
    }

    /// Lays the world frame so that the vehicle stands under its start. If it may be in the air, the
    /// ground is taken to be where the autopilot's frame began.
    pub fn anchor(&mut self, may_be_airborne: bool) {
        let Some((state, _)) = self.last else { return };
        let turn = about_z(if self.anchor == Anchor::Nose {
            self.heading - ned::yaw_of(state.world_from_body)
        } else {
            0.0
        });
        self.is_ground_guessed = may_be_airborne;
        let standing = if may_be_airborne { state.position.xy().push(0.0) } else { state.position };
        let shift =
            if self.anchor == Anchor::Local { Vec3::zeros() } else { self.stand - turn * standing };
        (self.world_from_local, self.anchorings) =
            (Pose::from_parts(shift.into(), turn), self.anchorings + 1);
    }

    /// An armed vehicle that turns out to be on the ground shows where that is.
    pub fn settle_ground(&mut self, is_airborne: bool) {
        if std::mem::take(&mut self.is_ground_guessed) && !is_airborne {
            self.anchor(false);
        }
    }

    /// Drops the last estimate, because the next one will not be continuous with it.
    pub fn lose_track(&mut self, time: f64) {
        (self.last, self.doubted_until) = (None, time + 1.0);
    }

    pub fn is_bad(&self, time: f64) -> bool {
        self.is_flagged || time < self.doubted_until
    }

    /// Brings the estimate's part of the supervisor's input up to date.
    pub fn update_supervisor_input(&mut self, time: f64, input: &mut SupervisorInput) {
        (input.odometry, input.is_estimate_bad) = (self.latest(), self.is_bad(time));
        // The reset is stamped with the present time. Otherwise the supervisor could miss a reset that is reported late.
        input.reset_at = self.reset_at.take().map(|_| time).or(input.reset_at);
    }

    pub fn local_from_world(&self) -> Pose {
        self.world_from_local.inverse()
    }

    /// In the world frame.
    pub fn latest(&self) -> Option<Odometry> {
        let (mut state, turn) = (self.last?.0, self.world_from_local.rotation);
        state.position = turn * state.position + self.world_from_local.translation.vector;
        (state.velocity, state.world_from_body) =
            (turn * state.velocity, turn * state.world_from_body);
        state.acceleration = state.world_from_body * self.force + GRAVITY;
        Some(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn estimate(anchor: &str) -> Estimate {
        let text =
            format!("format = 1\nframe.anchor = '{anchor}'\nvehicle.position = [-6, 1, 1.5]");
        Estimate::new(&Config::parse(&text, "".as_ref()).unwrap())
    }

    /// Level, with its nose `heading` degrees clockwise from north.
    fn message([x, y, z]: [f32; 3], [vx, vy, vz]: [f32; 3], heading: f64) -> ODOMETRY_DATA {
        let (sine, cosine) = libm::sincos(heading.to_radians() / 2.0);
        let (frame_id, q) = (MavFrame::MAV_FRAME_LOCAL_NED, [cosine as f32, 0.0, 0.0, sine as f32]);
        ODOMETRY_DATA {
            frame_id,
            child_frame_id: frame_id,
            x,
            y,
            z,
            vx,
            vy,
            vz,
            q,
            ..Default::default()
        }
    }

    fn assert_near(found: Vec3, expected: [f64; 3]) {
        assert!((found - Vec3::from(expected)).norm() < 1e-4, "{found:?}");
    }

    #[test]
    fn each_anchor_puts_a_flight_to_the_north_where_it_says() {
        for (anchor, expected) in
            [("start", [-6.0, 3.0, 1.1]), ("nose", [-4.0, 1.0, 1.1]), ("local", [20.0, 12.0, -2.0])]
        {
            let mut estimate = estimate(anchor);
            estimate.take(0.0, &message([50.0, 0.0, 0.0], [0.0; 3], 77.0), false);
            estimate.take(9.0, &message([10.0, 20.0, 3.0], [0.0; 3], 0.0), false);
            assert_near(
                estimate
                    .take(19.0, &message([12.0, 20.0, 2.0], [0.0; 3], 0.0), true)
                    .unwrap()
                    .position,
                expected,
            );
        }
    }

    #[test]
    fn a_vehicle_that_is_found_armed_is_on_the_ground_only_if_it_says_so_at_once() {
        for (is_airborne, height) in [(false, 0.1), (true, 2.1)] {
            let mut estimate = estimate("start");
            estimate.take(0.0, &message([0.0, 0.0, -2.0], [0.0; 3], 0.0), true);
            estimate.settle_ground(is_airborne);
            estimate.settle_ground(false);
            assert_near(estimate.latest().unwrap().position, [-6.0, 1.0, height]);
        }
    }

    #[test]
    fn fault_05_a_reset_moves_the_autopilots_frame_and_not_the_pilots() {
        for reset_counter in [1, 0] {
            let mut estimate = estimate("local");
            estimate.take(1.0, &message([5.0, 0.0, -2.0], [2.0, 0.0, 0.0], 0.0), true);
            let jumped = ODOMETRY_DATA {
                reset_counter,
                ..message([30.0, 40.0, -7.0], [0.0, 2.0, 0.0], 90.0)
            };
            let state = estimate.take(1.01, &jumped, true).unwrap();
            assert_near(state.position, [0.0, 5.02, 2.0]);
            assert_near(state.velocity, [0.0, 2.0, 0.0]);
            assert_near(state.acceleration, [0.0; 3]);
            assert_eq!(estimate.reset_at, Some(1.01));
            // A goal that was a metre ahead of the nose still is.
            assert_near(
                estimate.local_from_world().transform_point(&[0.0, 6.02, 2.0].into()).coords,
                [41.0, 30.0, 7.0],
            );
        }
    }

    #[test]
    fn fault_24_a_small_reset_of_the_heading_turns_no_frame_and_needs_no_hold() {
        let mut estimate = estimate("local");
        estimate.take(1.0, &message([5.0, 0.0, -1.5], [0.0; 3], 0.0), true);
        let aligned =
            ODOMETRY_DATA { reset_counter: 1, ..message([5.0, 0.0, -1.5], [0.0; 3], 4.0) };
        let state = estimate.take(1.01, &aligned, true).unwrap();
        assert!((ned::yaw_of(state.world_from_body).to_degrees() - 86.0).abs() < 1e-4);
        assert_eq!((estimate.reset_at, estimate.local_from_world()), (None, Pose::identity()));
    }

    #[test]
    fn fault_24_on_gps_a_large_reset_of_the_heading_needs_a_hold_and_turns_no_frame() {
        let mut estimate = estimate("local");
        estimate.is_absolute = true;
        estimate.take(1.0, &message([5.0, 0.0, -1.5], [0.0; 3], 0.0), true);
        let aligned =
            ODOMETRY_DATA { reset_counter: 1, ..message([5.0, 0.0, -1.5], [0.0; 3], -39.0) };
        estimate.take(1.01, &aligned, true);
        assert_eq!(
            (estimate.reset_at, estimate.local_from_world()),
            (Some(1.01), Pose::identity())
        );
    }

    #[test]
    fn fault_09_velocity_is_read_in_the_child_frame() {
        let in_ned = message([0.0; 3], [3.0, 1.0, -0.5], 90.0);
        let in_body =
            ODOMETRY_DATA { child_frame_id: MavFrame::MAV_FRAME_BODY_FRD, ..in_ned.clone() };
        assert_near(estimate("local").take(0.0, &in_ned, true).unwrap().velocity, [1.0, 3.0, 0.5]);
        assert_near(
            estimate("local").take(0.0, &in_body, true).unwrap().velocity,
            [3.0, -1.0, 0.5],
        );
    }

    #[test]
    fn fault_10_an_estimate_that_cannot_be_true_is_not_passed_on() {
        let good = message([0.0; 3], [0.0; 3], 0.0);
        let bad = [
            ODOMETRY_DATA { vx: 40.0, ..good.clone() },
            ODOMETRY_DATA { y: f32::NAN, ..good.clone() },
            ODOMETRY_DATA { q: [0.0; 4], ..good.clone() },
            ODOMETRY_DATA { pose_covariance: [100.0; 21], ..good.clone() },
            ODOMETRY_DATA { frame_id: MavFrame::MAV_FRAME_GLOBAL, ..good.clone() },
        ];
        for data in bad {
            let mut estimate = estimate("start");
            assert!(estimate.take(1.0, &good, true).is_some() && !estimate.is_bad(1.0));
            assert!(estimate.take(1.01, &data, true).is_none() && estimate.is_bad(1.01));
        }
    }

    #[test]
    fn the_acceleration_is_that_of_the_velocity() {
        let mut estimate = estimate("local");
        for time in (0..20).map(|step| step as f32 / 100.0) {
            estimate.take(
                time.into(),
                &message([2.0 * time * time, 0.0, 0.0], [4.0 * time, 0.0, 0.0], 30.0),
                true,
            );
        }
        assert_near(estimate.latest().unwrap().acceleration, [0.0, 4.0, 0.0]);
    }
}

//! Someone else's controller, which takes setpoints from ROS 2 and says nothing back.
//!
//! The supervisor expects an autopilot's heartbeat, so one is made up from the odometry. A vehicle in the air counts as
//! armed, and as in Offboard from when its take-off has ended. So a flight that has been given up stays so until it lands.

use crate::config::Config;
use crate::px4::Estimate;
use jink_core::{Heartbeat, Mode, Odometry, Phase, Pose, Reason, Request, SupervisorInput};
use jink_telemetry::{RateMeter, Status};

/// The vehicle is in the air above the first of these heights, and has landed once it stands still under the second, m.
const AIRBORNE: f64 = 0.5;
const LANDED: f64 = 0.3;
/// Slower than this is no climb, and then no motion at all, m/s.
const LEVEL: f64 = 0.25;
const STILL: f64 = 0.1;

pub struct ExternalController {
    pub estimate: Estimate,
    odometry: RateMeter,
    is_airborne: bool,
    is_engaged: bool,
}

impl ExternalController {
    pub fn new(config: &Config) -> Self {
        let (estimate, odometry) = (Estimate::new(config), RateMeter::default());
        Self { estimate, odometry, is_airborne: false, is_engaged: false }
    }

    /// Takes in odometry that arrived at `time`, and gives it in the world frame.
    pub fn take(&mut self, time: f64, state: Odometry) -> Option<Odometry> {
        self.odometry.count(time, state.time);
        self.estimate.take_state(state.time, Some(state), 0, true)?;
        // Only a jump in flight moves the world frame. Any other is the estimator finding where the vehicle is.
        if !self.is_engaged && self.estimate.local_from_world() != Pose::identity() {
            self.estimate.anchor(false);
        }
        self.estimate.latest()
    }

    pub fn update_supervisor_input(
        &mut self,
        time: f64,
        phase: Phase,
        input: &mut SupervisorInput,
    ) {
        self.estimate.update_supervisor_input(time, input);
        if let Some(Odometry { position, velocity, .. }) = input.odometry {
            let has_landed = position.z < LANDED && velocity.norm() < STILL;
            self.is_airborne = position.z > AIRBORNE || self.is_airborne && !has_landed;
            self.is_engaged = match phase {
                Phase::Standby => position.z > AIRBORNE && velocity.z.abs() < LEVEL,
                Phase::Flying | Phase::Holding | Phase::Stopping => self.is_engaged,
                _ => false,
            };
        }
        let mut beat = Heartbeat::default();
        (beat.time, beat.is_armed) = (time, self.is_airborne);
        beat.mode = if self.is_engaged { Mode::Offboard } else { Mode::Other };
        (input.heartbeat, input.is_airborne) = (Some(beat), self.is_airborne);
    }

    /// A vehicle that has braked is left as it is. Nobody can be asked to land, so the supervisor holds until it gives up.
    pub fn request(&mut self, request: Request) {
        self.is_engaged &= request != Request::Hold;
    }

    /// The supervisor's state in words, where its own would speak of an autopilot.
    pub fn describe(phase: Phase, reason: Option<Reason>) -> Option<String> {
        match (phase, reason) {
            (Phase::Standby, _) => Some(format!(
                "ready: the task begins when the vehicle is over {AIRBORNE} m up and has stopped climbing"
            )),
            (_, Some(Reason::TakenOver)) => Some(format!("{phase}: the vehicle has landed")),
            _ => None,
        }
    }

    pub fn status(&self, time: f64) -> Status {
        Status {
            time,
            is_armed: self.is_airborne,
            odometry: self.odometry.rate_at(time),
            estimator_resets: self.estimate.resets,
            ..Status::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::messages::{Event, ExternalOdometry, PilotOutput};
    use jink_core::{Authority, Setpoint, Vec3};

    /// A vehicle that goes where it likes, with a pilot that is always ready.
    struct Rig {
        control: Control,
        state: Odometry,
        is_blind: bool,
    }

    impl Rig {
        fn on_the_ground(authority: Authority) -> Self {
            let text =
                "format = 1\nlink.mavlink = 'none'\nros2 = { odometry = 'odom', goal = 'goal' }";
            let control =
                Control::new(&Config::parse(text, "".as_ref()).unwrap(), authority).unwrap();
            Self { control, state: Odometry::at_rest(0.0, Vec3::zeros()), is_blind: false }
        }

        /// Climbs at `speed` for so many hundredths of a second, and counts the setpoints.
        fn climb(&mut self, speed: f64, cycles: u32) -> usize {
            let Self { control, state, is_blind } = self;
            let has_setpoint = |_: &u32| {
                (state.time, state.velocity.z) = (state.time + 0.01, speed);
                state.position.z += speed / 100.0;
                let (time, pose_variances, twist_variances) = (state.time, [0.0; 6], [0.0; 6]);
                let odometry = ExternalOdometry { state: *state, pose_variances, twist_variances };
                control.handle(Event::Odometry(time, odometry));
                control.handle(Event::PilotOutput(PilotOutput {
                    generation: control.request().generation,
                    time,
                    setpoint: Some(Setpoint::hold(Vec3::z(), 0.0)),
                    seen_at: Some(time).filter(|_| !*is_blind),
                    ..PilotOutput::default()
                }));
                control.cycle(time);
                if control.supervisor.phase() == Phase::Finished {
                    control.stand_by().unwrap();
                }
                control.pilot_messages.clear();
                control.entries.clear();
                control.px4.outbox.clear();
                control.output.unwrap().command.is_some()
            };
            (0..cycles).filter(has_setpoint).count()
        }

        fn goal_after_asking_for(&mut self, goal: Vec3) -> Option<Vec3> {
            self.control.handle(Event::Goal(self.state.time, goal));
            self.control.request().goal
        }
    }

    #[test]
    fn setpoints_begin_after_a_take_off_and_once_given_up_only_after_the_next() {
        let (mut rig, goal) = (Rig::on_the_ground(Authority::Invited), Vec3::new(3.0, 0.0, 2.0));
        assert_eq!(rig.climb(0.0, 300) + rig.climb(1.0, 150), 0);
        assert_eq!(rig.goal_after_asking_for(goal), None);
        assert_eq!(rig.climb(0.0, 100), 100);
        assert_eq!(allocation_counter::measure(|| _ = rig.climb(0.0, 1000)).count_total, 0);
        assert_eq!(rig.goal_after_asking_for(goal), Some(goal));
        assert_eq!(rig.goal_after_asking_for(Vec3::new(9.5, 0.0, 2.0)), Some(goal));

        rig.is_blind = true;
        assert!((780..790).contains(&rig.climb(0.0, 1000)), "it holds for 7.5 s after the fault");
        rig.is_blind = false;
        assert_eq!(rig.climb(0.0, 500) + rig.climb(-1.0, 150) + rig.climb(0.0, 50), 0);
        assert_eq!((rig.climb(1.0, 150), rig.climb(0.0, 100)), (0, 100));
        assert_eq!(rig.control.request().goal, None);
    }

    #[test]
    fn a_jump_before_the_flight_leaves_the_world_in_the_odometrys_frame() {
        let mut rig = Rig::on_the_ground(Authority::Invited);
        rig.climb(0.0, 50);
        rig.state.position.x = 3.0;
        rig.climb(0.0, 1);
        assert_eq!(rig.control.supervisor_input.odometry.unwrap().position.x, 3.0);
    }

    #[test]
    fn a_shadow_publishes_no_setpoint() {
        let mut rig = Rig::on_the_ground(Authority::Shadow);
        assert_eq!(rig.climb(1.0, 150) + rig.climb(0.0, 300), 0);
    }
}

//! Modes, arming and failsafes, by PX4's documented rules.

use super::control_mode::Offboard;
use super::parameters::Parameters;
use super::target::{FREE, Target};
use jink_core::{GRAVITY, Odometry, Vec3};
use jink_link::ned;
use jink_link::px4::FlightMode;

/// PX4's defaults: the motors' spool-up, and disarming with no take-off and after a landing (s); the
/// speed of a landing (m/s); and the height of a take-off (m).
const SPOOL_UP: f64 = 1.0;
const DISARM_UNFLOWN: f64 = 10.0;
const DISARM_LANDED: f64 = 2.0;
const LANDING_SPEED: f64 = 0.7;
const TAKE_OFF_HEIGHT: f64 = 2.5;
/// The thrust of a take-off is ramped up for the second of these, and lifts the vehicle after the first, s.
const LIFT_OFF: f64 = 1.0;
const RAMP: f64 = 3.0;
/// The tilt that the position controller allows meanwhile (rad), and how fast that limit then rises, rad/s.
const RAMP_TILT: (f64, f64) = (12_f64.to_radians(), 0.2);
/// How long the tilt must be past its limit for the failure detector to trip, s.
const TILT_FAILURE_TIME: f64 = 0.3;

/// Why a command is refused.
#[derive(Clone, Copy)]
pub enum Refusal {
    Mode(&'static str),
    Arming(&'static str),
    Disarming(&'static str),
}

/// What a failsafe does, with PX4's numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Position = 2,
    Altitude,
    Stabilized,
    Hold,
    Return,
    Land,
    /// Sinks, and does not hold its place.
    Descend,
    Disarm,
    Terminate,
}

#[derive(Clone, Copy)]
pub struct Failsafe {
    pub words: &'static str,
    pub action: Action,
    /// PX4's number for it, which is 0 for most.
    pub cause: u8,
}

/// What the commander goes by.
pub struct Conditions<'a> {
    pub state: Odometry,
    pub is_on_ground: bool,
    pub has_rc: bool,
    pub has_lost_rc: bool,
    pub has_estimate: bool,
    pub parameters: &'a Parameters,
}

pub struct Commander {
    /// The mode that was last asked for, and the one that is flown. A failsafe parts them while it lasts.
    intention: FlightMode,
    pub mode: FlightMode,
    /// The one to go back to on disarming.
    after_disarming: FlightMode,
    pub failsafe: Option<Failsafe>,
    pub armed_at: Option<f64>,
    pub has_flown: bool,
    airborne_at: f64,
    /// When the take-off's ramp began, and when the tilt was last within its limit.
    ramp_at: Option<f64>,
    upright_at: f64,
    pub offboard: Offboard,
    home: Vec3,
    /// Where the present mode holds the vehicle, once it has slowed down, and its heading.
    spot: Option<(Vec3, f64)>,
}

impl Default for Commander {
    fn default() -> Self {
        let mode = FlightMode::HOLD;
        Self {
            intention: mode,
            mode,
            after_disarming: mode,
            failsafe: None,
            armed_at: None,
            has_flown: false,
            airborne_at: 0.0,
            ramp_at: None,
            upright_at: 0.0,
            offboard: Offboard::default(),
            home: Vec3::zeros(),
            spot: None,
        }
    }
}

type Answer = Result<(), Refusal>;

impl Commander {
    fn has_stream(&self, now: &Conditions) -> bool {
        self.offboard.latest.is_some_and(|(time, target)| {
            now.state.time - time < now.parameters.get("COM_OF_LOSS_T")
                && (now.has_estimate || !matches!(target, Target::Motion { .. }))
        })
    }

    pub fn set_mode(&mut self, mode: FlightMode, now: &Conditions) -> Answer {
        let mode = if mode == FlightMode(4, 0) { FlightMode(4, 4) } else { mode };
        if mode == FlightMode::OFFBOARD && self.armed_at.is_some() && !self.has_stream(now) {
            return Err(Refusal::Mode("Offboard denied: no setpoints"));
        }
        // An unknown mode is acknowledged and changes nothing.
        if mode.name().is_some() {
            self.intend(mode);
        }
        Ok(())
    }

    fn intend(&mut self, mode: FlightMode) {
        self.intention = mode;
        if ![FlightMode::LAND, FlightMode::RETURN, FlightMode::TAKE_OFF].contains(&mode) {
            self.after_disarming = mode;
        }
    }

    /// The names of PX4's events for the checks that stand in the way of Offboard.
    pub fn failed_checks(&self, now: &Conditions) -> Vec<&'static str> {
        let checks = [
            ("check_modes_local_pos", now.has_estimate),
            ("check_modes_offboard_signal", self.has_stream(now)),
        ];
        checks.into_iter().filter(|check| !check.1).map(|check| check.0).collect()
    }

    pub fn arm(&mut self, now: &Conditions) -> Answer {
        if self.armed_at.is_none() {
            if self.intention == FlightMode::OFFBOARD && !self.has_stream(now) {
                return Err(Refusal::Arming("Arming denied: no Offboard setpoints"));
            }
            if !now.has_estimate {
                return Err(Refusal::Arming("Arming denied: no position estimate"));
            }
            self.ramp_at = None;
            (self.armed_at, self.has_flown, self.home, self.spot) =
                (Some(now.state.time), false, now.state.position, None);
        }
        Ok(())
    }

    pub fn disarm(&mut self, is_forced: bool, now: &Conditions) -> Answer {
        if !(now.is_on_ground || is_forced) {
            return Err(Refusal::Disarming("Disarming denied: not landed"));
        }
        self.stop_motors();
        Ok(())
    }

    fn stop_motors(&mut self) {
        if self.armed_at.take().is_some() {
            self.intention = self.after_disarming;
        }
    }

    /// The sticks have moved.
    pub fn apply_sticks(&mut self, parameters: &Parameters) {
        if parameters.has_bit("COM_RC_OVERRIDE", u32::from(self.mode == FlightMode::OFFBOARD)) {
            self.intend(FlightMode::POSITION);
        }
    }

    /// The most severe failsafe whose condition holds.
    fn due_failsafe(&mut self, now: &Conditions) -> Option<Failsafe> {
        let (time, parameters) = (now.state.time, now.parameters);
        let (roll, pitch, _) = now.state.world_from_body.euler_angles();
        let is_past =
            |angle: f64, name| (1e-9..angle.abs().to_degrees()).contains(&parameters.get(name));
        if !(is_past(roll, "FD_FAIL_R") || is_past(pitch, "FD_FAIL_P")) {
            self.upright_at = time;
        }
        self.armed_at?;
        let is_offboard = self.intention == FlightMode::OFFBOARD;
        let may_lack_rc = parameters.get("COM_RC_IN_MODE") == 4.0
            || parameters.has_bit("COM_RCL_EXCEPT", if is_offboard { 2 } else { 1 });
        let (words, action, cause) = if time - self.upright_at > TILT_FAILURE_TIME
            && parameters.get("CBRK_FLIGHTTERM") == 0.0
        {
            ("Failsafe: the tilt is too great", Action::Terminate, 0)
        } else if !now.has_estimate {
            ("Failsafe: no position estimate", Action::Descend, 0)
        } else if now.has_lost_rc && !may_lack_rc && self.intention != FlightMode::LAND {
            ("Failsafe: no RC signal", Action::Return, 1)
        } else if is_offboard && !self.has_stream(now) {
            let action = match parameters.get("COM_OBL_RC_ACT") as u32 {
                0..=2 if !now.has_rc => Action::Descend,
                0 => Action::Position,
                1 => Action::Altitude,
                2 => Action::Stabilized,
                3 => Action::Return,
                4 => Action::Land,
                5 => Action::Hold,
                6 => Action::Terminate,
                _ => Action::Disarm,
            };
            ("Failsafe: Offboard setpoints lost", action, 0)
        } else {
            return None;
        };
        Some(Failsafe { words, action, cause })
    }

    /// Moves on to `now`, and gives what the controllers should follow; nothing, if the motors idle.
    pub fn update(&mut self, now: &Conditions) -> Option<Target> {
        let time = now.state.time;
        self.failsafe = self.due_failsafe(now);
        let mode = match self.failsafe.map(|failsafe| failsafe.action) {
            None => self.intention,
            Some(Action::Position) => FlightMode::POSITION,
            Some(Action::Altitude) => FlightMode(2, 0),
            Some(Action::Stabilized) => FlightMode(7, 0),
            Some(Action::Hold) => FlightMode::HOLD,
            Some(Action::Return) => FlightMode::RETURN,
            Some(Action::Land | Action::Descend) => FlightMode::LAND,
            Some(Action::Disarm | Action::Terminate) => {
                self.stop_motors();
                self.intention
            }
        };
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.spot = None;
            self.offboard.publish();
        }

        let armed_at = self.armed_at?;
        if !now.is_on_ground {
            (self.has_flown, self.airborne_at) = (true, time);
        }
        if time
            > if self.has_flown {
                self.airborne_at + DISARM_LANDED
            } else {
                armed_at + DISARM_UNFLOWN
            }
        {
            self.stop_motors();
        }
        let mut target = self.target(now);
        let wants_to_rise = time - armed_at > SPOOL_UP && target.asks_to_rise(now.state.position.z);
        if now.is_on_ground && !wants_to_rise {
            self.ramp_at = None;
            return None;
        }
        let ramped_for = time - *self.ramp_at.get_or_insert(time);
        let tilt = RAMP_TILT.0 + RAMP_TILT.1 * (ramped_for - RAMP).max(0.0);
        if let Target::Motion { acceleration, .. } = &mut target
            && tilt < now.parameters.get("MPC_TILTMAX_AIR").to_radians()
        {
            *acceleration =
                acceleration.xy().cap_magnitude(-GRAVITY.z * libm::tan(tilt)).push(acceleration.z);
            return (!now.is_on_ground || ramped_for > LIFT_OFF).then_some(target);
        }
        Some(target)
    }

    /// Nobody is at the sticks, so every mode that needs them holds its place.
    fn target(&mut self, now: &Conditions) -> Target {
        if let Some(target) =
            self.offboard.target(now.state.time).filter(|_| self.mode == FlightMode::OFFBOARD)
        {
            return target;
        }
        if self.failsafe.is_some_and(|failsafe| failsafe.action == Action::Descend) {
            let (velocity, acceleration) =
                (FREE.xy().push(-LANDING_SPEED), Vec3::new(0.0, 0.0, f64::NAN));
            return Target::Motion {
                position: FREE,
                velocity,
                acceleration,
                yaw: f64::NAN,
                yaw_rate: 0.0,
            };
        }
        if now.state.velocity.norm() < 0.3 {
            self.spot.get_or_insert((now.state.position, ned::yaw_of(now.state.world_from_body)));
        }
        let Some((spot, yaw)) = self.spot else {
            return Target::steady(FREE, Vec3::zeros(), f64::NAN);
        };
        let descent =
            |over: Vec3| Target::steady(over.xy().push(f64::NAN), Vec3::z() * -LANDING_SPEED, yaw);
        match self.mode {
            FlightMode::LAND => descent(spot),
            FlightMode::RETURN if (now.state.position - self.home).xy().norm() < 0.3 => {
                descent(self.home)
            }
            FlightMode::RETURN => Target::steady(self.home.xy().push(spot.z), FREE, yaw),
            FlightMode::TAKE_OFF => {
                Target::steady(spot.xy().push(self.home.z + TAKE_OFF_HEIGHT), FREE, yaw)
            }
            _ => Target::steady(spot, FREE, yaw),
        }
    }
}

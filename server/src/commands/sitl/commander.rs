//! Modes, arming and failsafes, by PX4's documented rules.

use super::parameters::Parameters;
use super::target::{FREE, Target};
use jink_core::{Odometry, Vec3};
use jink_link::ned;
use jink_link::px4::FlightMode;

/// PX4's defaults: the motors' spool-up, and disarming with no take-off and after a landing (s); the
/// speed of a landing (m/s); and the height of a take-off (m).
const SPOOL_UP: f64 = 1.0;
const DISARM_UNFLOWN: f64 = 10.0;
const DISARM_LANDED: f64 = 2.0;
const LANDING_SPEED: f64 = 0.7;
const TAKE_OFF_HEIGHT: f64 = 2.5;

/// What the commander goes by.
pub struct Conditions<'a> {
    pub state: Odometry,
    pub is_on_ground: bool,
    pub has_rc: bool,
    pub has_estimate: bool,
    pub parameters: &'a Parameters,
}

pub struct Commander {
    /// The mode that was last asked for, and the one that is flown. A failsafe parts them while it lasts.
    intention: FlightMode,
    pub mode: FlightMode,
    pub failsafe: Option<&'static str>,
    pub armed_at: Option<f64>,
    pub has_flown: bool,
    airborne_at: f64,
    /// The last setpoint that was accepted, and when.
    offboard: Option<(f64, Target)>,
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
            failsafe: None,
            armed_at: None,
            has_flown: false,
            airborne_at: 0.0,
            offboard: None,
            home: Vec3::zeros(),
            spot: None,
        }
    }
}

/// A refusal gives its cause.
type Answer = Result<(), &'static str>;

impl Commander {
    pub fn take_setpoint(&mut self, time: f64, target: Target) {
        self.offboard = Some((time, target));
    }

    fn has_stream(&self, now: &Conditions) -> bool {
        self.offboard.is_some_and(|(time, target)| {
            now.state.time - time < now.parameters.get("COM_OF_LOSS_T")
                && (now.has_estimate || !matches!(target, Target::Motion { .. }))
        })
    }

    pub fn set_mode(&mut self, mode: FlightMode, now: &Conditions) -> Answer {
        let mode = if mode == FlightMode(4, 0) { FlightMode(4, 4) } else { mode };
        if mode == FlightMode::OFFBOARD && self.armed_at.is_some() && !self.has_stream(now) {
            return Err("Offboard denied: no setpoints");
        }
        // An unknown mode is acknowledged and changes nothing.
        if mode.name().is_some() {
            self.intention = mode;
        }
        Ok(())
    }

    pub fn arm(&mut self, now: &Conditions) -> Answer {
        if self.armed_at.is_none() {
            if self.intention == FlightMode::OFFBOARD && !self.has_stream(now) {
                return Err("Arming denied: no Offboard setpoints");
            }
            if !now.has_estimate {
                return Err("Arming denied: no position estimate");
            }
            (self.armed_at, self.has_flown, self.home, self.spot) =
                (Some(now.state.time), false, now.state.position, None);
        }
        Ok(())
    }

    pub fn disarm(&mut self, is_forced: bool, now: &Conditions) -> Answer {
        if !(now.is_on_ground || is_forced) {
            return Err("Disarming denied: not landed");
        }
        self.armed_at = None;
        Ok(())
    }

    /// The sticks have moved.
    pub fn feel_sticks(&mut self, parameters: &Parameters) {
        if parameters.has_bit("COM_RC_OVERRIDE", u32::from(self.mode == FlightMode::OFFBOARD)) {
            self.intention = FlightMode::POSITION;
        }
    }

    /// Moves on to `now`, and gives what the controllers should follow; nothing, if the motors idle.
    pub fn update(&mut self, now: &Conditions) -> Option<Target> {
        let (time, parameters) = (now.state.time, now.parameters);
        let is_offboard = self.intention == FlightMode::OFFBOARD;
        let may_lack_rc = parameters.get("COM_RC_IN_MODE") == 4.0
            || parameters.has_bit("COM_RCL_EXCEPT", if is_offboard { 2 } else { 1 });
        let loss_action = parameters.get("COM_OBL_RC_ACT") as u32;
        let (failsafe, mode) = match self.armed_at {
            None => (None, self.intention),
            _ if !now.has_estimate => (Some("Failsafe: no position estimate"), FlightMode::LAND),
            _ if !(now.has_rc || may_lack_rc || self.intention == FlightMode::LAND) => {
                (Some("Failsafe: no RC signal"), FlightMode::RETURN)
            }
            _ if is_offboard && !self.has_stream(now) => {
                let mode = match loss_action {
                    0..=2 if now.has_rc => FlightMode(3 - loss_action as u8, 0),
                    0..=3 => FlightMode::RETURN,
                    5 => FlightMode::HOLD,
                    4 => FlightMode::LAND,
                    _ => {
                        self.armed_at = None;
                        self.intention
                    }
                };
                (Some("Failsafe: Offboard setpoints lost"), mode)
            }
            _ => (None, self.intention),
        };
        if mode != self.mode {
            self.spot = None;
        }
        (self.failsafe, self.mode) = (failsafe, mode);

        let armed_at = self.armed_at?;
        if !now.is_on_ground {
            (self.has_flown, self.airborne_at) = (true, time);
        }
        let disarm_at = if self.has_flown {
            self.airborne_at + DISARM_LANDED
        } else {
            armed_at + DISARM_UNFLOWN
        };
        self.armed_at.take_if(|_| time > disarm_at);
        let target = self.target(now);
        let may_rise = time - armed_at > SPOOL_UP && target.asks_to_rise(now.state.position.z);
        (!now.is_on_ground || may_rise).then_some(target)
    }

    /// Nobody is at the sticks, so every mode that needs them holds its place.
    fn target(&mut self, now: &Conditions) -> Target {
        if let Some((_, target)) = self.offboard.filter(|_| self.mode == FlightMode::OFFBOARD) {
            return target;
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

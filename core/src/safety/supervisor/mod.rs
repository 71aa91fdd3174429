//! The state machine.
//!
//! ```text
//! Waiting <-> Standby -> Engaging -> Arming -> TakingOff -> Flying -> Stopping -> Landing -> Finished
//!                |                                ^   ^      ^  ^       ^   |                   ^
//!                +---- someone chose Offboard ----+---|------+  v       |   v                   |
//!                                                     +----> Holding ---+-> Released -----------+
//! ```
//!
//! No arrow leads back from `Released`, and `Engaging` is entered once at most, on the ground. If the pilot
//! can guard the vehicle, `Descending` comes before a `Stopping` that is to end in a landing.

mod requests;
mod transitions;

use super::braking::{AT_REST, BrakingController};
use super::input::{Heartbeat, SupervisorInput};
use super::offboard_consent::OffboardConsent;
use super::output::{Command, Phase, Reason, SupervisorOutput};
use super::settings::SafetySettings;
use super::vertical::Vertical;
use crate::geometry::Vec3;
use crate::pilot::{ConfigError, PilotConfig};
use crate::settings::Settings;
use crate::types::{Odometry, Setpoint};

/// A heartbeat this long after an acknowledgement shows its effect, s.
const EFFECT: f64 = 0.3;
/// On the ground the stream is this far below the vehicle, so that noise starts no take-off, m.
const PRESSED_DOWN: f64 = 0.1;
/// Nearer to the ground than this there is no room to dodge, and the autopilot does the landing, m.
const LOWEST_DODGE: f64 = 0.5;

/// PX4's position controller holds the tilt to the first of these (°) for this long after lift-off (s),
/// and then raises that limit at this rate, °/s.
const TILT_RAMP: [f64; 3] = [12.0, 2.7, 11.46];

/// PX4 aligns its heading with the compass when it is first 1.5 m above the ground. If a dodge takes it
/// there, the heading can come out 75° wrong. So a take-off makes for this height, and turns back when it
/// is this near, m.
const ALIGNING: [f64; 2] = [2.0, 0.2];
/// That climb stays this far under the fence and the ceiling, m.
const HEADROOM: f64 = 0.5;

/// What a [`Supervisor`] may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Authority {
    /// Nothing. It gives no command and no request.
    Shadow,
    /// Fly, once someone else has armed the vehicle and chosen Offboard.
    Invited,
    /// Also do both of those itself, once, if it finds the vehicle disarmed and soon fit to fly.
    Arm,
}

/// Takes one flight from the ground and back. Call [`step`](Self::step) at 50 Hz or more, on a thread
/// that the pilot cannot hold up.
pub struct Supervisor {
    settings: SafetySettings,
    authority: Authority,
    start_height: f64,
    /// The height of the fence or the ceiling.
    top: f64,
    braking: BrakingController,
    phase: Phase,
    reason: Option<Reason>,
    /// When the phase began.
    since: f64,
    /// The requests made in it, and when the heartbeat came that the last one followed.
    tries: (u32, f64),
    offboard_consent: OffboardConsent,
    climb: Option<Vertical>,
    take_off_heading: Option<f64>,
    /// From lift-off until PX4 allows the vehicle's full tilt, s, and when it was last on the ground.
    ramp_time: f64,
    grounded_at: f64,
    /// The height at which the vehicle stood.
    ground: f64,
    /// Where the vehicle was coming to rest when the phase began, and its heading.
    station: Vertical,
    /// The latest odometry that was finite. Targets that outlast a fault are taken from it.
    last_sound: Option<Odometry>,
    has_begun: bool,
    was_descending: bool,
    started_at: Option<f64>,
    /// Until a heartbeat has come after this, the motors may be turning unseen.
    asked_to_arm_at: f64,
    /// When something was last wrong, and when the last two holds began.
    last_fault_at: f64,
    holds: [f64; 2],
}

impl Supervisor {
    /// For the vehicle and the fence in `pilot`. A take-off ends at `start_height`.
    pub fn new(
        pilot: &PilotConfig,
        settings: SafetySettings,
        start_height: f64,
        authority: Authority,
    ) -> Result<Self, ConfigError> {
        pilot.validate()?;
        settings.validate()?;
        if !start_height.is_finite() {
            return Err(ConfigError::GoalNotFinite);
        }
        let ceiling = Some(pilot.flight.ceiling).filter(|height| *height > 0.0);
        let tops = pilot.fence.map(|fence| fence.height).into_iter().chain(ceiling);
        Ok(Self {
            top: tops.fold(f64::INFINITY, f64::min),
            settings,
            authority,
            start_height,
            braking: BrakingController::new(&pilot.airframe, pilot.fence),
            phase: if authority == Authority::Shadow { Phase::Shadowing } else { Phase::Waiting },
            reason: None,
            since: 0.0,
            tries: (0, f64::NEG_INFINITY),
            offboard_consent: OffboardConsent::default(),
            climb: None,
            take_off_heading: None,
            ramp_time: 0.0,
            grounded_at: f64::NEG_INFINITY,
            ground: 0.0,
            station: Vertical { end: Vec3::zeros(), yaw: 0.0 },
            last_sound: None,
            has_begun: false,
            was_descending: false,
            started_at: None,
            asked_to_arm_at: f64::NEG_INFINITY,
            last_fault_at: 0.0,
            holds: [f64::NEG_INFINITY; 2],
        })
    }

    /// Has a take-off last until PX4's position controller allows a tilt of `max_tilt`, °. That is 6 s after
    /// lift-off for 45°, and until then a dodge is weak.
    pub fn with_wait_for_tilt(self, max_tilt: f64) -> Self {
        let [first, held_for, rate] = TILT_RAMP;
        Self { ramp_time: held_for + (max_tilt.min(90.0) - first).max(0.0) / rate, ..self }
    }

    /// Has a take-off also turn the vehicle to `heading`, rad, anticlockwise from +x. Otherwise it keeps its own.
    pub fn with_take_off_heading(self, heading: f64) -> Self {
        Self { take_off_heading: Some(heading).filter(|heading| heading.is_finite()), ..self }
    }

    /// Where the flight has got to.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Why, unless all is going as planned.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }

    /// Whether the vehicle depends on its stream. If not, the program may end.
    pub fn is_in_control(&self) -> bool {
        matches!(
            self.phase,
            Phase::TakingOff | Phase::Flying | Phase::Holding | Phase::Descending | Phase::Stopping
        )
    }

    /// Runs one cycle at `time`.
    pub fn step(&mut self, time: f64, input: &SupervisorInput) -> SupervisorOutput {
        self.last_sound = input.odometry.filter(Odometry::is_finite).or(self.last_sound);
        let state = self.last_sound.unwrap_or(Odometry::at_rest(time, Vec3::zeros()));
        let fence = self.braking.meets_fence(&state).then_some(Reason::Geofence);
        let fault = input.fault(time, &self.settings).or(fence);
        let is_guarded = input.is_alert
            && matches!(fault, None | Some(Reason::LowBattery | Reason::Blind))
            && fence.is_none()
            && input.is_planning(time, &self.settings)
            && state.position.z > self.ground + LOWEST_DODGE;
        let now = CycleInput {
            time,
            input,
            beat: input.heartbeat.unwrap_or_default(),
            state,
            fault,
            is_guarded,
        };
        self.offboard_consent.watch(time, input.heartbeat);
        self.started_at.get_or_insert(time);
        if !input.is_airborne {
            self.grounded_at = time;
        }
        if now.beat.is_armed && self.authority == Authority::Arm {
            self.authority = Authority::Invited;
        }

        if let Some(climb) =
            self.climb.as_mut().filter(|climb| state.position.z > climb.end.z - ALIGNING[1])
        {
            climb.end.z = self.start_height;
        }

        let (phase, reason) = match self.phase {
            Phase::Shadowing => (Phase::Shadowing, fault),
            Phase::Landing | Phase::Released if self.is_surely_disarmed(&now) => {
                (Phase::Finished, self.reason)
            }
            Phase::Landing | Phase::Released | Phase::Finished => (self.phase, self.reason),
            _ if self.is_in_control() => self.next_in_control(&now),
            _ => self.next_before_control(&now),
        };
        if phase != self.phase {
            self.enter(phase, &now);
        }
        self.reason = reason;

        let is_up = now.beat.is_armed && state.position.z > self.start_height - 0.15;
        let begins_task =
            !self.has_begun && (phase == Phase::Flying || (phase == Phase::Shadowing && is_up));
        self.has_begun |= begins_task;
        let proposal = input.proposal.filter(|_| !begins_task);
        let goal = match phase {
            Phase::TakingOff => self.climb.map(|climb| climb.end),
            Phase::Holding | Phase::Descending | Phase::Stopping => Some(self.station.end),
            _ => None,
        };
        SupervisorOutput {
            command: self.command(&now, proposal),
            request: self.request(&now),
            begins_task,
            goal,
        }
    }

    fn enter(&mut self, phase: Phase, now: &CycleInput) {
        match phase {
            Phase::Engaging => self.authority = Authority::Invited,
            Phase::Holding => self.holds = [self.holds[1], now.time],
            Phase::TakingOff if self.climb.is_none() => {
                let yaw = self.take_off_heading.unwrap_or(now.state.heading());
                self.ground = now.state.position.z;
                let aligning = Some(self.ground + ALIGNING[0])
                    .filter(|height| now.input.has_compass_and_gps && height + HEADROOM < self.top);
                let height =
                    aligning.map_or(self.start_height, |height| height.max(self.start_height));
                self.climb = Some(Vertical { end: now.state.position.xy().push(height), yaw });
            }
            _ => {}
        }
        self.braking.release();
        self.was_descending = self.phase == Phase::Descending;
        self.station =
            Vertical { end: self.braking.resting_place(&now.state), yaw: now.state.heading() };
        (self.phase, self.since, self.tries) = (phase, now.time, (0, f64::NEG_INFINITY));
    }

    fn command(&mut self, now: &CycleInput, proposal: Option<Setpoint>) -> Option<Command> {
        let state = &now.state;
        let is_lost = matches!(now.fault, Some(Reason::StaleOdometry | Reason::EstimatorReset));
        Some(Command::Follow(match (self.phase, proposal, self.climb) {
            (Phase::Standby | Phase::Engaging | Phase::Arming, ..) => {
                let drop = if now.input.is_airborne { 0.0 } else { PRESSED_DOWN };
                Setpoint::hold(state.position - Vec3::z() * drop, state.heading())
            }
            _ if !self.is_in_control() => return None,
            _ if is_lost => {
                self.braking.release();
                return Some(Command::Brake);
            }
            (Phase::Flying, Some(proposal), _) => proposal,
            (_, Some(Setpoint::Position { position, velocity, acceleration, .. }), _)
                if now.is_guarded =>
            {
                self.braking.release();
                // The pilot would turn to face its goal, and lose sight of what is coming.
                Setpoint::Position { position, velocity, acceleration, yaw: state.heading() }
            }
            (_, Some(proposal), _) if now.is_guarded => {
                self.braking.release();
                proposal
            }
            (Phase::TakingOff, _, Some(climb)) if !now.input.is_airborne => {
                // Turning on the ground could tip it over.
                Vertical { yaw: state.heading(), ..climb }.climb(state)
            }
            (Phase::TakingOff, _, Some(climb)) => climb.climb(state),
            (Phase::Descending, ..) if state.velocity.xy().norm() < 1.0 => {
                self.station.descend(state)
            }
            _ => self.braking.setpoint(state),
        }))
    }
}

/// One cycle's inputs. Where the autopilot has said nothing, `fault` is set and the rest are stand-ins.
struct CycleInput<'a> {
    time: f64,
    input: &'a SupervisorInput,
    beat: Heartbeat,
    state: Odometry,
    fault: Option<Reason>,
    /// Whether the pilot should fly, whatever the phase, because something is coming.
    is_guarded: bool,
}

impl CycleInput<'_> {
    fn is_resting_at(&self, height: f64) -> bool {
        (self.state.position.z - height).abs() < 0.1 && self.state.velocity.norm() < AT_REST
    }
}

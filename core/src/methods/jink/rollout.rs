//! Flies eight manoeuvres at once through the vehicle's lags and limits.
//!
//! The model is [`ResponseModel`](crate::prediction::ResponseModel)'s, made stable for long steps. Places are
//! measured from where the vehicle is now, so that single precision serves anywhere on a map.

use super::horizon::{Paths, STEPS, TIMES, WEIGHTS, length};
use super::manoeuvre::Manoeuvre;
use super::moving_risk::risk;
use super::reference::{LOOK_AHEAD, Reference};
use crate::geometry::{Bounds, F32x8, G, GRAVITY, LANES, Vec3, Vec3x8, lag_share, to_f32};
use crate::methods::method::PlanningContext;
use crate::methods::settings::MethodSettings;
use crate::types::Envelope;

/// The most that the wish to regain the route's height takes from a push, m/s². A hard push gives nothing.
const TRIM: f32 = 3.0;

/// The cost of a second at 1 m/s², and at 1 m/s off the wanted velocity.
const EFFORT_WEIGHT: f32 = 0.01;
const TRACKING_WEIGHT: f32 = 0.3;
/// The extra weight on a dive. With its motors idle the vehicle cannot turn.
const DIVE_WEIGHT: f32 = 30.0;
/// With a camera a ball's height is too uncertain for that, and it ducks no harder than this, m/s².
const MAX_DIVE: f64 = 1.0;
/// The last velocity is taken to be kept for this long, or walking beside someone for ever would look cheap, s.
const TERMINAL_TIME: f32 = 1.0;

/// What eight manoeuvres come to.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub paths: Paths,
    /// The thrust over mass that each asks for now.
    pub thrust: Vec3x8,
    /// The two parts of their running cost: the control effort, and the error in tracking the reference.
    pub effort: F32x8,
    pub tracking_cost: F32x8,
    /// That of leaving the bounds.
    pub risk: F32x8,
}

impl Default for Batch {
    fn default() -> Self {
        let (none, zero) = (Vec3x8::default(), F32x8::default());
        Self {
            paths: [none; STEPS + 1],
            thrust: none,
            effort: zero,
            tracking_cost: zero,
            risk: zero,
        }
    }
}

/// The shares of their errors that the attitude, its rate and the thrust make up in one step.
#[derive(Clone, Copy)]
struct LagFactors {
    attitude: f32,
    rate: f32,
    motors: f32,
}

#[derive(Clone)]
pub(super) struct Rollout {
    envelope: Envelope,
    shares: [LagFactors; STEPS],
    /// The greatest gain on velocity that the lags allow, 1/s.
    gain: f64,
}

impl Rollout {
    pub fn new(settings: &MethodSettings) -> Self {
        let airframe = &settings.airframe;
        let shares = |step| {
            let lags = [airframe.attitude_lag, airframe.rate_lag, airframe.motor_lag];
            let [attitude, rate, motors] = lags.map(|lag| lag_share(length(step), lag) as f32);
            LagFactors { attitude, rate, motors }
        };
        Self {
            envelope: settings.envelope(),
            shares: core::array::from_fn(shares),
            gain: 0.5 / (airframe.attitude_lag + airframe.rate_lag + 0.03),
        }
    }

    pub fn fly(
        &self,
        manoeuvres: &[Manoeuvre; LANES],
        reference: &Reference,
        now: &PlanningContext,
        batch: &mut Batch,
    ) {
        let (airframe, flight, start) =
            (&now.settings.airframe, &now.settings.flight, &now.response);
        let each = |part: &dyn Fn(&Manoeuvre) -> f64| {
            F32x8::from_fn(|lane| part(&manoeuvres[lane]) as f32)
        };
        let steepest = if now.settings.has_camera { -MAX_DIVE } else { f64::NEG_INFINITY };
        let push = Vec3x8 {
            x: each(&|m| m.push.x),
            y: each(&|m| m.push.y),
            z: each(&|m| m.push.z.max(steepest)),
        };
        let (hold, resume) = (each(&|m| m.hold), each(&|m| m.hold + m.coast));
        let gentleness = (F32x8::from(2.0) - push.norm() * (1.0 / TRIM)).clamp(0.0, 1.0);
        let (speed_share, gain) = (each(&|m| m.speed_share), each(&|m| m.gain_share * self.gain));
        let fastest = flight.top_speed().max(start.velocity.norm()) as f32;
        let lag_time = (airframe.attitude_lag + 0.04) as f32;
        let (drag, wind) = (airframe.drag as f32, Vec3x8::from(now.model.push));
        let (turn_limit, rate_lag) =
            (airframe.max_body_rate.to_radians() as f32, airframe.rate_lag as f32);
        let (torque_cost, most_spin) =
            (airframe.torque_cost as f32, airframe.max_angular_acceleration() as f32);
        let (weight, walls) = (Vec3x8::from(GRAVITY), Walls::new(now));

        let (mut position, mut velocity) = (Vec3x8::default(), Vec3x8::from(start.velocity));
        let (mut axis, mut axis_rate) = (Vec3x8::from(start.axis), Vec3x8::from(start.axis_rate));
        let mut thrust = F32x8::from(start.thrust as f32);
        let mut acceleration = Vec3x8::from(now.state.acceleration);
        let (mut effort, mut tracking_cost, mut outside) =
            (F32x8::default(), F32x8::default(), F32x8::default());
        for step in 0..STEPS {
            let (time, length, shares) =
                (TIMES[step] as f32, length(step) as f32, self.shares[step]);
            let share_before = |end: F32x8| ((end - time) * (1.0 / length)).clamp(0.0, 1.0);
            let (pushing, resuming) = (share_before(hold), F32x8::from(1.0) - share_before(resume));

            let to_aim = (Vec3x8::from(reference[step]) - position) * (1.0 / LOOK_AHEAD as f32);
            let wanted = to_aim.capped(flight.cruise_speed as f32);
            let lift = (wanted.z - velocity.z) * gain;
            let asked = push * pushing
                + Vec3x8 {
                    x: (wanted.x * speed_share - velocity.x) * gain * resuming,
                    y: (wanted.y * speed_share - velocity.y) * gain * resuming,
                    z: lift + (lift.clamp(-TRIM, TRIM) * gentleness - lift) * pushing,
                };
            let soon = (velocity + asked * lag_time).capped(fastest);
            let asked =
                ((soon - velocity) * (1.0 / lag_time)).capped(self.envelope.acceleration as f32);
            let air = wind - velocity * drag;
            let command = self.within_envelope(asked - air) - weight;
            if step == 0 {
                batch.thrust = command;
            }

            let mut size = command.norm();
            let turn = (command * (F32x8::from(1.0) / size) - axis) * (shares.attitude / length);
            let mut turn = turn.capped(turn_limit);
            if torque_cost > 0.0 {
                let gain = shares.rate / length;
                let error = (turn - axis_rate).capped(most_spin / gain);
                turn = axis_rate + error;
                size = size.min(
                    F32x8::from(airframe.max_thrust as f32) - error.norm() * (torque_cost * gain),
                );
            }
            let gained = (turn - axis_rate) * shares.rate;
            axis_rate = axis_rate + gained;
            axis = axis + turn * length - gained * rate_lag;
            axis = axis * (F32x8::from(1.0) / axis.norm());
            thrust = thrust + (size - thrust) * shares.motors;
            let before = core::mem::replace(&mut acceleration, axis * thrust + weight + air);
            let change = (before + acceleration) * (length / 2.0);
            position = position + (velocity + change * 0.5) * length;
            velocity = velocity + change;
            batch.paths[step + 1] = position;

            let dive = acceleration.z.min(0.0) * pushing;
            effort = effort + (acceleration.dot(acceleration) + dive * dive * DIVE_WEIGHT) * length;
            tracking_cost = tracking_cost
                + off_course(velocity, wanted)
                    * (length + if step + 1 == STEPS { TERMINAL_TIME } else { 0.0 });
            outside = outside.max(risk(walls.depth(position)) * WEIGHTS[step + 1]);
        }
        batch.effort = effort * EFFORT_WEIGHT;
        batch.tracking_cost = tracking_cost * TRACKING_WEIGHT;
        batch.risk = outside;
    }

    /// [`Envelope::clamp`], in closed form and less its limit on the acceleration's size.
    #[inline(always)]
    fn within_envelope(&self, wanted: Vec3x8) -> Vec3x8 {
        let Envelope { max_thrust, min_lift, tilt_tangent, .. } = self.envelope;
        let level = wanted.x * wanted.x + wanted.y * wanted.y;
        let along = wanted.z * G as f32;
        let spare = (max_thrust * max_thrust - G * G) as f32;
        // How many times too large it is: for the thrust, the least lift and the tilt.
        let strong = ((along * along + (level + wanted.z * wanted.z) * spare).sqrt() + along)
            * (1.0 / spare);
        let low = wanted.z * (1.0 / (min_lift - G)) as f32;
        let steep = (level.sqrt() * (1.0 / tilt_tangent) as f32 - wanted.z) * (1.0 / G) as f32;
        wanted * (F32x8::from(1.0) / strong.max(low).max(steep).max(1.0))
    }
}

/// The square of the error in velocity, in which going aside counts for more than waiting, and climbing most.
#[inline(always)]
fn off_course(velocity: Vec3x8, wanted: Vec3x8) -> F32x8 {
    let error = wanted - velocity;
    let along = error.dot(wanted);
    let aside = error.dot(error) - along * along / (wanted.dot(wanted) + 0.1);
    error.dot(error) + aside * 0.5 + error.z * error.z * 3.0
}

/// The bounds, from where the vehicle is now. Each has a little give before the risk is 1.
struct Walls {
    low: Vec3x8,
    high: Vec3x8,
    /// One over that give: at the floor, at the ceiling and at the sides, 1/m.
    stiffness: [f32; 3],
}

impl Walls {
    fn new(now: &PlanningContext) -> Self {
        const GIVE: f64 = 0.25;
        let (Bounds { min, max }, radius) =
            (now.environment.bounds, now.settings.airframe.radius + 0.05);
        let ceiling = now.settings.flight.ceiling;
        let above = if ceiling > 0.0 { ceiling - radius - max.z } else { GIVE };
        let from_here =
            |corner: Vec3| to_f32(corner - now.state.position).map(|part| part.clamp(-1e6, 1e6));
        Self {
            low: from_here(min).into(),
            high: from_here(max).into(),
            stiffness: [min.z - radius, above, 0.1].map(|give| 1.0 / give.clamp(0.02, GIVE) as f32),
        }
    }

    #[inline(always)]
    fn depth(&self, position: Vec3x8) -> F32x8 {
        let (under, over) = (self.low - position, position - self.high);
        let [floor, ceiling, sides] = self.stiffness;
        (under.z * floor)
            .max(over.z * ceiling)
            .max(under.x.max(under.y).max(over.x).max(over.y) * sides)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::PointMap;
    use crate::planning::Environment;
    use crate::prediction::ResponseModel;
    use crate::testing::TestRandom;
    use crate::types::{Airframe, FlightSettings, Odometry, Task};

    fn settings(preset: &str) -> MethodSettings {
        MethodSettings {
            task: Task::Hover,
            airframe: Airframe::preset(preset).unwrap(),
            flight: FlightSettings {
                dodge_speed: 30.0,
                max_acceleration: 100.0,
                ..Default::default()
            },
            has_camera: false,
            ball_approach_speed: 0.0,
            catch: Default::default(),
            predictor: Default::default(),
            tuning: Default::default(),
        }
    }

    #[test]
    fn the_closed_form_clamps_as_bisection_does() {
        let mut random = TestRandom::new(22);
        for rollout in Airframe::PRESETS.iter().map(|preset| Rollout::new(&settings(preset))) {
            for wanted in random.cloud(500, 30.0) {
                let clamped = rollout.within_envelope(wanted.into()).lane(0);
                assert!((clamped - rollout.envelope.clamp(wanted)).norm() < 0.02, "{wanted}");
            }
        }
    }

    #[test]
    fn each_lane_flies_as_the_scalar_model_does() {
        let (mut random, map) = (TestRandom::new(23), PointMap::default());
        for settings in Airframe::PRESETS.iter().map(|preset| settings(preset)) {
            let (rollout, model) =
                (Rollout::new(&settings), ResponseModel::new(&settings.airframe));
            let odometry = Odometry {
                velocity: random.vector(2.0),
                ..Odometry::at_rest(0.0, Vec3::repeat(5e6))
            };
            let response = model.extrapolate(&odometry, None, 0.0);
            let bounds = Bounds::between_heights(0.0, 1e7);
            let now = PlanningContext {
                time: 0.0,
                odometry: &odometry,
                response,
                state: model.kinematics(&response),
                model: &model,
                goal: odometry.position,
                followed: None,
                yaw: 0.0,
                environment: Environment { map: &map, forecasts: &[], bounds, clearance: 0.5 },
                map_is_new: false,
                measurements: &[],
                freshness: None,
                view_top: None,
                coarse_map: None,
                guide: None,
                seen: None,
                settings: &settings,
                clock: crate::types::STOPPED,
            };
            let push = |_| Manoeuvre {
                push: random.vector(1.0).normalize() * 15.0,
                hold: 0.4,
                ..Manoeuvre::BRAKE
            };
            let (manoeuvres, mut batch) = (core::array::from_fn(push), Batch::default());
            rollout.fly(&manoeuvres, &[[0.0; 3]; STEPS], &now, &mut batch);
            for (lane, manoeuvre) in manoeuvres.iter().enumerate() {
                let mut state = response;
                for _ in 0..20 {
                    let needed = model.thrust_for(manoeuvre.push, state.velocity) + GRAVITY;
                    model.advance(&mut state, rollout.envelope.clamp(needed) - GRAVITY);
                }
                let moved = state.position - odometry.position;
                assert!(
                    (batch.paths[16].lane(lane) - moved).norm() < 0.05 * moved.norm().max(1.0),
                    "{moved} {}",
                    batch.paths[16].lane(lane)
                );
            }
        }
    }
}

//! Flies eight manoeuvres at once through the vehicle's lags and limits.
//!
//! The model is [`ResponseModel`](crate::control::ResponseModel)'s, made stable for long steps. Places are
//! measured from where the vehicle is now, so that single precision serves anywhere on a map.

use super::aims::{Aims, PURSUIT};
use super::manoeuvre::Manoeuvre;
use super::threats::risk;
use super::timeline::{Paths, STEPS, TIMES, WEIGHTS, length};
use crate::geometry::Bounds;
use crate::lanes::{Lanes, Vectors, WIDTH};
use crate::math::{G, GRAVITY, Vec3, lag_share, to_f32};
use crate::methods::Situation;
use crate::pilot::PilotConfig;
use crate::planning::Envelope;

/// The most that the wish to regain the route's height takes from a push, m/s². A hard push gives nothing.
const TRIM: f32 = 3.0;

/// The cost of a second at 1 m/s², and at 1 m/s off the wanted velocity.
const EFFORT: f32 = 0.01;
const STRAYING: f32 = 0.3;
/// How much dearer a dive is. With its motors idle the vehicle cannot change its mind.
const DIVING: f32 = 30.0;
/// With a camera a ball's height is too uncertain for that, and it ducks no harder than this, m/s².
const DUCK: f64 = 1.0;
/// The last velocity is taken to be kept for this long, or walking beside someone for ever would look cheap, s.
const AFTERWARDS: f32 = 1.0;

/// What eight manoeuvres come to.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub paths: Paths,
    /// The thrust over mass that each asks for now.
    pub thrust: Vectors,
    /// Their effort and their straying from the route.
    pub toil: Lanes,
    /// That of leaving the bounds.
    pub risk: Lanes,
}

impl Default for Batch {
    fn default() -> Self {
        let (none, zero) = (Vectors::default(), Lanes::default());
        Self { paths: [none; STEPS + 1], thrust: none, toil: zero, risk: zero }
    }
}

/// The shares of their errors that the attitude, its rate and the thrust make up in one step.
#[derive(Clone, Copy)]
struct Shares {
    attitude: f32,
    rate: f32,
    motors: f32,
}

pub(super) struct Rollout {
    envelope: Envelope,
    shares: [Shares; STEPS],
    /// The greatest gain on velocity that the lags allow, 1/s.
    gain: f64,
}

impl Rollout {
    pub fn new(config: &PilotConfig) -> Self {
        let airframe = &config.airframe;
        let shares = |step| {
            let lags = [airframe.attitude_lag, airframe.rate_lag, airframe.motor_lag];
            let [attitude, rate, motors] = lags.map(|lag| lag_share(length(step), lag) as f32);
            Shares { attitude, rate, motors }
        };
        Self {
            envelope: config.envelope(),
            shares: core::array::from_fn(shares),
            gain: 0.5 / (airframe.attitude_lag + airframe.rate_lag + 0.03),
        }
    }

    pub fn fly(
        &self,
        manoeuvres: &[Manoeuvre; WIDTH],
        aims: &Aims,
        now: &Situation,
        batch: &mut Batch,
    ) {
        let (airframe, flight, start) = (&now.config.airframe, &now.config.flight, &now.response);
        let each = |part: &dyn Fn(&Manoeuvre) -> f64| {
            Lanes::from_fn(|lane| part(&manoeuvres[lane]) as f32)
        };
        let steepest = if now.config.has_camera { -DUCK } else { f64::NEG_INFINITY };
        let push = Vectors {
            x: each(&|m| m.push.x),
            y: each(&|m| m.push.y),
            z: each(&|m| m.push.z.max(steepest)),
        };
        let (hold, resume) = (each(&|m| m.hold), each(&|m| m.hold + m.coast));
        let gentleness = (Lanes::from(2.0) - push.norm() * (1.0 / TRIM)).clamp(0.0, 1.0);
        let (pace, gain) = (each(&|m| m.pace), each(&|m| m.vigour * self.gain));
        let fastest = flight.top_speed().max(start.velocity.norm()) as f32;
        let foresight = (airframe.attitude_lag + 0.04) as f32;
        let (drag, wind) = (airframe.drag as f32, Vectors::from(now.model.push));
        let (turn_limit, rate_lag) =
            (airframe.max_body_rate.to_radians() as f32, airframe.rate_lag as f32);
        let (torque_cost, most_spin) =
            (airframe.torque_cost as f32, airframe.max_angular_acceleration() as f32);
        let (weight, walls) = (Vectors::from(GRAVITY), Walls::new(now));

        let (mut position, mut velocity) = (Vectors::default(), Vectors::from(start.velocity));
        let (mut axis, mut axis_rate) = (Vectors::from(start.axis), Vectors::from(start.axis_rate));
        let mut thrust = Lanes::from(start.thrust as f32);
        let mut acceleration = Vectors::from(now.state.acceleration);
        let (mut effort, mut straying, mut outside) =
            (Lanes::default(), Lanes::default(), Lanes::default());
        for step in 0..STEPS {
            let (time, length, shares) =
                (TIMES[step] as f32, length(step) as f32, self.shares[step]);
            let share_before = |end: Lanes| ((end - time) * (1.0 / length)).clamp(0.0, 1.0);
            let (pushing, resuming) = (share_before(hold), Lanes::from(1.0) - share_before(resume));

            let to_aim = (Vectors::from(aims[step]) - position) * (1.0 / PURSUIT as f32);
            let wanted = to_aim.capped(flight.cruise_speed as f32);
            let lift = (wanted.z - velocity.z) * gain;
            let asked = push * pushing
                + Vectors {
                    x: (wanted.x * pace - velocity.x) * gain * resuming,
                    y: (wanted.y * pace - velocity.y) * gain * resuming,
                    z: lift + (lift.clamp(-TRIM, TRIM) * gentleness - lift) * pushing,
                };
            let soon = (velocity + asked * foresight).capped(fastest);
            let asked =
                ((soon - velocity) * (1.0 / foresight)).capped(self.envelope.acceleration as f32);
            let air = wind - velocity * drag;
            let command = self.within_envelope(asked - air) - weight;
            if step == 0 {
                batch.thrust = command;
            }

            let mut size = command.norm();
            let turn = (command * (Lanes::from(1.0) / size) - axis) * (shares.attitude / length);
            let mut turn = turn.capped(turn_limit);
            if torque_cost > 0.0 {
                let gain = shares.rate / length;
                let error = (turn - axis_rate).capped(most_spin / gain);
                turn = axis_rate + error;
                size = size.min(
                    Lanes::from(airframe.max_thrust as f32) - error.norm() * (torque_cost * gain),
                );
            }
            let gained = (turn - axis_rate) * shares.rate;
            axis_rate = axis_rate + gained;
            axis = axis + turn * length - gained * rate_lag;
            axis = axis * (Lanes::from(1.0) / axis.norm());
            thrust = thrust + (size - thrust) * shares.motors;
            let before = core::mem::replace(&mut acceleration, axis * thrust + weight + air);
            let change = (before + acceleration) * (length / 2.0);
            position = position + (velocity + change * 0.5) * length;
            velocity = velocity + change;
            batch.paths[step + 1] = position;

            let dive = acceleration.z.min(0.0) * pushing;
            effort = effort + (acceleration.dot(acceleration) + dive * dive * DIVING) * length;
            straying = straying
                + off_course(velocity, wanted)
                    * (length + if step + 1 == STEPS { AFTERWARDS } else { 0.0 });
            outside = outside.max(risk(walls.depth(position)) * WEIGHTS[step + 1]);
        }
        batch.toil = effort * EFFORT + straying * STRAYING;
        batch.risk = outside;
    }

    /// [`Envelope::clamp`], in closed form and less its limit on the acceleration's size.
    #[inline(always)]
    fn within_envelope(&self, wanted: Vectors) -> Vectors {
        let Envelope { max_thrust, min_lift, tilt_tangent, .. } = self.envelope;
        let level = wanted.x * wanted.x + wanted.y * wanted.y;
        let along = wanted.z * G as f32;
        let spare = (max_thrust * max_thrust - G * G) as f32;
        // How many times too large it is: for the thrust, the least lift and the tilt.
        let strong = ((along * along + (level + wanted.z * wanted.z) * spare).sqrt() + along)
            * (1.0 / spare);
        let low = wanted.z * (1.0 / (min_lift - G)) as f32;
        let steep = (level.sqrt() * (1.0 / tilt_tangent) as f32 - wanted.z) * (1.0 / G) as f32;
        wanted * (Lanes::from(1.0) / strong.max(low).max(steep).max(1.0))
    }
}

/// The square of the error in velocity, in which going aside counts for more than waiting, and climbing most.
#[inline(always)]
fn off_course(velocity: Vectors, wanted: Vectors) -> Lanes {
    let error = wanted - velocity;
    let along = error.dot(wanted);
    let aside = error.dot(error) - along * along / (wanted.dot(wanted) + 0.1);
    error.dot(error) + aside * 0.5 + error.z * error.z * 3.0
}

/// The bounds, from where the vehicle is now. Each has a little give before the risk is 1.
struct Walls {
    low: Vectors,
    high: Vectors,
    /// One over that give: at the floor, at the ceiling and at the sides, 1/m.
    stiffness: [f32; 3],
}

impl Walls {
    fn new(now: &Situation) -> Self {
        const GIVE: f64 = 0.25;
        let (Bounds { min, max }, radius) = (now.around.bounds, now.config.airframe.radius + 0.05);
        let ceiling = now.config.flight.ceiling;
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
    fn depth(&self, position: Vectors) -> Lanes {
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
    use crate::Airframe;
    use crate::control::ResponseModel;
    use crate::map::PointMap;
    use crate::observation::Odometry;
    use crate::planning::Surroundings;
    use crate::testing::Dice;

    fn config(preset: &str) -> PilotConfig {
        let mut config = PilotConfig::default();
        (config.airframe, config.flight.dodge_speed) = (Airframe::preset(preset).unwrap(), 30.0);
        config.flight.max_acceleration = 100.0;
        config
    }

    #[test]
    fn the_closed_form_clamps_as_bisection_does() {
        let mut dice = Dice::new(22);
        for rollout in Airframe::PRESETS.iter().map(|preset| Rollout::new(&config(preset))) {
            for wanted in dice.cloud(500, 30.0) {
                let clamped = rollout.within_envelope(wanted.into()).lane(0);
                assert!((clamped - rollout.envelope.clamp(wanted)).norm() < 0.02, "{wanted}");
            }
        }
    }

    #[test]
    fn each_lane_flies_as_the_scalar_model_does() {
        let (mut dice, map) = (Dice::new(23), PointMap::default());
        for config in Airframe::PRESETS.iter().map(|preset| config(preset)) {
            let (rollout, model) = (Rollout::new(&config), ResponseModel::new(&config.airframe));
            let odometry = Odometry {
                velocity: dice.vector(2.0),
                ..Odometry::at_rest(0.0, Vec3::repeat(5e6))
            };
            let response = model.extrapolate(&odometry, None, 0.0);
            let bounds = Bounds::between_heights(0.0, 1e7);
            let now = Situation {
                time: 0.0,
                odometry: &odometry,
                response,
                state: model.kinematics(&response),
                model: &model,
                goal: odometry.position,
                followed: None,
                yaw: 0.0,
                around: Surroundings { map: &map, forecasts: &[], bounds, clearance: 0.5 },
                map_is_new: false,
                sightings: &[],
                freshness: None,
                view_top: None,
                config: &config,
                clock: crate::timing::STOPPED,
            };
            let push = |_| Manoeuvre {
                push: dice.vector(1.0).normalize() * 15.0,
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

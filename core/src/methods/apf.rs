//! The artificial potential field that Lu, Chen and Lu compare their planner with.
//!
//! After Falanga, Kleber and Scaramuzza, "Dynamic obstacle avoidance for quadrotors with event cameras", 2020
//! (<https://doi.org/10.1126/scirobotics.aaz9712>). The goal pulls. Each moving thing pushes, harder the nearer
//! it is, and across its own motion rather than away from it. The sum is flown as a velocity. Nothing is
//! predicted or checked.
//!
//! Their field knows no static obstacles; here the nearest point and the floor push as well.

use super::method::{AVOIDING, FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use crate::control::Gaze;
use crate::geometry::{GRAVITY, Kinematics, Vec3, forward_and_left, to_array};
use crate::planning::Environment;
use crate::prediction::Forecast;
use crate::settings::Settings;
use crate::types::{Action, Drawing, Envelope, Layer, Scratch, Setpoint, Snapshot, TRACKS};
use alloc::boxed::Box;
use alloc::vec;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "apf",
    summary: "Reacts to a potential field, with no prediction (Falanga, Kleber and Scaramuzza)",
    tasks: AVOIDING,
    gaze: Gaze::Forward,
    frame_use: FrameUse::Usual,
    settings: ApfSettings::ALL,
    build: |settings| {
        let envelope = settings.envelope();
        Box::new(Apf { settings: settings.tuned(INFO.name), envelope, forces: Scratch::default() })
    },
};

crate::settings! {
    struct ApfSettings {
        /// Distance at which a thrown thing starts to push.
        range: f64 = 5.0, "m", 0.5..=20.0;
        /// Distance at which a walker starts to push.
        walker_range: f64 = 2.0, "m", 0.5..=20.0;
        /// The push at contact.
        strength: f64 = 10.0, "m/s", 0.0..=50.0;
        /// Higher keeps the push near full strength further out.
        shape: f64 = 0.3, "1/m", 0.01..=10.0;
        /// A thing that will miss by less than this pushes mostly upward.
        upward_bias: f64 = 3.0, "m", 0.0..=10.0;
        /// Acceleration for each m/s of velocity error, times the vehicle's lag.
        response: f64 = 0.6, "", 0.05..=2.0;
    }
}

/// Distance beyond the clearance at which static things start to push, m.
const STATIC_RANGE: f64 = 2.5;

#[derive(Clone)]
struct Apf {
    settings: ApfSettings,
    envelope: Envelope,
    /// This cycle's pulls and pushes, as velocities.
    forces: Scratch<Vec3, TRACKS>,
}

impl Apf {
    fn push_of(&self, forecast: &Forecast, now: &PlanningContext) -> Option<Vec3> {
        let Kinematics { position, velocity, .. } = now.state;
        let ApfSettings { strength, shape, upward_bias, .. } = self.settings;
        let zone = forecast.zone(0.0);
        let is_walker = zone.half_height > 0.0;
        let range = if is_walker { self.settings.walker_range } else { self.settings.range };
        let away = zone.offset(position);
        let gap = (away.norm() - forecast.contact_radius).max(0.0);
        let approach = (forecast.velocity(0.0) - velocity).try_normalize(1e-6)?;
        if gap >= range || (!is_walker && approach.dot(&away) <= 0.0) {
            return None;
        }
        let size = strength * (1.0 - libm::expm1(shape * gap) / libm::expm1(shape * range));
        let direction = if is_walker {
            away + forward_and_left(away).1 * 0.3
        } else {
            // Across both the line of sight and the motion, taking the side on which thrust helps.
            let across = away.cross(&approach);
            let upward = across * 1.0_f64.copysign(across.z) + Vec3::z() * upward_bias;
            // Under the ceiling there is only sideways.
            let left = forward_and_left(approach).1;
            let room = ((now.environment.bounds.max.z - position.z - 1.0) / 1.5).clamp(0.0, 1.0);
            (left * 1.0_f64.copysign(left.dot(&away))).lerp(&upward, room)
        };
        Some(direction.try_normalize(1e-9).unwrap_or(Vec3::z()) * size)
    }
}

/// The push of the nearest static point. It takes away as much of the `wanted` approach as could not be
/// stopped in time, and turns some of that sideways, which carries the vehicle round.
fn static_push(environment: &Environment, state: &Kinematics, wanted: Vec3) -> Option<Vec3> {
    let (range, soon) =
        (environment.clearance + STATIC_RANGE, state.position + state.velocity * 0.15);
    let distance = environment.map.distance(soon, range);
    let slope = Vec3::from_fn(|axis, _| {
        environment.map.distance(soon + Vec3::ith(axis, 0.01), range) - distance
    });
    let away = slope.try_normalize(1e-9)?;
    let excess = -away.dot(&wanted) - 2.5 * (distance - environment.clearance - 0.1);
    let left = forward_and_left(away).1;
    (excess > 0.0).then(|| (away + left * 0.5_f64.copysign(left.dot(&wanted))) * excess)
}

impl Method for Apf {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let (position, velocity) = (now.state.position, now.state.velocity);
        let (airframe, flight) = (&now.settings.airframe, &now.settings.flight);
        let pull = ((now.goal - position) * 1.5).cap_magnitude(flight.cruise_speed);

        self.forces.clear();
        for forecast in now.environment.forecasts {
            let push = self.push_of(forecast, now);
            self.forces.extend(push);
        }
        let dodging = !self.forces.is_empty();
        let limit = if dodging { flight.top_speed() } else { flight.cruise_speed };
        let mut wanted = (pull + self.forces.iter().sum::<Vec3>()).cap_magnitude(limit);
        let push = static_push(&now.environment, &now.state, wanted);
        wanted = (wanted + push.unwrap_or_default()).cap_magnitude(limit);
        self.forces.extend(push.into_iter().chain([pull]));
        let bounds = &now.environment.bounds;
        wanted.z =
            wanted.z.min(2.0 * (bounds.max.z - position.z)).max(2.0 * (bounds.min.z - position.z));

        status.decision.action = if dodging { Action::Dodging } else { Action::Cruising };
        let lag = airframe.lag();
        let gain = if dodging || push.is_some() {
            self.settings.response
        } else {
            self.settings.response.min(0.25)
        } / lag;
        let acceleration =
            self.envelope.clamp((wanted - velocity) * gain + velocity * airframe.drag);
        Setpoint::feeding_forward(
            acceleration - GRAVITY,
            &now.state,
            now.state.acceleration,
            now.yaw,
        )
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        let from = Vec3::from(snapshot.position);
        let lines =
            self.forces.iter().map(|force| vec![to_array(from), to_array(from + force * 0.4)]);
        snapshot.workings.push(Drawing { layer: Layer::Forces, lines: lines.collect() });
    }
}

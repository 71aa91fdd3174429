//! The costs of a trajectory beside its jerk energy, each with its gradient.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Eq. 13 and 15: time, and cubic
//! penalties on speed, acceleration, leaving the corridor and nearing a moving thing. The acceleration penalty
//! here covers thrust, tilt and jerk too, since a quadrotor cannot accelerate equally in every direction, or at
//! once.
//!
//! A penalty only pushes once its limit is passed, so each starts a little inside the true limit.

use super::corridor::Corridor;
use super::initial_path::InitialPath;
use super::limits::Limits;
use super::minco::PieceGradient;
use super::trajectory::Trajectory;
use crate::geometry::{Face, G, GRAVITY, Piece, Vec3, horizontal, sqrt, square};
use crate::prediction::{Forecast, Zone};
use crate::types::Envelope;
use alloc::vec::Vec;

/// Each piece is sampled at the ends of this many intervals.
const INTERVALS: u32 = 8;
const SPEED_SHARE: f64 = 0.985;
const ENVELOPE_SHARE: f64 = 0.9;
/// Added to each safety radius, m.
const ZONE_ROOM: f64 = 0.15;

/// What a good trajectory is, apart from keeping its limits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// The cost of a second, against the integral of squared jerk, m²/s⁶.
    pub time_weight: f64,
    /// A speed to settle just under, though the limit may be higher, m/s.
    pub cruise_speed: Option<f64>,
}

/// In multiples of the time weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub speed: f64,
    pub acceleration: f64,
    pub corridor: f64,
    pub moving: f64,
}

impl Weights {
    pub const USUAL: Self = Self { speed: 1e3, acceleration: 3e2, corridor: 1e4, moving: 1e3 };
    pub const NONE: Self = Self { speed: 0.0, acceleration: 0.0, corridor: 0.0, moving: 0.0 };
}

/// A zone to keep out of at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Encounter {
    time: f64,
    zone: Zone,
}

/// Samples the forecasts wherever they come within reach of the initial path, in order of time.
///
/// The paper samples moving things where it samples each piece, and a fast ball slips between those.
/// These instants are fixed in time and spaced by the relative speed. They need working out only once.
pub(crate) fn list_encounters(
    forecasts: &[Forecast],
    initial_path: &InitialPath,
    encounters: &mut Vec<Encounter>,
) {
    const SPACING: f64 = 0.15;
    encounters.clear();
    for forecast in forecasts {
        let (mut time, mut points) = (0.02, &initial_path.points[..]);
        while time < forecast.until + 0.05 {
            while points.len() > 1 && points[1].time <= time {
                points = &points[1..];
            }
            let mut zone = forecast.zone(time);
            zone.radius += ZONE_ROOM;
            if zone.gap(points[0].position) < (0.5 + 4.0 * time).min(2.5) {
                encounters.push(Encounter { time, zone });
            }
            let closing = (forecast.velocity(time) - points[0].velocity).norm();
            time += (SPACING / (closing + 2.0)).max(0.002);
        }
    }
    encounters.sort_unstable_by(|a, b| a.time.total_cmp(&b.time));
}

pub(crate) struct Penalties<'a> {
    time_weight: f64,
    weights: Weights,
    inverse_speed_squared: f64,
    /// The speed above which cruising costs extra, and that cost's weight.
    cruise: (f64, f64),
    envelope: Envelope,
    corridor: &'a Corridor,
    encounters: &'a [Encounter],
}

/// The cost at one instant, and its gradient in position, velocity, acceleration and jerk.
#[derive(Default)]
struct PenaltySample {
    cost: f64,
    gradients: [Vec3; 4],
}

impl PenaltySample {
    /// Adds `weight · excess³`, where `excess` has the gradient `slope` in the derivative `order`.
    #[inline]
    fn penalise(&mut self, weight: f64, excess: f64, order: usize, slope: impl FnOnce() -> Vec3) {
        if excess > 0.0 {
            self.cost += weight * excess * excess * excess;
            self.gradients[order] += slope() * (3.0 * weight * excess * excess);
        }
    }
}

impl<'a> Penalties<'a> {
    pub fn new(
        objective: Objective,
        weights: Weights,
        limits: &Limits,
        corridor: &'a Corridor,
        encounters: &'a [Encounter],
    ) -> Self {
        // Paying (1 + w·(v - from)²) / v for each metre, the best speed is `settled`.
        let cruise = objective.cruise_speed.map_or((f64::INFINITY, 0.0), |speed| {
            let (from, settled) = (0.85 * speed, 0.975 * speed);
            (from, 1.0 / (square(settled) - square(from)))
        });
        Self {
            time_weight: objective.time_weight,
            weights,
            inverse_speed_squared: 1.0 / square(SPEED_SHARE * limits.speed),
            cruise,
            envelope: limits.envelope.scaled(ENVELOPE_SHARE),
            corridor,
            encounters,
        }
    }

    /// Returns the cost, and writes its partial derivatives for each piece.
    pub fn evaluate(&self, trajectory: &Trajectory, partials: &mut Vec<PieceGradient>) -> f64 {
        partials.clear();
        partials.resize(trajectory.pieces.len(), PieceGradient::default());
        let mut cost = 0.0;
        for ((piece, leg), partial) in
            trajectory.pieces.iter().zip(&self.corridor.legs).zip(&mut *partials)
        {
            cost += self.along_piece(piece, &self.corridor.faces[leg.faces.clone()], partial);
        }
        cost + self.at_encounters(trajectory, partials)
    }

    /// The time, and the penalties' integral by the trapezoid rule.
    fn along_piece(&self, piece: &Piece, faces: &[Face], partial: &mut PieceGradient) -> f64 {
        let mut cost = self.time_weight * piece.duration;
        partial.duration += self.time_weight;
        for step in 0..=INTERVALS {
            let share = f64::from(step) / f64::from(INTERVALS);
            let t = share * piece.duration;
            let state =
                [piece.position(t), piece.velocity(t), piece.acceleration(t), piece.jerk(t)];
            let sample = self.sample(&state, faces);
            if sample.cost == 0.0 {
                continue;
            }
            let edge = if step == 0 || step == INTERVALS { 0.5 } else { 1.0 };
            let weight = self.time_weight * edge / f64::from(INTERVALS);
            let width = weight * piece.duration;
            cost += width * sample.cost;

            let rates = [state[1], state[2], state[3], piece.snap(t)];
            let drift: f64 = sample.gradients.iter().zip(&rates).map(|(g, rate)| g.dot(rate)).sum();
            partial.duration += weight * sample.cost + width * share * drift;
            spread(partial, t, sample.gradients.map(|gradient| gradient * width));
        }
        cost
    }

    #[inline]
    fn sample(
        &self,
        &[position, velocity, acceleration, jerk]: &[Vec3; 4],
        faces: &[Face],
    ) -> PenaltySample {
        let mut sample = PenaltySample::default();
        for face in faces {
            sample.penalise(self.weights.corridor, face.excess(position), 0, || face.normal);
        }

        let (speed_squared, scale) = (velocity.norm_squared(), self.inverse_speed_squared);
        sample.penalise(self.weights.speed, speed_squared * scale - 1.0, 1, || {
            velocity * (2.0 * scale)
        });
        let (cruise_from, cruise_weight) = self.cruise;
        if speed_squared > square(cruise_from) {
            let speed = sqrt(speed_squared);
            sample.cost += cruise_weight * square(speed - cruise_from);
            sample.gradients[1] += velocity * (2.0 * cruise_weight * (1.0 - cruise_from / speed));
        }

        let (envelope, weight) = (&self.envelope, self.weights.acceleration);
        if !envelope.allows(acceleration) {
            let thrust = acceleration - GRAVITY;
            for (vector, limit) in
                [(acceleration, envelope.acceleration), (thrust, envelope.max_thrust)]
            {
                let scale = 1.0 / square(limit);
                sample.penalise(weight, vector.norm_squared() * scale - 1.0, 2, || {
                    vector * (2.0 * scale)
                });
            }
            sample.penalise(weight, (envelope.min_lift - thrust.z) / G, 2, || -Vec3::z() / G);
            let sideways = sqrt(horizontal(thrust).norm_squared() + 1e-9);
            let scale = 1.0 / (G * envelope.tilt_tangent.max(1.0));
            sample.penalise(
                weight,
                (sideways - envelope.tilt_tangent * thrust.z) * scale,
                2,
                || (horizontal(thrust) / sideways - Vec3::z() * envelope.tilt_tangent) * scale,
            );
        }
        let relative = jerk.component_div(&envelope.jerk);
        sample.penalise(weight, relative.norm_squared() - 1.0, 3, || {
            relative.component_div(&envelope.jerk) * 2.0
        });
        sample
    }

    fn at_encounters(&self, trajectory: &Trajectory, partials: &mut [PieceGradient]) -> f64 {
        let (mut cost, mut encounters) = (0.0, self.encounters);
        let weight = self.weights.moving * self.time_weight;
        for (index, (start, piece)) in trajectory.timed_pieces().enumerate() {
            let is_last = index + 1 == partials.len();
            let count =
                encounters.partition_point(|at| is_last || at.time < start + piece.duration);
            let mut by_delay = 0.0;
            for Encounter { time, zone } in &encounters[..count] {
                // After the end the vehicle waits there, and nothing can be changed about that.
                let t = (time - start).min(piece.duration);
                let offset = zone.offset(piece.position(t));
                if offset.norm_squared() >= square(zone.radius) {
                    continue;
                }
                let distance = sqrt(offset.norm_squared() + 1e-12);
                let mut sample = PenaltySample::default();
                sample.penalise(weight, zone.radius - distance, 0, || -offset / distance);
                cost += sample.cost;
                if t < piece.duration {
                    spread(&mut partials[index], t, sample.gradients);
                    by_delay -= sample.gradients[0].dot(&piece.velocity(t));
                }
            }
            // Lengthening an earlier piece moves these instants back along this one.
            partials[..index].iter_mut().for_each(|earlier| earlier.duration += by_delay);
            encounters = &encounters[count..];
        }
        cost
    }
}

/// Turns gradients in position, velocity, acceleration and jerk at `t` into ones in the coefficients.
#[inline]
fn spread(partial: &mut PieceGradient, t: f64, [p, v, a, j]: [Vec3; 4]) {
    let (pt, c) = (p * t, &mut partial.coefficients);
    c[0] += p;
    c[1] += pt + v;
    c[2] += (pt + v * 2.0) * t + a * 2.0;
    c[3] += ((pt + v * 3.0) * t + a * 6.0) * t + j * 6.0;
    c[4] += (((pt + v * 4.0) * t + a * 12.0) * t + j * 24.0) * t;
    c[5] += (((pt + v * 5.0) * t + a * 20.0) * t + j * 60.0) * (t * t);
}

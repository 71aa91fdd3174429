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
use super::samples::{
    INTERVALS, SHARES, SampledVector, WEIGHTS, by_coefficient, each, positive_part, sum,
};
use super::trajectory::Trajectory;
use crate::geometry::{Face, G, GRAVITY, Piece, Vec3, horizontal, sqrt, square};
use crate::prediction::{Forecast, Zone};
use crate::types::Envelope;
use alloc::vec::Vec;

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

#[derive(Clone)]
pub(crate) struct Penalties<'a> {
    time_weight: f64,
    weights: Weights,
    inverse_speed_squared: f64,
    /// The speed above which cruising costs extra, and that cost's weight.
    cruise: (f64, f64),
    envelope: Envelope,
    inverse_jerk_squared: Vec3,
    corridor: &'a Corridor,
    encounters: &'a [Encounter],
}

/// The cost at one instant, and its gradient in position, velocity, acceleration and jerk.
#[derive(Clone, Default)]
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
        let envelope = limits.envelope.scaled(ENVELOPE_SHARE);
        Self {
            time_weight: objective.time_weight,
            weights,
            inverse_speed_squared: 1.0 / square(SPEED_SHARE * limits.speed),
            cruise,
            envelope,
            inverse_jerk_squared: envelope.jerk.map(|limit| 1.0 / square(limit)),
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

    /// The time, and the penalties' integral by the trapezoid rule. `partial` must start at zero.
    fn along_piece(&self, piece: &Piece, faces: &[Face], partial: &mut PieceGradient) -> f64 {
        // Until it is scaled, `partial` is of the mean penalty, and is in the logarithm of the duration.
        let hull = acceleration_hull(piece);
        let mean = self.on_position(piece, &hull, faces, partial)
            + self.on_velocity(piece, partial)
            + self.on_acceleration_and_jerk(piece, &hull, partial);
        let scale = self.time_weight * piece.duration;
        partial.coefficients.iter_mut().for_each(|part| *part *= scale);
        partial.duration = self.time_weight * (1.0 + mean + partial.duration);
        scale * (1.0 + mean)
    }

    /// The mean penalty for leaving the corridor. Adds its gradient to `mean`.
    fn on_position(
        &self,
        piece: &Piece,
        hull: &[Vec3; 4],
        faces: &[Face],
        mean: &mut PieceGradient,
    ) -> f64 {
        // A curve strays from its chord by no more than this, which rules out most faces.
        let most = hull.iter().fold(0.0, |most, point| point.norm_squared().max(most));
        let stray = sqrt(most) * square(piece.duration) / 8.0;
        let (start, end) = (piece.coefficients[0], piece.position(piece.duration));
        let (mut positions, mut cost) = (None, 0.0);
        for face in faces {
            if face.excess(start) < -stray && face.excess(end) < -stray {
                continue;
            }
            let positions = positions.get_or_insert_with(|| SampledVector::positions(piece));
            let Some(excess) = positions.beyond(face) else { continue };
            let squares = each(|at| self.weights.corridor * WEIGHTS[at] * square(excess[at]));
            cost += sum(&each(|at| squares[at] * excess[at]));
            for (power, slope) in
                by_coefficient::<6>(squares, piece.duration).into_iter().enumerate()
            {
                add_sampled(mean, piece, power, 0, face.normal * (3.0 * slope));
            }
        }
        cost
    }

    /// The same for passing the speed limit, and for cruising too fast.
    fn on_velocity(&self, piece: &Piece, mean: &mut PieceGradient) -> f64 {
        let velocities = SampledVector::velocities(piece);
        let (squares, scale) = (velocities.norms_squared(), self.inverse_speed_squared);
        let excess = each(|at| positive_part(squares[at] * scale - 1.0));
        let (cruise_from, cruise_weight) = self.cruise;
        let speeds = each(|at| sqrt(squares[at]));
        let over = each(|at| positive_part(speeds[at] - cruise_from));
        let (limit, cruise) = (
            each(|at| self.weights.speed * square(excess[at])),
            each(|at| cruise_weight * over[at]),
        );
        let cost = sum(&each(|at| WEIGHTS[at] * (limit[at] * excess[at] + cruise[at] * over[at])));
        if cost > 0.0 {
            // The gradient at each sample is its velocity times this.
            let factors = each(|at| {
                WEIGHTS[at] * (6.0 * scale * limit[at] + 2.0 * cruise[at] / (speeds[at] + 1e-300))
            });
            let along = |axis: usize| {
                by_coefficient::<5>(each(|at| velocities.0[axis][at] * factors[at]), piece.duration)
            };
            let (x, y, z) = (along(0), along(1), along(2));
            for at in 0..5 {
                add_sampled(
                    mean,
                    piece,
                    at + 1,
                    1,
                    Vec3::new(x[at], y[at], z[at]) * (at + 1) as f64,
                );
            }
        }
        cost
    }

    /// The same for leaving the flight envelope.
    fn on_acceleration_and_jerk(
        &self,
        piece: &Piece,
        hull: &[Vec3; 4],
        mean: &mut PieceGradient,
    ) -> f64 {
        // The envelope is convex, so it holds the whole piece if it holds the control points.
        let (rate, mut is_calm) = (3.0 / piece.duration, self.envelope.allows(hull[0]));
        for at in 1..4 {
            let jerk = (hull[at] - hull[at - 1]) * rate;
            is_calm &= self.envelope.allows(hull[at]) && self.jerk_excess(&jerk) <= 0.0;
        }
        if is_calm {
            return 0.0;
        }
        let mut cost = 0.0;
        for at in 0..=INTERVALS {
            let t = SHARES[at] * piece.duration;
            let jerk = piece.jerk(t);
            let sample = self.sample(piece.acceleration(t), jerk);
            if sample.cost > 0.0 {
                cost += WEIGHTS[at] * sample.cost;
                let gradients = sample.gradients.map(|gradient| gradient * WEIGHTS[at]);
                mean.duration += t * (gradients[2].dot(&jerk) + gradients[3].dot(&piece.snap(t)));
                spread(mean, t, gradients);
            }
        }
        cost
    }

    #[inline]
    fn jerk_excess(&self, jerk: &Vec3) -> f64 {
        jerk.component_mul(jerk).dot(&self.inverse_jerk_squared) - 1.0
    }

    #[inline]
    fn sample(&self, acceleration: Vec3, jerk: Vec3) -> PenaltySample {
        let mut sample = PenaltySample::default();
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
        sample.penalise(weight, self.jerk_excess(&jerk), 3, || {
            jerk.component_mul(&self.inverse_jerk_squared) * 2.0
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

/// The Bézier control points of a piece's acceleration, which stays in their convex hull.
#[inline]
fn acceleration_hull(piece: &Piece) -> [Vec3; 4] {
    let ([_, _, c2, c3, c4, _], t) = (&piece.coefficients, piece.duration);
    let (start, step) = (c2 * 2.0, c3 * (2.0 * t));
    [start, start + step, start + step * 2.0 + c4 * (4.0 * t * t), piece.acceleration(t)]
}

/// Adds a `gradient` in the coefficient of t to this `power`, which came through samples of the derivative `order`.
/// The samples move as the piece lengthens, which gives the gradient in the logarithm of its duration.
#[inline(always)]
fn add_sampled(
    mean: &mut PieceGradient,
    piece: &Piece,
    power: usize,
    order: usize,
    gradient: Vec3,
) {
    mean.coefficients[power] += gradient;
    mean.duration += (power - order) as f64 * gradient.dot(&piece.coefficients[power]);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use crate::types::Airframe;

    #[test]
    fn no_shortcut_misses_a_penalty_that_sampling_everything_finds() {
        let (mut random, corridor) = (TestRandom::new(11), Corridor::default());
        let limits = Limits { speed: 3.0, envelope: Envelope::new(&Airframe::default(), 8.0) };
        let objective = Objective { time_weight: 1.0, cruise_speed: Some(2.0) };
        let penalties = Penalties::new(objective, Weights::USUAL, &limits, &corridor, &[]);
        let cubed = |excess: f64| excess.max(0.0) * square(excess);
        for _ in 0..2000 {
            let size = random.between(0.1, 2.5);
            let coefficients = core::array::from_fn(|_| random.vector(size));
            let piece = Piece { duration: random.between(0.2, 1.2), coefficients };
            let faces = [(); 6].map(|_| Face {
                normal: random.vector(1.0).normalize(),
                offset: random.between(0.0, 4.0),
            });
            let penalty = |t: f64| {
                let speed = piece.velocity(t).norm();
                let outside: f64 = faces.iter().map(|f| cubed(f.excess(piece.position(t)))).sum();
                Weights::USUAL.corridor * outside
                    + Weights::USUAL.speed * cubed(square(speed / (SPEED_SHARE * 3.0)) - 1.0)
                    + penalties.cruise.1 * square((speed - penalties.cruise.0).max(0.0))
                    + penalties.sample(piece.acceleration(t), piece.jerk(t)).cost
            };
            let step = piece.duration / INTERVALS as f64;
            let areas =
                (0..INTERVALS).map(|at| at as f64 * step).map(|t| penalty(t) + penalty(t + step));
            let expected = piece.duration + areas.sum::<f64>() * step / 2.0;

            let cost = penalties.along_piece(&piece, &faces, &mut PieceGradient::default());

            assert!((cost / expected - 1.0).abs() < 1e-9, "{cost} {expected}");
        }
    }
}

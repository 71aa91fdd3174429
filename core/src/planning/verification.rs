//! Proves that a trajectory keeps its limits at every instant, not just where the optimiser sampled.
//!
//! Speed, acceleration, jerk and the bounds are convex sets, and a polynomial lies in the convex hull
//! of its Bézier control points. If those are inside, so is the curve; if not, it is halved and each
//! half is tried. Obstacles are cleared by conservative advancement: from a gap g, at a closing speed
//! of at most v, nothing can touch for g / v. Both methods may refuse a trajectory that only just keeps
//! its limits; neither accepts one that breaks them.

use super::limits::{Environment, Limits};
use super::trajectory::Trajectory;
use crate::geometry::{Piece, Vec3, is_finite, square};
use crate::map::PointMap;
use crate::prediction::Forecast;
use crate::types::Rejection;

const MAX_HALVINGS: u32 = 8;
/// A gap under this counts as closed, which bounds the number of steps, m.
const MIN_GAP: f64 = 0.002;
/// No sensible piece comes near this; it keeps a diverged one from taking for ever, s.
const MAX_DURATION: f64 = 600.0;

pub(crate) fn check(
    trajectory: &Trajectory,
    limits: &Limits,
    environment: &Environment,
) -> Result<(), Rejection> {
    let every = |holds: &dyn Fn(&Piece) -> bool, otherwise| {
        trajectory.pieces.iter().all(holds).then_some(()).ok_or(otherwise)
    };
    let sane =
        |piece: &Piece| piece.duration < MAX_DURATION && piece.coefficients.iter().all(is_finite);
    every(&sane, Rejection::Diverged)?;
    every(&|piece| stays::<6>(piece, |p| environment.bounds.depth(p) >= 0.0), Rejection::Bounds)?;
    every(
        &|piece| stays::<5>(piece, |v| v.norm_squared() <= square(limits.speed)),
        Rejection::Speed,
    )?;
    every(&|piece| stays::<4>(piece, |a| limits.envelope.allows(a)), Rejection::Acceleration)?;
    every(&|piece| stays::<3>(piece, |j| limits.envelope.allows_jerk(j)), Rejection::Jerk)?;
    if let Some((track, after)) = first_threat(trajectory, 0.0, environment.forecasts) {
        return Err(Rejection::Threat { track, after });
    }
    let clear = keeps_clearance(trajectory, 0.0, environment.map, environment.clearance);
    clear.then_some(()).ok_or(Rejection::Clearance)
}

/// Whether the trajectory, from time `from` on, stays `clearance` away from every point.
pub(crate) fn keeps_clearance(
    trajectory: &Trajectory,
    from: f64,
    map: &PointMap,
    clearance: f64,
) -> bool {
    let gap = |_, position| map.distance(position, clearance + 0.8) - clearance;
    first_contact(trajectory, from, trajectory.duration().max(from), 0.0, gap).is_none()
}

/// The first track whose safety radius the trajectory enters, and how soon. The forecasts start at the
/// trajectory's time `from`.
pub(crate) fn first_threat(
    trajectory: &Trajectory,
    from: f64,
    forecasts: &[Forecast],
) -> Option<(u32, f64)> {
    let contact = |forecast: &Forecast| {
        let gap = |time: f64, position| forecast.zone(time - from).gap(position);
        let time =
            first_contact(trajectory, from, from + forecast.until, forecast.edge_speed(), gap)?;
        Some((forecast.id, time - from))
    };
    forecasts.iter().filter_map(contact).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The first time from `from` to `until` at which `gap(time, position)` closes, given that the other
/// side of the gap moves no faster than `edge_speed`.
fn first_contact(
    trajectory: &Trajectory,
    from: f64,
    until: f64,
    edge_speed: f64,
    gap: impl Fn(f64, Vec3) -> f64,
) -> Option<f64> {
    let end = trajectory.duration();
    let mut rest = Piece { duration: (until - end).max(0.0), ..Piece::default() };
    rest.coefficients[0] = trajectory.end();

    for (start, piece) in trajectory.timed_pieces().chain([(end, &rest)]) {
        let (mut time, last) = (start.max(from), (start + piece.duration).min(until));
        if time > last {
            continue;
        }
        let own_speed = control_points::<5>(piece).iter().map(Vec3::norm).fold(1e-9, f64::max);
        while time <= last {
            let gap = gap(time, piece.position(time - start));
            let later = time + gap / (own_speed + edge_speed);
            // Written so that NaN, or a step lost to rounding, counts as contact.
            if !(gap >= MIN_GAP && later > time) {
                return Some(time);
            }
            time = later;
        }
    }
    None
}

/// Whether the derivative with `COUNT` coefficients stays in the convex set `inside`.
fn stays<const COUNT: usize>(piece: &Piece, inside: impl Fn(Vec3) -> bool) -> bool {
    hull_inside(control_points::<COUNT>(piece), &inside, MAX_HALVINGS)
}

fn hull_inside<const COUNT: usize>(
    mut points: [Vec3; COUNT],
    inside: &impl Fn(Vec3) -> bool,
    halvings: u32,
) -> bool {
    if points.iter().all(|&point| inside(point)) {
        return true;
    }
    if halvings == 0 || !inside(points[0]) || !inside(points[COUNT - 1]) {
        return false;
    }
    // De Casteljau's construction leaves the second half in `points`.
    let mut first_half = points;
    for (level, corner) in first_half.iter_mut().enumerate().skip(1) {
        for at in 0..COUNT - level {
            points[at] = (points[at] + points[at + 1]) * 0.5;
        }
        *corner = points[0];
    }
    hull_inside(first_half, inside, halvings - 1) && hull_inside(points, inside, halvings - 1)
}

/// The Bézier control points of the derivative of a piece that has `COUNT` coefficients.
fn control_points<const COUNT: usize>(piece: &Piece) -> [Vec3; COUNT] {
    const FACTORIAL: [f64; 6] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0];
    let (order, degree) = (6 - COUNT, COUNT - 1);
    let mut power = 1.0;
    let mut points: [Vec3; COUNT] = core::array::from_fn(|k| {
        let scale = FACTORIAL[k + order] * FACTORIAL[degree - k] / FACTORIAL[degree] * power;
        power *= piece.duration;
        piece.coefficients[k + order] * scale
    });
    for level in 1..COUNT {
        for at in (level..COUNT).rev() {
            points[at] += points[at - 1];
        }
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{GRAVITY, Kinematics};
    use crate::testing::{TestRandom, brute_force_distance};
    use alloc::vec;

    fn random_piece(random: &mut TestRandom) -> Piece {
        let coefficients = core::array::from_fn(|_| random.vector(2.0));
        Piece { duration: random.between(0.2, 1.2), coefficients }
    }

    fn densely(piece: &Piece) -> impl Iterator<Item = f64> {
        (0..=2000).map(|step| piece.duration * f64::from(step) / 2000.0)
    }

    #[test]
    fn a_peak_anywhere_is_told_apart_to_a_tenth_of_a_percent() {
        fn agrees<const COUNT: usize>(piece: &Piece, derivative: fn(&Piece, f64) -> Vec3) {
            let peak = densely(piece).map(|t| derivative(piece, t).norm()).fold(0.0, f64::max);
            assert!(stays::<COUNT>(piece, |value| value.norm() <= peak * 1.001));
            assert!(!stays::<COUNT>(piece, |value| value.norm() <= peak * 0.999_999));
        }
        let mut random = TestRandom::new(7);
        for _ in 0..200 {
            let piece = random_piece(&mut random);
            agrees::<6>(&piece, Piece::position);
            agrees::<5>(&piece, Piece::velocity);
            agrees::<4>(&piece, Piece::acceleration);
            agrees::<3>(&piece, Piece::jerk);
        }
    }

    #[test]
    fn clearance_agrees_with_dense_sampling() {
        let mut random = TestRandom::new(8);
        for _ in 0..100 {
            let (piece, points) = (random_piece(&mut random), random.cloud(30, 3.0));
            let distances =
                densely(&piece).map(|t| brute_force_distance(&points, piece.position(t)));
            let least = distances.fold(f64::INFINITY, f64::min);
            let (trajectory, map) =
                (Trajectory { pieces: vec![piece].into() }, PointMap::new(&points));
            assert!(keeps_clearance(&trajectory, 0.0, &map, least - 0.01));
            assert!(!keeps_clearance(&trajectory, 0.0, &map, least + 1e-6));
        }
    }

    #[test]
    fn a_very_fast_ball_is_seen_even_after_the_trajectory_has_ended() {
        let hover = Kinematics::at_rest(Vec3::zeros());
        let trajectory = Trajectory { pieces: vec![Piece::joining(&hover, &hover, 0.1)].into() };
        let passing = |aside: f64| {
            let start = Vec3::new(-30.0, aside, 0.0);
            let ball = Forecast::of_ball(start, Vec3::x() * 100.0 - GRAVITY * 0.15);
            first_threat(&trajectory, 0.0, &[ball])
        };
        assert!((passing(0.3).unwrap().1 - 0.295).abs() < 0.005);
        assert_eq!(passing(1.0), None);
    }
}

//! Someone who runs round the obstacles on their way. They know the whole map, and ignore the vehicle.
//!
//! Each stride they try a set of swerves, within what a sprinter can do, and take the best.

use super::Motion;
use super::scenery::Scenery;
use super::solid::Solid;
use super::walker::{WALKER_HEIGHT, WALKER_RADIUS};
use jink_core::Vec3;
use std::sync::Arc;

/// Between two decisions, s.
const STRIDE: f64 = 0.1;
/// Along their way and across it, m/s².
const MAX_ACCELERATION: f64 = 4.0;
const MAX_DECELERATION: f64 = 6.0;
const MAX_LATERAL_ACCELERATION: f64 = 7.0;
/// The tightest turn at a walk, m.
const MIN_RADIUS: f64 = 0.8;
/// The preferred gap to an obstacle, and the smallest gap, m. The runner slows down to keep the smallest gap.
const ROOM: f64 = 0.7;
const MIN_GAP: f64 = 0.12;
const TOUCHING: f64 = 0.02;
/// A point of their path counts as reached within this, m.
const NEAR: f64 = 1.0;
const SAMPLES: u32 = 16;
/// They give up after this many strides, or this many without getting nearer.
const MAX_STRIDES: usize = 6000;
const MAX_STALLED_STRIDES: u32 = 100;

/// Their place on the ground and their velocity, at each stride.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run(Arc<[Motion]>);

#[derive(Clone, Copy)]
struct RunnerState {
    place: Vec3,
    way: Vec3,
    speed: f64,
}

impl RunnerState {
    /// Goes `length` along an arc.
    fn advance(&mut self, length: f64, curvature: f64) {
        let half = length * curvature / 2.0;
        let turned = |way: Vec3| (way + Vec3::z().cross(&way) * half).normalize();
        let middle = turned(self.way);
        (self.place, self.way) = (self.place + middle * length, turned(middle));
    }

    fn tightest(speed: f64) -> f64 {
        (MAX_LATERAL_ACCELERATION / (speed * speed)).min(1.0 / MIN_RADIUS)
    }
}

impl Run {
    /// From the first of `points` to each of the rest. From the time of each of `steers`, they make
    /// for its point instead.
    pub fn plan(
        points: &[Vec3],
        steers: &[(f64, Vec3)],
        speed: f64,
        duration: f64,
        scenery: &Scenery,
    ) -> Self {
        let (mut goals, mut steers) = (points[1..].to_vec(), steers);
        goals.reverse();
        let mut runner = RunnerState { place: points[0], way: Vec3::x(), speed: 0.0 };
        let (mut strides, mut nearest, mut stalled) = (Vec::new(), f64::INFINITY, 0);
        while strides.len() < MAX_STRIDES.min((duration / STRIDE) as usize + 2) {
            let time = strides.len() as f64 * STRIDE;
            strides.push(Motion { position: runner.place, velocity: runner.way * runner.speed });
            while let Some(((_, point), later)) =
                steers.split_first().filter(|next| next.0.0 <= time)
            {
                (goals, steers, nearest) = (vec![*point], later, f64::INFINITY);
            }
            let distance = goals.last().map_or(0.0, |goal| (goal - runner.place).norm());
            (nearest, stalled) =
                if distance < nearest { (distance, 0) } else { (nearest, stalled + 1) };
            if distance < NEAR || stalled > MAX_STALLED_STRIDES {
                (nearest, stalled) = (f64::INFINITY, 0);
                goals.pop();
            }
            if goals.is_empty() && runner.speed == 0.0 {
                if steers.is_empty() {
                    break;
                }
                continue;
            }
            let goal = goals.last().copied().unwrap_or(runner.place + runner.way);
            if runner.speed == 0.0 {
                runner.way = (goal - runner.place).try_normalize(1e-9).unwrap_or(runner.way);
            }
            let wanted = match goals.len() {
                0 => 0.0,
                1 => speed.min((MAX_DECELERATION * (goal - runner.place).norm()).sqrt()),
                _ => speed,
            };
            stride(&mut runner, goal, wanted, scenery);
        }
        Self(strides.into())
    }

    /// They stand where it ends.
    pub fn motion(&self, elapsed: f64) -> Motion {
        let (whole, share) = ((elapsed / STRIDE) as usize, (elapsed / STRIDE).fract());
        let Some([from, to]) = self.0.get(whole..).and_then(<[Motion]>::first_chunk) else {
            return Motion { velocity: Vec3::zeros(), ..self.0[self.0.len() - 1] };
        };
        let change = to.velocity - from.velocity;
        let bow = change * (STRIDE * share * (share - 1.0) / 2.0);
        Motion {
            position: from.position.lerp(&to.position, share) + bow,
            velocity: from.velocity + change * share,
        }
    }
}

fn stride(runner: &mut RunnerState, goal: Vec3, wanted: f64, scenery: &Scenery) {
    let waist = Vec3::z() * (WALKER_HEIGHT / 2.0);
    // They plan for the speed that they are getting up to.
    let pace = runner.speed.max(wanted.min(runner.speed + MAX_ACCELERATION / 2.0)).max(0.1);
    let length = (1.1 * pace).max(3.0).min((goal - runner.place).norm().max(pace / 2.0));
    let is_near = |solid: &&Solid| solid.distance(runner.place + waist) < length + 2.0 * ROOM;
    let near: Vec<_> = scenery.solids().iter().filter(is_near).collect();
    let gap_at = |place: Vec3| {
        let cloud = scenery.distance_to_cloud(place + waist, 2.0 * ROOM);
        let rest = scenery.distance_to_mesh(place + waist, cloud);
        near.iter().map(|solid| solid.distance(place + waist)).fold(rest, f64::min) - WALKER_RADIUS
    };

    let try_out = |(way, swerves): (Vec3, [f64; 2])| {
        let (mut ghost, mut cost, mut is_clear) = (RunnerState { way, ..*runner }, 0.0, true);
        for sample in 0..SAMPLES {
            let swerve = swerves[usize::from(sample >= SAMPLES * 3 / 8)];
            ghost.advance(length / f64::from(SAMPLES), swerve * RunnerState::tightest(pace));
            let (gap, soon) =
                (gap_at(ghost.place), f64::from(2 * SAMPLES - sample) / f64::from(SAMPLES));
            let crowding = (1.0 - gap / ROOM).max(0.0);
            is_clear &= gap > MIN_GAP;
            cost += soon * (crowding * crowding + if gap > MIN_GAP { 0.0 } else { 30.0 });
            cost += 0.01 * swerve * swerve;
        }
        let left = goal - ghost.place;
        let astray = left.norm().min(1.0)
            * (1.0 - left.try_normalize(1e-9).map_or(1.0, |way| way.dot(&ghost.way)));
        (cost + left.norm() + 2.0 * astray, way, swerves[0], is_clear)
    };
    let best = |way: Vec3| {
        let held_commands = (-4..=4).flat_map(|first| {
            (-2..=2).map(move |then| [f64::from(first) / 4.0, f64::from(then) / 2.0])
        });
        held_commands
            .map(|swerves| try_out((way, swerves)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default()
    };
    let mut choice = best(runner.way);
    // Standing, they can set off in any direction.
    if runner.speed == 0.0 && !choice.3 {
        let ways = (0..9).map(|at| Vec3::new(f64::from(at % 3 - 1), f64::from(at / 3 - 1), 0.0));
        let choices = ways.filter_map(|way| way.try_normalize(0.5)).map(best);
        choice = choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(choice);
    }
    let (_, way, swerve, is_clear) = choice;
    runner.way = way;

    // For a goal that is behind them they slow, to turn sooner.
    let is_behind = (goal - runner.place).dot(&runner.way) < 0.0;
    let wanted = if is_clear && !is_behind { wanted } else { wanted.min(1.0) };
    let speed = wanted
        .clamp(runner.speed - MAX_DECELERATION * STRIDE, runner.speed + MAX_ACCELERATION * STRIDE);
    let before = *runner;
    runner.advance((runner.speed + speed) / 2.0 * STRIDE, swerve * RunnerState::tightest(pace));
    runner.speed = speed;
    // One who starts inside something walks out of it.
    if gap_at(runner.place) < TOUCHING && gap_at(before.place) >= TOUCHING {
        *runner = RunnerState { speed: 0.0, ..before };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::{NoFiles, Scenario};

    #[test]
    fn a_sprinter_crosses_dense_forests_untouched_and_hardly_slowed() {
        let text = "format = 1\nobstacle = [{ shape = 'forest', size = [100, 100] }]";
        let (mut scenario, mut total) = (Scenario::parse(text, &NoFiles).unwrap(), 0.0);
        for seed in 0..30 {
            scenario.seed = seed;
            let (scenery, goal) = (Scenery::new(&scenario), Vec3::new(30.0, 18.0, 0.0));
            let run =
                Run::plan(&[Vec3::zeros(), Vec3::x() * 40.0], &[(3.5, goal)], 7.0, 600.0, &scenery);
            let end = run.0.len() as f64 * STRIDE;
            for time in (0..1000).map(|step| end * f64::from(step) / 1000.0) {
                let (now, next) = (run.motion(time), run.motion(time + 0.01));
                assert!(
                    scenery.distance(now.position + Vec3::z()) > WALKER_RADIUS,
                    "{seed} {time}"
                );
                assert!((next.velocity - now.velocity).norm() < 0.1, "{seed} {time}");
            }
            assert!((run.motion(end).position - goal).norm() < 2.0, "{seed}");
            total += (20..50).map(|stride| run.0[stride].velocity.norm()).sum::<f64>();
        }
        assert!(total / 900.0 > 6.8, "{}", total / 900.0);
    }

    #[test]
    fn one_who_starts_against_a_trunk_or_inside_it_still_gets_there() {
        let text = "format = 1\nobstacle = [{ position = [5, 0, 0], radius = 0.5 }]";
        let (scenery, goal) =
            (Scenery::new(&Scenario::parse(text, &NoFiles).unwrap()), Vec3::x() * 12.0);
        for start in [4.2, 4.9] {
            let run = Run::plan(&[Vec3::x() * start, goal], &[], 3.0, 600.0, &scenery);
            assert!((run.motion(7.0).position - goal).norm() < 1.0, "{start}");
        }
    }
}

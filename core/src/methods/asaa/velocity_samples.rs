//! The velocities to try, in the order in which they are liked.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section III-E.

use super::AsaaSettings;
use crate::control::Freshness;
use crate::geometry::{Vec3, bearing, heading_vector};
use crate::types::Scratch;
use core::f64::consts::PI;

/// How steeply they climb, beyond what the goal calls for, rad.
const PITCHES: [f64; 5] = [0.0, 0.25, -0.25, 0.5, -0.5];
const DODGE_PITCHES: [f64; 6] = [0.0, 0.45, -0.45, 0.9, -0.9, 1.35];
/// Costs, in radians away from the goal: of each radian away from the last choice, of each radian of
/// pitch, and of going at half speed.
const CHANGE_COST: f64 = 0.6;
const PITCH_COST: f64 = 2.0;
const SLOW_COST: f64 = 0.7;

/// Each with its cost, and its place before sorting, which settles ties.
#[derive(Clone, Default)]
pub(super) struct VelocitySamples(Scratch<(f64, usize, Vec3), 2048>);

impl VelocitySamples {
    /// Within the cone round the `wanted` velocity (Eq. 18), at `speed` and half of it.
    pub fn cruising(
        &mut self,
        wanted: Vec3,
        last: Vec3,
        speed: f64,
        freshness: Option<&Freshness>,
        settings: &AsaaSettings,
    ) -> impl Iterator<Item = Vec3> {
        let climb =
            libm::asin((wanted.z / wanted.norm().max(1e-9)).clamp(-1.0, 1.0)).clamp(-0.8, 0.8);
        let last = last.try_normalize(0.05);
        self.0.clear();
        for (turn, pitch, way) in directions(
            bearing(wanted),
            settings.cone.to_radians(),
            settings.angle_step.to_radians(),
            &PITCHES,
            climb,
        ) {
            let cost = turn.abs()
                + PITCH_COST * pitch.abs()
                + CHANGE_COST * last.map_or(0.0, |last| (way - last).norm())
                + freshness.map_or(0.0, |freshness| {
                    settings.blind_cost.to_radians() * (1.0 - freshness.of(bearing(way)))
                });
            self.0.extend([(cost, 0, way * speed), (cost + SLOW_COST, 0, way * (speed / 2.0))]);
        }
        self.sorted()
    }

    /// In every direction, at speeds up to `fastest`; the least change from the `present` velocity first.
    pub fn dodging(
        &mut self,
        wanted: Vec3,
        present: Vec3,
        fastest: f64,
    ) -> impl Iterator<Item = Vec3> {
        self.0.clear();
        for (_, _, way) in directions(bearing(wanted), 0.95 * PI, PI / 8.0, &DODGE_PITCHES, 0.0) {
            let velocities = [0.15, 0.3, 0.6, 1.0].map(|share| way * (share * fastest));
            self.0.extend(velocities.map(|velocity| {
                ((velocity - present).norm() + 0.3 * (velocity - wanted).norm(), 0, velocity)
            }));
        }
        self.sorted()
    }

    fn sorted(&mut self) -> impl Iterator<Item = Vec3> {
        self.0.iter_mut().enumerate().for_each(|(place, sample)| sample.1 = place);
        self.0.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.0.iter().map(|sample| sample.2)
    }
}

/// The level ones in the cone round `way`.
pub(super) fn level(way: Vec3, speed: f64, settings: &AsaaSettings) -> impl Iterator<Item = Vec3> {
    let (reach, step) = (settings.cone.to_radians(), settings.angle_step.to_radians());
    directions(bearing(way), reach, step, &[0.0], 0.0).map(move |(_, _, way)| way * speed)
}

/// Turns of up to `reach` to each side of `yaw`, at each of `pitches` above `climb`, with their directions.
fn directions(
    yaw: f64,
    reach: f64,
    step: f64,
    pitches: &[f64],
    climb: f64,
) -> impl Iterator<Item = (f64, f64, Vec3)> {
    let most = (reach / step + 1e-9) as i32;
    pitches.iter().flat_map(move |&pitch| {
        let (sine, cosine) = libm::sincos(climb + pitch);
        let turns = (-most..=most).map(move |number| f64::from(number) * step);
        turns.map(move |turn| (turn, pitch, heading_vector(yaw + turn) * cosine + Vec3::z() * sine))
    })
}

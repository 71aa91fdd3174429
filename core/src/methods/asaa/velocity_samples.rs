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

/// The names of the terms of each kind of sample.
pub(super) const CRUISING_TERMS: [&str; 5] =
    ["Turn from the goal", "Climb or dive", "Change of mind", "Not seen lately", "Half speed"];
pub(super) const DODGING_TERMS: [&str; 2] = ["From the present", "From the wanted"];

/// What the samples and their costs are made from.
#[derive(Clone)]
pub(super) struct SampleRequest {
    pub wanted: Vec3,
    pub present: Vec3,
    /// The velocity that was chosen last.
    pub last: Vec3,
    /// The speed of a detour, and the greatest of a dodge, m/s.
    pub speed: f64,
    pub fastest: f64,
    pub freshness: Option<Freshness>,
}

impl SampleRequest {
    /// Within the cone round the wanted velocity (Eq. 18), at the speed and half of it. Each has the terms of its cost.
    pub fn cruising(&self, settings: &AsaaSettings) -> impl Iterator<Item = (Vec3, [f64; 5])> {
        let Self { wanted, speed, .. } = *self;
        let climb =
            libm::asin((wanted.z / wanted.norm().max(1e-9)).clamp(-1.0, 1.0)).clamp(-0.8, 0.8);
        let last = self.last.try_normalize(0.05);
        let (reach, step) = (settings.cone.to_radians(), settings.angle_step.to_radians());
        directions(bearing(wanted), reach, step, &PITCHES, climb).flat_map(
            move |(turn, pitch, way)| {
                let change = CHANGE_COST * last.map_or(0.0, |last| (way - last).norm());
                let blind = self.freshness.as_ref().map_or(0.0, |freshness| {
                    settings.blind_cost.to_radians() * (1.0 - freshness.of(bearing(way)))
                });
                let terms = |slow| [turn.abs(), PITCH_COST * pitch.abs(), change, blind, slow];
                [(way * speed, terms(0.0)), (way * (speed / 2.0), terms(SLOW_COST))]
            },
        )
    }

    /// In every direction, at speeds up to the fastest. The least change from the present velocity costs least.
    pub fn dodging(&self) -> impl Iterator<Item = (Vec3, [f64; 2])> {
        let Self { wanted, present, fastest, .. } = *self;
        directions(bearing(wanted), 0.95 * PI, PI / 8.0, &DODGE_PITCHES, 0.0)
            .flat_map(move |(_, _, way)| [0.15, 0.3, 0.6, 1.0].map(|share| way * (share * fastest)))
            .map(move |velocity| {
                (velocity, [(velocity - present).norm(), 0.3 * (velocity - wanted).norm()])
            })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub velocity: Vec3,
    pub cost: f64,
    /// Before sorting. It settles ties.
    pub place: usize,
}

#[derive(Clone, Default)]
pub(super) struct VelocitySamples(Scratch<Sample, 2048>);

impl VelocitySamples {
    /// The cheapest first.
    pub fn sorted<const TERMS: usize>(
        &mut self,
        samples: impl Iterator<Item = (Vec3, [f64; TERMS])>,
    ) -> impl Iterator<Item = Sample> {
        self.0.clear();
        samples.enumerate().for_each(|(place, (velocity, terms))| {
            self.0.push(Sample { velocity, cost: terms.iter().sum(), place });
        });
        self.sort();
        self.0.iter().copied()
    }

    fn sort(&mut self) {
        self.0.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost).then(a.place.cmp(&b.place)));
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

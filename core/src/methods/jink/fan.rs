//! Searches for the best manoeuvre: a wide fan of them, and then ever narrower ones round the best.

use super::aims::Aims;
use super::manoeuvre::{Manoeuvre, Sampler};
use super::obstruction::obstruction;
use super::rollout::{Batch, Rollout};
use super::threats::{Danger, Threats};
use super::timeline::STEPS;
use super::{INFO, JinkSettings};
use crate::lanes::WIDTH;
use crate::math::{Vec3, to_array};
use crate::methods::Situation;
use crate::pilot::PilotConfig;
use crate::scratch::Scratch;
use crate::snapshot::{Drawing, Layer};
use crate::timing::Stopwatch;
use alloc::vec::Vec;

/// How far each narrower fan reaches from the best so far.
const NARROWING: [f64; 4] = [0.5, 0.3, 0.15, 0.07];
/// The most questions that the wide fan may put to the map, and each of those.
const QUERIES: [u32; 2] = [400, 100];
/// What an obstacle, the ground or a bound counts for, against a ball or a person.
const SOLID: f32 = 2.0;
/// A manoeuvre with less risk than this needs only to be kept up to date.
const SETTLED: f32 = 0.02;
/// The first trials of every cycle, which are always checked: the last choice, and braking.
const STANDBYS: usize = 2;

/// What a cycle's manoeuvres are judged by.
pub(super) struct Scene<'a> {
    pub now: &'a Situation<'a>,
    pub threats: &'a Threats,
    pub aims: &'a Aims,
}

#[derive(Clone, Copy)]
struct Trial {
    manoeuvre: Manoeuvre,
    /// Both leave out the obstacles, until it has been checked against them.
    risk: f32,
    cost: f32,
}

pub(super) struct Fan {
    rollout: Rollout,
    caution: f32,
    sampler: Sampler,
    /// This cycle's, in the order of the batches' lanes.
    trials: Scratch<Trial, 512>,
    batches: Scratch<Batch, 64>,
    order: Scratch<usize, 512>,
    best: Option<usize>,
    origin: Vec3,
    chosen_at: f64,
}

impl Fan {
    pub fn new(config: &PilotConfig) -> Self {
        Self {
            rollout: Rollout::new(config),
            caution: config.tuned::<JinkSettings>(INFO.name).caution as f32,
            sampler: Sampler::new(&config.airframe),
            trials: Scratch::default(),
            batches: Scratch::default(),
            order: Scratch::default(),
            best: None,
            origin: Vec3::zeros(),
            chosen_at: 0.0,
        }
    }

    pub fn forget(&mut self) {
        self.best = None;
    }

    /// Chooses a manoeuvre, and gives the thrust that it begins with. `danger` is what the route runs into.
    pub fn choose(&mut self, scene: &Scene, danger: Option<Danger>, watch: &mut Stopwatch) -> Vec3 {
        let now = scene.now;
        let elapsed = now.time - core::mem::replace(&mut self.chosen_at, now.time);
        let last = self.best.take().map(|best| self.trials[best]);
        let kept = last.map_or(Manoeuvre::RESUME, |last| last.manoeuvre.after(elapsed.max(0.0)));
        self.trials.clear();
        self.batches.clear();
        self.origin = now.state.position;

        let is_settled = last.is_some_and(|last| last.risk < SETTLED);
        let (swerves, dashes) = match (danger.is_some_and(|danger| danger.is_ball), is_settled) {
            (true, false) => (3, 12),
            (true, true) => (1, 2),
            (false, false) => (8, 2),
            (false, true) => (3, 0),
        };
        let after = danger.map_or(0.3, |danger| danger.at - now.time);
        let most = 2.5 + now.state.velocity.norm();
        self.add(scene, |sampler, lane| match lane {
            0 => kept,
            1 => Manoeuvre::BRAKE,
            2 => Manoeuvre::RESUME,
            3 => Manoeuvre { hold: 0.0, coast: 0.0, ..kept },
            _ => sampler.near(&kept, 0.2),
        });
        (0..swerves).for_each(|_| self.add(scene, |sampler, _| sampler.swerve(most)));
        (0..dashes).for_each(|_| self.add(scene, |sampler, _| sampler.dash(after)));
        watch.lap(|timings| &mut timings.search_ms);
        let mut best = self.settle(0, QUERIES[0], now);
        watch.lap(|timings| &mut timings.check_ms);

        for share in NARROWING {
            let (first, around) = (self.trials.len(), self.trials[best].manoeuvre);
            for _ in 0..if is_settled { 1 } else { 3 } {
                self.add(scene, |sampler, _| sampler.near(&around, share));
            }
            watch.lap(|timings| &mut timings.optimise_ms);
            best = self.settle(first, QUERIES[1], now);
            watch.lap(|timings| &mut timings.check_ms);
            watch.timings.iterations += 1;
        }
        self.batches[best / WIDTH].thrust.lane(best % WIDTH)
    }

    /// Flies one more batch.
    fn add(&mut self, scene: &Scene, mut make: impl FnMut(&mut Sampler, usize) -> Manoeuvre) {
        let manoeuvres = core::array::from_fn(|lane| make(&mut self.sampler, lane));
        let batch = self.batches.push_mut(Batch::default());
        self.rollout.fly(&manoeuvres, scene.aims, scene.now, batch);
        let risk = batch.risk * SOLID + scene.threats.risk(&batch.paths);
        // NaN, whose bits differ between processors, becomes the dearest of all.
        let cost = (batch.toil + risk * self.caution).min(f32::MAX);
        let trial = |lane| Trial {
            manoeuvre: manoeuvres[lane],
            risk: risk.lane(lane),
            cost: cost.lane(lane),
        };
        self.trials.extend((0..WIDTH).map(trial));
    }

    /// Finds the cheapest of the best so far and the trials from `first` on. Obstacles are dear to check
    /// and only add cost, so a trial is checked only if it could still win, and `queries` are left.
    fn settle(&mut self, first: usize, mut queries: u32, now: &Situation) -> usize {
        let trials = &mut self.trials;
        self.order.clear();
        self.order.extend(first..trials.len());
        self.order.sort_unstable_by_key(|&at| (at >= STANDBYS, trials[at].cost.to_bits(), at));
        for &at in self.order.iter() {
            let lead = self.best.map_or(f32::INFINITY, |best| trials[best].cost - trials[at].cost);
            if at >= STANDBYS && (lead <= 0.0 || queries == 0) {
                break;
            }
            let path = self.batches[at / WIDTH].paths.iter().map(|all| all.lane(at % WIDTH));
            let risk = SOLID * obstruction(path, now, lead / self.caution / SOLID, &mut queries);
            trials[at].risk += risk;
            trials[at].cost += risk * self.caution;
            if risk * self.caution < lead {
                self.best = Some(at);
            }
        }
        self.best.unwrap_or_default()
    }

    /// That of the best.
    pub fn risk(&self) -> f32 {
        self.best.map_or(0.0, |best| self.trials[best].risk)
    }

    fn line(&self, at: usize, steps: usize) -> Vec<[f64; 3]> {
        let path = self.batches[at / WIDTH].paths[..=steps].iter().step_by(2);
        path.map(|all| to_array(self.origin + all.lane(at % WIDTH))).collect()
    }

    pub fn plan(&self) -> Vec<[f64; 3]> {
        self.best.map(|best| self.line(best, STEPS)).unwrap_or_default()
    }

    /// The start of some of the trials: those with no known fault, and the rest.
    pub fn draw(&self, drawings: &mut Vec<Drawing>) {
        for (layer, is_safe) in [(Layer::Primitives, true), (Layer::Blocked, false)] {
            let shown = (0..self.trials.len()).step_by(2).take(40);
            let alike = shown.filter(|&at| (self.trials[at].risk < 0.1) == is_safe);
            drawings.push(Drawing { layer, lines: alike.map(|at| self.line(at, 24)).collect() });
        }
    }
}

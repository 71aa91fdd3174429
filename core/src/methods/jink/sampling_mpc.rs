//! Sampling-based model predictive control. Each cycle rolls out a wide spread of manoeuvres, and then samples
//! ever more narrowly round the best one.

use super::among_people::AmongPeople;
use super::horizon::STEPS;
use super::manoeuvre::{Manoeuvre, Sampler};
use super::moving_risk::{Conflict, MovingRisk};
use super::reference::Reference;
use super::rollout::{Batch, Rollout};
use super::room::Room;
use super::static_risk::{static_risk, unseen_risk};
use super::{INFO, JinkSettings};
use crate::geometry::{LANES, Vec3, to_array};
use crate::methods::method::PlanningContext;
use crate::methods::settings::MethodSettings;
use crate::types::{Drawing, Layer, Quantities, Scratch, Stopwatch};
use alloc::vec::Vec;

/// How far from the best manoeuvre each later round of sampling reaches.
pub(super) const NARROWING: [f64; 4] = [0.5, 0.3, 0.15, 0.07];
/// The most queries of the map in the first round, and the most for each later one.
const QUERIES: [u32; 2] = [400, 100];
/// What an obstacle, the ground or a bound counts for, against a ball or a person.
pub(super) const STATIC_WEIGHT: f32 = 2.0;
/// A manoeuvre with less risk than this needs only to be kept up to date.
const LOW_RISK: f32 = 0.02;
/// One with this much risk is shown as blocked.
pub(super) const BLOCKED_RISK: f32 = 0.1;
/// The first samples of every cycle, which are always checked: the last choice, and braking.
const FALLBACKS: usize = 2;
/// The step by which a manoeuvre shows which way it goes, a second ahead.
const SOON: usize = 28;

/// What a cycle's manoeuvres are judged by.
pub(super) struct MpcProblem<'a> {
    pub now: &'a PlanningContext<'a>,
    pub threats: &'a MovingRisk,
    pub people: &'a AmongPeople,
    pub reference: &'a Reference,
}

#[derive(Clone, Copy)]
pub(super) struct ScoredManoeuvre {
    pub manoeuvre: Manoeuvre,
    /// Both leave out the obstacles, until it has been checked against them.
    pub risk: f32,
    pub cost: f32,
    pub moving_risk: f32,
    pub checked: Option<CheckedRisks>,
}

/// The risks that are worked out only for a manoeuvre that could still win.
#[derive(Clone, Copy)]
pub(super) struct CheckedRisks {
    pub mapped: f32,
    pub unseen: f32,
    pub unwatched: f32,
}

#[derive(Clone)]
pub(super) struct SamplingMpc {
    rollout: Rollout,
    pub caution: f32,
    sampler: Sampler,
    /// This cycle's, in the order of the batches' lanes.
    pub samples: Scratch<ScoredManoeuvre, 512>,
    pub batches: Scratch<Batch, 64>,
    /// After each round: how many samples there were, and which was the best.
    pub rounds: [(usize, usize); NARROWING.len() + 1],
    order: Scratch<usize, 512>,
    best: Option<usize>,
    origin: Vec3,
    chosen_at: f64,
    is_dodging: bool,
    room: Room,
}

impl SamplingMpc {
    pub fn new(settings: &MethodSettings) -> Self {
        Self {
            rollout: Rollout::new(settings),
            caution: settings.tuned::<JinkSettings>(INFO.name).caution as f32,
            sampler: Sampler::new(&settings.airframe),
            samples: Scratch::default(),
            batches: Scratch::default(),
            rounds: Default::default(),
            order: Scratch::default(),
            best: None,
            origin: Vec3::zeros(),
            chosen_at: 0.0,
            is_dodging: false,
            room: Room::default(),
        }
    }

    pub fn forget(&mut self) {
        self.best = None;
    }

    /// Chooses a manoeuvre, and gives the thrust that it begins with. `conflict` is what the route runs into.
    pub fn choose(
        &mut self,
        problem: &MpcProblem,
        conflict: Option<Conflict>,
        watch: &mut Stopwatch,
    ) -> Vec3 {
        let now = problem.now;
        let elapsed = now.time - core::mem::replace(&mut self.chosen_at, now.time);
        let last = self.best.take().map(|best| self.samples[best]);
        let kept = last.map_or(Manoeuvre::RESUME, |last| last.manoeuvre.after(elapsed.max(0.0)));
        self.samples.clear();
        self.batches.clear();
        (self.origin, self.is_dodging) = (now.state.position, conflict.is_some());
        self.room.age(now.time);
        if let Some(seen) = now.seen.filter(|_| self.is_dodging) {
            self.room.fit(now.time, self.origin, seen.bearing, seen.grid);
        }

        let is_low_risk = last.is_some_and(|last| last.risk < LOW_RISK);
        let (swerves, dashes) =
            match (conflict.is_some_and(|conflict| conflict.is_ball), is_low_risk) {
                (true, false) => (3, 12),
                (true, true) => (1, 2),
                (false, false) => (8, 2),
                (false, true) => (3, 0),
            };
        let after = conflict.map_or(0.3, |conflict| conflict.at - now.time);
        let most = 2.5 + now.state.velocity.norm();
        self.add(problem, |sampler, lane| match lane {
            0 => kept,
            1 => Manoeuvre::BRAKE,
            2 => Manoeuvre::RESUME,
            3 => Manoeuvre { hold: 0.0, coast: 0.0, ..kept },
            _ => sampler.near(&kept, 0.2),
        });
        (0..swerves).for_each(|_| self.add(problem, |sampler, _| sampler.swerve(most)));
        (0..dashes).for_each(|_| self.add(problem, |sampler, _| sampler.dash(after)));
        watch.lap(|timings| &mut timings.search_ms);
        let mut best = self.select_best(0, QUERIES[0], problem);
        self.rounds[0] = (self.samples.len(), best);
        watch.lap(|timings| &mut timings.check_ms);

        for (round, share) in (1..).zip(NARROWING) {
            let (first, centre) = (self.samples.len(), self.samples[best].manoeuvre);
            for _ in 0..if is_low_risk { 1 } else { 3 } {
                self.add(problem, |sampler, _| sampler.near(&centre, share));
            }
            watch.lap(|timings| &mut timings.optimise_ms);
            best = self.select_best(first, QUERIES[1], problem);
            self.rounds[round] = (self.samples.len(), best);
            watch.lap(|timings| &mut timings.check_ms);
            watch.timings.iterations += 1;
        }
        self.batches[best / LANES].thrust.lane(best % LANES)
    }

    /// Flies one more batch.
    fn add(
        &mut self,
        problem: &MpcProblem,
        mut make: impl FnMut(&mut Sampler, usize) -> Manoeuvre,
    ) {
        let manoeuvres = core::array::from_fn(|lane| make(&mut self.sampler, lane));
        let batch = self.batches.push_mut(Batch::default());
        self.rollout.fly(&manoeuvres, problem.reference, problem.now, batch);
        let moving_risk = problem.threats.risk(&batch.paths);
        let risk = batch.risk * STATIC_WEIGHT + moving_risk;
        // NaN, whose bits differ between processors, becomes the most costly of all.
        let cost = (batch.effort + batch.tracking_cost + risk * self.caution).min(f32::MAX);
        let scored = |lane| ScoredManoeuvre {
            manoeuvre: manoeuvres[lane],
            risk: risk.lane(lane),
            cost: cost.lane(lane),
            moving_risk: moving_risk.lane(lane),
            checked: None,
        };
        self.samples.extend((0..LANES).map(scored));
    }

    /// Finds the cheapest of the best so far and the samples from `first` on. Obstacles are costly to check
    /// and only add cost, so a sample is checked only if it could still win, and `queries` are left.
    fn select_best(&mut self, first: usize, mut queries: u32, problem: &MpcProblem) -> usize {
        let (samples, now) = (&mut self.samples, problem.now);
        self.order.clear();
        self.order.extend(first..samples.len());
        self.order.sort_unstable_by_key(|&at| (at >= FALLBACKS, samples[at].cost.to_bits(), at));
        for &at in self.order.iter() {
            let lead =
                self.best.map_or(f32::INFINITY, |best| samples[best].cost - samples[at].cost);
            if at >= FALLBACKS && (lead <= 0.0 || queries == 0) {
                break;
            }
            let path = self.batches[at / LANES].paths.iter().map(|all| all.lane(at % LANES));
            let unseen = unseen_risk(path.clone(), now, self.is_dodging, self.room.is_indoors());
            let enough = (lead / self.caution - unseen) / STATIC_WEIGHT;
            let mapped = STATIC_WEIGHT * static_risk(path, now, &self.room, enough, &mut queries);
            let soon = self.batches[at / LANES].paths[SOON].lane(at % LANES);
            let unwatched = problem.people.unwatched_risk(soon, now.time);
            let risk = mapped + unseen + unwatched;
            samples[at].risk += mapped;
            samples[at].cost += risk * self.caution;
            samples[at].checked = Some(CheckedRisks { mapped, unseen, unwatched });
            if risk * self.caution < lead {
                self.best = Some(at);
            }
        }
        self.best.unwrap_or_default()
    }

    /// That of the best.
    pub fn risk(&self) -> f32 {
        self.best.map_or(0.0, |best| self.samples[best].risk)
    }

    /// The costs of the best manoeuvre, and of carrying on along the route.
    pub fn quantities(&self, out: &mut Quantities) {
        /// The place of `Manoeuvre::RESUME` among the samples.
        const RESUME: usize = 2;
        let Some(best) = self.best else { return };
        out.numbers([("mpc.rollouts", self.samples.len() as f64)]);
        for (at, names) in [
            (best, ["mpc.cost", "mpc.running_cost", "mpc.risk"]),
            (RESUME, ["route.cost", "route.running_cost", "route.risk"]),
        ] {
            let cost = self.samples[at].cost;
            let batch = &self.batches[at / LANES];
            let running = (batch.effort + batch.tracking_cost).lane(at % LANES);
            let parts = [cost, running, (cost - running) / self.caution];
            out.numbers([0, 1, 2].map(|part| (names[part], parts[part].into())));
        }
    }

    /// The places along the best.
    pub fn path(&self) -> impl Iterator<Item = Vec3> {
        let paths = self.best.iter().flat_map(|best| {
            self.batches[best / LANES].paths.iter().map(move |all| all.lane(best % LANES))
        });
        paths.map(|offset| self.origin + offset)
    }

    /// Whether the best runs through unknown space.
    pub fn leaves_seen_space(&self) -> bool {
        self.best
            .and_then(|best| self.samples[best].checked)
            .is_some_and(|risks| risks.unseen > 0.0)
    }

    pub fn line(&self, at: usize, steps: usize) -> Vec<[f64; 3]> {
        let path = self.batches[at / LANES].paths[..=steps].iter().step_by(2);
        path.map(|all| to_array(self.origin + all.lane(at % LANES))).collect()
    }

    pub fn plan(&self) -> Vec<[f64; 3]> {
        self.best.map(|best| self.line(best, STEPS)).unwrap_or_default()
    }

    /// The start of some of the samples: those with no known fault, and the rest.
    pub fn draw(&self, drawings: &mut Vec<Drawing>) {
        for (layer, is_safe) in [(Layer::Primitives, true), (Layer::Blocked, false)] {
            let shown = (0..self.samples.len()).step_by(2).take(40);
            let alike = shown.filter(|&at| (self.samples[at].risk < BLOCKED_RISK) == is_safe);
            drawings.push(Drawing { layer, lines: alike.map(|at| self.line(at, 24)).collect() });
        }
    }
}

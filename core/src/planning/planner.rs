//! The whole of Lu, Chen and Lu's pipeline: search, corridor, optimise, check.

use super::anatomy::{Anatomy, Recipe};
use super::check::check;
use super::corridor::{Corridor, CorridorShape};
use super::lbfgs::Stop;
use super::limits::{Limits, Surroundings};
use super::optimiser::Optimiser;
use super::penalties::{Encounter, Objective, Penalties, Weights, list_encounters};
use super::search::{Reach, Search, SearchShape};
use super::seed::{Mark, Seed};
use super::trajectory::{Kinematics, Trajectory};
use crate::decision::Rejection;
use crate::math::{Vec3, sqrt, to_array};
use crate::scratch::{Scratch, TRACKS};
use crate::snapshot::{Drawing, Layer};
use crate::timing::Stopwatch;
use alloc::{vec, vec::Vec};

const STOP: Stop = Stop { max_evaluations: 200, tolerance: 1e-3 };

pub(crate) struct Request<'a> {
    pub start: Kinematics,
    pub around: Surroundings<'a>,
    pub limits: Limits,
    pub objective: Objective,
    /// How far a polyhedron may reach from the path, m.
    pub corridor_reach: f64,
    /// How long the first piece lasts at first, and the longest, s. A dodge needs short pieces.
    pub piece_durations: (f64, f64),
    /// How often the optimiser may run, with the penalty that failed made heavier each time.
    pub rounds: u32,
}

/// It keeps its buffers from plan to plan, and its workings for drawing.
#[derive(Default)]
pub(crate) struct Planner {
    pub seed: Seed,
    search: Search,
    corridor: Corridor,
    encounters: Scratch<Encounter, { 4 * TRACKS }>,
    optimiser: Optimiser,
    /// Of the present seed, once it has been refined.
    recipe: Option<Recipe>,
}

impl Planner {
    /// Starts a new seed. The caller may add a known good beginning to it before the search.
    pub fn begin(&mut self, start: &Kinematics) {
        self.seed.start(start);
        self.search.forget();
        self.corridor.forget();
        self.recipe = None;
    }

    /// Continues the seed towards `goal`.
    pub fn search(&mut self, goal: Vec3, shape: SearchShape, request: &Request) -> Reach {
        self.search.extend(&mut self.seed, goal, shape, &request.limits.envelope, &request.around)
    }

    /// Turns the seed into a trajectory that stops at its end. If that passes the check, it is
    /// `trajectory()`.
    pub fn refine(&mut self, request: &Request, watch: &mut Stopwatch) -> Result<(), Rejection> {
        let Request { start, around, limits, objective, .. } = request;
        let last = self.seed.last();
        if last.time < 0.3 {
            self.seed.marks.push(Mark { time: 0.4, velocity: Vec3::zeros(), ..last });
        }
        let (first_leg, longest_leg) = request.piece_durations;
        let shape = CorridorShape { reach: request.corridor_reach, first_leg, longest_leg };
        self.corridor.build(&self.seed, shape, around);
        watch.lap(|timings| &mut timings.corridor_ms);

        list_encounters(around.forecasts, &self.seed, &mut self.encounters);
        let time_to_stop = 0.25 * sqrt(last.velocity.norm());
        self.optimiser.begin(start, &self.corridor, time_to_stop);

        let (start, limits, objective) = (*start, *limits, *objective);
        let recipe = self.recipe.insert(Recipe {
            start,
            time_to_stop,
            limits,
            objective,
            rounds: Default::default(),
        });
        let (mut weights, mut verdict) = (Weights::USUAL, Err(Rejection::Diverged));
        for _ in 0..request.rounds {
            _ = recipe.rounds.try_push(weights);
            let penalties =
                Penalties::new(objective, weights, &limits, &self.corridor, &self.encounters);
            watch.timings.iterations +=
                self.optimiser.improve(&penalties, objective.time_weight, STOP, None);
            watch.lap(|timings| &mut timings.optimise_ms);
            verdict = check(self.optimiser.trajectory(), &limits, around);
            watch.lap(|timings| &mut timings.check_ms);

            *match verdict {
                Err(Rejection::Speed) => &mut weights.speed,
                Err(Rejection::Acceleration | Rejection::Jerk) => &mut weights.acceleration,
                Err(Rejection::Bounds | Rejection::Clearance) => &mut weights.corridor,
                Err(Rejection::Threat { .. }) => &mut weights.moving,
                _ => break,
            } *= 10.0;
        }
        verdict
    }

    /// The optimiser's latest result.
    pub fn trajectory(&mut self) -> &mut Trajectory {
        self.optimiser.trajectory()
    }

    pub fn anatomy(&self) -> Anatomy {
        let iterations = self
            .recipe
            .iter()
            .flat_map(|recipe| recipe.iterations(&self.corridor, &self.encounters, STOP));
        Anatomy { expansions: self.search.expansions().collect(), iterations: iterations.collect() }
    }

    pub fn draw(&self, drawings: &mut Vec<Drawing>) {
        let seed = self.seed.marks.iter().map(|mark| to_array(mark.position)).collect();
        drawings.push(Drawing { layer: Layer::Search, lines: self.search.lines() });
        drawings.push(Drawing { layer: Layer::Seed, lines: vec![seed] });
        drawings.extend(
            self.corridor.outlines().map(|lines| Drawing { layer: Layer::Corridor, lines }),
        );
    }
}

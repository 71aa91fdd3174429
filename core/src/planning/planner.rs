//! The whole trajectory planner: search, corridor, optimisation and check.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section IV.

use super::corridor::{Corridor, CorridorSettings};
use super::elastic_band::{ElasticBand, Guide};
use super::initial_path::{InitialPath, PathPoint};
use super::kinodynamic_a_star::{KinodynamicAStar, SearchOutcome, SearchSettings};
use super::lbfgs::StopCriteria;
use super::limits::{Environment, Limits};
use super::optimiser::Optimiser;
use super::penalties::{Encounter, Objective, Penalties, Weights, list_encounters};
use super::plan_trace::{OptimisationInputs, PlanTrace};
use super::trajectory::Trajectory;
use super::verification::check;
use crate::geometry::{Kinematics, Vec3, sqrt, to_array};
use crate::types::{Drawing, Layer, Rejection, Scratch, Stopwatch, TRACKS};
use alloc::vec;
use alloc::vec::Vec;

const STOP: StopCriteria = StopCriteria { max_evaluations: 200, tolerance: 1e-3 };

#[derive(Clone, Copy)]
pub(crate) struct PlanRequest<'a> {
    pub start: Kinematics,
    pub environment: Environment<'a>,
    /// The clearance that the search and the corridor aim for, m. It may be more than the environment's, which is
    /// what is checked.
    pub wanted_clearance: f64,
    pub limits: Limits,
    pub objective: Objective,
    /// How far a polyhedron may reach from the path, m.
    pub corridor_reach: f64,
    /// How long the first piece lasts at first, and the longest, s. A dodge needs short pieces.
    pub piece_durations: (f64, f64),
    /// How often the optimiser may run, with the penalty that failed made heavier each time.
    pub rounds: u32,
}

impl PlanRequest<'_> {
    fn wanted(&self) -> Environment<'_> {
        Environment { clearance: self.wanted_clearance, ..self.environment }
    }
}

/// It keeps its buffers from plan to plan, and its workings for drawing.
#[derive(Clone, Default)]
pub(crate) struct TrajectoryPlanner {
    pub initial_path: InitialPath,
    search: KinodynamicAStar,
    band: ElasticBand,
    corridor: Corridor,
    encounters: Scratch<Encounter, { 4 * TRACKS }>,
    optimiser: Optimiser,
    /// Of the present initial path, once it has been refined.
    last_inputs: Option<OptimisationInputs>,
}

impl TrajectoryPlanner {
    /// Starts a new initial path. The caller may add a known good beginning to it before the search.
    pub fn begin(&mut self, start: &Kinematics) {
        self.initial_path.start(start);
        self.search.forget();
        self.corridor.forget();
        self.last_inputs = None;
    }

    /// Continues the initial path towards `goal`.
    pub fn search(
        &mut self,
        goal: Vec3,
        settings: SearchSettings,
        request: &PlanRequest,
    ) -> SearchOutcome {
        self.search.extend(
            &mut self.initial_path,
            goal,
            settings,
            &request.limits.envelope,
            &request.wanted(),
        )
    }

    /// Continues it along `guide` instead, at `speed` and for up to `horizon` metres.
    pub fn follow_guide(
        &mut self,
        guide: &Guide,
        [speed, horizon]: [f64; 2],
        request: &PlanRequest,
    ) -> SearchOutcome {
        let is_whole = self.band.extend(
            &mut self.initial_path,
            &request.start,
            guide,
            [speed, horizon],
            &request.wanted(),
        );
        if is_whole { SearchOutcome::Goal } else { SearchOutcome::Partway }
    }

    /// Turns the initial path into a trajectory that stops at its end. If that passes the check, it is
    /// `trajectory()`.
    pub fn refine(
        &mut self,
        request: &PlanRequest,
        watch: &mut Stopwatch,
    ) -> Result<(), Rejection> {
        let PlanRequest { start, environment, limits, objective, .. } = request;
        let last = self.initial_path.last();
        if last.time < 0.3 {
            self.initial_path.points.push(PathPoint { time: 0.4, velocity: Vec3::zeros(), ..last });
        }
        let (first_leg, longest_leg) = request.piece_durations;
        let settings = CorridorSettings { reach: request.corridor_reach, first_leg, longest_leg };
        self.corridor.build(&self.initial_path, settings, &request.wanted());
        watch.lap(|timings| &mut timings.corridor_ms);

        list_encounters(environment.forecasts, &self.initial_path, &mut self.encounters);
        let time_to_stop = 0.25 * sqrt(last.velocity.norm());
        self.optimiser.begin(start, &self.corridor, time_to_stop);

        let (start, limits, objective) = (*start, *limits, *objective);
        let last_inputs = self.last_inputs.insert(OptimisationInputs {
            start,
            time_to_stop,
            limits,
            objective,
            rounds: Default::default(),
        });
        let (mut weights, mut verdict) = (Weights::USUAL, Err(Rejection::Diverged));
        for _ in 0..request.rounds {
            _ = last_inputs.rounds.try_push(weights);
            let penalties =
                Penalties::new(objective, weights, &limits, &self.corridor, &self.encounters);
            watch.timings.iterations +=
                self.optimiser.improve(&penalties, objective.time_weight, STOP, None);
            watch.lap(|timings| &mut timings.optimise_ms);
            verdict = check(self.optimiser.trajectory(), &limits, environment);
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

    pub fn plan_trace(&self) -> PlanTrace {
        let iterations = self
            .last_inputs
            .iter()
            .flat_map(|last_inputs| last_inputs.iterations(&self.corridor, &self.encounters, STOP));
        PlanTrace {
            expansions: self.search.expansions().collect(),
            iterations: iterations.collect(),
            selections: Vec::new(),
        }
    }

    pub fn draw(&self, drawings: &mut Vec<Drawing>) {
        let initial_path =
            self.initial_path.points.iter().map(|sample| to_array(sample.position)).collect();
        drawings.push(Drawing { layer: Layer::Search, lines: self.search.lines() });
        drawings.push(Drawing { layer: Layer::Seed, lines: vec![initial_path] });
        drawings.extend(
            self.corridor.outlines().map(|lines| Drawing { layer: Layer::Corridor, lines }),
        );
    }
}

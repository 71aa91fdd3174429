//! One inference of the network: from a panorama to 15 proposals, the person's position, and the choice among
//! them.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-C.

use super::lattice::{Anchor, CELLS, Proposal, TimeScale};
use super::local_goal::{LocalGoal, LocalGoalPlanner};
use super::policy::PolicyKind;
use super::{Yopo, YopoSettings};
use crate::geometry::{Kinematics, Pose, Vec3, horizontal, square};
use crate::methods::method::PlanningContext;
use crate::prediction::Forecast;
use crate::types::{Stopwatch, Timings, Warning};
use alloc::format;
use nalgebra::Vector4;

/// What came of one panorama.
#[derive(Clone)]
pub(super) struct Inference {
    /// When it was taken, and when it was answered.
    pub taken: f64,
    pub answered: f64,
    pub local_goal: LocalGoal,
    /// The vehicle as the network was told of it, and each cell's proposal, in the world frame.
    pub start: Kinematics,
    pub proposals: Result<[Proposal; CELLS], Warning>,
    pub chosen: usize,
}

impl Yopo {
    /// With no camera, it draws what it has been told of.
    pub(super) fn render_points(&mut self, now: &PlanningContext) {
        let column = |person: &Forecast| {
            let centre = person.position(0.0).xy();
            (1..14).flat_map(move |level| {
                [Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()]
                    .map(|side| centre.push(0.13 * f64::from(level)) + side * 0.14)
            })
        };
        let points = now.environment.map.points().iter().copied();
        self.view.render_points(
            now.state.position,
            now.yaw,
            points.chain(now.environment.people().flat_map(column)),
        );
        self.unseen = Some((now.time, now.state.velocity));
    }

    pub(super) fn infer(
        &mut self,
        (taken, velocity): (f64, Vec3),
        goal: Vec3,
        now: &PlanningContext,
    ) -> Timings {
        let mut watch = Stopwatch::<Timings>::start(now.clock);
        let speed = horizontal(now.state.velocity).norm();
        let goal_planner =
            LocalGoalPlanner { now, view: &self.view, speed, settings: &self.settings };
        let local_goal = match (self.kind, self.target.prediction(taken, &self.settings)) {
            (PolicyKind::Navigation, _) => goal_planner.at_goal(goal),
            (PolicyKind::Tracking, Some(person)) => goal_planner.at_person(&person),
            (PolicyKind::Tracking, None) => goal_planner.stopping(),
        };
        let acceleration = self.control.acceleration(now.time);
        let start = Kinematics { position: self.view.origin, velocity, acceleration };
        let proposals = self.ask(&start, local_goal);
        watch.lap(|timings| &mut timings.search_ms);

        let (all, settings) = (proposals.as_ref().map_or(&[][..], |all| all), &self.settings);
        let pictured =
            all.iter().filter(|cell| now.settings.has_camera && reports_person(cell, settings));
        let told = now.environment.forecasts.iter().filter(|forecast| forecast.is_person());
        let reports = pictured
            .map(|cell| (consensus(cell, all), cell.objectness))
            .chain(told.map(|person| (person.position(0.0), 1.0)));
        if self.kind == PolicyKind::Tracking {
            self.target.update(taken, reports, self.view.origin, settings);
        }
        let cheapest = all.iter().enumerate().min_by(|(_, a), (_, b)| {
            self.is_passed_over(a).cmp(&self.is_passed_over(b)).then(a.cost.total_cmp(&b.cost))
        });
        let chosen = cheapest.map_or(0, |(at, _)| at);
        self.latest =
            Some(Inference { taken, answered: now.time, local_goal, start, proposals, chosen });
        watch.lap(|timings| &mut timings.check_ms);
        Timings { corridor_ms: self.resample_ms, ..watch.timings }
    }

    /// Such a cell is flown only if all are.
    pub(super) fn is_passed_over(&self, cell: &Proposal) -> bool {
        self.settings.target_cells_only == 1
            && !(reports_person(cell, &self.settings)
                && self.target.fits(cell.target, &self.settings))
    }

    /// It is asked even when its trajectories are not wanted, since it may see someone.
    fn ask(
        &mut self,
        start: &Kinematics,
        local_goal: LocalGoal,
    ) -> Result<[Proposal; CELLS], Warning> {
        let (goal, time_scale) = match local_goal {
            LocalGoal::Through(goal, time_scale) => (goal, time_scale),
            _ => {
                (Kinematics::at_rest(start.position), TimeScale { duration: self.settings.horizon })
            }
        };
        let world_from_view = self.view.world_from_view();
        let [start, goal] = [start, &goal].map(|state| moved(state, &world_from_view.inverse()));
        let states = Anchor::all().map(|cell| cell.encode(&start, &goal, time_scale));

        let (policy, each) = (self.policy.as_mut().ok_or(Warning::NoPolicy)?, self.kind.outputs());
        let policy_output =
            policy.propose(&self.view.planes, states.as_flattened()).and_then(|outputs| {
                let is_sound = outputs.len() == CELLS * each
                    && outputs.iter().all(|output| output.is_finite());
                is_sound
                    .then_some(outputs)
                    .ok_or_else(|| format!("expected {CELLS} x {each} finite numbers"))
            });
        let outputs =
            self.policy_output.insert(policy_output).as_ref().map_err(|_| Warning::PolicyFailed)?;
        let cells = Anchor::all();
        Ok(core::array::from_fn(|at| {
            let cell = cells[at].decode(&outputs[at * each..][..each], time_scale);
            let target = world_from_view.transform_point(&cell.target.into()).coords;
            Proposal { end: moved(&cell.end, &world_from_view), target, ..cell }
        }))
    }
}

fn reports_person(cell: &Proposal, settings: &YopoSettings) -> bool {
    cell.objectness >= settings.min_objectness
}

/// Neighbouring cells report the same person. Their mean is better than any one of them.
fn consensus(cell: &Proposal, all: &[Proposal]) -> Vec3 {
    const SAME_PERSON: f64 = 1.0;
    let near = all.iter().filter(|other| (other.target - cell.target).norm() < SAME_PERSON);
    let sum: Vector4<f64> =
        near.map(|other| other.target.push(1.0) * square(other.objectness)).sum();
    sum.xyz() / sum.w
}

fn moved(state: &Kinematics, pose: &Pose) -> Kinematics {
    Kinematics {
        position: pose.transform_point(&state.position.into()).coords,
        velocity: pose * state.velocity,
        acceleration: pose * state.acceleration,
    }
}

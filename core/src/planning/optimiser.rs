//! Moves a trajectory's waypoints and durations to lower its cost.
//!
//! The variables are each inner waypoint and the logarithm of each duration. Jerk energy goes with
//! duration to the power -5, so in those the problem is very badly scaled. The preconditioner undoes
//! that with the energy's exact Hessian in the waypoints, and slides waypoints along the path whenever
//! their times change.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section IV-B.

use super::block_tridiagonal::{BlockTridiagonal, Element};
use super::corridor::Corridor;
use super::lbfgs::{Lbfgs, Problem, StopCriteria};
use super::minco::{Minco, PieceGradient, stiffness};
use super::penalties::Penalties;
use super::trajectory::Trajectory;
use crate::geometry::{Kinematics, Vec3};
use crate::types::{PIECES, Scratch};

/// No piece is shorter than this, s.
const MIN_DURATION: f64 = 0.03;

#[derive(Clone, Default)]
pub(crate) struct Optimiser {
    variables: Scratch<f64, { 4 * PIECES }>,
    lbfgs: Lbfgs,
    workspace: Workspace,
}

#[derive(Clone, Default)]
struct Workspace {
    minco: Minco,
    partials: Scratch<PieceGradient, PIECES>,
    preconditioner: Preconditioner,
    /// Whether `minco` has been solved for the optimiser's present variables.
    is_current: bool,
}

/// Is shown each iterate, with its cost.
type IterationCallback<'a> = Option<&'a mut dyn FnMut(&Trajectory, f64)>;

struct Cost<'a, 'b> {
    workspace: &'a mut Workspace,
    penalties: &'a Penalties<'a>,
    callback: IterationCallback<'b>,
    /// Whether the workspace already has the shape for the next evaluation, as it does for the first.
    is_shaped: bool,
}

impl Optimiser {
    /// Sets the first guess: the corridor's legs, with `extra_time` on the last for stopping.
    pub fn begin(&mut self, start: &Kinematics, corridor: &Corridor, extra_time: f64) {
        let minco = &mut self.workspace.minco;
        minco.knots.clear();
        minco.knots.push(*start);
        minco.knots.extend(corridor.legs.iter().map(|leg| Kinematics::at_rest(leg.end.position)));
        minco.durations.resize(corridor.legs.len(), 0.0);

        let inner = &minco.knots[1..corridor.legs.len()];
        self.variables.clear();
        self.variables.extend(inner.iter().flat_map(|knot| <[f64; 3]>::from(knot.position)));
        let mut before = 0.0;
        for (index, leg) in corridor.legs.iter().enumerate() {
            let extra = if index + 1 == corridor.legs.len() { extra_time } else { 0.0 };
            let duration = leg.end.time + extra - core::mem::replace(&mut before, leg.end.time);
            self.variables.push(libm::log((duration - MIN_DURATION).max(MIN_DURATION)));
        }
    }

    /// Improves the present guess, and returns the iterations taken.
    pub fn improve(
        &mut self,
        penalties: &Penalties,
        time_weight: f64,
        stop: StopCriteria,
        callback: IterationCallback,
    ) -> u32 {
        let workspace = &mut self.workspace;
        workspace.shape(&self.variables);
        workspace.preconditioner.fit(&workspace.minco, time_weight);
        let iterations = self.lbfgs.minimise(
            &mut Cost { workspace, penalties, callback, is_shaped: true },
            &mut self.variables,
            stop,
        );
        if !self.workspace.is_current {
            self.workspace.shape(&self.variables);
        }
        iterations
    }

    pub fn trajectory(&mut self) -> &mut Trajectory {
        &mut self.workspace.minco.trajectory
    }
}

impl Workspace {
    fn shape(&mut self, variables: &[f64]) {
        let (waypoints, times) = variables.split_at(variables.len() - self.minco.durations.len());
        for (knot, &waypoint) in self.minco.knots[1..].iter_mut().zip(waypoints.as_chunks().0) {
            knot.position = waypoint.into();
        }
        for (duration, &time) in self.minco.durations.iter_mut().zip(times) {
            *duration = MIN_DURATION + libm::exp(time);
        }
        self.minco.solve();
        self.is_current = false;
    }
}

impl Problem for Cost<'_, '_> {
    fn evaluate(&mut self, variables: &[f64], gradient: &mut [f64]) -> f64 {
        if !core::mem::take(&mut self.is_shaped) {
            self.workspace.shape(variables);
        }
        let Workspace { minco, partials, .. } = self.workspace;
        let cost = self.penalties.evaluate(&minco.trajectory, partials) + minco.propagate(partials);

        let (by_waypoint, by_time) = gradient.split_at_mut(gradient.len() - minco.durations.len());
        for (out, &by_position) in
            by_waypoint.as_chunks_mut().0.iter_mut().zip(&minco.position_gradients[1..])
        {
            *out = by_position.into();
        }
        for ((out, by_duration), duration) in
            by_time.iter_mut().zip(&minco.duration_gradients).zip(&minco.durations)
        {
            *out = by_duration * (duration - MIN_DURATION);
        }
        cost
    }

    fn precondition(&mut self, vector: &mut [f64]) {
        self.workspace.preconditioner.apply(vector);
    }

    fn accept(&mut self, cost: f64) {
        self.workspace.is_current = true;
        if let Some(callback) = &mut self.callback {
            callback(&self.workspace.minco.trajectory, cost);
        }
    }
}

#[derive(Clone, Default)]
struct Preconditioner {
    /// Over position, velocity and acceleration at each inner knot.
    hessian: BlockTridiagonal<3>,
    velocities: Scratch<Vec3, PIECES>,
    /// For each piece: its duration's derivative in its variable, and the curvature in that variable.
    times: Scratch<(f64, f64), PIECES>,
    scratch: Scratch<[Vec3; 3], PIECES>,
}

impl Preconditioner {
    fn fit(&mut self, minco: &Minco, time_weight: f64) {
        let inner = minco.durations.len() - 1;
        self.times.clear();
        self.hessian.factor(minco.durations.iter().map(|&duration| {
            let mut block = stiffness(duration);
            // The penalties stiffen the waypoints too, more so the more time is worth.
            for (at, row) in block.iter_mut().enumerate() {
                row[at] += time_weight * duration * [1.0, 0.3, 0.0][at % 3];
            }
            self.times.push((duration - MIN_DURATION, 10.0 * time_weight * duration.max(0.5)));
            Element::of(&block)
        }));
        self.velocities.clear();
        self.velocities.extend(minco.knots[1..=inner].iter().map(|knot| knot.velocity));
    }

    fn apply(&mut self, vector: &mut [f64]) {
        let (waypoints, times) = vector.split_at_mut(vector.len() - self.times.len());
        let waypoints = waypoints.as_chunks_mut::<3>().0;

        let mut along_path = 0.0;
        for (index, (time, (slope, curvature))) in
            times.iter_mut().zip(&self.times).enumerate().rev()
        {
            if let Some(velocity) = self.velocities.get(index) {
                along_path += velocity.dot(&Vec3::from(waypoints[index]));
            }
            *time = (*time + slope * along_path) / curvature;
        }

        self.scratch.clear();
        self.scratch.resize(waypoints.len() + 2, [Vec3::zeros(); 3]);
        for (knot, &waypoint) in self.scratch[1..].iter_mut().zip(&*waypoints) {
            knot[0] = waypoint.into();
        }
        self.hessian.solve(&mut self.scratch);
        let mut delay = 0.0;
        for (index, waypoint) in waypoints.iter_mut().enumerate() {
            delay += self.times[index].0 * times[index];
            *waypoint = (self.scratch[index + 1][0] + self.velocities[index] * delay).into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Face;
    use crate::planning::corridor::Leg;
    use crate::planning::initial_path::InitialPath;
    use crate::planning::limits::Limits;
    use crate::planning::penalties::{Objective, Weights, list_encounters};
    use crate::prediction::Forecast;
    use crate::testing::TestRandom;
    use crate::types::{Airframe, Envelope};
    use alloc::vec;
    use alloc::vec::Vec;

    const NONE: Weights = Weights::NONE;

    /// The cost of a wild random trajectory, once its gradient has matched finite differences.
    fn checked_cost(initial_path: u64, weights: Weights, cruise_speed: Option<f64>) -> f64 {
        let mut random = TestRandom::new(initial_path);
        let start = Kinematics {
            position: Vec3::zeros(),
            velocity: random.vector(3.0),
            acceleration: random.vector(5.0),
        };
        let (mut corridor, mut path) = (Corridor::default(), InitialPath::default());
        path.start(&start);
        corridor.faces = (0..6)
            .map(|_| Face { normal: random.vector(1.0).normalize(), offset: 0.1 })
            .collect::<Vec<_>>()
            .into();
        for _ in 0..=initial_path % 5 {
            path.push(
                path.last().time + random.between(0.2, 0.5),
                &Kinematics::at_rest(random.vector(1.0)),
            );
            corridor.legs.push(Leg { end: path.last(), faces: 0..6 });
        }
        let balls = [(); 3]
            .map(|_| Forecast::of_ball(random.vector(0.4), random.vector(1.0) + Vec3::z() * 4.0));
        let mut encounters = Vec::new();
        list_encounters(&balls, &path, &mut encounters);
        let limits = Limits { speed: 1.0, envelope: Envelope::new(&Airframe::default(), 6.0) };
        let objective = Objective { time_weight: 1000.0, cruise_speed };
        let penalties = Penalties::new(objective, weights, &limits, &corridor, &encounters);

        let mut optimiser = Optimiser::default();
        optimiser.begin(&start, &corridor, 0.1);
        let x = optimiser.variables.clone();
        let mut cost = Cost {
            workspace: &mut optimiser.workspace,
            penalties: &penalties,
            callback: None,
            is_shaped: false,
        };
        let (mut gradient, mut unused) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let value = cost.evaluate(&x, &mut gradient);
        let scale = gradient.iter().fold(1.0, |most: f64, part| most.max(part.abs()));
        for (at, analytic) in gradient.iter().enumerate() {
            let mut nudged = |by: f64| {
                let mut moved = x.clone();
                moved[at] += by;
                cost.evaluate(&moved, &mut unused)
            };
            let numeric = (nudged(1e-6) - nudged(-1e-6)) / 2e-6;
            assert!(
                (numeric - analytic).abs() < 1e-6 * scale,
                "{weights:?} {at}: {numeric} {analytic}"
            );
        }
        value
    }

    #[test]
    fn every_term_has_the_gradient_that_finite_differences_give() {
        for initial_path in 0..15 {
            let energy_and_time = checked_cost(initial_path, NONE, None);
            for (weights, cruise_speed) in [
                (Weights { speed: 1e3, ..NONE }, None),
                (Weights { acceleration: 1e3, ..NONE }, None),
                (Weights { corridor: 1e5, ..NONE }, None),
                (Weights { moving: 1e5, ..NONE }, None),
                (NONE, Some(0.2)),
            ] {
                // A term that never came into play would pass without being tested.
                assert!(
                    checked_cost(initial_path, weights, cruise_speed) > energy_and_time,
                    "{weights:?}"
                );
            }
        }
    }
}

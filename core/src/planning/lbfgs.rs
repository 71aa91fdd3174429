//! Unconstrained minimisation by L-BFGS, with a weak Wolfe line search.
//!
//! Nocedal and Wright, "Numerical Optimization", section 7.2. Work is counted in evaluations.

use crate::geometry::sqrt;
use crate::types::{PIECES, Scratch};

pub(crate) trait Problem {
    /// Returns the cost at `x` and writes its gradient.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// Multiplies `vector` by a fixed, symmetric, positive-definite guess at the inverse Hessian.
    fn precondition(&mut self, vector: &mut [f64]);

    /// The point that was evaluated last is the start, or has become the next iterate.
    fn accept(&mut self, _cost: f64) {}
}

#[derive(Clone, Copy)]
pub(crate) struct StopCriteria {
    pub max_evaluations: u32,
    /// Stop once the cost falls by less than this share over `STALL_ITERATIONS` iterations.
    pub tolerance: f64,
}

/// A place and a duration for each piece.
const VARIABLES: usize = 4 * PIECES;
const MEMORY: usize = 16;
const STALL_ITERATIONS: usize = 4;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;
const MAX_TRIALS: usize = 24;

#[derive(Clone, Default)]
pub(crate) struct Lbfgs {
    /// Three vectors for each pair: a step, the change in the gradient over it, and that change preconditioned.
    /// They lie end to end, so that a small problem touches little memory.
    history: Scratch<f64, { 3 * MEMORY * VARIABLES }>,
    inverse_curvatures: [f64; MEMORY],
    gradient: Scratch<f64, VARIABLES>,
    /// The preconditioner is linear, so applying it to each gradient gives all else that is needed of it.
    preconditioned: Scratch<f64, VARIABLES>,
    direction: Scratch<f64, VARIABLES>,
    trial: Scratch<f64, VARIABLES>,
    trial_gradient: Scratch<f64, VARIABLES>,
    evaluations: u32,
}

impl Lbfgs {
    /// Moves `x` downhill, and returns the number of iterations.
    pub fn minimise(
        &mut self,
        problem: &mut impl Problem,
        x: &mut [f64],
        stop: StopCriteria,
    ) -> u32 {
        for buffer in
            [&mut self.gradient, &mut self.direction, &mut self.trial, &mut self.trial_gradient]
        {
            buffer.resize(x.len(), 0.0);
        }
        let mut cost = problem.evaluate(x, &mut self.gradient);
        problem.accept(cost);
        self.history.clear();
        self.preconditioned.clear();
        self.preconditioned.extend_from_slice(&self.gradient);
        problem.precondition(&mut self.preconditioned);
        let mut recent = [f64::INFINITY; STALL_ITERATIONS];
        let (mut iterations, mut pairs, mut scale) = (0, 0, 1.0);
        self.evaluations = 1;

        while self.evaluations < stop.max_evaluations {
            self.find_direction(pairs, scale);
            // With no curvature known yet, a steep penalty would throw a unit step far away.
            let first_step =
                if pairs == 0 { (0.3 / length(&self.direction)).min(1.0) } else { 1.0 };
            let Some(lower) = self.search_line(problem, x, cost, first_step) else { break };

            if let Some(new_scale) = self.remember(problem, x, pairs % MEMORY) {
                (pairs, scale) = (pairs + 1, new_scale);
            }
            x.copy_from_slice(&self.trial);
            core::mem::swap(&mut self.gradient, &mut self.trial_gradient);
            cost = lower;
            problem.accept(cost);
            let earlier = core::mem::replace(&mut recent[iterations % STALL_ITERATIONS], cost);
            iterations += 1;
            if earlier - cost <= stop.tolerance * cost.abs() {
                break;
            }
        }
        iterations as u32
    }

    /// The two-loop recursion.
    fn find_direction(&mut self, pairs: usize, scale: f64) {
        let size = self.gradient.len();
        let pair = |slot: usize| {
            let (step, rest) = self.history[3 * size * slot..][..3 * size].split_at(size);
            let (change, preconditioned) = rest.split_at(size);
            (step, change, preconditioned)
        };
        // `trial` is free until the line search.
        let (remainder, direction) = (&mut self.trial[..size], &mut self.direction[..size]);
        remainder.copy_from_slice(&self.gradient);
        direction.copy_from_slice(&self.preconditioned);
        let oldest_first = (pairs.saturating_sub(MEMORY)..pairs).map(|at| at % MEMORY);
        let mut weights = [0.0; MEMORY];
        for slot in oldest_first.clone().rev() {
            let (step, change, preconditioned) = pair(slot);
            weights[slot] = -self.inverse_curvatures[slot] * dot(step, remainder);
            add_scaled(remainder, weights[slot], change);
            add_scaled(direction, weights[slot], preconditioned);
        }
        direction.iter_mut().for_each(|d| *d *= -scale);
        for slot in oldest_first {
            let (step, change, _) = pair(slot);
            let correction = self.inverse_curvatures[slot] * dot(change, direction);
            add_scaled(direction, weights[slot] - correction, step);
        }
    }

    /// Leaves a better point in `trial`, and returns its cost.
    fn search_line(
        &mut self,
        problem: &mut impl Problem,
        x: &[f64],
        cost: f64,
        first: f64,
    ) -> Option<f64> {
        let slope = dot(&self.gradient, &self.direction);
        if slope >= 0.0 || slope.is_nan() {
            return None;
        }
        let (mut step, mut too_short, mut too_long) = (first, 0.0, f64::INFINITY);
        for _ in 0..MAX_TRIALS {
            self.trial.copy_from_slice(x);
            add_scaled(&mut self.trial, step, &self.direction);
            let reached = problem.evaluate(&self.trial, &mut self.trial_gradient);
            self.evaluations += 1;

            if reached <= cost + SUFFICIENT_DECREASE * step * slope {
                if dot(&self.trial_gradient, &self.direction) >= CURVATURE * slope {
                    return Some(reached);
                }
                too_short = step;
            } else {
                too_long = step;
            }
            step = if too_long.is_infinite() {
                3.0 * step
            } else if too_short > 0.0 {
                (too_short + too_long) / 2.0
            } else {
                // The bottom of the parabola through what is known; `max` also replaces NaN.
                let share = -slope * step / (2.0 * (reached - cost - slope * step));
                step * share.max(0.15)
            };
        }
        None
    }

    /// Stores the step to `trial`, and returns the scale that it suggests for the preconditioner.
    fn remember(&mut self, problem: &mut impl Problem, x: &[f64], slot: usize) -> Option<f64> {
        let size = x.len();
        self.direction.copy_from_slice(&self.trial_gradient);
        problem.precondition(&mut self.direction);
        core::mem::swap(&mut self.direction, &mut self.preconditioned);

        let end = self.history.len().max(3 * size * (slot + 1));
        self.history.resize(end, 0.0);
        let (step, rest) = self.history[3 * size * slot..][..3 * size].split_at_mut(size);
        let (change, preconditioned) = rest.split_at_mut(size);
        let difference = |into: &mut [f64], new: &[f64], old: &[f64]| {
            into.iter_mut().zip(new).zip(old).for_each(|((into, new), old)| *into = new - old);
        };
        difference(step, &self.trial, x);
        difference(change, &self.trial_gradient, &self.gradient);
        difference(preconditioned, &self.preconditioned, &self.direction);
        let curvature = dot(step, change);
        // The Wolfe condition makes it positive, but for rounding. A weight of zero mutes the pair.
        self.inverse_curvatures[slot] = if curvature > 0.0 { 1.0 / curvature } else { 0.0 };
        (curvature > 0.0).then(|| curvature / dot(change, preconditioned))
    }
}

/// Four running sums, so that the compiler can use vector instructions without reordering.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_groups.iter().zip(b_groups) {
        sums = core::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

fn length(vector: &[f64]) -> f64 {
    sqrt(dot(vector, vector))
}

#[inline]
fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += scale * source);
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Rosenbrock;

    impl Problem for Rosenbrock {
        fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            let pairs = x.chunks(2).zip(gradient.chunks_mut(2));
            pairs.fold(0.0, |cost, (x, gradient)| {
                let (valley, off) = (x[1] - x[0] * x[0], 1.0 - x[0]);
                gradient[0] = -400.0 * valley * x[0] - 2.0 * off;
                gradient[1] = 200.0 * valley;
                cost + 100.0 * valley * valley + off * off
            })
        }

        fn precondition(&mut self, _: &mut [f64]) {}
    }

    const STOP: StopCriteria = StopCriteria { max_evaluations: 300, tolerance: 1e-9 };

    #[test]
    fn it_finds_the_bottom_of_rosenbrocks_valley() {
        let mut x = [-1.2, 1.0, -1.0, 2.0, 0.3, -0.5];
        Lbfgs::default().minimise(&mut Rosenbrock, &mut x, STOP);
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-6), "{x:?}");
    }

    #[test]
    fn a_start_that_is_not_a_number_ends_at_once() {
        assert_eq!(Lbfgs::default().minimise(&mut Rosenbrock, &mut [f64::NAN, 0.0], STOP), 0);
    }
}

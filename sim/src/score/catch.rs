//! Judges a catch: which balls came into the net, and what the pilot said of those that did not.

use crate::body::BodyId;
use jink_core::{Action, Decision, Rejection};
use std::collections::BTreeMap;
use std::mem::discriminant;

/// A ball is caught when its centre is this near the vehicle's, m.
pub(crate) const CATCH_RADIUS: f64 = 0.3;
/// A caught ball is taken away at its nearest, or once it is this near, m.
const REMOVAL_RADIUS: f64 = 0.15;

#[derive(Clone, Copy)]
struct Caught {
    time: f64,
    distance: f64,
    is_held: bool,
}

#[derive(Clone)]
pub(crate) struct CatchScore {
    thrown: usize,
    /// By the ball's number.
    caught: BTreeMap<usize, Caught>,
    /// For how many cycles the pilot went for a ball, and for how many it gave each reason not to.
    attempts: u32,
    refusals: Vec<(Rejection, u32)>,
}

impl CatchScore {
    pub fn new(thrown: usize) -> Self {
        Self { thrown, caught: BTreeMap::new(), attempts: 0, refusals: Vec::new() }
    }

    pub fn has_balls(&self) -> bool {
        self.thrown > 0
    }

    /// Whether this ball has come to rest in it.
    pub fn holds(&self, ball: usize) -> bool {
        self.caught.get(&ball).is_some_and(|caught| caught.is_held)
    }

    /// Each ball that has been caught, and when.
    pub fn catches(&self) -> impl Iterator<Item = (usize, f64)> {
        self.caught.iter().map(|(&ball, caught)| (ball, caught.time))
    }

    /// Whether it is a ball that has not been caught.
    pub fn is_uncaught(&self, body: BodyId) -> bool {
        matches!(body, BodyId::Ball(number) if !self.caught.contains_key(&number))
    }

    pub(super) fn watch_ball(&mut self, ball: usize, distance: f64, time: f64) {
        if let Some(caught) = self.caught.get_mut(&ball) {
            caught.is_held |= distance >= caught.distance || distance < REMOVAL_RADIUS;
            caught.distance = caught.distance.min(distance);
        } else if distance <= CATCH_RADIUS {
            self.caught.insert(ball, Caught { time, distance, is_held: false });
        }
    }

    pub(super) fn watch_pilot(&mut self, decision: &Decision) {
        self.attempts += u32::from(decision.action == Action::Catching);
        let Some(reason) = decision.rejection.filter(|_| decision.action == Action::Declining)
        else {
            return;
        };
        match self
            .refusals
            .iter_mut()
            .find(|(known, _)| discriminant(known) == discriminant(&reason))
        {
            Some((_, cycles)) => *cycles += 1,
            None => self.refusals.push((reason, 1)),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.caught.len()
    }

    /// When the last ball was caught, if they all were.
    pub(super) fn done_at(&self) -> Option<f64> {
        self.caught
            .values()
            .map(|caught| caught.time)
            .reduce(f64::max)
            .filter(|_| self.count() == self.thrown)
    }

    /// The pilot's chief reason, if a ball was left and it spent longer declining than trying.
    pub(super) fn declined(&self) -> Option<Rejection> {
        let cycles: u32 = self.refusals.iter().map(|refusal| refusal.1).sum();
        // Report what blocked the catch. That is more useful than the distance to the ball after it bounced.
        let is_hindrance = |&(reason, cycles): &(Rejection, u32)| {
            matches!(reason, Rejection::Obstructed | Rejection::Bystander) && cycles >= 5
        };
        let chief =
            self.refusals.iter().max_by_key(|refusal| (is_hindrance(refusal), refusal.1))?;
        (self.done_at().is_none() && (cycles > self.attempts || self.count() > 0))
            .then_some(chief.0)
    }

    /// What happened, given the `nearest` that any ball came.
    pub(super) fn summary(&self, nearest: Option<f64>) -> String {
        let result = match (self.thrown, self.done_at(), nearest) {
            (0, ..) => "No ball was thrown.".into(),
            (1, Some(time), Some(nearest)) => {
                format!("Caught the ball at {time:.2} s, {nearest:.2} m from the net's centre.")
            }
            (1, None, Some(nearest)) => {
                format!(
                    "The ball came no nearer than {nearest:.2} m, and the net reaches {CATCH_RADIUS} m."
                )
            }
            (thrown, ..) => format!("Caught {} of {thrown} balls.", self.count()),
        };
        result
            + &self
                .declined()
                .map(|reason| format!(" The pilot declined: {reason}."))
                .unwrap_or_default()
    }
}

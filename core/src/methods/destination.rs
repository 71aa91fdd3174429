//! Where to aim when the goal itself cannot be had, and when to stop trying.

use crate::geometry::{Vec3, forward_and_left};
use crate::planning::Environment;
use crate::types::Warning;

/// Flying this far without getting any nearer the goal means that there is no route, m.
const MAX_DETOUR: f64 = 50.0;

#[derive(Clone, Default)]
pub(super) struct Destination {
    goal: Option<Vec3>,
    detour: Option<Detour>,
    /// Where to go back to, once it has given up.
    return_point: Option<Vec3>,
    /// A free point beside a blocked goal, kept so that the vehicle does not dither between several.
    beside: Option<Vec3>,
    /// Whether the last choice was that.
    is_beside: bool,
    is_giving_way: bool,
}

#[derive(Clone, Copy)]
struct Detour {
    /// The nearest to the goal that the vehicle has been.
    began_at: Vec3,
    last_at: Vec3,
    length: f64,
}

impl Destination {
    /// Whether `goal` is another than the last. If so, all that was learnt about that one is forgotten.
    pub fn note_goal(&mut self, goal: Vec3) -> bool {
        let is_new = self.goal.replace(goal).is_some_and(|last| last != goal);
        if is_new {
            *self = Self { goal: Some(goal), ..Self::default() };
        }
        is_new
    }

    /// The point to plan to, and why if that is not `goal`.
    pub fn choose(
        &mut self,
        goal: Vec3,
        from: Vec3,
        environment: &Environment,
    ) -> (Vec3, Option<Warning>) {
        let (wanted, warning) =
            (self.return_point.unwrap_or(goal), self.return_point.map(|_| Warning::NoRoute));
        self.is_giving_way = is_occupied(wanted, 0.0, environment);
        if !self.is_giving_way && environment.is_free(wanted, 0.01) {
            self.is_beside = false;
            return (wanted, warning);
        }
        let still_serves = |&point: &Vec3| {
            (point - wanted).norm() < 2.0
                && environment.is_free(point, 0.01)
                && !is_occupied(point, 0.05, environment)
        };
        self.beside =
            self.beside.filter(still_serves).or_else(|| free_point_near(wanted, from, environment));
        self.is_beside = true;
        let blocked = (!self.is_giving_way).then_some(Warning::GoalBlocked);
        (self.beside.unwrap_or(wanted), warning.or(blocked))
    }

    /// `goal`, unless the last choice was a point beside it.
    pub fn last_choice(&self, goal: Vec3) -> Vec3 {
        self.beside.filter(|_| self.is_beside && self.goal == Some(goal)).unwrap_or(goal)
    }

    /// Whether the goal was blocked at the last choice, and is not now. A camera maps a passer-by for a moment.
    pub fn has_come_free(&self, environment: &Environment) -> bool {
        self.is_beside
            && self.return_point.or(self.goal).is_some_and(|goal| environment.is_free(goal, 0.01))
    }

    /// Whether the last choice was made to keep away from someone standing at the goal.
    pub fn is_giving_way(&self) -> bool {
        self.is_giving_way
    }

    /// The nearest to `target` that the vehicle has been on this detour. Only nearer than that is progress.
    pub fn least_distance(&self, position: Vec3, target: Vec3) -> f64 {
        let began_at = self
            .detour
            .filter(|_| self.return_point.is_none())
            .map_or(position, |detour| detour.began_at);
        (target - began_at).norm().min((target - position).norm())
    }

    /// Notes where the vehicle has got to. Only the way flown while `is_seeking` counts against it, and it
    /// gives up only on a plan that `leads_away`.
    pub fn note_progress(
        &mut self,
        position: Vec3,
        target: Vec3,
        is_seeking: bool,
        leads_away: bool,
    ) {
        let is_nearer =
            |detour: &Detour| (target - position).norm() < (target - detour.began_at).norm() - 0.5;
        match &mut self.detour {
            Some(detour) if is_seeking && !is_nearer(detour) => {
                detour.length +=
                    (position - core::mem::replace(&mut detour.last_at, position)).norm();
                if leads_away && detour.length > MAX_DETOUR {
                    self.return_point.get_or_insert(detour.began_at);
                }
            }
            _ => self.detour = Some(Detour { began_at: position, last_at: position, length: 0.0 }),
        }
    }
}

/// Whether someone is standing too near `point`, counting `room` to spare.
fn is_occupied(point: Vec3, room: f64, environment: &Environment) -> bool {
    let mut standing = environment.forecasts.iter().filter(|forecast| forecast.is_standing());
    standing.any(|forecast| forecast.zone(forecast.until).gap(point) < room)
}

/// The free point nearest to `goal`, looked for first on the side of `from`.
fn free_point_near(goal: Vec3, from: Vec3, environment: &Environment) -> Option<Vec3> {
    let (near, left) = forward_and_left(from - goal);
    let level = [near, near + left, near - left, left, -left, left - near, -left - near, -near];
    let ways = level.map(|way| way.normalize()).into_iter().chain([Vec3::z(), -Vec3::z()]);
    let mut candidates =
        (1..=36).flat_map(|ring| ways.clone().map(move |way| goal + way * 0.05 * f64::from(ring)));
    candidates
        .find(|&point| environment.is_free(point, 0.06) && !is_occupied(point, 0.4, environment))
}

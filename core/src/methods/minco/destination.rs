//! Where to aim when the goal itself cannot be had, and when to stop trying.

use crate::decision::Warning;
use crate::math::{Vec3, forward_and_left};
use crate::planning::Surroundings;

/// Flying this far without getting any nearer the goal means that there is no route, m.
const PATIENCE: f64 = 25.0;

#[derive(Default)]
pub(super) struct Destination {
    detour: Option<Detour>,
    /// A free point beside a blocked goal, kept so that the vehicle does not dither between several.
    beside: Option<Vec3>,
}

#[derive(Clone, Copy)]
struct Detour {
    /// The nearest to the goal that the vehicle has been.
    began_at: Vec3,
    last_at: Vec3,
    length: f64,
}

impl Destination {
    /// The point to plan to, and why if that is not `goal`.
    pub fn choose(
        &mut self,
        goal: Vec3,
        from: Vec3,
        around: &Surroundings,
    ) -> (Vec3, Option<Warning>) {
        let (wanted, warning) = match self.detour {
            Some(detour) if detour.length > PATIENCE => (detour.began_at, Some(Warning::NoRoute)),
            _ => (goal, None),
        };
        if around.is_free(wanted, 0.01) {
            return (wanted, warning);
        }
        self.beside = self
            .beside
            .filter(|&point| (point - wanted).norm() < 2.0 && around.is_free(point, 0.01));
        self.beside = self.beside.or_else(|| free_point_near(wanted, from, around));
        (self.beside.unwrap_or(wanted), warning.or(Some(Warning::GoalBlocked)))
    }

    /// Notes where the vehicle has got to. Only the way flown while `is_seeking` counts against it.
    pub fn note_progress(&mut self, position: Vec3, target: Vec3, is_seeking: bool) {
        let is_nearer =
            |detour: &Detour| (target - position).norm() < (target - detour.began_at).norm() - 0.5;
        match &mut self.detour {
            Some(detour) if detour.length > PATIENCE => {}
            Some(detour) if is_seeking && !is_nearer(detour) => {
                detour.length +=
                    (position - core::mem::replace(&mut detour.last_at, position)).norm();
            }
            _ => self.detour = Some(Detour { began_at: position, last_at: position, length: 0.0 }),
        }
    }
}

/// The free point nearest to `goal`, looked for first on the side of `from`.
fn free_point_near(goal: Vec3, from: Vec3, around: &Surroundings) -> Option<Vec3> {
    let (near, left) = forward_and_left(from - goal);
    let level = [near, near + left, near - left, left, -left, left - near, -left - near, -near];
    let ways = level.map(|way| way.normalize()).into_iter().chain([Vec3::z(), -Vec3::z()]);
    let mut candidates =
        (1..=30).flat_map(|ring| ways.clone().map(move |way| goal + way * 0.05 * f64::from(ring)));
    candidates.find(|&point| around.is_free(point, 0.06))
}

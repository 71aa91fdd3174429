//! Whether a primitive is safe: at every step it must be far enough from everything, or moving away.
//!
//! Eq. 19-22 of the paper. Its covariance is zero at the start, which puts everything infinitely far
//! off. Here the track's present variance and the bodies' radii are added to it.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section III-E.

use super::AsaaSettings;
use super::motion_primitive::MinimumTimePrimitive;
use crate::geometry::{Bounds, Vec3, nearest_on_segment, sqrt, square};
use crate::map::RingBufferMap;
use crate::methods::method::PlanningContext;
use crate::prediction::Zone;
use crate::types::{Scratch, TRACKS};

pub(super) const STEPS: usize = 24;
/// An approach of less than this in a step is no approach, m.
const STILL: f64 = 0.002;

/// The worst of a primitive.
#[derive(Clone, Copy, Default)]
pub(super) struct CheckResult {
    /// When it first fails, and for which track, unless that is for something static.
    pub fault: Option<(f64, Option<u32>)>,
    /// How bad it would be to fly it all the same.
    pub danger: f64,
}

#[derive(Clone)]
pub(super) struct CollisionChecker {
    pub field: RingBufferMap,
    /// For each track that could be met: after each step, where its Mahalanobis distance is the least allowed.
    tracks: Scratch<(u32, [Zone; STEPS + 1]), TRACKS>,
    /// The time after each step. They are closer at first, where the primitives bend.
    pub times: [f64; STEPS + 1],
    bounds: Bounds,
    pub clearance: f64,
    radius: f64,
}

impl CollisionChecker {
    pub fn new(settings: &AsaaSettings, clearance: f64, radius: f64) -> Self {
        // A wide clearance must still lie inside the field's cut.
        let field = RingBufferMap::new(settings.cell.max(clearance / 6.0));
        let times = core::array::from_fn(|step| {
            let share = step as f64 / STEPS as f64;
            settings.look_ahead * share * (0.5 + 0.5 * share)
        });
        Self {
            field,
            tracks: Scratch::default(),
            times,
            bounds: Bounds::between_heights(0.0, 0.0),
            clearance,
            radius,
        }
    }

    pub fn prepare(&mut self, now: &PlanningContext, map_is_new: bool, settings: &AsaaSettings) {
        let (position, forecasts) = (now.state.position, now.environment.forecasts);
        // What was mapped of a moving thing before it was known to move would leave a wall behind it.
        let is_static = |point: Vec3| {
            now.environment.people().all(|mover| {
                (point - mover.position(0.0)).xy().norm() > mover.contact_radius - self.radius + 0.1
            })
        };
        self.field.update(position, now.environment.map, map_is_new, is_static);
        self.bounds = now.environment.bounds;

        let speed = now.settings.flight.top_speed();
        self.tracks.clear();
        for forecast in forecasts {
            let body = forecast.contact_radius + now.settings.flight.margin;
            let zones = self.times.map(|after| {
                let spread =
                    forecast.variance() + square(settings.mover_acceleration * after * after / 2.0);
                let radius = settings.least_distance
                    * sqrt(body * body + spread.min(square(settings.max_spread)));
                Zone {
                    radius: if after <= forecast.until { radius } else { 0.0 },
                    ..forecast.zone(after)
                }
            });
            if zones
                .iter()
                .zip(self.times)
                .any(|(zone, after)| zone.gap(position) < 1.0 + speed * after)
            {
                self.tracks.push((forecast.id, zones));
            }
        }
    }

    /// Judges `primitive`, as if the vehicle stopped on it at `until`. Unless it is to be `thorough`, the
    /// first fault ends that.
    pub fn evaluate(
        &self,
        primitive: &MinimumTimePrimitive,
        until: f64,
        thorough: bool,
    ) -> CheckResult {
        let mut check = CheckResult::default();
        let mut from = primitive.at(0.0).position;
        let mut room_before = self.room(from);
        for step in 1..=STEPS {
            let after = self.times[step];
            let to = primitive.at(after.min(until)).position;
            let mut note = |track: Option<u32>, depth: f64| {
                check.fault.get_or_insert((after, track));
                // There will be time to correct a late one.
                check.danger = check.danger.max(depth / (1.0 + after));
            };
            let room = self.room(to);
            if room < 0.0 && room < room_before - STILL {
                note(None, -2.0 * room / (self.clearance - self.radius).max(0.1));
            }
            room_before = if room < 0.0 { room.max(room_before.min(0.0)) } else { room };
            for (id, zones) in &self.tracks {
                let (before, offset, radius) =
                    (zones[step - 1].offset(from), zones[step].offset(to), zones[step].radius);
                if offset.norm_squared() < square(radius + 2.0) {
                    let nearest = nearest_on_segment(before, offset - before, Vec3::zeros()).norm();
                    if nearest < radius && nearest < before.norm() - STILL {
                        note(Some(*id), 2.0 * (1.0 - nearest / radius));
                    }
                }
            }
            if check.fault.is_some() && !thorough {
                break;
            }
            from = to;
        }
        check
    }

    /// How much more than the clearance `point` has from all that is static.
    #[inline]
    fn room(&self, point: Vec3) -> f64 {
        (self.field.distance(point) - self.clearance).min(self.bounds.depth(point))
    }
}

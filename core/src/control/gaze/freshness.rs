//! How lately each direction has been seen: the sense update degree, from 0 to 1.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), Eq. 12-14. Their table prints the loss out of view as a gain.

use crate::geometry::{Vec3, heading_vector, to_array, wrapped};
use crate::types::{Drawing, Layer, Quantities};
use alloc::vec;
use core::f64::consts::TAU;

const DIRECTIONS: usize = 72;
/// The angle between two of them, rad.
pub(crate) const RESOLUTION: f64 = TAU / DIRECTIONS as f64;
/// Flying this far along a direction leaves all that was seen of it behind, m.
const DEPTH: f64 = 3.2;
/// What every direction loses for each metre climbed or sunk.
const CLIMB_LOSS: f64 = 1.2;

#[derive(Clone)]
pub(crate) struct Freshness {
    degrees: [f64; DIRECTIONS],
    /// Of the last update: each degree before it, what the view added, and what the move took away.
    terms: [[f32; 3]; DIRECTIONS],
    last_position: Option<Vec3>,
}

impl Default for Freshness {
    fn default() -> Self {
        Self { degrees: [0.0; DIRECTIONS], terms: [[0.0; 3]; DIRECTIONS], last_position: None }
    }
}

impl Freshness {
    /// Takes one step, in which the camera was `looking` one way. What it saw gains `hit`, and all else
    /// loses `miss`.
    pub fn update(&mut self, position: Vec3, looking: f64, half_view: f64, [hit, miss]: [f64; 2]) {
        let moved = position - self.last_position.replace(position).unwrap_or(position);
        for (number, degree) in self.degrees.iter_mut().enumerate() {
            let direction = number as f64 * RESOLUTION;
            let seen = if wrapped(direction - looking).abs() <= half_view { hit } else { -miss };
            let left_behind =
                moved.dot(&heading_vector(direction)) / DEPTH + CLIMB_LOSS * moved.z.abs();
            self.terms[number] = [*degree, seen, left_behind].map(|term| term as f32);
            *degree = (*degree + seen - left_behind).clamp(0.0, 1.0);
        }
    }

    pub fn of(&self, direction: f64) -> f64 {
        let place = (wrapped(direction) + TAU) / RESOLUTION;
        let (lower, share) = (place as usize, place - libm::floor(place));
        self.degrees[lower % DIRECTIONS] * (1.0 - share)
            + self.degrees[(lower + 1) % DIRECTIONS] * share
    }

    /// The last update of the direction that is nearest to this one.
    pub fn quantities(&self, direction: f64, out: &mut Quantities) {
        let number = libm::round((wrapped(direction) + TAU) / RESOLUTION) as usize % DIRECTIONS;
        let [before, seen, left_behind] = self.terms[number].map(f64::from);
        out.numbers([
            ("freshness.before", before),
            ("freshness.seen", seen),
            ("freshness.left_behind", left_behind),
            ("freshness.now", self.degrees[number]),
        ]);
    }

    /// A ring round the vehicle, with a spoke for each direction that is as long as it is fresh.
    pub fn drawing(&self, centre: Vec3) -> Drawing {
        let point = |number: usize, degree: f64| {
            to_array(centre + heading_vector(number as f64 * RESOLUTION) * (0.45 + 0.45 * degree))
        };
        let fresh = self.degrees.iter().enumerate().filter(|(_, degree)| **degree > 0.02);
        let spokes = fresh.map(|(number, &degree)| vec![point(number, 0.0), point(number, degree)]);
        let ring = (0..=DIRECTIONS).step_by(2).map(|number| point(number, 0.0)).collect();
        Drawing { layer: Layer::Freshness, lines: spokes.chain([ring]).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direction_is_fresh_in_view_and_goes_stale_with_time_and_travel() {
        let mut freshness = Freshness::default();
        (0..3).for_each(|_| freshness.update(Vec3::zeros(), 3.1, 0.6, [0.4, 0.05]));
        assert_eq!([3.1, -3.0, 0.0].map(|way| freshness.of(way).round()), [1.0, 1.0, 0.0]);

        (0..4).for_each(|_| freshness.update(Vec3::zeros(), 0.0, 0.6, [0.4, 0.05]));
        assert!((freshness.of(3.1) - 0.8).abs() < 1e-9);
        freshness.update(Vec3::x() * -1.6, 0.0, 0.6, [0.4, 0.05]);
        assert!((freshness.of(core::f64::consts::PI) - 0.25).abs() < 1e-9);
    }
}

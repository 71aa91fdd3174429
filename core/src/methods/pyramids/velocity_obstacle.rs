//! The velocity obstacle of one box: the velocities that would take the vehicle into it. The paper calls it a
//! forbidden pyramid.
//!
//! Seen from the vehicle, an inflated box fills a rectangle of directions. A velocity is forbidden if, relative
//! to the obstacle, it points into that rectangle. The paper's pyramid has no end, so that a wall behind the
//! goal forbids flying to the goal. This one leaves out velocities too slow to arrive within a horizon, which
//! gives it a fifth face.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 4.1.

use super::obstacles::Obstacle;
use crate::geometry::{Face, Vec3, forward_and_left, sqrt, to_array};
use alloc::vec;
use alloc::vec::Vec;

/// A vehicle that is inside an inflated box must be on its way out within this time, s.
const WAY_OUT: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct ForbiddenPyramid {
    /// Left, right, top, bottom, and the one that cuts off the tip. A velocity outside any of them is safe.
    pub faces: [Face; 5],
    /// The relative velocity is zero here. It is the obstacle's own velocity, unless the vehicle is inside its box.
    pub apex: Vec3,
    /// Towards the box's nearest point, then to the left of that and above it.
    axes: [Vec3; 3],
    /// For each of the four sides, the tangent of its angle from the first axis.
    slopes: [f64; 4],
    /// To that point.
    distance: f64,
}

impl ForbiddenPyramid {
    /// The pyramid of `obstacle` for a vehicle at `position`.
    pub fn new(obstacle: &Obstacle, position: Vec3) -> Self {
        let offset = obstacle.bounds.nearest(position) - position;
        let ahead = offset.try_normalize(1e-9).unwrap_or(Vec3::x());
        let left = forward_and_left(ahead).1;
        let (axes, distance) = ([ahead, left, ahead.cross(&left)], offset.norm().max(1e-6));
        let gap = distance - obstacle.inflation;
        let inflation = obstacle.inflation.min(0.99 * distance);

        let mut slopes = [f64::NEG_INFINITY; 4];
        let ends = [obstacle.bounds.min - position, obstacle.bounds.max - position];
        for number in 0..8 {
            let corner = Vec3::from_fn(|axis, _| ends[number >> axis & 1][axis]);
            let [depth, aside, above] = axes.map(|axis| axis.dot(&corner));
            for (slope, across) in slopes.iter_mut().zip([aside, -aside, above, -above]) {
                *slope = slope.max(tangent_slope(depth.max(distance), across, inflation));
            }
        }

        let apex = obstacle.velocity + ahead * (gap.min(0.0) / WAY_OUT);
        let side = |outward: Vec3, slope: f64| {
            let normal = (outward - ahead * slope).normalize();
            Face::through(apex, normal)
        };
        let tip =
            Face { normal: -ahead, offset: -ahead.dot(&apex) - gap.max(0.0) / obstacle.horizon };
        let faces = [
            side(left, slopes[0]),
            side(-left, slopes[1]),
            side(axes[2], slopes[2]),
            side(-axes[2], slopes[3]),
            tip,
        ];
        Self { faces, apex, axes, slopes, distance }
    }

    #[inline]
    pub fn forbids(&self, velocity: Vec3) -> bool {
        self.faces.iter().rev().all(|face| face.excess(velocity) < 0.0)
    }

    /// Its edges, from `apex` to the obstacle, and the rectangle that they make there.
    pub fn lines(&self, apex: Vec3) -> Vec<Vec<[f64; 3]>> {
        let [ahead, left, up] = self.axes;
        let [most_left, most_right, top, bottom] = self.slopes.map(|slope| slope.min(2.5));
        let [a, b, c, d] =
            [(most_left, top), (-most_right, top), (-most_right, -bottom), (most_left, -bottom)]
                .map(|(aside, above)| {
                    to_array(apex + (ahead + left * aside + up * above) * self.distance)
                });
        let apex = to_array(apex);
        vec![vec![a, apex, b], vec![c, apex, d], vec![a, b, c, d, a]]
    }
}

/// The slope of the line from the origin that passes a circle, centred at `x` and `y`, on its +y side.
#[inline]
fn tangent_slope(x: f64, y: f64, radius: f64) -> f64 {
    let length = sqrt(x * x + y * y - radius * radius);
    (y * length + x * radius) / (x * length - y * radius)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;
    use crate::testing::TestRandom;

    #[test]
    fn every_velocity_that_hits_within_the_horizon_is_forbidden_and_most_others_are_not() {
        let (mut random, mut hits, mut needless) = (TestRandom::new(11), 0, 0);
        for _ in 0..20_000 {
            let (centre, half) = (random.vector(3.0), random.vector(0.8).abs());
            let bounds = Bounds { min: centre - half, max: centre + half };
            let obstacle = Obstacle {
                bounds,
                inflation: 0.5,
                velocity: random.vector(2.0),
                horizon: 2.0,
                track: None,
            };
            let velocity = random.vector(3.0);
            let is_inside = |step: i32| {
                let point = (velocity - obstacle.velocity) * (0.02 * f64::from(step));
                (bounds.nearest(point) - point).norm() < 0.5
            };
            if is_inside(0) {
                continue;
            }
            let (hit, forbidden) = (
                (0..100).any(is_inside),
                ForbiddenPyramid::new(&obstacle, Vec3::zeros()).forbids(velocity),
            );
            assert!(forbidden || !hit);
            hits += u32::from(hit);
            needless += u32::from(forbidden && !hit);
        }
        assert!(hits > 500 && needless < hits, "{hits} {needless}");
    }
}

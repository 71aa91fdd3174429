//! Cylinders and boxes: how far away they are, and points on their surfaces.

use jink_core::Vec3;
use std::f64::consts::TAU;

/// The greatest distance between neighbouring points on a surface, m.
pub(crate) const POINT_SPACING: f64 = 0.15;

/// A static obstacle with a shape.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Solid {
    /// An upright cylinder.
    #[non_exhaustive]
    Cylinder {
        /// The centre of its base, m.
        position: [f64; 3],
        /// m.
        radius: f64,
        /// m.
        height: f64,
    },
    /// An upright box.
    #[non_exhaustive]
    Box {
        /// Its centre, m.
        position: [f64; 3],
        /// Its sides, m.
        size: [f64; 3],
        /// How far it is turned about its centre, anticlockwise from above, °.
        heading: f64,
    },
}

impl Solid {
    /// The distance from its surface; negative inside.
    pub(crate) fn distance(&self, point: Vec3) -> f64 {
        let beyond = match *self {
            Self::Cylinder { position, radius, height } => {
                let offset = point - Vec3::from(position);
                let (outward, upward) =
                    (offset.xy().norm() - radius, (offset.z - height / 2.0).abs() - height / 2.0);
                Vec3::new(outward, upward, f64::NEG_INFINITY)
            }
            Self::Box { position, size, heading } => {
                (turned(point, position, -heading) - Vec3::from(position)).abs()
                    - Vec3::from(size) / 2.0
            }
        };
        beyond.sup(&Vec3::zeros()).norm() + beyond.max().min(0.0)
    }

    /// A circle on the ground that it stands within: its centre and its radius.
    pub(crate) fn footprint(&self) -> ([f64; 2], f64) {
        match *self {
            Self::Cylinder { position: [x, y, _], radius, .. } => ([x, y], radius),
            Self::Box { position: [x, y, _], size, .. } => {
                ([x, y], libm::hypot(size[0], size[1]) / 2.0)
            }
        }
    }

    /// The way out from `point`.
    pub(crate) fn normal(&self, point: Vec3) -> Vec3 {
        let slope = |axis, _| {
            self.distance(point + Vec3::ith(axis, 1e-5))
                - self.distance(point - Vec3::ith(axis, 1e-5))
        };
        Vec3::from_fn(slope).try_normalize(1e-12).unwrap_or(Vec3::z())
    }

    /// Adds the points of its surface that are within `range` of `from` and above the ground. They lie
    /// on a fixed lattice, of which only the part in range is visited, however large the solid.
    pub(crate) fn scan(&self, from: Vec3, range: f64, points: &mut Vec<Vec3>) {
        if self.distance(from) > range {
            return;
        }
        let mut offer = |point: Vec3| {
            if point.z >= 0.0 && (point - from).norm_squared() <= range * range {
                points.push(point);
            }
        };
        let unturned = if let Self::Box { position, heading, .. } = *self {
            turned(from, position, -heading)
        } else {
            from
        };
        let near = |axis: usize, low: f64, length: f64| lattice(low, length, unturned[axis], range);
        match *self {
            Self::Cylinder { position: [x, y, base], radius, height } => {
                let count = (TAU * radius / POINT_SPACING).ceil().max(3.0);
                for step in 0..count as u32 {
                    let (sine, cosine) = libm::sincos(TAU * f64::from(step) / count);
                    let column = Vec3::new(x + radius * cosine, y + radius * sine, from.z);
                    if (column - from).norm_squared() > range * range {
                        continue;
                    }
                    near(2, base, height).for_each(|z| offer(column.xy().push(z)));
                }
                for east in near(0, x - radius, 2.0 * radius) {
                    let inside =
                        |north: &f64| Vec3::new(east - x, north - y, 0.0).norm() < radius - 0.02;
                    for north in near(1, y - radius, 2.0 * radius).filter(inside) {
                        [base, base + height]
                            .into_iter()
                            .filter(|&z| z > 0.0)
                            .for_each(|z| offer(Vec3::new(east, north, z)));
                    }
                }
            }
            Self::Box { position, size, heading } => {
                let low = Vec3::from(position) - Vec3::from(size) / 2.0;
                for (across, first, second) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                    for side in [low[across], low[across] + size[across]] {
                        for a in near(first, low[first], size[first]) {
                            for b in near(second, low[second], size[second]) {
                                let point = Vec3::ith(across, side)
                                    + Vec3::ith(first, a)
                                    + Vec3::ith(second, b);
                                offer(turned(point, position, heading));
                            }
                        }
                    }
                }
            }
        }
    }
}

/// `point`, turned about the upright through `centre`. With no turn it is the same to the bit.
pub(crate) fn turned(point: Vec3, centre: [f64; 3], degrees: f64) -> Vec3 {
    if degrees == 0.0 {
        return point;
    }
    let ((sine, cosine), offset) = (libm::sincos(degrees.to_radians()), point - Vec3::from(centre));
    Vec3::new(
        centre[0] + cosine * offset.x - sine * offset.y,
        centre[1] + sine * offset.x + cosine * offset.y,
        point.z,
    )
}

/// Of the evenly spaced values from `low` to `low + length`, those within `range` of `near`.
fn lattice(low: f64, length: f64, near: f64, range: f64) -> impl Iterator<Item = f64> {
    let intervals = (length / POINT_SPACING).ceil().max(1.0);
    let step = length / intervals;
    let first = ((near - range - low) / step).ceil().max(0.0) as i64;
    let last = ((near + range - low) / step).floor().min(intervals) as i64;
    (first..=last).map(move |index| low + step * index as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, Stream};

    #[test]
    fn a_box_turns_anticlockwise() {
        let wall = Solid::Box { position: [1.0, 0.0, 0.0], size: [10.0, 0.2, 3.0], heading: 45.0 };
        assert!(wall.distance(Vec3::new(4.0, 3.0, 0.0)) < 0.0);
        assert!((wall.distance(Vec3::new(2.0, -1.0, 0.0)) - (2.0_f64.sqrt() - 0.1)).abs() < 1e-12);
    }

    #[test]
    fn the_points_lie_on_the_surface_and_leave_no_gap() {
        let mut random = Random::new(1, Stream::Attack);
        for solid in [
            Solid::Cylinder { position: [1.0, 0.0, 0.5], radius: 0.8, height: 2.0 },
            Solid::Box { position: [0.0, 1.0, 2.0], size: [0.1, 5000.0, 3.0], heading: 0.0 },
            Solid::Box { position: [1.0, 1.0, 2.0], size: [5000.0, 0.4, 3.0], heading: 33.0 },
        ] {
            let mut points = Vec::new();
            solid.scan(Vec3::z(), 8.0, &mut points);
            assert!(
                points.len() < 10_000
                    && points.iter().all(|&point| solid.distance(point).abs() < 1e-9)
            );

            for _ in 0..200 {
                let probe = Vec3::from_fn(|_, _| random.between(-2.0, 2.0)) + Vec3::z() * 2.0;
                let nearest =
                    points.iter().map(|point| (point - probe).norm()).fold(f64::INFINITY, f64::min);
                let exact = solid.distance(probe).abs();
                assert!(nearest >= exact - 1e-9 && nearest <= exact + 0.75 * POINT_SPACING);
            }
        }
    }
}

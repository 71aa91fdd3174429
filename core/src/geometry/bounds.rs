//! A box along the world's axes. Its sides may be at infinity.

use super::vector::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    /// All the space between two heights.
    pub fn between_heights(floor: f64, ceiling: f64) -> Self {
        let far = f64::INFINITY;
        Self { min: Vec3::new(-far, -far, floor), max: Vec3::new(far, far, ceiling) }
    }

    pub fn around(points: &[Vec3]) -> Option<Self> {
        let first = Self { min: *points.first()?, max: points[0] };
        Some(points.iter().fold(first, |bounds, &point| bounds.including(point, 0.0)))
    }

    /// The smallest box that also holds `point` with `room` to spare.
    #[inline]
    pub fn including(&self, point: Vec3, room: f64) -> Self {
        Self {
            min: self.min.inf(&point.add_scalar(-room)),
            max: self.max.sup(&point.add_scalar(room)),
        }
    }

    /// The point of the box that is nearest to `point`.
    #[inline]
    pub fn nearest(&self, point: Vec3) -> Vec3 {
        point.sup(&self.min).inf(&self.max)
    }

    /// How far `point` is inside the nearest side; negative outside.
    #[inline]
    pub fn depth(&self, point: Vec3) -> f64 {
        (point - self.min).min().min((self.max - point).min())
    }
}

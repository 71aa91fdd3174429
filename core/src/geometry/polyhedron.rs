//! Convex polyhedra, each a list of the half-spaces that bound it.

use super::vector::{Vec3, to_array};
use alloc::vec::Vec;

/// The half-space `normal · x <= offset`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    /// A unit vector, pointing out.
    pub normal: Vec3,
    pub offset: f64,
}

impl Face {
    pub fn through(point: Vec3, normal: Vec3) -> Self {
        Self { normal, offset: normal.dot(&point) }
    }

    /// How far `point` is outside; negative inside.
    #[inline]
    pub fn excess(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.offset
    }
}

/// A closed line round each face of a bounded polyhedron that lies near `inside`, for drawing.
pub(crate) fn outline(faces: &[Face], inside: Vec3) -> Vec<Vec<[f64; 3]>> {
    const REACH: f64 = 100.0;
    let polygon_of = |(index, face): (usize, &Face)| {
        let centre = inside - face.normal * face.excess(inside);
        let helper = if face.normal.z.abs() < 0.9 { Vec3::z() } else { Vec3::x() };
        let across = face.normal.cross(&helper).normalize() * REACH;
        let along = face.normal.cross(&across);
        let sheet = alloc::vec![centre + across, centre + along, centre - across, centre - along];
        let others = faces.iter().enumerate().filter(|(other, _)| *other != index);
        let polygon = others.fold(sheet, |polygon, (_, other)| clip(&polygon, other));
        (polygon.len() >= 3).then(|| {
            polygon.iter().chain(polygon.first()).map(|&corner| to_array(corner)).collect()
        })
    };
    faces.iter().enumerate().filter_map(polygon_of).collect()
}

/// The part of a convex polygon that is inside `face`.
fn clip(polygon: &[Vec3], face: &Face) -> Vec<Vec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (from_excess, to_excess) = (face.excess(from), face.excess(to));
        if from_excess <= 0.0 {
            kept.push(from);
        }
        if from_excess * to_excess < 0.0 {
            kept.push(from.lerp(&to, from_excess / (from_excess - to_excess)));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_has_six_square_faces_and_a_redundant_plane_has_none() {
        let axes = [Vec3::x(), Vec3::y(), Vec3::z()];
        let mut faces: Vec<_> =
            axes.iter().flat_map(|&axis| [axis, -axis]).map(|n| Face::through(n, n)).collect();
        faces.push(Face::through(Vec3::x() * 3.0, Vec3::x()));

        let lines = outline(&faces, Vec3::zeros());

        assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [5; 6]);
        assert!(lines.iter().flatten().flatten().all(|part| (part.abs() - 1.0).abs() < 1e-6));
    }
}

//! The outline of a box in the image, so that only the pixels inside it are tried.

use super::texture::Vec3f;

/// The planes through the camera that touch the box along its outline. Their normals point inwards.
#[derive(Clone)]
pub(super) struct Outline(Vec<Vec3f>);

impl Outline {
    /// `corners` are in the order of the bits of their numbers, one bit for each axis.
    pub fn of(corners: [Vec3f; 8]) -> Self {
        let corners = corners.map(|corner| corner.cast::<f64>());
        let edges = (0..8)
            .flat_map(|at| [1, 2, 4].map(|bit| (at, at | bit)))
            .filter(|(from, to)| from != to);
        let planes = edges.filter_map(|(from, to)| {
            let normal = corners[from].cross(&corners[to]).try_normalize(1e-9)?;
            let holds_all = |normal: &_| corners.iter().all(|corner| corner.dot(normal) > -1e-6);
            [normal, -normal].into_iter().find(holds_all)
        });
        Self(planes.map(|normal| normal.cast()).collect())
    }

    /// Bounds on the `x` for which the ray `first + x step` can hit the box.
    pub fn span(&self, first: Vec3f, step: Vec3f) -> [f32; 2] {
        /// Rounding must not lose a pixel that only grazes it, rad.
        const SLACK: f32 = 1e-3;
        self.0.iter().fold([0.0, f32::INFINITY], |[from, to], normal| {
            let (inside, slope) = (normal.dot(&first) + SLACK, normal.dot(&step));
            if slope >= 0.0 {
                [from.max(-inside / slope), to]
            } else {
                [from, to.min(-inside / slope)]
            }
        })
    }
}

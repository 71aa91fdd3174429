//! Draws a ball. It may be three pixels across and move several in one exposure, so each pixel is
//! weighed by how much of it the ball covers, and for how long.

use super::appearance::Appearance;
use super::canvas::{Canvas, NO_PROP};
use super::texture::{Vec3f, to_bytes};
use super::view::View;

const MAX_SAMPLES: f32 = 16.0;
const SEAM: Vec3f = Vec3f::new(0.9, 0.9, 0.82);

#[derive(Clone, Copy)]
pub(super) struct DrawnBall {
    /// In the middle of the exposure.
    pub centre: Vec3f,
    /// How far it moves, against the camera, during the exposure.
    pub sweep: Vec3f,
    pub radius: f32,
    pub colour: Vec3f,
    /// The axes of a tennis ball's seam.
    pub seam: Option<[Vec3f; 3]>,
}

impl DrawnBall {
    /// Draws it over all that is behind it. Returns the share of it that is not hidden by what is there.
    pub fn draw(&self, canvas: &mut Canvas, view: &View, look: &Appearance) -> f32 {
        let (focal, distance) = (view.intrinsics.focal[0] as f32, self.centre.norm());
        let pixel = distance / focal;
        let reach = self.sweep.abs().add_scalar(2.0 * (self.radius + pixel)) / 2.0;
        let [columns, rows] = view.window([self.centre - reach, self.centre + reach]);
        let sideways = self.sweep.cross(&self.centre).norm() / distance;
        let samples = (sideways / pixel.max(self.radius / 8.0)).ceil().clamp(1.0, MAX_SAMPLES);
        let (mut covered, mut shown) = (0.0, 0.0);
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let (ray, at) = (view.ray(column, row), row * view.intrinsics.width + column);
            let (mut coverage, mut colour, mut depth) = (0.0, Vec3f::zeros(), 0.0);
            for sample in 0..samples as u32 {
                let centre = self.centre + self.sweep * ((sample as f32 + 0.5) / samples - 0.5);
                let Some((share, normal, reached)) = self.pixel_coverage(ray, centre, focal) else {
                    continue;
                };
                coverage += share / samples;
                colour += self.shade(normal, look) * (share / samples);
                depth += reached * share / samples;
            }
            covered += coverage;
            if coverage > 0.0 && depth / coverage < canvas.depth[at] {
                let behind = Vec3f::from(canvas.colour[at].map(f32::from)) / 255.0;
                canvas.colour[at] = to_bytes(colour + behind * (1.0 - coverage));
                shown += coverage;
                if coverage > 0.5 {
                    (canvas.depth[at], canvas.owners[at]) = (depth / coverage, NO_PROP);
                }
            }
        }
        shown / covered.max(1e-6)
    }

    /// The share of a pixel that the ball covers when at `centre`, its normal there, and its depth.
    fn pixel_coverage(&self, ray: Vec3f, centre: Vec3f, focal: f32) -> Option<(f32, Vec3f, f32)> {
        let length = ray.norm();
        let passes_at = ray.dot(&centre) / (length * length);
        let offset = ray * passes_at - centre;
        let share = ((self.radius - offset.norm()) * focal / passes_at + 0.5).min(1.0);
        if share <= 0.0 || passes_at * length <= self.radius {
            return None;
        }
        let sideways = (offset / self.radius).cap_magnitude(0.97);
        let facing = (1.0 - sideways.norm_squared()).sqrt();
        Some((share, sideways - ray * (facing / length), passes_at - self.radius * facing / length))
    }

    fn shade(&self, normal: Vec3f, look: &Appearance) -> Vec3f {
        let paint = self.seam.map_or(self.colour, |axes| {
            // The seam is close to where a saddle cuts the sphere.
            let [x, y, z] = axes.map(|axis| axis.dot(&normal));
            let from_seam = (z - 1.3 * (x * x - y * y)).abs();
            self.colour.lerp(&SEAM, (1.0 - from_seam / 0.16).clamp(0.0, 0.7))
        });
        paint.component_mul(&look.light(normal)).inf(&Vec3f::repeat(1.0))
    }
}

//! Casts rays in any direction from one point, by sorting the shapes into bins by their bearing from it.

use super::shape::Shape;
use super::texture::Vec3f;

const BINS: usize = 256;

#[derive(Clone, Copy)]
struct Entry {
    /// The least distance over the ground to the shape, and the heights of its bottom and its top, m.
    nearest: f32,
    heights: [f32; 2],
    shape: u32,
}

#[derive(Default)]
pub(super) struct RayBins {
    shapes: Vec<Shape>,
    /// In each, the nearest is first.
    bins: Vec<Vec<Entry>>,
}

/// A number from 0 to 4 that grows with the bearing, and needs no arctangent.
fn quarters(x: f32, y: f32) -> f32 {
    let share = y / (x.abs() + y.abs() + 1e-12);
    if x > 0.0 { 1.0 + share } else { 3.0 - share }
}

fn bin_of(x: f32, y: f32) -> usize {
    (quarters(x, y) * (BINS / 4) as f32) as usize % BINS
}

impl RayBins {
    /// Holds those of `shapes` that may be within `range`.
    pub fn fill(&mut self, shapes: impl Iterator<Item = Shape>, range: f32) {
        self.shapes.clear();
        self.shapes.extend(shapes);
        self.bins.resize_with(BINS, Vec::new);
        self.bins.iter_mut().for_each(Vec::clear);
        for (number, shape) in (0..).zip(&self.shapes) {
            let [low, high] = shape.bounds();
            let nearest = low.xy().sup(&-high.xy()).sup(&[0.0; 2].into()).norm();
            let corners = [[low.x, low.y], [low.x, high.y], [high.x, low.y], [high.x, high.y]]
                .map(|[x, y]| bin_of(x, y));
            // Seen from outside, a box takes up less than half a turn.
            let steps = corners.map(|bin| (bin + BINS + BINS / 2 - corners[0]) % BINS);
            let [first, last] = match nearest > 0.1 {
                true => [
                    steps.into_iter().fold(BINS, usize::min),
                    steps.into_iter().fold(0, usize::max),
                ],
                false => [0, BINS - 1],
            };
            let [first, last] =
                if last - first >= BINS / 2 - 1 { [0, BINS - 1] } else { [first, last] };
            for step in (first..=last).filter(|_| nearest < range) {
                let entry = Entry { nearest, heights: [low.z, high.z], shape: number };
                self.bins[(corners[0] + BINS / 2 + step) % BINS].push(entry);
            }
        }
        self.bins.iter_mut().for_each(|bin| bin.sort_by_key(|entry| entry.nearest.to_bits()));
    }

    /// The distance along the unit vector `ray` to the first shape, or `most` if that is less.
    pub fn cast(&self, ray: Vec3f, mut most: f32) -> f32 {
        let level = ray.xy().norm().max(1e-6);
        for entry in &self.bins[bin_of(ray.x, ray.y)] {
            if entry.nearest > most * level {
                break;
            }
            let height = ray.z / level * entry.nearest;
            let has_passed =
                if ray.z > 0.0 { height > entry.heights[1] } else { height < entry.heights[0] };
            if !has_passed {
                let hit = self.shapes[entry.shape as usize].hit(ray.into()).as_array()[0];
                most = if hit < most { hit } else { most };
            }
        }
        most
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, Stream};

    #[test]
    fn a_ray_stops_where_trying_every_shape_stops_it() {
        let random = &mut Random::new(4, Stream::Attack);
        let mut vector = |reach: f32| Vec3f::from_fn(|_, _| random.within(-reach, reach));
        let shapes: Vec<_> = (0..60)
            .map(|number| match (number % 3, vector(7.0), vector(2.0)) {
                (0, centre, half) => Shape::Capsule { ends: [centre, centre + half], radius: 0.2 },
                (1, base, _) => Shape::Upright { base, radius: 0.3, height: 3.0 },
                (_, centre, half) => Shape::turned_box(centre, half.abs(), 35.0),
            })
            .collect();
        let (mut bins, mut hits) = (RayBins::default(), 0);
        bins.fill(shapes.iter().copied(), 8.0);
        for ray in (0..5000).map(|_| vector(1.0).normalize()) {
            let expected =
                shapes.iter().map(|shape| shape.hit(ray.into()).as_array()[0]).fold(8.0, f32::min);
            assert_eq!(bins.cast(ray, 8.0), expected);
            hits += u32::from(expected < 8.0);
        }
        assert!(hits > 1000, "{hits}");
    }
}

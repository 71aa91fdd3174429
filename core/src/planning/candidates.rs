//! The obstacle points that a polyhedron of the corridor has yet to shut out, eight at a time.
//!
//! They are held in single precision, measured from the middle of the chord, which is good to some micrometres.
//! Each lane is worked out alone and ties are settled by position, so the map's order of points makes no difference.

use crate::geometry::{Bounds, F32x8, Face, LANES, Vec3, Vec3x8, forward_and_left};
use crate::map::PointMap;
use crate::types::Scratch;

/// The squared distance of a point that has been dropped.
const DROPPED: f32 = f32::INFINITY;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    offsets: Vec3x8,
    /// From the chord.
    distances_squared: F32x8,
}

#[derive(Clone, Default)]
pub(super) struct Candidates {
    blocks: Scratch<Block, 8192>,
    /// The places of the blocks that still hold a point.
    live: Scratch<u32, 8192>,
    centre: Vec3,
}

impl Candidates {
    /// Takes the points between two `heights` that are within `sides` of the chord's middle, along the chord's
    /// heading and across it. Returns the one that is nearest to the chord.
    pub fn gather(
        &mut self,
        map: &PointMap,
        [start, end]: [Vec3; 2],
        sides: [f64; 2],
        heights: [f64; 2],
    ) -> Option<Vec3> {
        let (span, centre) = (end - start, (start + end) / 2.0);
        let (forward, left) = forward_and_left(span);
        // The margin covers every point that rounding could put inside.
        let corner = (forward.abs() * sides[0] + left.abs() * sides[1]).xy() * 1.001;
        let margin = 0.001 * (heights[1] - heights[0]).abs();
        let bounds = Bounds {
            min: (centre.xy() - corner).push(heights[0] - margin),
            max: (centre.xy() + corner).push(heights[1] + margin),
        };

        let [cosine, sine] = [forward.x, forward.y].map(|part| F32x8::from(part as f32));
        let [length, width] = sides.map(|side| F32x8::from((side * side) as f32));
        let [floor, ceiling] = heights.map(|height| F32x8::from((height - centre.z) as f32));
        let (chord, per_share) =
            (Vec3x8::from(span), Vec3x8::from(span / (span.norm_squared() + 1e-18)));
        let (dropped, mut least) = (F32x8::from(DROPPED), F32x8::from(DROPPED));
        self.centre = centre;
        self.blocks.clear();
        map.visit_blocks(&bounds, |blocks| {
            let mut least_here = least;
            self.blocks.extend(blocks.iter().map(|block| {
                let offsets = block.offsets_from(centre);
                let Vec3x8 { x, y, z } = offsets;
                let away = offsets - chord * offsets.dot(per_share).max(-0.5).min(0.5);
                let (along, across) = (x * cosine + y * sine, y * cosine - x * sine);
                let outside = (along * along - length).max(across * across - width);
                let outside = (floor - z).max(z - ceiling).max(outside);
                let kept = outside.if_under(0.0.into(), away.dot(away), dropped);
                least_here = kept.min(least_here);
                Block { offsets, distances_squared: kept }
            }));
            least = least_here;
        });
        self.live.clear();
        self.live.extend(0..self.blocks.len() as u32);
        self.take_nearest(least)
    }

    /// Drops the points beyond `face`, and returns the nearest of the rest.
    pub fn cut(&mut self, face: &Face) -> Option<Vec3> {
        let (normal, offset) = (Vec3x8::from(face.normal), -face.excess(self.centre) as f32);
        let (blocks, live) = (&mut self.blocks[..], &mut self.live[..]);
        let (mut count, mut least) = (0, F32x8::from(DROPPED));
        for at in 0..live.len() {
            let block = &mut blocks[live[at] as usize];
            let along = block.offsets.dot(normal);
            let kept = along.if_under(offset.into(), block.distances_squared, DROPPED.into());
            block.distances_squared = kept;
            least = kept.min(least);
            // A branch here would be hard to predict.
            live[count] = live[at];
            count += usize::from(kept.is_any_under(DROPPED));
        }
        self.live.truncate(count);
        self.take_nearest(least)
    }

    /// Drops the nearest point and returns it, given the least squared distance in each lane.
    fn take_nearest(&mut self, least: F32x8) -> Option<Vec3> {
        // None is negative, so their bits sort as they do.
        let least = f32::from_bits(least.lanes().map(f32::to_bits).min()?);
        let (limit, mut first) = (least.next_up(), None);
        for &at in self.live.iter() {
            let Block { offsets, distances_squared } = &self.blocks[at as usize];
            let mut lanes = distances_squared.lanes_under(limit);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                let offset: [f64; 3] = offsets.lane(lane).into();
                if first.is_none_or(|(lowest, _, _)| offset < lowest) {
                    first = Some((offset, at, lane));
                }
                lanes &= lanes - 1;
            }
        }
        // Its own plane would drop it too, but this way no rounding can keep the cutting from ending.
        let (offset, at, own) = first?;
        let distances = &mut self.blocks[at as usize].distances_squared;
        *distances =
            F32x8::from_fn(|lane| if lane == own { DROPPED } else { distances.lane(lane) });
        Some(self.centre + Vec3::from(offset))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::nearest_on_segment;
    use crate::testing::TestRandom;
    use alloc::vec::Vec;

    #[test]
    fn each_nearest_point_is_the_one_that_brute_force_finds() {
        let (mut random, mut candidates, mut cuts) = (TestRandom::new(4), Candidates::default(), 0);
        for shift in [Vec3::zeros(), Vec3::new(4e5, 5e6, 0.0)].repeat(20) {
            let mut points: Vec<_> = random.cloud(1500, 5.0).iter().map(|p| p + shift).collect();
            let map = PointMap::new(&points);
            let (start, end) = (random.vector(1.5) + shift, random.vector(1.5) + shift);
            let ((forward, left), centre) = (forward_and_left(end - start), (start + end) / 2.0);
            points.retain(|point| {
                forward.dot(&(point - centre)).abs() < 3.0
                    && left.dot(&(point - centre)).abs() < 2.0
                    && (-1.0..2.5).contains(&point.z)
            });
            let away = |point: &Vec3| point - nearest_on_segment(start, end - start, *point);

            let mut next = candidates.gather(&map, [start, end], [3.0, 2.0], [-1.0, 2.5]);
            while let Some(&nearest) = points.iter().min_by_key(|p| away(p).norm().to_bits()) {
                assert!((next.unwrap() - nearest).norm() < 1e-6);
                let normal = away(&nearest).normalize();
                let face = Face::through(nearest - normal * 0.01, normal);
                points.retain(|&point| face.excess(point) < 0.0);
                next = candidates.cut(&face);
                cuts += 1;
            }
            assert_eq!(next, None);
        }
        assert!(cuts > 200);
    }

    #[test]
    fn points_that_tie_come_in_the_same_order_however_they_are_listed() {
        let place = |at: i32| Vec3::new((at % 7).into(), (at / 7 % 7).into(), (at / 49).into());
        let mut points: Vec<_> = (0..343).map(|at| place(at).add_scalar(-3.0)).collect();
        let order = |points: &[Vec3]| {
            let (mut candidates, ends) = (Candidates::default(), [-Vec3::x(), Vec3::x()]);
            let first = candidates.gather(&PointMap::new(points), ends, [9.0; 2], [-9.0, 9.0]);
            let far = Face::through(Vec3::x() * 99.0, Vec3::x());
            core::iter::successors(first, |_| candidates.cut(&far)).collect::<Vec<_>>()
        };
        let mut forwards = order(&points);
        points.reverse();
        let mut backwards = order(&points);
        // A block's spare lanes repeat a point, which a real plane would drop along with it.
        forwards.dedup();
        backwards.dedup();
        assert_eq!((forwards.len(), &forwards), (343, &backwards));
    }
}

//! Takes apart people who walk shoulder to shoulder, by their heads. DBSCAN makes one cluster of them.

use super::dbscan::NOISE;
use super::voxel_filter::Voxel;
use crate::geometry::{Vec3, forward_and_left};
use crate::perception::depth_view::DepthView;
use alloc::vec::Vec;
use core::ops::Range;

/// A cluster's outline is its height in each of this many strips (of this width, m) across the view.
const STRIPS: usize = 32;
const STRIP: f64 = 0.1;
/// Where the top of a head can be, and how far the outline must dip between two, m.
const HEADS: Range<f32> = 1.3..2.2;
const DIP: f32 = 0.15;
/// Heads are at least this many strips apart.
const APART: usize = 3;

#[derive(Clone, Copy, Default)]
struct Outline {
    /// Of its points; and then their mean.
    centre: Vec3,
    points: f64,
    top: f32,
    left: Vec3,
    heights: [f32; STRIPS],
    is_too_wide: bool,
    labels: [u32; STRIPS],
}

impl Outline {
    fn strip(&self, point: Vec3) -> Option<usize> {
        let place = (point - self.centre).dot(&self.left) / STRIP + (STRIPS / 2) as f64;
        (0.0..STRIPS as f64).contains(&place).then_some(place as usize)
    }

    fn may_be_people(&self) -> bool {
        HEADS.contains(&self.top) && !self.is_too_wide
    }

    /// Gives the strips beyond each dip between two heads a new label.
    fn divide(&mut self, count: &mut usize) {
        // The highest strip of the last head, and the lowest since.
        let (mut head, mut dip) = (0, 0);
        for strip in 0..STRIPS {
            let height = self.heights[strip];
            let lower = self.heights[head].min(height);
            if lower >= HEADS.start && lower - self.heights[dip] >= DIP && strip >= head + APART {
                self.labels[dip.max(head + 2).min(strip - 1)..].fill(*count as u32);
                *count += 1;
                (head, dip) = (strip, strip);
            } else if height > self.heights[head] {
                (head, dip) = (strip, strip);
            } else if height > 0.0 && height < self.heights[dip] {
                dip = strip;
            }
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct HeadSplitter(Vec<Outline>);

impl HeadSplitter {
    /// Relabels all but one of the people in each cluster. Returns how many labels there then are.
    pub fn split(
        &mut self,
        voxels: &[Voxel],
        labels: &mut [u32],
        mut count: usize,
        view: &DepthView,
    ) -> usize {
        let outlines = &mut self.0;
        outlines.clear();
        outlines.resize(count, Outline::default());
        for (voxel, &label) in voxels.iter().zip(&*labels).filter(|(_, label)| **label != NOISE) {
            let outline = &mut outlines[label as usize];
            outline.centre += voxel.position;
            outline.points += 1.0;
            outline.top = outline.top.max(voxel.position.z as f32);
        }
        for (label, outline) in (0..).zip(outlines.iter_mut()) {
            outline.centre /= outline.points;
            (outline.left, outline.labels) =
                (forward_and_left(outline.centre - view.position).1, [label; STRIPS]);
        }
        for (voxel, &label) in voxels.iter().zip(&*labels) {
            let Some(outline) =
                outlines.get_mut(label as usize).filter(|outline| outline.may_be_people())
            else {
                continue;
            };
            match outline.strip(voxel.position) {
                Some(strip) => {
                    outline.heights[strip] = outline.heights[strip].max(voxel.position.z as f32)
                }
                None => outline.is_too_wide = true,
            }
        }
        let before = count;
        outlines
            .iter_mut()
            .filter(|outline| outline.may_be_people())
            .for_each(|outline| outline.divide(&mut count));
        for (voxel, label) in voxels.iter().zip(labels).filter(|_| count > before) {
            let outline = outlines.get(*label as usize);
            *label = outline
                .and_then(|outline| Some(outline.labels[outline.strip(voxel.position)?]))
                .unwrap_or(*label);
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels_of(heights: &[f32]) -> Vec<u32> {
        let (mut outline, mut count) = (Outline::default(), 1);
        outline.heights[4..][..heights.len()].copy_from_slice(heights);
        outline.divide(&mut count);
        outline.labels[4..][..heights.len()].to_vec()
    }

    #[test]
    fn two_people_are_parted_between_their_heads_and_one_with_a_gap_at_the_arm_is_not() {
        let pair = [1.4, 1.5, 1.8, 1.78, 1.5, 1.35, 1.4, 1.65, 1.66, 1.4];
        assert_eq!(labels_of(&pair), [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]);
        assert_eq!(labels_of(&[1.4, 1.5, 1.8, 1.78, 1.5, 0.9, 1.1]), [0; 7]);
    }
}

//! What a moving thing is known by when it comes back into view: a label and its colours.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section III-D. Their labels come from a network that was trained
//! on their own obstacles. These come from the shape, and so serve for anything.

use super::voxel_filter::Voxel;
use crate::perception::colour_histogram::ColourHistogram;

/// No more of a cluster's points than this go into its histogram.
const MAX_SAMPLES: usize = 96;
/// Something of a greater radius than this is broad, m.
const BROAD: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    /// A person, a pillar or a trunk.
    Upright,
    Broad,
    /// Small, and off the ground.
    Loose,
}

#[derive(Clone, Copy)]
pub(crate) struct Appearance {
    label: Label,
    colours: ColourHistogram,
}

impl Appearance {
    pub fn of(voxels: &[Voxel], radius: f64, is_standing: bool) -> Self {
        let label = match is_standing {
            _ if radius > BROAD => Label::Broad,
            true => Label::Upright,
            false => Label::Loose,
        };
        let samples = voxels.iter().step_by(voxels.len() / MAX_SAMPLES + 1);
        Self { label, colours: ColourHistogram::of(samples.map(|voxel| voxel.colour)) }
    }

    /// From 0 to 1, and 0 unless the labels agree.
    pub fn likeness(&self, other: &Self) -> f64 {
        if self.label == other.label { self.colours.similarity(&other.colours) } else { 0.0 }
    }
}

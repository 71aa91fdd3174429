//! Seen from above, which groups of a sensor's points have the size of a person.
//!
//! The points are sorted into cells by bearing and range, since a camera's noise lies along the range, and since what
//! hides someone is on the same bearing.

use super::Survey;
use crate::geometry::{Vec3, sqrt, square};
use crate::perception::motion_evidence::Place;
use alloc::vec::Vec;
use core::ops::Range;
use nalgebra::{Matrix2, Vector2};

const BEARINGS: usize = 192;
/// The rings of range: how many there are, and how wide each is, m.
const RINGS: usize = 128;
const RING: f32 = 0.1;
/// Points at these heights are grouped, which leaves out desks, swinging legs and ceilings, m.
const TRUNK: Range<f32> = 0.9..1.9;
/// Something with points at both of these heights is too tall for a person, m.
const TOO_TALL: [Range<f32>; 2] = [1.9..2.1, 2.15..2.5];
/// A person's width, the least height of their top, and the least of their height that must show, m.
const WIDTH: Range<f64> = 0.1..0.9;
const LEAST_TOP: f64 = 1.3;
const LEAST_SHOWN: f64 = 0.33;
/// The standard deviation of their points' ranges, beyond the noise, is under this, m.
const DEEPEST: f64 = 0.27;
/// Half of the width that someone who is partly hidden is taken to have, and how far their axis is behind their front, m.
const HALF_WIDTH: f64 = 0.19;
const FRONT: f64 = 0.1;
const LEAST_POINTS: f64 = 6.0;
/// In `BlobFinder::cells`.
const EMPTY: u16 = u16::MAX;
const UNLABELLED: u16 = u16::MAX - 1;

/// A point on a surface.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    /// From the sensor, along the world's axes, m.
    pub offset: [f32; 3],
    /// The standard deviation of its range, m.
    pub noise: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Blob {
    /// Where the person's axis is, and the covariance of that.
    pub centre: Vector2<f64>,
    pub covariance: Matrix2<f64>,
    /// The mean of its points.
    pub surface: Place,
    pub width: f64,
    pub top: f64,
    pub points: usize,
    /// Whether the edge of the view, or something nearer, hides one of its sides.
    pub is_cut: bool,
}

impl Blob {
    /// Whether it could be two people.
    pub fn is_wide(&self) -> bool {
        self.width > 0.5 || self.is_cut
    }
}

/// Sums over the points of one group of cells.
#[derive(Clone, Copy)]
struct Group {
    count: f64,
    sum: Vec3,
    /// Of x², xy and y².
    squares: [f64; 3],
    noise: f64,
    heights: [f32; 2],
    is_tall: [bool; 2],
    /// The first and the last of its bearings. They may be out of range by a turn.
    bearings: [isize; 2],
}

#[derive(Clone, Default)]
pub(super) struct BlobFinder {
    /// The number of each cell's group, ring by ring for each bearing.
    cells: Vec<u16>,
    /// The samples that are high enough, each with its cell.
    samples: Vec<(Sample, u16)>,
    /// For each bearing, the least range of a point on it, m.
    nearest: Vec<f32>,
    groups: Vec<Group>,
    frontier: Vec<(isize, usize)>,
}

/// A number that grows with the bearing, and needs no arctangent.
#[inline]
fn bearing_of(x: f32, y: f32) -> usize {
    let share = y / (x.abs() + y.abs() + 1e-9);
    let quarters = if x > 0.0 { 1.0 + share } else { 3.0 - share };
    ((quarters * (BEARINGS / 4) as f32) as u32 as usize).min(BEARINGS - 1)
}

fn wrapped(bearing: isize) -> usize {
    bearing.rem_euclid(BEARINGS as isize) as usize
}

impl BlobFinder {
    /// Replaces `blobs` by those within `range`.
    pub fn find(
        &mut self,
        samples: impl Iterator<Item = Sample>,
        survey: &Survey,
        range: f64,
        blobs: &mut Vec<Blob>,
    ) {
        let height = survey.origin.z as f32;
        self.sort_into_cells(samples, height);
        self.groups.clear();
        for at in 0..self.samples.len() {
            let (sample, cell) = self.samples[at];
            if self.cells[usize::from(cell)] == UNLABELLED {
                self.grow(cell.into(), sample.noise);
            }
        }
        for &(Sample { offset, noise }, cell) in &self.samples {
            let Some(group) = self.groups.get_mut(usize::from(self.cells[usize::from(cell)]))
            else {
                continue;
            };
            let (level, point) = (height + offset[2], Vec3::from(offset.map(f64::from)));
            group.is_tall = [0, 1].map(|at| group.is_tall[at] || TOO_TALL[at].contains(&level));
            if TRUNK.contains(&level) {
                (group.count, group.sum, group.noise) =
                    (group.count + 1.0, group.sum + point, group.noise + f64::from(noise));
                let [xx, xy, yy] = group.squares;
                group.squares =
                    [xx + point.x * point.x, xy + point.x * point.y, yy + point.y * point.y];
                group.heights = [group.heights[0].min(level), group.heights[1].max(level)];
            }
        }
        blobs.clear();
        blobs.extend(self.groups.iter().filter_map(|group| self.as_person(group, survey, range)));
    }

    fn sort_into_cells(&mut self, samples: impl Iterator<Item = Sample>, height: f32) {
        self.cells.resize(BEARINGS * RINGS, EMPTY);
        self.samples.drain(..).for_each(|(_, cell)| self.cells[usize::from(cell)] = EMPTY);
        self.nearest.clear();
        self.nearest.resize(BEARINGS, f32::INFINITY);
        for sample in samples
            .filter(|sample| (TRUNK.start..TOO_TALL[1].end).contains(&(height + sample.offset[2])))
        {
            let [x, y, z] = sample.offset;
            let (bearing, range) = (bearing_of(x, y), libm::sqrtf(x * x + y * y));
            let ring = (range * (1.0 / RING)) as u32 as usize;
            if ring < RINGS {
                self.samples.push((sample, (bearing * RINGS + ring) as u16));
                if TRUNK.contains(&(height + z)) {
                    self.cells[bearing * RINGS + ring] = UNLABELLED;
                    self.nearest[bearing] = self.nearest[bearing].min(range);
                }
            }
        }
    }

    /// Makes a group of the cells that are joined to this one, by gaps that such `noise` explains.
    fn grow(&mut self, first: usize, noise: f32) {
        let (label, reach) = (self.groups.len() as u16, 1 + ((0.06 + 1.2 * noise) / RING) as usize);
        let mut bearings = [(first / RINGS) as isize; 2];
        self.cells[first] = label;
        self.frontier.push((bearings[0], first % RINGS));
        while let Some((bearing, ring)) = self.frontier.pop() {
            bearings = [bearings[0].min(bearing), bearings[1].max(bearing)];
            for beside in bearing - 1..bearing + 2 {
                for other in ring.saturating_sub(reach)..RINGS.min(ring + reach + 1) {
                    let cell = &mut self.cells[wrapped(beside) * RINGS + other];
                    if *cell == UNLABELLED {
                        *cell = label;
                        self.frontier.push((beside, other));
                    }
                }
            }
        }
        self.groups.push(Group {
            count: 0.0,
            sum: Vec3::zeros(),
            squares: [0.0; 3],
            noise: 0.0,
            heights: [f32::INFINITY, f32::NEG_INFINITY],
            is_tall: [false; 2],
            bearings,
        });
    }

    fn as_person(&self, group: &Group, survey: &Survey, most_range: f64) -> Option<Blob> {
        if group.count < LEAST_POINTS || group.is_tall == [true; 2] {
            return None;
        }
        let (mean, noise, [xx, xy, yy]) =
            (group.sum / group.count, group.noise / group.count, group.squares);
        let spread = Matrix2::new(xx, xy, xy, yy) / group.count - mean.xy() * mean.xy().transpose();
        let (range, away) = (mean.xy().norm(), mean.xy().try_normalize(1e-6)?);
        let left = Vector2::new(-away.y, away.x);
        // An evenly filled strip is √12 standard deviations wide.
        let width = sqrt(12.0 * left.dot(&(spread * left)).max(0.0));
        let (surface, [bottom, top]) = (survey.origin + mean, group.heights.map(f64::from));
        let is_person = WIDTH.contains(&width)
            && range < most_range
            && away.dot(&(spread * away)) < square(DEEPEST) + square(1.3 * noise)
            && top - bottom > LEAST_SHOWN
            && (top > LEAST_TOP || !(survey.covers)(surface.xy().push(LEAST_TOP + 0.1)));
        if !is_person {
            return None;
        }

        let is_hidden = |side: usize| {
            let step = [-1, 1][side];
            let is_nearer =
                |bearing| f64::from(self.nearest[wrapped(bearing)]) < range - 0.3 - 2.0 * noise;
            let beside =
                surface + (left * (step as f64 * (width / 2.0 + 0.03 + 0.02 * range))).push(0.0);
            is_nearer(group.bearings[side])
                || is_nearer(group.bearings[side] + step)
                || !(survey.covers)(beside)
        };
        let missing = (HALF_WIDTH - width / 2.0).max(0.0);
        let (aside, doubt) = match [0, 1].map(is_hidden) {
            [false, false] => (0.0, 0.0),
            [true, false] => (-missing, 0.06),
            [false, true] => (missing, 0.06),
            [true, true] => (0.0, 0.15),
        };
        let doubt = doubt + 0.5 * (width - 0.55).max(0.0);
        let [along, across] =
            [0.03 + 0.6 * noise + 0.5 * doubt, 0.02 + 0.004 * range + doubt].map(square);
        Some(Blob {
            centre: surface.xy() + away * FRONT + left * aside,
            covariance: away * away.transpose() * along + left * left.transpose() * across,
            surface: Place { position: surface, noise },
            width,
            top,
            points: group.count as usize,
            is_cut: doubt > 0.05,
        })
    }

    /// Whether the last survey had a clear view of `place`, and of a little beyond it.
    pub fn shows_nobody_at(&self, place: Vector2<f64>, survey: &Survey, most_range: f64) -> bool {
        let offset = place - survey.origin.xy();
        let (range, bearing) =
            (offset.norm(), bearing_of(offset.x as f32, offset.y as f32) as isize);
        let is_clear = |beside| f64::from(self.nearest[wrapped(beside)]) > 1.1 * range + 0.4;
        (0.6..most_range - 0.5).contains(&range)
            && (survey.covers)(place.push(1.4))
            && (bearing - 1..bearing + 2).all(is_clear)
    }
}

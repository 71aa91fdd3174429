//! The point index where `std` is available: a k-d tree with three levels merged into each node.
//!
//! The points are sorted along a Morton curve. Every cut through the middle of a cell then divides a run of them
//! in two, so building takes one radix sort and a binary search for each cut. A node keeps the bounding boxes of
//! its eight children side by side, and a query tests them all at once.
//!
//! The boxes are in single precision, rounded outwards, and only decide what is skipped. The points keep double
//! precision, so the answers are exact.

use super::point_index::PointIndex;
use super::point_map::PointBlock;
use crate::geometry::{Bounds, F32x8, LANES, Vec3};
use alloc::vec::Vec;
use arrayvec::ArrayVec;
use core::ops::Range;

/// The most points in a leaf. Reading a few more points costs less than deciding whether to.
const LEAF: usize = 4 * LANES;
/// The bits of a Morton code for each axis, and of each of the radix sort's three digits.
const BITS: usize = 8;
/// From this depth on, runs are halved by count. That bounds the depth, however the points are spread.
const MAX_SPATIAL_DEPTH: u32 = 24;

/// The bits of each byte, moved three places apart.
const SPREAD: [u32; 1 << BITS] = {
    let (mut table, mut at) = ([0; 1 << BITS], 1);
    while at < table.len() {
        table[at] = table[at / 2] << 3 | (at as u32 & 1);
        at += 1;
    }
    table
};

#[derive(Clone, Default)]
pub(super) struct KdTree {
    /// The root is the first, unless there are no points.
    nodes: Vec<Node>,
    blocks: Vec<PointBlock>,
    /// The numbers of the points in each block. Few queries need them.
    numbers: Vec<ArrayVec<u32, LANES>>,
    /// Boxes are measured from this point of the cloud, so that they stay tight in map coordinates.
    origin: Vec3,
    entries: Vec<Entry>,
    sort_buffer: Vec<Entry>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    code: u32,
    number: u32,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node {
    min: [F32x8; 3],
    max: [F32x8; 3],
    /// Where each child is: in `blocks` if it is a leaf, and otherwise in `nodes`.
    first: [u32; LANES],
    /// Zero for a child that is not a leaf.
    block_counts: [u8; LANES],
    /// A bit for each lane that holds a child.
    used: u8,
}

/// A box in the tree's frame that is sure to hold the one that it was made from.
#[derive(Clone, Copy, Default)]
struct OuterBox {
    min: [f32; 3],
    max: [f32; 3],
}

impl OuterBox {
    #[inline]
    fn new(bounds: &Bounds, origin: Vec3) -> Self {
        // The margin is more than the subtraction and the cast can round by. Far corners are all moved in to one
        // limit, which only brings boxes nearer to each other, and keeps squared gaps finite.
        let rounded = |place: f64, side: f32| {
            let place = (place as f32).clamp(-1e18, 1e18);
            place + side * (place.abs() * 3e-7 + 1e-15)
        };
        let (min, max) = (bounds.min - origin, bounds.max - origin);
        Self {
            min: [rounded(min.x, -1.0), rounded(min.y, -1.0), rounded(min.z, -1.0)],
            max: [rounded(max.x, 1.0), rounded(max.y, 1.0), rounded(max.z, 1.0)],
        }
    }
}

impl Node {
    /// Where a child's blocks are, if it is a leaf.
    #[inline]
    fn leaf(&self, lane: usize) -> Option<Range<usize>> {
        let (first, count) = (self.first[lane] as usize, usize::from(self.block_counts[lane]));
        (count > 0).then_some(first..first + count)
    }

    /// The squared distance from `other` to each child's box.
    #[inline(always)]
    fn gaps_squared(&self, other: &OuterBox) -> F32x8 {
        let along = |axis: usize| {
            let below = F32x8::from(other.min[axis]) - self.max[axis];
            let gap = (self.min[axis] - other.max[axis]).max(below).max(0.0);
            gap * gap
        };
        along(0) + along(1) + along(2)
    }
}

/// What a squared gap is sure to be under, for all its rounding, if the box has a point this near.
#[inline]
fn gap_limit(distance_squared: f64) -> f32 {
    distance_squared as f32 * 1.000_01 + 1e-30
}

/// The places of the bits that are set.
#[inline]
fn lanes_of(mut mask: u8) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl KdTree {
    /// Sorts a run of entries along a Morton curve through the cube round their points.
    fn sort(&mut self, points: &[Vec3], run: Range<usize>) {
        let entries = &mut self.entries[run];
        let first = points[entries[0].number as usize];
        let (min, max) = entries.iter().fold((first, first), |(min, max), entry| {
            let point = &points[entry.number as usize];
            (min.zip_map(point, lesser), max.zip_map(point, greater))
        });
        let scale = f64::from(u8::MAX) / (max - min).max();
        let mut starts = [[0_u32; 1 << BITS]; 3];
        let digit = |entry: &Entry, place: usize| usize::from(entry.code.to_le_bytes()[place]);
        for entry in entries.iter_mut() {
            let scaled = (points[entry.number as usize] - min) * scale;
            let spread = |axis: usize| SPREAD[usize::from(scaled[axis] as u8)];
            entry.code = spread(0) << 2 | spread(1) << 1 | spread(2);
            (0..3).for_each(|place| starts[place][digit(entry, place)] += 1);
        }
        let (mut from, mut to) = (&mut self.sort_buffer[..entries.len()], entries);
        from.copy_from_slice(to);
        for (place, starts) in starts.iter_mut().enumerate() {
            starts.iter_mut().fold(0, |sum, start| sum + core::mem::replace(start, sum));
            for entry in from.iter() {
                let start = &mut starts[digit(entry, place)];
                to[*start as usize] = *entry;
                *start += 1;
            }
            core::mem::swap(&mut from, &mut to);
        }
    }

    /// Where to divide a run so that a plane parts the two sides, neither of which is empty.
    fn cut(&mut self, points: &[Vec3], run: Range<usize>, depth: u32) -> usize {
        let differing = |entries: &[Entry]| entries[run.start].code ^ entries[run.end - 1].code;
        if depth < MAX_SPATIAL_DEPTH && differing(&self.entries) == 0 {
            self.sort(points, run.clone());
        }
        match differing(&self.entries).checked_ilog2().filter(|_| depth < MAX_SPATIAL_DEPTH) {
            Some(bit) => {
                run.start + self.entries[run].partition_point(|entry| entry.code >> bit & 1 == 0)
            }
            None => run.start + run.len() / 2,
        }
    }

    /// Adds the node over a run of entries, and all below it. Returns the box round their points.
    fn add_node(&mut self, points: &[Vec3], run: Range<usize>, depth: u32) -> Bounds {
        let mut runs: [Range<usize>; LANES] = Default::default();
        runs[0] = run;
        for next in 1..LANES {
            let longest = (0..next).max_by_key(|&at| runs[at].len()).unwrap_or(0);
            if runs[longest].len() <= LEAF {
                break;
            }
            let cut = self.cut(points, runs[longest].clone(), depth);
            runs[next] = cut..core::mem::replace(&mut runs[longest].end, cut);
        }
        runs.sort_unstable_by_key(|run| (run.is_empty(), run.start));

        let (at, mut node) = (self.nodes.len(), Node::default());
        self.nodes.push(node);
        let (mut boxes, mut whole) = ([OuterBox::default(); LANES], NOWHERE);
        for (lane, run) in runs.into_iter().enumerate().filter(|(_, run)| !run.is_empty()) {
            let bounds = if run.len() <= LEAF {
                node.first[lane] = self.blocks.len() as u32;
                node.block_counts[lane] = run.len().div_ceil(LANES) as u8;
                self.add_leaf(points, run)
            } else {
                node.first[lane] = self.nodes.len() as u32;
                self.add_node(points, run, depth + 1)
            };
            node.used |= 1 << lane;
            boxes[lane] = OuterBox::new(&bounds, self.origin);
            whole = joined(whole, bounds);
        }
        node.min = core::array::from_fn(|axis| F32x8::from_fn(|lane| boxes[lane].min[axis]));
        node.max = core::array::from_fn(|axis| F32x8::from_fn(|lane| boxes[lane].max[axis]));
        self.nodes[at] = node;
        whole
    }

    fn add_leaf(&mut self, points: &[Vec3], run: Range<usize>) -> Bounds {
        let mut bounds = NOWHERE;
        for entries in self.entries[run].chunks(LANES) {
            let numbers: ArrayVec<_, LANES> = entries.iter().map(|entry| entry.number).collect();
            let block = PointBlock::new(points, &numbers);
            for point in (0..LANES).map(|lane| block.point(lane)) {
                bounds = joined(bounds, Bounds { min: point, max: point });
            }
            self.blocks.push(block);
            self.numbers.push(numbers);
        }
        bounds
    }

    /// Lowers `least` to the squared distance of any nearer point under `node`.
    fn search(&self, node: &Node, from: &(Vec3, OuterBox), mut least: f64) -> f64 {
        let gaps = node.gaps_squared(&from.1);
        let mut open = gaps.lanes_under(gap_limit(least)) & node.used;
        while open != 0 {
            // The nearest child goes first, since it most likely rules the others out.
            let rank = |lane: usize| gaps.lane(lane).to_bits() & !(LANES as u32 - 1) | lane as u32;
            let lane = lanes_of(open).map(rank).fold(u32::MAX, u32::min) as usize % LANES;
            least = match node.leaf(lane) {
                Some(blocks) => nearest_in(&self.blocks[blocks], from.0, least),
                None => self.search(&self.nodes[node.first[lane] as usize], from, least),
            };
            open &= gaps.lanes_under(gap_limit(least)) & !(1 << lane);
        }
        least
    }

    /// Visits the blocks of each leaf under `node` whose squared gap from `region` is under `limit`.
    fn visit_near(
        &self,
        node: &Node,
        region: &OuterBox,
        limit: f32,
        visit: &mut impl FnMut(Range<usize>),
    ) {
        for lane in lanes_of(node.gaps_squared(region).lanes_under(limit) & node.used) {
            match node.leaf(lane) {
                Some(blocks) => visit(blocks),
                None => {
                    self.visit_near(&self.nodes[node.first[lane] as usize], region, limit, visit)
                }
            }
        }
    }

    #[inline]
    fn around(&self, point: Vec3) -> OuterBox {
        OuterBox::new(&Bounds { min: point, max: point }, self.origin)
    }
}

const NOWHERE: Bounds = Bounds {
    min: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
    max: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
};

#[inline]
fn joined(a: Bounds, b: Bounds) -> Bounds {
    Bounds { min: a.min.zip_map(&b.min, lesser), max: a.max.zip_map(&b.max, greater) }
}

/// One instruction, where `f64::min` takes several to deal with NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
fn nearest_in(blocks: &[PointBlock], from: Vec3, least: f64) -> f64 {
    let mut lanes = [least; LANES];
    for block in blocks {
        for (lane, least) in lanes.iter_mut().enumerate() {
            *least = lesser(block.distance_squared(lane, from), *least);
        }
    }
    let [a, b, c, d] = core::array::from_fn(|lane| lesser(lanes[lane], lanes[lane + 4]));
    lesser(lesser(a, c), lesser(b, d))
}

impl PointIndex for KdTree {
    fn rebuild(&mut self, points: &[Vec3]) {
        self.nodes.clear();
        self.blocks.clear();
        self.numbers.clear();
        let Some(&origin) = points.get(points.len() / 2) else { return };
        self.origin = origin;
        let count = u32::try_from(points.len()).expect("a cloud has under 2³² points");
        // With equal codes, the first cut sorts them.
        self.entries.clear();
        self.entries.extend((0..count).map(|number| Entry { code: 0, number }));
        self.sort_buffer.resize(points.len(), Entry::default());
        self.add_node(points, 0..points.len(), 0);
    }

    fn distance_squared(&self, _: &[Vec3], from: Vec3, reach: f64) -> f64 {
        let Some(root) = self.nodes.first() else { return reach * reach };
        self.search(root, &(from, self.around(from)), reach * reach)
    }

    fn visit_within(
        &self,
        _: &[Vec3],
        centre: Vec3,
        radius: f64,
        mut visit: impl FnMut(u32, Vec3),
    ) {
        let Some(root) = self.nodes.first() else { return };
        self.visit_near(root, &self.around(centre), gap_limit(radius * radius), &mut |leaf| {
            for (block, numbers) in self.blocks[leaf.clone()].iter().zip(&self.numbers[leaf]) {
                for (lane, &number) in numbers.iter().enumerate() {
                    if block.distance_squared(lane, centre) <= radius * radius {
                        visit(number, block.point(lane));
                    }
                }
            }
        });
    }

    fn visit_blocks(&self, _: &[Vec3], bounds: &Bounds, mut visit: impl FnMut(&[PointBlock])) {
        let Some(root) = self.nodes.first() else { return };
        let region = OuterBox::new(bounds, self.origin);
        self.visit_near(root, &region, gap_limit(0.0), &mut |leaf| visit(&self.blocks[leaf]));
    }
}

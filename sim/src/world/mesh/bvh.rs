//! A bounding volume hierarchy: a binary tree of boxes, each of which holds half of its parent's triangles.

use super::triangle::Triangle;
use jink_core::Vec3;

const MAX_IN_LEAF: usize = 4;

/// A box along the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Bounds {
    fn round(points: impl Iterator<Item = Vec3>) -> Self {
        let empty = Self { low: Vec3::repeat(f64::MAX), high: Vec3::repeat(f64::MIN) };
        points.fold(empty, |bounds, point| bounds.with(&Self { low: point, high: point }))
    }

    fn with(&self, other: &Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    /// Zero inside.
    pub fn squared_distance(&self, point: Vec3) -> f64 {
        (self.low - point).sup(&(point - self.high)).sup(&Vec3::zeros()).norm_squared()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// The share of the way from `from` to `to` at which that segment enters it, or comes within rounding of it.
    pub fn entry(&self, from: Vec3, to: Vec3) -> Option<f64> {
        const SLACK: f64 = 1e-6;
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for axis in 0..3 {
            let [first, second] = [self.low[axis] - SLACK, self.high[axis] + SLACK]
                .map(|side| (side - from[axis]) / (to[axis] - from[axis]));
            (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
        }
        (enters <= leaves).then_some(enters)
    }
}

struct Node {
    bounds: Bounds,
    /// Where its triangles start in `Bvh::order`, and how many it has.
    first: u32,
    count: u32,
    /// The place of its second child. The first comes straight after it.
    second: u32,
}

pub(super) struct Bvh {
    nodes: Vec<Node>,
    /// The triangles' numbers, leaf by leaf.
    order: Vec<u32>,
}

/// A search of the tree, which goes first to the child with the lower cost.
pub(crate) trait Search {
    /// The cost of a box.
    fn cost(&self, bounds: &Bounds) -> f64;

    /// Whether to look inside a box of this cost, which holds `count` triangles.
    fn enters(&self, bounds: &Bounds, cost: f64, count: usize) -> bool;

    fn visit(&mut self, triangle: Triangle);
}

impl Bvh {
    pub fn new(count: usize, triangle: &impl Fn(u32) -> Triangle) -> Self {
        let centre = |number| triangle(number).iter().sum::<Vec3>() / 3.0;
        let mut items: Vec<_> = (0..count as u32).map(|number| (centre(number), number)).collect();
        let mut bvh = Self { nodes: Vec::new(), order: Vec::with_capacity(count) };
        bvh.grow(&mut items, triangle);
        bvh
    }

    /// Ties go by the triangles' numbers, so the tree does not depend on how the standard library selects.
    fn grow(&mut self, items: &mut [(Vec3, u32)], triangle: &impl Fn(u32) -> Triangle) -> Bounds {
        let (place, centres) = (self.nodes.len(), Bounds::round(items.iter().map(|item| item.0)));
        let (first, count) = (self.order.len() as u32, items.len() as u32);
        self.nodes.push(Node { bounds: centres, first, count, second: 0 });
        let bounds = if items.len() <= MAX_IN_LEAF {
            items.sort_unstable_by_key(|item| item.1);
            self.order.extend(items.iter().map(|item| item.1));
            Bounds::round(items.iter().flat_map(|item| triangle(item.1)))
        } else {
            let (axis, middle) = ((centres.high - centres.low).imax(), items.len() / 2);
            items.select_nth_unstable_by(middle, |a, b| {
                a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
            });
            let lower = self.grow(&mut items[..middle], triangle);
            self.nodes[place].second = self.nodes.len() as u32;
            lower.with(&self.grow(&mut items[middle..], triangle))
        };
        self.nodes[place].bounds = bounds;
        bounds
    }

    pub fn bounds(&self) -> &Bounds {
        &self.nodes[0].bounds
    }

    pub fn search(&self, search: &mut impl Search, triangle: &impl Fn(u32) -> Triangle) {
        self.descend(0, search.cost(self.bounds()), search, triangle);
    }

    fn descend(
        &self,
        place: usize,
        cost: f64,
        search: &mut impl Search,
        triangle: &impl Fn(u32) -> Triangle,
    ) {
        let node = &self.nodes[place];
        let count = node.count as usize;
        if !search.enters(&node.bounds, cost, count) {
            return;
        }
        if count <= MAX_IN_LEAF {
            let own = &self.order[node.first as usize..][..count];
            return own.iter().for_each(|&number| search.visit(triangle(number)));
        }
        let mut children = [place + 1, node.second as usize]
            .map(|child| (child, search.cost(&self.nodes[child].bounds)));
        if children[1].1 < children[0].1 {
            children.reverse();
        }
        children.into_iter().for_each(|(child, cost)| self.descend(child, cost, search, triangle));
    }
}

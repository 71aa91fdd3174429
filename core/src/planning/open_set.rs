//! The priority queue of the kinodynamic A*.
//!
//! An expansion offers dozens of nodes, and most never come off the queue. So only the best of each batch enters the
//! heap, and the next takes its place when it leaves. Nodes come off in the same order as from a plain heap.

use crate::types::{Scratch, room};
use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

/// The most nodes in a batch. Finding the next best takes a look at each.
pub(super) const BATCH: usize = 27;
/// Room is set aside for this many nodes.
pub(super) const USUAL_NODES: usize = 1 << 16;
/// The priority of a node that has entered the heap.
const TAKEN: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    priority: u64,
    node: u32,
    /// The first node of its batch, and how many that has.
    batch: (u32, u32),
}

/// Nodes are numbered from zero as they are added. The lowest priority is first, and then the lowest number.
#[derive(Clone)]
pub(super) struct OpenSet {
    priorities: Scratch<u64, USUAL_NODES>,
    heap: BinaryHeap<Reverse<Entry>>,
    /// The batch of the node that left last. Its next best is only needed if another is asked for.
    waiting: (u32, u32),
}

impl Default for OpenSet {
    fn default() -> Self {
        let heap = BinaryHeap::with_capacity(room(USUAL_NODES));
        Self { priorities: Scratch::default(), heap, waiting: (0, 0) }
    }
}

impl OpenSet {
    pub fn clear(&mut self) {
        self.priorities.clear();
        self.heap.clear();
        self.waiting = (0, 0);
    }

    /// Adds the next nodes, up to `BATCH` of them.
    #[inline]
    pub fn add_batch(&mut self, priorities: impl Iterator<Item = u64>) {
        let first = self.priorities.len();
        self.priorities.extend(priorities);
        self.promote((first as u32, (self.priorities.len() - first) as u32));
    }

    /// Puts back a node that has come off.
    pub fn put_back(&mut self, node: u32, priority: u64) {
        self.heap.push(Reverse(Entry { priority, node, batch: (0, 0) }));
    }

    pub fn pop(&mut self) -> Option<u32> {
        let waiting = core::mem::take(&mut self.waiting);
        self.promote(waiting);
        let Reverse(entry) = self.heap.pop()?;
        self.waiting = entry.batch;
        Some(entry.node)
    }

    /// Moves the best that is left of a batch into the heap.
    fn promote(&mut self, batch: (u32, u32)) {
        let priorities = &mut self.priorities[batch.0 as usize..][..batch.1 as usize];
        let (mut priority, mut best) = (TAKEN, 0);
        for (at, &other) in priorities.iter().enumerate() {
            best = if other < priority { at } else { best };
            priority = priority.min(other);
        }
        if priority != TAKEN {
            priorities[best] = TAKEN;
            self.heap.push(Reverse(Entry { priority, node: batch.0 + best as u32, batch }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use alloc::vec::Vec;

    #[test]
    fn nodes_come_off_as_from_a_plain_heap() {
        let mut random = TestRandom::new(3);
        let mut under = |most: usize| random.between(0.0, most as f64) as u64;
        let (mut open, mut plain, mut count) = (OpenSet::default(), BinaryHeap::new(), 0);
        for _ in 0..2000 {
            let batch: Vec<u64> = (0..under(BATCH + 1)).map(|_| under(40)).collect();
            open.add_batch(batch.iter().copied());
            for priority in batch {
                plain.push(Reverse((priority, count)));
                count += 1;
            }
            for _ in 0..under(32) {
                let node = open.pop();
                assert_eq!(node, plain.pop().map(|Reverse((_, node))| node));
                if let Some(node) = node.filter(|_| under(10) == 0) {
                    let priority = under(40);
                    open.put_back(node, priority);
                    plain.push(Reverse((priority, node)));
                }
            }
        }
    }
}

//! The frames that the latest one is compared with.

use super::voxel_filter::Voxel;
use super::{Part, Scan};
use crate::perception::depth_view::DepthView;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

const MAX_SCANS: usize = 32;
/// Older depth images are kept this far apart, for this long: about one sweep of a turning head, s.
const VIEW_SPACING: f64 = 0.2;
const VIEW_MEMORY: f64 = 5.0;
/// They need be no wider than this, in pixels.
const VIEW_WIDTH: usize = 400;

#[derive(Clone, Default)]
pub(crate) struct History {
    /// They reach back over the gap across which velocity is measured.
    pub scans: VecDeque<Scan>,
    /// From before those.
    pub views: VecDeque<DepthView>,
    /// The storage of what was last dropped.
    pub spare: (Vec<u16>, Vec<Voxel>, Vec<Part>),
}

impl History {
    pub fn forget(&mut self) {
        self.scans.clear();
        self.views.clear();
    }

    pub fn keep(&mut self, scan: Scan, gap: f64) {
        // At a high frame rate only some are kept, so that those reach back over the whole gap.
        if self.scans.back().is_some_and(|last| scan.time - last.time < gap / MAX_SCANS as f64) {
            self.spare = (scan.view.depth, scan.voxels, scan.parts);
            return;
        }
        // The oldest is needed only until the next is old enough to measure against.
        while self.scans.get(1).is_some_and(|next| scan.time - next.time >= gap) {
            let Some(old) = self.scans.pop_front() else { break };
            (self.spare.1, self.spare.2) = (old.voxels, old.parts);
            if self.views.back().is_none_or(|last| old.view.time - last.time >= VIEW_SPACING) {
                self.views.push_back(old.view.thinned(VIEW_WIDTH).unwrap_or(old.view));
            } else {
                self.spare.0 = old.view.depth;
            }
        }
        while let Some(old) = self.views.pop_front_if(|old| scan.time - old.time > VIEW_MEMORY) {
            self.spare.0 = old.depth;
        }
        self.scans.push_back(scan);
    }
}

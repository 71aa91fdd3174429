//! Cuts one sensor's depth images into tiles, and keeps the recent ones.

use super::open_space::OpenSpace;
use super::tile_view::{CameraMotion, TileView};
use super::tiles::Tiles;
use crate::perception::colour_view::Colours;
use crate::perception::depth_view::DepthView;
use crate::perception::motion_evidence::RecentViews;

#[derive(Clone, Default)]
pub(crate) struct TileReader {
    pub views: RecentViews,
    /// Those of the latest frame.
    pub(super) tiles: Tiles,
    pub(super) open_space: OpenSpace,
    /// The stamp of the last frame that was mapped, and how many have been.
    pub(super) mapped: (f64, u64),
}

impl TileReader {
    /// Makes a frame the latest of its `views`. Nothing is taken to be free beyond `range`.
    pub fn read(
        &mut self,
        view: &DepthView,
        motion: CameraMotion,
        colours: Option<Colours>,
        range: f64,
    ) {
        self.tiles.fill(view);
        self.open_space.fill(&self.tiles, view, colours, range as f32);
        self.keep(view, motion);
    }

    /// The same for tiles that have been filled already.
    pub(super) fn keep(&mut self, view: &DepthView, motion: CameraMotion) {
        let (tiles, open_space) = (&self.tiles, &self.open_space);
        self.views.add(view.time, |old| TileView::new((view, motion), tiles, open_space, old));
    }

    pub(super) fn free_depths(&self) -> &[f32] {
        &self.open_space.free_depths
    }
}

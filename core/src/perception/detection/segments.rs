//! Cuts a frame's tiles into segments: tiles that are joined by small steps in depth, and are all in the background or all not.

use super::foreground::Layer;
use crate::perception::mapping::TileView;
use alloc::vec::Vec;

/// Neighbouring tiles are on one surface if their depths are within this, m. Noise adds to it.
pub(super) const STEP: f32 = 0.07;
/// There is air behind a tile if its neighbour is this much farther again, m.
const AIR: f32 = 0.08;
/// No segment is started from farther away, m.
const FARTHEST: f32 = 8.0;

/// The first and the last column and row of some tiles or pixels.
pub(super) type Window = [[usize; 2]; 2];

pub(super) struct Segment<'a> {
    /// The column and row of each of its tiles.
    pub tiles: &'a [[usize; 2]],
    pub window: Window,
    /// The least and the greatest of their depths, m.
    pub depths: [f64; 2],
    /// The share of its outline that has air, or no depth at all, beyond it.
    pub in_air: f64,
    /// How many of its tiles are in the foreground.
    pub in_foreground: usize,
    pub is_background: bool,
}

#[derive(Clone, Default)]
pub(super) struct Segmenter {
    /// For each tile: whether it is in a segment yet.
    is_taken: Vec<bool>,
    members: Vec<[usize; 2]>,
}

impl Segmenter {
    /// `layers` has one for each tile of `view`.
    pub fn for_each(&mut self, view: &TileView, layers: &[Layer], mut visit: impl FnMut(&Segment)) {
        self.is_taken.clear();
        self.is_taken.resize(view.tiles.len(), false);
        for (at, tile) in view.tiles.iter().enumerate() {
            if tile.depth > 0.0 && tile.depth < FARTHEST && !self.is_taken[at] {
                visit(&self.grow(view, layers, at));
            }
        }
    }

    fn grow(&mut self, view: &TileView, layers: &[Layer], first: usize) -> Segment<'_> {
        let seed = [first % view.width, first / view.width];
        let is_background = layers[first] == Layer::Background;
        let (mut window, mut depths) = (seed.map(|at| [at; 2]), [f32::INFINITY, 0.0]);
        let (mut outline, mut in_air, mut in_foreground) = (0, 0, 0);
        self.is_taken[first] = true;
        self.members.clear();
        self.members.push(seed);
        let mut next = 0;
        while let Some(&place @ [column, row]) = self.members.get(next) {
            next += 1;
            let tile = &view.tiles[row * view.width + column];
            for (span, at) in window.iter_mut().zip(place) {
                *span = [span[0].min(at), span[1].max(at)];
            }
            depths = [depths[0].min(tile.depth), depths[1].max(tile.depth)];
            in_foreground += usize::from(layers[row * view.width + column] == Layer::Foreground);
            let step = STEP + 2.5 * tile.noise;
            let [left, up] = place.map(|at| at.wrapping_sub(1));
            for [column, row] in [[left, row], [column + 1, row], [column, up], [column, row + 1]] {
                if column >= view.width || row >= view.height {
                    outline += 1;
                    continue;
                }
                let at = row * view.width + column;
                let depth = view.tiles[at].depth;
                let is_joined = depth > 0.0
                    && (depth - tile.depth).abs() <= step
                    && (layers[at] == Layer::Background) == is_background;
                if !is_joined {
                    outline += 1;
                    in_air += u32::from(depth == 0.0 || depth > tile.depth + step + AIR);
                } else if !core::mem::replace(&mut self.is_taken[at], true) {
                    self.members.push([column, row]);
                }
            }
        }
        Segment {
            tiles: &self.members,
            window,
            depths: depths.map(f64::from),
            in_air: f64::from(in_air) / f64::from(outline),
            in_foreground,
            is_background,
        }
    }
}

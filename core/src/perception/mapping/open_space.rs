//! How far each tile shows space to be free. The hard part is a tile with no depth.
//!
//! Such a tile proves nothing by itself: it may show the sky, black cloth, glass or something too near. It counts as
//! open only if it is not black in the colour image, and is joined through tiles like itself to one of these:
//!
//! - the top edge of the image, above the horizon, as the sky is;
//! - a surface that runs on to the end of the camera's range, as a floor does in a hall.
//!
//! A hole in a near surface is neither, and what lies in it stays unknown. Nor is the rim with no depth that a
//! camera may have round its image, although that joins every hole that touches it.

use super::tiles::Tiles;
use crate::perception::colour_view::Colours;
use crate::perception::depth_view::DepthView;
use alloc::vec::Vec;

/// A pixel with no channel above this is black.
const BLACK: u8 = 16;
/// Many cameras give no depth in a rim round the image. One of up to this many tiles is not taken for the sky.
const RIM: isize = 5;
/// If a side of the image has no depth at all, such a rim is taken to be this many tiles wide.
const WIDE_RIM: usize = 8;
/// An open tile is free for this share of the farthest reading so far, which is what the camera is known to reach.
const TRUSTED_SHARE: f32 = 0.8;
/// Any depth camera is taken to reach this far, m.
const LEAST_REACH: f32 = 3.0;
/// Space is free up to this many standard deviations, and this far (m), in front of a reading.
const MARGIN: (f32, f32) = (2.0, 0.03);

#[derive(Clone, Default)]
pub(super) struct OpenSpace {
    /// For each tile, the depth up to which all is free, m.
    pub free_depths: Vec<f32>,
    /// How many tiles at each edge may have no depth whatever is there.
    pub rim: usize,
    farthest: f32,
    /// Open tiles whose neighbours are still to be tried.
    frontier: Vec<usize>,
}

impl OpenSpace {
    /// Nothing is taken to be free beyond `range`.
    pub fn fill(&mut self, tiles: &Tiles, view: &DepthView, colours: Option<Colours>, range: f32) {
        let noise = view.noise_at(1.0) as f32;
        self.free_depths.clear();
        self.free_depths.extend(tiles.tiles.iter().map(|tile| {
            // Beyond this the margin would grow faster than the depth.
            let depth = tile.nearest.min(0.5 / (MARGIN.0 * noise));
            (depth - MARGIN.0 * noise * depth * depth - MARGIN.1).clamp(0.0, range)
        }));
        let solid = tiles.tiles.iter().filter(|tile| !tile.is_thin);
        self.farthest =
            solid.fold(
                self.farthest,
                |most, tile| if tile.nearest > most { tile.nearest } else { most },
            );
        let open_depth = (TRUSTED_SHARE * self.farthest).max(LEAST_REACH).min(range);
        // Without colour to tell it from cloth, a hole must border on the end of the pilot's own range.
        let end_of_range = if colours.is_some() {
            (0.9 * self.farthest).max(LEAST_REACH / TRUSTED_SHARE).min(range)
        } else {
            range
        };

        let middle = |at: usize| {
            [at % tiles.width, at / tiles.width].map(|place| place * tiles.side + tiles.side / 2)
        };
        let is_black = |at: usize| {
            let pixel = middle(at);
            let pixel =
                [pixel[0].min(view.intrinsics.width - 1), pixel[1].min(view.intrinsics.height - 1)];
            let colour = colours.and_then(|colours| colours.at(pixel));
            colour.is_some_and(|colour| colour.iter().all(|&channel| channel <= BLACK))
        };
        let up = view.world_from_camera.row(2).transpose();
        // Which edge is the top depends on how the camera is mounted.
        let [across, down] = [0, 1].map(|axis| up[axis] * view.intrinsics.focal[axis].signum());
        let [width, height] = [tiles.width, tiles.height].map(|count| count as isize);
        let (first, along, inwards, length) = match across.abs() > down.abs() {
            true if across < 0.0 => (0, width, 1, height),
            true => (width - 1, width, -1, height),
            false if down <= 0.0 => (0, 1, width, width),
            false => ((height - 1) * width, 1, -width, width),
        };
        let is_sky = |&at: &isize| {
            let [column, row] = middle(at as usize).map(|pixel| pixel as f64);
            let is_empty = |step| {
                tiles
                    .tiles
                    .get((at + step * inwards) as usize)
                    .is_some_and(|tile| tile.nearest == 0.0)
            };
            (0..=RIM).all(is_empty) && up.dot(&view.intrinsics.ray(column, row)) > 0.0
        };
        let is_far = |at: usize| tiles.tiles[at].nearest >= end_of_range;
        let is_empty =
            |column: usize, row: usize| tiles.tiles[row * tiles.width + column].nearest == 0.0;
        let has_rim = tiles.width.min(tiles.height) > 2 * WIDE_RIM
            && [0, tiles.width - 1]
                .into_iter()
                .any(|column| (0..tiles.height).all(|row| is_empty(column, row)));
        let rim = if has_rim { WIDE_RIM } else { 0 };
        self.rim = rim;
        // A tile in the rim goes by the nearest one inside it.
        let is_rim = |at: usize| {
            let inner = |place: usize, count: usize| place.clamp(rim, count - 1 - rim);
            rim > 0
                && !is_empty(
                    inner(at % tiles.width, tiles.width),
                    inner(at / tiles.width, tiles.height),
                )
        };
        let mut open = |at: usize, frontier: &mut Vec<usize>| {
            if tiles.tiles[at].nearest == 0.0
                && self.free_depths[at] == 0.0
                && !is_black(at)
                && !is_rim(at)
            {
                self.free_depths[at] = open_depth;
                frontier.push(at);
            }
        };
        let top_edge = (RIM..length - RIM).map(|step| first + step * along);
        top_edge.filter(is_sky).for_each(|at| open(at as usize, &mut self.frontier));
        self.frontier.extend((0..tiles.tiles.len()).filter(|&at| is_far(at)));
        while let Some(at) = self.frontier.pop() {
            tiles.beside(at).for_each(|other| open(other, &mut self.frontier));
        }
    }
}

//! Finds anything of up to about 30 cm that hangs in the air: a football, a bottle or a box, of any colour.
//!
//! Such a thing is a small group of tiles at one depth, with everything round it well behind. `depth_blobs` finds what is
//! too small to show among the tiles.

use super::depth_blobs::is_on_line;
use crate::geometry::{sqrt, square};
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::TileView;
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use core::f64::consts::PI;
use core::ops::RangeInclusive;

/// Its length, which for a box may be a diagonal, m.
const LENGTHS: RangeInclusive<f64> = 0.095..=0.45;
/// Anything narrower is taken for a piece of a cable or a branch: in metres, and in pixels.
const LEAST_WIDTH: (f64, f64) = (0.04, 2.5);
/// Something this wide would not show in pieces, px.
const RESOLVED: f64 = 7.0;
/// The share of its ellipse that it must fill.
const SOLID: f64 = 0.6;
/// Its tiles are within this of the first one's depth, and those round it are this much farther again, m. Noise adds to both.
const DEPTH: f32 = 0.17;
const AIR: f32 = 0.08;
/// Of the tiles round it, this many must be well behind for each that is not.
const IN_AIR: u32 = 3;
const FARTHEST: f32 = 8.0;
const MOST: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct LoneObject {
    pub image_box: ImageBox,
    /// The shorter side of that box, and half of the thing's greatest length, m.
    pub width: f64,
    pub radius: f64,
}

#[derive(Default)]
pub(crate) struct LoneObjectFinder {
    pub found: Vec<LoneObject>,
    /// For each tile: the number of the group that has reached it, from 1.
    groups: Vec<u32>,
    frontier: Vec<[usize; 2]>,
}

/// The first and the last column and row of some tiles.
type Window = [[usize; 2]; 2];

impl LoneObjectFinder {
    /// `tiles` are those of `view`.
    pub fn find(&mut self, tiles: &TileView, view: &DepthView) {
        self.found.clear();
        self.groups.clear();
        self.groups.resize(tiles.tiles.len(), 0);
        for row in 1..tiles.height {
            for column in 1..tiles.width {
                let at = row * tiles.width + column;
                let tile = &tiles.tiles[at];
                let band = DEPTH + 2.5 * tile.noise;
                let is_behind = |other: usize| {
                    let other = tiles.tiles[other].depth;
                    other == 0.0 || other > tile.depth + band + AIR
                };
                // A group is started from its top left corner.
                if tile.depth > 0.0
                    && is_behind(at - 1)
                    && is_behind(at - tiles.width)
                    && tile.depth < FARTHEST
                    && self.groups[at] == 0
                    && self.found.len() < MOST
                    && let Some(window) = self.grow(tiles, [column, row], band)
                {
                    let pixels =
                        window.map(|[first, last]| [first, last + 1].map(|at| at * tiles.side));
                    self.found.extend(measure(view, pixels, [tile.depth, band].map(f64::from)));
                }
            }
        }
    }

    /// The window of the tiles that are joined to `seed` and within `band` of its depth. `None` if they are too many, or
    /// touch the edge of the image, or have too little air round them.
    fn grow(&mut self, view: &TileView, seed: [usize; 2], band: f32) -> Option<Window> {
        let first = seed[1] * view.width + seed[0];
        let (group, depth) = (first as u32, view.tiles[first].depth);
        let metres_per_tile = f64::from(depth) * view.side as f64 / view.intrinsics.focal[0].abs();
        let widest = (LENGTHS.end() / metres_per_tile) as usize + 1;
        let is_inside = |at: usize, count: usize| at > view.rim && at + 1 + view.rim < count;
        let (mut air, mut touching) = (0, 0);
        let mut window = seed.map(|at| [at; 2]);
        self.groups[first] = group;
        self.frontier.clear();
        self.frontier.push(seed);
        while let Some(place @ [column, row]) = self.frontier.pop() {
            for (span, at) in window.iter_mut().zip(place) {
                *span = [span[0].min(at), span[1].max(at)];
            }
            if window.iter().any(|[first, last]| last - first > widest)
                || !(is_inside(column, view.width) && is_inside(row, view.height))
            {
                return None;
            }
            for other in (0..9).map(|step| [column + step % 3 - 1, row + step / 3 - 1]) {
                let at = other[1] * view.width + other[0];
                let behind = view.tiles[at].depth - depth;
                match self.groups[at] {
                    own if own == group => {}
                    _ if view.tiles[at].depth == 0.0 || behind > band + AIR => air += 1,
                    _ if behind.abs() > band => touching += 1,
                    0 => {
                        self.groups[at] = group;
                        self.frontier.push(other);
                    }
                    _ => return None,
                }
            }
        }
        (air >= IN_AIR * touching).then_some(window)
    }
}

/// Fits an ellipse to the pixels in a window that are within `band` of `depth`.
fn measure(
    view: &DepthView,
    [columns, rows]: Window,
    [depth, band]: [f64; 2],
) -> Option<LoneObject> {
    let (width, height) = (view.intrinsics.width, view.intrinsics.height);
    let mut sums = [0.0; 7];
    for row in rows[0]..rows[1].min(height) {
        for column in columns[0]..columns[1].min(width) {
            let reading = f64::from(view.depth[row * width + column]) * view.depth_scale;
            if reading > 0.0 && (reading - depth).abs() < band {
                let (x, y) = (column as f64, row as f64);
                for (sum, term) in sums.iter_mut().zip([1.0, reading, x, y, x * x, y * y, x * y]) {
                    *sum += term;
                }
            }
        }
    }
    let count = sums[0];
    let [_, depth, x, y, xx, yy, xy] = sums.map(|sum| sum / count.max(1.0));
    let [xx, yy, xy] = [xx - x * x + 1.0 / 12.0, yy - y * y + 1.0 / 12.0, xy - x * y];
    // An evenly filled ellipse is four standard deviations across.
    let spread = sqrt(square((xx - yy) / 2.0) + xy * xy);
    let [length, breadth] = [spread, -spread].map(|part| 4.0 * sqrt((xx + yy) / 2.0 + part));
    let scale = depth / view.intrinsics.focal[0].abs();
    let in_units = [depth, band].map(|metres| metres / view.depth_scale);
    let is_object = LENGTHS.contains(&(length * scale))
        && breadth >= LEAST_WIDTH.1.max(LEAST_WIDTH.0 / scale)
        && count >= SOLID * PI / 4.0 * length * breadth
        && (length < 2.0 * breadth
            || breadth > RESOLVED
            || !is_on_line(view, [x, y], length as usize / 2 + 3, length / 2.0, in_units));
    let size = [xx, yy].map(|variance| 4.0 * sqrt(variance));
    let centre = [x, y].map(|at| at as f32 + 0.5);
    is_object.then(|| LoneObject {
        image_box: ImageBox::around(Class::Ball, 1.0, centre, size.map(|side| side as f32)),
        width: size[0].min(size[1]) * scale,
        radius: length * scale / 2.0,
    })
}

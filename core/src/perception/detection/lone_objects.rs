//! Finds anything of up to about 30 cm that hangs in the air: a football, a bottle or a box, of any colour.
//!
//! Such a thing is a small segment of the depth image. It has everything round it well behind, or else it is plainly in the
//! foreground. `depth_blobs` finds what is too small to show among the tiles.

use super::depth_blobs::is_on_line;
use super::foreground::{Foreground, Layer};
use super::segments::{STEP, Segment, Segmenter, Window};
use crate::geometry::{Vec3, horizontal, sqrt, square};
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::TileView;
use crate::perception::motion_evidence::{Evidence, Place, RecentViews};
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use core::f64::consts::PI;
use core::ops::RangeInclusive;

/// Its length, which for a box may be a diagonal, m.
const LENGTHS: RangeInclusive<f64> = 0.03..=0.45;
/// Something shorter or narrower than this must be in the foreground, or is left to `depth_blobs`, m.
const LARGE: (f64, f64) = (0.095, 0.04);
/// Anything narrower is taken for a piece of a cable or a branch: in metres, and in pixels.
const LEAST_WIDTH: (f64, f64) = (0.028, 2.5);
/// Something this wide would not show in pieces, px.
const RESOLVED: f64 = 6.0;
/// The share of its ellipse that it must fill.
const SOLID: f64 = 0.6;
/// The share of its outline that must have air beyond it, for it to be clear of everything, and to be taken at all.
const IN_AIR: [f64; 2] = [0.75, 0.4];
/// The share of its tiles that must be in the foreground, for it to have plainly come into empty space; and the share
/// that must have done so whatever the errors of the poses.
const IN_FOREGROUND: [f64; 2] = [0.7, 0.3];
/// A larger segment with this much area in the foreground is someone's body, m². Its limbs reach this far along the ground, m.
const BODY: (f64, f64) = (0.05, 0.45);
/// Behind furniture a body may show in only some frames, so it is remembered this long, s.
const BODY_MEMORY: f64 = 0.15;
/// Errors in the poses leave slivers in the foreground. Nothing thrown is more times longer than broad than this.
const SLENDER: f64 = 4.5;
/// A segment is judged by about this many of its tiles.
const SAMPLES: usize = 12;
const MOST: usize = 12;
/// The middles of a speck's tiles are within this of each other, m.
const SPECK: f64 = 0.22;

#[derive(Clone, Copy)]
pub(super) struct LoneObject {
    pub image_box: ImageBox,
    /// The shorter side of that box, the thing's own breadth, and half of its greatest length, m.
    pub width: f64,
    pub breadth: f64,
    pub radius: f64,
    /// Whether it is in the foreground, and too wide in the image to be a piece of something thin. If not, it is large,
    /// wholly in the image and clear of everything.
    pub has_entered: bool,
}

#[derive(Clone, Default)]
pub(super) struct LoneObjectFinder {
    pub found: Vec<LoneObject>,
    /// Small segments that have not stood where they are, and are not among those. The nearest is first.
    pub specks: Vec<Place>,
    /// Some points of each thing that moves and is too large to have been thrown, with the times at which they were seen.
    bodies: Vec<(f64, Vec3)>,
    foreground: Foreground,
    segmenter: Segmenter,
}

impl LoneObjectFinder {
    /// `view` is the latest of `views`.
    pub fn find(&mut self, views: &RecentViews, view: &DepthView) {
        self.found.clear();
        self.specks.clear();
        self.bodies.retain(|(time, _)| (0.0..BODY_MEMORY).contains(&(view.time - time)));
        let Some(tiles) = views.latest() else { return };
        self.foreground.fill(tiles, views);
        let layers = &self.foreground.layers;
        self.segmenter.for_each(tiles, layers, |segment| {
            let [nearest, farthest] = segment.depths;
            let side = nearest * tiles.side as f64 / view.intrinsics.focal[0].abs();
            let [across, down] = segment.window.map(|[first, last]| (last - first) as f64);
            let is_too_large = (across.max(down) - 1.0) * side > *LENGTHS.end()
                || farthest - nearest > LENGTHS.end() + 2.5 * view.noise_at(nearest);
            if !is_too_large && segment.in_air >= IN_AIR[1] {
                match object(segment, (tiles, views), view) {
                    Some(object) => self.found.push(object),
                    None if across.max(down) * side < SPECK => {
                        self.specks.extend(speck(segment, (tiles, views)))
                    }
                    None => {}
                }
            } else if is_too_large && segment.in_foreground as f64 * side * side > BODY.0 {
                let is_new = |[column, row]: &&[usize; 2]| {
                    layers[row * tiles.width + column] == Layer::Foreground
                };
                let samples = segment
                    .tiles
                    .iter()
                    .filter(is_new)
                    .step_by(segment.in_foreground.div_ceil(SAMPLES));
                let points = samples.filter_map(|&[column, row]| tiles.point(column, row));
                self.bodies.extend(points.map(|point| (view.time, point)));
            }
        });
        self.found.sort_by(|a, b| b.image_box.area().total_cmp(&a.image_box.area()));
        self.found.truncate(MOST);
        self.specks.sort_by_key(|speck| (speck.position - view.position).norm_squared().to_bits());
        self.specks.truncate(MOST);
    }

    /// Whether something at `position` could be the hand, the head or the foot of someone who moves.
    pub fn is_by_body(&self, position: Vec3) -> bool {
        self.bodies.iter().any(|(_, point)| horizontal(point - position).norm() < BODY.1)
    }
}

/// The place of a small segment, if the recent frames saw that to be empty.
fn speck(segment: &Segment, (tiles, views): (&TileView, &RecentViews)) -> Option<Place> {
    let [column, row] = segment.tiles[segment.tiles.len() / 2];
    let noise = tiles.tiles[row * tiles.width + column].noise.into();
    let place = Place { position: tiles.point(column, row)?, noise };
    (!segment.is_background && views.evidence_at(place) == Evidence::Entered).then_some(place)
}

/// `None` if `segment` has not the size, the shape or the surroundings of something thrown.
fn object(
    segment: &Segment,
    (tiles, views): (&TileView, &RecentViews),
    view: &DepthView,
) -> Option<LoneObject> {
    let is_inside =
        |[first, last]: [usize; 2], count: usize| first > tiles.rim && last + 1 + tiles.rim < count;
    let is_clear = segment.in_air >= IN_AIR[0]
        && is_inside(segment.window[0], tiles.width)
        && is_inside(segment.window[1], tiles.height);
    let is_new = segment.in_foreground as f64 >= IN_FOREGROUND[0] * segment.tiles.len() as f64;
    if !(is_clear || is_new) {
        return None;
    }
    let [nearest, farthest] = segment.depths;
    let pixels = segment.window.map(|[first, last]| [first, last + 1].map(|at| at * tiles.side));
    let band = (farthest - nearest) / 2.0 + f64::from(STEP) + 2.5 * view.noise_at(nearest);
    let Ellipse { image_box, width, length, breadth, is_resolved } =
        measure(view, pixels, [(nearest + farthest) / 2.0, band])?;

    let was_empty = |&&[column, row]: &&[usize; 2]| {
        let noise = tiles.tiles[row * tiles.width + column].noise.into();
        tiles.point(column, row).is_some_and(|position| views.was_empty(Place { position, noise }))
    };
    let samples = segment.tiles.iter().step_by(segment.tiles.len().div_ceil(SAMPLES));
    let has_entered = is_new
        && is_resolved
        && length < SLENDER * breadth
        && samples.clone().filter(was_empty).count() as f64
            >= IN_FOREGROUND[1] * samples.count() as f64;
    (has_entered || (is_clear && length >= LARGE.0 && breadth >= LARGE.1)).then_some(LoneObject {
        image_box,
        width,
        breadth,
        radius: length / 2.0,
        has_entered,
    })
}

struct Ellipse {
    image_box: ImageBox,
    /// The shorter side of that box, and the two axes, m.
    width: f64,
    length: f64,
    breadth: f64,
    is_resolved: bool,
}

/// Fits an ellipse to the pixels in a window that are within `band` of `depth`.
fn measure(view: &DepthView, [columns, rows]: Window, [depth, band]: [f64; 2]) -> Option<Ellipse> {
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
    is_object.then(|| Ellipse {
        image_box: ImageBox::around(Class::Ball, 1.0, centre, size.map(|side| side as f32)),
        width: size[0].min(size[1]) * scale,
        length: length * scale,
        breadth: breadth * scale,
        is_resolved: breadth > RESOLVED,
    })
}

//! Finds the pixels in which a shape is nearer than what they hold.

use super::lanes::{LANES, Mask, counting_from, load};
use super::shape::Shape;
use super::view::View;
use wide::f32x8;

/// Eight pixels of a row, of which the shape is in front in at least one.
#[derive(Clone, Copy)]
pub(super) struct Covered {
    /// Of the first.
    pub column: usize,
    pub row: usize,
    /// The shape's depth and the pixels' own, m.
    pub hit: f32x8,
    pub held: f32x8,
    pub is_in_front: Mask,
}

/// Calls `visit` wherever `shape` is in front of `depths`, which `visit` may change there.
#[inline(always)]
pub(super) fn for_each_covered(
    view: &View,
    shape: &Shape,
    depths: &mut [f32],
    mut visit: impl FnMut(Covered, &mut [f32]),
) {
    let bounds = shape.bounds();
    let [columns, rows] = view.window(bounds);
    if columns.is_empty() || rows.is_empty() {
        return;
    }
    let least_depth = view.least_depth(bounds);
    // Finding the outline of a small box would cost more than it saves.
    let outline = (columns.len() * rows.len() > 1000).then(|| shape.outline()).flatten();
    for row in rows {
        let (first, step) = (view.ray(0, row), view.rays[1]);
        let span = match &outline {
            Some(outline) => Some(outline.span(first, step)),
            None => shape.span(first, step),
        };
        let (from, to) = span.map_or((columns.start, columns.end), |[from, to]| {
            (columns.start.max(from as u32 as usize), columns.end.min((to + 2.0) as u32 as usize))
        });
        let rays = view.row(row);
        for column in (from..to).step_by(LANES) {
            let held = f32x8::from_array(load(depths, row * view.intrinsics.width + column));
            if held.simd_gt(least_depth).none() {
                continue;
            }
            let hit = shape.hit(rays.at(column));
            let is_in_front = hit.simd_lt(held) & counting_from(column).simd_lt(to as i32 as f32);
            if is_in_front.any() {
                visit(Covered { column, row, hit, held, is_in_front }, depths);
            }
        }
    }
}

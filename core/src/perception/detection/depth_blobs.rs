//! Finds balls in the depth image alone: blobs of a ball's size, with nothing near them all round.
//!
//! A detector that works on colour misses a ball that has the colour of what is behind it, and a ball on
//! a collision course stays in front of the same background all the way. Depth does not care about that.

use crate::geometry::{sqrt, square};
use crate::perception::depth_view::DepthView;
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use core::f64::consts::PI;

/// A ball of a smaller radius cannot be told from noise, px.
const MIN_RADIUS: f64 = 1.6;
/// The share of a ball's disc that must have its depth, and the most that may: two balls, side by side.
const FILL: core::ops::RangeInclusive<f64> = 0.35..=2.5;
const MOST: usize = 8;

/// Replaces `found` by a box round each blob that could be a ball of this `diameter`.
pub(crate) fn find_depth_blobs(view: &DepthView, diameter: f64, found: &mut Vec<ImageBox>) {
    let (width, height) = (view.intrinsics.width, view.intrinsics.height);
    // A ball's radius in pixels, times its depth in the image's units.
    let size = view.intrinsics.focal[0].abs() * diameter / 2.0 / view.depth_scale;
    let (farthest, twice_size) = ((size / MIN_RADIUS) as u16, (2.0 * size) as usize);
    found.clear();
    for row in (0..height).step_by(2) {
        let depths = &view.depth[row * width..][..width];
        for (column, &depth) in depths.iter().enumerate().step_by(2) {
            if depth == 0 || depth > farthest {
                continue;
            }
            // Nearly every pixel fails at once, by having a neighbour that is as near.
            let reach = twice_size / usize::from(depth) + 3;
            let is_as_near = |other: u16| other != 0 && other <= depth.saturating_add(depth / 16);
            if !(reach..width.saturating_sub(reach)).contains(&column)
                || is_as_near(depths[column - reach])
                || is_as_near(depths[column + reach])
                || !(reach..height.saturating_sub(reach)).contains(&row)
                || found.iter().any(|known| known.holds([column, row].map(|at| at as f32), 2.0))
            {
                continue;
            }
            found.extend(blob(view, [column, row], reach, size));
            if found.len() == MOST {
                return;
            }
        }
    }
}

/// The blob that this pixel is part of, if it is one and lies within `reach` pixels.
fn blob(view: &DepthView, [column, row]: [usize; 2], reach: usize, size: f64) -> Option<ImageBox> {
    let at = |x: usize, y: usize| f64::from(view.depth[y * view.intrinsics.width + x]);
    let depth = at(column, row);
    let noise = view.noise_at(depth * view.depth_scale) / view.depth_scale;
    let tolerance = 0.1 / view.depth_scale + 2.0 * noise;
    let (columns, rows) = (column - reach..=column + reach, row - reach..=row + reach);
    let mut ring = (columns.clone().flat_map(|x| [at(x, row - reach), at(x, row + reach)]))
        .chain(rows.clone().flat_map(|y| [at(column - reach, y), at(column + reach, y)]));
    if ring.any(|other| other != 0.0 && other < depth + 1.5 * tolerance) {
        return None;
    }

    let (mut sums, mut count) = ([0.0; 6], 0.0);
    for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
        if at(x, y) != 0.0 && (at(x, y) - depth).abs() < tolerance {
            let (reading, x, y) = (at(x, y), x as f64, y as f64);
            sums.iter_mut()
                .zip([x, y, reading, x * x, x * y, y * y])
                .for_each(|(sum, part)| *sum += part);
            count += 1.0;
        }
    }
    let [x, y, depth, xx, xy, yy] = sums.map(|sum| sum / count);
    let radius = size / depth;
    // A far wire shows in pieces. A piece is flat, where a disc's deviation is half its radius every way.
    let [xx, xy, yy] = [xx - x * x, xy - x * y, yy - y * y];
    let is_flat =
        (xx + yy) / 2.0 - sqrt(square((xx - yy) / 2.0) + xy * xy) < square(0.3 * radius + 0.15);
    let is_wire = || is_flat && goes_on(view, [column, row], reach, [depth, 2.0 * tolerance]);
    (count >= 4.0 && FILL.contains(&(count / (PI * square(radius)))) && !is_wire()).then(|| {
        ImageBox::around(
            Class::Ball,
            1.0,
            [x, y].map(|at| at as f32 + 0.5),
            [2.0 * radius as f32; 2],
        )
    })
}

/// Whether there are more pixels of about this depth a little beyond `reach`.
fn goes_on(
    view: &DepthView,
    [column, row]: [usize; 2],
    reach: usize,
    [depth, tolerance]: [f64; 2],
) -> bool {
    let (width, height) = (view.intrinsics.width, view.intrinsics.height);
    let near = |at: usize, size: usize| at.saturating_sub(4 * reach)..size.min(at + 4 * reach);
    let pixels = near(row, height).flat_map(|y| near(column, width).map(move |x| (x, y)));
    let outside = pixels.filter(|&(x, y)| x.abs_diff(column).max(y.abs_diff(row)) > reach);
    outside
        .filter(|&(x, y)| (f64::from(view.depth[y * width + x]) - depth).abs() < tolerance)
        .nth(2)
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::types::{Frame, Intrinsics};

    /// The centres of the blobs, where `is_near` pixels are at 3 m before a wall at 6 m.
    fn blobs(is_near: impl Fn(i32, i32) -> bool) -> Vec<[f32; 2]> {
        let pixel = |at: i32| if is_near(at % 61 - 30, at / 61 - 30) { 3000 } else { 6000 };
        let depth: Vec<u16> = (0..61 * 61).map(pixel).collect();
        let frame = Frame::new(0.0, Intrinsics::new([61; 2], [300.0; 2], [30.0; 2]), &depth, &[]);
        let mut found = Vec::new();
        find_depth_blobs(&DepthView::new(&frame, &Pose::identity(), Vec::new()), 0.067, &mut found);
        found.iter().map(ImageBox::centre).collect()
    }

    #[test]
    fn a_ball_is_a_blob_and_a_pole_a_fist_a_head_and_a_stray_are_not() {
        let disc = |x: i32, y: i32, radius: i32| x * x + y * y <= radius * radius;
        assert_eq!(blobs(|x, y| disc(x - 5, y, 3)), [[35.5, 30.5]]);
        assert!(blobs(|x, _| x.abs() < 2).is_empty());
        assert!(blobs(|x, y| disc(x, y, 3) || (x > 0 && (x - y).abs() < 2)).is_empty());
        assert!(blobs(|x, y| disc(x, y, 10)).is_empty());
        assert!(blobs(|x, y| disc(x, y, 1)).is_empty());
        // A wire that shows in pieces.
        assert!(blobs(|x, y| (0..2).contains(&y) && (x + 3).rem_euclid(20) < 7).is_empty());
    }
}

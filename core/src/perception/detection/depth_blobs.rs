//! Finds balls in the depth image alone: blobs of a ball's size, with nothing near them all round.
//!
//! A detector that works on colour misses a ball that has the colour of what is behind it, and a ball on
//! a collision course stays in front of the same background all the way. Depth does not care about that.

use crate::geometry::square;
use crate::perception::depth_view::DepthView;
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use core::f64::consts::PI;

/// A ball of a smaller radius cannot be told from noise, px.
const MIN_RADIUS: f64 = 1.6;
/// The share of a ball's disc that must have its depth, and the most that may: two balls, side by side.
const FILL: core::ops::RangeInclusive<f64> = 0.35..=2.5;
/// A smaller ball, such as a golf ball beside a tennis ball, has this share of the diameter and fills at least this of the disc.
const SMALLER: (f64, f64) = (0.65, 0.18);
const MOST: usize = 8;
/// With this many pieces of wires or stems in the image, a blob under this radius (px) is most likely another.
const CLUTTER: (usize, f32) = (3, 3.0);

/// Replaces `found` by a box round each blob that could be a ball of this `diameter`, or if it `takes_smaller` ones,
/// of two thirds of that. Each comes with the diameter that it is taken to have.
pub(crate) fn find_depth_blobs(
    view: &DepthView,
    diameter: f64,
    takes_smaller: bool,
    found: &mut Vec<(ImageBox, f64)>,
) {
    let (width, height) = (view.intrinsics.width, view.intrinsics.height);
    // A ball's radius in pixels, times its depth in the image's units.
    let size = view.intrinsics.focal[0].abs() * diameter / 2.0 / view.depth_scale;
    let (farthest, twice_size) = ((size / MIN_RADIUS) as u16, (2.0 * size) as usize);
    found.clear();
    let mut pieces = 0;
    'rows: for row in (0..height).step_by(2) {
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
                || found.iter().any(|known| known.0.holds([column, row].map(|at| at as f32), 2.0))
            {
                continue;
            }
            match blob(view, [column, row], reach, size, takes_smaller) {
                Some(Blob::Lone(image_box, share)) => found.push((image_box, share * diameter)),
                Some(Blob::OnLine) => pieces += 1,
                None => {}
            }
            if found.len() == MOST {
                break 'rows;
            }
        }
    }
    found.retain(|blob| pieces < CLUTTER.0 || blob.0.width > 2.0 * CLUTTER.1);
}

enum Blob {
    /// With its share of the diameter.
    Lone(ImageBox, f64),
    /// A piece of something long and thin.
    OnLine,
}

/// The blob that this pixel is part of, if it is one and lies within `reach` pixels.
fn blob(
    view: &DepthView,
    [column, row]: [usize; 2],
    reach: usize,
    size: f64,
    takes_smaller: bool,
) -> Option<Blob> {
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

    let (mut sums, mut count) = ([0.0; 3], 0.0);
    for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
        if at(x, y) != 0.0 && (at(x, y) - depth).abs() < tolerance {
            sums = [sums[0] + x as f64, sums[1] + y as f64, sums[2] + at(x, y)];
            count += 1.0;
        }
    }
    let [x, y, depth] = sums.map(|sum| sum / count);
    let share = match count / (PI * square(size / depth)) {
        _ if count < 4.0 => return None,
        fill if FILL.contains(&fill) => 1.0,
        fill if takes_smaller && (SMALLER.1..*FILL.start()).contains(&fill) => SMALLER.0,
        _ => return None,
    };
    let radius = share * size / depth;
    let centre = [x, y].map(|at| at as f32 + 0.5);
    Some(match is_on_line(view, [x, y], reach, radius, [depth, 2.0 * tolerance]) {
        true => Blob::OnLine,
        false => {
            Blob::Lone(ImageBox::around(Class::Ball, 1.0, centre, [2.0 * radius as f32; 2]), share)
        }
    })
}

/// Whether pixels of about this depth go on beyond `reach`, along a line through `centre` that is longer than a ball
/// of this `radius`. A far wire or sapling shows in pieces, each of which could pass for a ball.
pub(super) fn is_on_line(
    view: &DepthView,
    centre: [f64; 2],
    reach: usize,
    radius: f64,
    [depth, tolerance]: [f64; 2],
) -> bool {
    const DIRECTIONS: usize = 24;
    /// The line must hold this share of such pixels, which a broad surface does not allow.
    const SHARE: f64 = 0.25;
    let (width, height) = (view.intrinsics.width, view.intrinsics.height);
    let near = |at: f64, size: usize| {
        (at as usize).saturating_sub(5 * reach)..size.min(at as usize + 5 * reach)
    };
    let ways: [_; DIRECTIONS] =
        core::array::from_fn(|at| libm::sincos(PI * at as f64 / DIRECTIONS as f64));
    // For each direction: how many pixels are on its line, and how far along it the first and the last are.
    let (mut lines, mut total) = ([(0.0, f64::INFINITY, f64::NEG_INFINITY); DIRECTIONS], 0.0);
    for (column, row) in near(centre[1], height)
        .flat_map(|row| near(centre[0], width).map(move |column| (column, row)))
    {
        let (x, y) = (column as f64 - centre[0], row as f64 - centre[1]);
        if (f64::from(view.depth[row * width + column]) - depth).abs() > tolerance
            || x.abs().max(y.abs()) <= reach as f64
        {
            continue;
        }
        total += 1.0;
        for (line, (sine, cosine)) in lines
            .iter_mut()
            .zip(ways)
            .filter(|(_, (sine, cosine))| (x * sine - y * cosine).abs() < 2.0)
        {
            let along = x * cosine + y * sine;
            *line = (line.0 + 1.0, line.1.min(along), line.2.max(along));
        }
    }
    lines.iter().any(|&(count, first, last)| {
        count >= (SHARE * total).max(3.0) && last - first > 2.0 * radius + 3.0
    })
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
        find_depth_blobs(
            &DepthView::new(&frame, &Pose::identity(), Vec::new()),
            0.067,
            false,
            &mut found,
        );
        found.iter().map(|blob| blob.0.centre()).collect()
    }

    #[test]
    fn a_ball_is_a_blob_and_a_pole_a_fist_a_head_and_a_stray_are_not() {
        let disc = |x: i32, y: i32, radius: i32| x * x + y * y <= radius * radius;
        assert_eq!(blobs(|x, y| disc(x - 5, y, 3)), [[35.5, 30.5]]);
        assert!(blobs(|x, _| x.abs() < 2).is_empty());
        assert!(blobs(|x, y| disc(x, y, 3) || (x > 0 && (x - y).abs() < 2)).is_empty());
        assert!(blobs(|x, y| disc(x, y, 10)).is_empty());
        assert!(blobs(|x, y| disc(x, y, 1)).is_empty());
        // A wire that shows in pieces, and two balls in a row.
        assert!(blobs(|x, y| (0..2).contains(&y) && (x + 3).rem_euclid(20) < 7).is_empty());
        assert_eq!(blobs(|x, y| disc(x - 10, y, 3) || disc(x + 10, y, 3)).len(), 2);
    }
}

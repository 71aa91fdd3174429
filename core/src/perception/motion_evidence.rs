//! Whether something has moved, judged by what the last second's frames showed at its place.
//!
//! A thing has moved if it is where a frame saw empty space, or if its earlier place is empty now. Poses and depths are
//! both in error, so a place counts as empty only if the frame saw past it everywhere within those errors. A hole in the
//! depth proves nothing, unless the map takes it for open space.

use super::mapping::TileView;
use crate::geometry::{Vec3, sqrt, square};
use alloc::collections::VecDeque;

/// Frames are kept this far apart, for this long, s.
const SPACING: f64 = 0.095;
const MEMORY: f64 = 1.05;
/// A younger frame may show a moving thing itself at about its present place, s.
pub(crate) const SAME_PLACE: f64 = 0.125;
/// Whatever moves has left its place after this long, s.
const LONG_AGO: f64 = 0.45;
/// How far the attitudes (rad) and the positions (m) of two frames may be off against each other: at once, and more for
/// each second between them. Real visual-inertial odometry stays within these about nine times in ten.
const ANGLE_ERROR: (f64, f64) = (0.005, 0.005);
const POSITION_ERROR: (f64, f64) = (0.02, 0.06);
/// An error in the focal length or in the mounting adds this share of the turn between them.
const TURN_ERROR: f64 = 0.02;
/// A surface is no thinner than this, m.
const THICKNESS: f64 = 0.06;
/// No more than this many tiles to each side of a place are read.
const MOST_TILES: f64 = 10.0;

/// A place where a frame showed something.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub position: Vec3,
    /// The standard deviation of its depth, m.
    pub noise: f64,
}

/// What the recent frames say of the thing at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// The place was empty, so the thing has come into it.
    Entered,
    /// Something was there before.
    Stood,
    /// The place was hidden or out of view, or the frames disagree.
    Unclear,
}

/// What one frame showed at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Empty,
    Surface,
    Neither,
}

#[derive(Clone, Default)]
pub(crate) struct RecentViews {
    latest: Option<TileView>,
    /// The oldest first.
    earlier: VecDeque<TileView>,
    /// How far the frames' stamps may be off, s.
    pub stamp_error: f64,
}

impl RecentViews {
    /// `make` gives the view of the frame at `time`. It is handed one that is no longer needed, if there is any.
    pub fn add(&mut self, time: f64, make: impl FnOnce(Option<TileView>) -> TileView) {
        let mut spare = self.latest.take();
        let last_kept = self.earlier.back().map_or(f64::NEG_INFINITY, |view| view.time);
        self.earlier.extend(spare.take_if(|view| view.time - last_kept >= SPACING));
        // A clock that has been set back drops them too.
        while let Some(old) = self.earlier.pop_back_if(|view| view.time >= time) {
            spare = Some(old);
        }
        while let Some(old) = self.earlier.pop_front_if(|view| time - view.time > MEMORY) {
            spare = Some(old);
        }
        self.latest = Some(make(spare));
    }

    pub fn latest(&self) -> Option<&TileView> {
        self.latest.as_ref()
    }

    /// The oldest first.
    pub fn earlier(&self) -> impl DoubleEndedIterator<Item = &TileView> {
        self.earlier.iter()
    }

    /// See [`TileView::correct`].
    pub fn correct(&mut self, delay: f64, turn: Vec3) {
        self.earlier.iter_mut().chain(&mut self.latest).for_each(|view| view.correct(delay, turn));
    }

    /// Judges something small that the latest frame shows at `place`.
    pub fn evidence_at(&self, place: Place) -> Evidence {
        let Some(latest) = &self.latest else { return Evidence::Unclear };
        let (mut is_empty, mut is_surface) = (false, false);
        for view in &self.earlier {
            match self.shown(place, latest, view) {
                Shown::Empty => is_empty = true,
                Shown::Surface if latest.time - view.time > SAME_PLACE => is_surface = true,
                _ => {}
            }
        }
        // A thin thing shows in only some frames, so those that do not show it prove nothing against one that does.
        match (is_surface, is_empty) {
            (false, true) => Evidence::Entered,
            (true, false) => Evidence::Stood,
            _ => Evidence::Unclear,
        }
    }

    /// Whether something of this `radius` has come into a place of the latest frame that had been watched for a while, and
    /// has nothing else near it or in front of that. A false reading nearly always lies beside a true surface.
    pub fn has_appeared_alone(&self, place: Place, radius: f64) -> bool {
        /// How far it must be from everything else, m, and how many earlier frames must have seen its place empty.
        const ALONE: f64 = 0.3;
        const WATCHED: usize = 2;
        let Some(latest) = &self.latest else { return false };
        let Some(([column, row], depth)) = latest.projection(place.position) else { return false };
        let per_metre = latest.intrinsics.focal[0].abs() / latest.side as f64 / depth;
        let (own, reach) = (radius * per_metre + 1.5, (radius + ALONE) * per_metre);
        let span = |middle: f64, count: usize| {
            (middle - reach) as usize..((middle + reach) as usize + 1).min(count)
        };
        let is_other = |x: usize, y: usize| {
            let other = f64::from(latest.tiles[y * latest.width + x].depth);
            let off = (x as f64 + 0.5 - column).abs().max((y as f64 + 0.5 - row).abs());
            other > 0.0 && other < depth + ALONE + 2.0 * place.noise && off > own
        };
        let was_empty = |view: &&TileView| self.shown(place, latest, view) == Shown::Empty;
        !span(row, latest.height).any(|y| span(column, latest.width).any(|x| is_other(x, y)))
            && self.earlier.iter().filter(was_empty).count() >= WATCHED
    }

    /// Whether any earlier frame saw that a place in the latest one was empty.
    pub fn was_empty(&self, place: Place) -> bool {
        self.latest.as_ref().is_some_and(|latest| {
            self.earlier.iter().any(|view| self.shown(place, latest, view) == Shown::Empty)
        })
    }

    /// Whether a place in the latest frame already had a surface in the oldest frame that shows it, and that is long ago.
    pub fn has_long_stood(&self, place: Place) -> bool {
        self.latest.as_ref().is_some_and(|latest| {
            let old = self.earlier.iter().take_while(|view| latest.time - view.time > LONG_AGO);
            let mut shown = old.map(|view| self.shown(place, latest, view));
            shown.find(|&shown| shown != Shown::Neither) == Some(Shown::Surface)
        })
    }

    /// Whether the latest frame sees that a place is empty, where the frame at `time` showed something.
    pub fn is_empty(&self, place: Place, time: f64) -> bool {
        let apart = |view: &TileView| (view.time - time).abs();
        let then = self.earlier.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)));
        then.zip(self.latest.as_ref())
            .is_some_and(|(then, latest)| self.shown(place, then, latest) == Shown::Empty)
    }

    /// What `view` shows at a `place` that was measured in `source`.
    fn shown(&self, place: Place, source: &TileView, view: &TileView) -> Shown {
        let Some(([column, row], depth)) = view.projection(place.position) else {
            return Shown::Neither;
        };
        let (gap, [own, other]) = ((source.time - view.time).abs(), [source.motion, view.motion]);
        let turn = (source.world_from_camera - view.world_from_camera).norm() / sqrt(2.0);
        let angle = ANGLE_ERROR.0
            + ANGLE_ERROR.1 * gap
            + TURN_ERROR * turn
            + self.stamp_error * (own.angular_velocity - other.angular_velocity).norm();
        let shift = POSITION_ERROR.0
            + POSITION_ERROR.1 * gap
            + self.stamp_error * (own.velocity - other.velocity).norm();
        // From another position, an error of depth is partly one of bearing.
        let [from_source, from_view] =
            [source, view].map(|view| (place.position - view.position).normalize());
        let aside = shift + 2.0 * place.noise * from_source.cross(&from_view).norm();
        let reach = (angle + aside / depth) * view.intrinsics.focal[0].abs() / view.side as f64;
        let span = |middle: f64, count: usize| {
            let reach = reach.clamp(0.5, MOST_TILES);
            (middle - reach) as usize..((middle + reach) as usize + 1).min(count)
        };

        let (mut past, mut holes, mut is_hidden) = (0, 0, false);
        for row in span(row, view.height) {
            for at in span(column, view.width).map(|column| row * view.width + column) {
                let tile = &view.tiles[at];
                let noise = sqrt(square(place.noise) + square(tile.noise.into()));
                let tolerance = THICKNESS + shift + 2.0 * noise;
                if tile.depth > 0.0 {
                    // Something far behind is noisier than a surface at the place would be.
                    let tolerance = tolerance.min(THICKNESS + shift + 3.0 * place.noise);
                    let behind = f64::from(tile.depth) - depth;
                    if behind.abs() < tolerance {
                        return Shown::Surface;
                    }
                    is_hidden |= behind < 0.0;
                    past += 1;
                } else if f64::from(view.free_depths[at]) > depth {
                    past += 1;
                } else {
                    holes += 1;
                }
            }
        }
        let is_empty = !is_hidden && past > 3 * holes && reach <= MOST_TILES;
        if is_empty { Shown::Empty } else { Shown::Neither }
    }
}

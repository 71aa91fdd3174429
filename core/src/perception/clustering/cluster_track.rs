//! One cluster through time: where it is going, and whether it moves at all.

use super::Scan;
use super::appearance::Appearance;
use super::cluster::{Cluster, Features};
use super::displacement::Displacement;
use super::line_fit::LineFit;
use crate::geometry::{Vec3, horizontal};
use crate::perception::settings::CloudSettings;
use crate::perception::tracking::{MotionFilter, Quantity};

/// Spectral density of a mover's jerk, m²/s⁵.
const JERK: f64 = 6.0;
/// How many frames in a row must show that a static thing has moved.
const FRAMES_TO_MOVE: u32 = 3;
/// Motion is tentative until this many frames have shown it.
const FRAMES_TO_CONFIRM: u32 = 9;
/// Tentative motion lasts this long without being shown again, and this much longer for each further frame that has shown it, s.
const TENTATIVE: (f64, f64) = (0.14, 0.07);
/// Nothing with a greater radius is taken to move, m.
pub(crate) const LARGEST: f64 = 1.2;
/// One that has not been seen for this long is predicted by its steady course, s.
const LOST: f64 = 0.1;
/// Its velocity must have been within this of that course's, m/s.
const STEADY: f64 = 0.4;

#[derive(Clone, Copy)]
pub(crate) struct ClusterTrack {
    pub id: u32,
    /// The belief at `seen_at`.
    pub filter: MotionFilter,
    line_fit: LineFit,
    /// Whether the two agreed when it was last seen whole. If not, it was turning or slowing.
    is_steady: bool,
    pub seen_at: f64,
    /// When it was last seen, or last had no chance to be.
    pub unobservable_at: f64,
    /// When a camera last had a clear view of its place.
    pub in_view_at: f64,
    pub features: Features,
    pub appearance: Appearance,
    pub radius: f64,
    pub height: f64,
    /// Once it has been seen to stand on the ground, it is taken to stay there.
    pub is_standing: bool,
    /// Whether all of it was seen in the last frame.
    pub is_whole: bool,
    pub is_moving: bool,
    /// How many frames in a row have shown it to move, and when the last one did.
    moving_frames: u32,
    moved_at: f64,
    /// If its motion must be confirmed: how many frames have shown that since it was last static.
    confirmations: Option<u32>,
    /// When one last did, or showed it to keep its velocity.
    proved_at: f64,
}

impl ClusterTrack {
    /// If it `needs_confirming`, it is static again at once unless the first evidence of its motion is kept up.
    pub fn new(id: u32, time: f64, cluster: &Cluster, needs_confirming: bool) -> Self {
        let prior = [(cluster.centre, 0.1), (Vec3::zeros(), 2.0), (Vec3::zeros(), 1.0)];
        Self {
            id,
            filter: MotionFilter::new(prior, JERK),
            line_fit: LineFit::default(),
            is_steady: false,
            seen_at: time,
            unobservable_at: time,
            in_view_at: f64::NEG_INFINITY,
            features: cluster.features,
            appearance: cluster.appearance,
            radius: cluster.radius,
            height: cluster.height,
            is_standing: cluster.is_standing,
            is_whole: false,
            is_moving: false,
            moving_frames: 0,
            moved_at: time,
            confirmations: needs_confirming.then_some(0),
            proved_at: time,
        }
    }

    /// Ends its motion, if that is tentative and has not been shown for too long by `time`.
    pub fn end_tentative_motion(&mut self, time: f64) {
        if let Some(count) = self.confirmations.filter(|&count| count < FRAMES_TO_CONFIRM)
            && time - self.proved_at
                > TENTATIVE.0 + TENTATIVE.1 * f64::from(count.saturating_sub(FRAMES_TO_MOVE))
        {
            self.is_moving = false;
        }
    }

    pub fn position_at(&self, time: f64) -> Vec3 {
        let elapsed = time - self.seen_at;
        let belief = if self.is_moving && elapsed > LOST { self.belief() } else { self.filter };
        belief.position()
            + belief.velocity() * if self.is_moving { elapsed } else { elapsed.min(LOST) }
    }

    /// Notes where it was seen whole.
    fn steady(&mut self, time: f64, centre: Vec3) {
        if self.line_fit.at(time).is_some_and(|(expected, _)| {
            horizontal(expected - centre).norm() > self.line_fit.tolerance(time)
        }) {
            self.line_fit = LineFit::default();
        }
        self.line_fit.add(time, centre);
        self.is_steady = self.line_fit.at(time).is_some_and(|(_, velocity)| {
            horizontal(velocity - self.filter.velocity()).norm() < STEADY
        });
    }

    /// `cluster`, made up to the width that the thing is known to have, if at least half of that shows.
    fn completed(&self, cluster: &Cluster) -> Option<Cluster> {
        /// An evenly filled strip's radius comes out as this many of its half-widths.
        const STRIP: f64 = 1.15;
        let way = cluster
            .hidden_towards
            .filter(|_| !self.line_fit.is_empty() && 2.0 * cluster.radius > self.radius)?;
        let missing = (self.radius - cluster.radius).max(0.0);
        Some(Cluster {
            centre: cluster.centre + way * (missing / STRIP),
            radius: cluster.radius + missing,
            ..*cluster
        })
    }

    /// Whether `cluster` could be a part of it, if it has kept its course.
    fn explains(&self, time: f64, cluster: &Cluster) -> bool {
        let belief = self.belief();
        let expected = belief.position() + belief.velocity() * (time - self.seen_at);
        self.is_standing && horizontal(cluster.centre - expected).norm() < self.radius + 0.2
    }

    /// What is believed at `seen_at`: its steady course, if it is keeping to that.
    pub fn belief(&self) -> MotionFilter {
        let mut belief = self.filter.coasting();
        if let Some((position, velocity)) =
            self.line_fit.at(self.seen_at).filter(|_| self.is_standing && self.is_steady)
        {
            belief.set_course(position.xy().push(belief.position().z), horizontal(velocity));
        }
        belief
    }

    pub fn absorb(
        &mut self,
        scan: &Scan,
        cluster: &Cluster,
        displacement: Option<Displacement>,
        settings: &CloudSettings,
    ) {
        let (time, depth) = (scan.time, scan.view.in_camera(cluster.mean).z);
        let completed = self.completed(cluster);
        let cluster = completed.as_ref().unwrap_or(cluster);
        if cluster.is_cut && completed.is_none() && self.is_moving && self.explains(time, cluster) {
            // The sliver at the image's edge moves with the edge, so it says only that the thing is there.
            self.filter = self.belief();
            self.filter.set_course(
                self.filter.position() + self.filter.velocity() * (time - self.seen_at),
                self.filter.velocity(),
            );
            self.moved_at += time - self.seen_at;
            (self.seen_at, self.unobservable_at) = (time, time);
            return;
        }
        // A cluster that has suddenly grown or shrunk is partly hidden, or has joined another.
        let change = (cluster.radius - self.radius).abs();
        let noise = 0.015
            + 0.1 * scan.view.noise_at(depth)
            + 0.7 * change
            + if cluster.is_cut { 0.08 } else { 0.0 };
        let elapsed = time - self.seen_at;
        self.filter = if elapsed > LOST { self.belief() } else { self.filter }.predicted(elapsed);
        let mut centre = cluster.centre;
        let level = match (self.is_standing, cluster.is_standing) {
            (false, _) => centre.z,
            // Its top and bottom come and go, which is not motion.
            (true, true) => self.filter.position().z + 0.2 * (centre.z - self.filter.position().z),
            (true, false) => self.filter.position().z,
        };
        self.is_standing |= cluster.is_standing;
        if self.is_standing {
            self.filter.set_level(level);
            centre.z = level;
        }
        self.filter.update(Quantity::Position, centre, noise);
        if let Some(Displacement { velocity, gap, .. }) = displacement.filter(|_| !cluster.is_cut) {
            let velocity = if self.is_standing { horizontal(velocity) } else { velocity };
            self.filter.update_past_velocity(velocity, gap / 2.0, 2.0 * noise / gap);
        }
        (self.seen_at, self.unobservable_at, self.features) = (time, time, cluster.features);
        // The sliver that is last seen of something is a poor likeness.
        if !cluster.is_cut {
            self.appearance = cluster.appearance;
        }
        self.is_whole = (!cluster.is_cut || completed.is_some()) && change < 0.05;
        if self.is_whole {
            self.steady(time, centre);
        } else if self.line_fit.at(time).is_some() && !self.explains(time, cluster) {
            self.line_fit = LineFit::default();
        }
        if !cluster.is_cut || cluster.radius > self.radius {
            // One that comes into view grows as fast as it is uncovered.
            self.radius +=
                if self.line_fit.is_empty() { 0.7 } else { 0.2 } * (cluster.radius - self.radius);
        }
        self.height = if self.is_standing && level > 0.0 { 2.0 * level } else { cluster.height };

        let has_moved = displacement.is_some_and(|displacement| displacement.is_real);
        self.moving_frames = if has_moved { self.moving_frames + 1 } else { 0 };
        // It takes proof to be called moving, and then only a steady course to stay so.
        let keeps_going = displacement.is_some_and(|displacement| {
            displacement.velocity.norm().min(self.filter.velocity().norm()) > settings.moving_speed
                && (displacement.velocity - self.filter.velocity()).norm() < settings.moving_speed
        });
        let is_proof = has_moved || (self.is_moving && keeps_going);
        self.proved_at = if is_proof { time } else { self.proved_at };
        if has_moved || (self.is_moving && self.is_steady && self.is_whole && keeps_going) {
            self.moved_at = time;
        } else if displacement.is_none() && cluster.radius < LARGEST {
            // Time in which it could not be measured is no sign that it has stopped.
            self.moved_at += elapsed;
        }
        let count = |before: u32| {
            if self.is_moving { before + u32::from(is_proof) } else { self.moving_frames }
        };
        self.confirmations = self.confirmations.map(|before| count(before).min(FRAMES_TO_CONFIRM));
        self.is_moving = self.moving_frames >= FRAMES_TO_MOVE
            || (self.is_moving && time - self.moved_at <= settings.settle_time);
    }
}

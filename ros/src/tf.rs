//! The tree of frames that tf describes, through time.

use crate::limits;
use crate::messages::TransformStamped;
use jink_core::Pose;
use std::collections::BTreeMap;

/// A pose says nothing of a time that is farther from it than this, s.
const POSE_GAP: f64 = 0.25;

/// The pose at `time`, from those just before and after it among `poses`, which are in order of time.
pub fn interpolate(poses: &[(f64, Pose)], time: f64) -> Option<Pose> {
    let later = poses.partition_point(|pose| pose.0 < time);
    let near = |at: usize| poses.get(at).filter(|pose| (pose.0 - time).abs() <= POSE_GAP);
    match (later.checked_sub(1).and_then(near), near(later)) {
        (Some((from, first)), Some((to, second))) => {
            Some(first.try_lerp_slerp(second, (time - from) / (to - from), 1e-9).unwrap_or(*first))
        }
        (before, after) => before.or(after).map(|pose| pose.1),
    }
}

/// A frame's place in its parent.
#[derive(Clone, Debug, Default)]
struct Link {
    parent: String,
    /// In order of time, and never empty.
    poses: Vec<(f64, Pose)>,
    /// ROS 1 repeats fixed transforms on `/tf`, so one that has never changed holds at all times.
    has_moved: bool,
}

impl Link {
    fn at(&self, time: f64) -> Option<Pose> {
        if self.has_moved { interpolate(&self.poses, time) } else { Some(self.poses[0].1) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct TransformTree {
    /// By the child's name.
    links: BTreeMap<String, Link>,
}

impl TransformTree {
    /// One that `is_static` replaces what was known of its child. So does one that gives it another parent.
    pub fn insert(&mut self, transform: &TransformStamped, is_static: bool) {
        let TransformStamped { header, child, pose: Some(pose) } = transform else { return };
        let is_full = self.links.len() >= limits::FRAMES && !self.links.contains_key(child);
        if is_full || self.ancestors(&header.frame).any(|frame| frame == child) {
            return;
        }
        let link = self.links.entry(child.clone()).or_default();
        if is_static || link.parent != header.frame {
            *link = Link { parent: header.frame.clone(), ..Link::default() };
        }
        link.has_moved |= link.poses.first().is_some_and(|first| first.1 != *pose);
        let place = link.poses.partition_point(|known| known.0 <= header.stamp);
        link.poses.insert(place, (header.stamp, *pose));
    }

    /// Bounds the memory of a tree that is fed without end.
    pub fn forget_before(&mut self, time: f64) {
        for Link { poses, .. } in self.links.values_mut() {
            poses.drain(..poses.partition_point(|pose| pose.0 < time).saturating_sub(1));
        }
    }

    /// Every frame that has a parent.
    pub fn frames(&self) -> impl Iterator<Item = &str> {
        self.links.keys().map(String::as_str)
    }

    /// `frame`, its parent, and so on up to the root.
    pub fn ancestors<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(frame), |frame| Some(&self.links.get(*frame)?.parent))
    }

    /// Each pose of `frame` in its parent, or none if it is fixed there.
    pub fn motion(&self, frame: &str) -> &[(f64, Pose)] {
        self.links.get(frame).filter(|link| link.has_moved).map_or(&[], |link| &link.poses)
    }

    /// The nearest frame that both are in, or under.
    pub fn common_ancestor<'a>(&'a self, one: &'a str, other: &str) -> Option<&'a str> {
        let others: Vec<_> = self.ancestors(other).collect();
        self.ancestors(one).find(|frame| others.contains(frame))
    }

    /// The pose of `source` in `target` at `time`. It is `None` if they are not connected, or not at that time.
    pub fn lookup(&self, target: &str, source: &str, time: f64) -> Option<Pose> {
        let common = self.common_ancestor(target, source)?;
        let common_from = |frame| {
            let mut below = self.ancestors(frame).take_while(|frame| *frame != common);
            below.try_fold(Pose::identity(), |pose, frame| Some(self.links[frame].at(time)? * pose))
        };
        Some(common_from(target)?.inverse() * common_from(source)?)
    }
}

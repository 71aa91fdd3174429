//! The names of frames, and where tf puts one in another.

use crate::config::Ros2Config;
use anyhow::{Result, anyhow, ensure};
use jink_core::Pose;
use jink_link::lock;
use jink_ros::{Header, TransformTree};
use std::sync::{Mutex, OnceLock};

pub(super) struct FrameNames {
    /// Its own two: the pilot's world, and the vehicle in that.
    pub world: String,
    pub vehicle: String,
    /// The fixed frame of the odometry, which its first message gives.
    pub odometry: OnceLock<String>,
    /// The frame that the world was last published under, and its pose in that.
    pub world_parent: Mutex<Option<(String, Pose)>>,
}

impl FrameNames {
    pub fn new(ros2: &Ros2Config) -> Self {
        let own = |name| format!("{}/{name}", ros2.namespace.trim_start_matches('/'));
        Self {
            world: own("world"),
            vehicle: own("body"),
            odometry: OnceLock::new(),
            world_parent: Mutex::default(),
        }
    }

    /// The pose in the world of the header's frame. `tree` has only what other nodes publish.
    pub fn place_in_world(&self, tree: &TransformTree, header: &Header) -> Result<Pose> {
        match lock(&self.world_parent).clone().filter(|_| header.frame != self.world) {
            Some((parent, pose)) => Ok(pose.inverse() * place(tree, &parent, header)?),
            None => place(tree, &self.world, header),
        }
    }
}

/// The pose in `target` of the header's frame, at its stamp.
pub(super) fn place(tree: &TransformTree, target: &str, header: &Header) -> Result<Pose> {
    let Header { stamp, frame } = header;
    ensure!(!frame.is_empty(), "its messages name no frame");
    tree.lookup(target, frame, *stamp).ok_or_else(|| match tree.common_ancestor(target, frame) {
        Some(_) => {
            anyhow!("tf links its frame `{frame}` to `{target}`, but not at the time of its stamps")
        }
        None => anyhow!("it is in the frame `{frame}`, which tf does not link to `{target}`"),
    })
}

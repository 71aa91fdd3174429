//! Works out where the sensor was, from a topic of poses, from tf, or from both.

use super::Options;
use super::survey::{Path, Role, Stream, Survey};
use super::topics::choose;
use crate::recording::{Poses, mounting};
use anyhow::{Result, bail};
use jink_core::{Pose, Vec3};

/// What to ask for in place of a topic, to take the poses from tf.
const TF: &str = "tf";
/// A topic with one of these in its name says where the vehicle should be, and not where it is.
const COMMANDS: [&str; 4] = ["goal", "setpoint", "initialpose", "target"];

pub struct Trajectory {
    /// Of the sensor, on the clock of its frames.
    pub poses: Poses,
    /// Whether the sensor's clouds have already been moved into the world's frame.
    pub is_registered: bool,
}

impl Survey {
    pub fn trajectory(
        &self,
        sensor: &Stream,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Trajectory> {
        let (mut poses, clock, is_registered) = match self
            .choose_poses(options.pose.as_deref(), sensor)?
        {
            None => {
                warnings.push("there are no poses, so the sensor is taken to be still".into());
                let root = self.tf.ancestors(&sensor.frame).last().unwrap_or_default();
                let pose =
                    self.tf.lookup(root, &sensor.frame, sensor.messages[0].0).unwrap_or_default();
                let poses = sensor.messages.iter().map(|message| (message.0, pose)).collect();
                return Ok(Trajectory { poses, is_registered: false });
            }
            Some(TF) => (self.poses_in_tf(&sensor.frame), self.tf_clock, false),
            Some(name) => match &self.paths[name] {
                path if sensor.role == Role::Cloud
                    && path.parent == sensor.frame
                    && !path.parent.is_empty() =>
                {
                    (path.poses.clone(), path.clock, true)
                }
                path => (self.poses_on(name, sensor, options, warnings)?, path.clock, false),
            },
        };
        let (Some(first), Some(last)) = (poses.first(), poses.last()) else {
            bail!("tf never connects `{}` to the poses at their stamps", sensor.frame);
        };
        let (start, end) = (sensor.messages[0].0, sensor.messages[sensor.messages.len() - 1].0);
        let mut offset = options.time_offset;
        if first.0 - offset > end + 1.0 || last.0 - offset < start - 1.0 {
            offset += clock - sensor.clock;
            warnings.push(format!(
                "the poses' stamps start {:.1} s from the frames', so they are matched by when they were recorded",
                (first.0 - start).abs()
            ));
        }
        poses.iter_mut().for_each(|pose| pose.0 -= offset);
        Ok(Trajectory { poses, is_registered })
    }

    fn choose_poses(&self, wanted: Option<&str>, sensor: &Stream) -> Result<Option<&str>> {
        let chain: Vec<_> = self.tf.ancestors(&sensor.frame).collect();
        let moves_in_tf = chain.iter().any(|frame| !self.tf.motion(frame).is_empty());
        let topics = || self.paths.keys().map(String::as_str);
        let possible: Vec<_> = topics().chain(moves_in_tf.then_some(TF)).collect();
        let mut likely: Vec<_> =
            topics().filter(|name| !COMMANDS.iter().any(|word| name.contains(word))).collect();
        // A node that publishes odometry usually repeats it in tf.
        let is_repeated = |name: &&str| {
            chain
                .windows(2)
                .any(|pair| pair == [&self.paths[*name].child, &self.paths[*name].parent])
        };
        likely.extend((moves_in_tf && !likely.iter().any(is_repeated)).then_some(TF));
        choose("pose", wanted.map(|name| if name == "/tf" { TF } else { name }), &possible, &likely)
    }

    /// They are in `odom` if the sensor moves in that, since it never jumps (REP 105), and otherwise in the tree's root.
    fn poses_in_tf(&self, sensor: &str) -> Poses {
        let mut chain: Vec<_> = self.tf.ancestors(sensor).collect();
        let moves_below =
            |place: &usize| chain[..*place].iter().any(|frame| !self.tf.motion(frame).is_empty());
        let odom = chain.iter().position(|frame| frame.ends_with("odom")).filter(moves_below);
        chain.truncate(odom.map_or(chain.len(), |place| place + 1));
        let Some((world, below)) = chain.split_last() else { return Vec::new() };
        let densest =
            below.iter().map(|frame| self.tf.motion(frame)).max_by_key(|motion| motion.len());
        let times = densest.unwrap_or_default().iter().map(|pose| pose.0);
        times.filter_map(|time| Some((time, self.tf.lookup(world, sensor, time)?))).collect()
    }

    /// The sensor's poses, from those of whatever this topic follows.
    fn poses_on(
        &self,
        topic: &str,
        sensor: &Stream,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Poses> {
        let path = &self.paths[topic];
        let is_connected = |frame: &str| self.tf.common_ancestor(frame, &sensor.frame).is_some();
        let is_optical = sensor.role != Role::Cloud || sensor.frame.contains("optical");
        let frame = match options.pose_of.as_deref() {
            Some("body") if is_optical => {
                return Ok(path
                    .poses
                    .iter()
                    .map(|&(time, pose)| (time, pose * mounting()))
                    .collect());
            }
            Some("body" | "camera") => &sensor.frame,
            Some(frame) if is_connected(frame) => frame,
            Some(frame) => bail!(
                "--pose-of: tf does not connect `{frame}` to the sensor's frame, `{}`",
                sensor.frame
            ),
            None if is_connected(&path.child) => &path.child,
            None if path.child.contains("optical") => &sensor.frame,
            None => {
                let frame = self.carrier_of(&sensor.frame, &path.parent);
                if frame != sensor.frame {
                    warnings.push(format!("{topic} is taken to be the pose of `{frame}`; --pose-of names another frame"));
                } else if is_optical && points_up(path) {
                    warnings.push(format!(
                        "{topic} is taken to be the camera's pose, which then looks upwards; if it is that of a body with x forward, add --pose-of body"
                    ));
                }
                frame
            }
        };
        let of_sensor = |&(time, pose): &(f64, Pose)| {
            Some((time, pose * self.tf.lookup(frame, &sensor.frame, time)?))
        };
        Ok(path.poses.iter().filter_map(of_sensor).collect())
    }

    /// `base_link` if the sensor is on that, or else the last frame that carries it before the `world`.
    fn carrier_of<'a>(&'a self, sensor: &'a str, world: &str) -> &'a str {
        let carriers = || self.tf.ancestors(sensor).take_while(|frame| *frame != world);
        carriers()
            .find(|frame| frame.ends_with("base_link"))
            .or(carriers().last())
            .unwrap_or(sensor)
    }
}

/// Whether the z axis of these poses is mostly the world's own.
fn points_up(path: &Path) -> bool {
    let height: f64 = path.poses.iter().map(|(_, pose)| (pose.rotation * Vec3::z()).z).sum();
    height > 0.8 * path.poses.len() as f64
}

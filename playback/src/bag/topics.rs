//! Chooses a bag's topics: by itself where there is one choice, and otherwise by the user's word.

use super::realsense;
use super::survey::{Role, Stream, Survey};
use anyhow::{Result, bail};
use jink_ros::CameraInfo;

/// What to ask for in place of a topic, to do without.
pub const NONE: &str = "none";
/// No more topics than this are named in a message.
const LISTED: usize = 30;

/// The user must say which topic is meant.
#[derive(Debug, thiserror::Error)]
#[error("there are several choices of {purpose}; name one with --{purpose}:{}", list(choices))]
pub struct Ambiguity {
    /// `depth`, `colour` or `pose`.
    pub purpose: &'static str,
    pub choices: Vec<String>,
}

fn list(lines: &[String]) -> String {
    let more = lines.len().checked_sub(LISTED + 1).map(|more| format!("and {} more", more + 1));
    lines.iter().take(LISTED).chain(&more).map(|line| format!("\n  {line}")).collect()
}

/// The one that is `wanted` among all that are `possible`; or, if none is, the only one that is `likely`.
pub fn choose<'a>(
    purpose: &'static str,
    wanted: Option<&str>,
    possible: &[&'a str],
    likely: &[&'a str],
) -> Result<Option<&'a str>> {
    let is_optional = purpose != "depth";
    let choices = |names: &[&str]| {
        names
            .iter()
            .copied()
            .chain(is_optional.then_some(NONE))
            .map(String::from)
            .collect::<Vec<_>>()
    };
    match (wanted, likely) {
        (Some(NONE), _) if is_optional => Ok(None),
        (Some(wanted), _) => {
            let is_wanted =
                |name: &&str| name.trim_start_matches('/') == wanted.trim_start_matches('/');
            match possible.iter().copied().find(is_wanted) {
                None => bail!(
                    "there is no {purpose} on {wanted}; the choices are:{}",
                    list(&choices(possible))
                ),
                found => Ok(found),
            }
        }
        (None, [] | [_]) => Ok(likely.first().copied()),
        (None, _) => Err(Ambiguity { purpose, choices: choices(likely) }.into()),
    }
}

/// A topic's name without the ending that `image_transport` gives its compressed copy.
fn uncompressed(topic: &str) -> &str {
    topic.strip_suffix("/compressed").or(topic.strip_suffix("/compressedDepth")).unwrap_or(topic)
}

impl Survey {
    /// A compressed copy of a stream is no choice of its own.
    fn streams_of(&self, roles: &[Role]) -> Vec<&str> {
        let streams = self.streams.values().filter(|stream| roles.contains(&stream.role));
        let mut names: Vec<_> = streams.map(|stream| &stream.name[..]).collect();
        names.dedup_by_key(|name| uncompressed(name).to_owned());
        names
    }

    pub fn choose_depth(&self, wanted: Option<&str>) -> Result<&str> {
        let streams = self.streams.values().filter(|stream| stream.role != Role::Colour);
        let possible: Vec<_> = streams.map(|stream| &stream.name[..]).collect();
        let chosen =
            choose("depth", wanted, &possible, &self.streams_of(&[Role::Depth, Role::Cloud]))?;
        let topics: Vec<_> =
            self.topics.iter().map(|(name, kind)| format!("{name} ({kind})")).collect();
        match chosen {
            Some(name) => Ok(name),
            None if topics.is_empty() => bail!("this bag holds no messages"),
            None => bail!(
                "this bag has no depth images and no point clouds; its topics are:{}",
                list(&topics)
            ),
        }
    }

    /// Of several, that is taken which alone is in the same frame as `depth`.
    pub fn choose_colour(&self, wanted: Option<&str>, depth: &Stream) -> Result<Option<&str>> {
        let streams =
            self.streams.values().filter(|stream| matches!(stream.role, Role::Colour | Role::Grey));
        let possible: Vec<_> = streams.map(|stream| &stream.name[..]).collect();
        let all = self.streams_of(&[Role::Colour]);
        let mut aligned = all.clone();
        aligned.retain(|name| self.streams[*name].frame == depth.frame);
        choose("colour", wanted, &possible, if aligned.is_empty() { &all } else { &aligned })
    }

    /// The CameraInfo that is beside a stream's topic, or else in its frame, or else the only one.
    pub fn calibration_of(&self, stream: &Stream) -> Option<&CameraInfo> {
        let rank = |name: &str, calibration: &CameraInfo| {
            let namespace = realsense::stream_of(name)
                .or(name.rsplit_once('/').map(|parts| parts.0))
                .unwrap_or("");
            let rest = stream.name.strip_prefix(namespace).filter(|rest| rest.starts_with('/'));
            let is_in_frame = !stream.frame.is_empty() && calibration.header.frame == stream.frame;
            match stream.role {
                Role::Cloud => is_in_frame.then_some((name.contains("depth").into(), true)),
                _ => (rest.is_some() || is_in_frame || self.calibrations.len() == 1)
                    .then_some((rest.map_or(0, |_| namespace.len()), is_in_frame)),
            }
        };
        let ranked =
            self.calibrations.iter().filter_map(|(name, own)| Some((rank(name, own)?, own)));
        ranked.max_by_key(|(rank, _)| *rank).map(|(_, calibration)| calibration)
    }
}

//! The `[ros2]` table, and the names that ROS 2 allows.

use super::settings::Ros2Settings;
use jink_formats::config::{Result, Section};
use std::net::Ipv4Addr;

const KEYS: &[&str] = &[
    "domain",
    "network",
    "namespace",
    "use_sim_time",
    "reliability",
    "body_frame",
    "odometry",
    "forward_odometry",
    "lidar",
    "goal",
];
/// A higher domain would need UDP ports above 65535.
pub const MAX_DOMAIN: u16 = 232;

#[derive(Clone, Debug, PartialEq)]
pub struct Ros2Config {
    /// If there is none, it is `ROS_DOMAIN_ID` or 0.
    pub domain: Option<u16>,
    /// The address of the one interface on which it looks for other nodes. With none, it looks on all.
    pub interface: Option<Ipv4Addr>,
    /// What its own topics start with, such as `/jink`.
    pub namespace: String,
    pub uses_sim_time: bool,
    /// Whether lost sensor messages are sent again.
    pub is_reliable: bool,
    pub body_frame: String,
    /// The topics that it takes in. With an autopilot, the odometry is passed on to that.
    pub odometry: Option<String>,
    pub lidar: Option<String>,
    pub goal: Option<String>,
    pub settings: Ros2Settings,
}

impl Default for Ros2Config {
    fn default() -> Self {
        Self {
            domain: None,
            interface: Some(Ipv4Addr::LOCALHOST),
            namespace: "/jink".into(),
            uses_sim_time: false,
            is_reliable: false,
            body_frame: "base_link".into(),
            odometry: None,
            lidar: None,
            goal: None,
            settings: Ros2Settings::default(),
        }
    }
}

impl Ros2Config {
    pub(super) fn read(section: &Section, has_autopilot: bool) -> Result<Self> {
        use super::read::{parsed, settings};
        let (settings, default) = (settings(section, KEYS)?, Self::default());
        let domain = match section.whole("domain")?.map(u16::try_from) {
            None => None,
            Some(Ok(domain @ ..=MAX_DOMAIN)) => Some(domain),
            Some(_) => {
                let message = format!("`domain` must be a number from 0 to {MAX_DOMAIN}");
                return Err(section.error("domain", message));
            }
        };
        let reliabilities = [("best_effort", false), ("reliable", true)];
        let config = Self {
            domain,
            interface: parsed(section, "network", interface)?.unwrap_or(default.interface),
            namespace: parsed(section, "namespace", topic)?.unwrap_or(default.namespace),
            uses_sim_time: section.boolean("use_sim_time")?.unwrap_or(false),
            is_reliable: section.choice("reliability", &reliabilities)?.unwrap_or(false),
            body_frame: parsed(section, "body_frame", frame)?.unwrap_or(default.body_frame),
            odometry: parsed(section, "odometry", topic)?,
            lidar: parsed(section, "lidar", topic)?,
            goal: parsed(section, "goal", topic)?,
            settings,
        };
        if config.settings.lidar_highest < config.settings.lidar_lowest + 1.0 {
            let message = "`lidar_highest` must lie 1° or more above `lidar_lowest`";
            return Err(section.error("lidar_highest", message));
        }
        let forwards = section.boolean("forward_odometry")?.unwrap_or(false);
        let (key, message) = match (has_autopilot, config.odometry.is_some(), forwards) {
            (true, true, false) => (
                "odometry",
                "the pilot flies by PX4's estimate; set `forward_odometry = true` to pass this odometry on to PX4, or `mavlink = \"none\"` in [link] to fly by it",
            ),
            (true, false, true) => ("forward_odometry", "give the topic to pass on, as `odometry`"),
            (false, _, true) => {
                ("forward_odometry", "with no MAVLink there is no PX4 to pass it to")
            }
            _ => return Ok(config),
        };
        Err(section.error(key, message))
    }
}

fn interface(text: &str) -> std::result::Result<Option<Ipv4Addr>, String> {
    match text {
        "localhost" => Ok(Some(Ipv4Addr::LOCALHOST)),
        "all" => Ok(None),
        _ => text.parse().map(Some).map_err(|_| {
            format!("`{text}` is not a network; write localhost, all, or one of this computer's IPv4 addresses")
        }),
    }
}

/// A topic's full name. The first slash may be left out.
pub(super) fn topic(text: &str) -> std::result::Result<String, String> {
    let name = text.strip_prefix('/').unwrap_or(text);
    let is_word = |word: &str| {
        word.starts_with(|first: char| !first.is_ascii_digit())
            && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    (name.len() < 200 && name.split('/').all(is_word)).then(|| format!("/{name}")).ok_or_else(|| {
        format!("`{text}` is not a ROS 2 name; write words of letters, digits and _ between slashes, as in /camera/depth")
    })
}

fn frame(text: &str) -> std::result::Result<String, String> {
    match text.trim_start_matches('/') {
        "" => Err("a frame needs a name, such as base_link".into()),
        name => Ok(name.into()),
    }
}

//! Where frames come from, as a configuration names it.

use super::ros2::topic;
use jink_link::{Address, feed};
use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// With its serial number, if there may be several.
    RealSense(Option<String>),
    Bag(PathBuf),
    Simulator(SocketAddr),
    /// Topics of images.
    Ros2 {
        depth: String,
        colour: Option<String>,
    },
    /// For a vehicle that has only a lidar.
    None,
}

impl Source {
    /// A recording's path starts from `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self, String> {
        match text.split_once(':').unwrap_or((text, "")) {
            _ if text.to_lowercase().ends_with(".bag") => Ok(Self::Bag(folder.join(text))),
            ("realsense", serial) => {
                Ok(Self::RealSense((!serial.is_empty()).then(|| serial.into())))
            }
            ("sim", "") => Address::socket(feed::DEFAULT_ADDRESS).map(Self::Simulator),
            ("sim", address) => Address::socket(address).map(Self::Simulator),
            ("ros2", "") => {
                Err("name the topics, as in ros2:/camera/depth/image_raw,/camera/color/image_raw"
                    .into())
            }
            ("ros2", topics) => {
                let mut topics = topics.splitn(2, ',').map(|name| topic(name.trim()));
                let depth = topics.next().transpose()?.unwrap_or_default();
                Ok(Self::Ros2 { depth, colour: topics.next().transpose()? })
            }
            ("none", "") => Ok(Self::None),
            _ => Err(format!(
                "`{text}` is not a camera; write realsense, realsense:SERIAL, sim, sim:HOST:PORT, ros2:DEPTH,COLOUR or the path of a .bag"
            )),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RealSense(None) => f.write_str("the RealSense"),
            Self::RealSense(Some(serial)) => write!(f, "RealSense {serial}"),
            Self::Bag(path) => path.display().fmt(f),
            Self::Simulator(address) => write!(f, "the simulated camera at {address}"),
            Self::Ros2 { depth, .. } => f.write_str(depth),
            Self::None => f.write_str("no camera"),
        }
    }
}

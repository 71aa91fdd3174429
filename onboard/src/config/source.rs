//! Where frames come from, as a configuration names it.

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
            _ => Err(format!(
                "`{text}` is not a camera; write realsense, realsense:SERIAL, sim, sim:HOST:PORT or the path of a .bag"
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
        }
    }
}

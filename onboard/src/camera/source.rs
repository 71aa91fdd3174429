//! Opens each kind of camera.

use crate::clock;
use crate::config::{CameraSettings, Source};
use anyhow::{Context, Result, anyhow, ensure};
use jink_link::feed::{self, Exposure, Handshake};
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

/// A camera that gives nothing for this long is opened again.
pub(super) const FRAME_TIMEOUT: Duration = Duration::from_secs(1);
const NO_SDK: &str = "this program was built without RealSense support; \
    build it with `--features realsense`, or take the camera from ROS 2";

/// Which of a camera's images are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Streams {
    /// Both, with the depth aligned to the colour.
    Aligned,
    /// One alone, as it was measured.
    Depth,
    Colour,
}

pub trait Camera {
    /// The next frame, and when it arrived.
    fn wait(&mut self) -> Result<(Exposure, f64)>;
}

impl Source {
    /// Whether it is read by [`open`](Self::open), and not by ROS 2.
    pub fn is_opened_here(&self) -> bool {
        !matches!(self, Self::Ros2 { .. } | Self::None)
    }

    /// Fails if no waiting could make it work.
    pub fn check(&self) -> Result<()> {
        if let Self::Bag(path) = self {
            std::fs::File::open(path).with_context(|| self.to_string())?;
        }
        ensure!(
            cfg!(feature = "realsense") || !matches!(self, Self::RealSense(_) | Self::Bag(_)),
            "{self}: {NO_SDK}"
        );
        Ok(())
    }

    /// The simulator gives aligned frames, whichever `streams` are asked for.
    #[cfg_attr(not(feature = "realsense"), expect(unused_variables))]
    pub fn open(&self, settings: &CameraSettings, streams: Streams) -> Result<Box<dyn Camera>> {
        match self {
            Self::Simulator(address) => {
                let (stream, handshake) = connect_to_simulator(*address)?;
                ensure!(
                    !handshake.is_lockstep,
                    "it runs in lockstep, which only a flight or a check with --sim can join"
                );
                Ok(Box::new(stream))
            }
            Self::Ros2 { .. } | Self::None => {
                Err(anyhow!("`jink-onboard check FILE` describes what comes from ROS 2"))
            }
            #[cfg(feature = "realsense")]
            _ => Ok(Box::new(super::realsense::RealSense::open(self, settings, streams)?)),
            #[cfg(not(feature = "realsense"))]
            _ => Err(anyhow!(NO_SDK)),
        }
    }

    /// Restarts the device, for one that opening again has not mended.
    pub fn reset(&self) {
        #[cfg(feature = "realsense")]
        if let Self::RealSense(serial) = self {
            super::realsense::reset(serial.as_deref());
        }
    }
}

/// Connects to `jink sitl`'s camera, and reads its handshake.
pub fn connect_to_simulator(address: SocketAddr) -> Result<(TcpStream, Handshake)> {
    let mut stream = TcpStream::connect_timeout(&address, FRAME_TIMEOUT)?;
    stream.set_read_timeout(Some(FRAME_TIMEOUT))?;
    let handshake = feed::read_handshake(&mut stream).map_err(describe_error)?;
    Ok((stream, handshake))
}

fn describe_error(error: io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => {
            anyhow!("it closed the connection")
        }
        ErrorKind::WouldBlock | ErrorKind::TimedOut => anyhow!("nothing came for a second"),
        _ => error.into(),
    }
}

impl Camera for TcpStream {
    fn wait(&mut self) -> Result<(Exposure, f64)> {
        Ok((feed::read_frame(self).map_err(describe_error)?, clock::now()))
    }
}

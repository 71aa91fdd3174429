//! The configuration file.

#[cfg(test)]
#[path = "../../../formats/tests/damage/mod.rs"]
mod damage;
mod read;
mod ros2;
#[cfg(test)]
mod schema;
mod settings;
mod source;
#[cfg(test)]
mod tests;

#[cfg(feature = "ros2")]
pub use ros2::MAX_DOMAIN;
pub use ros2::Ros2Config;
pub use settings::{CameraSettings, FrameSettings, MaskSettings, ServoSettings};

use anyhow::{Context, Result, ensure};
use jink_core::{DetectorKind, Gaze, SafetySettings, Vec3};
use jink_formats::config::{self, Mission, TextError};
use jink_inference::Runtime;
use jink_link::Address;
pub use source::Source;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// As it was written.
    pub text: String,
    /// What its paths start from.
    pub folder: PathBuf,
    pub name: String,
    /// The pilot in it has a camera and a fence.
    pub mission: Mission,
    /// The task ends after this long, s.
    pub duration: f64,
    /// Whether the end of the task is a landing.
    pub lands: bool,
    /// With none, the odometry comes from ROS 2 and the setpoints go there.
    pub mavlink: Option<Address>,
    /// With none, it joins no ROS 2 network.
    pub ros2: Option<Ros2Config>,
    pub system: u8,
    /// Whether to keep off an autopilot that does not say that it is simulated.
    pub wants_simulator: bool,
    pub simulated: Simulated,
    pub ground: Option<SocketAddr>,
    pub records: PathBuf,
    pub records_images: bool,
    /// Those of camera 0, and of the rest.
    pub source: Source,
    pub camera: CameraSettings,
    pub other_cameras: Vec<(Source, CameraSettings)>,
    pub runtime: Option<Runtime>,
    pub mask: MaskSettings,
    pub rotors: Vec<Vec3>,
    pub servo: ServoSettings,
    pub frame: FrameSettings,
    pub anchor: Anchor,
    pub safety: SafetySettings,
    pub warnings: Vec<TextError>,
}

/// Whether the flight is one of `jink sitl`'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simulated {
    No,
    InRealTime,
    /// MAVLink, the frames and the time all come from this address.
    InLockstep(SocketAddr),
}

/// How the world frame is laid over the autopilot's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// The vehicle stands under its start, and x is east.
    Start,
    /// The same, but x is where its nose points.
    Nose,
    /// It is the autopilot's own, as east, north and up.
    Local,
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        let load = || {
            Self::parse(
                &jink_formats::read_text(&jink_link::read_at_most(
                    path,
                    jink_formats::limits::TEXT,
                )?)?,
                path.parent().unwrap_or(Path::new("")),
            )
        };
        let config = load().with_context(|| path.display().to_string())?;
        config
            .warnings
            .iter()
            .for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
        Ok(config)
    }

    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        Ok(config::read(text, |top| read::config(top, text, folder))?)
    }

    /// Flies this method in place of the file's.
    pub fn set_method(&mut self, method: &str) -> Result<()> {
        self.mission.pilot.method = method.into();
        self.mission.pilot.validate()?;
        ensure!(!self.lacks_servo(), "{NO_SERVO}");
        Ok(())
    }

    /// Each camera, from camera 0.
    pub fn cameras(&self) -> impl Iterator<Item = (&Source, &CameraSettings)> {
        let others = self.other_cameras.iter().map(|(source, settings)| (source, settings));
        [(&self.source, &self.camera)].into_iter().chain(others)
    }

    /// Whether the pilot turns the camera with a servo.
    pub fn has_head(&self) -> bool {
        let pilot = &self.mission.pilot;
        pilot.gaze.or(pilot.validate().ok().map(|method| method.gaze)) == Some(Gaze::Head)
    }

    /// Whether odometry from ROS 2 is passed on to PX4.
    pub fn forwards_odometry(&self) -> bool {
        self.mavlink.is_some() && self.ros2.as_ref().is_some_and(|ros2| ros2.odometry.is_some())
    }

    /// Joins ROS 2 if a camera is there, and checks that the pilot gets the images that it needs. The command line may have
    /// changed both the camera and the method.
    pub fn fit_sensors(&mut self) -> Result<()> {
        if self.cameras().any(|(source, _)| matches!(source, Source::Ros2 { .. })) {
            self.ros2.get_or_insert_default();
        }
        if self.source == Source::None {
            let has_lidar = self.ros2.as_ref().is_some_and(|ros2| ros2.lidar.is_some());
            ensure!(has_lidar, "a vehicle with no camera needs a `lidar` in [ros2]");
            let pilot = &mut self.mission.pilot;
            ensure!(pilot.policy().is_none(), "the method `{}` needs a camera", pilot.method);
            if self.other_cameras.is_empty() {
                pilot.detector = DetectorKind::Cloud;
            }
        }
        let pilot = &self.mission.pilot;
        for (source, _) in self.cameras() {
            ensure!(
                !matches!(source, Source::Ros2 { colour: None, .. })
                    || pilot.detector == DetectorKind::Cloud
                    || pilot.policy().is_some(),
                "the detector needs colour; write the camera as ros2:{source},COLOUR_TOPIC, or set `detector = \"cloud\"` in [pilot]"
            );
        }
        Ok(())
    }

    /// Where the autopilot is, in words.
    pub fn link(&self) -> String {
        self.mavlink.as_ref().map_or("no link".into(), Address::to_string)
    }

    fn lacks_servo(&self) -> bool {
        self.has_head() && self.servo.actuator == 0
    }
}

/// The start and the goals must be this far inside the fence, m.
pub const MIN_ROOM: f64 = 1.0;
const NO_SERVO: &str = "this pilot turns the camera with a servo; give its `actuator` in [servo], or set `gaze = \"body\"` in [pilot]";

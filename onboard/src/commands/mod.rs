//! One module for each way to run the program, and the arguments that they share.

mod calibration_advice;
pub mod camera;
pub mod check;
pub mod fly;
mod input_rows;
mod parameter_advice;
mod summary;

use crate::config::{Config, Simulated, Source};
use crate::simulator::Simulator;
use anyhow::{Context, Result, bail, ensure};
use jink_link::Address;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
struct Setup {
    /// A configuration file
    #[arg(required_unless_present = "sim")]
    config: Option<PathBuf>,
    /// Fly `jink sitl`, and start it if it is not running. With no file, the task is its scenario's
    #[arg(long)]
    sim: bool,
    /// In place of the file's: udpin, udpout, tcpin or tcpout with :HOST:PORT, or serial:DEVICE:BAUD
    #[arg(long, value_name = "LINK")]
    mavlink: Option<Address>,
    /// In place of the file's: realsense, realsense:SERIAL, F.bag, sim, sim:HOST:PORT or ros2:DEPTH,COLOUR
    #[arg(long, value_name = "SOURCE", value_parser = source)]
    camera: Option<Source>,
    /// Fly this method in place of the file's
    #[arg(long, value_name = "M")]
    method: Option<String>,
}

fn source(text: &str) -> Result<Source, String> {
    Source::parse(text, Path::new(""))
}

impl Setup {
    fn load(&self) -> Result<(Config, Simulator)> {
        let defaults = Config::parse("format = 1\ncamera.source = 'sim'", Path::new(""))?;
        let mut config = self.config.as_deref().map_or(Ok(defaults.clone()), Config::load)?;
        // A file's link and camera are the real vehicle's, which --sim must never reach.
        let own = if self.sim { &defaults } else { &config };
        ensure!(
            config.mavlink.is_some() || !self.sim && self.mavlink.is_none(),
            "this configuration has `mavlink = \"none\"`, so it cannot be flown with --sim or --mavlink"
        );
        let (mavlink, source) = (
            self.mavlink.as_ref().or(own.mavlink.as_ref()).cloned(),
            self.camera.as_ref().unwrap_or(&own.source).clone(),
        );

        let mut simulator = Simulator::default();
        if self.sim {
            let (&Source::Simulator(address), Some(mavlink)) = (&source, &mavlink) else {
                bail!("with --sim, --camera must be sim:HOST:PORT")
            };
            let handshake;
            (simulator, handshake) = Simulator::find(address, mavlink)?;
            if self.config.is_none() {
                config = Config::parse(&handshake.configuration, Path::new(""))
                    .context("the simulator's configuration")?;
            }
            if !std::mem::take(&mut config.other_cameras).is_empty() {
                eprintln!(
                    "warning: the simulator serves one camera, so only the first [[camera]] is used"
                );
            }
            if let Some(ros2) = &mut config.ros2 {
                (ros2.odometry, ros2.lidar, ros2.uses_sim_time) = (None, None, false);
            }
            if config.ros2.take_if(|_| handshake.is_lockstep).is_some() {
                eprintln!("warning: [ros2] is not used in lockstep with the simulator");
            }
            // The usual port is also where a router sends a real autopilot's messages.
            (config.system, config.wants_simulator) = (defaults.system, self.mavlink.is_none());
            config.simulated = if handshake.is_lockstep {
                Simulated::InLockstep(address)
            } else {
                Simulated::InRealTime
            };
            // With no file and no other port named, a `jink serve` on this machine shows the flight.
            if self.config.is_none() && self.camera.is_none() {
                config.ground = Some(jink_link::DEFAULT_GROUND_ADDRESS);
            }
        }
        self.method.iter().try_for_each(|method| {
            config.set_method(method).with_context(|| format!("--method {method}"))
        })?;
        let mut config = Config { mavlink, source, ..config };
        config.fit_sensors()?;
        Ok((config, simulator))
    }
}

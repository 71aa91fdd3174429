//! One module for each way to run the program, and the arguments that they share.

mod calibration_advice;
pub mod camera;
pub mod check;
pub mod fly;
mod parameter_advice;
mod summary;

use crate::config::{Config, Simulated, Source};
use crate::simulator::Simulator;
use anyhow::{Context, Result, bail};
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
    /// In place of the file's: realsense, realsense:SERIAL, F.bag, sim or sim:HOST:PORT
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
        let (mavlink, source) = (
            self.mavlink.as_ref().unwrap_or(&own.mavlink).clone(),
            self.camera.as_ref().unwrap_or(&own.source).clone(),
        );

        let mut simulator = Simulator::default();
        if self.sim {
            let Source::Simulator(address) = source else {
                bail!("with --sim, --camera must be sim:HOST:PORT")
            };
            let handshake;
            (simulator, handshake) = Simulator::find(address, &mavlink)?;
            if self.config.is_none() {
                config = Config::parse(&handshake.configuration, Path::new(""))
                    .context("the simulator's configuration")?;
            }
            if !std::mem::take(&mut config.other_cameras).is_empty() {
                eprintln!(
                    "warning: the simulator serves one camera, so only the first [[camera]] is used"
                );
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
        Ok((Config { mavlink, source, ..config }, simulator))
    }
}

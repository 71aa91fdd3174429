//! What a session needs of an autopilot and the vehicle that it flies.

use crate::faults::{Fault, Faults};
use crate::follow::ExternalPx4;
use crate::options::{Firmware, Options};
use crate::stand_in::StandIn;
use anyhow::{Context, Result};
use jink_core::Odometry;
use jink_link::Packet;
use jink_link::px4::FlightMode;
use jink_sim::Scenario;

/// The autopilot's MAVLink system.
pub const SYSTEM: u8 = 1;
/// The physics moves in ticks, and all else in steps of a few, s. PX4 reads its sensors once a step.
pub const TICK: f64 = 0.001;
pub const TICKS_PER_STEP: usize = 4;
pub const STEP: f64 = TICK * TICKS_PER_STEP as f64;

/// The vehicle's true state after each tick of a step.
pub type Motion = [Odometry; TICKS_PER_STEP];

/// What an autopilot has to tell.
#[derive(Default)]
pub struct Output {
    /// For the onboard program.
    pub packets: Vec<Packet>,
    /// For whoever watches.
    pub news: Vec<String>,
    pub mode: Option<FlightMode>,
    pub is_armed: bool,
    /// From the heartbeat of an onboard program that talks to the autopilot directly.
    pub cue: Option<u32>,
}

pub trait Autopilot {
    fn step(&mut self, faults: &Faults) -> Result<Motion>;

    /// Takes messages that arrived `late` seconds after the last step, and answers what it can at once.
    fn receive(&mut self, packets: &[Packet], late: f64, faults: &Faults) -> Result<()>;

    /// Acts on a fault that has just begun.
    fn inject(&mut self, fault: Fault);

    fn output(&mut self) -> &mut Output;

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// Returns when it is ready to fly. `carry_on` is called meanwhile, and its error ends the wait.
pub fn start(
    scenario: &Scenario,
    options: &Options,
    carry_on: &mut dyn FnMut() -> Result<()>,
) -> Result<Box<dyn Autopilot>> {
    Ok(match &options.firmware {
        Firmware::StandIn => Box::new(StandIn::new(scenario, &options.parameters)?),
        #[cfg(target_os = "linux")]
        Firmware::Px4(px4) => {
            Box::new(crate::px4::Px4::start(scenario, px4, &options.parameters, carry_on)?)
        }
        #[cfg(not(target_os = "linux"))]
        Firmware::Px4(_) => anyhow::bail!("PX4 can be started only on Linux; use --follow here"),
        Firmware::Running(link) => Box::new(ExternalPx4::connect(scenario, link, carry_on)?),
    })
}

/// Splits `NAME=VALUE`. A value that is no number comes back as NaN.
pub fn assignment(text: &str) -> Result<(&str, f64)> {
    let (name, value) = text.split_once('=').context("write it as NAME=VALUE")?;
    Ok((name.trim(), value.trim().parse().unwrap_or(f64::NAN)))
}

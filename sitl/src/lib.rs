//! Software in the loop: a scenario behind MAVLink and a camera's socket, for an onboard program to fly.
//!
//! ```text
//! onboard program <-- MAVLink --> autopilot <--> vehicle
//!        ^                                          | its true state
//!        +------------- frames <-- camera <-- balls, walkers and the score
//! ```
//!
//! The autopilot is a stand-in written here, a PX4 that is started here, or a PX4 that is running already.
//! This crate is for Jink's own programs. It is not part of the public interface.

mod autopilot;
mod camera;
pub mod faults;
mod follow;
mod geodesy;
mod ground_truth;
mod lockstep;
mod monitor;
mod options;
#[cfg(target_os = "linux")]
mod px4;
mod real_time;
mod session;
mod stand_in;
mod trial;

pub use options::{Firmware, Options, Pace, Physics, Positioning, Px4Options, RigidBody};
pub use session::Observer;
pub use trial::{Trial, fly_trial};

use anyhow::{Context, Result};
use jink_sim::Scenario;

/// Serves `scenario` until `observer` has seen enough, or the options say that it is over.
pub fn serve(scenario: &Scenario, options: &Options, observer: &mut dyn Observer) -> Result<()> {
    let socket = camera::Socket::bind(scenario, options)
        .with_context(|| format!("cannot serve the camera on {}", options.camera))?;
    observer.listening(socket.address)?;
    match &options.pace {
        Pace::RealTime { mavlink, rate } => {
            real_time::serve(scenario, options, socket, (mavlink, *rate), observer)
        }
        Pace::Lockstep => lockstep::serve(scenario, options, &socket, observer),
    }
}

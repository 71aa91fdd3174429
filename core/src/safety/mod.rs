//! What stands between a [`Pilot`](crate::Pilot) and a real autopilot. It decides when the pilot flies,
//! and what happens instead when something is wrong.

mod braking;
mod input;
mod offboard_consent;
mod output;
mod settings;
mod supervisor;
#[cfg(test)]
mod tests;
mod vertical;

pub use input::{Heartbeat, Mode, SupervisorInput};
pub use output::{Command, Phase, Reason, Request, SupervisorOutput};
pub use settings::SafetySettings;
pub use supervisor::{Authority, Supervisor};

//! What PX4 and ArduPilot say of themselves, live or in a log, as the messages of any other flight.

mod ardupilot;
mod assembler;
mod dataflash;
mod listener;
mod log;
pub mod ned;
pub mod px4;
mod tlog;
mod ulog;

pub use assembler::MessageAssembler;
pub use dataflash::is_dataflash;
pub use listener::Listener;
pub use log::Log;
pub use mavlink::dialects::common as mav;
pub use ulog::{Query, Tables, is_ulog};

use jink_core::{Quat, Vec3};
use std::borrow::Cow;

/// One thing that an autopilot has said, in Jink's frames.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// With the velocity. One that is not local is from latitude and longitude, about the first fix.
    Position {
        position: Vec3,
        velocity: Vec3,
        is_local: bool,
    },
    Attitude(Quat),
    State {
        mode: Cow<'static, str>,
        is_armed: bool,
        is_failsafe: bool,
    },
    /// %.
    Battery(f64),
    /// With whether it is a warning.
    Text(String, bool),
}

impl Reading {
    /// From north, east and down. `None` unless the position is somewhere on Earth.
    fn position(position: [f32; 3], velocity: [f32; 3], is_local: bool) -> Option<Self> {
        let (position, velocity) = (
            ned::to_world(position),
            Some(ned::to_world(velocity)).filter(|velocity| velocity.norm() < 1e4),
        );
        (position.norm() < 1e8).then_some(Self::Position {
            position,
            velocity: velocity.unwrap_or_default(),
            is_local,
        })
    }

    fn text(bytes: &[u8], is_warning: bool) -> Self {
        let text =
            String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default());
        Self::Text(Self::printable(&text), is_warning)
    }

    fn printable(text: &str) -> String {
        text.replace(char::is_control, " ").trim().into()
    }
}

/// Of the bytes that were `skipped` inside a log, and those that were left over where it is `cut` short.
fn damage_notes(skipped: u64, cut: u64) -> impl Iterator<Item = String> {
    let damaged = format!("skipped {skipped} damaged byte{}", plural(skipped));
    let ending =
        format!("the log is cut short, and its last {cut} byte{} could not be read", plural(cut));
    [(skipped > 0).then_some(damaged), (cut > 0).then_some(ending)].into_iter().flatten()
}

fn plural(count: u64) -> &'static str {
    if count == 1 { "" } else { "s" }
}

//! What `jink` and `jink-onboard` share: a MAVLink connection that mends itself, the simulated camera's
//! socket, and what files, records and the live stream need beyond their bytes.
//!
//! This crate is for Jink's own programs. It is not part of the public interface.

mod address;
mod connection;
mod disk;
pub mod events;
pub mod feed;
mod input;
pub mod lockstep;
mod port;
mod token;
mod wire;

pub use address::Address;
pub use connection::{Backoff, Event, Link};
pub use disk::CrashSafeFile;
pub use input::read_at_most;
pub use jink_telemetry::Thumbnails;
pub use jink_telemetry::autopilot::{mav, ned, px4};
pub use mavlink::{Message, MessageData};
pub use port::{lock, socket_towards};
pub use token::Token;
pub use wire::{Decoder, Encoder, Packet};

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

/// What the onboard program puts in its heartbeat's `custom_mode`, so that a simulator can begin and
/// end its scenario with the task.
pub mod cue {
    /// The task is yet to begin.
    pub const WAITING: u32 = u32::from_le_bytes(*b"JNK0");
    /// It has begun.
    pub const BEGUN: u32 = u32::from_le_bytes(*b"JNK1");
    /// It is over, and a landing follows.
    pub const OVER: u32 = u32::from_le_bytes(*b"JNK2");
}

/// Where `jink serve` listens for live snapshots, unless told otherwise.
pub const DEFAULT_GROUND_ADDRESS: SocketAddr =
    SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 14650);

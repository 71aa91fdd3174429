//! What `jink` and `jink-onboard` share: a MAVLink connection that mends itself, the simulated camera's
//! socket, and what files, records and the live stream need beyond their bytes.
//!
//! This crate is for Jink's own programs. It is not part of the public interface.

mod address;
mod connection;
mod disk;
pub mod feed;
mod input;
mod port;
mod thumbnail;
mod token;

pub use address::Address;
pub use connection::{Backoff, Event, Link};
pub use disk::WholeFile;
pub use input::read_at_most;
pub use jink_formats::flight::autopilot::{mav, ned, px4};
pub use mavlink::{Message, MessageData};
pub use port::{lock, socket_towards};
pub use thumbnail::Thumbnails;
pub use token::Token;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

/// Where `jink serve` listens for live snapshots, unless told otherwise.
pub const USUAL_GROUND: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 14650);

//! What `jink sitl` and `jink-onboard` share: a MAVLink connection that mends itself, PX4's conventions,
//! and the simulated camera's socket.
//!
//! This crate is for Jink's own programs. It is not part of the public interface.

mod address;
mod connection;
pub mod feed;
pub mod ned;
mod port;
pub mod px4;

pub use address::Address;
pub use connection::{Backoff, Event, Link};
pub use mavlink::dialects::common as mav;
pub use mavlink::{Message, MessageData};
pub use port::socket_towards;

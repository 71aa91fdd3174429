//! From plans to the two kinds of setpoint that PX4 takes.

mod direct;
mod feed_forward;
mod follow;
mod observer;
mod response;
mod setpoint;

pub(crate) use direct::DirectControl;
pub(crate) use feed_forward::FeedForward;
pub(crate) use follow::follow;
pub(crate) use response::{Response, ResponseModel};
pub use setpoint::Setpoint;

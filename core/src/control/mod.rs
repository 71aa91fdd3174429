//! From plans to the two kinds of setpoint that PX4 takes.

mod follow;
mod response;
mod setpoint;

pub(crate) use follow::follow;
pub(crate) use response::{Response, ResponseModel};
pub use setpoint::Setpoint;

//! From a start, a goal, points and forecasts to a trajectory that has been checked.
//!
//! `search` finds a `seed` path, `corridor` wraps it in convex free space, `optimiser` shapes a
//! `minco` trajectory in there under the `penalties`, and `check` proves that it keeps its `limits`.
//! `planner` runs those in turn. `escape` is what remains when they fail.

mod anatomy;
mod banded;
mod check;
mod corridor;
mod escape;
mod lbfgs;
mod limits;
mod minco;
mod optimiser;
mod penalties;
mod planner;
mod route;
mod search;
mod seed;
mod trajectory;

pub use anatomy::Anatomy;
pub(crate) use check::{first_threat, keeps_clearance};
pub(crate) use escape::{Escape, EscapeFan, brake};
pub(crate) use limits::{Envelope, Limits, Surroundings};
pub(crate) use penalties::Objective;
pub(crate) use planner::{Planner, Request};
pub use route::{Route, RouteError, RoutePlanner, RouteSettings};
pub(crate) use search::{Reach, SearchShape};
pub(crate) use trajectory::Piece;
pub use trajectory::{Kinematics, Trajectory};

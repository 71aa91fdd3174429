//! From a start, a goal, points and forecasts to a trajectory that has been checked.
//!
//! `kinodynamic_a_star` finds an `initial_path`, and `corridor` wraps it in convex free space. The `optimiser`
//! shapes a `minco` trajectory in there under the `penalties`, and `verification` proves that it keeps its
//! `limits`. `planner` runs those in turn. `evasion` is the fallback when they fail.
//!
//! Through a building, `grid_a_star` finds the way, and `elastic_band` makes the initial path from that.

mod block_tridiagonal;
mod candidates;
mod corridor;
mod elastic_band;
mod evasion;
mod grid_a_star;
mod initial_path;
mod kinodynamic_a_star;
mod lbfgs;
mod limits;
mod minco;
mod open_set;
mod optimiser;
mod penalties;
mod plan_trace;
mod planner;
mod route;
mod samples;
mod trajectory;
mod verification;

pub(crate) use elastic_band::Guide;
pub(crate) use evasion::{Evasion, EvasionSampler, brake};
pub(crate) use grid_a_star::{GridAStar, GridOutcome, SearchSpace};
pub(crate) use kinodynamic_a_star::{SearchOutcome, SearchSettings};
pub(crate) use limits::{Environment, Limits};
pub(crate) use penalties::Objective;
pub use plan_trace::{OptimiserIteration, PlanTrace};
pub(crate) use planner::{PlanRequest, TrajectoryPlanner};
pub use route::{Route, RouteError, RoutePlanner, RouteSettings};
pub use trajectory::Trajectory;
pub(crate) use verification::{first_threat, keeps_clearance};

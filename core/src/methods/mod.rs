//! The ways of flying that a pilot can use. Each implements `Method`, and has a line in the `registry`.
mod apf;
mod asaa;
mod catching;
mod destination;
mod jink;
mod local_planning;
mod method;
mod minco;
mod none;
mod pyramids;
mod registry;
mod settings;
mod target_search;
mod yopo;

pub(crate) use jink::ROUTE_MARGIN;
pub use method::MethodInfo;
pub(crate) use method::{FrameUse, Method, MethodStatus, PlanningContext, PosedFrame, SeenSpace};
pub use registry::methods;
pub use settings::CatchSettings;
pub(crate) use settings::{MethodSettings, Tuning};
pub(crate) use target_search::TargetSearch;
pub use yopo::{Panorama, Policy, PolicyKind};

//! The control: the `minco` planner, blind to everything that moves.

use super::method::{FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use super::minco::MincoMethod;
use crate::control::Gaze;
use crate::planning::PlanTrace;
use crate::types::{Setpoint, Snapshot};
use alloc::boxed::Box;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "none",
    summary: "Avoids static obstacles and ignores everything that moves",
    tasks: &["hover", "goto", "catch", "follow"],
    gaze: Gaze::Forward,
    frame_use: FrameUse::Usual,
    settings: &[],
    build: |settings| Box::new(StaticOnly(MincoMethod::new(settings))),
};

#[derive(Clone)]
struct StaticOnly(MincoMethod);

impl Method for StaticOnly {
    fn steer(&mut self, context: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let mut context = *context;
        context.environment.forecasts = &[];
        self.0.steer(&context, status)
    }

    fn describe_plan(&self, snapshot: &mut Snapshot) -> bool {
        self.0.describe_plan(snapshot)
    }

    fn plan_trace(&self) -> PlanTrace {
        self.0.plan_trace()
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        self.0.describe(snapshot);
    }
}

//! The control: the `minco` planner, blind to everything that moves.

use super::minco::MincoMethod;
use super::{Method, MethodInfo, Situation, Status};
use crate::control::Setpoint;
use crate::pilot::Gaze;
use crate::planning::Anatomy;
use crate::snapshot::Snapshot;
use alloc::boxed::Box;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "none",
    summary: "Avoids static obstacles and ignores everything that moves",
    tasks: &["hover", "goto", "catch", "follow"],
    gaze: Gaze::Forward,
    sight: super::Sight::Usual,
    settings: &[],
    build: |config| Box::new(Oblivious(MincoMethod::new(config))),
};

struct Oblivious(MincoMethod);

impl Method for Oblivious {
    fn steer(&mut self, situation: &Situation, status: &mut Status) -> Setpoint {
        let mut situation = *situation;
        situation.around.forecasts = &[];
        self.0.steer(&situation, status)
    }

    fn describe_plan(&self, snapshot: &mut Snapshot) -> bool {
        self.0.describe_plan(snapshot)
    }

    fn anatomy(&self) -> Anatomy {
        self.0.anatomy()
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        self.0.describe(snapshot);
    }
}

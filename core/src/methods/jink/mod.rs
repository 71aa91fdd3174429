//! Jink's own method: a global trajectory, with sampling-based model predictive control (MPC) for whatever
//! moves.
//!
//! `minco` plans a route among the static obstacles. In every cycle the `avoider` works out that route's
//! `moving_risk` against several `hypotheses` of where each moving thing will go. For a ball, those come from
//! the `ball_filters`. While the route is unsafe, `sampling_mpc` takes over. It samples manoeuvres, simulates
//! each in a `rollout` over the `horizon`, and flies the first command of the one whose running cost,
//! `moving_risk` and `static_risk` add up to the least.

mod avoider;
mod ball_filters;
mod horizon;
mod hypotheses;
mod manoeuvre;
mod moving_risk;
mod reference;
mod rollout;
mod sampling_mpc;
mod static_risk;

use super::catching;
use super::method::{FrameUse, MethodInfo};
use super::settings::Tuning;
use crate::control::Gaze;
use crate::perception::{CloudSettings, VisionSettings};
use crate::settings::Settings;
use crate::types::Task;
use alloc::boxed::Box;
use avoider::Avoider;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "jink",
    summary: "Flies an optimised route, and switches to sampling-based MPC while that is unsafe",
    tasks: &["hover", "goto", "catch", "follow"],
    gaze: Gaze::Forward,
    frame_use: FrameUse::Tuned(see_more),
    settings: JinkSettings::ALL,
    build: |settings| match settings.task {
        Task::Catch => catching::keeping_in_view(settings),
        _ => Box::new(Avoider::new(settings)),
    },
};

crate::settings! {
    struct JinkSettings {
        /// What a risk costs, against effort and delay. A higher one gives everything a wider berth.
        caution: f64 = 40.0, "", 1.0..=1000.0;
        /// 1 also takes a lone blob of the ball's size in the depth image for a ball; 0 does not.
        by_depth: u32 = 1, "", 0..=1;
        /// Depth frames are dropped while the vehicle turns faster than this. Lower it if their stamps are off by over 2 ms.
        max_turn_rate: f64 = 400.0, "°/s", 1.0..=3000.0;
    }
}

fn see_more(tuning: &Tuning, settings: &mut VisionSettings) {
    let own: JinkSettings = tuning.settings_of(INFO.name);
    settings.balls.by_depth = own.by_depth;
    // If the user has set `cloud.max_turn_rate`, keep that value.
    if settings.cloud.max_turn_rate == CloudSettings::default().max_turn_rate {
        settings.cloud.max_turn_rate = own.max_turn_rate;
    }
}

//! Jink's own method: a global trajectory, with sampling-based model predictive control (MPC) for whatever
//! moves.
//!
//! The `router` flies among the static obstacles: the `navigator` finds a guide through all that it remembers, `minco`
//! plans a route along that, and `looking` gets the camera onto what it has not shown. `stopping` lets through only
//! setpoints after which the vehicle can stop in space that it has seen.
//!
//! In every cycle the `avoider` works out that route's
//! `moving_risk` against several `hypotheses` of where each moving thing will go. For a ball, those come from
//! the `ball_filters`. While the route is unsafe, `sampling_mpc` takes over. It samples manoeuvres, simulates
//! each in a `rollout` over the `horizon`, and flies the first command of the one whose running cost,
//! `moving_risk` and `static_risk` add up to the least. Indoors, the `room` stands in for the walls that are out of sight.
//! `among_people` turns the camera to where someone could come from, or climbs over them.

mod among_people;
mod avoider;
mod ball_filters;
mod horizon;
mod hypotheses;
mod looking;
mod manoeuvre;
mod moving_risk;
mod mpc_trace;
mod navigator;
mod reference;
mod rollout;
mod room;
mod router;
mod sampling_mpc;
mod speed_limit;
mod static_risk;
mod stopping;

pub(crate) use stopping::ROUTE_MARGIN;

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
        /// It gives up on a goal when the best route is this much longer than the nearest that it has been, or after flying three times this without getting nearer.
        max_detour: f64 = 60.0, "m", 1.0..=1000.0;
        /// 1 keeps a way to stop inside the space that the camera has seen to be free; 0 takes unseen space to be free.
        avoid_unseen: u32 = 1, "", 0..=1;
    }
}

fn see_more(tuning: &Tuning, settings: &mut VisionSettings) {
    let own: JinkSettings = tuning.settings_of(INFO.name);
    settings.balls.by_depth = own.by_depth;
    settings.maps_free_space = settings.task != Task::Catch;
    // If the user has set `cloud.max_turn_rate`, keep that value.
    if settings.cloud.max_turn_rate == CloudSettings::default().max_turn_rate {
        settings.cloud.max_turn_rate = own.max_turn_rate;
    }
}

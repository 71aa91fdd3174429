//! Jink's own method: one pilot for balls, people and trees together.
//!
//! `minco` plans a route among the things that stand still. In every cycle the `avoider` weighs that
//! against the `threats`: the `guesses` at where each moving thing will go, which for a ball come from
//! the filters of `flights`. While the route is unsafe, the `fan` tries many a `manoeuvre` towards the
//! `aims`, eight at a time in a `rollout` along the `timeline`. The best, counting its
//! `obstruction` by the map, is flown.

mod aims;
mod avoider;
mod fan;
mod flights;
mod guesses;
mod manoeuvre;
mod obstruction;
mod rollout;
mod threats;
mod timeline;

use super::{MethodInfo, catching};
use crate::pilot::{Gaze, PilotConfig, Task};
use crate::settings::Settings;
use crate::vision::CloudSettings;
use alloc::boxed::Box;
use avoider::Avoider;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "jink",
    summary: "Flies an optimised route, and the best of a fan of manoeuvres while that is unsafe",
    tasks: &["hover", "goto", "catch", "follow"],
    gaze: Gaze::Forward,
    sight: super::Sight::Tuned(see_more),
    settings: JinkSettings::ALL,
    build: |config| match config.task {
        Task::Catch => catching::watchful(config),
        _ => Box::new(Avoider::new(config)),
    },
};

crate::settings! {
    struct JinkSettings {
        /// What a risk costs, against effort and delay. A higher one gives everything a wider berth.
        caution: f64 = 40.0, "", 1.0..=1000.0;
        /// 1 also takes a lone speck of the ball's size in the depth image for a ball; 0 does not.
        by_depth: u32 = 1, "", 0..=1;
        /// Depth frames are dropped while the vehicle turns faster than this. Lower it if their stamps are off by over 2 ms.
        max_turn_rate: f64 = 400.0, "°/s", 1.0..=3000.0;
    }
}

fn see_more(config: &mut PilotConfig) {
    let own: JinkSettings = config.tuned(INFO.name);
    config.balls.by_depth = own.by_depth;
    // Someone who has set the other knows their camera.
    if config.cloud.max_turn_rate == CloudSettings::default().max_turn_rate {
        config.cloud.max_turn_rate = own.max_turn_rate;
    }
}

//! How far the task has got.

use crate::config::Config;
use jink_core::{Odometry, Vec3};

/// A goal is reached within this distance, as in the simulator, m.
const TOLERANCE: f64 = 0.2;
/// The vehicle stays at the last one for this long, s.
const DWELL_TIME: f64 = 1.0;

pub(super) struct MissionProgress {
    goals: Vec<Vec3>,
    reached: usize,
    duration: f64,
    lands: bool,
    skips_blocked_goals: bool,
    is_overdue: bool,
    /// When the task will be done, once it has begun.
    end: Option<f64>,
}

impl MissionProgress {
    pub fn new(config: &Config) -> Self {
        Self {
            goals: config.mission.goals().collect(),
            reached: 0,
            duration: config.duration,
            lands: config.lands,
            skips_blocked_goals: config.mission.skips_blocked_goals,
            is_overdue: false,
            end: None,
        }
    }

    pub fn begin(&mut self, time: f64) {
        self.end = Some(time + self.duration);
    }

    pub fn has_begun(&self) -> bool {
        self.end.is_some()
    }

    pub fn goal(&self) -> Option<Vec3> {
        self.goals.get(self.reached).or(self.goals.last()).copied()
    }

    /// Says so if a goal has just been reached or skipped, or the time for it has just run out. `blocked` is a goal that
    /// the pilot has stopped short of for good.
    pub fn advance(
        &mut self,
        time: f64,
        state: &Odometry,
        blocked: Option<Vec3>,
    ) -> Option<String> {
        let end = self.end.as_mut()?;
        let left = (self.goals.get(self.reached)? - state.position).norm();
        let is_skipped = self.skips_blocked_goals && blocked == Some(self.goals[self.reached]);
        if left > TOLERANCE && !is_skipped {
            let is_news =
                self.lands && time >= *end && !std::mem::replace(&mut self.is_overdue, true);
            return is_news.then(|| {
                format!("the time is up, {left:.1} m short of goal {}", self.reached + 1)
            });
        }
        self.reached += 1;
        if self.reached == self.goals.len() {
            *end = end.min(time + DWELL_TIME);
        }
        let verb = if is_skipped { "skipped blocked" } else { "reached" };
        Some(format!("{verb} goal {} of {}", self.reached, self.goals.len()))
    }

    pub fn is_done(&self, time: f64) -> bool {
        self.lands && self.end.is_some_and(|end| time >= end)
    }
}

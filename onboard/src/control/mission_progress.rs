//! How far the task has got.

use crate::config::{Config, MIN_ROOM};
use jink_core::{Geofence, Odometry, Vec3};

/// A goal is reached within this distance, as in the simulator, m.
const TOLERANCE: f64 = 0.2;
/// The vehicle stays at the last one for this long, s.
const DWELL_TIME: f64 = 1.0;
/// A goal from the network must be this high, m.
const LOWEST_GOAL: f64 = 0.5;

pub(super) struct MissionProgress {
    goals: Vec<Vec3>,
    reached: usize,
    duration: f64,
    lands: bool,
    skips_blocked_goals: bool,
    fence: Option<Geofence>,
    is_overdue: bool,
    began_at: f64,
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
            fence: config.mission.pilot.fence,
            is_overdue: false,
            began_at: 0.0,
            end: None,
        }
    }

    pub fn begin(&mut self, time: f64) {
        (self.began_at, self.end) = (time, Some(time + self.duration));
    }

    /// Puts a goal from the network in place of all that are left, or says why not.
    pub fn redirect(&mut self, goal: Vec3) -> Result<(), String> {
        if !self.fence.is_some_and(|fence| fence.depth(goal) >= MIN_ROOM) {
            return Err(format!("it must be {MIN_ROOM} m inside the geofence"));
        } else if goal.z < LOWEST_GOAL {
            return Err(format!("it must be {LOWEST_GOAL} m above the ground"));
        }
        (self.goals, self.reached) = (vec![goal], 0);
        self.begin(self.began_at);
        Ok(())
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

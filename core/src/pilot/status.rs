//! What a caller can ask of the pilot between its cycles, at no cost.

use super::Pilot;
use crate::geometry::Vec3;
use crate::map::{Occupancy, PointMap};
use crate::prediction::Forecast;
use crate::types::{Action, CameraCalibration, Decision, Sight, Task, Timings, Trigger, Warning};

/// A warning about an observation stands for this long, s.
const WARNING_LIFE: f64 = 1.0;
/// It stays at rest beside a blocked goal for this long before that is taken to be final, s.
const BLOCKED_TIME: f64 = 1.5;
/// One of several sensors has stopped if it has given nothing for this long, s.
const SILENCE: f64 = 0.6;

impl Pilot {
    /// What it made of the last frame that could be used.
    pub fn sight(&self) -> &Sight {
        self.vision.sight()
    }

    /// What the frames have shown of camera 0's own errors. Only `jink` estimates them, and not in a catch.
    pub fn calibration(&self) -> Option<CameraCalibration> {
        self.calibration_of(0)
    }

    /// The same for any of its cameras.
    pub fn calibration_of(&self, camera: usize) -> Option<CameraCalibration> {
        self.vision.mapper.as_ref().and(self.vision.calibrator(camera)).map(|own| own.calibration())
    }

    /// Whether it has been set to [hand out crops](Self::handing_out_crops).
    pub fn hands_out_crops(&self) -> bool {
        self.vision.hands_out_crops
    }

    /// Whether it tracks a ball in flight, or is getting out of something's way.
    pub fn is_alert(&self) -> bool {
        let Decision { action, trigger, .. } = self.status.decision;
        let is_avoiding = matches!(action, Action::Dodging | Action::Evading)
            && matches!(trigger, Some(Trigger::Threat { .. }));
        is_avoiding || self.forecasts.iter().any(Forecast::is_falling)
    }

    /// The angle that the head's servo should turn to, in radians to the left of the nose. It is zero
    /// unless the gaze is [`Gaze::Head`](crate::Gaze::Head). Report where the servo is
    /// as an [`Observation::HeadAngle`](crate::Observation::HeadAngle).
    pub fn head(&self) -> f64 {
        self.gaze.head()
    }

    /// The stamp of the last frame in which it could have seen all that it looks for.
    pub fn seen_at(&self) -> Option<f64> {
        self.seen_at
    }

    /// What the pilot is doing, and why.
    pub fn decision(&self) -> Decision {
        let is_held = self.gaze.is_looking() && self.status.decision.action == Action::Cruising;
        if is_held { Decision::default() } else { self.status.decision }
    }

    /// What the last cycle's plan cost, if it made one.
    pub fn replanned(&self) -> Option<Timings> {
        self.status.replanned.then_some(self.status.timings)
    }

    /// The points that it keeps clear of.
    pub fn map(&self) -> &PointMap {
        &self.maps.points
    }

    /// What its camera has shown of the place at `point`. Only `jink` keeps such a map, of what is within 12 m.
    pub fn occupancy(&self, point: Vec3) -> Occupancy {
        self.vision.mapper.as_ref().map_or(Occupancy::Unknown, |mapper| mapper.grid.at(point))
    }

    /// Whether it has come to rest short of its goal for good, since that is blocked or has no route.
    pub fn is_goal_blocked(&self) -> bool {
        self.blocked_since.is_some_and(|since| self.time - since > BLOCKED_TIME)
    }

    /// What is wrong at present.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let recent = self.input_warning.filter(|(_, made)| self.time - made < WARNING_LIFE);
        let has_nobody = self.config.task == Task::Follow && self.follower.has_nobody(self.time);
        // A follower's goal passes through trees as a matter of course.
        let is_routine =
            |warning| self.config.task == Task::Follow && warning == Warning::GoalBlocked;
        self.status
            .warning
            .filter(|&warning| !is_routine(warning))
            .into_iter()
            .chain(recent.map(|(warning, _)| warning))
            .chain(has_nobody.then_some(Warning::NobodyInSight))
            .chain(self.vision.has_silent_sensor(SILENCE).then_some(Warning::SensorSilent))
    }
}

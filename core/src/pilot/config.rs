//! What a pilot is set up with.

use crate::control::{Gaze, HeadSettings};
use crate::geometry::is_finite;
use crate::methods::{
    CatchSettings, FrameUse, MethodInfo, MethodSettings, PolicyKind, Tuning, methods,
};
use crate::perception::{
    BallSettings, CloudSettings, DetectorKind, TrackerSettings, VisionSettings,
};
use crate::prediction::{ForecastSettings, Predictor};
use crate::settings::{Setting, SettingError, Settings};
use crate::types::{Airframe, FlightSettings, Geofence, Task};
use alloc::string::String;
use alloc::vec::Vec;

/// Everything that a [`Pilot`](crate::Pilot) is built from. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PilotConfig {
    /// The name of one of the [`methods`].
    pub method: String,
    /// What to do.
    pub task: Task,
    /// What the vehicle can do.
    pub airframe: Airframe,
    /// Limits and margins.
    pub flight: FlightSettings,
    /// The tracker's settings.
    pub tracker: TrackerSettings,
    /// Whether obstacles are known only from cameras' frames or a lidar's scans. The pilot then turns to face its goal
    /// before it sets off, and looks where it is going.
    pub has_camera: bool,
    /// What finds balls in those frames.
    pub detector: DetectorKind,
    /// How balls are found and followed in them.
    pub balls: BallSettings,
    /// How their depth images become moving things and a map.
    pub cloud: CloudSettings,
    /// How the camera is turned. `None` leaves that to the method; see [`MethodInfo::gaze`].
    pub gaze: Option<Gaze>,
    /// The head, and how its direction is chosen.
    pub head: HeadSettings,
    /// How balls are caught.
    pub catch: CatchSettings,
    /// What predicts a ball that is to be caught.
    pub predictor: Predictor,
    /// What plans stay inside. A [`Supervisor`](crate::Supervisor) enforces it.
    pub fence: Option<Geofence>,
    tuning: Tuning,
}

/// Why a pilot cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// No method has this name.
    #[error("there is no method `{0}`; the methods are {list}", list = list(methods().iter()))]
    UnknownMethod(String),
    /// The method cannot fly this kind of task.
    #[error(
        "the method `{method}` does not fit a `{}` task; those that do are {}",
        task.name(),
        list(task.methods())
    )]
    #[non_exhaustive]
    UnfitMethod {
        /// Its name.
        method: &'static str,
        /// What it was given.
        task: Task,
    },
    /// A setting is unknown or out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// The goal holds NaN or infinity.
    #[error("the goal is not a finite point")]
    GoalNotFinite,
    /// The geofence is reversed, too small to plan in, or holds NaN.
    #[error("the geofence must be over 1 m wide each way, with its least values first")]
    BadFence,
    /// The method was built for a task that it cannot leave.
    #[error("this pilot cannot change to another kind of task; build a new one")]
    NeedsNewPilot,
}

fn list(methods: impl Iterator<Item = &'static MethodInfo>) -> String {
    methods.map(|method| method.name).collect::<Vec<_>>().join(", ")
}

fn find_method(name: &str) -> Result<&'static MethodInfo, ConfigError> {
    let found = methods().iter().find(|method| method.name == name);
    found.ok_or_else(|| ConfigError::UnknownMethod(name.into()))
}

impl Default for PilotConfig {
    fn default() -> Self {
        Self {
            method: methods()[0].name.into(),
            task: Task::default(),
            airframe: Airframe::default(),
            flight: FlightSettings::default(),
            tracker: TrackerSettings::default(),
            has_camera: false,
            detector: DetectorKind::default(),
            balls: BallSettings::default(),
            cloud: CloudSettings::default(),
            gaze: None,
            head: HeadSettings::default(),
            catch: CatchSettings::default(),
            predictor: Predictor::default(),
            fence: None,
            tuning: Tuning::default(),
        }
    }
}

impl PilotConfig {
    /// Changes one of a method's own settings, which [`MethodInfo::settings`] lists. It has effect
    /// whenever that method is the chosen one. `minco`'s also steer the methods that plan routes with it.
    pub fn tune(&mut self, method: &str, key: &str, value: f64) -> Result<(), ConfigError> {
        let method = find_method(method)?;
        let setting = Setting::find(method.settings, key)?;
        setting.check(value)?;
        self.tuning.set(method.name, setting.key, value);
        Ok(())
    }

    /// The network that its method flies by, if it does; see [`Pilot::with_policy`](crate::Pilot::with_policy).
    pub fn policy(&self) -> Option<PolicyKind> {
        let kind = PolicyKind::for_task(self.task);
        matches!(find_method(&self.method).ok()?.frame_use, FrameUse::Network).then_some(kind)
    }

    /// Whether its method finds balls in the depth images first, as `jink` does unless it catches. It can then take depth
    /// and colour that are not aligned, and needs its detector only on crops.
    pub fn is_depth_first(&self) -> bool {
        find_method(&self.method)
            .is_ok_and(|method| self.vision_settings_for(method).is_depth_first())
    }

    /// The least distance from the vehicle's centre to an obstacle, m.
    pub(super) fn clearance(&self) -> f64 {
        self.airframe.radius + self.flight.clearance
    }

    pub(super) fn vision_settings(&self) -> VisionSettings {
        let Self { detector, balls, cloud, tracker, task, .. } = *self;
        VisionSettings { detector, balls, cloud, tracker, task, maps_free_space: false }
    }

    /// The same, with the changes that `method` makes to them.
    pub(super) fn vision_settings_for(&self, method: &MethodInfo) -> VisionSettings {
        let mut settings = self.vision_settings();
        if let FrameUse::Tuned(tune) = method.frame_use {
            tune(&self.tuning, &mut settings);
        }
        settings
    }

    pub(super) fn forecast_settings(&self) -> ForecastSettings {
        ForecastSettings::new(self.airframe.radius, &self.flight, &self.tracker)
    }

    pub(super) fn method_settings(&self) -> MethodSettings {
        let Self { task, airframe, flight, has_camera, catch, predictor, .. } = *self;
        let (ball_approach_speed, tuning) = (self.balls.approach_speed, self.tuning.clone());
        MethodSettings {
            task,
            airframe,
            flight,
            has_camera,
            ball_approach_speed,
            catch,
            predictor,
            tuning,
        }
    }

    /// The keys and values that [`tune`](Self::tune) has set for `method`, in the order in which they were set.
    pub fn tuning_of(&self, method: &str) -> impl Iterator<Item = (&'static str, f64)> {
        self.tuning.changes_of(method)
    }

    /// Checks every setting and that the method fits the task, and finds that method.
    pub fn validate(&self) -> Result<&'static MethodInfo, ConfigError> {
        self.airframe.validate()?;
        self.flight.validate()?;
        self.tracker.validate()?;
        self.balls.validate()?;
        self.cloud.validate()?;
        self.head.validate()?;
        self.catch.validate()?;
        if matches!(&self.task, Task::Goto { goal } if !is_finite(goal)) {
            return Err(ConfigError::GoalNotFinite);
        }
        if self
            .fence
            .map(|fence| fence.inner())
            .is_some_and(|inner| !(0..3).all(|axis| inner.min[axis] < inner.max[axis]))
        {
            return Err(ConfigError::BadFence);
        }
        let method = find_method(&self.method)?;
        if !method.tasks.contains(&self.task.name()) {
            return Err(ConfigError::UnfitMethod { method: method.name, task: self.task });
        }
        Ok(method)
    }
}

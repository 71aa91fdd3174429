//! What a pilot is set up with.

use super::gaze::{Gaze, HeadSettings};
use crate::airframe::Airframe;
use crate::ballistics::Predictor;
use crate::math::{Vec3, is_finite};
use crate::methods::{CatchSettings, MethodInfo, PolicyKind, Sight, methods};
use crate::perception::TrackerSettings;
use crate::planning::Envelope;
use crate::safety::Geofence;
use crate::settings::{Setting, SettingError, Settings};
use crate::vision::{BallSettings, CloudSettings, DetectorKind};
use alloc::{string::String, vec::Vec};

crate::settings! {
    /// The limits and margins that every method flies by.
    pub struct FlightSettings {
        /// Speed limit while nothing threatens.
        cruise_speed: f64 = 2.0, "m/s", 0.1..=30.0;
        /// Speed limit while dodging, if above the cruise speed.
        dodge_speed: f64 = 6.0, "m/s", 0.1..=30.0;
        /// Acceleration limit. The vehicle's thrust and tilt apply as well.
        max_acceleration: f64 = 29.0, "m/s²", 0.5..=100.0;
        /// Least gap between the vehicle's body and a static obstacle or the ground.
        clearance: f64 = 0.3, "m", 0.02..=5.0;
        /// Gap to keep from a moving thing's predicted place, for errors of control.
        margin: f64 = 0.25, "m", 0.0..=5.0;
        /// How many standard deviations of the prediction's error widen that gap.
        uncertainty_sigmas: f64 = 1.0, "σ", 0.0..=5.0;
        /// The most that uncertainty widens it by.
        max_uncertainty: f64 = 0.35, "m", 0.0..=5.0;
        /// How far the vehicle may climb above the higher of its start and its goal.
        headroom: f64 = 5.0, "m", 0.1..=1000.0;
        /// Height of a level ceiling, which it keeps the clearance from. Zero is none.
        ceiling: f64 = 0.0, "m", 0.0..=1000.0;
        /// How far it stays from the person whom it follows. Every method but `yopo` also has a safety radius of 2 m round them.
        stand_off: f64 = 4.0, "m", 2.5..=8.0;
        /// Time from a cycle's start until its setpoint is sent.
        compute_time: f64 = 0.005, "s", 0.0..=0.5;
    }
}

/// What the pilot is to do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Stay where the first odometry puts the vehicle.
    #[default]
    Hover,
    /// Fly to a point and stay there.
    Goto {
        /// The point, in the world frame, m.
        goal: Vec3,
    },
    /// Wait where the first odometry puts the vehicle, catch any ball that can be caught, and return.
    Catch,
    /// Stay with the first person who is seen, or the nearest of them, at the height of the first odometry.
    Follow,
}

impl Task {
    /// Its kind, as in files: `hover`, `goto`, `catch` or `follow`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Hover => "hover",
            Self::Goto { .. } => "goto",
            Self::Catch => "catch",
            Self::Follow => "follow",
        }
    }

    /// The methods that can fly it. The first is the usual choice.
    pub fn methods(&self) -> impl Iterator<Item = &'static MethodInfo> + use<> {
        let name = self.name();
        methods().iter().filter(move |method| method.tasks.contains(&name))
    }
}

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
    /// Whether obstacles are known only from a camera's frames. The pilot then turns to face its goal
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
    /// Methods' own settings that differ from their defaults: method, key and value.
    tuning: Vec<(&'static str, &'static str, f64)>,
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

impl FlightSettings {
    /// The limit while dodging, m/s.
    pub(crate) fn top_speed(&self) -> f64 {
        self.dodge_speed.max(self.cruise_speed)
    }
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
            tuning: Vec::new(),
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
        self.tuning.retain(|entry| (entry.0, entry.1) != (method.name, setting.key));
        self.tuning.push((method.name, setting.key, value));
        Ok(())
    }

    /// The network that its method flies by, if it does; see [`Pilot::with_policy`](crate::Pilot::with_policy).
    pub fn policy(&self) -> Option<PolicyKind> {
        let kind =
            if self.task == Task::Follow { PolicyKind::Tracking } else { PolicyKind::Navigation };
        matches!(find_method(&self.method).ok()?.sight, Sight::Network).then_some(kind)
    }

    /// The same, with the settings that `method` sees by.
    pub(crate) fn as_seen_by(&self, method: &MethodInfo) -> Self {
        let mut config = self.clone();
        if let Sight::Tuned(tune) = method.sight {
            tune(&mut config);
        }
        config
    }

    /// What may be asked of the vehicle.
    pub(crate) fn envelope(&self) -> Envelope {
        Envelope::new(&self.airframe, self.flight.max_acceleration)
    }

    pub(crate) fn tuned<S: Settings>(&self, method: &str) -> S {
        let mut settings = S::default();
        self.tuning_of(method).for_each(|(key, value)| settings.store(key, value));
        settings
    }

    /// The keys and values that [`tune`](Self::tune) has set for `method`, in the order in which they were set.
    pub fn tuning_of(&self, method: &str) -> impl Iterator<Item = (&'static str, f64)> {
        self.tuning.iter().filter(move |entry| entry.0 == method).map(|entry| (entry.1, entry.2))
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

//! The ways of flying that a pilot can use. A new one is a module here and a line in `METHODS`.

mod apf;
mod minco;
mod none;

use crate::control::{Response, ResponseModel, Setpoint};
use crate::decision::{Decision, Warning};
use crate::math::Vec3;
use crate::pilot::PilotConfig;
use crate::planning::{Kinematics, Surroundings};
use crate::settings::Setting;
use crate::snapshot::Snapshot;
use crate::timing::{Clock, Timings};
use alloc::boxed::Box;

static METHODS: &[MethodInfo] = &[minco::INFO, apf::INFO, none::INFO];

/// Every method that [`PilotConfig::method`] can name.
pub fn methods() -> &'static [MethodInfo] {
    METHODS
}

/// The description of a method.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MethodInfo {
    /// Its name in files and on the command line.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// Its own settings, for [`PilotConfig::tune`].
    pub settings: &'static [Setting],
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) build: fn(&PilotConfig) -> Box<dyn Method>,
}

pub(crate) trait Method: Send {
    /// Runs one cycle, and keeps `status` up to date.
    fn steer(&mut self, situation: &Situation, status: &mut Status) -> Setpoint;

    /// Adds its plan and its workings.
    fn describe(&self, snapshot: &mut Snapshot);
}

/// What a method knows in one cycle, carried forward to `time`.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    /// When this cycle's setpoint will take effect. The forecasts start here.
    pub time: f64,
    pub response: Response,
    /// `response`, as position, velocity and acceleration.
    pub state: Kinematics,
    pub model: &'a ResponseModel,
    pub goal: Vec3,
    pub yaw: f64,
    pub around: Surroundings<'a>,
    pub map_is_new: bool,
    pub config: &'a PilotConfig,
    pub clock: Clock,
}

#[derive(Default)]
pub(crate) struct Status {
    pub decision: Decision,
    pub warning: Option<Warning>,
    /// Of the latest plan, and whether that was made in this cycle.
    pub timings: Timings,
    pub replanned: bool,
}

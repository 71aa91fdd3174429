//! What a method is: its description, what it is given in each cycle, and what it reports.

use super::settings::{MethodSettings, Tuning};
use super::yopo::Policy;
use crate::control::{Freshness, Gaze};
use crate::geometry::{Kinematics, Pose, Vec3};
use crate::map::{CoarseMap, OccupancyGrid};
use crate::perception::{BallMeasurement, VisionSettings};
use crate::planning::{Environment, Guide, PlanTrace};
use crate::prediction::{Response, ResponseModel};
use crate::settings::Setting;
use crate::types::{
    Clock, Decision, FieldOfView, Frame, Odometry, Quantities, Setpoint, Snapshot, Timings, Warning,
};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

/// The tasks of a method that goes somewhere and keeps out of the way.
pub(super) const AVOIDING: &[&str] = &["hover", "goto"];

/// The description of a method.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct MethodInfo {
    /// Its name in files and on the command line.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// The kinds of task that it can fly, as [`Task::name`](crate::Task::name) gives them.
    pub tasks: &'static [&'static str],
    /// How it turns the camera, unless [`PilotConfig::gaze`](crate::PilotConfig::gaze) says otherwise.
    pub gaze: Gaze,
    /// Its own settings, for [`PilotConfig::tune`](crate::PilotConfig::tune).
    pub settings: &'static [Setting],
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) build: fn(&MethodSettings) -> Box<dyn Method>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) frame_use: FrameUse,
}

/// What a method makes of a camera's frames.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FrameUse {
    /// The pilot's tracks and map.
    Usual,
    /// The same, with some of the settings changed by this.
    Tuned(fn(&Tuning, &mut VisionSettings)),
    /// It flies by a [`Policy`].
    Network,
}

/// Every method that is `Clone` has this, so that a flight can be saved and resumed.
pub(crate) trait CloneMethod {
    fn clone_boxed(&self) -> Box<dyn Method>;
}

impl<M: Method + Clone + 'static> CloneMethod for M {
    fn clone_boxed(&self) -> Box<dyn Method> {
        Box::new(self.clone())
    }
}

pub(crate) trait Method: CloneMethod + Send {
    /// Runs one cycle, and keeps `status` up to date.
    fn steer(&mut self, context: &PlanningContext, status: &mut MethodStatus) -> Setpoint;

    /// Adds its plan and its workings.
    fn describe(&self, snapshot: &mut Snapshot);

    /// Adds its plan alone, if its workings stay as they are until its next plan. Says whether it did.
    fn describe_plan(&self, _snapshot: &mut Snapshot) -> bool {
        false
    }

    /// The steps of its latest plan, if it has any to show.
    fn plan_trace(&self) -> PlanTrace {
        PlanTrace::default()
    }

    /// Adds the numbers that its last cycle was decided by.
    fn quantities(&self, _out: &mut Quantities) {}

    /// Takes its network, if it flies by one.
    fn set_policy(&mut self, _policy: Box<dyn Policy>) {}

    /// Such a method gets the frames themselves, and no map or tracks are made of them.
    fn see(&mut self, _frame: &PosedFrame) {}

    /// What its network said in the last cycle, if it was asked.
    fn policy_output(&self) -> Option<&Result<Vec<f32>, String>> {
        None
    }
}

/// A frame that has been checked, with the camera's motion when it was taken.
pub(crate) struct PosedFrame<'a> {
    pub frame: &'a Frame<'a>,
    pub world_from_camera: Pose,
    pub velocity: Vec3,
    pub clock: Clock,
}

/// What a method knows in one cycle, carried forward to `time`.
#[derive(Clone, Copy)]
pub(crate) struct PlanningContext<'a> {
    /// When this cycle's setpoint will take effect. The forecasts start here.
    pub time: f64,
    /// The latest, as it was measured.
    pub odometry: &'a Odometry,
    pub response: Response,
    /// `response`, as position, velocity and acceleration.
    pub state: Kinematics,
    pub model: &'a ResponseModel,
    pub goal: Vec3,
    /// Whom it is to follow, once they have been seen.
    pub followed: Option<Kinematics>,
    pub yaw: f64,
    pub environment: Environment<'a>,
    pub map_is_new: bool,
    /// All that it remembers, if the method asks for that.
    pub coarse_map: Option<&'a CoarseMap>,
    /// The way through that, once the method has found one.
    pub guide: Option<Guide<'a>>,
    /// If it flies by a camera, and the method asks what that has seen.
    pub seen: Option<SeenSpace<'a>>,
    /// Those since the last cycle.
    pub measurements: &'a [BallMeasurement],
    /// If there is a camera that turns to what has not been seen.
    pub freshness: Option<&'a Freshness>,
    /// How far above the nose the top of the image is, once there has been a frame, rad.
    pub view_top: Option<f64>,
    pub settings: &'a MethodSettings,
    pub clock: Clock,
}

/// What the camera has seen, and what it can see.
#[derive(Clone, Copy)]
pub(crate) struct SeenSpace<'a> {
    pub grid: &'a OccupancyGrid,
    pub view: FieldOfView,
    /// The way that the camera faces now, rad, and whether the gaze can change that.
    pub bearing: f64,
    pub can_turn: bool,
    /// Whether frames are still coming.
    pub is_fresh: bool,
    /// Whether the vehicle itself is clear of unknown space.
    pub holds_vehicle: bool,
}

#[derive(Clone, Default)]
pub(crate) struct MethodStatus {
    pub decision: Decision,
    pub warning: Option<Warning>,
    /// Of the latest plan, and whether that was made in this cycle.
    pub timings: Timings,
    pub replanned: bool,
    /// What the camera should be turned to, if anything.
    pub target: Option<Kinematics>,
    /// The velocity that it is making for, if it plans in those. The camera can turn there sooner.
    pub intent: Option<Vec3>,
    /// Whom it follows, if it finds them by itself.
    pub followed: Option<Kinematics>,
    /// What it means the acceleration to be, if it commands that with no position loop.
    pub acceleration: Option<Vec3>,
}

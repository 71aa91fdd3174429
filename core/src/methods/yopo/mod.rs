//! One network from pixels to attitude.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>). The image is cut into 15
//! cells, as in a detector. Each proposes a trajectory, guesses its cost, and says whether a person is there.
//! The cheapest is flown. There is no map, and nothing checks the network's choice.

mod describe;
mod inference;
mod lattice;
mod local_goal;
mod panorama;
mod policy;
mod target_filter;
#[cfg(test)]
mod tests;
mod trace;

pub use panorama::Panorama;
pub use policy::{Policy, PolicyKind};

use super::local_planning::Course;
use super::method::{FrameUse, Method, MethodInfo, MethodStatus, PlanningContext, PosedFrame};
use super::settings::MethodSettings;
use super::target_search::TargetSearch;
use crate::control::{DirectControl, Gaze};
use crate::geometry::{Kinematics, Pose, Vec3, horizontal};
use crate::planning::PlanTrace;
use crate::settings::Settings;
use crate::types::{Action, Intrinsics, Lent, Quantities, Setpoint, Snapshot, Warning};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use inference::Inference;
use local_goal::LocalGoal;
use target_filter::TargetFilter;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "yopo",
    summary: "One network from pixels to attitude, with no map (Lu, Hui, Zhang, Feng, Shen, Li and Tian)",
    tasks: &["hover", "goto", "follow"],
    gaze: Gaze::Forward,
    frame_use: FrameUse::Network,
    settings: YopoSettings::ALL,
    build: |settings| Box::new(Yopo::new(settings)),
};

crate::settings! {
    struct YopoSettings {
        /// The longest that a trajectory to a goal lasts. At speed it is shorter.
        horizon: f64 = 1.7, "s", 0.8..=10.0;
        /// The same, after a person.
        follow_horizon: f64 = 1.4, "s", 0.8..=10.0;
        /// It stays farther behind a person, by what it flies in this time.
        headway: f64 = 0.2, "s", 0.0..=2.0;
        /// How far above its present speed it may aim.
        urge: f64 = 4.0, "m/s", 0.5..=30.0;
        /// The least objectness with which a cell reports a person.
        min_objectness: f64 = 0.6, "", 0.01..=1.0;
        /// The error of such a report (1 σ).
        target_noise: f64 = 0.2, "m", 0.01..=5.0;
        /// How sharply a person is taken to change course.
        agility: f64 = 5.0, "m²/s³", 0.1..=1000.0;
        /// A report that would move the estimate farther is false. It widens while they are out of sight.
        gate: f64 = 0.1, "m", 0.0..=10.0;
        /// How long a person who is out of sight is taken to keep going.
        coast: f64 = 1.2, "s", 0.25..=5.0;
        /// Meanwhile it allows for them to be braking, harder by this with each second.
        wariness: f64 = 3.0, "m/s³", 0.0..=50.0;
        /// With 1, only cells that report the person may be flown, as in the paper.
        target_cells_only: u32 = 0, "", 0..=1;
        /// The disturbance observer's time constant. Zero turns it off.
        observer_lag: f64 = 0.1, "s", 0.0..=2.0;
    }
}

/// With no new panorama for this long it stops, s.
const STALE: f64 = 0.35;
/// Without a camera, the points are drawn this often, s.
const RENDER_PERIOD: f64 = 0.029;
/// Without the network it goes no faster than this: to its goal, and away from someone, m/s.
const CREEP: f64 = 1.5;
const RETREAT: f64 = 2.5;

#[derive(Clone)]
struct Yopo {
    settings: YopoSettings,
    kind: PolicyKind,
    policy: Lent<dyn Policy>,
    view: Panorama,
    /// When `view` was taken, and the vehicle's velocity then, until the network has seen it.
    unseen: Option<(f64, Vec3)>,
    resample_ms: f64,
    /// The camera that took it, if one did.
    camera: Option<(Intrinsics, Pose)>,
    /// The network's answer in this cycle, if it was asked.
    policy_output: Option<Result<Vec<f32>, String>>,
    latest: Option<Inference>,
    course: Course,
    target: TargetFilter,
    search: Option<TargetSearch>,
    /// Where it is stopping.
    rest: Option<Vec3>,
    control: DirectControl,
}

impl Yopo {
    fn new(shared: &MethodSettings) -> Self {
        let settings: YopoSettings = shared.tuned(INFO.name);
        Self {
            kind: PolicyKind::for_task(shared.task),
            policy: Lent::default(),
            view: Panorama::default(),
            unseen: None,
            resample_ms: 0.0,
            camera: None,
            policy_output: None,
            latest: None,
            course: Course::default(),
            target: TargetFilter::default(),
            search: None,
            rest: None,
            control: DirectControl::new(
                &shared.airframe,
                shared.flight.max_acceleration,
                settings.observer_lag,
            ),
            settings,
        }
    }

    /// The state to fly to and the time that is left for it, or why the network cannot be flown by.
    fn end(&mut self, now: &PlanningContext) -> ((f64, Kinematics), Option<Warning>) {
        let fresh =
            self.latest.as_ref().filter(|inference| (now.time - inference.answered).abs() < STALE);
        let rest = self.rest.take();
        let trouble =
            match fresh.map(|inference| (inference, inference.local_goal, &inference.proposals)) {
                Some((_, LocalGoal::At(point), _)) => return (self.straight_to(point, now), None),
                Some((inference, LocalGoal::Through(_, time_scale), Ok(proposals))) => {
                    let (left, end) = (
                        inference.taken + time_scale.duration - now.time,
                        proposals[inference.chosen].end,
                    );
                    if left > 0.4 * time_scale.duration {
                        let position = now.environment.bounds.nearest(end.position);
                        return ((left, Kinematics { position, ..end }), None);
                    }
                    Some(Warning::NoFrames)
                }
                Some((_, _, proposals)) => proposals.as_ref().err().copied(),
                None => self.latest.is_some().then_some(Warning::NoFrames),
            };
        let ahead =
            now.state.position + horizontal(now.state.velocity) * (0.4 * self.settling(now));
        let point = *self.rest.insert(rest.unwrap_or(now.environment.bounds.nearest(ahead)));
        (self.straight_to(point, now), trouble)
    }

    /// Always this long, a quintic to rest acts as a well-damped position loop, s.
    fn settling(&self, now: &PlanningContext) -> f64 {
        let airframe = &now.settings.airframe;
        (8.0 * (airframe.attitude_lag + airframe.command_latency)).max(1.2)
    }

    fn straight_to(&self, point: Vec3, now: &PlanningContext) -> (f64, Kinematics) {
        let (duration, Kinematics { position, velocity, .. }) = (self.settling(now), now.state);
        let cruise = now.settings.flight.cruise_speed;
        let limit = cruise.min(if self.kind == PolicyKind::Tracking { RETREAT } else { CREEP });
        // That loop settles at the speed for which the point is 0.6 of the duration away.
        let reach = duration * (0.6 * limit).max(0.45 * velocity.norm());
        let end =
            position + (now.environment.bounds.nearest(point) - position).cap_magnitude(reach);
        (duration, Kinematics::at_rest(end))
    }

    /// Points the camera at the person, or looks for them.
    fn watch(&mut self, now: &PlanningContext, status: &mut MethodStatus) {
        status.followed = self.target.motion(now.time, &self.settings);
        if status.followed.is_some() {
            return (self.search, status.target) = (None, status.followed);
        }
        let begin =
            || TargetSearch::begin(now.time, now.state.position, now.yaw, self.target.lost_at);
        let search = self.search.get_or_insert_with(begin);
        status.target = Some(search.gaze(now.time, &now.state));
        let is_over = search.is_over(now.time);
        status.decision.action = if is_over { Action::Braking } else { Action::Searching };
        status.warning =
            (is_over || self.target.lost_at.is_some()).then_some(Warning::NobodyInSight);
    }
}

impl Method for Yopo {
    fn set_policy(&mut self, policy: Box<dyn Policy>) {
        *self.policy = Some(policy);
    }

    fn see(&mut self, &PosedFrame { frame, world_from_camera, velocity, clock }: &PosedFrame) {
        let began = clock();
        self.view.resample(frame, &world_from_camera);
        self.camera = Some((frame.intrinsics, world_from_camera));
        (self.unseen, self.resample_ms) = (Some((frame.time, velocity)), clock() - began);
    }

    fn policy_output(&self) -> Option<&Result<Vec<f32>, String>> {
        self.policy_output.as_ref()
    }

    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let is_due = self
            .latest
            .as_ref()
            .is_none_or(|inference| (now.time - inference.taken).abs() > RENDER_PERIOD);
        if self.camera.is_none() && !now.settings.has_camera && is_due {
            self.render_points(now);
        }
        let is_tracking = self.kind == PolicyKind::Tracking;
        (self.policy_output, status.warning, status.decision.action) =
            (None, None, Action::Cruising);
        let goal = if is_tracking { now.goal } else { self.course.target(now, status) };
        if let Some(unseen) = self.unseen.take() {
            (status.timings, status.replanned) = (self.infer(unseen, goal, now), true);
        }
        if is_tracking {
            self.watch(now, status);
        }
        let ((duration, end), trouble) = self.end(now);
        if trouble.is_some() {
            (status.warning, status.decision.action) = (trouble, Action::Braking);
        }
        status.acceleration = Some(self.control.acceleration(now.time));
        self.control.steer((now.time, &now.state), (duration, &end), now.odometry, now.yaw)
    }

    fn plan_trace(&self) -> PlanTrace {
        PlanTrace::of_selections(self.trace().into_iter().collect())
    }

    fn quantities(&self, out: &mut Quantities) {
        self.target.quantities(out);
        self.control.quantities(out);
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        describe::describe(self, snapshot);
    }
}

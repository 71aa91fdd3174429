//! One network from pixels to attitude.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action". The image is cut into 15 cells, as in a detector. Each proposes
//! a trajectory, guesses its cost, and says whether a person is there. The cheapest is flown. There is
//! no map, and nothing checks the network's choice.

mod aim;
mod describe;
mod lattice;
mod panorama;
mod policy;
mod round;
mod search;
mod target;
#[cfg(test)]
mod tests;

pub use panorama::Panorama;
pub use policy::{Policy, PolicyKind};

use super::local::Course;
use super::{Exposure, Method, MethodInfo, Situation, Status};
use crate::camera::Intrinsics;
use crate::control::{DirectControl, Setpoint};
use crate::decision::Action;
use crate::math::{Pose, Vec3, horizontal};
use crate::pilot::{Gaze, PilotConfig};
use crate::planning::Kinematics;
use crate::settings::Settings;
use crate::snapshot::Snapshot;
use crate::warning::Warning;
use aim::Aim;
use alloc::{boxed::Box, string::String, vec::Vec};
use round::Round;
use search::Search;
use target::Target;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "yopo",
    summary: "One network from pixels to attitude, with no map (Lu, Hui, Zhang, Feng, Shen, Li and Tian)",
    tasks: &["hover", "goto", "follow"],
    gaze: Gaze::Forward,
    sight: super::Sight::Network,
    settings: YopoSettings::ALL,
    build: |config| Box::new(Yopo::new(config)),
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
const IMAGINING: f64 = 0.029;
/// Without the network it goes no faster than this: to its goal, and away from someone, m/s.
const CREEP: f64 = 1.5;
const RETREAT: f64 = 2.5;

struct Yopo {
    settings: YopoSettings,
    kind: PolicyKind,
    policy: Option<Box<dyn Policy>>,
    view: Panorama,
    /// When `view` was taken, and the vehicle's velocity then, until the network has seen it.
    unseen: Option<(f64, Vec3)>,
    resample_ms: f64,
    /// The camera that took it, if one did.
    camera: Option<(Intrinsics, Pose)>,
    /// The network's answer in this cycle, if it was asked.
    answer: Option<Result<Vec<f32>, String>>,
    latest: Option<Round>,
    course: Course,
    target: Target,
    search: Option<Search>,
    /// Where it is stopping.
    rest: Option<Vec3>,
    control: DirectControl,
}

impl Yopo {
    fn new(config: &PilotConfig) -> Self {
        let settings: YopoSettings = config.tuned(INFO.name);
        Self {
            kind: config.policy().unwrap_or(PolicyKind::Navigation),
            policy: None,
            view: Panorama::default(),
            unseen: None,
            resample_ms: 0.0,
            camera: None,
            answer: None,
            latest: None,
            course: Course::default(),
            target: Target::default(),
            search: None,
            rest: None,
            control: DirectControl::new(
                &config.airframe,
                config.flight.max_acceleration,
                settings.observer_lag,
            ),
            settings,
        }
    }

    /// The state to fly to and the time that is left for it, or why the network cannot be flown by.
    fn end(&mut self, now: &Situation) -> ((f64, Kinematics), Option<Warning>) {
        let fresh = self.latest.as_ref().filter(|round| (now.time - round.answered).abs() < STALE);
        let rest = self.rest.take();
        let trouble = match fresh.map(|round| (round, round.aim, &round.proposals)) {
            Some((_, Aim::At(point), _)) => return (self.straight_to(point, now), None),
            Some((round, Aim::Through(_, pace), Ok(proposals))) => {
                let (left, end) =
                    (round.taken + pace.duration - now.time, proposals[round.chosen].end);
                if left > 0.4 * pace.duration {
                    let position = now.around.bounds.nearest(end.position);
                    return ((left, Kinematics { position, ..end }), None);
                }
                Some(Warning::NoFrames)
            }
            Some((_, _, proposals)) => proposals.as_ref().err().copied(),
            None => self.latest.is_some().then_some(Warning::NoFrames),
        };
        let ahead =
            now.state.position + horizontal(now.state.velocity) * (0.4 * self.settling(now));
        let point = *self.rest.insert(rest.unwrap_or(now.around.bounds.nearest(ahead)));
        (self.straight_to(point, now), trouble)
    }

    /// Always this long, a quintic to rest acts as a well-damped position loop, s.
    fn settling(&self, now: &Situation) -> f64 {
        let airframe = &now.config.airframe;
        (8.0 * (airframe.attitude_lag + airframe.command_latency)).max(1.2)
    }

    fn straight_to(&self, point: Vec3, now: &Situation) -> (f64, Kinematics) {
        let (duration, Kinematics { position, velocity, .. }) = (self.settling(now), now.state);
        let cruise = now.config.flight.cruise_speed;
        let limit = cruise.min(if self.kind == PolicyKind::Tracking { RETREAT } else { CREEP });
        // That loop settles at the speed for which the point is 0.6 of the duration away.
        let reach = duration * (0.6 * limit).max(0.45 * velocity.norm());
        let end = position + (now.around.bounds.nearest(point) - position).cap_magnitude(reach);
        (duration, Kinematics::at_rest(end))
    }

    /// Points the camera at the person, or looks for them.
    fn watch(&mut self, now: &Situation, status: &mut Status) {
        status.followed = self.target.motion(now.time, &self.settings);
        if status.followed.is_some() {
            return (self.search, status.target) = (None, status.followed);
        }
        let begin = || Search::begin(now.time, now.state.position, now.yaw, self.target.lost_at);
        let search = self.search.get_or_insert_with(begin);
        status.target = Some(search.gaze(now.time, &now.state));
        let is_over = search.is_over(now.time);
        status.decision.action = if is_over { Action::Braking } else { Action::Searching };
        status.warning =
            (is_over || self.target.lost_at.is_some()).then_some(Warning::NobodyInSight);
    }
}

impl Method for Yopo {
    fn lend(&mut self, policy: Box<dyn Policy>) {
        self.policy = Some(policy);
    }

    fn see(&mut self, &Exposure { frame, world_from_camera, velocity, clock }: &Exposure) {
        let began = clock();
        self.view.look(frame, &world_from_camera);
        self.camera = Some((frame.intrinsics, world_from_camera));
        (self.unseen, self.resample_ms) = (Some((frame.time, velocity)), clock() - began);
    }

    fn answer(&self) -> Option<&Result<Vec<f32>, String>> {
        self.answer.as_ref()
    }

    fn steer(&mut self, now: &Situation, status: &mut Status) -> Setpoint {
        let is_due =
            self.latest.as_ref().is_none_or(|round| (now.time - round.taken).abs() > IMAGINING);
        if self.camera.is_none() && !now.config.has_camera && is_due {
            self.imagine(now);
        }
        let is_tracking = self.kind == PolicyKind::Tracking;
        (self.answer, status.warning, status.decision.action) = (None, None, Action::Cruising);
        let goal = if is_tracking { now.goal } else { self.course.target(now, status) };
        if let Some(unseen) = self.unseen.take() {
            (status.timings, status.replanned) = (self.think(unseen, goal, now), true);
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

    fn describe(&self, snapshot: &mut Snapshot) {
        describe::describe(self, snapshot);
    }
}

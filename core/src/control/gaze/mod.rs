//! Gaze control: where the camera looks, and whether the nose or a servo turns it there.

mod freshness;
mod head_angle_history;
mod heading;
mod sensor_planning;

pub(crate) use freshness::Freshness;
pub(crate) use head_angle_history::HeadAngleHistory;

pub(crate) use heading::YAW_LAG;

use crate::geometry::{Kinematics, Vec3, bearing, horizontal, wrapped};
use crate::prediction::Forecast;
use crate::types::{FieldOfView, MAX_CAMERAS, Odometry, Quantities, Selection, Snapshot};
use core::f64::consts::PI;
use sensor_planning::{GazeProblem, SensorPlanner};

/// How the camera is turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Gaze {
    /// The camera, or else the nose, points the way that the vehicle is going, or at the ball that it is catching.
    #[default]
    Forward,
    /// Nothing turns.
    Fixed,
    /// The whole vehicle yaws to wherever most needs to be seen.
    Body,
    /// The nose stays still, and a servo turns the camera there; see [`Pilot::head`](crate::Pilot::head).
    Head,
}

impl Gaze {
    /// Each with its name in files.
    pub const NAMED: &'static [(&'static str, Self)] = &[
        ("forward", Self::Forward),
        ("fixed", Self::Fixed),
        ("body", Self::Body),
        ("head", Self::Head),
    ];
}

crate::settings! {
    /// The servo that turns the camera, and how the `head` and `body` gazes choose where to look.
    pub struct HeadSettings {
        /// How fast it turns. Faster blurs the depth.
        rate: f64 = 69.0, "°/s", 5.0..=720.0;
        /// How far it turns to each side of the nose.
        range: f64 = 185.0, "°", 10.0..=360.0;
        /// The weight of seeing the way to the goal.
        goal_weight: f64 = 0.2, "", 0.0..=100.0;
        /// The weight of seeing the way that the vehicle is going.
        velocity_weight: f64 = 0.9, "", 0.0..=100.0;
        /// The weight of seeing what moves.
        mover_weight: f64 = 1.0, "", 0.0..=100.0;
        /// The weight of seeing what has not been seen lately.
        explore_weight: f64 = 5.0, "", 0.0..=100.0;
        /// Directions this far from the way that it is going count half as much for that.
        flank: f64 = 100.0, "°", 1.0..=1000.0;
        /// The weight against turning.
        steady_weight: f64 = 0.4, "", 0.0..=100.0;
        /// How long a direction must be in view to be fresh. Something slow takes about this long to be seen to move.
        fresh_time: f64 = 0.8, "s", 0.05..=10.0;
        /// How long a direction that is out of view takes to go stale.
        stale_time: f64 = 6.0, "s", 0.1..=60.0;
    }
}

/// Time between choices of where to look, s.
const PERIOD: f64 = 0.05;
/// How long it looks towards a new goal before the vehicle sets off, which fills the map, s.
const FIRST_LOOK: f64 = 0.15;
/// A direction within this of the camera's middle is well in view, rad.
const IN_VIEW: f64 = 0.3;

/// What there is to look at in one cycle.
pub(crate) struct GazeInput<'a> {
    pub state: &'a Odometry,
    /// The head's measured angle, rad.
    pub head: f64,
    pub goal: Vec3,
    pub forecasts: &'a [Forecast],
    /// What the method wants kept in view, above all else.
    pub target: Option<Kinematics>,
    /// The velocity that the method is making for, if it plans in those. The camera can turn there sooner.
    pub intent: Option<Vec3>,
    pub is_dodging: bool,
}

#[derive(Clone)]
pub(crate) struct GazeController {
    gaze: Gaze,
    settings: HeadSettings,
    has_camera: bool,
    /// What the autopilot is asked for, rad.
    pub yaw: f64,
    /// The direction that was last chosen, rad: from the nose for a head, and otherwise in the world.
    chosen: f64,
    /// Half the camera's width of view, and how far to the left it is mounted, rad.
    half_view: f64,
    mounting: f64,
    /// What each camera covers and then the lidar, once it has been heard from; and what they cover together.
    views: [Option<FieldOfView>; MAX_CAMERAS + 1],
    pub view: Option<FieldOfView>,
    freshness: Freshness,
    /// That of the last choice, unless the direction was demanded.
    problem: Option<GazeProblem>,
    /// The bearing of the goal at the last choice, rad.
    goal_bearing: f64,
    until_choice: f64,
    /// How much of the first look is still to come, s.
    look_left: f64,
    is_facing_goal: bool,
}

impl GazeController {
    pub fn new(gaze: Gaze, settings: HeadSettings, has_camera: bool) -> Self {
        Self {
            gaze,
            settings,
            has_camera,
            yaw: 0.0,
            chosen: 0.0,
            half_view: 0.6,
            mounting: 0.0,
            views: Default::default(),
            view: None,
            freshness: Freshness::default(),
            problem: None,
            goal_bearing: 0.0,
            until_choice: 0.0,
            look_left: 0.0,
            is_facing_goal: false,
        }
    }

    pub fn open(&mut self, first: &Odometry) {
        self.yaw = first.heading();
        self.chosen = if self.gaze == Gaze::Head { 0.0 } else { self.yaw };
        self.look_first();
    }

    /// Learns what one sensor covers. The lidar comes after the cameras.
    pub fn calibrate(&mut self, sensor: usize, view: FieldOfView) {
        self.views[sensor] = Some(view);
        self.view = FieldOfView::together(self.views.iter().flatten().copied());
        let first = self.views.iter().flatten().next().unwrap_or(&view);
        (self.half_view, self.mounting) = (first.half_width, first.mounting);
    }

    pub fn can_turn(&self) -> bool {
        self.gaze != Gaze::Fixed
    }

    /// What the servo is asked for, rad.
    pub fn head(&self) -> f64 {
        if self.gaze == Gaze::Head { self.chosen } else { 0.0 }
    }

    /// Turns for `elapsed` seconds.
    pub fn turn(&mut self, input: &GazeInput, elapsed: f64) {
        let (state, nose) = (input.state, input.state.heading());
        let looking = nose + input.head + self.mounting;
        let to_goal = horizontal(input.goal - state.position);
        let unseen = (self.look_left > 0.0 && to_goal.norm() >= 0.3).then(|| bearing(to_goal));
        self.is_facing_goal = self.gaze == Gaze::Fixed
            || unseen.is_none_or(|way| wrapped(way - looking).abs() < IN_VIEW);

        self.until_choice -= elapsed;
        if self.is_active() && self.until_choice <= 0.0 {
            self.until_choice = (self.until_choice + PERIOD).max(0.0);
            let changes =
                [self.settings.fresh_time, self.settings.stale_time].map(|time| PERIOD / time);
            self.freshness.update(state.position, looking, self.half_view, changes);
            let target = input.target.map(|target| bearing(target.position - state.position));
            self.chosen = self.choose(input, nose, target.or(unseen));
            self.goal_bearing = bearing(to_goal);
        }
        // The body helps a head that cannot turn as far as the goal.
        let is_out_of_range = to_goal.norm() >= 0.3
            && wrapped(bearing(to_goal) - self.yaw - self.mounting).abs()
                > self.settings.range.to_radians();
        let (wanted, rate) = match (self.gaze, input.target) {
            (Gaze::Head, _) if is_out_of_range => {
                (bearing(to_goal) - self.mounting, self.settings.rate.to_radians() / 2.0)
            }
            (Gaze::Fixed | Gaze::Head, _) => return,
            (_, Some(target)) => {
                heading::onto(&target, state, self.mounting).unwrap_or((self.yaw, 0.0))
            }
            (Gaze::Body, None) => (self.chosen, self.settings.rate.to_radians()),
            (Gaze::Forward, None) => {
                let otherwise = unseen.unwrap_or(self.yaw + self.mounting);
                let (way, rate) = heading::forward(input, otherwise, self.has_camera);
                (way - self.mounting, rate)
            }
        };
        self.yaw =
            wrapped(self.yaw + wrapped(wanted - self.yaw).clamp(-rate * elapsed, rate * elapsed));
    }

    /// What has been seen lately, if there is a camera and it can be turned to the rest.
    pub fn freshness(&self) -> Option<&Freshness> {
        (self.has_camera && self.is_active()).then_some(&self.freshness)
    }

    fn is_active(&self) -> bool {
        matches!(self.gaze, Gaze::Body | Gaze::Head)
    }

    /// The best direction for what turns, unless one is `demanded` of the camera.
    fn choose(&mut self, input: &GazeInput, nose: f64, demanded: Option<f64>) -> f64 {
        let (zero, middle, reach) = match self.gaze {
            Gaze::Head => (nose + self.mounting, 0.0, self.settings.range.to_radians()),
            _ => (self.mounting, self.chosen, PI),
        };
        if let Some(direction) = demanded {
            self.problem = None;
            // The short way round, unless the cable is in the way.
            let near = self.chosen + wrapped(direction - zero - self.chosen);
            let is_allowed = (near - middle).abs() <= reach + IN_VIEW / 2.0;
            let angle = if is_allowed { near } else { wrapped(near) };
            return angle.clamp(middle - reach, middle + reach);
        }
        let problem = self.planner().problem(
            input,
            self.half_view,
            [zero, self.chosen],
            middle - reach..=middle + reach,
        );
        let best = self.planner().best(&problem);
        self.problem = Some(problem);
        best
    }

    fn planner(&self) -> SensorPlanner<'_> {
        SensorPlanner { freshness: &self.freshness, settings: &self.settings }
    }

    /// Its last choice of direction, if it weighed any.
    pub fn trace(&self, position: Vec3) -> Option<Selection> {
        Some(self.planner().trace(self.problem.as_ref()?, self.chosen, position))
    }

    /// Has the camera see the way to the goal before the vehicle sets off.
    pub fn look_first(&mut self) {
        // One that is about to look elsewhere must first see what moves there.
        let look = if self.is_active() { self.settings.fresh_time } else { FIRST_LOOK };
        (self.look_left, self.is_facing_goal) = (if self.has_camera { look } else { 0.0 }, false);
    }

    /// Whether the vehicle should stay where it is, until the camera has seen the way.
    pub fn is_still_looking(&mut self, has_frames: bool, elapsed: f64) -> bool {
        if has_frames && self.is_facing_goal {
            self.look_left -= elapsed;
        }
        self.is_looking()
    }

    /// For when it has found what it was looking for.
    pub fn end_first_look(&mut self) {
        self.look_left = 0.0;
    }

    pub fn is_looking(&self) -> bool {
        self.look_left > 0.0
    }

    pub fn quantities(&self, out: &mut Quantities) {
        if self.is_active() {
            self.freshness.quantities(self.goal_bearing, out);
        }
        if let Some(problem) = &self.problem {
            let terms @ [movers, travel, goal, explore, turn] =
                self.planner().terms(problem, self.chosen);
            out.numbers([
                ("gaze.goal", goal),
                ("gaze.travel", travel),
                ("gaze.movers", movers),
                ("gaze.explore", explore),
                ("gaze.turn", turn),
                ("gaze.cost", terms.iter().sum()),
            ]);
        }
    }

    pub fn describe(&self, snapshot: &mut Snapshot) {
        if self.is_active() {
            snapshot.workings.push(self.freshness.drawing(snapshot.position.into()));
        }
    }
}

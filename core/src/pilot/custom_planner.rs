//! A user's own planner, flown in place of a method. It gets the same tracks and map, and no more.

use super::config::PilotConfig;
use crate::geometry::{GRAVITY, Kinematics, Vec3};
use crate::map::PointMap;
use crate::methods::{MethodStatus, PlanningContext};
use crate::prediction::Forecast;
use crate::types::{Action, Odometry, Setpoint, Stopwatch};

/// A planner of your own; see [`Pilot::with_planner`](crate::Pilot::with_planner).
pub trait Planner: Send {
    /// Runs one cycle.
    fn steer(&mut self, input: &PlannerInput) -> Setpoint;
}

/// What the pilot knows in one cycle, carried forward to when that cycle's setpoint will take effect.
pub struct PlannerInput<'a> {
    context: &'a PlanningContext<'a>,
    config: &'a PilotConfig,
}

impl PlannerInput<'_> {
    /// When that is, s.
    pub fn time(&self) -> f64 {
        self.context.time
    }

    /// The vehicle's motion then.
    pub fn state(&self) -> Kinematics {
        self.context.state
    }

    /// The latest odometry, as it was given. It is older than [`state`](Self::state).
    pub fn odometry(&self) -> &Odometry {
        self.context.odometry
    }

    /// Where it is to go or to stay, m.
    pub fn goal(&self) -> Vec3 {
        self.context.goal
    }

    /// The motion of the person whom it follows, once they have been seen.
    pub fn followed(&self) -> Option<Kinematics> {
        self.context.followed
    }

    /// The heading that the gaze asks for, rad.
    pub fn yaw(&self) -> f64 {
        self.context.yaw
    }

    /// The static points that it knows of.
    pub fn map(&self) -> &PointMap {
        self.context.environment.map
    }

    /// Whether the [`map`](Self::map) may have changed since the planner's last cycle.
    pub fn is_map_new(&self) -> bool {
        self.context.map_is_new
    }

    /// The moving things that it knows of.
    pub fn movers(&self) -> impl Iterator<Item = Mover<'_>> {
        self.context.environment.forecasts.iter().map(Mover)
    }

    /// The vehicle, the task and the limits.
    pub fn config(&self) -> &PilotConfig {
        self.config
    }

    /// The attitude and thrust that give `acceleration`, m/s², allowing for drag and the wind. Rotors cannot push
    /// down, so it falls no faster than the least thrust allows.
    pub fn accelerate(&self, mut acceleration: Vec3) -> Setpoint {
        let fastest_fall = self.config().airframe.min_thrust + GRAVITY.z;
        if acceleration.z < fastest_fall {
            acceleration.z = fastest_fall;
        }
        Setpoint::from_thrust(
            self.context.model.thrust_for(acceleration, self.context.state.velocity),
            self.context.yaw,
        )
    }
}

/// A ball or a person, as it is predicted. Times are seconds after [`PlannerInput::time`].
#[derive(Clone, Copy)]
pub struct Mover<'a>(&'a Forecast);

impl Mover<'_> {
    /// The number of its track.
    pub fn id(&self) -> u32 {
        self.0.id
    }

    /// Its centre, m.
    pub fn position(&self, after: f64) -> Vec3 {
        self.0.position(after)
    }

    /// m/s.
    pub fn velocity(&self, after: f64) -> Vec3 {
        self.0.velocity(after)
    }

    /// How far the vehicle's centre should keep from its centre, or from a walker's axis, m. It grows with the uncertainty.
    pub fn safety_radius(&self, after: f64) -> f64 {
        self.0.zone(after).radius
    }

    /// How far a vehicle at `point` would be outside its safety radius, m. It is negative inside.
    pub fn gap(&self, after: f64, point: Vec3) -> f64 {
        self.0.zone(after).gap(point)
    }

    /// Whether it is taken to be thrown, and not to walk.
    pub fn is_thrown(&self) -> bool {
        self.0.is_thrown()
    }

    /// A copy that outlasts the cycle.
    pub fn save(&self) -> SavedMover {
        SavedMover(*self.0)
    }
}

/// A [`Mover`] that can be kept. Its times still count from the cycle in which it was predicted.
#[derive(Clone, Copy, Debug)]
pub struct SavedMover(Forecast);

impl SavedMover {
    /// The prediction.
    pub fn mover(&self) -> Mover<'_> {
        Mover(&self.0)
    }
}

/// Runs one cycle of `planner`, and reports it as a method would.
pub(super) fn steer(
    planner: &mut dyn Planner,
    context: &PlanningContext,
    config: &PilotConfig,
    status: &mut MethodStatus,
) -> Setpoint {
    let mut watch: Stopwatch = Stopwatch::start(context.clock);
    let setpoint = planner.steer(&PlannerInput { context, config });
    watch.lap(|timings| &mut timings.search_ms);
    (status.timings, status.replanned) = (watch.timings, true);
    status.decision.action = Action::Cruising;
    setpoint
}

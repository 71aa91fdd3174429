//! A user's own planner, flown in place of a method. It gets the same tracks and map, and no more.

use super::{Method, Situation, Status};
use crate::control::Setpoint;
use crate::decision::Action;
use crate::map::PointMap;
use crate::math::Vec3;
use crate::pilot::PilotConfig;
use crate::planning::Kinematics;
use crate::prediction::Forecast;
use crate::snapshot::Snapshot;
use crate::timing::Stopwatch;
use alloc::boxed::Box;

/// A planner of your own; see [`Pilot::with_planner`](crate::Pilot::with_planner).
pub trait Planner: Send {
    /// Runs one cycle.
    fn steer(&mut self, briefing: &Briefing) -> Setpoint;
}

/// What the pilot knows in one cycle, carried forward to when that cycle's setpoint will take effect.
pub struct Briefing<'a>(&'a Situation<'a>);

impl Briefing<'_> {
    /// When that is, s.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// The vehicle's motion then.
    pub fn state(&self) -> Kinematics {
        self.0.state
    }

    /// Where it is to go or to stay, m.
    pub fn goal(&self) -> Vec3 {
        self.0.goal
    }

    /// The heading that the gaze asks for, rad.
    pub fn yaw(&self) -> f64 {
        self.0.yaw
    }

    /// The static points that it knows of.
    pub fn map(&self) -> &PointMap {
        self.0.around.map
    }

    /// The moving things that it knows of.
    pub fn movers(&self) -> impl Iterator<Item = Mover<'_>> {
        self.0.around.forecasts.iter().map(Mover)
    }

    /// The vehicle, the task and the limits.
    pub fn config(&self) -> &PilotConfig {
        self.0.config
    }

    /// The attitude and thrust that give `acceleration`, m/s², allowing for drag and the wind.
    pub fn accelerate(&self, acceleration: Vec3) -> Setpoint {
        Setpoint::from_thrust(
            self.0.model.thrust_for(acceleration, self.0.state.velocity),
            self.0.yaw,
        )
    }
}

/// A ball or a person, as it is predicted. Times are seconds after [`Briefing::time`].
#[derive(Clone, Copy)]
pub struct Mover<'a>(&'a Forecast);

impl Mover<'_> {
    /// Its centre, m.
    pub fn position(&self, after: f64) -> Vec3 {
        self.0.position(after)
    }

    /// m/s.
    pub fn velocity(&self, after: f64) -> Vec3 {
        self.0.velocity(after)
    }

    /// How far a vehicle at `point` would be outside its safety radius, m. It is negative inside.
    pub fn gap(&self, after: f64, point: Vec3) -> f64 {
        self.0.zone(after).gap(point)
    }

    /// Whether it is taken to be thrown, and not to walk.
    pub fn is_thrown(&self) -> bool {
        self.0.is_thrown()
    }
}

pub(crate) struct Own(pub Box<dyn Planner>);

impl Method for Own {
    fn steer(&mut self, now: &Situation, status: &mut Status) -> Setpoint {
        let mut watch: Stopwatch = Stopwatch::start(now.clock);
        let setpoint = self.0.steer(&Briefing(now));
        watch.lap(|timings| &mut timings.search_ms);
        (status.timings, status.replanned) = (watch.timings, true);
        status.decision.action = Action::Cruising;
        setpoint
    }

    fn describe(&self, _: &mut Snapshot) {}
}

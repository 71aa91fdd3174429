//! Plans from rest to rest through a cloud that is known in full.

use super::kinodynamic_a_star::{SearchOutcome, SearchSettings};
use super::limits::{Environment, Limits};
use super::penalties::Objective;
use super::planner::{PlanRequest, TrajectoryPlanner};
use super::trajectory::Trajectory;
use super::verification::check;
use crate::geometry::{Bounds, Kinematics, Vec3, is_finite};
use crate::map::PointMap;
use crate::settings::{SettingError, Settings};
use crate::types::{Airframe, Clock, Envelope, Rejection, STOPPED, Stopwatch, Timings};

crate::settings! {
    /// The limits of a route. It also keeps within the thrust and tilt of the `q250` preset.
    pub struct RouteSettings {
        /// Greatest speed.
        max_speed: f64 = 6.0, "m/s", 0.1..=50.0;
        /// Greatest acceleration.
        max_acceleration: f64 = 10.0, "m/s²", 0.5..=100.0;
        /// Least distance from the vehicle's centre to any point.
        clearance: f64 = 0.5, "m", 0.0..=20.0;
        /// The cost of a second, against the integral of squared jerk. Higher is faster and rougher.
        time_weight: f64 = 500.0, "m²/s⁶", 1.0..=100000.0;
    }
}

/// Why there is no route.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// The cloud has no finite point, and so no bounds to plan in.
    #[error("the cloud has no points, so there are no bounds to plan in")]
    EmptyCloud,
    /// The start or the goal holds NaN or infinity.
    #[error("the {0} is not a finite point")]
    NotFinite(&'static str),
    /// The start or the goal is outside the cloud's bounding box.
    #[error(
        "the {end} is outside the cloud's bounds, ({:.2}, {:.2}, {:.2}) to ({:.2}, {:.2}, {:.2})",
        min.x, min.y, min.z, max.x, max.y, max.z
    )]
    #[non_exhaustive]
    OutOfBounds {
        /// `start` or `goal`.
        end: &'static str,
        /// The lowest corner.
        min: Vec3,
        /// The highest corner.
        max: Vec3,
    },
    /// The start or the goal is within the clearance of a point.
    #[error("the {end} is {distance:.2} m from an obstacle, inside the clearance of {clearance} m")]
    #[non_exhaustive]
    Blocked {
        /// `start` or `goal`.
        end: &'static str,
        /// Its distance from the nearest point, m.
        distance: f64,
        /// The clearance asked for, m.
        clearance: f64,
    },
    /// Even the finest search found no path within its budget.
    #[error("no way that keeps the clearance was found; the goal may be walled off")]
    NoWay,
    /// A path was found, but no trajectory along it passed the check.
    #[error("a path was found, but {0}")]
    Rejected(Rejection),
}

/// The answer to one query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// A trajectory that has passed the check, or why there is none.
    pub trajectory: Result<Trajectory, RouteError>,
    /// What the attempt cost.
    pub timings: Timings,
}

/// Answers many queries in one cloud, staying inside the cloud's bounding box.
pub struct RoutePlanner {
    map: PointMap,
    bounds: Option<Bounds>,
    settings: RouteSettings,
    planner: TrajectoryPlanner,
    clock: Clock,
}

/// The searches to try in turn, each slower, finer and more costly: top speed, cell and expansions.
const SEARCHES: [(f64, f64, u32); 3] =
    [(f64::INFINITY, 0.6, 3_000), (2.5, 0.3, 30_000), (1.2, 0.14, 150_000)];

impl RoutePlanner {
    /// Indexes the cloud.
    pub fn new(points: &[Vec3], settings: RouteSettings) -> Result<Self, SettingError> {
        settings.validate()?;
        let map = PointMap::new(points);
        let bounds = Bounds::around(map.points());
        Ok(Self { map, bounds, settings, planner: TrajectoryPlanner::default(), clock: STOPPED })
    }

    /// Sets a clock, so that routes report their timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Plans from rest at `start` to rest at `goal`.
    pub fn plan(&mut self, start: Vec3, goal: Vec3) -> Route {
        let mut watch = Stopwatch::start(self.clock);
        let trajectory = self.attempt(start, goal, &mut watch);
        Route { trajectory, timings: watch.timings }
    }

    fn attempt(
        &mut self,
        start: Vec3,
        goal: Vec3,
        watch: &mut Stopwatch,
    ) -> Result<Trajectory, RouteError> {
        let RouteSettings { max_speed, max_acceleration, clearance, time_weight } = self.settings;
        let bounds = self.bounds.ok_or(RouteError::EmptyCloud)?;
        let mut kept = clearance;
        for (end, point) in [("start", start), ("goal", goal)] {
            let distance = self.map.distance(point, clearance + 1.0);
            if !is_finite(&point) {
                return Err(RouteError::NotFinite(end));
            } else if bounds.depth(point) < 0.0 {
                return Err(RouteError::OutOfBounds { end, min: bounds.min, max: bounds.max });
            } else if distance < clearance {
                return Err(RouteError::Blocked { end, distance, clearance });
            }
            // The check needs a few millimetres to spare, which an end may not have.
            kept = kept.min(distance - 0.003);
        }

        // An end that lies right on a side would otherwise fail by rounding.
        let bounds = bounds.including(start, 1e-3).including(goal, 1e-3);
        let request = PlanRequest {
            start: Kinematics::at_rest(start),
            environment: Environment { map: &self.map, forecasts: &[], bounds, clearance: kept },
            wanted_clearance: kept,
            limits: Limits {
                speed: max_speed,
                envelope: Envelope::new(&Airframe::default(), max_acceleration),
            },
            objective: Objective { time_weight, cruise_speed: None },
            corridor_reach: 1.5,
            piece_durations: (0.6, 0.6 * (6.0 / max_speed).max(1.0)),
            rounds: 5,
        };
        let mut failure = RouteError::NoWay;
        for (speed, cell, max_expansions) in SEARCHES {
            let speed = speed.min(0.9 * max_speed);
            let shape = SearchSettings {
                speed,
                cell,
                samples: 3,
                max_expansions,
                heuristic_weight: 1.8,
                near_enough: 0.0,
                height_weight: 1.0,
            };
            self.planner.begin(&request.start);
            let reach = self.planner.search(goal, shape, &request);
            watch.lap(|timings| &mut timings.search_ms);
            if reach == SearchOutcome::Goal {
                match refine(&mut self.planner, &request, watch) {
                    Ok(()) => return Ok(self.planner.trajectory().clone()),
                    Err(rejection) => failure = RouteError::Rejected(rejection),
                }
            }
        }
        Err(failure)
    }
}

/// From rest to rest, a trajectory that is only too fast can simply be flown slower.
fn refine(
    planner: &mut TrajectoryPlanner,
    request: &PlanRequest,
    watch: &mut Stopwatch,
) -> Result<(), Rejection> {
    let mut verdict = planner.refine(request, watch);
    for _ in 0..50 {
        let Err(Rejection::Speed | Rejection::Acceleration | Rejection::Jerk) = verdict else {
            break;
        };
        planner.trajectory().slow_down(1.02);
        verdict = check(planner.trajectory(), &request.limits, &request.environment);
        watch.lap(|timings| &mut timings.check_ms);
    }
    verdict
}

//! A scenario with no pilot and no vehicle in it. Another program flies, and the testbed is told where the
//! vehicle truly is. It throws the balls, aims the camera and keeps the score.

use crate::body::Body;
use crate::camera::Shot;
use crate::episode::Episode;
use crate::random::{Random, Stream};
use crate::report::{Outcome, Report};
use crate::scenario::Scenario;
use crate::score::least_offset;
use crate::vehicle::{STANDING_HEIGHT, Servo, TICK};
use crate::world::Scenery;
use jink_core::{Odometry, Task, Vec3};

/// The scenario begins after this long in the air, even if the vehicle has not come to its start, s.
const LONGEST_WAIT: f64 = 18.0;
/// A pilot's own clock may start this much before the scenario's, s.
const SLACK: f64 = 1.0;
/// How far from the start an estimator's error may leave a vehicle that believes it is there, m.
const ESTIMATE_ERROR: f64 = 0.5;

/// The vehicle stands under the scenario's start. The scenario's own clock, and with it the
/// balls, the walkers and the score, waits until it hovers at the start's height.
pub struct Testbed {
    /// If this is set, the scenario begins as soon as the vehicle is this high, m.
    pub begins_at_height: Option<f64>,
    /// Otherwise it begins when this is true, if the other program says when its task begins.
    pub has_task_begun: Option<bool>,
    /// Whether that program has said that its task is over. The scenario then ends with its last ball.
    pub is_task_over: bool,
    scenario: Scenario,
    /// The scenery is kept here until the episode begins and takes it over.
    scenery: Option<Scenery>,
    episode: Option<Episode>,
    verdict: Option<Report>,
    state: Odometry,
    servo: Servo,
    tick: u64,
    grounded_at: f64,
    next_exposure: f64,
    exposures: u32,
    /// The start and the goals, unless the task leads elsewhere.
    route: Vec<Vec3>,
    stray: Option<f64>,
}

impl Testbed {
    /// With the vehicle on the ground.
    pub fn new(scenario: &Scenario) -> Self {
        // There is no way to tell the other program that its goal has moved.
        let mut unchanging = scenario.clone();
        unchanging.redirects.clear();
        Self {
            begins_at_height: None,
            has_task_begun: None,
            is_task_over: false,
            scenario: unchanging,
            scenery: Some(Scenery::new(scenario)),
            episode: None,
            verdict: None,
            state: scenario.ground_state(),
            servo: Servo::new(scenario.pilot.head),
            tick: 0,
            grounded_at: 0.0,
            next_exposure: Random::new(scenario.seed, Stream::Sensor)
                .between(0.0, 1.0 / scenario.camera.rate),
            exposures: 0,
            route: match scenario.pilot.task {
                Task::Catch | Task::Follow => Vec::new(),
                _ => [scenario.start; 2].into_iter().chain(scenario.goals()).collect(),
            },
            stray: None,
        }
    }

    /// Advances by 1 ms, in which the vehicle has come to `state`. Returns the camera's exposure, if one
    /// falls there.
    pub fn tick(&mut self, mut state: Odometry) -> Option<Shot> {
        self.tick += 1;
        let (time, gap) = (self.tick as f64 * TICK, if self.is_on_ground() { 0.05 } else { 0.01 });
        state.time = time;
        self.state = state;
        self.servo.tick();
        if state.position.z <= STANDING_HEIGHT + gap {
            self.grounded_at = time;
        }

        self.episode.iter_mut().for_each(|episode| episode.tick(state));
        if self.episode.is_some() && self.verdict.is_none() {
            let legs = self
                .route
                .windows(2)
                .map(|leg| least_offset(leg[0] - state.position, leg[1] - state.position).norm());
            self.stray = legs.reduce(f64::min).map(|now| now.max(self.stray.unwrap_or(0.0)));
        }
        let is_due = self.is_due();
        if let Some(scenery) = self.scenery.take_if(|_| is_due) {
            self.episode = Some(Episode::new(&self.scenario, scenery, state));
        }
        if self.episode.as_ref().is_some_and(|episode| {
            episode.is_over() || self.is_task_over && episode.are_balls_finished()
        }) {
            self.end();
        }

        (time + TICK / 2.0 >= self.next_exposure).then(|| {
            self.next_exposure += 1.0 / self.scenario.camera.rate;
            self.exposures = self.exposures.wrapping_add(1);
            let subjects =
                self.episode.iter().flat_map(Episode::targets).map(|target| target.subject());
            Shot::new(self.exposures, &self.servo.head_of(state), subjects.collect())
        })
    }

    /// Whether the take-off is over: the vehicle hovers at its start, or has set off from there.
    fn is_due(&self) -> bool {
        let (state, start) = (&self.state, self.scenario.start);
        if let Some(height) = self.begins_at_height {
            return state.position.z >= height;
        }
        let is_up = (state.position.z - start.z).abs() < ESTIMATE_ERROR.min(start.z / 3.0);
        let is_still = state.velocity.norm() < 0.3 && state.body_rates.z.abs() < 0.3;
        let has_set_off = (state.position - start).xy().norm() > 2.0 * ESTIMATE_ERROR;
        self.has_task_begun.unwrap_or(is_up && (is_still || has_set_off) && !self.is_on_ground())
            || state.time - self.grounded_at > LONGEST_WAIT + 2.0 * start.z
    }

    /// Asks the camera's servo for this angle to the left of the nose, rad.
    pub fn turn_head(&mut self, angle: f64) {
        self.servo.command = angle;
    }

    /// Ends the scoring, if it has begun, as a landing does. A hover that ends well before its time has failed.
    pub fn end(&mut self) {
        let Some(episode) = self.episode.as_ref().filter(|_| self.verdict.is_none()) else {
            return;
        };
        let (mut report, duration) = (episode.score.report(), self.scenario.duration);
        let time = self.scenario_time().unwrap_or(0.0);
        let is_hover = matches!(self.scenario.pilot.task, Task::Hover);
        if is_hover && report.outcome == Outcome::Success && time < duration - SLACK {
            report.outcome = Outcome::Timeout;
            report.summary = format!("The hover ended after {time:.1} of {duration:.1} s.");
        }
        self.verdict = Some(report);
    }

    /// The vehicle as it truly is. Its time counts from the testbed's making.
    pub fn state(&self) -> Odometry {
        self.state
    }

    /// Whether the vehicle stands on the ground.
    pub fn is_on_ground(&self) -> bool {
        self.grounded_at == self.state.time
    }

    /// The time on the scenario's own clock, once that runs, s.
    pub fn scenario_time(&self) -> Option<f64> {
        self.episode.as_ref().map(Episode::time)
    }

    /// The score, once the scenario is over. It knows nothing of the pilot's plans.
    pub fn report(&self) -> Option<&Report> {
        self.verdict.as_ref()
    }

    /// The farthest that the vehicle has been from the straight route through its goals, m.
    pub fn max_cross_track_error(&self) -> Option<f64> {
        self.stray
    }

    /// The vehicle, then every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        let vehicle = Body::vehicle(self.state.position, self.scenario.pilot.airframe.radius);
        [vehicle].into_iter().chain(self.episode.iter().flat_map(Episode::bodies))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stray_is_the_greatest_distance_from_the_route() {
        let scenario =
            Scenario::parse("format = 1\ntask.goal = [9, 0, 1.5]", &crate::NoFiles).unwrap();
        let mut testbed = Testbed::new(&scenario);
        for offset in [[0.0; 3], [2.0, 0.3, 0.0], [4.0, -1.2, 0.5], [6.0, 0.0, 0.0]] {
            testbed.tick(Odometry::at_rest(0.0, scenario.start + Vec3::from(offset)));
        }
        assert!((testbed.max_cross_track_error().unwrap() - 1.3).abs() < 1e-9);
    }

    #[test]
    fn a_hover_that_is_cut_short_is_no_success() {
        let scenario = Scenario::parse("format = 1\nduration = 4", &crate::NoFiles).unwrap();
        for (length, outcome) in [(1.5, Outcome::Timeout), (3.8, Outcome::Success)] {
            let mut testbed = Testbed::new(&scenario);
            while testbed.scenario_time().is_none_or(|time| time < length) {
                testbed.tick(Odometry::at_rest(0.0, scenario.start));
            }
            testbed.end();
            assert_eq!(testbed.report().unwrap().outcome, outcome);
        }
    }
}

//! A scenario with no pilot in it: a vehicle that stands on the ground, for another program to fly.

use crate::body::Body;
use crate::camera::Shot;
use crate::random::{Random, Stream};
use crate::report::{Outcome, Report};
use crate::scenario::Scenario;
use crate::stage::Stage;
use crate::vehicle::{Demand, Servo, TICK, Vehicle};
use crate::world::Scenery;
use jink_core::{Odometry, Setpoint, Task, Vec3};

/// How high the vehicle's centre is when it stands, m.
const STANDING_HEIGHT: f64 = 0.1;
/// The scenario begins after this long in the air, even if the vehicle has not come to its start, s.
const LONGEST_WAIT: f64 = 10.0;
/// A pilot's own clock may start this much before the scenario's, s.
const SLACK: f64 = 1.0;

/// The vehicle stands under the scenario's start. The scenario's own clock, and with it the
/// balls, the walkers and the score, waits until it hovers at the start's height.
pub struct Testbed {
    scenario: Scenario,
    /// Until the stage takes it over.
    scenery: Option<Scenery>,
    stage: Option<Stage>,
    verdict: Option<Report>,
    vehicle: Vehicle,
    servo: Servo,
    tick: u64,
    grounded_at: f64,
    next_exposure: f64,
    exposures: u32,
}

impl Testbed {
    /// With the motors off.
    pub fn new(scenario: &Scenario) -> Self {
        let position = scenario.start.xy().push(STANDING_HEIGHT);
        let mut vehicle = Vehicle::hovering(
            scenario.pilot.airframe,
            position,
            scenario.heading.to_radians(),
            scenario.wind,
        )
        .with_thrust_error(scenario.thrust_error);
        vehicle.stand_at(position);
        vehicle.demand(Demand::Idle, -1.0);
        vehicle.thrust = 0.0;
        // There is no way to tell the other program that its goal has moved.
        let mut unchanging = scenario.clone();
        unchanging.redirects.clear();
        Self {
            scenario: unchanging,
            scenery: Some(Scenery::new(scenario)),
            stage: None,
            verdict: None,
            vehicle,
            servo: Servo::new(scenario.pilot.head),
            tick: 0,
            grounded_at: 0.0,
            next_exposure: Random::new(scenario.seed, Stream::Sensor)
                .between(0.0, 1.0 / scenario.camera.rate),
            exposures: 0,
        }
    }

    /// Advances by 1 ms. Returns the camera's exposure, if one falls there.
    pub fn tick(&mut self) -> Option<Shot> {
        self.tick += 1;
        let (time, from) = (self.tick as f64 * TICK, self.vehicle.state.position);
        self.vehicle.tick(time);
        self.servo.tick();
        if self.vehicle.state.position.z <= STANDING_HEIGHT {
            self.vehicle.stand_at(from.xy().push(STANDING_HEIGHT));
            self.grounded_at = time;
        }

        let state = self.vehicle.state;
        self.stage.iter_mut().for_each(|stage| stage.tick(state));
        let is_there =
            (state.position.z - self.scenario.start.z).abs() < 0.15 && state.velocity.norm() < 0.3;
        let is_due = (is_there && !self.is_on_ground())
            || time - self.grounded_at > LONGEST_WAIT + 2.0 * self.scenario.start.z;
        if let Some(scenery) = self.scenery.take_if(|_| is_due) {
            self.stage = Some(Stage::new(&self.scenario, scenery, state));
        }
        if self.stage.as_ref().is_some_and(Stage::is_over) {
            self.end();
        }

        (time + TICK / 2.0 >= self.next_exposure).then(|| {
            self.next_exposure += 1.0 / self.scenario.camera.rate;
            self.exposures = self.exposures.wrapping_add(1);
            let subjects =
                self.stage.iter().flat_map(Stage::targets).map(|target| target.subject());
            Shot::new(self.exposures, &self.servo.head_of(state), subjects.collect())
        })
    }

    /// Sends a setpoint, which takes the command latency to arrive. A part of a position, velocity or
    /// acceleration that is NaN is left out.
    pub fn send(&mut self, setpoint: Setpoint) {
        self.vehicle.send(setpoint, 0.0);
    }

    /// The same for body rates, rad/s, and a thrust over mass, m/s².
    pub fn send_rates(&mut self, body_rates: Vec3, thrust: f64) {
        self.vehicle.demand(Demand::Rates(body_rates, thrust), 0.0);
    }

    /// Stops the motors, until something else is sent.
    pub fn idle(&mut self) {
        self.vehicle.demand(Demand::Idle, 0.0);
    }

    /// Asks the camera's servo for this angle to the left of the nose, rad.
    pub fn turn_head(&mut self, angle: f64) {
        self.servo.command = angle;
    }

    /// Ends the scoring, if it has begun, as a landing does. A hover that ends well before its time has failed.
    pub fn end(&mut self) {
        let Some(stage) = self.stage.as_ref().filter(|_| self.verdict.is_none()) else { return };
        let (mut report, duration) = (stage.score.report(), self.scenario.duration);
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
        self.vehicle.state
    }

    /// What the motors give, over the mass, m/s².
    pub fn thrust(&self) -> f64 {
        self.vehicle.thrust
    }

    /// Whether the vehicle stands on the ground.
    pub fn is_on_ground(&self) -> bool {
        self.grounded_at == self.vehicle.state.time
    }

    /// The time on the scenario's own clock, once that runs, s.
    pub fn scenario_time(&self) -> Option<f64> {
        self.stage.as_ref().map(Stage::time)
    }

    /// The score, once the scenario is over. It knows nothing of the pilot's plans.
    pub fn report(&self) -> Option<&Report> {
        self.verdict.as_ref()
    }

    /// The vehicle, then every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        let vehicle =
            Body::vehicle(self.vehicle.state.position, self.scenario.pilot.airframe.radius);
        [vehicle].into_iter().chain(self.stage.iter().flat_map(Stage::bodies))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hover_that_is_cut_short_is_no_success() {
        let scenario = Scenario::parse("format = 1\nduration = 4", &crate::NoFiles).unwrap();
        for (length, outcome) in [(1.5, Outcome::Timeout), (3.8, Outcome::Success)] {
            let mut testbed = Testbed::new(&scenario);
            testbed.send(Setpoint::hold(scenario.start, 0.0));
            while testbed.scenario_time().is_none_or(|time| time < length) {
                testbed.tick();
            }
            testbed.end();
            assert_eq!(testbed.report().unwrap().outcome, outcome);
        }
    }
}

//! One cycle of the pilot's: what it is given, its step, and the work that it puts off until after that.

use super::{PilotEvent, Simulation, TICKS_PER_CYCLE};
use crate::camera::Arrival;
use crate::sensor::Sensor;
use jink_core::{Observation, Pilot};

const TICKS_PER_READING: u32 = 20;

impl Simulation {
    pub(super) fn run_pilot(&mut self, watch: &mut dyn FnMut(PilotEvent)) {
        let (time, state, clock) = (self.time(), self.vehicle.state, self.clock.unwrap_or(|| 0.0));
        // What the depth frames and the step have cost, if there was such a frame.
        let mut frame_ms = None;
        let mut give = |pilot: &mut Pilot, event: PilotEvent| {
            match event {
                PilotEvent::Observation(frame @ Observation::Frame(_)) => {
                    let began = clock();
                    pilot.observe(frame);
                    *frame_ms.get_or_insert(0.0) += clock() - began;
                }
                PilotEvent::Observation(observation) => pilot.observe(observation),
                PilotEvent::Goal(goal) => pilot
                    .set_goal(goal)
                    .expect("a scenario's goals are finite, and its method fits them"),
                PilotEvent::Step(..) | PilotEvent::Exposure(_) => {}
            }
            watch(event);
        };
        let (pilot, tick) = (&mut self.pilot, self.episode.tick);
        if tick.is_multiple_of(TICKS_PER_CYCLE) {
            if let Some(estimate) = self.estimator.update(state) {
                give(pilot, PilotEvent::Observation(Observation::Odometry(estimate)));
            }
            self.vehicle.estimate_error = self.estimator.error;
            self.episode.score.drift = self.estimator.error.position;
        }
        if let Some(servo) = self.servo.as_ref().filter(|_| tick.is_multiple_of(TICKS_PER_READING))
        {
            give(
                pilot,
                PilotEvent::Observation(Observation::HeadAngle { time, angle: servo.reading() }),
            );
        }
        self.episode.score.goal().into_iter().for_each(|goal| give(pilot, PilotEvent::Goal(goal)));
        let mut observe =
            |observation: Observation| give(pilot, PilotEvent::Observation(observation));
        match &mut self.sensor {
            Sensor::Measurements(own) => {
                own.deliver(time, state.position, &self.episode.scenery, &mut observe)
            }
            Sensor::Camera(feed) => {
                while let Some((arrival, renderer)) = feed.take(time).zip(self.renderer.as_mut()) {
                    match arrival {
                        Arrival::Shot(shot) => match self.supplied.remove(&shot.number()) {
                            Some(images) => observe(renderer.observation_of(&shot, &images)),
                            None => observe(renderer.observe(&shot)),
                        },
                        Arrival::Scan(slices) => renderer
                            .scan(&slices)
                            .into_iter()
                            .map(Observation::Scan)
                            .for_each(&mut observe),
                    }
                }
            }
        }
        let began = clock();
        let setpoint = pilot.step(time);
        let step_ms = clock() - began;
        let answer = pilot.policy_output().map(|output| output.map(Into::into).map_err(Into::into));
        give(pilot, PilotEvent::Step(time, setpoint, answer));
        if let Some(setpoint) = setpoint {
            self.vehicle.send(setpoint, self.episode.scenario.pilot.flight.compute_time);
        }
        self.servo.iter_mut().for_each(|servo| servo.command = self.pilot.head());
        self.episode.score.frame_costs.extend(frame_ms.map(|frame_ms| frame_ms + step_ms));
        self.episode.score.watch_pilot(&self.pilot);
    }

    /// Has the pilot do what it put off, and runs the detector on its crops. That is left until just before the next
    /// cycle, which changes nothing for the pilot, so that the next frame can be rendered elsewhere meanwhile.
    pub(super) fn catch_up(&mut self, watch: &mut dyn FnMut(PilotEvent)) {
        self.pilot.catch_up();
        while let Some((crops, detector)) = self.pilot.take_crops().zip(self.detector.as_mut()) {
            let mut boxes = Vec::new();
            let result = crops.image().map_or(Ok(()), |image| detector.detect(image, &mut boxes));
            let found = result.as_ref().map(|()| &boxes[..]).map_err(String::as_str);
            let observation = Observation::Boxes { crops: crops.number(), found };
            self.pilot.observe(observation);
            watch(PilotEvent::Observation(observation));
        }
    }
}

//! Checks each observation, and passes it to the part of the pilot that it is for.

use super::{Pilot, Task};
use crate::camera::Frame;
use crate::methods::Exposure;
use crate::observation::{Detection, Observation};
use crate::vision::DetectorKind;
use crate::warning::Warning;

/// Indexing the camera's map costs more than a frame does, so the planner gets it this often, s.
const MAP_INTERVAL: f64 = 0.09;
/// No more sightings of balls than this wait for the next cycle.
const MOST_SIGHTINGS: usize = 256;
/// Matching costs up to the cube of their number, so only the nearest so many are tracked.
const MOST_DETECTIONS: usize = 256;

impl Pilot {
    /// Takes in one observation. One that makes no sense is ignored, with a warning. Stamps must not go
    /// back, so a clock that has been set back needs a new pilot.
    pub fn observe(&mut self, observation: Observation<'_>) {
        if let Err(warning) = self.take_in(observation) {
            self.complaint = Some((warning, self.time));
        }
        self.sightings.drain(..self.sightings.len().saturating_sub(MOST_SIGHTINGS));
    }

    fn take_in(&mut self, observation: Observation<'_>) -> Result<(), Warning> {
        let require = |holds: bool, otherwise| holds.then_some(()).ok_or(otherwise);
        match observation {
            Observation::Odometry(odometry) => {
                require(odometry.is_finite(), Warning::NotFinite)?;
                require(
                    self.odometry.is_none_or(|last| last.time <= odometry.time),
                    Warning::OutOfOrder,
                )?;
                self.odometry_log.push(odometry);
                self.model.feel_wind(
                    &odometry,
                    self.odometry.map_or(f64::INFINITY, |last| odometry.time - last.time),
                );
                if self.odometry.replace(odometry).is_none() {
                    (self.home, self.time) = (odometry.position, odometry.time);
                    self.waiting_at = self.home;
                    self.eyes.open(&odometry);
                }
                Ok(())
            }
            Observation::Objects { time, detections } => {
                require(time.is_finite(), Warning::NotFinite)?;
                require(self.objects_seen_at <= time, Warning::OutOfOrder)?;
                self.objects_seen_at = time;
                self.track(time, detections);
                self.sightings.extend(self.tracker.ball_sightings());
                require(
                    detections.iter().all(|detection| detection.is_finite()),
                    Warning::NotFinite,
                )
            }
            // Clouds mark missing returns with NaN as a matter of course, so those pass in silence.
            Observation::Obstacles { points, .. } => {
                let position = self.odometry.map_or(self.home, |odometry| odometry.position);
                self.map
                    .replace(points.iter().chain(self.memory.update(points, position)).copied());
                self.map_is_new = true;
                Ok(())
            }
            Observation::Frame(frame) if self.config.policy().is_some() => self.pass_on(&frame),
            Observation::Frame(frame) => {
                let vehicle = self.odometry_log.nearest(frame.time).ok_or(Warning::NoPose)?;
                let frames = self.vision.sight().frames;
                let seen =
                    self.vision.see_from(&frame, vehicle, &self.neck.head_of(vehicle, frame.time));
                if self.vision.sight().frames > frames {
                    self.sightings.extend(self.vision.ball_sightings());
                    self.eyes.calibrate(&frame);
                }
                let needs_colour = self.config.detector != DetectorKind::Cloud;
                if matches!(seen, Ok(()) | Err(Warning::NoNetwork))
                    || (seen == Err(Warning::BlankColour) && !needs_colour)
                {
                    self.seen_at = Some(frame.time);
                }
                let time = self.vision.sight().time;
                if self.vision.has_seen() && (time - self.mapped_at).abs() >= MAP_INTERVAL {
                    // A ball that hangs still is mapped like anything else, and is no obstacle to its own catch.
                    let is_catching = self.config.task == Task::Catch;
                    self.map.replace(
                        self.vision
                            .map()
                            .filter(|&point| !(is_catching && self.vision.is_on_ball(point))),
                    );
                    (self.mapped_at, self.map_is_new) = (time, true);
                }
                seen
            }
            Observation::HeadAngle { time, angle } => self.neck.push(time, angle),
        }
    }

    /// Gives a frame to a method that makes sense of pixels by itself.
    fn pass_on(&mut self, frame: &Frame) -> Result<(), Warning> {
        let vehicle = self.odometry_log.nearest(frame.time).ok_or(Warning::NoPose)?;
        let world_from_camera =
            self.vision.glance(frame, &self.neck.head_of(vehicle, frame.time))?;
        let velocity = vehicle.velocity + vehicle.acceleration * (frame.time - vehicle.time);
        self.eyes.calibrate(frame);
        self.method.see(&Exposure { frame, world_from_camera, velocity, clock: self.clock });
        self.seen_at = Some(frame.time);
        Ok(())
    }

    fn track(&mut self, time: f64, detections: &[Detection]) {
        if detections.len() <= MOST_DETECTIONS {
            return self.tracker.update(time, detections);
        }
        let here = self.odometry.map_or(self.home, |odometry| odometry.position);
        let distance = |detection: &Detection| (detection.position - here).norm_squared();
        let mut nearest = detections.to_vec();
        nearest.retain(|detection| detection.is_finite());
        nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.truncate(MOST_DETECTIONS);
        self.tracker.update(time, &nearest);
    }
}

//! Checks each observation, and passes it to the part of the pilot that it is for.

use super::{Pilot, Steering};
use crate::methods::PosedFrame;
use crate::perception::DetectorKind;
use crate::types::{
    Crops, Detection, FieldOfView, Frame, MAX_CAMERAS, Observation, Odometry, Task, Warning,
};

/// No more measurements of balls than this wait for the next cycle.
const MAX_MEASUREMENTS: usize = 256;
/// Matching costs up to the cube of their number, so only the nearest so many are tracked.
const MAX_DETECTIONS: usize = 256;

impl Pilot {
    /// Takes in one observation. One that makes no sense is ignored, with a warning. Stamps must not go
    /// back, so a clock that has been set back needs a new pilot.
    pub fn observe(&mut self, observation: Observation<'_>) {
        _ = self.try_observe(observation);
    }

    /// The same, and it gives back what was wrong with this observation. Whatever could be used of it has been.
    pub fn try_observe(&mut self, observation: Observation<'_>) -> Result<(), Warning> {
        let is_heavy = matches!(
            observation,
            Observation::Frame(_) | Observation::Colour(_) | Observation::Scan(_)
        );
        let mut taken = self.take_in(observation);
        if is_heavy && !self.defers {
            taken = taken.and(self.finish_frames());
        }
        self.note(taken)
    }

    /// Does the work that a [deferring](Self::deferring) pilot has put off: it maps its new frames and scans, tracks the
    /// people in them, and crops their colour for the detector. Call it once each setpoint has been sent.
    pub fn catch_up(&mut self) {
        let finished = self.finish_frames();
        _ = self.note(finished);
    }

    /// The next crops that a pilot which [hands them out](Self::handing_out_crops) wants its detector run on.
    pub fn take_crops(&mut self) -> Option<Crops> {
        self.vision.take_crops()
    }

    fn finish_frames(&mut self) -> Result<(), Warning> {
        let finished = self.vision.catch_up();
        if self.maps.has_changed(
            self.vision.mapper.as_ref().map_or(self.vision.used.0, |mapper| mapper.frames),
        ) {
            self.maps.note_frame(self.time);
            self.take_camera_map();
        }
        finished
    }

    fn note(&mut self, taken: Result<(), Warning>) -> Result<(), Warning> {
        self.measurements.extend(self.vision.take_ball_measurements());
        self.measurements.drain(..self.measurements.len().saturating_sub(MAX_MEASUREMENTS));
        taken.inspect_err(|&warning| self.input_warning = Some((warning, self.time)))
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
                self.model.estimate_wind(
                    &odometry,
                    self.odometry.map_or(f64::INFINITY, |last| odometry.time - last.time),
                );
                if self.odometry.replace(odometry).is_none() {
                    (self.home, self.time) = (odometry.position, odometry.time);
                    self.waiting_at = self.home;
                    self.gaze.open(&odometry);
                }
                Ok(())
            }
            Observation::Objects { time, detections } => {
                require(time.is_finite(), Warning::NotFinite)?;
                require(self.objects_seen_at <= time, Warning::OutOfOrder)?;
                self.objects_seen_at = time;
                self.track(time, detections);
                self.measurements.extend(self.tracker.ball_measurements());
                require(
                    detections.iter().all(|detection| detection.is_finite()),
                    Warning::NotFinite,
                )
            }
            // Clouds mark missing returns with NaN as a matter of course, so those pass in silence.
            Observation::Obstacles { points, .. } => {
                let position = self.odometry.map_or(self.home, |odometry| odometry.position);
                self.maps.take_points(points, position);
                Ok(())
            }
            Observation::Frame(frame) if self.config.policy().is_some() => {
                self.pass_frame_to_method(&frame)
            }
            Observation::Frame(frame) => {
                let (vehicle, head) = self.states_for(frame.camera, frame.time)?;
                let used = self.vision.used.0;
                let seen = self.vision.react(&frame, &vehicle, &head);
                if self.vision.used.0 > used {
                    self.gaze.calibrate(frame.camera, FieldOfView::of(&frame));
                }
                let needs_colour = self.config.detector != DetectorKind::Cloud;
                if matches!(seen, Ok(()) | Err(Warning::NoNetwork))
                    || (seen == Err(Warning::BlankColour) && !needs_colour)
                {
                    self.seen_at = Some(frame.time);
                }
                seen
            }
            Observation::Colour(_) | Observation::Scan(_) if self.config.policy().is_some() => {
                Ok(())
            }
            Observation::Colour(frame) => {
                let (_, head) = self.states_for(frame.camera, frame.time)?;
                self.vision.take_colour(&frame, &head)
            }
            Observation::Scan(scan) => {
                self.vision.take_scan(&scan, &self.odometry_log)?;
                self.gaze.calibrate(MAX_CAMERAS, FieldOfView::of_scan(&scan));
                self.seen_at = Some(scan.time);
                Ok(())
            }
            Observation::Boxes { crops, found } => self.vision.take_answer(crops, found),
            Observation::HeadAngle { time, angle } => self.head_angles.push(time, angle),
        }
    }

    /// The vehicle's state nearest to a camera's exposure, and the same for what carries that camera. Only camera 0 is on
    /// the head.
    fn states_for(&self, camera: usize, stamp: f64) -> Result<(Odometry, Odometry), Warning> {
        let exposed_at =
            stamp + self.vision.calibrator(camera).ok_or(Warning::NoSuchCamera)?.time_offset();
        let vehicle = self.odometry_log.nearest(exposed_at).ok_or(Warning::NoPose)?;
        Ok((
            *vehicle,
            if camera == 0 { self.head_angles.head_of(vehicle, exposed_at) } else { *vehicle },
        ))
    }

    /// Gives the planner the camera's map, if that is due.
    fn take_camera_map(&mut self) {
        if !(self.vision.has_seen() && self.maps.is_due(self.vision.used.1)) {
            return;
        }
        if let Some(mapper) = &self.vision.mapper {
            let position = self.odometry.map_or(self.home, |odometry| odometry.position);
            return self.maps.take_surfaces(mapper, position, self.stays_above_zero());
        }
        // A ball that hangs still is mapped like anything else, and is no obstacle to its own catch.
        let is_catching = self.config.task == Task::Catch;
        let points =
            self.vision.map().filter(|&point| !(is_catching && self.vision.is_on_ball(point)));
        self.maps.points.replace(points);
    }

    /// Gives a frame to a method that makes sense of pixels by itself. It uses only camera 0.
    fn pass_frame_to_method(&mut self, frame: &Frame) -> Result<(), Warning> {
        if frame.camera != 0 {
            return Ok(());
        }
        let vehicle = self.odometry_log.nearest(frame.time).ok_or(Warning::NoPose)?;
        let world_from_camera =
            self.vision.camera_pose(frame, &self.head_angles.head_of(vehicle, frame.time))?;
        let velocity = vehicle.velocity + vehicle.acceleration * (frame.time - vehicle.time);
        self.gaze.calibrate(0, FieldOfView::of(frame));
        if let Steering::Method(method) = &mut self.steering {
            method.see(&PosedFrame { frame, world_from_camera, velocity, clock: self.clock });
        }
        self.seen_at = Some(frame.time);
        Ok(())
    }

    fn track(&mut self, time: f64, detections: &[Detection]) {
        if detections.len() <= MAX_DETECTIONS {
            return self.tracker.update(time, detections);
        }
        let here = self.odometry.map_or(self.home, |odometry| odometry.position);
        let distance = |detection: &Detection| (detection.position - here).norm_squared();
        let mut nearest = detections.to_vec();
        nearest.retain(|detection| detection.is_finite());
        nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.truncate(MAX_DETECTIONS);
        self.tracker.update(time, &nearest);
    }
}

//! Follows many moving things through unlabelled measurements.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Algorithm 1, matched by likelihood
//! in 3D. A young track's velocity is so uncertain that its gate is wide, which lets it catch a ball that moves
//! many diameters between frames.

use super::association::{Association, CandidatePair};
use super::kalman::{MotionFilter, Quantity};
use super::track::{BallMeasurement, LARGEST_KNOWN_BALL, Track};
use crate::geometry::{GRAVITY, Vec3, square};
use crate::perception::settings::TrackerSettings;
use crate::types::Detection;
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// Standard deviations of the velocity of something seen once, m/s.
const THROWN_SPEED: f64 = 8.0;
const WALKER_SPEED: f64 = 1.5;
/// Floors under a sensor's noise, which keep the filter well conditioned.
const MIN_POSITION_NOISE: f64 = 0.005;
const MIN_VELOCITY_NOISE: f64 = 0.05;
/// The cost of leaving a measurement unmatched. Any match inside the gate is cheaper.
const UNMATCHED: f64 = 1e4;

#[derive(Clone, Default)]
pub(crate) struct PointTracker {
    settings: TrackerSettings,
    tracks: Vec<Track>,
    next_id: u32,
    detections: Vec<Detection>,
    ball_measurements: Vec<BallMeasurement>,
    /// The x of each detection, with its place among them, in rising order.
    along_x: Vec<(f64, usize)>,
    candidates: Vec<CandidatePair>,
    matching: Association,
}

impl PointTracker {
    pub fn new(settings: TrackerSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Those of the last update.
    pub fn ball_measurements(&self) -> &[BallMeasurement] {
        &self.ball_measurements
    }

    /// Takes in everything that was seen at `time`.
    pub fn update(&mut self, time: f64, detections: &[Detection]) {
        self.detections.clear();
        self.ball_measurements.clear();
        self.detections.extend(detections.iter().filter(|detection| detection.is_finite()));
        self.tracks.retain(|track| time - track.seen_at <= self.settings.memory);
        let (tracks, seen) = (self.tracks.len(), self.detections.len());

        self.find_candidates(time);
        for (row, track) in self.matching.pair(seen, tracks, UNMATCHED, &self.candidates) {
            let detection = &self.detections[row];
            if self.settings.is_thrown(detection) {
                self.ball_measurements.push(BallMeasurement {
                    is_known_kind: detection.radius < LARGEST_KNOWN_BALL,
                    first_sight: None,
                    track: track.map_or(self.next_id, |track| self.tracks[track].id),
                    time,
                    position: detection.position,
                    covariance: Matrix3::identity() * square(position_noise(detection)),
                    velocity: detection
                        .velocity
                        .map(|velocity| (velocity, velocity_noise(detection))),
                    radius: detection.radius,
                    is_confirmed: true,
                });
            }
            if let Some(track) = track {
                self.tracks[track].absorb(time, detection);
            } else {
                self.tracks.push(Track::new(self.next_id, time, detection, &self.settings));
                self.next_id = self.next_id.wrapping_add(1);
            }
        }
    }

    /// A track is compared only with the detections whose x is inside its gate.
    fn find_candidates(&mut self, time: f64) {
        let Self { settings, detections, along_x, candidates, .. } = self;
        along_x.clear();
        along_x.extend(detections.iter().map(|detection| detection.position.x).zip(0..));
        along_x.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let noisiest = detections.iter().map(position_noise).fold(0.0, f64::max);

        candidates.clear();
        for (track, known) in self.tracks.iter().enumerate() {
            let expected = known.filter.predicted(time - known.seen_at);
            let centre = expected.position();
            let (_, variance) = expected.innovation(Quantity::Position, centre, noisiest);
            let reach = settings.gate * libm::sqrt(variance);
            let first = along_x.partition_point(|near| near.0 < centre.x - reach);
            let strip = along_x[first..].iter().take_while(|near| near.0 <= centre.x + reach);
            let alike =
                strip.filter(|near| known.is_thrown == settings.is_thrown(&detections[near.1]));
            candidates.extend(alike.filter_map(|&(_, measurement)| {
                let cost = mismatch(&expected, &detections[measurement], settings.gate)?;
                (cost < UNMATCHED).then_some(CandidatePair { measurement, track, cost })
            }));
        }
    }
}

impl TrackerSettings {
    fn is_thrown(&self, detection: &Detection) -> bool {
        detection.height < self.thrown_size
    }
}

impl Track {
    fn new(id: u32, time: f64, detection: &Detection, settings: &TrackerSettings) -> Self {
        let is_thrown = settings.is_thrown(detection);
        let (speed, acceleration, jerk) = if is_thrown {
            (THROWN_SPEED, (GRAVITY, settings.thrown_acceleration), settings.thrown_jerk)
        } else {
            (WALKER_SPEED, (Vec3::zeros(), 0.5), settings.walker_jerk)
        };
        let position = (detection.position, position_noise(detection));
        let velocity =
            detection.velocity.map_or((Vec3::zeros(), speed), |v| (v, velocity_noise(detection)));
        Self {
            id,
            filter: MotionFilter::new([position, velocity, acceleration], jerk),
            seen_at: time,
            radius: detection.radius,
            height: detection.height,
            is_thrown,
            has_velocity: detection.velocity.is_some(),
        }
    }

    fn absorb(&mut self, time: f64, detection: &Detection) {
        self.filter = self.filter.predicted(time - self.seen_at);
        self.filter.update(Quantity::Position, detection.position, position_noise(detection));
        if let Some(velocity) = detection.velocity {
            self.filter.update(Quantity::Velocity, velocity, velocity_noise(detection));
        }
        (self.seen_at, self.has_velocity) = (time, true);
        (self.radius, self.height) = (detection.radius, detection.height);
    }
}

fn position_noise(detection: &Detection) -> f64 {
    detection.noise.max(MIN_POSITION_NOISE)
}

/// A sensor that measures velocity is taken to need about a twentieth of a second for it.
fn velocity_noise(detection: &Detection) -> f64 {
    (20.0 * detection.noise).max(MIN_VELOCITY_NOISE)
}

/// Twice the negative log-likelihood of a measurement, or `None` outside the gate.
fn mismatch(expected: &MotionFilter, detection: &Detection, gate: f64) -> Option<f64> {
    let cost_of = |of, measured, noise| {
        let (error, variance) = expected.innovation(of, measured, noise);
        let squared = error.norm_squared() / variance;
        (squared <= gate * gate).then(|| squared + 3.0 * libm::log(variance))
    };
    let of_position = cost_of(Quantity::Position, detection.position, position_noise(detection))?;
    match detection.velocity {
        // A bounce fails here, and so starts a new track with the right velocity at once.
        Some(velocity) => {
            Some(of_position + cost_of(Quantity::Velocity, velocity, velocity_noise(detection))?)
        }
        None => Some(of_position),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    #[test]
    fn crossing_balls_keep_their_tracks_through_noise_and_shuffling() {
        let throws = [
            (Vec3::new(-3.0, 0.0, 1.0), Vec3::new(9.0, 0.0, 3.0)),
            (Vec3::new(0.0, -3.0, 1.2), Vec3::new(0.0, 9.0, 3.0)),
            (Vec3::new(4.0, 0.3, 1.0), Vec3::new(-12.0, 0.0, 3.0)),
        ];
        let (mut random, mut tracker) = (TestRandom::new(4), PointTracker::default());
        let mut time = 0.0;
        for frame in 0..20 {
            time = frame as f64 / 30.0;
            let mut seen = throws.map(|(start, velocity)| {
                let truth = start + velocity * time + GRAVITY * time * time / 2.0;
                Detection { noise: 0.025, ..Detection::sphere(truth + random.vector(0.04), 0.03) }
            });
            seen.rotate_left(frame % 3);
            tracker.update(time, &seen);
        }
        assert_eq!(tracker.tracks().len(), 3);
        for (number, (track, (_, velocity))) in tracker.tracks().iter().zip(throws).enumerate() {
            assert_eq!(track.id as usize, number);
            assert!((track.filter.velocity() - velocity - GRAVITY * time).norm() < 0.5);
        }
    }

    #[test]
    fn a_track_outlives_a_missed_frame_but_not_a_long_absence() {
        let mut tracker = PointTracker::default();
        tracker.update(0.0, &[Detection::sphere(Vec3::z(), 0.03)]);
        tracker.update(0.05, &[]);
        assert_eq!(tracker.tracks().len(), 1);
        tracker.update(0.2, &[]);
        assert!(tracker.tracks().is_empty());
    }
}

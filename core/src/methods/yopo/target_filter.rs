//! Where the person is: a constant-velocity Kalman filter that takes only the reports that fit it.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-C.2 and Eq. 10.

use super::YopoSettings;
use crate::geometry::{Kinematics, Vec3, horizontal, lag_share, sqrt, square};
use crate::perception::coast;
use crate::types::Quantities;
use nalgebra::{Matrix2, Vector2};

/// Someone is believed in after this many frames, with no longer gap than this, s.
const CONFIRMATIONS: u32 = 3;
const MAX_GAP: f64 = 0.21;
/// Of someone who has just been seen (1 σ), m/s.
const UNKNOWN_SPEED: f64 = 3.0;

/// A report with an objectness of nothing would have this many times more error than a sure one.
const NOISE_GROWTH: f64 = 10.0;
/// Their change of speed is smoothed over this long (s), and this much of it is noise (m/s²).
const SMOOTHING: f64 = 0.15;
const JITTER: f64 = 0.7;
/// Someone who is speeding up is expected to go on doing so for this long (s), and no harder than this (m/s²).
const SPURT: f64 = 0.5;
const SPRINT: f64 = 4.0;
/// A report of this objectness is of someone in the way, if it is this much nearer and no farther aside, m.
const SURE: f64 = 0.9;
const IN_THE_WAY: f64 = 1.2;

/// How someone is expected to go on. The filter knows no acceleration, but a vehicle that waits for
/// their speed to have changed can neither keep up nor stop in time.
#[derive(Clone, Copy)]
pub(super) struct TargetPrediction {
    pub now: Kinematics,
    /// Along their way, m/s².
    gain: f64,
}

impl TargetPrediction {
    pub fn after(&self, elapsed: f64) -> Kinematics {
        let (way, speed) =
            (self.now.velocity.try_normalize(1e-9).unwrap_or_default(), self.now.velocity.norm());
        let lasts = elapsed.min(if self.gain < 0.0 { speed / -self.gain } else { SPURT });
        let changed = Kinematics { acceleration: way * self.gain, ..self.now }.after(lasts);
        Kinematics { acceleration: Vec3::zeros(), ..changed }.after(elapsed - lasts)
    }
}

#[derive(Clone, Copy)]
struct Estimate {
    time: f64,
    /// How long it has been carried on without a report, s.
    age: f64,
    motion: Kinematics,
    /// Between position and velocity along any one axis.
    covariance: Matrix2<f64>,
}

impl Estimate {
    fn at(&self, time: f64, agility: f64) -> Self {
        let t = time - self.time;
        let (_, covariance) = coast(self.covariance, t, agility);
        Self { time, age: t, motion: self.motion.after(t), covariance }
    }

    fn gain(&self, noise: f64) -> Vector2<f64> {
        self.covariance.column(0) / (self.covariance.m11 + square(noise))
    }

    /// How far `report` would move the position, if that is little enough. Someone who has been
    /// hidden may be farther from where they were expected.
    fn inconsistency(&self, report: Vec3, settings: &YopoSettings) -> Option<f64> {
        let shift = (report - self.motion.position).norm() * self.gain(settings.target_noise).x;
        (shift < settings.gate + 2.0 * sqrt(self.covariance.m11) + UNKNOWN_SPEED * self.age)
            .then_some(shift)
    }
}

#[derive(Clone, Default)]
pub(super) struct TargetFilter {
    /// As of the last report that was taken.
    estimate: Option<Estimate>,
    reports: u32,
    /// Of the last update: where they were expected, the report, and the Kalman gain of the position.
    correction: Option<(Vec3, Vec3, f64)>,
    /// How fast their speed is falling, m/s².
    slowing: f64,
    /// Someone else who was between them and the vehicle, in the last frame but one and in the last.
    blockers: [Option<Vec3>; 2],
    /// Where they were last believed to be, once they have been lost.
    pub lost_at: Option<Kinematics>,
}

impl TargetFilter {
    /// Takes the most consistent of one frame's `reports`, each with its objectness. With nobody in mind,
    /// it takes the one that is nearest to where they were lost, or else to the `vehicle`.
    pub fn update(
        &mut self,
        time: f64,
        reports: impl Iterator<Item = (Vec3, f64)> + Clone,
        vehicle: Vec3,
        settings: &YopoSettings,
    ) {
        let max_gap = if self.reports < CONFIRMATIONS { MAX_GAP } else { settings.coast };
        if self.estimate.is_some_and(|estimate| (time - estimate.time).abs() > max_gap) {
            self.lost_at = self.motion(time, settings).or(self.lost_at);
            (self.estimate, self.reports, self.slowing) = (None, 0, 0.0);
        }
        let expected = self.estimate.map(|estimate| estimate.at(time, settings.agility));
        let blocker = reports.clone().find(|&(report, objectness)| {
            objectness > SURE
                && expected.is_some_and(|them| is_between(report, vehicle, them.motion.position))
        });
        self.blockers = [self.blockers[1], blocker.map(|(report, _)| report)];

        let near = self.lost_at.map_or(vehicle, |lost| lost.position);
        let misfit = |(report, objectness): (Vec3, f64)| match &expected {
            Some(expected) => Some((expected.inconsistency(report, settings)?, report, objectness)),
            None => Some(((report - near).norm(), report, objectness)),
        };
        let Some((_, report, objectness)) =
            reports.filter_map(misfit).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return;
        };
        self.reports = self.reports.saturating_add(1);
        let Some(mut estimate) = expected else {
            let spread = Vector2::new(settings.target_noise, UNKNOWN_SPEED).map(square);
            let (motion, covariance) =
                (Kinematics::at_rest(report), Matrix2::from_diagonal(&spread));
            self.correction = None;
            return self.estimate = Some(Estimate { time, age: 0.0, motion, covariance });
        };
        let noise = settings.target_noise * (1.0 + NOISE_GROWTH * (1.0 - objectness));
        let (gain, innovation) = (estimate.gain(noise), report - estimate.motion.position);
        self.correction = Some((estimate.motion.position, report, gain.x));
        estimate.motion.position += innovation * gain.x;
        // People keep to the ground, and the height in a report is the least sure part of it.
        estimate.motion.velocity += innovation.xy().push(0.0) * gain.y;
        estimate.covariance -= gain * estimate.covariance.row(0);
        estimate.age = 0.0;
        if let Some(before) = self.estimate.replace(estimate).filter(|before| before.time < time) {
            let (elapsed, lost) = (
                time - before.time,
                before.motion.velocity.norm() - estimate.motion.velocity.norm(),
            );
            self.slowing += (lost / elapsed - self.slowing) * lag_share(elapsed, SMOOTHING);
        }
    }

    pub fn quantities(&self, out: &mut Quantities) {
        if let Some(((expected, report, gain), estimate)) = self.correction.zip(self.estimate) {
            out.numbers([("person.gain", gain)]);
            out.vectors([
                ("person.expected", expected),
                ("person.report", report),
                ("person.estimate", estimate.motion.position),
            ]);
        }
    }

    /// Whom to stay behind. Someone in the way may even be them, if the filter has gone astray.
    pub fn prediction(&self, time: f64, settings: &YopoSettings) -> Option<TargetPrediction> {
        if let [Some(_), Some(blocker)] = self.blockers {
            return Some(TargetPrediction { now: Kinematics::at_rest(blocker), gain: 0.0 });
        }
        let unseen = time - self.seen_at()?;
        let measured = (self.slowing.clamp(-JITTER, JITTER) - self.slowing).min(SPRINT);
        let gain = if unseen > MAX_GAP {
            measured.min(0.0) - settings.wariness * (unseen - MAX_GAP)
        } else {
            measured
        };
        Some(TargetPrediction { now: self.motion(time, settings)?, gain })
    }

    /// Whether `report` is of the person who is followed, at the last update.
    pub fn fits(&self, report: Vec3, settings: &YopoSettings) -> bool {
        self.estimate.is_some_and(|estimate| estimate.inconsistency(report, settings).is_some())
    }

    /// Where they are believed to be, if anyone is believed in.
    pub fn motion(&self, time: f64, settings: &YopoSettings) -> Option<Kinematics> {
        let estimate = self.estimate.filter(|_| self.reports >= CONFIRMATIONS)?;
        Some(estimate.motion.after((time - estimate.time).min(settings.coast + MAX_GAP)))
    }

    /// When a report was last taken.
    pub fn seen_at(&self) -> Option<f64> {
        self.estimate.map(|estimate| estimate.time)
    }
}

fn is_between(point: Vec3, vehicle: Vec3, target: Vec3) -> bool {
    let (way, offset) = (horizontal(target - vehicle), horizontal(point - vehicle));
    offset.cross(&way).norm() / way.norm() < IN_THE_WAY
        && offset.dot(&way) / way.norm() < way.norm() - IN_THE_WAY
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    fn runner(time: f64) -> Vec3 {
        Vec3::new(4.0 + 5.0 * time, time, 0.9)
    }

    #[test]
    fn it_stays_with_a_runner_through_false_reports_and_a_gap_and_then_gives_up() {
        let (mut target, mut random, settings) =
            (TargetFilter::default(), TestRandom::new(5), YopoSettings::default());
        for frame in 0..150 {
            let time = f64::from(frame) / 30.0;
            let is_visible = !(60..75).contains(&frame) && frame < 100;
            let seen = is_visible.then(|| runner(time) + random.vector(0.1));
            let stranger =
                (10..100).contains(&frame).then(|| runner(time) - Vec3::new(2.0, 3.0, 0.0));
            target.update(
                time,
                stranger.into_iter().chain(seen).map(|report| (report, 1.0)),
                runner(time - 1.0),
                &settings,
            );
            let error = target.motion(time, &settings).map(|motion| motion.position - runner(time));
            match frame {
                0..2 | 140.. => assert_eq!(error, None),
                10..110 => assert!(error.unwrap().norm() < 0.4, "{frame}: {error:?}"),
                _ => {}
            }
        }
        assert!((target.lost_at.unwrap().position - runner(3.3 + settings.coast)).norm() < 1.0);
    }

    #[test]
    fn it_stays_behind_someone_who_steps_between_and_keeps_its_target() {
        let (mut target, settings) = (TargetFilter::default(), YopoSettings::default());
        let (them, stranger) = (Vec3::x() * 7.0, Vec3::new(3.0, 0.3, 0.0));
        for frame in 0..20 {
            let (time, seen) = (f64::from(frame) / 30.0, if frame < 15 { them } else { stranger });
            target.update(time, [(seen, 1.0)].into_iter(), Vec3::zeros(), &settings);
        }
        assert_eq!(target.prediction(0.65, &settings).unwrap().now.position, stranger);
        assert_eq!(target.motion(0.65, &settings).unwrap().position, them);
    }
}

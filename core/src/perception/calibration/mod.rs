//! Estimates the camera's time offset and its mounting error from the depth frames, in flight.
//!
//! With either error, two frames of a still scene are out of line at their reported poses. A time offset shows when the
//! camera's motion has changed between them. A mounting error shows when it has turned or travelled. `alignment`
//! measures each pair, and an information filter finds the four numbers that explain the pairs best. The odometry's own
//! error between two frames counts as noise.

mod alignment;

use super::mapping::TileView;
use super::motion_evidence::RecentViews;
use crate::geometry::{Vec3, sqrt, square};
use crate::types::CameraCalibration;
use alignment::{Alignment, Patch, align, find_patches, information_of};
use alloc::vec::Vec;
use nalgebra::{Matrix4, Matrix6x4, Vector4};

/// The time offset (s), and then the turn about the camera's own axes (rad).
type Errors = Vector4<f64>;

/// Their standard deviations before anything has been seen, and the greatest that are believed.
const PRIOR: Errors = Errors::new(0.04, 0.04, 0.04, 0.04);
const LARGEST: Errors = Errors::new(0.12, 0.15, 0.15, 0.15);
/// A correction is first made when it is over these, and over this many standard deviations.
const NEGLIGIBLE: Errors = Errors::new(0.002, 0.008, 0.008, 0.008);
const SIGNIFICANT: f64 = 3.0;
/// The time between pairs, and the times by which the older frame of a pair may be older, in order of choice, s.
const INTERVAL: f64 = 0.095;
const GAPS: [f64; 2] = [0.25, 0.08];
/// The standard deviations of the odometry's turn (rad) and shift (m) over such a gap.
const ODOMETRY_ERROR: [f64; 2] = [0.004, 0.015];
/// Pairs overlap in time, so each counts for this much.
const OVERLAP: f64 = 0.4;
/// A pair with this squared Mahalanobis distance counts half.
const OUTLIER: f64 = 12.0;
/// The share of what has been learnt that each pair keeps, so that a slow change is followed.
const FORGETTING_FACTOR: f64 = 0.998;
/// The least and the most by which stamps are taken to be off, after the correction, s.
const STAMP_ERROR: (f64, f64) = (0.005, 0.03);

#[derive(Clone, Default)]
pub(crate) struct Calibrator {
    /// The normal equations of all the pairs so far, without the prior.
    information: Matrix4<f64>,
    weighted_sum: Errors,
    estimate: Errors,
    /// Those of the estimate, once there has been a pair.
    deviations: Option<Errors>,
    /// What frames are corrected by.
    applied: Errors,
    last_time: Option<f64>,
    patches: Vec<Patch>,
}

impl Calibrator {
    /// What to add to a frame's stamp to find its pose, s.
    pub fn time_offset(&self) -> f64 {
        self.applied[0]
    }

    /// What to turn the camera by about its own axes, rad.
    pub fn turn(&self) -> Vec3 {
        turn_of(&self.applied)
    }

    pub fn calibration(&self) -> CameraCalibration {
        let deviations = self.deviations.unwrap_or(PRIOR);
        // The camera's axes are right, down and forward.
        let angles = |errors: &Errors| [-errors[2], errors[1], errors[3]].map(f64::to_degrees);
        CameraCalibration {
            time_offset: self.estimate[0],
            time_offset_deviation: deviations[0],
            mounting_error: angles(&self.estimate),
            mounting_deviation: angles(&deviations).map(f64::abs),
        }
    }

    /// Learns from the latest of `views`, if that is due, and corrects their poses.
    pub fn update(&mut self, views: &mut RecentViews) {
        let before = self.applied;
        if let Some(latest) = views.latest()
            && self.last_time.is_none_or(|last| (latest.time - last).abs() >= INTERVAL)
        {
            self.last_time = Some(latest.time);
            find_patches(latest, &mut self.patches);
            GAPS.into_iter().find_map(|gap| {
                self.learn(views.earlier().rfind(|view| latest.time - view.time >= gap)?, latest)
            });
        }
        if self.applied != before {
            let change = self.applied - before;
            views.correct(change[0], turn_of(&change));
        }
        let unknown = 2.0 * self.deviations.unwrap_or(PRIOR)[0];
        views.stamp_error =
            (unknown + (self.estimate - self.applied)[0].abs()).clamp(STAMP_ERROR.0, STAMP_ERROR.1);
    }

    /// `None` if the two frames have too little in common.
    fn learn(&mut self, older: &TileView, newer: &TileView) -> Option<()> {
        let effect = sensitivity(newer, newer.position) - sensitivity(older, newer.position);
        let expected = effect * (self.estimate - self.applied);
        let Alignment { twist, information } =
            align(&self.patches, newer.position, older, expected)?;
        let odometry = information_of(ODOMETRY_ERROR);
        let information = odometry * (information + odometry).try_inverse()? * information;
        let (gained, surprise) = (effect.transpose() * information * effect, twist - expected);

        // What a change of the estimate would explain does not make the pair an outlier.
        let prior = Matrix4::from_diagonal(&PRIOR.map(|deviation| 1.0 / square(deviation)));
        let pull = effect.transpose() * information * surprise;
        let explained = pull.dot(&((prior + self.information + gained).try_inverse()? * pull));
        let misfit = (surprise.dot(&(information * surprise)) - explained).max(0.0);
        let weight = OVERLAP / (1.0 + square(misfit / OUTLIER));

        let total = self.information * FORGETTING_FACTOR + gained * weight;
        let sum = self.weighted_sum * FORGETTING_FACTOR + (pull + gained * self.estimate) * weight;
        let covariance = (prior + total).try_inverse()?;
        let (estimate, deviations) = (covariance * sum, covariance.diagonal().map(sqrt));
        if !(estimate.sum() + deviations.sum()).is_finite() {
            return None;
        }
        (self.information, self.weighted_sum) = (total, sum);
        (self.estimate, self.deviations) =
            (estimate.sup(&-LARGEST).inf(&LARGEST), Some(deviations));
        for (at, applied) in self.applied.iter_mut().enumerate() {
            let least = NEGLIGIBLE[at].max(SIGNIFICANT * deviations[at]);
            if *applied != 0.0 || self.estimate[at].abs() > least {
                *applied = self.estimate[at];
            }
        }
        Some(())
    }
}

fn turn_of(errors: &Errors) -> Vec3 {
    errors.fixed_rows::<3>(1).into()
}

/// The twist about `origin` by which each of the four errors moves all that `view` shows.
fn sensitivity(view: &TileView, origin: Vec3) -> Matrix6x4<f64> {
    let mut twists = Matrix6x4::zeros();
    for (at, mut twist) in twists.column_iter_mut().enumerate() {
        let (turn, shift): (Vec3, Vec3) = match at {
            0 => (view.motion.angular_velocity, view.motion.velocity),
            _ => (view.world_from_camera.column(at - 1).into(), Vec3::zeros()),
        };
        twist.fixed_rows_mut::<3>(0).copy_from(&turn);
        twist.fixed_rows_mut::<3>(3).copy_from(&(shift + turn.cross(&(origin - view.position))));
    }
    twists
}

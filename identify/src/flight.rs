//! What is needed of a flight, whatever kind of log it came from.

use jink_core::{Airframe, Odometry, Quat, Setpoint, Vec3};
use std::ops::Range;

/// Samples in order of their times.
#[derive(Default)]
pub(crate) struct Series<T>(Vec<(f64, T)>);

impl<T: Copy> Series<T> {
    pub fn new(samples: impl IntoIterator<Item = (f64, T)>) -> Self {
        let mut samples: Vec<_> =
            samples.into_iter().filter(|sample| sample.0.is_finite()).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by_key(|sample| sample.0);
        Self(samples)
    }

    pub fn all(&self) -> &[(f64, T)] {
        &self.0
    }

    fn place(&self, time: f64) -> usize {
        self.0.partition_point(|sample| sample.0 <= time)
    }

    pub fn during(&self, span: &Range<f64>) -> &[(f64, T)] {
        &self.0[self.place(span.start)..self.place(span.end)]
    }

    /// The samples on either side of `time`, and how far along between them it is.
    pub fn around(&self, time: f64) -> Option<(T, T, f64)> {
        let place = self.place(time);
        let (before, after) = (self.0.get(place.checked_sub(1)?)?, self.0.get(place)?);
        Some((before.1, after.1, (time - before.0) / (after.0 - before.0)))
    }

    /// Whether there are samples all through `span`, never over `gap` seconds apart.
    pub fn covers(&self, span: &Range<f64>, gap: f64) -> bool {
        let first = self.place(span.start).checked_sub(1);
        let samples = first.and_then(|first| self.0.get(first..=self.place(span.end)));
        samples.is_some_and(|samples| samples.windows(2).all(|pair| pair[1].0 - pair[0].0 <= gap))
    }
}

/// Where the setpoints were logged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Inside PX4, as attitudes. Their `thrust` is the throttle, from 0 to 1.
    Autopilot,
    /// As they left the pilot.
    Pilot,
}

/// The setpoints of a flight, and how the vehicle answered them.
pub struct Flight {
    pub(crate) source: Source,
    pub(crate) setpoints: Series<Setpoint>,
    pub(crate) attitudes: Series<Quat>,
    /// Positions and velocities, only while it is in the air.
    pub(crate) motion: Series<[Vec3; 2]>,
    /// What the log says of the vehicle outright.
    pub(crate) declared: Airframe,
    /// The throttle of a hover, if that was recorded, and the greatest that PX4 allows.
    pub(crate) hover_throttle: Option<f64>,
    pub(crate) max_throttle: f64,
    /// What was skipped or is missing, in sentences.
    pub notes: Vec<String>,
}

fn turned(from: Quat, to: Quat, share: f64) -> Quat {
    from.try_slerp(&to, share, 1e-9).unwrap_or(from)
}

impl Flight {
    pub(crate) fn attitude(&self, time: f64) -> Option<Quat> {
        self.attitudes.around(time).map(|(from, to, share)| turned(from, to, share))
    }

    pub(crate) fn state(&self, time: f64) -> Option<Odometry> {
        /// The rates are taken across twice this, s.
        const HALF: f64 = 0.02;
        let (from, to, share) = self.motion.around(time)?;
        let mut state = Odometry::at_rest(time, from[0].lerp(&to[0], share));
        (state.velocity, state.world_from_body) =
            (from[1].lerp(&to[1], share), self.attitude(time)?);
        state.body_rates = (self.attitude(time - HALF)?.inverse() * self.attitude(time + HALF)?)
            .scaled_axis()
            / (2.0 * HALF);
        Some(state)
    }

    /// It changes smoothly between samples, so that a fit can find a latency that is finer than they are.
    pub(crate) fn setpoint(&self, time: f64) -> Option<Setpoint> {
        use Setpoint::{Attitude, Position};
        let (from, to, share) = self.setpoints.around(time)?;
        Some(match (from, to) {
            (
                Attitude { world_from_body: from, thrust },
                Attitude { world_from_body: to, thrust: next },
            ) => Attitude {
                world_from_body: turned(from, to, share),
                thrust: thrust + (next - thrust) * share,
            },
            (
                Position { position, velocity, acceleration, yaw },
                Position { position: p, velocity: v, acceleration: a, .. },
            ) => Position {
                position: position.lerp(&p, share),
                velocity: velocity.lerp(&v, share),
                acceleration: acceleration.lerp(&a, share),
                yaw,
            },
            _ if share < 0.5 => from,
            _ => to,
        })
    }
}

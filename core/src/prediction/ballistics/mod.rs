//! Where a thrown ball will be, from where it has been.
//!
//! ```
//! use jink_core::{BallModel, GRAVITY, Predictor, Vec3};
//!
//! let dropped = |time: f64| (time, Vec3::new(0.0, 0.0, 2.0) + GRAVITY * (time * time / 2.0));
//! let seen: Vec<_> = (0..10).map(|frame| dropped(f64::from(frame) / 100.0)).collect();
//! let flight = Predictor::Physics.fit(&seen, &BallModel::TENNIS, Some(0.0)).unwrap();
//! assert!((flight.position_at(0.3) - dropped(0.3).1).norm() < 0.01);
//! ```

mod constant_acceleration;
mod ekf;
mod gating;
mod noise;
mod online_ekf;
mod regression;

pub(crate) use online_ekf::OnlineEkf;

use crate::geometry::{GRAVITY, Kinematics, Vec3, is_finite};
use crate::types::Quantities;

/// Only the samples of the last this many seconds are used, and no more than this many.
const WINDOW: f64 = 2.0;
const MAX_SAMPLES: usize = 2000;
/// At room temperature, kg/m³.
const AIR_DENSITY: f64 = 1.204;

type Sample = (f64, Vec3);

/// What is known of a kind of ball before it is seen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BallModel {
    /// m.
    pub radius: f64,
    /// kg.
    pub mass: f64,
    /// Its drag coefficient.
    pub drag: f64,
    /// The share of its downward speed with which it leaves a floor.
    pub restitution: f64,
    /// Its coefficient of friction on that floor.
    pub friction: f64,
    /// The standard deviation of its spin about each axis, rad/s.
    pub spin: f64,
}

impl BallModel {
    /// A tennis ball, thrown by hand.
    pub const TENNIS: Self = Self {
        radius: 0.0335,
        mass: 0.058,
        drag: 0.55,
        restitution: 0.75,
        friction: 0.6,
        spin: 30.0,
    };
    /// A table-tennis ball, which may have been hit with a bat.
    pub const TABLE_TENNIS: Self = Self {
        radius: 0.02,
        mass: 0.0027,
        drag: 0.45,
        restitution: 0.9,
        friction: 0.25,
        spin: 150.0,
    };

    /// The nearer in size of those two.
    pub(crate) fn of_radius(radius: f64) -> Self {
        let is_small = radius < (Self::TENNIS.radius + Self::TABLE_TENNIS.radius) / 2.0;
        if is_small { Self::TABLE_TENNIS } else { Self::TENNIS }
    }

    /// Its acceleration at `velocity` in still air, with no spin, m/s².
    pub fn acceleration(&self, velocity: Vec3) -> Vec3 {
        GRAVITY - velocity * (self.air_per_mass() * self.drag * velocity.norm())
    }

    /// Deceleration over the square of the speed, for a drag coefficient of 1, 1/m.
    fn air_per_mass(&self) -> f64 {
        0.5 * AIR_DENSITY * core::f64::consts::PI * self.radius * self.radius / self.mass
    }
}

/// A way to predict a ball.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predictor {
    /// A straight line, from a regression over the last five samples.
    ConstantVelocity,
    /// Lu, Chen and Lu's Kalman filter, with gravity as its first guess.
    ConstantAcceleration,
    /// Tan et al.'s: that regression, then gravity and a drag that depends on the Reynolds number.
    Regression,
    /// A filter that knows gravity and bounces, and estimates drag and spin.
    #[default]
    Physics,
}

/// A ball's future, as one [`Predictor`] sees it.
#[derive(Clone, Copy, Debug)]
pub struct BallFlight {
    /// Of the last sample.
    time: f64,
    motion: MotionLaw,
}

#[derive(Clone, Copy, Debug)]
enum MotionLaw {
    Parabola(Kinematics),
    Reynolds(Kinematics, BallModel),
    Physics(ekf::State, ekf::BallDynamics),
}

impl Predictor {
    /// Each with its name on the command line.
    pub const NAMED: &'static [(&'static str, Self)] = &[
        ("constant-velocity", Self::ConstantVelocity),
        ("constant-acceleration", Self::ConstantAcceleration),
        ("regression", Self::Regression),
        ("physics", Self::Physics),
    ];

    /// Fits a flight to times and positions, with z up. `floor` is the height of a level surface that
    /// the ball may bounce on; it is ignored if the ball has been seen below it.
    ///
    /// `None` unless there are two samples or more, all finite and in strict order of time.
    pub fn fit(
        self,
        samples: &[(f64, Vec3)],
        ball: &BallModel,
        floor: Option<f64>,
    ) -> Option<BallFlight> {
        let time = samples.last()?.0;
        let first = samples.partition_point(|sample| sample.0 < time - WINDOW);
        let samples = &samples[first
            .max(samples.len().saturating_sub(MAX_SAMPLES))
            .min(samples.len().checked_sub(2)?)..];
        if !samples.is_sorted_by(|a, b| a.0 < b.0)
            || !samples.iter().all(|(time, at)| time.is_finite() && is_finite(at))
        {
            return None;
        }
        let motion = match self {
            Self::ConstantVelocity => MotionLaw::Parabola(regression::latest(samples)),
            Self::ConstantAcceleration => MotionLaw::Parabola(constant_acceleration::fit(samples)),
            Self::Regression => MotionLaw::Reynolds(regression::latest(samples), *ball),
            Self::Physics => {
                let (state, dynamics) = ekf::fit(samples, ball, floor);
                MotionLaw::Physics(state, dynamics)
            }
        };
        Some(BallFlight { time, motion })
    }
}

impl BallFlight {
    /// Where the ball is at `time`, on the samples' clock.
    pub fn position_at(&self, time: f64) -> Vec3 {
        self.advanced_to(time).state().position
    }

    /// The same flight, carried on to `time`.
    pub(crate) fn advanced_to(&self, time: f64) -> Self {
        let ahead = time - self.time;
        let motion = match self.motion {
            MotionLaw::Parabola(state) => MotionLaw::Parabola(state.after(ahead)),
            MotionLaw::Reynolds(state, ball) => {
                MotionLaw::Reynolds(regression::fly(state, &ball, ahead), ball)
            }
            MotionLaw::Physics(state, dynamics) => {
                MotionLaw::Physics(dynamics.fly(state, ahead), dynamics)
            }
        };
        Self { time, motion }
    }

    /// The parts of its acceleration at its own time, if the `physics` predictor made it.
    pub(crate) fn quantities(&self, out: &mut Quantities) {
        if let MotionLaw::Physics(state, dynamics) = &self.motion {
            dynamics.quantities(state, out);
        }
    }

    /// Its position and velocity at its own time.
    pub(crate) fn state(&self) -> Kinematics {
        match &self.motion {
            MotionLaw::Parabola(state) | MotionLaw::Reynolds(state, _) => *state,
            MotionLaw::Physics(state, _) => Kinematics {
                velocity: ekf::part(state, ekf::VELOCITY),
                ..Kinematics::at_rest(ekf::part(state, 0))
            },
        }
    }
}

/// Splits a stretch of time into equal steps of at most `longest`, unless that takes too many.
fn steps(duration: f64, longest: f64) -> impl Iterator<Item = f64> {
    let count = libm::ceil(duration.abs() / longest).clamp(1.0, 20_000.0);
    core::iter::repeat_n(duration / count, count as usize)
}

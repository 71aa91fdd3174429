//! Seeded randomness that is the same on every platform.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Each use of a seed draws from its own stream, so that changing one leaves the others as they were.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Sensor,
    Attack,
    /// The forest with this place among a scenario's obstacles.
    Forest(usize),
}

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64, stream: Stream) -> Self {
        let number = match stream {
            Stream::Sensor => 0,
            Stream::Attack => 1,
            Stream::Forest(place) => 256 + place as u64,
        };
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ number.rotate_right(24)))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// A standard normal value, by Box and Muller's method through `libm`.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.between(0.0, 1.0))).sqrt();
        radius * libm::cos(self.between(0.0, std::f64::consts::TAU))
    }
}

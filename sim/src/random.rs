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
    /// The light, the textures and the camera's patterns of noise.
    Appearance,
    /// The noise of the camera's frame with this number.
    Frame(u32),
    /// The colours of the ball or walker with this number.
    Subject(usize),
    /// The litter on this square of ground.
    Plot([i64; 2]),
    /// The errors that stay the same through a flight.
    Errors,
    Odometry,
    /// What hangs on the walls, and what is dark or shiny.
    Clutter,
    /// The drag of the ball with this number.
    Drag(usize),
    /// The phase of the stream of images or scans with this number, from 1.
    Phase(usize),
    /// The steady errors of the camera with this number, from 1. The lidar comes after the cameras.
    Mounting(usize),
    /// The noise of the lidar's scan with this number.
    Scan(u32),
}

#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64, stream: Stream) -> Self {
        let number = match stream {
            Stream::Sensor => 0,
            Stream::Attack => 1,
            Stream::Forest(place) => 256 + place as u64,
            Stream::Appearance => 2,
            Stream::Errors => 3,
            Stream::Odometry => 4,
            Stream::Clutter => 5,
            Stream::Phase(number) => 16 + number as u64,
            Stream::Mounting(number) => 32 + number as u64,
            Stream::Scan(number) => (1 << 60) + u64::from(number),
            Stream::Drag(number) => (1 << 61) + number as u64,
            Stream::Frame(number) => (1 << 62) + u64::from(number),
            Stream::Subject(number) => (2 << 62) + number as u64,
            Stream::Plot([east, north]) => {
                (3 << 62) + ((east as u64 & 0xff_ffff) << 24) + (north as u64 & 0xff_ffff)
            }
        };
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ number.rotate_right(24)))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn within(&mut self, low: f32, high: f32) -> f32 {
        self.between(low.into(), high.into()) as f32
    }

    /// A whole number under `count`.
    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    /// A standard normal value, by Box and Muller's method through `libm`.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.between(0.0, 1.0))).sqrt();
        radius * libm::cos(self.between(0.0, std::f64::consts::TAU))
    }
}

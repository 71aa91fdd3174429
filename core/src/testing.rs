//! Seeded inputs for the unit tests.

use crate::geometry::Vec3;
use alloc::vec::Vec;
use rand::{RngExt, SeedableRng};

pub struct TestRandom(rand_xoshiro::Xoshiro256PlusPlus);

impl TestRandom {
    pub fn new(seed: u64) -> Self {
        Self(SeedableRng::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn vector(&mut self, reach: f64) -> Vec3 {
        Vec3::from_fn(|_, _| self.between(-reach, reach))
    }

    pub fn cloud(&mut self, count: usize, reach: f64) -> Vec<Vec3> {
        (0..count).map(|_| self.vector(reach)).collect()
    }
}

pub fn brute_force_distance(points: &[Vec3], from: Vec3) -> f64 {
    points.iter().map(|point| (point - from).norm()).fold(f64::INFINITY, f64::min)
}

//! Trees scattered from a seed.

use super::solid::Solid;
use crate::random::Random;
use jink_core::Vec3;

/// No tree's surface comes this near the vehicle's body at the start or the goal, m.
const CLEARING: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Forest {
    pub centre: Vec3,
    pub size: [f64; 2],
    /// Trees in each m².
    pub density: f64,
    pub radius: f64,
    pub height: f64,
    /// Its own seed, or else the scenario's.
    pub seed: Option<u64>,
}

impl Forest {
    /// That of the suites: a trunk 0.3 m in radius in each 16 m², centred `ahead` along x.
    pub fn usual(ahead: f64, size: [f64; 2], height: f64) -> Self {
        Self {
            centre: Vec3::x() * ahead,
            size,
            density: 1.0 / 16.0,
            radius: 0.3,
            height,
            seed: None,
        }
    }

    pub fn tree_count(&self) -> f64 {
        (self.size[0] * self.size[1] * self.density).round()
    }

    /// Places the trees uniformly. One that falls in a clearing is placed again, a few times at most.
    /// The `clearings` are in order of x.
    pub fn plant(
        &self,
        mut random: Random,
        clearings: &[Vec3],
        vehicle_radius: f64,
    ) -> impl Iterator<Item = Solid> {
        let room = vehicle_radius + CLEARING + self.radius;
        let is_clear = move |base: &Vec3| {
            let east = &clearings[clearings.partition_point(|spot| spot.x < base.x - 2.0 * room)..];
            let mut near = east.iter().take_while(|spot| spot.x <= base.x + 2.0 * room);
            near.all(|spot| (spot - base).xy().norm() > room)
        };
        (0..self.tree_count() as usize).filter_map(move |_| {
            let mut places = (0..20).map(|_| {
                let [east, north] = self.size.map(|side| random.between(-side / 2.0, side / 2.0));
                self.centre + Vec3::new(east, north, 0.0)
            });
            let position = places.find(is_clear)?.into();
            Some(Solid::Cylinder { position, radius: self.radius, height: self.height })
        })
    }
}

//! What a trajectory must keep to, and what it must keep away from.

use crate::geometry::{Bounds, Vec3};
use crate::map::PointMap;
use crate::prediction::Forecast;
use crate::types::Envelope;

#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub map: &'a PointMap,
    pub forecasts: &'a [Forecast],
    pub bounds: Bounds,
    /// The least distance from the vehicle's centre to any point of the map, m.
    pub clearance: f64,
}

impl Environment<'_> {
    /// The forecasts of everything that is not thrown.
    pub fn people(&self) -> impl Iterator<Item = &Forecast> + Clone {
        self.forecasts.iter().filter(|forecast| !forecast.is_thrown())
    }

    /// Whether the vehicle may stand at `point`, with `room` to spare.
    pub fn is_free(&self, point: Vec3, room: f64) -> bool {
        let needed = self.clearance + room;
        self.bounds.depth(point) >= room && self.map.distance(point, needed) >= needed
    }

    /// Tells whether the vehicle may stand at each of a row of points that lie close together. One query finds a ball
    /// of free space, which answers for the next few.
    pub fn free_along(&self) -> impl FnMut(Vec3) -> bool {
        let (mut centre, mut radius) = (Vec3::zeros(), 0.0);
        move |point| {
            let is_covered = radius > 0.0 && (point - centre).norm_squared() < radius * radius;
            if !is_covered {
                (centre, radius) =
                    (point, self.map.distance(point, self.clearance + 0.6) - self.clearance);
            }
            radius >= 0.0 && self.bounds.depth(point) >= 0.0
        }
    }

    /// The same surroundings, eased just enough that a vehicle already at `point` may leave it.
    pub fn admitting(&self, point: Vec3) -> Self {
        const ROOM: f64 = 0.03;
        let distance = self.map.distance(point, self.clearance + ROOM);
        let clearance =
            if distance < self.clearance + 0.005 { distance - ROOM } else { self.clearance };
        let outside = self.bounds.depth(point) < 0.005;
        let bounds = if outside { self.bounds.including(point, ROOM) } else { self.bounds };
        Self { clearance, bounds, ..*self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub speed: f64,
    pub envelope: Envelope,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TestRandom, brute_force_distance};

    #[test]
    fn free_space_along_a_walk_is_what_brute_force_finds() {
        let mut random = TestRandom::new(2);
        let points = random.cloud(150, 4.0);
        let (map, bounds) = (PointMap::new(&points), Bounds::between_heights(-2.0, 2.0));
        let environment = Environment { map: &map, forecasts: &[], bounds, clearance: 0.5 };
        let (mut is_free, mut point, mut free) = (environment.free_along(), Vec3::zeros(), 0);
        for _ in 0..5000 {
            point = point * 0.99 + random.vector(0.3);
            let truth = brute_force_distance(&points, point) >= 0.5 && bounds.depth(point) >= 0.0;
            assert_eq!((is_free(point), environment.is_free(point, 0.0)), (truth, truth));
            free += u32::from(truth);
        }
        assert!((500..4500).contains(&free));
    }
}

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
        self.bounds.depth(point) >= room && self.map.distance(point, needed + 1.0) >= needed
    }

    /// The same surroundings, eased just enough that a vehicle already at `point` may leave it.
    pub fn admitting(&self, point: Vec3) -> Self {
        const ROOM: f64 = 0.03;
        let distance = self.map.distance(point, self.clearance + 1.0);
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

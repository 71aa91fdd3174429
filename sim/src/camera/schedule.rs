//! The frame schedule: when the camera exposes, and when each frame reaches the pilot.

use super::Camera;
use super::shot::{Shot, Subject};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::vehicle::TICK;
use crate::world::Scenery;
use jink_core::{Frame, Odometry};
use std::collections::VecDeque;

pub(crate) struct FrameSchedule {
    camera: Camera,
    next_exposure: f64,
    exposures: u32,
    /// A shot is rendered only when it arrives.
    in_transit: VecDeque<Shot>,
    pub delivered: Option<Shot>,
}

impl FrameSchedule {
    pub fn new(scenario: &Scenario, scenery: &Scenery) -> Self {
        Self {
            camera: Camera::among(scenery, scenario),
            // Its frames are not in step with the pilot's cycles.
            next_exposure: Random::new(scenario.seed, Stream::Sensor)
                .between(0.0, 1.0 / scenario.camera.rate),
            exposures: 0,
            in_transit: VecDeque::new(),
            delivered: None,
        }
    }

    pub fn look(&mut self, vehicle: &Odometry, subjects: impl Iterator<Item = Subject>) {
        if vehicle.time + TICK / 2.0 >= self.next_exposure {
            self.in_transit.push_back(Shot::new(self.exposures, vehicle, subjects.collect()));
            self.next_exposure += 1.0 / self.camera.settings.rate;
            self.exposures += 1;
        }
    }

    /// Its time, and the latency.
    pub fn last_exposure(&self) -> (f64, f64) {
        let last = self.in_transit.back().or(self.delivered.as_ref());
        (last.map_or(f64::NEG_INFINITY, |shot| shot.time), self.camera.settings.latency)
    }

    pub fn deliver(&mut self, time: f64, mut receive: impl FnMut(Frame)) {
        let latency = self.camera.settings.latency;
        while let Some(shot) =
            self.in_transit.pop_front_if(|shot| shot.time + latency <= time + 1e-9)
        {
            receive(self.camera.render(&shot));
            self.delivered = Some(shot);
        }
    }
}

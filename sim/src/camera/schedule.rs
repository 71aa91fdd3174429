//! The frame schedule: when each camera exposes and the lidar scans, and when each result reaches the pilot.

use super::shot::{Images, Shot, Subject};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::vehicle::TICK;
use jink_core::{MAX_CAMERAS, Odometry};
use std::collections::VecDeque;

/// A scan is taken in slices about this far apart, s.
const SLICE: f64 = 0.01;
/// Each stream numbers its shots from a multiple of this, so that no two have the same noise.
const NUMBERS: u32 = 1 << 24;

/// One series of images, or of a lidar's slices.
#[derive(Clone)]
struct Series {
    /// The lidar comes after the cameras.
    sensor: usize,
    images: Images,
    interval: f64,
    latency: f64,
    /// How many shots reach the pilot together.
    batch: usize,
    next_exposure: f64,
    number: u32,
    /// A shot is rendered only when it arrives.
    in_transit: VecDeque<Shot>,
}

impl Series {
    fn has_arrived(&self, time: f64) -> bool {
        self.in_transit
            .get(self.batch - 1)
            .is_some_and(|shot| shot.time + self.latency <= time + 1e-9)
    }
}

/// What reaches the pilot.
pub(crate) enum Arrival {
    Shot(Shot),
    Scan(Vec<Shot>),
}

#[derive(Clone)]
pub(crate) struct FrameSchedule {
    series: Vec<Series>,
    /// The last with a depth image that camera 0 has delivered.
    pub delivered: Option<Shot>,
    /// The time and the latency of the last exposure of any depth.
    pub last_exposure: (f64, f64),
}

impl FrameSchedule {
    pub fn new(scenario: &Scenario) -> Self {
        let mut series: Vec<Series> = Vec::new();
        let mut add = |sensor, images, (rate, latency): (f64, f64), batch| {
            // They are in step neither with one another nor with the pilot's cycles.
            let phase =
                if series.is_empty() { Stream::Sensor } else { Stream::Phase(series.len()) };
            let (next_exposure, number) = (
                Random::new(scenario.seed, phase).between(0.0, 1.0 / rate),
                series.len() as u32 * NUMBERS,
            );
            series.push(Series {
                sensor,
                images,
                interval: 1.0 / rate,
                latency,
                batch,
                next_exposure,
                number,
                in_transit: VecDeque::new(),
            });
        };
        for (sensor, camera) in scenario.cameras().enumerate().filter(|_| scenario.has_camera()) {
            let slower = camera.rate.min(camera.colour_rate);
            if camera.aligned == 1 {
                add(sensor, Images::Aligned, (camera.rate, camera.latency), 1);
            } else if scenario.pilot.is_depth_first() {
                add(sensor, Images::Depth, (camera.rate, camera.latency), 1);
                add(sensor, Images::Colour, (slower, camera.latency), 1);
            } else {
                // The other methods need the two aligned, and so get them at the rate of the slower.
                add(sensor, Images::Aligned, (slower, camera.latency), 1);
            }
        }
        if let Some(lidar) = scenario.lidar() {
            let slices = (1.0 / lidar.rate / SLICE).round().max(1.0);
            let rate = lidar.rate * slices;
            add(MAX_CAMERAS, Images::Depth, (rate, lidar.latency + 0.5 / rate), slices as usize);
        }
        Self { series, delivered: None, last_exposure: (f64::NEG_INFINITY, 0.0) }
    }

    /// Only camera 0 is on the `head`.
    pub fn look(
        &mut self,
        [head, body]: [&Odometry; 2],
        subjects: impl Iterator<Item = Subject> + Clone,
    ) {
        for series in
            self.series.iter_mut().filter(|series| body.time + TICK / 2.0 >= series.next_exposure)
        {
            let mut shot = Shot::new(
                series.number,
                if series.sensor == 0 { head } else { body },
                subjects.clone().collect(),
            );
            (shot.camera, shot.images) = (series.sensor, series.images);
            series.in_transit.push_back(shot);
            (series.next_exposure, series.number) =
                (series.next_exposure + series.interval, series.number + 1);
            if series.images != Images::Colour {
                self.last_exposure = (body.time, series.latency);
            }
        }
    }

    /// Whether a depth image has arrived by `time`, and is still to be taken.
    pub fn has_depth(&self, time: f64) -> bool {
        let is_depth =
            |series: &&Series| series.sensor < MAX_CAMERAS && series.images != Images::Colour;
        self.series.iter().filter(is_depth).any(|series| series.has_arrived(time))
    }

    /// The cameras' shots that are on their way, and will have arrived by `time`.
    pub fn shots_arriving_by(&self, time: f64) -> impl Iterator<Item = &Shot> {
        let cameras = self.series.iter().filter(|series| series.sensor < MAX_CAMERAS);
        cameras.flat_map(move |series| {
            series.in_transit.iter().filter(move |shot| shot.time + series.latency <= time + 1e-9)
        })
    }

    /// The next thing that has arrived by `time`.
    pub fn take(&mut self, time: f64) -> Option<Arrival> {
        let series = self.series.iter_mut().find(|series| series.has_arrived(time))?;
        if series.sensor == MAX_CAMERAS {
            return Some(Arrival::Scan(series.in_transit.drain(..series.batch).collect()));
        }
        let shot = series.in_transit.pop_front()?;
        if shot.camera == 0 && shot.images != Images::Colour {
            self.delivered = Some(shot.clone());
        }
        Some(Arrival::Shot(shot))
    }
}

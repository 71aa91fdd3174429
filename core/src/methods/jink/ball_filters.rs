//! An extended Kalman filter for each thrown ball. It works in a frame that moves with the wind.

use crate::geometry::Vec3;
use crate::methods::method::PlanningContext;
use crate::perception::BallMeasurement;
use crate::prediction::{BallModel, OnlineEkf};
use crate::types::{Scratch, TRACKS};

/// A measurement waits this long for its track to be known to move, s.
const MAX_WAIT: f64 = 0.25;
/// After a measurement this many standard deviations off, the filter starts again.
const GATE: f64 = 5.0;
/// Nothing with a greater radius is flown as a ball, m.
const LARGEST: f64 = 0.25;

/// Two measurements are not believed if they give more than this speed (m/s), or are older than this (s).
const FASTEST: f64 = 18.0;
const OVERDUE: f64 = 0.13;
/// Something that has been seen once counts until the next frame, and for this long at least, s.
const FIRST_MOVE: f64 = 0.025;

#[derive(Clone)]
pub(super) struct BallFilter {
    track: u32,
    pub filter: OnlineEkf,
    pub is_table_tennis: bool,
    wind: Vec3,
    began_at: f64,
    /// How many measurements it rests on. One with a velocity counts as three.
    measurements: u32,
    last: BallMeasurement,
}

impl BallFilter {
    fn new(first: &BallMeasurement, now: &PlanningContext) -> Self {
        let (wind, speed) = (now.model.wind(), now.settings.ball_approach_speed);
        // Only a camera needs the hint: its first few ranges say next to nothing of the speed.
        let towards = (now.state.position - first.position).cap_magnitude(1.0);
        let prior =
            if now.settings.has_camera { (towards * speed, 6.0) } else { (Vec3::zeros(), 10.0) };
        let (velocity, deviation) = first.velocity.unwrap_or(prior);
        let model = first.is_known_kind.then(|| BallModel::of_radius(first.radius));
        let in_air = BallMeasurement { velocity: Some((velocity - wind, deviation)), ..*first };
        Self {
            track: first.track,
            filter: model.map_or_else(
                || OnlineEkf::of_unknown_kind(&in_air),
                |model| OnlineEkf::new(&in_air, &model),
            ),
            is_table_tennis: model == Some(BallModel::TABLE_TENNIS),
            wind,
            began_at: first.time,
            last: *first,
            measurements: if first.velocity.is_some() { 3 } else { 1 },
        }
    }

    /// Whether it is more likely two false boxes than a ball: too fast, or not seen a third time.
    pub fn is_suspect(&self, now: &PlanningContext) -> bool {
        let speed = self.filter.flight().state().velocity.norm();
        now.settings.has_camera
            && self.measurements < 3
            && (speed > FASTEST || now.time - self.filter.seen_at() > OVERDUE)
    }

    /// How far the air has moved by `time`.
    pub fn drift(&self, time: f64) -> Vec3 {
        self.wind * (time - self.began_at)
    }

    fn absorb(&mut self, measurement: &BallMeasurement, now: &PlanningContext) {
        let position = measurement.position - self.drift(measurement.time);
        let (filter, fit) = self.filter.with(&BallMeasurement { position, ..*measurement });
        let before = core::mem::replace(&mut self.last, *measurement);
        match self.measurements {
            count if fit.squared_distance <= GATE * GATE => {
                (self.filter, self.measurements) = (filter, count.saturating_add(1))
            }
            // The first may have been a false box.
            2 => {
                *self = Self::new(&before, now);
                self.absorb(measurement, now);
            }
            _ => *self = Self::new(measurement, now),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct BallFilters {
    ball_filters: Scratch<BallFilter, TRACKS>,
    /// Of tracks that are not yet known to move.
    waiting: Scratch<BallMeasurement, 1024>,
    /// The things that have been seen just once, each with the interval of its camera's frames and when it is given up.
    first_sights: Scratch<(BallMeasurement, f64, f64), TRACKS>,
}

impl BallFilters {
    pub fn update(&mut self, now: &PlanningContext) {
        let is_moving =
            |track| now.environment.forecasts.iter().any(|forecast| forecast.id == track);
        self.ball_filters.retain(|flight| is_moving(flight.track));
        for seen in now.measurements {
            self.first_sights.extend(
                seen.first_sight
                    .map(|interval| (*seen, interval, now.time + interval.max(FIRST_MOVE))),
            );
        }
        self.waiting
            .extend(now.measurements.iter().filter(|measurement| measurement.radius < LARGEST));
        let newest = self.waiting.last().map_or(0.0, |measurement| measurement.time);
        self.waiting.retain(|measurement| {
            if !is_moving(measurement.track) {
                return (0.0..MAX_WAIT).contains(&(newest - measurement.time));
            }
            match self.ball_filters.iter_mut().find(|flight| flight.track == measurement.track) {
                Some(flight) if measurement.time > flight.filter.seen_at() => {
                    flight.absorb(measurement, now)
                }
                Some(_) => {}
                None => self.ball_filters.push(BallFilter::new(measurement, now)),
            }
            false
        });
        let has_flight = |track| {
            self.ball_filters.iter().any(|flight| flight.track == track && flight.measurements > 1)
        };
        self.first_sights.retain(|(seen, _, until)| now.time < *until && !has_flight(seen.track));
    }

    pub fn first_sights(&self) -> impl Iterator<Item = (&BallMeasurement, f64)> {
        self.first_sights.iter().map(|(seen, interval, _)| (seen, *interval))
    }

    pub fn of(&self, track: u32) -> Option<&BallFilter> {
        self.ball_filters.iter().find(|flight| flight.track == track && flight.measurements > 1)
    }
}

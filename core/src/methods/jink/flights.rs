//! Follows each thrown ball with the filter that knows drag, in the frame of the wind.

use crate::ballistics::{BallModel, LiveFilter};
use crate::math::Vec3;
use crate::methods::Situation;
use crate::perception::BallSighting;
use crate::scratch::{Scratch, TRACKS};

/// A sighting waits this long for its track to be known to move, s.
const PATIENCE: f64 = 0.25;
/// After a sighting this many standard deviations off, the filter starts again.
const GATE: f64 = 5.0;
/// Nothing larger is taken to be a ball of a known kind, m.
const LARGEST: f64 = 0.05;

/// Two sightings are not believed if they give more than this speed (m/s), or are older than this (s).
const FASTEST: f64 = 18.0;
const OVERDUE: f64 = 0.13;

pub(super) struct Flight {
    track: u32,
    pub filter: LiveFilter,
    pub is_table_tennis: bool,
    wind: Vec3,
    began_at: f64,
    /// How many sightings it rests on. One with a velocity counts as three.
    sightings: u32,
    last: BallSighting,
}

impl Flight {
    fn new(first: &BallSighting, now: &Situation) -> Self {
        let (wind, speed) = (now.model.wind(), now.config.balls.approach_speed);
        // Only a camera needs the hint: its first few ranges say next to nothing of the speed.
        let towards = (now.state.position - first.position).cap_magnitude(1.0);
        let guess =
            if now.config.has_camera { (towards * speed, 6.0) } else { (Vec3::zeros(), 10.0) };
        let (velocity, deviation) = first.velocity.unwrap_or(guess);
        let model = BallModel::of_radius(first.radius);
        let in_air = BallSighting { velocity: Some((velocity - wind, deviation)), ..*first };
        Self {
            track: first.track,
            filter: LiveFilter::new(&in_air, &model),
            is_table_tennis: model == BallModel::TABLE_TENNIS,
            wind,
            began_at: first.time,
            last: *first,
            sightings: if first.velocity.is_some() { 3 } else { 1 },
        }
    }

    /// Whether it is more likely two false boxes than a ball: too fast, or not seen a third time.
    pub fn is_suspect(&self, now: &Situation) -> bool {
        let speed = self.filter.flight().state().velocity.norm();
        now.config.has_camera
            && self.sightings < 3
            && (speed > FASTEST || now.time - self.filter.seen_at() > OVERDUE)
    }

    /// How far the air has moved by `time`.
    pub fn drift(&self, time: f64) -> Vec3 {
        self.wind * (time - self.began_at)
    }

    fn absorb(&mut self, sighting: &BallSighting, now: &Situation) {
        let position = sighting.position - self.drift(sighting.time);
        let (filter, fit) = self.filter.with(&BallSighting { position, ..*sighting });
        let before = core::mem::replace(&mut self.last, *sighting);
        match self.sightings {
            count if fit.squared_distance <= GATE * GATE => {
                (self.filter, self.sightings) = (filter, count.saturating_add(1))
            }
            // The first may have been a false box.
            2 => {
                *self = Self::new(&before, now);
                self.absorb(sighting, now);
            }
            _ => *self = Self::new(sighting, now),
        }
    }
}

#[derive(Default)]
pub(super) struct Flights {
    flights: Scratch<Flight, TRACKS>,
    /// Of tracks that are not yet known to move.
    waiting: Scratch<BallSighting, 1024>,
}

impl Flights {
    pub fn update(&mut self, now: &Situation) {
        let is_moving = |track| now.around.forecasts.iter().any(|forecast| forecast.id == track);
        self.flights.retain(|flight| is_moving(flight.track));
        self.waiting.extend(now.sightings.iter().filter(|sighting| sighting.radius < LARGEST));
        let newest = self.waiting.last().map_or(0.0, |sighting| sighting.time);
        self.waiting.retain(|sighting| {
            if !is_moving(sighting.track) {
                return (0.0..PATIENCE).contains(&(newest - sighting.time));
            }
            match self.flights.iter_mut().find(|flight| flight.track == sighting.track) {
                Some(flight) if sighting.time > flight.filter.seen_at() => {
                    flight.absorb(sighting, now)
                }
                Some(_) => {}
                None => self.flights.push(Flight::new(sighting, now)),
            }
            false
        });
    }

    pub fn of(&self, track: u32) -> Option<&Flight> {
        self.flights.iter().find(|flight| flight.track == track && flight.sightings > 1)
    }
}

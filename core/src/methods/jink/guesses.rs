//! The ways that one moving thing may go, and how far to keep from each.

use super::flights::Flight;
use super::timeline::{STEPS, TIMES, length};
use crate::ballistics::BallModel;
use crate::math::{Vec3, to_f32};
use crate::methods::Situation;
use crate::prediction::Forecast;

/// For a ball and for a person: the share of the `margin` that may be given up, and the room beyond the
/// safety radius that is still worth some effort, m.
const BALL: (f64, f64) = (0.3, 0.2);
const PERSON: (f64, f64) = (0.7, 0.05);
/// Half the least width of a person, of whom a camera may see only the head, m.
const SHOULDERS: f64 = 0.25;
/// The room that is added for each second, up to one, in which a person has gone unseen, m/s.
const WANDERING: f64 = 0.4;
/// A ball's place at its arrival is in doubt if its deviation is over this, m.
const DOUBT: f64 = 0.2;
/// One whose error lies along an axis, as a camera's does, is flown at each of these many deviations, with
/// this weight. The paths hang one under another like a curtain, and the way out is to one side of it.
const SIGMAS: [(f64, f32); 5] = [(0.0, 0.5), (-1.0, 0.35), (1.0, 0.35), (-2.2, 0.15), (2.2, 0.15)];
/// One bad range, as of a ball that is half hidden, misjudges its height by more than the filter allows
/// for: by up to this (m), with this weight. So a step aside is preferred to a duck or a hop.
const MISJUDGED: (f32, f32) = (0.45, 0.4);
/// How fast an error that the filter does not know of grows, m/s.
const DRIFT: f64 = 0.15;
/// A table-tennis ball that will pass within this distance (m) may first come off a table that is not on
/// the map, after any of these times (s).
const CLOSE: f64 = 1.3;
const BOUNCES: [f64; 3] = [-0.07, 0.03, 0.15];

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// From where the vehicle is now, m.
    pub centre: [f32; 3],
    /// The distance that is wanted from there, m.
    pub room: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub track: u32,
    pub places: [Place; STEPS + 1],
    /// How many steps it holds for.
    pub steps: usize,
    pub is_ball: bool,
    /// That of its upright axis, m.
    pub half_height: f32,
    /// The least distance that will do, m.
    pub least: f32,
    pub likelihood: f32,
    /// Whether there is time to see better where it is going, before anything need be done.
    pub can_wait: bool,
}

impl Guess {
    /// With no places yet.
    fn begun(forecast: &Forecast, now: &Situation) -> Self {
        let (given_up, _) = if forecast.is_thrown() { BALL } else { PERSON };
        Self {
            track: forecast.id,
            places: [Place::default(); STEPS + 1],
            steps: TIMES.partition_point(|&time| time <= forecast.until) - 1,
            is_ball: forecast.is_thrown(),
            half_height: forecast.half_height as f32,
            least: (forecast.certain_radius - given_up * now.config.flight.margin) as f32,
            likelihood: 1.0,
            can_wait: false,
        }
    }

    /// The same with a bounce `after` seconds from now, if it is falling then.
    fn bounced(&self, after: f64) -> Option<Self> {
        let step = TIMES.partition_point(|&time| time <= after).saturating_sub(1);
        let fall =
            f64::from(self.places[step].centre[2] - self.places[step + 1].centre[2]) / length(step);
        let kick = (1.0 + BallModel::TABLE_TENNIS.restitution) * fall;
        let mut bounced = Self { likelihood: 0.2, ..*self };
        for (place, time) in bounced.places.iter_mut().zip(TIMES) {
            place.centre[2] += (kick * (time - after).max(0.0)) as f32;
        }
        (fall > 0.0).then_some(bounced)
    }
}

/// For a person, and for anything thrown that has no flight of its own.
pub(super) fn of_forecast(forecast: &Forecast, now: &Situation) -> Guess {
    let (_, mut spare) = if forecast.is_thrown() { BALL } else { PERSON };
    let mut guess = Guess::begun(forecast, now);
    if forecast.is_person() {
        let unseen_part =
            (now.config.airframe.radius + SHOULDERS - forecast.contact_radius).max(0.0);
        guess.least += unseen_part as f32;
        spare += unseen_part + WANDERING * (forecast.age - 0.15).clamp(0.0, 1.0);
    }
    for (place, &time) in guess.places.iter_mut().zip(&TIMES) {
        let zone = forecast.zone(time);
        *place = Place {
            centre: to_f32(zone.centre - now.state.position),
            room: (zone.radius + spare) as f32,
        };
    }
    guess
}

/// Gives `add` each guess at a ball in flight. One that arrives after `dodge_time` can wait, while it is
/// in view and in doubt. That keeps a poor first estimate of a wide ball from making the vehicle flinch.
pub(super) fn of_flight(
    forecast: &Forecast,
    flight: &Flight,
    now: &Situation,
    dodge_time: f64,
    mut add: impl FnMut(Guess),
) {
    let (spread, age) = (flight.filter.spread(), now.time - flight.filter.seen_at());
    let offset = forecast.position(0.0) - now.state.position;
    let closing = now.state.velocity - forecast.velocity(0.0);
    let arrival =
        (offset.dot(&closing) / (closing.norm_squared() + 1e-9)).clamp(0.0, forecast.until);
    let (along, across) = spread.after(age + arrival);
    let is_curtain = along > DOUBT / 4.0 && along > 2.0 * across;
    let miss: Vec3 = forecast.position(arrival) - now.state.position - now.state.velocity * arrival;
    let may_bounce = flight.is_table_tennis && miss.norm() < CLOSE;

    let mut guess = Guess::begun(forecast, now);
    guess.can_wait = along > DOUBT && arrival > dodge_time && age < 0.15;
    let settings = &now.config.flight;
    for (place, time) in guess.places.iter_mut().zip(TIMES) {
        let (along, across) = spread.after(age + time);
        let error = if is_curtain { across } else { along } + DRIFT * time;
        let widening = (1.5 * settings.uncertainty_sigmas * error).min(settings.max_uncertainty);
        place.room = (forecast.certain_radius + BALL.1 + widening) as f32;
    }
    for &(sigmas, likelihood) in if is_curtain { &SIGMAS[..] } else { &[(0.0, 1.0)] } {
        let times = || TIMES[..=guess.steps].iter().map(|time| now.time + time);
        let path = flight.filter.path((&spread, sigmas), times()).zip(times());
        let mut flown = Guess { likelihood, ..guess };
        for (place, (in_air, time)) in flown.places.iter_mut().zip(path) {
            place.centre = to_f32(in_air + flight.drift(time) - now.state.position);
        }
        add(flown);
        if now.config.has_camera && sigmas == 0.0 {
            add(Guess { half_height: MISJUDGED.0, likelihood: MISJUDGED.1, ..flown });
        }
        if may_bounce && sigmas == 0.0 {
            BOUNCES.into_iter().filter_map(|after| flown.bounced(after)).for_each(&mut add);
        }
    }
}

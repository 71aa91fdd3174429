//! Hypotheses of the path that one moving thing will take, each with a likelihood and a safety radius.

use super::ball_filters::BallFilter;
use super::horizon::{STEPS, TIMES, length};
use crate::geometry::{GRAVITY, Vec3, to_f32};
use crate::methods::method::PlanningContext;
use crate::perception::BallMeasurement;
use crate::prediction::{BallModel, Forecast};

/// For a ball and for a person: the share of the `margin` that may be given up, and the room beyond the
/// safety radius that is still worth some effort, m.
const BALL: (f64, f64) = (0.3, 0.2);
const PERSON: (f64, f64) = (0.7, 0.05);
/// Half the least width of a person, of whom a camera may see only the head, m.
const HALF_SHOULDER_WIDTH: f64 = 0.25;
/// The room that is added for each second, up to one, in which a person has gone unseen, m/s.
const UNSEEN_GROWTH: f64 = 0.4;
/// A ball's place at its arrival is in doubt if its deviation is over this, m.
const LARGE_DEVIATION: f64 = 0.2;
/// One whose error lies along an axis, as a camera's does, is flown at each of these many deviations, with
/// this weight. These paths differ mostly in height, so moving sideways avoids them all.
const SIGMAS: [(f64, f32); 5] = [(0.0, 0.5), (-1.0, 0.35), (1.0, 0.35), (-2.2, 0.15), (2.2, 0.15)];
/// One bad range, as of a ball that is half hidden, misjudges its height by more than the filter allows
/// for: by up to this (m), with this weight. So a step aside is preferred to a duck or a hop.
const HEIGHT_ERROR: (f32, f32) = (0.45, 0.4);
/// That error is whole for a ball that arrives after the second of these times, and none for one before the first, s.
const HEIGHT_ERROR_TIMES: (f64, f64) = (0.25, 0.5);
/// If those paths are farther apart than this (m), a hit may lie between two. So one more hypothesis covers the whole line
/// between them, to this many deviations, with this weight.
const SMEARED: (f64, f64, f32) = (0.5, 2.0, 0.25);
/// A ball that has been seen once is taken to be aimed at the vehicle, at these shares of the fastest throw.
const AIMED: [f64; 2] = [1.0, 0.65];
/// The fastest throw that it moves for at first sight, m/s. A needless move lasts until the next frame, so this is less by
/// so much for each second between frames, m/s².
const FASTEST: (f64, f64) = (17.0, 150.0);
/// However slow the camera, a first sight is taken to be at least this fast, m/s.
const LEAST_FASTEST: f64 = 6.0;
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
    /// From there to either end of a line anywhere along which the thing may be, if the hypothesis `is_smeared`, m.
    pub smear: [f32; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Hypothesis {
    pub track: u32,
    pub places: [Place; STEPS + 1],
    /// How many steps it holds for.
    pub steps: usize,
    pub is_ball: bool,
    /// That of its upright axis, m.
    pub half_height: f32,
    pub is_smeared: bool,
    /// The least distance that will do, m.
    pub least: f32,
    pub likelihood: f32,
    /// Whether there is time to see better where it is going, before anything need be done.
    pub can_wait: bool,
}

impl Hypothesis {
    /// With no places yet.
    fn begun(forecast: &Forecast, now: &PlanningContext) -> Self {
        let (given_up, _) = if forecast.is_thrown() { BALL } else { PERSON };
        Self {
            track: forecast.id,
            places: [Place::default(); STEPS + 1],
            steps: TIMES.partition_point(|&time| time <= forecast.until) - 1,
            is_ball: forecast.is_thrown(),
            half_height: forecast.half_height as f32,
            is_smeared: false,
            least: (forecast.certain_radius - given_up * now.settings.flight.margin) as f32,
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
pub(super) fn of_forecast(forecast: &Forecast, now: &PlanningContext) -> Hypothesis {
    let (_, mut spare) = if forecast.is_thrown() { BALL } else { PERSON };
    let mut hypothesis = Hypothesis::begun(forecast, now);
    if forecast.is_person() {
        let unseen_part =
            (now.settings.airframe.radius + HALF_SHOULDER_WIDTH - forecast.contact_radius).max(0.0);
        hypothesis.least += unseen_part as f32;
        spare += unseen_part + UNSEEN_GROWTH * (forecast.age - 0.15).clamp(0.0, 1.0);
    }
    for (place, &time) in hypothesis.places.iter_mut().zip(&TIMES) {
        let zone = forecast.zone(time);
        *place = Place {
            centre: to_f32(zone.centre - now.state.position),
            room: (zone.radius + spare) as f32,
            ..*place
        };
    }
    hypothesis
}

/// Gives `add` each hypothesis of a ball in flight. One that arrives after `dodge_time` can wait, while it is
/// in view and in doubt. That keeps a poor first estimate of a wide ball from making the vehicle flinch.
pub(super) fn of_ball(
    forecast: &Forecast,
    flight: &BallFilter,
    now: &PlanningContext,
    dodge_time: f64,
    mut add: impl FnMut(Hypothesis),
) {
    let (spread, age) = (flight.filter.spread(), now.time - flight.filter.seen_at());
    let offset = forecast.position(0.0) - now.state.position;
    let closing = now.state.velocity - forecast.velocity(0.0);
    let arrival =
        (offset.dot(&closing) / (closing.norm_squared() + 1e-9)).clamp(0.0, forecast.until);
    let (along, across) = spread.after(age + arrival);
    let is_elongated = along > LARGE_DEVIATION / 4.0 && along > 2.0 * across;
    let miss: Vec3 = forecast.position(arrival) - now.state.position - now.state.velocity * arrival;
    let may_bounce = flight.is_table_tennis && miss.norm() < CLOSE;

    let mut hypothesis = Hypothesis::begun(forecast, now);
    hypothesis.can_wait = along > LARGE_DEVIATION && arrival > dodge_time && age < 0.15;
    let settings = &now.settings.flight;
    for (place, time) in hypothesis.places.iter_mut().zip(TIMES) {
        let (along, across) = spread.after(age + time);
        let error = if is_elongated { across } else { along } + DRIFT * time;
        let widening = (1.5 * settings.uncertainty_sigmas * error).min(settings.max_uncertainty);
        place.room = (forecast.certain_radius + BALL.1 + widening) as f32;
    }
    let mut mean = hypothesis;
    for &(sigmas, likelihood) in if is_elongated { &SIGMAS[..] } else { &[(0.0, 1.0)] } {
        let times = || TIMES[..=hypothesis.steps].iter().map(|time| now.time + time);
        let path = flight.filter.path((&spread, sigmas), times()).zip(times());
        let mut flown = Hypothesis { likelihood, ..hypothesis };
        for (place, (in_air, time)) in flown.places.iter_mut().zip(path) {
            place.centre = to_f32(in_air + flight.drift(time) - now.state.position);
        }
        add(flown);
        if now.settings.has_camera && sigmas == 0.0 {
            let (soon, late) = HEIGHT_ERROR_TIMES;
            let share = ((arrival + age - soon) / (late - soon)).clamp(0.0, 1.0) as f32;
            add(Hypothesis {
                half_height: HEIGHT_ERROR.0 * share,
                likelihood: HEIGHT_ERROR.1,
                ..flown
            });
            mean = flown;
        }
        if now.settings.has_camera && sigmas == 1.0 && along > SMEARED.0 {
            for (place, other) in mean.places.iter_mut().zip(&flown.places) {
                place.smear = [0, 1, 2]
                    .map(|axis| (other.centre[axis] - place.centre[axis]) * SMEARED.1 as f32);
            }
            add(Hypothesis { is_smeared: true, likelihood: SMEARED.2, ..mean });
        }
        if may_bounce && sigmas == 0.0 {
            BOUNCES.into_iter().filter_map(|after| flown.bounced(after)).for_each(&mut add);
        }
    }
}

/// Gives `add` the hypotheses of something that has been seen just once, if there would be no time to dodge it after the
/// next frame, which is an `interval` away. One look says nothing of its velocity. But every throw that could hit lies in the
/// upright plane through it and the vehicle, and none comes from far above, so one move is right for them all.
pub(super) fn of_first_sight(
    (seen, interval): (&BallMeasurement, f64),
    now: &PlanningContext,
    least_time: f64,
    mut add: impl FnMut(Hypothesis),
) {
    let (age, settings) = (now.time - seen.time, now.settings);
    let start = seen.position - (now.state.position - now.state.velocity * age);
    let soonest = start.norm() / (FASTEST.0 - FASTEST.1 * interval).max(LEAST_FASTEST);
    if soonest - age - interval > least_time {
        return;
    }
    let contact = settings.airframe.radius + seen.radius;
    for share in AIMED {
        // There is no dodging one that comes sooner.
        let flight = soonest.max(age + 0.9 * least_time) / share;
        let velocity = now.state.velocity - start / flight - GRAVITY * (flight / 2.0);
        let place = |after: f64| {
            let time = age + after;
            let centre =
                seen.position + (velocity + GRAVITY * (time / 2.0)) * time - now.state.position;
            Place {
                centre: to_f32(centre),
                room: (contact + settings.flight.margin + BALL.1) as f32,
                ..Place::default()
            }
        };
        add(Hypothesis {
            track: seen.track,
            places: TIMES.map(place),
            steps: TIMES.partition_point(|&time| time < flight + 0.2).min(STEPS),
            is_ball: true,
            half_height: 0.0,
            is_smeared: false,
            least: (contact + (1.0 - BALL.0) * settings.flight.margin) as f32,
            likelihood: 0.5,
            can_wait: false,
        });
    }
}

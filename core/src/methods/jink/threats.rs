//! The risk of a path, among all the ways that the moving things may go.

use super::flights::Flights;
use super::guesses::{self, Guess};
use super::timeline::{Paths, STEPS, TIMES, WEIGHTS};
use crate::lanes::{Lanes, Vectors};
use crate::math::{Vec3, to_array};
use crate::methods::Situation;
use crate::pilot::PilotConfig;
use crate::scratch::{Scratch, TRACKS};
use alloc::vec::Vec;
use core::ops::Range;

/// Paths and guesses are boxed in stretches of this many steps, so that most pairs need no closer look.
const STRETCH: usize = 8;
const STRETCHES: usize = STEPS / STRETCH;

/// A ball that is taken to be in a hand, and is faster than this, may well be in flight, m/s.
const HAND_SPEED: f64 = 3.0;

/// The cost of an intrusion: 0 at the edge of the room that is wanted, and 1 at the least that will do.
#[inline(always)]
pub(super) fn risk(depth: Lanes) -> Lanes {
    let within = depth.clamp(0.0, 1.0);
    (within * within) * (within * within) + (depth - 1.0).max(0.0) * 4.0
}

/// The least and the greatest x and y over a stretch.
type Extent = [[f32; 2]; 2];

fn steps_of(stretch: usize) -> Range<usize> {
    stretch * STRETCH..(stretch + 1) * STRETCH
}

/// Those of all eight paths together.
fn extents(paths: &Paths) -> [Extent; STRETCHES] {
    core::array::from_fn(|stretch| {
        let places = &paths[stretch * STRETCH..][..=STRETCH];
        [|at: &Vectors| at.x, |at: &Vectors| at.y].map(|axis| {
            let ends = (axis(&places[0]), axis(&places[0]));
            let (least, most) =
                places.iter().map(axis).fold(ends, |ends, at| (ends.0.min(at), ends.1.max(at)));
            [
                least.lanes().fold(f32::INFINITY, f32::min),
                most.lanes().fold(f32::NEG_INFINITY, f32::max),
            ]
        })
    })
}

struct Threat {
    guess: Guess,
    extents: [Extent; STRETCHES],
}

impl Threat {
    fn new(guess: Guess) -> Self {
        let extent = |stretch: usize| {
            let places =
                guess.places[..=guess.steps].iter().skip(stretch * STRETCH).take(STRETCH + 1);
            [0, 1].map(|axis| {
                places.clone().fold([f32::INFINITY, f32::NEG_INFINITY], |[least, most], place| {
                    [
                        least.min(place.centre[axis] - place.room),
                        most.max(place.centre[axis] + place.room),
                    ]
                })
            })
        };
        Self { extents: core::array::from_fn(extent), guess }
    }

    /// The worst risk along each path, and the step at which that is.
    #[inline]
    fn against(&self, paths: &Paths, extents: &[Extent; STRETCHES]) -> (Lanes, Lanes) {
        let Guess { places, half_height, least, steps, likelihood, .. } = &self.guess;
        let offset = |step: usize| {
            let offset = paths[step] - places[step].centre.into();
            Vectors { z: offset.z - offset.z.clamp(-half_height, *half_height), ..offset }
        };
        let overlaps = |&stretch: &usize| {
            let (own, other) = (self.extents[stretch], extents[stretch]);
            (0..2).all(|axis| own[axis][0] < other[axis][1] && other[axis][0] < own[axis][1])
        };
        let (mut worst, mut when) = (Lanes::default(), Lanes::default());
        for stretch in (0..STRETCHES).filter(overlaps).map(steps_of) {
            let mut before = offset(stretch.start);
            for step in stretch.start + 1..stretch.end.min(*steps) + 1 {
                // A ball covers half a metre in a step, so it is the nearest point between two that counts.
                let (after, room) = (offset(step), places[step].room);
                let span = after - core::mem::replace(&mut before, after);
                let back = (after.dot(span) / (span.dot(span) + 1e-9)).clamp(0.0, 1.0);
                let nearest = after - span * back;
                let squared = nearest.dot(nearest);
                if squared.is_any_under(room * room) {
                    let risk =
                        risk((squared.sqrt() - room) * (1.0 / (least - room))) * WEIGHTS[step];
                    when = worst.if_under(risk, (step as f32).into(), when);
                    worst = worst.max(risk);
                }
            }
        }
        (worst * *likelihood, when)
    }
}

/// The thing that most endangers a path.
#[derive(Clone, Copy)]
pub(super) struct Danger {
    pub track: u32,
    /// When it is nearest, s.
    pub at: f64,
    pub is_ball: bool,
}

pub(super) struct Threats {
    all: Scratch<Threat, { 2 * TRACKS }>,
    flights: Flights,
    /// How long a dodge takes, with some to spare, s.
    dodge_time: f64,
    origin: Vec3,
}

impl Threats {
    pub fn new(config: &PilotConfig) -> Self {
        Self {
            all: Scratch::default(),
            flights: Flights::default(),
            dodge_time: config.airframe.time_to_move(1.0) + 0.1,
            origin: Vec3::zeros(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn update(&mut self, now: &Situation) {
        self.flights.update(now);
        self.all.clear();
        self.origin = now.state.position;
        let flight = &now.config.flight;
        let fastest = flight.top_speed().max(now.state.velocity.norm());
        for forecast in now.around.forecasts {
            let closing = fastest + forecast.velocity(0.0).norm();
            if !forecast.is_thrown() && forecast.zone(0.0).gap(self.origin) > closing * TIMES[STEPS]
            {
                continue;
            }
            let flight = self.flights.of(forecast.id);
            if flight.is_some_and(|flight| flight.is_suspect(now)) {
                continue;
            }
            let mut add = |guess| self.all.push(Threat::new(guess));
            if flight.is_none() || !forecast.is_falling() {
                add(guesses::of_forecast(forecast, now));
            }
            let may_fly = forecast.is_falling() || forecast.velocity(0.0).norm() > HAND_SPEED;
            if let Some(flight) = flight.filter(|_| may_fly) {
                guesses::of_flight(forecast, flight, now, self.dodge_time, add);
            }
        }
    }

    /// The risk of each path.
    pub fn risk(&self, paths: &Paths) -> Lanes {
        let extents = extents(paths);
        let each = self.all.iter().map(|threat| threat.against(paths, &extents).0);
        let (sum, worst) = each
            .fold(<(Lanes, Lanes)>::default(), |(sum, worst), risk| (sum + risk, worst.max(risk)));
        // A sum alone would trade one hit for more room from the rest.
        sum + (worst - 0.5).max(0.0) * 10.0
    }

    /// What most endangers the first of `paths`, if the things that cannot wait are over a `bearable` risk.
    pub fn danger(&self, paths: &Paths, bearable: f32, time: f64) -> Option<Danger> {
        let (extents, mut total, mut worst) = (extents(paths), 0.0, (0.0, None));
        for threat in self.all.iter().filter(|threat| !threat.guess.can_wait) {
            let (risk, when) = threat.against(paths, &extents);
            total += risk.lane(0);
            if risk.lane(0) > worst.0 {
                let (track, is_ball) = (threat.guess.track, threat.guess.is_ball);
                worst = (
                    risk.lane(0),
                    Some(Danger { track, at: time + TIMES[when.lane(0) as usize], is_ball }),
                );
            }
        }
        worst.1.filter(|_| total > bearable)
    }

    /// The ways that the balls may go, for their first second.
    pub fn lines(&self) -> Vec<Vec<[f64; 3]>> {
        let line = |guess: &Guess| {
            let places = guess.places[..=guess.steps.min(28)].iter().step_by(2);
            places
                .map(|place| to_array(self.origin + Vec3::from(place.centre.map(f64::from))))
                .collect()
        };
        self.all
            .iter()
            .map(|threat| &threat.guess)
            .filter(|guess| guess.is_ball)
            .map(line)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::guesses::Place;
    use super::*;
    use crate::lanes::WIDTH;
    use crate::testing::Dice;

    #[test]
    fn the_risk_of_a_fast_pass_is_that_of_dense_sampling() {
        let (mut dice, mut hits) = (Dice::new(21), 0);
        for _ in 0..200 {
            let (meeting, speed) = (dice.between(0.1, 2.1), dice.vector(14.0));
            let ball = |time: f64| speed * (time - meeting);
            let ways: [_; WIDTH] = core::array::from_fn(|_| (dice.vector(0.9), dice.vector(2.0)));
            let vehicle = |lane: usize, time: f64| ways[lane].0 + ways[lane].1 * (time - meeting);
            let paths = TIMES.map(|time| {
                let [x, y, z] =
                    [0, 1, 2].map(|axis| Lanes::from_fn(|lane| vehicle(lane, time)[axis] as f32));
                Vectors { x, y, z }
            });
            let places =
                TIMES.map(|time| Place { centre: crate::math::to_f32(ball(time)), room: 0.8 });
            let guess = Guess {
                track: 0,
                places,
                steps: STEPS,
                is_ball: true,
                half_height: 0.0,
                least: 0.4,
                likelihood: 1.0,
                can_wait: false,
            };
            let found = Threat::new(guess).against(&paths, &extents(&paths)).0;
            for lane in 0..WIDTH {
                let at = |step: usize, share: f64| {
                    let time = TIMES[step - 1] + (TIMES[step] - TIMES[step - 1]) * share;
                    let depth =
                        ((0.8 - (vehicle(lane, time) - ball(time)).norm()) / 0.4).max(0.0) as f32;
                    WEIGHTS[step] * if depth < 1.0 { depth.powi(4) } else { 4.0 * depth - 3.0 }
                };
                let samples = (1..=STEPS)
                    .flat_map(|step| (0..=200).map(move |part| (step, f64::from(part) / 200.0)));
                let worst = samples.map(|(step, share)| at(step, share)).fold(0.0, f32::max);
                assert!((found.lane(lane) - worst).abs() < 0.01, "{} {worst}", found.lane(lane));
                hits += u32::from(worst > 0.1);
            }
        }
        assert!(hits > 200, "{hits}");
    }
}

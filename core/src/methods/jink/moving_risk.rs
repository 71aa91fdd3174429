//! The risk of a collision along a path, summed over every hypothesis of every moving thing.

use super::ball_filters::BallFilters;
use super::horizon::{Paths, STEPS, TIMES, WEIGHTS};
use super::hypotheses::{self, Hypothesis};
use crate::geometry::{F32x8, Vec3, Vec3x8, to_array};
use crate::methods::method::PlanningContext;
use crate::methods::settings::MethodSettings;
use crate::types::{Drawing, Layer, Scratch, TRACKS};
use core::ops::Range;

/// Paths and hypotheses are boxed in stretches of this many steps, so that most pairs need no closer look.
const STRETCH: usize = 8;
const STRETCHES: usize = STEPS / STRETCH;

/// A ball that is taken to be in a hand, and is faster than this, may well be in flight, m/s.
const HAND_SPEED: f64 = 3.0;

/// The cost of an intrusion: 0 at the edge of the room that is wanted, and 1 at the least that will do.
#[inline(always)]
pub(super) fn risk(depth: F32x8) -> F32x8 {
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
        [|at: &Vec3x8| at.x, |at: &Vec3x8| at.y].map(|axis| {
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

#[derive(Clone)]
struct Threat {
    hypothesis: Hypothesis,
    extents: [Extent; STRETCHES],
}

impl Threat {
    fn new(hypothesis: Hypothesis) -> Self {
        let extent = |stretch: usize| {
            let places = hypothesis.places[..=hypothesis.steps]
                .iter()
                .skip(stretch * STRETCH)
                .take(STRETCH + 1);
            [0, 1].map(|axis| {
                places.clone().fold([f32::INFINITY, f32::NEG_INFINITY], |[least, most], place| {
                    let reach = place.room + place.smear[axis].abs();
                    [least.min(place.centre[axis] - reach), most.max(place.centre[axis] + reach)]
                })
            })
        };
        Self { extents: core::array::from_fn(extent), hypothesis }
    }

    /// The worst risk along each path, and the step at which that is.
    #[inline]
    fn against(&self, paths: &Paths, extents: &[Extent; STRETCHES]) -> (F32x8, F32x8) {
        let Hypothesis { places, half_height, least, steps, likelihood, .. } = &self.hypothesis;
        let offset = |step: usize| {
            let offset = paths[step] - places[step].centre.into();
            if self.hypothesis.is_smeared {
                let smear = Vec3x8::from(places[step].smear);
                return offset
                    - smear * (offset.dot(smear) / (smear.dot(smear) + 1e-9)).clamp(-1.0, 1.0);
            }
            Vec3x8 { z: offset.z - offset.z.clamp(-half_height, *half_height), ..offset }
        };
        let overlaps = |&stretch: &usize| {
            let (own, other) = (self.extents[stretch], extents[stretch]);
            (0..2).all(|axis| own[axis][0] < other[axis][1] && other[axis][0] < own[axis][1])
        };
        let (mut worst, mut when) = (F32x8::default(), F32x8::default());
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
pub(super) struct Conflict {
    pub track: u32,
    /// When it is nearest, s.
    pub at: f64,
    pub is_ball: bool,
}

#[derive(Clone)]
pub(super) struct MovingRisk {
    all: Scratch<Threat, { 2 * TRACKS }>,
    ball_filters: BallFilters,
    /// How long a dodge takes, with some to spare, s.
    dodge_time: f64,
    /// How long the quickest one takes once its command has effect, with a little to spare, s.
    least_time: f64,
    origin: Vec3,
}

impl MovingRisk {
    pub fn new(settings: &MethodSettings) -> Self {
        Self {
            all: Scratch::default(),
            ball_filters: BallFilters::default(),
            dodge_time: settings.airframe.time_to_move(1.0) + 0.1,
            least_time: settings.airframe.time_to_move(0.45) - settings.airframe.command_latency,
            origin: Vec3::zeros(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn update(&mut self, now: &PlanningContext) {
        self.ball_filters.update(now);
        self.all.clear();
        self.origin = now.state.position;
        let flight = &now.settings.flight;
        let fastest = flight.top_speed().max(now.state.velocity.norm());
        for seen in self.ball_filters.first_sights() {
            hypotheses::of_first_sight(seen, now, self.least_time, |own| {
                self.all.push(Threat::new(own))
            });
        }
        for forecast in now.environment.forecasts {
            let closing = fastest + forecast.velocity(0.0).norm();
            if !forecast.is_thrown() && forecast.zone(0.0).gap(self.origin) > closing * TIMES[STEPS]
            {
                continue;
            }
            let flight = self.ball_filters.of(forecast.id);
            if flight.is_some_and(|flight| flight.is_suspect(now)) {
                continue;
            }
            let mut add = |hypothesis| self.all.push(Threat::new(hypothesis));
            if flight.is_none() || !forecast.is_falling() {
                add(hypotheses::of_forecast(forecast, now));
            }
            let may_fly = forecast.is_falling() || forecast.velocity(0.0).norm() > HAND_SPEED;
            if let Some(flight) = flight.filter(|_| may_fly) {
                hypotheses::of_ball(forecast, flight, now, self.dodge_time, add);
            }
        }
    }

    /// The risk of each path.
    pub fn risk(&self, paths: &Paths) -> F32x8 {
        let extents = extents(paths);
        let each = self.all.iter().map(|threat| threat.against(paths, &extents).0);
        let (sum, worst) = each
            .fold(<(F32x8, F32x8)>::default(), |(sum, worst), risk| (sum + risk, worst.max(risk)));
        // A sum alone would trade one hit for more room from the rest.
        sum + (worst - 0.5).max(0.0) * 10.0
    }

    /// What most endangers the first of `paths`, if the things that cannot wait are over a `threshold` risk.
    pub fn conflict(&self, paths: &Paths, threshold: f32, time: f64) -> Option<Conflict> {
        let (extents, mut total, mut worst) = (extents(paths), 0.0, (0.0, None));
        for threat in self.all.iter().filter(|threat| !threat.hypothesis.can_wait) {
            let (risk, when) = threat.against(paths, &extents);
            total += risk.lane(0);
            if risk.lane(0) > worst.0 {
                let (track, is_ball) = (threat.hypothesis.track, threat.hypothesis.is_ball);
                worst = (
                    risk.lane(0),
                    Some(Conflict { track, at: time + TIMES[when.lane(0) as usize], is_ball }),
                );
            }
        }
        worst.1.filter(|_| total > threshold)
    }

    /// The ways that the balls may go, for their first second.
    pub fn ball_paths(&self) -> Drawing {
        let line = |hypothesis: &Hypothesis| {
            let places = hypothesis.places[..=hypothesis.steps.min(28)].iter().step_by(2);
            places
                .map(|place| to_array(self.origin + Vec3::from(place.centre.map(f64::from))))
                .collect()
        };
        let hypotheses = self.all.iter().map(|threat| &threat.hypothesis);
        let lines = hypotheses.filter(|hypothesis| hypothesis.is_ball).map(line).collect();
        Drawing { layer: Layer::BallPath, lines }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::LANES;
    use crate::methods::jink::hypotheses::Place;
    use crate::testing::TestRandom;

    #[test]
    fn the_risk_of_a_fast_pass_is_that_of_dense_sampling() {
        let (mut random, mut hits) = (TestRandom::new(21), 0);
        for _ in 0..200 {
            let (meeting, speed) = (random.between(0.1, 2.1), random.vector(14.0));
            let ball = |time: f64| speed * (time - meeting);
            let ways: [_; LANES] =
                core::array::from_fn(|_| (random.vector(0.9), random.vector(2.0)));
            let vehicle = |lane: usize, time: f64| ways[lane].0 + ways[lane].1 * (time - meeting);
            let paths = TIMES.map(|time| {
                let [x, y, z] =
                    [0, 1, 2].map(|axis| F32x8::from_fn(|lane| vehicle(lane, time)[axis] as f32));
                Vec3x8 { x, y, z }
            });
            let places = TIMES.map(|time| Place {
                centre: crate::geometry::to_f32(ball(time)),
                room: 0.8,
                ..Place::default()
            });
            let hypothesis = Hypothesis {
                track: 0,
                places,
                steps: STEPS,
                is_ball: true,
                half_height: 0.0,
                is_smeared: false,
                least: 0.4,
                likelihood: 1.0,
                can_wait: false,
            };
            let found = Threat::new(hypothesis).against(&paths, &extents(&paths)).0;
            for lane in 0..LANES {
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

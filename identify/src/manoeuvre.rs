//! The short stretches of a flight that say most about the vehicle, and how a model flies them.

use crate::flight::{Flight, Source};
use jink_core::{Airframe, GRAVITY, Odometry, Setpoint, Vec3};
use jink_sim::Vehicle;

/// A dodge and its braking fit in this, and an estimator does not drift far in it, s.
pub const LENGTH: f64 = 1.2;
const MOST: usize = 24;
/// Between the starts that are tried, s.
const STRIDE: f64 = 0.1;
/// A stretch with a longer gap than this in its log is not used, s.
const LONGEST_GAP: f64 = 0.25;
/// Samples that are closer than this add nothing, s.
const SPACING: f64 = 0.015;
const TICK: f64 = 0.001;

pub struct Manoeuvre {
    start: Odometry,
    /// The body's z axis and the velocity, as they were logged, after their times from the start.
    pub axes: Vec<(f64, Vec3)>,
    pub velocities: Vec<(f64, Vec3)>,
}

fn thinned(samples: impl Iterator<Item = (f64, Vec3)>) -> Vec<(f64, Vec3)> {
    let mut samples: Vec<_> = samples.collect();
    samples.dedup_by(|later, kept| later.0 - kept.0 < SPACING);
    samples
}

impl Manoeuvre {
    /// The liveliest ones that do not overlap, the liveliest first.
    pub fn find(flight: &Flight) -> Vec<Self> {
        let mut next = f64::NEG_INFINITY;
        let starts = flight.motion.all().iter().map(|sample| sample.0).filter(|&time| {
            let is_due = time >= next;
            next = if is_due { time + STRIDE * 0.99 } else { next };
            is_due
        });
        let mut scored: Vec<_> =
            starts.filter_map(|start| Some((liveliness(flight, start)?, start))).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut chosen, least) =
            (Vec::<Self>::new(), scored.first().map_or(0.0, |best| best.0 / 8.0));
        for (_, start) in scored.into_iter().filter(|&(score, _)| score >= least) {
            if chosen.len() < MOST
                && chosen.iter().all(|other| (other.start.time - start).abs() >= LENGTH)
            {
                chosen.extend(Self::at(flight, start));
            }
        }
        chosen
    }

    fn at(flight: &Flight, start: f64) -> Option<Self> {
        let span = start..start + LENGTH;
        let axes = flight
            .attitudes
            .during(&span)
            .iter()
            .map(|(time, attitude)| (time - start, attitude * Vec3::z()));
        let velocities = flight
            .motion
            .during(&span)
            .iter()
            .map(|(time, [_, velocity])| (time - start, *velocity));
        Some(Self {
            start: flight.state(start)?,
            axes: thinned(axes),
            velocities: thinned(velocities),
        })
    }

    /// When it begins in the log, s.
    pub fn time(&self) -> f64 {
        self.start.time
    }

    /// The greatest change of tilt within a third of a second, rad.
    pub fn sharpest_turn(&self) -> f64 {
        let pairs = self.axes.iter().flat_map(|from| self.axes.iter().map(move |to| (from, to)));
        pairs
            .filter(|(from, to)| (to.0 - from.0).abs() < 0.33)
            .map(|(from, to)| from.1.angle(&to.1))
            .fold(0.0, f64::max)
    }

    /// For how long the throttle in an autopilot's log is over `throttle`, s.
    pub fn time_over(&self, flight: &Flight, throttle: f64) -> f64 {
        let setpoints = flight.setpoints.during(&(self.start.time..self.start.time + LENGTH));
        let is_over =
            |setpoint| matches!(setpoint, Setpoint::Attitude { thrust, .. } if thrust > throttle);
        setpoints
            .windows(2)
            .filter(|pair| is_over(pair[0].1))
            .map(|pair| pair[1].0 - pair[0].0)
            .sum()
    }

    /// The axis and the velocity of a vehicle like `airframe` after each millisecond.
    pub fn fly(&self, flight: &Flight, airframe: &Airframe, wind: Vec3) -> Vec<[Vec3; 2]> {
        let mut model = *airframe;
        // The latency is flown by reading the setpoints late.
        model.command_latency = 0.0;
        if flight.source == Source::Autopilot {
            // The logged setpoints have been through these limits, and a pilot's sticks have limits of their own.
            (model.max_tilt, model.min_thrust) = (85.0, 0.0);
        }
        let thrust_per_throttle = -GRAVITY.z / airframe.hover_throttle();
        let setpoint = |tick: u32| match flight
            .setpoint(self.start.time + (f64::from(tick) + 0.5) * TICK - airframe.command_latency)
        {
            Some(Setpoint::Attitude { world_from_body, thrust })
                if flight.source == Source::Autopilot =>
            {
                Setpoint::Attitude { world_from_body, thrust: thrust * thrust_per_throttle }
            }
            setpoint => setpoint.unwrap_or(Setpoint::hold(self.start.position, 0.0)),
        };
        let mut vehicle = Vehicle::resuming(model, self.start, wind, setpoint(0));
        let fly = |tick| {
            let state = vehicle.state;
            vehicle.send(setpoint(tick), 0.0);
            vehicle.tick(self.start.time + f64::from(tick + 1) * TICK);
            [state.world_from_body * Vec3::z(), state.velocity]
        };
        (0..=(LENGTH / TICK) as u32 + 1).map(fly).collect()
    }

    /// How far `flown` is from each logged axis, and from each logged velocity less their common error.
    pub fn errors(&self, flown: &[[Vec3; 2]]) -> [Vec<Vec3>; 2] {
        let errors = |samples: &[(f64, Vec3)], part: usize| -> Vec<Vec3> {
            samples
                .iter()
                .map(|(time, logged)| flown[(time / TICK).round() as usize][part] - logged)
                .collect()
        };
        let mut velocities = errors(&self.velocities, 1);
        // The velocity that it starts from is one noisy sample.
        let common = velocities.iter().sum::<Vec3>() / velocities.len().max(1) as f64;
        velocities.iter_mut().for_each(|error| *error -= common);
        [errors(&self.axes, 0), velocities]
    }
}

/// How much happens in the stretch from `start`, less what is already under way as it begins. `None` if
/// the log has a gap there.
fn liveliness(flight: &Flight, start: f64) -> Option<f64> {
    /// A change of climb of 1 m/s counts as this much tilt, rad.
    const CLIMB: f64 = 0.15;
    let span = start - 2.0 * STRIDE..start + LENGTH;
    let is_logged = flight.setpoints.covers(&span, LONGEST_GAP)
        && flight.attitudes.covers(&span, LONGEST_GAP)
        && flight.motion.covers(&span, LONGEST_GAP);
    let state = |place: i32| flight.state(start + f64::from(place) * STRIDE).filter(|_| is_logged);
    let (mut before, mut score) = (state(-1)?, 0.0);
    for place in 0..(LENGTH / STRIDE) as i32 {
        let after = state(place)?;
        let turn = (before.world_from_body * Vec3::z()).angle(&(after.world_from_body * Vec3::z()));
        let change = turn + CLIMB * (after.velocity.z - before.velocity.z).abs();
        (before, score) = (after, score + if place <= 1 { -3.0 * change } else { change });
    }
    Some(score)
}

//! Chooses where on a ball's path to meet it.

use super::reach::Reach;
use super::rehearsal::{out_of_bounds, rehearse};
use crate::ballistics::BallFlight;
use crate::decision::Rejection;
use crate::math::{Vec3, to_array};
use crate::methods::Situation;
use crate::planning::Kinematics;
use crate::scratch::Scratch;
use alloc::vec::Vec;

/// The time between points of a path, and how far ahead it goes, s.
const STEP: f64 = 0.02;
const HORIZON: f64 = 3.0;
/// A point is reachable if this share of the vehicle's acceleration gets to it. The rest is kept for
/// the errors of the prediction.
const SHARE: f64 = 0.6;
/// The vehicle does not steer for the last of these metres, which would take ever more.
const SLACK: f64 = 0.02;
/// No more points than this are rehearsed in a cycle.
const MOST_REHEARSALS: usize = 8;

/// Which reachable point is taken.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    Nearest,
    Earliest,
    /// The one in the upright plane through this point with this normal.
    InPlane(Vec3, Vec3),
}

#[derive(Clone, Copy)]
pub(super) struct Meeting {
    ball: Vec3,
    /// Where the vehicle would be.
    point: Vec3,
    /// Seconds until the ball is there.
    pub after: f64,
    /// How far short the vehicle would fall: with its usual share, and with all that it has, m.
    short: [f64; 2],
    /// Why the vehicle must not be there, if that is known.
    fault: Option<Rejection>,
}

impl Meeting {
    /// The acceleration that takes the vehicle there from `state`, `elapsed` seconds from now.
    pub fn command(&self, reach: &Reach, state: &Kinematics, elapsed: f64) -> Vec3 {
        let wanted =
            reach.effect(state, (self.after - elapsed).max(STEP)).command(self.point, SLACK);
        reach.envelope.clamp(wanted.cap_magnitude(reach.envelope.acceleration))
    }

    fn is_reachable(&self, net: f64) -> bool {
        self.short[0] < 0.25 * net && self.fault.is_none()
    }
}

#[derive(Default)]
pub(super) struct Interceptor {
    /// The ball's path, until it lands.
    meetings: Scratch<Meeting, 512>,
    order: Scratch<(f64, usize), 512>,
    /// The vehicle's way to the chosen one.
    pub way: Scratch<Vec3, 512>,
}

impl Interceptor {
    pub fn forget(&mut self) {
        self.meetings.clear();
        self.way.clear();
    }

    /// The point of `flight` to meet it at, or why there is none.
    pub fn choose(
        &mut self,
        now: &Situation,
        reach: &Reach,
        flight: &BallFlight,
        preference: Preference,
    ) -> Result<Meeting, Rejection> {
        self.trace(now, reach, flight, preference);
        let net = now.config.catch.net;
        let crossing = self.crossing(preference);
        let allowed = self
            .meetings
            .iter()
            .enumerate()
            .filter(|(number, _)| crossing.is_none_or(|only| only == Some(*number)));
        let by = allowed
            .clone()
            .map(|(_, meeting)| meeting.short[1] - net)
            .fold(f64::INFINITY, f64::min);
        let mut reason = Rejection::OutOfReach { by: by.clamp(0.01, 99.0) };

        self.order.clear();
        for (number, meeting) in allowed.filter(|(_, meeting)| meeting.short[1] < net) {
            let liking = match preference {
                Preference::Earliest => meeting.after,
                _ => (meeting.point - now.state.position).norm(),
            };
            match meeting.fault {
                // Every path ends on the ground, so it is the first fault that tells.
                Some(fault) if matches!(reason, Rejection::OutOfReach { .. }) => reason = fault,
                Some(_) => {}
                None if meeting.is_reachable(net) => self.order.push((liking, number)),
                // Worth a try only when nothing is sure.
                None => self.order.push((1e3 + meeting.short[0] + meeting.short[1], number)),
            }
        }
        self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // Neighbours fail alike, so each rehearsal skips more of them.
        for rank in (0..MOST_REHEARSALS).map(|attempt| attempt * (attempt + 1) / 2) {
            let Some(&(_, number)) = self.order.get(rank) else { break };
            let meeting = self.meetings[number];
            let command = |state: &Kinematics, elapsed| meeting.command(reach, state, elapsed);
            match rehearse(now, reach, meeting.after, command, &mut self.way) {
                Ok(()) => return Ok(meeting),
                Err(fault) => (self.meetings[number].fault, reason) = (Some(fault), fault),
            }
        }
        self.way.clear();
        Err(reason)
    }

    fn trace(
        &mut self,
        now: &Situation,
        reach: &Reach,
        flight: &BallFlight,
        preference: Preference,
    ) {
        let (around, usual) = (&now.around, reach.envelope.scaled(SHARE));
        let (mut flight, mut was_falling) = (*flight, false);
        self.forget();
        for after in (1..=(HORIZON / STEP) as u32).map(|step| f64::from(step) * STEP) {
            flight = flight.advanced_to(now.time + after);
            let ball = flight.state();
            if ball.position.z < 0.0 || (was_falling && ball.velocity.z >= 0.0) {
                break;
            }
            was_falling = ball.velocity.z < 0.0;
            // The net's edge reaches a little past where the vehicle may go.
            let mut point = around.bounds.nearest(ball.position);
            let is_outside = (point - ball.position).norm() > 0.5 * now.config.catch.net;
            if is_outside {
                point = ball.position;
            }
            let effect = reach.effect(&now.state, after);
            let short = [&usual, &reach.envelope].map(|envelope| effect.shortfall(point, envelope));
            let is_obstructed = || {
                short[1] < now.config.catch.net
                    && around.map.distance(point, around.clearance) < 0.8 * around.clearance
            };
            let fault = if is_outside {
                Some(out_of_bounds(point, now))
            } else {
                is_obstructed().then_some(Rejection::Obstructed)
            };
            self.meetings.push(Meeting { ball: ball.position, point, after, short, fault });
        }
        if let (Preference::InPlane(origin, normal), Some(Some(number))) =
            (preference, self.crossing(preference))
        {
            let (before, meeting) =
                (self.meetings[number.saturating_sub(1)], &mut self.meetings[number]);
            let [early, late] =
                [before.point, meeting.point].map(|point| (point - origin).dot(&normal));
            let back = (late / (late - early + 1e-12)).clamp(0.0, 1.0);
            meeting.point = meeting.point.lerp(&before.point, back);
            meeting.after -= back * (meeting.after - before.after);
        }
    }

    /// If the vehicle is kept to a plane: the first point past that, if there is one.
    fn crossing(&self, preference: Preference) -> Option<Option<usize>> {
        let Preference::InPlane(origin, normal) = preference else { return None };
        let side = |meeting: &Meeting| (meeting.point - origin).dot(&normal);
        let first = self.meetings.first().map_or(0.0, side);
        Some(self.meetings.iter().position(|meeting| side(meeting) * first.signum() <= 1e-6))
    }

    pub fn path(&self) -> Vec<Vec<[f64; 3]>> {
        self.stretches(|_| true)
    }

    pub fn reachable(&self, net: f64) -> Vec<Vec<[f64; 3]>> {
        self.stretches(|meeting| meeting.is_reachable(net))
    }

    fn stretches(&self, holds: impl Fn(&Meeting) -> bool) -> Vec<Vec<[f64; 3]>> {
        let runs = self.meetings.split(|meeting| !holds(meeting)).filter(|run| run.len() > 1);
        runs.map(|run| run.iter().map(|meeting| to_array(meeting.ball)).collect()).collect()
    }
}

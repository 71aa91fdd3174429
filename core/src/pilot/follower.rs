//! Turns following someone into a goal that moves, which any method that flies to goals can fly.
//!
//! This is the separate pipeline (detect, track, predict, then plan) that the network is compared with in Lu,
//! Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation Framework
//! from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>).

use crate::geometry::{Kinematics, Vec3, forward_and_left, horizontal};
use crate::prediction::Forecast;

/// Every plan ends at rest, so the goal is set for where they will be after about a stop's time, s.
const LEAD: f64 = 0.6;
/// Each new goal costs a plan. So it moves no more often than this (s), and by no less than this (m).
const INTERVAL: f64 = 0.15;
const MIN_MOVE: f64 = 0.2;
/// Plans keep at least this far from them, m.
const NEAREST: f64 = 2.0;
/// Out of sight, they are taken to keep going for this long, s.
const COAST: f64 = 1.0;
/// A new track this near to where they should be is them, m. It widens by as much each second.
const GATE: f64 = 1.5;

#[derive(Default)]
pub(super) struct Follower {
    last: Option<LastSeen>,
    /// With the time at which it was set.
    goal: Option<(Vec3, f64)>,
}

#[derive(Clone, Copy)]
struct LastSeen {
    track: u32,
    time: f64,
    motion: Kinematics,
}

impl Follower {
    /// Picks the nearest person at first, and then stays with them. Their forecast is widened.
    /// `height` is the one to fly at.
    pub fn update(
        &mut self,
        time: f64,
        forecasts: &mut [Forecast],
        vehicle: Vec3,
        height: f64,
        stand_off: f64,
    ) {
        let (expected, gate) = match (self.target(time), self.last) {
            (Some(target), Some(last)) => (target.position, GATE * (1.0 + time - last.time)),
            _ => (vehicle, f64::INFINITY),
        };
        let off = |person: &&Forecast| horizontal(person.position(0.0) - expected).norm();
        let people = || forecasts.iter().filter(|forecast| forecast.is_person());
        let known = people().find(|person| self.last.is_some_and(|last| last.track == person.id));
        let likeliest = || {
            people().filter(|person| off(person) < gate).min_by(|a, b| off(a).total_cmp(&off(b)))
        };
        if let Some(person) = known.or_else(likeliest) {
            let motion = Kinematics {
                velocity: person.velocity(0.0),
                ..Kinematics::at_rest(person.position(0.0))
            };
            self.last = Some(LastSeen { track: person.id, time, motion });
        }

        let is_them =
            |forecast: &&mut Forecast| self.last.is_some_and(|last| last.track == forecast.id);
        forecasts.iter_mut().filter(is_them).for_each(|them| them.keep_off(NEAREST));

        let Some(target) = self.target(time) else { return };
        // The way back is from where they are now. From where they will be, it would lead past someone
        // who runs at the vehicle.
        let (towards, _) = forward_and_left(target.position - vehicle);
        let wanted = (target.after(LEAD).position - towards * stand_off).xy().push(height);
        if self
            .goal
            .is_none_or(|(goal, set)| time - set >= INTERVAL && (wanted - goal).norm() >= MIN_MOVE)
        {
            self.goal = Some((wanted, time));
        }
    }

    /// Where they are believed to be, once someone has been seen.
    pub fn target(&self, time: f64) -> Option<Kinematics> {
        self.last.map(|last| match time - last.time {
            unseen if unseen < COAST => last.motion.after(unseen),
            _ => Kinematics::at_rest(last.motion.after(COAST).position),
        })
    }

    pub fn goal(&self) -> Option<Vec3> {
        self.goal.map(|(goal, _)| goal)
    }
}

//! What a score comes to: the outcome, its sentence and the report.

use super::catch::CatchScore;
use super::follow::FollowScore;
use super::{Approach, Contact, NEAR_MISS, Score};
use crate::report::{Outcome, PlanTimings, Report};
use jink_core::Warning;

impl Score {
    fn verdict(&self) -> (Outcome, String) {
        let time = self.state.time;
        if let Some(touched) = &self.contact {
            return (
                Outcome::Collision,
                format!("The vehicle and {touched} touched at {time:.2} s."),
            );
        }
        if let Some(net) = &self.net {
            let outcome = if net.done_at().is_some() { Outcome::Success } else { Outcome::Missed };
            return (outcome, net.summary(self.nearest_ball.map(|ball| ball.distance)));
        }
        if let Some(Approach { body, distance, time }) =
            self.nearest_ball.filter(|ball| ball.distance < NEAR_MISS)
        {
            return (
                Outcome::NearMiss,
                format!(
                    "At {time:.2} s {body} came within {distance:.2} m, inside the limit of {NEAR_MISS} m."
                ),
            );
        }
        if let Some(follow) = &self.follow {
            return (
                if follow.is_target_kept() { Outcome::Success } else { Outcome::Lost },
                follow.summary(time),
            );
        }
        let several = self.goals.len() > 1;
        let done = match (self.goal(), self.arrived_at) {
            (None, None) => format!("Hovered for {time:.1} s."),
            (None, Some(arrival)) if several => {
                format!("Reached {} goals in {arrival:.1} s.", self.reached)
            }
            (None, Some(arrival)) => format!("Reached the goal in {arrival:.1} s."),
            (Some(goal), _) => {
                let left = (goal - self.state.position).norm();
                let which = if several {
                    format!("goal {} of {}", self.reached + 1, self.goals.len())
                } else {
                    "the goal".into()
                };
                return (
                    Outcome::Timeout,
                    format!("Still {left:.1} m from {which} after {time:.1} s."),
                );
            }
        };
        let nearest = self.nearest.map(|Approach { body, distance, .. }| {
            format!(" The nearest pass was {body}, at {distance:.2} m.")
        });
        let skipped = match self.skipped.unwrap_or(0) {
            0 => String::new(),
            1 => " Skipped 1 blocked goal.".into(),
            count => format!(" Skipped {count} blocked goals."),
        };
        (Outcome::Success, done + &skipped + &nearest.unwrap_or_default())
    }

    pub fn report(&self) -> Report {
        let (outcome, summary) = self.verdict();
        Report {
            outcome,
            summary,
            min_distance: self.nearest.map(|nearest| nearest.distance),
            min_clearance: Some(self.min_clearance).filter(|clearance| clearance.is_finite()),
            flight_time: self
                .arrived_at
                .or(self.net.as_ref().and_then(CatchScore::done_at))
                .unwrap_or(self.state.time),
            goals_reached: self.reached,
            goals_given: self.goals.len().min(self.reached + 1) + self.skipped.unwrap_or(0),
            hit_scenery: self.contact.is_some_and(|contact| !matches!(contact, Contact::Body(_))),
            balls_caught: self.net.as_ref().map(CatchScore::count),
            declined: self
                .net
                .as_ref()
                .and_then(CatchScore::declined)
                .map(|reason| reason.to_string()),
            avoidable: None,
            effort: self.effort,
            top_speed: self.top_speed,
            on_target: self.follow.as_ref().map(FollowScore::share_on_target),
            acceleration_error: self.tracking_error.error(),
            replans: self.plans.len() as u32,
            fallbacks: self.fallbacks,
            // If the task was completed, an earlier setback was only temporary.
            warnings: self
                .warnings
                .iter()
                .filter(|warning| match warning {
                    Warning::NoRoute | Warning::GoalBlocked => {
                        self.arrived_at.is_none() || self.skipped > Some(0)
                    }
                    Warning::NoProgress
                    | Warning::WayUnseen
                    | Warning::LostBall
                    | Warning::NobodyInSight => outcome != Outcome::Success,
                    _ => true,
                })
                .map(Warning::to_string)
                .collect(),
            digest: format!("{:016x}", self.digest),
            timings: PlanTimings::of(self.plans.iter()).with_frames(&self.frame_costs),
            plans: self.plans.clone(),
        }
    }
}

//! Why a flight failed: the threat was never in view, it was seen too late, no vehicle like this one could
//! have got away, or else the planner is at fault.
//!
//! The analysis only watches. It knows the truth, and nothing passes from it to the pilot.

mod escape;
mod history;
mod lost_target;
mod missed_catch;
mod moving_collision;
mod static_collision;
mod timeout;

use crate::body::BodyId;
use crate::report::Outcome;
use crate::score::{Contact, NEAR_MISS};
use crate::simulation::Simulation;
use history::History;
use serde::Serialize;
use std::collections::BTreeMap;

/// The reason for a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Cause {
    /// The camera never had it in view, or lost it for good.
    NeverInView,
    /// There was a way out, but no longer by the time that the pilot knew of it.
    SeenTooLate,
    /// There was no way out even for a pilot who knew everything at once.
    NoEscape,
    /// The pilot knew in time.
    Planner,
}

/// A [`Cause`], with the numbers behind it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Finding {
    /// Which it was.
    pub cause: Cause,
    /// The same as one sentence.
    pub sentence: String,
}

/// What passed between the vehicle and one ball or walker.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ClosestApproach {
    /// When the pilot first had a track of it that it could act on, s.
    pub first_seen: Option<f64>,
    /// When it was nearest, s.
    pub closest_at: f64,
    /// To its centre or its axis, m.
    pub distance: f64,
}

/// Watches one flight, and says why it failed.
///
/// ```
/// use jink_sim::{Cause, FailureAnalysis, NoFiles, Scenario, Simulation};
///
/// let text = "format = 1\nball = [{ offset = [1.5, 0, 0], speed = 15 }]";
/// let mut simulation = Simulation::new(&Scenario::parse(text, &NoFiles)?)?;
/// let mut analysis = FailureAnalysis::default();
/// while !simulation.is_over() {
///     analysis.watch(&simulation);
///     simulation.step();
/// }
/// assert_eq!(analysis.finding(&simulation).unwrap().cause, Cause::NoEscape);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct FailureAnalysis {
    history: History,
    passes: BTreeMap<BodyId, ClosestApproach>,
    /// The finding for a near miss or a missed ball, with its time. It is stored because the history drops old samples.
    earlier: Option<(f64, Finding)>,
}

impl FailureAnalysis {
    /// Call it before each step.
    pub fn watch(&mut self, simulation: &Simulation) {
        let Some(gone) = self.history.note(simulation, &mut self.passes) else { return };
        let score = &simulation.episode.score;
        if let Some(net) = &score.net {
            if let Some(ball) =
                gone.into_iter().find(|&id| net.is_uncaught(id)).filter(|_| self.earlier.is_none())
            {
                self.earlier = Some((
                    simulation.time(),
                    missed_catch::analyse_missed_catch(&self.history, simulation, ball),
                ));
            }
        } else if let Some(near) = score.nearest_ball.filter(|ball| ball.distance < NEAR_MISS)
            && near.time < simulation.time() - 0.01
            && self.earlier.as_ref().is_none_or(|(time, _)| *time != near.time)
        {
            self.earlier = Some((
                near.time,
                moving_collision::analyse_moving_collision(
                    &self.history,
                    simulation,
                    near.body,
                    near.time,
                ),
            ));
        }
    }

    /// Why the flight has failed, if it has.
    pub fn finding(&self, simulation: &Simulation) -> Option<Finding> {
        let (history, score) = (&self.history, &simulation.episode.score);
        let earlier = self.earlier.as_ref().map(|(_, finding)| finding.clone());
        match (simulation.report().outcome, score.contact) {
            (_, Some(Contact::Body(body))) => Some(moving_collision::analyse_moving_collision(
                history,
                simulation,
                body,
                simulation.time(),
            )),
            (_, Some(contact)) => {
                Some(static_collision::analyse_static_collision(history, simulation, contact))
            }
            (Outcome::NearMiss, _) => earlier.or_else(|| {
                score.nearest_ball.map(|near| {
                    moving_collision::analyse_moving_collision(
                        history, simulation, near.body, near.time,
                    )
                })
            }),
            (Outcome::Missed, _) => earlier.or_else(|| {
                let net = score.net.as_ref()?;
                let ball = simulation
                    .episode
                    .bodies()
                    .map(|body| body.id)
                    .find(|&id| net.is_uncaught(id))?;
                Some(missed_catch::analyse_missed_catch(history, simulation, ball))
            }),
            (Outcome::Timeout, _) => Some(timeout::analyse_timeout(simulation)),
            (Outcome::Lost, _) => lost_target::analyse_lost_target(history, simulation),
            _ => None,
        }
    }

    /// How near each ball and walker has come so far, and when.
    pub fn passes(&self) -> impl Iterator<Item = (BodyId, ClosestApproach)> {
        self.passes.iter().map(|(&id, &pass)| (id, pass))
    }
}

impl Cause {
    fn because(self, reason: String) -> Finding {
        let opening = match self {
            Self::NeverInView => "Never in view",
            Self::SeenTooLate => "Seen too late",
            Self::NoEscape => "No physical escape",
            Self::Planner => "The planner's fault",
        };
        Finding { cause: self, sentence: format!("{opening}: {reason}.") }
    }

    /// For a task whose point is to get somewhere, and not away.
    fn impossible(reason: String) -> Finding {
        Finding { cause: Self::NoEscape, sentence: format!("Physically out of reach: {reason}.") }
    }
}

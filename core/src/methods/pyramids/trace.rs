//! The last cycle's choices of a velocity and of a primitive, made again from the same inputs.

use super::motion_primitive::ConstantJerkPrimitive;
use super::velocity_planner::Candidate as Velocity;
use super::{Inputs, Pyramids};
use crate::geometry::{Vec3, to_array};
use crate::types::{Candidate, Layer, Selection};
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

impl Pyramids {
    pub(super) fn trace(&self) -> Vec<Selection> {
        let Some(inputs) = &self.inputs else { return Vec::new() };
        let mut rounds = Vec::new();
        let (chosen, flown) =
            self.clone().iterate(inputs, &mut |own, lag| rounds.push(own.velocities(inputs, lag)));
        rounds.push(self.primitives(inputs, chosen.velocity, &flown));
        rounds
    }

    fn velocities(&self, inputs: &Inputs, lag: f64) -> Selection {
        let mut proposed = Vec::new();
        let chosen =
            self.planner.clone().choose(&inputs.request, &mut |velocity| proposed.push(velocity));
        let place = proposed.iter().position(|&velocity| velocity == chosen.velocity);
        let rule = match proposed.len() {
            1 => "No pyramid forbids the wanted velocity, so no other is proposed.",
            _ => {
                "The wanted velocity is forbidden, so the nearest ones on the pyramids' sides are proposed. The cheapest safe one wins."
            }
        };
        let candidate =
            |(at, &velocity)| self.velocity(inputs, velocity, at == 0, place == Some(at), &chosen);
        Selection {
            stage: "Velocities",
            note: format!(
                "Each obstacle's pyramid is placed {lag:.2} s ahead, since a change of velocity takes time. {rule} Each velocity is drawn to where it leads in a second."
            ),
            unit: "m/s",
            candidates: proposed.iter().enumerate().map(candidate).collect(),
            chosen: place,
            drawings: vec![self.pyramids_in_the_way(&inputs.start)],
        }
    }

    fn velocity(
        &self,
        Inputs { start, request, .. }: &Inputs,
        velocity: Vec3,
        is_wanted: bool,
        is_chosen: bool,
        chosen: &Velocity,
    ) -> Candidate {
        let Velocity { clears, cost, .. } = self.planner.evaluate(velocity, request);
        let ray = |to: Vec3| vec![to_array(start.position), to_array(start.position + to)];
        let is_reachable = is_wanted || request.is_reachable(velocity);
        let blocker = self.planner.pyramids.get(clears).zip(self.obstacles.near.get(clears));
        let mut note = String::from(if is_wanted { "This is the wanted velocity. " } else { "" });
        let mut evidence = Vec::new();
        match blocker {
            _ if !is_reachable && velocity.norm() > request.max_speed => {
                note += &format!("It is over the speed limit of {:.1} m/s.", request.max_speed);
            }
            _ if !is_reachable => note += "It would reach the floor or the ceiling too soon.",
            Some((pyramid, obstacle)) => {
                note += &match obstacle.track {
                    Some((track, _)) => format!(
                        "Relative to track {track}, it points into that track's pyramid. The thin lines show both."
                    ),
                    None => "It points into the pyramid of a static obstacle.".into(),
                };
                evidence = pyramid.lines(start.position);
                evidence.push(ray(velocity - pyramid.apex));
                if is_chosen {
                    note += " No velocity is safe, and this is the cheapest of those that clear the most of the nearest pyramids.";
                } else if clears == chosen.clears {
                    note += " It costs no less than the one that was chosen.";
                }
            }
            None if is_chosen => note += "It is the cheapest velocity outside every pyramid.",
            None => note += "It is outside every pyramid, but it is not the cheapest.",
        }
        let [detour, change] = request.cost_terms(velocity);
        let is_safe = is_reachable && blocker.is_none();
        Candidate {
            path: ray(velocity),
            layer: Some(if is_safe { Layer::Candidates } else { Layer::Blocked }),
            cost: Some(cost),
            terms: vec![("From the wanted", detour), ("From the present", change)],
            values: vec![("Speed", velocity.norm(), "m/s"), ("Climb", velocity.z, "m/s")],
            note,
            evidence,
        }
    }

    fn primitives(
        &self,
        Inputs { start, limits, .. }: &Inputs,
        velocity: Vec3,
        flown: &ConstantJerkPrimitive,
    ) -> Selection {
        let mut all: Vec<_> = ConstantJerkPrimitive::allowed(start, velocity, limits).collect();
        let mut verdict = "It is the cheapest.";
        if all.is_empty() {
            all.push(*flown);
            verdict = "No duration keeps to the jerk limit, so the shortest is flown.";
        }
        let candidate = |primitive: &ConstantJerkPrimitive| {
            let [time, astray] = primitive.cost_terms(self.search.line, &self.settings);
            let is_flown = primitive.duration == flown.duration;
            Candidate {
                path: primitive.line(),
                layer: Some(Layer::Primitives),
                cost: Some(primitive.cost(self.search.line, &self.settings)),
                terms: vec![("Time", time), ("Off the line", astray)],
                values: vec![
                    ("Duration", primitive.duration, "s"),
                    ("Jerk", primitive.jerk.norm(), "m/s³"),
                ],
                note: if is_flown { verdict } else { "It is not the cheapest." }.into(),
                evidence: vec![self.search.line.map(to_array).into()],
            }
        };
        Selection {
            stage: "Motion primitive",
            note: format!(
                "A constant jerk brings the vehicle to the chosen velocity. The shortest durations that need no more than {:.0} m/s³ are compared, by their time and by how far they end from the line to the waypoint.",
                limits.jerk
            ),
            candidates: all.iter().map(candidate).collect(),
            chosen: all.iter().position(|primitive| primitive.duration == flown.duration),
            ..Selection::default()
        }
    }
}

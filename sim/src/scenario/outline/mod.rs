//! A scenario as an editor needs it: every value that is in force, with the place in the file where it goes. An
//! outline is read by serialising it.
//!
//! ```
//! use jink_sim::NoFiles;
//! use jink_sim::outline::Outline;
//!
//! let outline = Outline::read("format = 1\nname = 'Empty'", &NoFiles)?;
//! assert_eq!(serde_json::to_value(outline)?["items"][0]["kind"], "start");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod fields;
mod items;
mod tables;

pub use fields::{Field, fields};
pub use items::Item;
pub use tables::Table;

use super::files::Files;
use super::{Scenario, ScenarioError, read};
use crate::score::NEAR_MISS;
use crate::vehicle::TICK;
use crate::world::{Motion, Scenery, Solid};
use jink_core::Vec3;
use jink_formats::config;
use serde::Serialize;

/// Its items, its settings, and its solids with the forests planted.
#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Outline {
    name: String,
    description: String,
    items: Vec<Item>,
    tables: Vec<Table>,
    solids: Vec<Solid>,
    /// The least time in which its vehicle moves 0.4 m from a hover: in any direction, and sideways, s.
    time_to_move: [f64; 2],
}

impl Outline {
    /// Refuses what [`Scenario::parse`] does.
    pub fn read(text: &str, files: &dyn Files) -> Result<Self, ScenarioError> {
        config::read(text, |top| {
            let scenario = read::scenario(top, files)?;
            let scenery = Scenery::new(&scenario);
            let airframe = &scenario.pilot.airframe;
            Ok(Self {
                time_to_move: [
                    airframe.time_to_move(NEAR_MISS),
                    airframe.time_to_move_sideways(NEAR_MISS),
                ],
                items: items::of(&scenario, &scenery, top)?,
                tables: tables::of(&scenario, top)?,
                solids: scenery.solids().to_vec(),
                name: scenario.name,
                description: scenario.description,
            })
        })
    }
}

/// Where the first ball of `scenario` is in every 20 ms up to its first bounce, if the vehicle has this
/// position and velocity at the throw.
pub fn arc(scenario: &Scenario, position: Vec3, velocity: Vec3) -> Vec<Vec3> {
    let Some(throw) = scenario.throws.first() else { return Vec::new() };
    let (scenery, wind) = (Scenery::new(scenario), scenario.wind);
    let mut ball = throw.release(0.0, Motion { position, velocity }, Vec3::x(), wind);
    let start = ball.motion.position;
    let flight = (1..=6000).map_while(|tick| {
        (ball.tick(f64::from(tick) * TICK, wind, &scenery) && !ball.has_bounced)
            .then_some(ball.motion.position)
    });
    [start].into_iter().chain(flight).step_by(20).collect()
}

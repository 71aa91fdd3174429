//! Swings the nose from side to side while people are about.
//!
//! Someone on a collision course keeps their bearing. If that is just outside the image, a camera that
//! looks straight ahead never sees them at all.

use super::{INFO, JinkSettings};
use crate::math::{bearing, wrapped};
use crate::methods::Situation;
use crate::pilot::PilotConfig;
use crate::prediction::Forecast;
use core::f64::consts::TAU;

/// Each side stays in view for long enough to show what moves there, s.
const PERIOD: f64 = 2.8;
/// It goes on for this long after the last person, s.
const WARINESS: f64 = 6.0;
/// Faster than this, anyone who could be hit is straight ahead, m/s.
const OUTRUNNING: f64 = 3.5;

/// Someone within this of the nose is well in view, rad.
const IN_VIEW: f64 = 0.3;

pub(super) struct Sweep {
    /// rad.
    width: f64,
    /// When it began, and when someone was last known of.
    spell: Option<(f64, f64)>,
}

impl Sweep {
    pub fn new(config: &PilotConfig) -> Self {
        Self { width: config.tuned::<JinkSettings>(INFO.name).sweep.to_radians(), spell: None }
    }

    /// How far to the left of its usual way the nose should point, rad. Someone who is being
    /// `avoided` comes first.
    pub fn glance(&mut self, now: &Situation, avoided: Option<u32>) -> f64 {
        self.spell = self.spell.filter(|(_, last)| now.time - last < WARINESS);
        if now.config.has_camera && now.around.forecasts.iter().any(Forecast::is_person) {
            self.spell.get_or_insert((now.time, now.time)).1 = now.time;
        }
        let spell = self.spell.filter(|_| now.config.flight.cruise_speed < OUTRUNNING);
        let Some((began, _)) = spell else { return 0.0 };
        let swing = self.width * libm::sin(TAU * (now.time - began) / PERIOD);
        let Some(them) = now.around.people().find(|person| Some(person.id) == avoided) else {
            return swing;
        };
        let [to_them, ahead] =
            [them.position(0.3), now.goal].map(|place| bearing(place - now.state.position));
        let aside = wrapped(to_them - ahead);
        swing.max(aside - IN_VIEW).min(aside + IN_VIEW).clamp(-1.5 * self.width, 1.5 * self.width)
    }
}

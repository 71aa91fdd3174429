//! A ball or a walker that came too near.

use super::escape::EscapeSearch;
use super::history::{BodyRecord, History, Sample};
use super::{Cause, Finding};
use crate::body::BodyId;
use crate::score::NEAR_MISS;
use crate::simulation::Simulation;

/// A track that is found again after a longer gap than this counts as a new track, s.
const MAX_TRACK_GAP: f64 = 0.3;

pub(super) type Entry<'a> = (usize, &'a Sample, BodyRecord);

/// Why `body` came too near at `time`.
pub(super) fn analyse_moving_collision(
    history: &History,
    simulation: &Simulation,
    body: BodyId,
    time: f64,
) -> Finding {
    let entries: Vec<Entry> = history.of(body, time).collect();
    let Some(&first) = entries.first() else {
        return Cause::NoEscape
            .because(format!("{body} appeared where the vehicle was, at {time:.2} s"));
    };
    let Some(needed) = EscapeSearch::new(history, simulation, body, time).last_chance(first.0)
    else {
        let (had, least) = (
            time - first.1.time,
            simulation.episode.scenario.pilot.airframe.time_to_move(NEAR_MISS),
        );
        let verb = if matches!(body, BodyId::Ball(_)) { "was thrown" } else { "came" };
        let limit = if had < least + 0.03 {
            format!("this vehicle takes {least:.2} s to move {NEAR_MISS} m")
        } else {
            "no held command would have cleared everything".into()
        };
        return Cause::NoEscape.because(format!(
            "{body} {verb} from {:.1} m and arrived in {had:.2} s, and {limit}",
            range(&first)
        ));
    };

    let last_way = format!("the last way out closed {needed:.2} s before it arrived");
    match tracked_since(&entries, time - needed) {
        Some(seen) if time - seen.1.time >= needed - 1e-9 => Cause::Planner.because(format!(
            "the pilot knew of {body} from {:.1} m, with {:.2} s to go, and {needed:.2} s was enough to get away",
            range(&seen),
            time - seen.1.time
        )),
        Some(seen) => Cause::SeenTooLate.because(format!(
            "the pilot knew of {body} only from {:.1} m, with {:.2} s to go, and it needed {needed:.2} s to get away",
            range(&seen),
            time - seen.1.time
        )),
        None => unseen(&entries, simulation, time, &last_way),
    }
}

/// The start of the spell of tracking that holds `deadline`, or else of the first one after it.
fn tracked_since<'a>(entries: &[Entry<'a>], deadline: f64) -> Option<Entry<'a>> {
    let tracked: Vec<&Entry> = entries.iter().filter(|entry| entry.2.is_tracked).collect();
    let mut spells = tracked.chunk_by(|a, b| b.1.time - a.1.time < MAX_TRACK_GAP);
    spells.find(|spell| spell[spell.len() - 1].1.time >= deadline).map(|spell| *spell[0])
}

/// For a body that the pilot had no track of when it mattered. `chance` says what was then lost.
pub(super) fn unseen(
    entries: &[Entry],
    simulation: &Simulation,
    time: f64,
    chance: &str,
) -> Finding {
    let recent = &entries
        [entries.partition_point(|entry| entry.1.time < time - 3.0).min(entries.len() - 1)..];
    let (_, sample, BodyRecord { body, .. }) = recent[0];
    let is_shown = |(_, sample, noted): &&Entry| sample.shows(noted.body.position, simulation);
    let scenario = &simulation.episode.scenario;
    match recent.iter().find(is_shown) {
        Some(shown) if scenario.pilot.policy().is_some() => Cause::Planner.because(format!(
            "{} was in view from {:.1} m, but this method takes all that it sees to be standing still",
            body.id,
            range(shown)
        )),
        Some(shown) if scenario.pilot.has_camera => Cause::SeenTooLate.because(format!(
            "{} was in view for {:.2} s, first at {:.1} m, but the pilot had no track of it, and {chance}",
            body.id,
            recent.iter().filter(is_shown).count() as f64 * super::history::INTERVAL,
            range(shown)
        )),
        Some(_) => Cause::SeenTooLate.because(format!(
            "{} took {:.2} s to arrive, and with {:.2} s of delay the pilot had no track of it by then",
            body.id,
            time - sample.time,
            scenario.sensor.delay
        )),
        None => {
            let Some((off, half)) = sample.viewpoint.off_axis(body.position, scenario) else {
                let why = "stayed hidden, or above or below the lidar's rays";
                return Cause::NeverInView.because(format!("{} came from {:.1} m away, and {why}", body.id, range(&recent[0])));
            };
            let why = if off > half {
                format!("the camera sees {half:.0}° to each side")
            } else {
                "it stayed hidden, out of range, or above or below the image".into()
            };
            Cause::NeverInView.because(format!(
                "{} came from {:.1} m away and {off:.0}° off the camera's axis, and {why}",
                body.id,
                range(&recent[0])
            ))
        }
    }
}

pub(super) fn range((_, sample, noted): &Entry) -> f64 {
    (noted.body.position - sample.vehicle.state.position).norm()
}

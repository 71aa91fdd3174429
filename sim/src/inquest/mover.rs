//! Failures with a ball or a walker: one that came too near, or a ball that was not caught.

use super::escape::Escapes;
use super::history::{History, Noted, Sample};
use super::{Cause, Finding};
use crate::Simulation;
use crate::score::{NEAR_MISS, NET};
use crate::stage::BodyId;

/// A track that was lost for longer than this, and found again, was found anew, s.
const LAPSE: f64 = 0.3;
/// A catch any lower than this is too near the ground, m.
const LOWEST_CATCH: f64 = 0.5;

type Entry<'a> = (usize, &'a Sample, Noted);

/// Why `body` came too near at `time`.
pub(super) fn struck(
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
    let Some(needed) = Escapes::new(history, simulation, time).last_chance(first.0) else {
        let (had, least) =
            (time - first.1.time, simulation.stage.scenario.pilot.airframe.time_to_move(NEAR_MISS));
        let verb = if matches!(body, BodyId::Ball(_)) { "was thrown" } else { "came" };
        let limit = if had < least + 0.03 {
            format!("this vehicle takes {least:.2} s to move {NEAR_MISS} m")
        } else {
            "no command held from that instant clears everything".into()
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

/// Why `ball` was not caught.
pub(super) fn missed(history: &History, simulation: &Simulation, ball: BodyId) -> Finding {
    let mut entries: Vec<Entry> = history.of(ball, simulation.time()).collect();
    // What it does after it has come down is no longer the throw.
    let is_up = |entry: &Entry| entry.2.body.position.z > LOWEST_CATCH;
    let down = entries.windows(2).position(|pair| is_up(&pair[0]) && !is_up(&pair[1]));
    entries.truncate(down.map_or(usize::MAX, |last| last + 1));
    let pilot = &simulation.stage.scenario.pilot;
    // The time that there is, the time needed and the distance, to the best point of its path from rest at `start`.
    let spare = |start: &Entry| {
        let from = start.1.vehicle.state.position;
        let later = entries.iter().filter(|entry| entry.0 >= start.0 && is_up(entry));
        let margins = later.step_by(3).map(|(_, sample, noted)| {
            let way = ((noted.body.position - from).norm() - NET).max(1e-3);
            (sample.time - start.1.time, pilot.airframe.time_to_move(way), way)
        });
        // Of the points with a little time in hand, the nearest.
        let worth = |&(had, needed, way): &(f64, f64, f64)| {
            if had - needed > 0.2 { 1e3 - way } else { had - needed }
        };
        margins.max_by(|a, b| worth(a).total_cmp(&worth(b)))
    };
    let Some((had, needed, way)) = entries.first().and_then(spare) else {
        return Cause::impossible(format!(
            "{ball} was never within 40 m and over {LOWEST_CATCH} m up"
        ));
    };
    if had < needed {
        return Cause::impossible(format!(
            "at best the vehicle had {had:.2} s from the throw to fly {way:.1} m to {ball}, and that takes it {needed:.2} s"
        ));
    }
    let Some(seen) = entries.iter().find(|entry| entry.2.is_tracked) else {
        let nearest = (0..entries.len())
            .min_by(|&a, &b| range(&entries[a]).total_cmp(&range(&entries[b])))
            .unwrap_or(0);
        return unseen(
            &entries[..=nearest],
            simulation,
            entries[nearest].1.time,
            "it could have been caught",
        );
    };
    let after = seen.1.time - entries[0].1.time;
    match spare(seen) {
        Some((had, needed, way)) if had >= needed => Cause::Planner.because(format!(
            "the pilot knew of {ball} with {had:.2} s to fly {way:.1} m to it, which takes it {needed:.2} s at best"
        )),
Some((had, needed, way)) => Cause::SeenTooLate.because(format!(
            "the pilot knew of {ball} {after:.2} s after the throw, which left {had:.2} s to fly {way:.1} m, and that takes it {needed:.2} s"
        )),
        None => Cause::SeenTooLate.because(format!("the pilot knew of {ball} {after:.2} s after the throw, when it was down")),
    }
}

/// The start of the spell of tracking that holds `deadline`, or else of the first one after it.
fn tracked_since<'a>(entries: &[Entry<'a>], deadline: f64) -> Option<Entry<'a>> {
    let tracked: Vec<&Entry> = entries.iter().filter(|entry| entry.2.is_tracked).collect();
    let mut spells = tracked.chunk_by(|a, b| b.1.time - a.1.time < LAPSE);
    spells.find(|spell| spell[spell.len() - 1].1.time >= deadline).map(|spell| *spell[0])
}

/// For a body that the pilot had no track of when it mattered. `chance` says what was then lost.
fn unseen(entries: &[Entry], simulation: &Simulation, time: f64, chance: &str) -> Finding {
    let recent = &entries
        [entries.partition_point(|entry| entry.1.time < time - 3.0).min(entries.len() - 1)..];
    let (_, sample, Noted { body, .. }) = recent[0];
    let is_shown = |(_, sample, noted): &&Entry| sample.shows(noted.body.position, simulation);
    let scenario = &simulation.stage.scenario;
    match recent.iter().find(is_shown) {
        Some(shown) if scenario.has_camera() => Cause::SeenTooLate.because(format!(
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
            let (off, half) = (sample.off_axis(body.position), scenario.camera.field_of_view / 2.0);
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

fn range((_, sample, noted): &Entry) -> f64 {
    (noted.body.position - sample.vehicle.state.position).norm()
}

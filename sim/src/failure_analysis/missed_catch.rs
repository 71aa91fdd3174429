//! A ball that was not caught.

use super::history::History;
use super::moving_collision::{Entry, range, unseen};
use super::{Cause, Finding};
use crate::body::BodyId;
use crate::score::CATCH_RADIUS;
use crate::simulation::Simulation;
use jink_core::Vec3;

/// A catch any lower than this is too near the ground, m.
const LOWEST: f64 = 0.5;
/// A ball that is out of view for longer than this, while it is still up, was lost and did not merely pass, s.
const LOST: f64 = 0.8;

/// A flight from rest to a point of the ball's path.
#[derive(Clone, Copy)]
struct InterceptTiming {
    /// The time that there is, and the least that it takes, s.
    had: f64,
    needed: f64,
    way: f64,
}

pub(super) fn analyse_missed_catch(
    history: &History,
    simulation: &Simulation,
    ball: BodyId,
) -> Finding {
    let mut entries: Vec<Entry> = history.of(ball, simulation.time()).collect();
    // The ball's path after it has landed is ignored.
    let down = entries.windows(2).position(|pair| is_up(&pair[0]) && !is_up(&pair[1]));
    entries.truncate(down.map_or(usize::MAX, |last| last + 1));
    let open = match open_points(&entries, history, simulation) {
        Ok(open) => open,
        Err(hindrance) => return Cause::impossible(format!("{ball} {hindrance}")),
    };
    let dash = |start: &Entry| best_intercept(start, &open, simulation);
    if let Some(InterceptTiming { had, needed, way }) =
        dash(&entries[0]).filter(|dash| dash.had < dash.needed)
    {
        let task = format!("{had:.2} s from the throw to fly {way:.1} m to {ball}");
        return Cause::impossible(format!(
            "at best the vehicle had {task}, and that takes it {needed:.2} s"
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
    let since_throw = |entry: &Entry| entry.1.time - entries[0].1.time;
    let last_shown =
        entries.iter().rfind(|(_, sample, noted)| sample.shows(noted.body.position, simulation));
    if let Some(last) =
        last_shown.filter(|last| entries[entries.len() - 1].1.time - last.1.time > LOST)
    {
        let (after, range) = (since_throw(last), range(last));
        let sentence = format!(
            "Lost from view: {ball} left the image after {after:.2} s, {range:.1} m away, and never came back."
        );
        return Finding { cause: Cause::NeverInView, sentence };
    }
    let knew = format!("the pilot knew of {ball} {:.2} s after the throw", since_throw(seen));
    let Some(InterceptTiming { had, needed, way }) = dash(seen) else {
        return Cause::SeenTooLate.because(format!("{knew}, when it had gone by"));
    };
    let cause = if had >= needed { Cause::Planner } else { Cause::SeenTooLate };
    cause.because(format!(
        "{knew}, which left {had:.2} s for a flight of {way:.1} m that can be made in {needed:.2} s"
    ))
}

fn is_up(entry: &Entry) -> bool {
    entry.2.body.position.z > LOWEST
}

/// The points of its path at which a catch is allowed, given time; or else what rules them all out.
fn open_points<'a>(
    entries: &[Entry<'a>],
    history: &History,
    simulation: &Simulation,
) -> Result<Vec<Entry<'a>>, String> {
    let (episode, mut open) =
        (&simulation.episode, entries.iter().step_by(3).copied().collect::<Vec<_>>());
    let (pilot, home) = (&episode.scenario.pilot, episode.scenario.start);
    let mut keep = |is_open: &dyn Fn(f64, Vec3) -> bool, otherwise: String| {
        open.retain(|(_, sample, noted)| is_open(sample.time, noted.body.position));
        if open.is_empty() { Err(otherwise) } else { Ok(()) }
    };
    keep(&|_, point| point.z > LOWEST, format!("was never within 40 m and over {LOWEST} m up"))?;
    let roof = if pilot.flight.ceiling > 0.0 {
        pilot.flight.ceiling - pilot.airframe.radius
    } else {
        f64::INFINITY
    };
    let highest = roof.min(home.z + pilot.flight.headroom);
    keep(
        &|_, point| point.z - CATCH_RADIUS < highest,
        format!("stayed above the {highest:.1} m that the vehicle may climb to"),
    )?;
    keep(
        &|_, point| episode.scenery.has_line_of_sight(home, point),
        "stayed behind an obstacle".into(),
    )?;
    for (other, caught_at) in episode.score.net.iter().flat_map(|net| net.catches()) {
        let Some((_, _, noted)) = history.of(BodyId::Ball(other), caught_at).next_back() else {
            continue;
        };
        let leaves_time = |time: f64, point: Vec3| {
            let way = (point - noted.body.position).norm() - 2.0 * CATCH_RADIUS;
            way <= 0.0 || (time - caught_at).abs() >= pilot.airframe.time_to_move(way)
        };
        keep(
            &leaves_time,
            format!(
                "was too far from ball{other}, caught at {caught_at:.2} s, for one vehicle to get both"
            ),
        )?;
    }
    Ok(open)
}

/// Chooses the nearest point that can be reached with time to spare. If there is none,
/// chooses the one that is closest to being reachable.
fn best_intercept(
    start: &Entry,
    open: &[Entry],
    simulation: &Simulation,
) -> Option<InterceptTiming> {
    let dashes = open.iter().filter(|entry| entry.0 >= start.0).map(|(_, sample, noted)| {
        let way = ((noted.body.position - start.1.vehicle.state.position).norm() - CATCH_RADIUS)
            .max(1e-3);
        InterceptTiming {
            had: sample.time - start.1.time,
            needed: simulation.episode.scenario.pilot.airframe.time_to_move(way),
            way,
        }
    });
    let worth = |dash: &InterceptTiming| {
        if dash.had - dash.needed > 0.2 { 1e3 - dash.way } else { dash.had - dash.needed }
    };
    dashes.max_by(|a, b| worth(a).total_cmp(&worth(b)))
}

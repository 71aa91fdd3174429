//! Tracks into balls and walkers.

use super::{Reconstruction, VehicleSample, list};
use jink_core::{BallModel, Snapshot, TrackView, Vec3};
use std::collections::BTreeMap;
use std::fmt::Write;

/// This long after its last measurement, a track is only a prediction, s. A measurement may arrive late.
const FRESH: f64 = 0.07;
/// A ball is in the air for about this long before it has a track, s.
const DETECTION_DELAY: f64 = 0.15;
/// The largest radius that is taken for a thrown ball's, m.
const LARGEST_BALL: f64 = 0.15;
/// Two tracks that come this near each other are one thing, m.
const MERGE_DISTANCE: f64 = 1.0;
/// The step of a ball's flight, s.
const STEP: f64 = 0.005;

#[derive(Clone, Copy)]
struct Sample {
    time: f64,
    position: Vec3,
    velocity: Vec3,
    radius: f64,
    is_thrown: bool,
    is_tall: bool,
}

#[derive(Default)]
pub(super) struct Movers {
    tracks: Vec<Vec<Sample>>,
    /// By its number, which a new pilot uses again.
    listings: BTreeMap<u32, Listing>,
}

#[derive(Clone, Copy)]
struct Listing {
    /// Among the tracks.
    place: usize,
    listed_at: f64,
    /// When it was last seen, and when that was first told.
    seen_at: f64,
    reported_at: f64,
}

/// Position and velocity `elapsed` seconds from `sample`, which may be negative.
fn flown(sample: &Sample, ball: &BallModel, elapsed: f64) -> (Vec3, Vec3) {
    let steps = (elapsed.abs() / STEP).ceil().clamp(1.0, 2000.0);
    let step = elapsed / steps;
    (0..steps as u32).fold((sample.position, sample.velocity), |(position, velocity), _| {
        let middle = velocity + ball.acceleration(velocity) * (step / 2.0);
        (position + middle * step, velocity + ball.acceleration(middle) * step)
    })
}

impl Movers {
    pub fn take(&mut self, snapshot: &Snapshot) {
        let time = snapshot.time;
        for track @ &TrackView {
            id,
            position,
            velocity,
            radius,
            is_thrown,
            age,
            ref prediction,
            ..
        } in &snapshot.tracks
        {
            let known = self.listings.get(&id).filter(|known| time - known.listed_at < 1.0);
            let (place, seen_at) =
                (known.map_or(self.tracks.len(), |known| known.place), time - age);
            let reported_at = known
                .filter(|known| seen_at < known.seen_at + 0.005)
                .map_or(time, |known| known.reported_at);
            self.listings.insert(id, Listing { place, listed_at: time, seen_at, reported_at });
            self.tracks.resize(self.tracks.len().max(place + 1), Vec::new());
            let sample = Sample {
                time,
                position: position.into(),
                velocity: velocity.into(),
                radius,
                is_thrown,
                is_tall: !track.is_ball(),
            };
            self.tracks[place].extend(
                (time - reported_at < FRESH
                    && !prediction.is_empty()
                    && sample.velocity.norm() < 50.0)
                    .then_some(sample),
            );
        }
    }

    /// Gives the places where someone walked.
    pub fn write(
        &self,
        stretch: &[VehicleSample],
        stem: &str,
        reconstruction: &mut Reconstruction,
    ) -> Vec<Vec3> {
        let (from, to) = (stretch[0].time, stretch[stretch.len() - 1].time);
        let during = |track: &Vec<Sample>| {
            track
                .iter()
                .filter(|sample| (from..=to).contains(&sample.time))
                .copied()
                .collect::<Vec<_>>()
        };
        let tracks = self.tracks.iter().map(during).filter(|track| track.len() >= 3);
        let (walkers, balls): (Vec<_>, Vec<_>) = tracks.partition(|track| {
            2 * track.iter().filter(|sample| sample.is_tall).count() > track.len()
        });
        write_balls(balls, stretch, &mut reconstruction.text);

        let walkers = joined(walkers);
        for (number, walk) in walkers.iter().enumerate() {
            let name = format!("{stem}-walker{number}.csv");
            _ = writeln!(
                reconstruction.text,
                "\n[[walker]]\nat = {:.3}\nrecording = \"{name}\"",
                walk[0].time - from
            );
            let rows = walk.iter().map(|Sample { time, position, .. }| {
                format!("{:.4},{:.3},{:.3},0.9\n", time - from, position.x, position.y)
            });
            reconstruction
                .files
                .push((name, rows.fold("t,x,y,z\n".into(), |text: String, row| text + &row)));
        }
        walkers.iter().flatten().map(|sample| sample.position).collect()
    }
}

/// One who was lost and found again is one walker. Each walks on for a second after they were last seen.
fn joined(tracks: Vec<Vec<Sample>>) -> Vec<Vec<Sample>> {
    let mut walks: Vec<Vec<Sample>> = Vec::new();
    for track in tracks {
        let leads_to = |walk: &&mut Vec<Sample>| {
            let (last, next) = (walk[walk.len() - 1], track[0]);
            let gap = next.time - last.time;
            gap > 0.001
                && gap < 3.0
                && (last.position + last.velocity * gap - next.position).xy().norm()
                    < MERGE_DISTANCE
        };
        match walks.iter_mut().find(leads_to) {
            Some(walk) => walk.extend(track),
            None => walks.push(track),
        }
    }
    walks.retain(|walk| walk[walk.len() - 1].time - walk[0].time > 0.4);
    for walk in &mut walks {
        walk.dedup_by(|later, kept| later.time - kept.time < 0.09);
        let last = walk[walk.len() - 1];
        walk.push(Sample {
            time: last.time + 1.0,
            position: last.position + last.velocity,
            ..last
        });
    }
    walks
}

/// Each is thrown so as to pass through its best estimate: the last before it came nearest the vehicle.
fn write_balls(tracks: Vec<Vec<Sample>>, stretch: &[VehicleSample], text: &mut String) {
    let vehicle_at = |time: f64| {
        stretch[stretch.partition_point(|moment| moment.time < time).min(stretch.len() - 1)]
            .position
    };
    let mut written: Vec<(Sample, f64)> = Vec::new();
    for mut track in tracks {
        // Nothing that is thrown starts on the ground; that is the bounce of one that was.
        track.retain(|sample| sample.is_thrown && sample.radius < LARGEST_BALL);
        let Some(first) =
            track.first().copied().filter(|first| first.position.z > 0.5 && track.len() >= 3)
        else {
            continue;
        };
        let (kind, ball) = if first.radius < 0.027 {
            ("table-tennis", BallModel::TABLE_TENNIS)
        } else {
            ("tennis", BallModel::TENNIS)
        };
        let distance = |sample: &&Sample| (sample.position - vehicle_at(sample.time)).norm();
        let before_bounce = track.iter().take_while(|sample| sample.position.z > 0.3);
        let best =
            *before_bounce.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&first);
        let is_repeat = |(earlier, until): &(Sample, f64)| {
            first.time > *until
                && first.time - until < 2.0
                && (flown(earlier, &ball, first.time - earlier.time).0 - first.position).xy().norm()
                    < MERGE_DISTANCE
        };
        if written.iter().any(is_repeat) {
            continue;
        }
        written.push((best, track[track.len() - 1].time));
        let thrown_at = (first.time - DETECTION_DELAY).max(stretch[0].time);
        let (position, velocity) = flown(&best, &ball, thrown_at - best.time);
        if position.z > ball.radius && velocity.amax() < 100.0 {
            let (at, position, velocity) =
                (thrown_at - stretch[0].time, list(position), list(velocity));
            _ = writeln!(
                text,
                "\n[[ball]]\nkind = \"{kind}\"\nat = {at:.3}\nposition = {position}\nvelocity = {velocity}"
            );
        }
    }
}

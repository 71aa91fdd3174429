//! A flight as datagrams, each of which makes sense with none of the others.
//!
//! A datagram is `JINK`, the format as a byte, and a JSON object under zlib, whose checksum shows damage.

use super::{Entry, FORMAT, json};
use jink_core::{Drawing, Snapshot, Vec3};
use serde_json::{Value, json};

/// Small enough that no link on the way splits it, bytes.
const LARGEST: usize = 1200;
/// Workings are sent this often whether or not they have changed (s), in this many datagrams at most.
const WORKINGS_PERIOD: f64 = 0.25;
const MOST_DRAWINGS: usize = 10;

pub struct Telemetry {
    name: String,
    /// The record's epoch in milliseconds, which tells one run from the next.
    flight: u64,
    sequence: u64,
    workings_at: f64,
}

impl Telemetry {
    /// For the vehicle called `name`. `epoch` is time zero, in nanoseconds since 1970.
    pub fn new(name: &str, epoch: u64) -> Self {
        Self {
            name: name.chars().take(64).collect(),
            flight: epoch / 1_000_000,
            sequence: 0,
            workings_at: f64::NEG_INFINITY,
        }
    }

    /// Those for something that happened at `time`. Inputs and commands are for the record alone.
    pub fn datagrams(&mut self, time: f64, entry: &Entry) -> Vec<Vec<u8>> {
        let mut datagrams = Vec::new();
        match entry {
            Entry::Input(..) | Entry::Command(_) => {}
            Entry::Status(status) => datagrams.extend(self.pack("status", json::rounded(status))),
            Entry::Log(text, is_warning) => {
                let text: String = text.chars().take(500).collect();
                datagrams.extend(self.pack(
                    "log",
                    json!({ "time": time, "message": text, "is_warning": is_warning }),
                ));
            }
            Entry::Snapshot(snapshot) => {
                datagrams.extend(
                    (0..10).find_map(|cut| {
                        self.pack("snapshot", json::outline(&thinned(snapshot, cut)))
                    }),
                );
                if time - self.workings_at >= WORKINGS_PERIOD {
                    self.workings_at = time;
                    for drawing in snapshot.workings.iter().take(MOST_DRAWINGS) {
                        datagrams.extend(self.pack_drawing(snapshot.time, drawing));
                    }
                }
            }
        }
        datagrams
    }

    /// With as many of its lines as fit.
    fn pack_drawing(&mut self, time: f64, drawing: &Drawing) -> Option<Vec<u8>> {
        /// About this many points fit.
        const POINTS: usize = 160;
        let least = drawing.lines.iter().map(Vec::len).sum::<usize>().div_ceil(POINTS).max(1);
        [1, 2, 4].into_iter().find_map(|times| {
            let mut thin = drawing.clone();
            thin_out(&mut thin.lines, drawing.lines.len().div_ceil(least * times));
            thin.lines.iter_mut().for_each(|line| thin_out(line, POINTS / times));
            self.pack("workings", json::workings(time, &[thin]))
        })
    }

    /// `None` if it would be too large.
    fn pack(&mut self, key: &str, body: Value) -> Option<Vec<u8>> {
        let text = json!({ "name": self.name, "flight": self.flight, "sequence": self.sequence, key: body }).to_string();
        let datagram = [
            b"JINK",
            &[FORMAT][..],
            &miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 4),
        ]
        .concat();
        self.sequence += u64::from(datagram.len() <= LARGEST);
        (datagram.len() <= LARGEST).then_some(datagram)
    }
}

/// Keeps `most` items, evenly spread, with the first and the last among them.
fn thin_out<T: Clone>(items: &mut Vec<T>, most: usize) {
    if items.len() > most {
        let last = items.len() - 1;
        *items = (0..most).map(|place| items[place * last / (most.max(2) - 1)].clone()).collect();
    }
}

/// The snapshot with less detail for each `cut`: first the image's, then the lines', then the farthest tracks.
fn thinned(snapshot: &Snapshot, cut: usize) -> Snapshot {
    let mut thin = snapshot.clone();
    let points = if cut < 2 { 7 } else { 3 };
    thin_out(&mut thin.plan, 3 * points);
    thin.tracks.iter_mut().for_each(|track| thin_out(&mut track.prediction, points));
    if let Some(sight) = &mut thin.sight {
        let most = if cut == 0 { 4 } else { 0 };
        sight.boxes.truncate(most);
        sight.clusters.truncate(most);
        sight.moving.truncate(most);
        sight.detector_error =
            sight.detector_error.take().map(|error| error.chars().take(100).collect());
    }
    let distance =
        |position: [f64; 3]| (Vec3::from(position) - Vec3::from(snapshot.position)).norm();
    thin.tracks.sort_by(|a, b| distance(a.position).total_cmp(&distance(b.position)));
    thin.tracks.truncate([16, 16, 16, 12, 9, 6, 4, 2, 1, 0][cut]);
    thin
}

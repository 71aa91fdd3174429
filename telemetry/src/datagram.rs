//! A flight as datagrams, each of which makes sense with none of the others.
//!
//! A datagram is `JINK`, the format as a byte, and a JSON object under zlib, whose checksum shows damage.

use super::json;
use crate::FORMAT;
use crate::error::Error;
use crate::message::{Message, Workings};
use jink_core::{Drawing, Layer, Snapshot, Vec3};
use serde::Deserialize;
use serde_json::json;

const MAGIC: &[u8] = b"JINK";
/// Small enough that no link on the way splits it, bytes. Only a thumbnail or a set-up may be larger.
const MAX_UNFRAGMENTED_BYTES: usize = 1200;
const LARGEST: usize = 6000;
/// The most that one may hold once it is inflated, bytes.
const LARGEST_TEXT: usize = 64 << 10;
/// Workings are sent no more often than the first, and again after the second if they have not changed, s.
const WORKINGS_PERIODS: [f64; 2] = [0.25, 1.0];
/// Besides the guide and the unknown space, which are always sent.
const MAX_DRAWINGS: usize = 10;
/// The unknown space takes no more datagrams than this.
const MAX_UNKNOWN_PARTS: usize = 12;
/// Each line of the log is sent again with this many statuses, since nothing later makes up for its loss.
const LOG_REPEATS: u32 = 3;

/// A datagram, decoded.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Datagram {
    pub name: String,
    /// Its time zero in milliseconds since 1970, which tells one run from the next.
    pub flight: u64,
    pub sequence: u64,
    #[serde(flatten)]
    pub message: Message,
}

impl Datagram {
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let body = match bytes.strip_prefix(MAGIC) {
            Some([FORMAT, body @ ..]) if bytes.len() <= LARGEST => body,
            Some([FORMAT, ..]) => {
                return Err(Error::new(format!("it is over {LARGEST} bytes long")));
            }
            Some([other, ..]) => {
                return Err(Error::new(format!(
                    "it is of format {other}, and this version of Jink reads format {FORMAT}"
                )));
            }
            _ => return Err(Error::new("it is not from jink-onboard")),
        };
        let text = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(body, LARGEST_TEXT)
            .map_err(|_| Error::new("it is damaged, or holds too much"))?;
        let datagram: Self = serde_json::from_slice(&text).map_err(|error| {
            Error::new(format!("`{}`", crate::error::excerpt(&error.to_string())))
        })?;
        let is_sound = datagram.message.is_plausible()
            && datagram.name.chars().count() <= 64
            && datagram.flight < 1 << 44;
        is_sound
            .then_some(datagram)
            .ok_or_else(|| Error::new("its time, its name or its flight is out of range"))
    }
}

pub struct DatagramEncoder {
    name: String,
    flight: u64,
    sequence: u64,
    /// The latest drawings, whether they are news, and when any were last sent.
    workings: (Option<Vec<Drawing>>, bool, f64),
    /// Lines of the log, with how many more times each is to be sent.
    echoes: Vec<(Message, u32)>,
}

impl DatagramEncoder {
    /// For the vehicle called `name`. `epoch` is time zero, in nanoseconds since 1970.
    pub fn new(name: &str, epoch: u64) -> Self {
        let workings = (None, false, f64::NEG_INFINITY);
        Self {
            name: name.chars().take(64).collect(),
            flight: epoch / 1_000_000,
            sequence: 0,
            workings,
            echoes: Vec::new(),
        }
    }

    pub fn datagrams(&mut self, message: &Message) -> Vec<Vec<u8>> {
        let mut datagrams = Vec::new();
        match message {
            Message::Setup(_) | Message::Thumbnail(_) => {
                datagrams.extend(self.pack(message, LARGEST))
            }
            Message::Status(_) => {
                datagrams.extend(self.pack(message, MAX_UNFRAGMENTED_BYTES));
                for (line, left) in std::mem::take(&mut self.echoes) {
                    datagrams.extend(self.pack(&line, MAX_UNFRAGMENTED_BYTES));
                    self.echoes.extend((left > 1).then_some((line, left - 1)));
                }
            }
            Message::Log(line) => {
                let line = Message::Log(super::LogLine {
                    message: line.message.chars().take(400).collect(),
                    ..*line
                });
                datagrams.extend(self.pack(&line, MAX_UNFRAGMENTED_BYTES));
                self.echoes.extend((self.echoes.len() < 8).then_some((line, LOG_REPEATS)));
            }
            Message::Map(part) => datagrams.extend((0..4).find_map(|cut| {
                let (mut thin, mut points) =
                    (part.clone(), part.centimetres.as_chunks::<3>().0.to_vec());
                decimate(&mut points, part.centimetres.len() / 3 * (4 - cut) / 4);
                thin.centimetres = points.into_flattened();
                self.pack(&Message::Map(thin), MAX_UNFRAGMENTED_BYTES)
            })),
            Message::Workings(workings) => {
                (self.workings.0, self.workings.1) = (Some(workings.drawings.clone()), true)
            }
            Message::Snapshot(snapshot) => {
                if self.workings.0.is_some()
                    && snapshot.time - self.workings.2
                        >= WORKINGS_PERIODS[usize::from(!self.workings.1)]
                {
                    datagrams.extend(self.pack_workings(snapshot.time));
                }
                datagrams.extend((0..10).find_map(|cut| {
                    self.pack(
                        &Message::Snapshot(Box::new(thinned(snapshot, cut))),
                        MAX_UNFRAGMENTED_BYTES,
                    )
                }));
            }
        }
        datagrams
    }

    /// A datagram for each drawing, with as many of its lines as fit.
    fn pack_workings(&mut self, time: f64) -> Vec<Vec<u8>> {
        /// About this many points fit.
        const POINTS: usize = 160;
        (self.workings.1, self.workings.2) = (false, time);
        let all = self.workings.0.iter().flatten().filter(|drawing| !drawing.lines.is_empty());
        let of = |layer: Layer| all.clone().filter(move |drawing| drawing.layer == layer);
        let rest =
            all.clone().filter(|drawing| ![Layer::Unknown, Layer::Guide].contains(&drawing.layer));
        // It is split and not thinned, since a rectangle that was left out would look like seen space.
        let unknown = of(Layer::Unknown).flat_map(|drawing| {
            drawing.lines.chunks(POINTS / 5).map(|lines| {
                let mut part = drawing.clone();
                part.lines = lines.to_vec();
                part
            })
        });
        let drawings: Vec<_> = unknown
            .take(MAX_UNKNOWN_PARTS)
            .chain(of(Layer::Guide).take(1).chain(rest.take(MAX_DRAWINGS)).cloned())
            .collect();
        let mut pack = |drawings| {
            self.pack(&Message::Workings(Workings { time, drawings }), MAX_UNFRAGMENTED_BYTES)
        };
        if drawings.is_empty() {
            return pack(Vec::new()).into_iter().collect();
        }
        let pack_drawing = |drawing: &Drawing| {
            let least = drawing.lines.iter().map(Vec::len).sum::<usize>().div_ceil(POINTS).max(1);
            [1, 2, 4].into_iter().find_map(|times| {
                let mut thin = drawing.clone();
                decimate(&mut thin.lines, drawing.lines.len().div_ceil(least * times));
                thin.lines.iter_mut().for_each(|line| decimate(line, POINTS / times));
                pack(vec![thin])
            })
        };
        drawings.iter().filter_map(pack_drawing).collect()
    }

    /// `None` if it would be larger than `most`.
    fn pack(&mut self, message: &Message, most: usize) -> Option<Vec<u8>> {
        let (kind, body) = json::parts(message);
        let text = json!({ "name": self.name, "flight": self.flight, "sequence": self.sequence, kind: body }).to_string();
        let datagram =
            [MAGIC, &[FORMAT], &miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 4)]
                .concat();
        self.sequence += u64::from(datagram.len() <= most);
        (datagram.len() <= most).then_some(datagram)
    }
}

/// Keeps `most` items, evenly spread, with the first and the last among them.
fn decimate<T: Clone>(items: &mut Vec<T>, most: usize) {
    if items.len() > most {
        let last = items.len() - 1;
        *items = (0..most).map(|place| items[place * last / (most.max(2) - 1)].clone()).collect();
    }
}

/// The snapshot with less detail for each `cut`: first the image's, then the lines', then the farthest tracks.
fn thinned(snapshot: &Snapshot, cut: usize) -> Snapshot {
    let mut thin = snapshot.clone();
    let points = if cut < 2 { 7 } else { 3 };
    decimate(&mut thin.plan, 3 * points);
    decimate(&mut thin.stop, points);
    thin.tracks.iter_mut().for_each(|track| decimate(&mut track.prediction, points));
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

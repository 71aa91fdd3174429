//! Where every live flight comes together, on its way to the disk and to the viewers.

use super::archive::MetadataCache;
use super::recorder;
use axum::body::Bytes;
use jink_link::lock;
use jink_telemetry::{Datagram, Message};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::{SyncSender, TrySendError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use tokio::sync::{Semaphore, broadcast};

const MAX_FLIGHTS: usize = 32;
const MAX_VIEWERS: usize = 256;
/// The limits on datagrams and bytes per second, for each flight. A vehicle needs about a quarter of each.
const MAX_DATAGRAMS: f64 = 500.0;
const MAX_BYTES: f64 = 400_000.0;
/// A flight is live for this long after it was last heard.
const LIVE: Duration = Duration::from_secs(3);
/// A viewer that is this many datagrams behind loses the oldest.
const BACKLOG: usize = 2048;

struct LiveFlight {
    name: String,
    started: u64,
    heard: Instant,
    /// What is left of its rate, in seconds' worth.
    allowance: f64,
    /// The latest sequence numbers, each at its remainder, so that one that comes twice is dropped.
    recent: Vec<Option<u64>>,
    recorder: SyncSender<Message>,
}

pub struct Hub {
    pub folder: PathBuf,
    pub known: MetadataCache,
    /// Each datagram, with the id of its flight.
    pub stream: broadcast::Sender<(Arc<str>, Bytes)>,
    pub seats: Arc<Semaphore>,
    flights: Mutex<HashMap<Arc<str>, LiveFlight>>,
}

/// It is also the name of its file, so nothing of a sender's choosing is in it but letters and digits.
fn id_of(Datagram { name, flight, .. }: &Datagram) -> Arc<str> {
    let plain: String = name.chars().filter(char::is_ascii_alphanumeric).take(24).collect();
    let hash = name
        .bytes()
        .fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    if plain == *name {
        format!("{flight}-{plain}")
    } else {
        format!("{flight}-{plain}-{hash:08x}")
    }
    .into()
}

impl Hub {
    pub fn new(folder: PathBuf) -> Arc<Self> {
        let (stream, seats) =
            (broadcast::Sender::new(BACKLOG), Arc::new(Semaphore::new(MAX_VIEWERS)));
        Arc::new(Self {
            folder,
            known: MetadataCache::default(),
            stream,
            seats,
            flights: Mutex::default(),
        })
    }

    pub fn path_of(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{id}.mcap"))
    }

    /// Never waits. An error gives the cause of a refusal.
    pub fn take(&self, bytes: &[u8]) -> Result<(), String> {
        let datagram = Datagram::decode(bytes).map_err(|error| error.to_string())?;
        let (id, now, mut flights) = (id_of(&datagram), Instant::now(), lock(&self.flights));
        let Datagram { name, flight: started, sequence, message } = datagram;
        let keep = || recorder::start(self.path_of(&id), name.clone(), started);
        if !flights.contains_key(&id) {
            flights.retain(|_, flight| now - flight.heard < recorder::IDLE_TIMEOUT + LIVE);
            if flights.len() >= MAX_FLIGHTS {
                return Err(format!("there have been {MAX_FLIGHTS} flights in the last minute"));
            }
        }
        let flight = flights.entry(id.clone()).or_insert_with(|| LiveFlight {
            name: name.clone(),
            started,
            heard: now,
            allowance: 1.0,
            recent: vec![None; 1024],
            recorder: keep(),
        });

        let cost = (1.0 / MAX_DATAGRAMS).max(bytes.len() as f64 / MAX_BYTES);
        flight.allowance = (flight.allowance
            + (now - std::mem::replace(&mut flight.heard, now)).as_secs_f64())
        .min(1.0);
        if flight.allowance < cost {
            return Err(format!(
                "one flight may send {MAX_DATAGRAMS} datagrams and {MAX_BYTES} bytes a second"
            ));
        }
        let place = sequence as usize % flight.recent.len();
        if flight.recent[place].replace(sequence) != Some(sequence) {
            flight.allowance -= cost;
            _ = self.stream.send((id.clone(), Bytes::copy_from_slice(bytes)));
            if let Err(TrySendError::Disconnected(message)) = flight.recorder.try_send(message) {
                flight.recorder = keep();
                _ = flight.recorder.try_send(message);
            }
        }
        Ok(())
    }

    /// Each one's id, name and start.
    pub fn live(&self) -> Vec<(Arc<str>, String, u64)> {
        let flights = lock(&self.flights);
        flights
            .iter()
            .filter(|(_, flight)| flight.heard.elapsed() < LIVE)
            .map(|(id, flight)| (id.clone(), flight.name.clone(), flight.started))
            .collect()
    }
}

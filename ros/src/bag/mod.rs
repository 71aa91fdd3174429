//! Bags: ROS 1's own format, and MCAP and SQLite as ROS 2 writes them.
//!
//! A bag is scanned once from end to end, and any message can then be read again by its [`Location`]. Only a few chunks are
//! in memory at a time. No index is used, so a bag that was cut short reads like any other, up to the cut.

mod compression;
mod file;
mod mcap;
mod ros1;
mod rosbag2;
mod sqlite;

pub use compression::{decompress_file, is_compressed};
pub use file::Storage;

use crate::decoder::Encoding;
use crate::error::{Error, fault};
use crate::limits;
use file::File;
use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

/// So many blocks are kept, since a frame's depth and its colour are seldom in the same one. Fewer are kept if they are large.
const CACHED_BLOCKS: usize = 4;
const CACHED_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Ros1,
    Mcap,
    Sqlite,
}

impl Container {
    /// By the first 16 bytes of a file.
    pub fn of(start: &[u8]) -> Option<Self> {
        let kinds =
            [(ros1::MAGIC, Self::Ros1), (mcap::MAGIC, Self::Mcap), (sqlite::MAGIC, Self::Sqlite)];
        kinds.into_iter().find_map(|(magic, kind)| start.starts_with(magic).then_some(kind))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Topic {
    pub name: String,
    /// Such as `sensor_msgs/Image`, without ROS 2's `msg/`.
    pub kind: String,
    /// `None` if its messages are not ROS's.
    pub encoding: Option<Encoding>,
}

/// Where a message is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// Which of the bag's files, from 0.
    pub file: usize,
    /// Where in that file the chunk or the record that holds it starts.
    pub block: u64,
    /// Its bytes in that block, once decompressed.
    range: Range<usize>,
}

pub struct Message<'a> {
    pub topic: &'a Topic,
    /// When it was recorded, s.
    pub time: f64,
    pub location: Location,
    pub data: &'a [u8],
}

/// The files of one recording.
#[derive(Default)]
pub struct Bag {
    files: Vec<(Container, File)>,
    /// The most recently used comes last.
    cache: VecDeque<((usize, u64), Vec<u8>)>,
}

impl Bag {
    /// Adds a file, and shows `visit` each of its messages. Gives what had to be skipped, in sentences.
    pub fn scan(
        &mut self,
        storage: Box<dyn Storage>,
        visit: &mut dyn FnMut(Message),
    ) -> Result<Vec<String>, Error> {
        let mut file = File::new(storage)?;
        let container = Container::of(&file.read(0, 16)?)
            .ok_or_else(|| fault!("this is not a ROS 1 bag, an MCAP file or an SQLite database"))?;
        let mut scan = Scan {
            file: self.files.len(),
            topics: BTreeMap::new(),
            visit,
            last_damage: None,
            damaged_places: 0,
            cut_at: None,
        };
        match container {
            Container::Ros1 => ros1::scan(&mut file, &mut scan),
            Container::Mcap => mcap::scan(&mut file, &mut scan),
            Container::Sqlite => rosbag2::scan(&mut file, &mut scan),
        }?;
        self.files.push((container, file));
        Ok(scan.losses())
    }

    pub fn read(&mut self, location: &Location) -> Result<Cow<'_, [u8]>, Error> {
        let key = (location.file, location.block);
        let place = self.cache.iter().position(|cached| cached.0 == key);
        let entry = match (place.and_then(|place| self.cache.remove(place)), &mut self.files[key.0])
        {
            (Some(entry), _) => entry,
            (None, (Container::Ros1, file)) => (key, ros1::block(file, key.1)?),
            (None, (Container::Mcap, file)) => (key, mcap::block(file, key.1)?),
            (None, (Container::Sqlite, file)) => (key, sqlite::Database::open(file)?.row(key.1)?.1),
        };
        while self.cache.len() >= CACHED_BLOCKS
            || self.cache.iter().map(|cached| cached.1.len()).sum::<usize>() > CACHED_BYTES
        {
            self.cache.pop_front();
        }
        self.cache.push_back(entry);
        let bytes = self.cache.back().and_then(|entry| entry.1.get(location.range.clone()));
        compression::of_message(
            bytes.ok_or_else(|| fault!("the file has changed since it was opened"))?,
        )
    }
}

/// What a container's reader tells of one file, as it goes through it.
struct Scan<'a> {
    file: usize,
    /// By the file's own numbers for them.
    topics: BTreeMap<u64, Topic>,
    visit: &'a mut dyn FnMut(Message),
    last_damage: Option<(u64, Error)>,
    damaged_places: usize,
    cut_at: Option<u64>,
}

impl Scan<'_> {
    fn topic(&mut self, id: u64, name: String, kind: &str, encoding: &str) -> Result<(), Error> {
        if self.topics.len() >= limits::TOPICS && !self.topics.contains_key(&id) {
            return Err(fault!("a bag may have {} topics", limits::TOPICS));
        }
        let encoding = match encoding {
            "ros1" => Some(Encoding::Ros1),
            "cdr" => Some(Encoding::Cdr),
            _ => None,
        };
        self.topics.insert(id, Topic { name, kind: kind.replace("/msg/", "/"), encoding });
        Ok(())
    }

    /// `data` is the part from `start` of the block that is at `block` in the file.
    fn message(&mut self, topic: u64, time: f64, (block, start): (u64, usize), data: &[u8]) {
        let Some(topic) = self.topics.get(&topic) else { return };
        let location = Location { file: self.file, block, range: start..start + data.len() };
        match compression::of_message(data) {
            Ok(data) => (self.visit)(Message { topic, time, location, data: &data }),
            Err(error) => self.damage(block, error),
        }
    }

    fn damage(&mut self, offset: u64, cause: Error) {
        self.damaged_places += 1;
        self.last_damage = Some((offset, cause));
    }

    fn losses(self) -> Vec<String> {
        let damage = self.last_damage.map(|(offset, cause)| match self.damaged_places {
            1 => format!("a damaged part at byte {offset} was skipped: {cause}"),
            places => {
                format!("{places} damaged parts were skipped, the last at byte {offset}: {cause}")
            }
        });
        let cut = self
            .cut_at
            .map(|offset| format!("the bag is cut short, and was read as far as byte {offset}"));
        damage.into_iter().chain(cut).collect()
    }
}

/// Nanoseconds as seconds, rounded only once.
fn seconds(nanoseconds: u64) -> f64 {
    (nanoseconds / 1_000_000_000) as f64 + (nanoseconds % 1_000_000_000) as f64 / 1e9
}

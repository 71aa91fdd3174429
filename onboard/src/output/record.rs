//! The flight record's thread.

use super::{Item, Outputs, image_bytes};
use crate::clock;
use crate::config::Config;
use anyhow::{Context, Result, ensure};
use jink_link::CrashSafeFile;
use jink_telemetry::RecordWriter;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Between flushes, s. A kill loses this much, and whatever the disk has fallen behind by.
const FLUSH_PERIOD: f64 = 0.5;
/// The time between syncs to the disk. It limits how much is lost if the power is cut.
const SYNC_PERIOD: Duration = Duration::from_secs(1);
/// A flush also comes after this many bytes of images, so that a backlog is not held twice.
const MAX_UNFLUSHED: usize = 4 << 20;

pub struct Record {
    pub path: PathBuf,
    pub(super) has_images: bool,
    file: File,
    about: [(&'static str, String); 2],
}

/// The number after the highest in `folder`. A companion computer's date is often wrong, so it names nothing.
fn next_path(folder: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let number_of = |entry: fs::DirEntry| {
        entry
            .file_name()
            .to_str()?
            .strip_prefix("flight-")?
            .strip_suffix(".mcap")?
            .parse::<u32>()
            .ok()
    };
    let highest = folder.read_dir()?.flatten().filter_map(number_of).max().unwrap_or(0);
    Ok(folder.join(format!("flight-{:04}.mcap", u64::from(highest) + 1)))
}

impl Record {
    /// At `path`, or else next in the configuration's folder. It never writes over a flight.
    pub fn create(path: Option<&Path>, config: &Config) -> Result<Self> {
        let path = match path {
            Some(path) => path.into(),
            None => {
                next_path(&config.records).with_context(|| config.records.display().to_string())?
            }
        };
        let is_taken = path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0);
        ensure!(
            !is_taken,
            "{}: this file exists, and the record would overwrite it",
            path.display()
        );
        let file = File::create(&path).with_context(|| path.display().to_string())?;
        let about = [("name", config.name.clone()), ("configuration", config.text.clone())];
        Ok(Self { path, has_images: config.records_images, file, about })
    }

    /// Writes until the end, or a failure.
    pub(super) fn write_until_closed(self, queue: &Receiver<Item>, others: &Outputs) {
        if let Ok(file) = self.file.try_clone() {
            // A card can take seconds over this, and the writing must go on meanwhile.
            thread::spawn(move || {
                while file.sync_data().is_ok() {
                    thread::sleep(SYNC_PERIOD);
                }
            });
        }
        if let Err(error) = self.write(queue, others) {
            others.log(
                format!(
                    "{}: {error}; the record ends here, and the flight goes on",
                    self.path.display()
                ),
                true,
            );
        }
    }

    fn write(&self, queue: &Receiver<Item>, others: &Outputs) -> io::Result<()> {
        let about = self.about.each_ref().map(|(key, value)| (*key, &value[..]));
        let mut writer = RecordWriter::new(
            CrashSafeFile::new(self.file.try_clone()?),
            clock::epoch(),
            self.has_images,
            &about,
        )?;
        let (mut due, mut unflushed) = (0.0_f64, 0);
        loop {
            match queue.recv_timeout(Duration::from_secs_f64((due - clock::real()).max(0.0))) {
                Ok(Some((time, entry))) => {
                    others.backlog.image_bytes.fetch_sub(image_bytes(&entry), Relaxed);
                    unflushed += image_bytes(&entry);
                    writer.write(time, &entry)?;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(None) | Err(RecvTimeoutError::Disconnected) => break,
            }
            if clock::real() >= due || unflushed > MAX_UNFLUSHED {
                (due, unflushed) = (clock::real() + FLUSH_PERIOD, 0);
                writer.flush()?;
            }
        }
        writer.finish()?.flush()?;
        _ = self.file.sync_data();
        Ok(())
    }
}

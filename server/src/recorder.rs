//! The thread that records one live flight.

use jink_link::CrashSafeFile;
use jink_telemetry::{Entry, Message, RecordReader, RecordWriter};
use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

/// A record is closed after this much silence. It is taken up again if the flight comes back.
pub const IDLE_TIMEOUT: Duration = Duration::from_secs(60);
const FLUSH_PERIOD: Duration = Duration::from_millis(400);
/// A message waits this long for any that were sent before it and have been overtaken.
const REORDERING: Duration = Duration::from_millis(250);

/// `started` is in milliseconds since 1970.
pub fn start(path: PathBuf, name: String, started: u64) -> SyncSender<Message> {
    let (sender, queue) = sync_channel(1024);
    thread::spawn(move || {
        if let Err(error) = keep(&path, &name, started, &queue) {
            eprintln!(
                "warning: {}: {error}; this flight is shown, and no longer recorded",
                path.display()
            );
            while queue.recv_timeout(IDLE_TIMEOUT).is_ok() {}
        }
    });
    sender
}

/// After a restart, or a long silence, there is a record already.
fn open(path: &Path) -> io::Result<CrashSafeFile> {
    path.parent().map(fs::create_dir_all).transpose()?;
    let (file, mut reader) = (
        File::options().read(true).write(true).create(true).truncate(false).open(path)?,
        RecordReader::default(),
    );
    if file.metadata()?.len() > 0 {
        reader.read_all(&file, &mut |_| {})?;
    }
    Ok(CrashSafeFile::resuming(file, reader.offset))
}

fn keep(path: &Path, name: &str, started: u64, queue: &Receiver<Message>) -> io::Result<()> {
    let mut writer = RecordWriter::new(
        open(path)?,
        started * 1_000_000,
        false,
        &[("name", name), ("recorder", "server")],
    )?;
    let (mut waiting, mut lines, mut heard) =
        (Vec::<(Instant, Message)>::new(), VecDeque::new(), Instant::now());
    while heard.elapsed() < IDLE_TIMEOUT {
        writer.flush()?;
        let due = Instant::now() + FLUSH_PERIOD;
        while let Ok(message) = queue.recv_timeout(due.saturating_duration_since(Instant::now())) {
            heard = Instant::now();
            // Each line of the log is sent several times.
            if matches!(message, Message::Log(_)) {
                if lines.contains(&message) {
                    continue;
                }
                lines.truncate(32);
                lines.push_front(message.clone());
            }
            waiting.push((heard, message));
            if heard >= due {
                break;
            }
        }
        thread::sleep(due.saturating_duration_since(Instant::now()));
        waiting.sort_by(|a, b| a.1.time().total_cmp(&b.1.time()));
        let ripe = waiting
            .iter()
            .rposition(|(arrived, _)| arrived.elapsed() >= REORDERING)
            .map_or(0, |last| last + 1);
        waiting.drain(..ripe).try_for_each(|(_, message)| {
            writer.write(message.time(), &Entry::Message(Arc::new(message)))
        })?;
    }
    writer.finish()?.flush()
}

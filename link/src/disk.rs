//! A file that is whole MCAP after every flush, so that any reader opens it however the program ends.

use jink_telemetry::UNINDEXED_END;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// What is written waits for the next flush. Then it goes out at once, with an ending that the next flush
/// writes over.
pub struct CrashSafeFile {
    file: File,
    /// Up to that ending.
    length: u64,
    pending: Vec<u8>,
    has_failed: bool,
    is_resumed: bool,
    drops_next: bool,
}

impl CrashSafeFile {
    /// For an empty file.
    pub fn new(file: File) -> Self {
        Self::resuming(file, 0)
    }

    /// Goes on after the first `length` bytes of a record. Those have an opening already, so flush a new
    /// writer at once. Its index would know only the new chunks, so none is written.
    pub fn resuming(file: File, length: u64) -> Self {
        Self {
            file,
            length,
            pending: Vec::new(),
            has_failed: false,
            is_resumed: length > 0,
            drops_next: length > 0,
        }
    }

    fn put(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(&self.pending)
    }
}

impl Write for CrashSafeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // A record that has been finished has its own ending, with the same magic.
        let is_finished = self.pending.ends_with(&UNINDEXED_END[UNINDEXED_END.len() - 8..]);
        if std::mem::take(&mut self.drops_next)
            || self.pending.is_empty()
            || self.has_failed
            || (is_finished && self.is_resumed)
        {
            self.pending.clear();
            return Ok(());
        }
        let added = self.pending.len() as u64;
        if !is_finished {
            self.pending.extend(UNINDEXED_END);
        }
        let end = self.length + self.pending.len() as u64;
        // What is left of an older ending would come after this one.
        let result =
            self.put().and_then(|()| if self.is_resumed { self.file.set_len(end) } else { Ok(()) });
        self.pending.clear();
        if result.is_ok() {
            self.length += added;
        } else {
            // The last ending's room is still the file's own, however full the disk is.
            self.has_failed = true;
            self.pending.extend(UNINDEXED_END);
            _ = self
                .put()
                .and_then(|()| self.file.set_len(self.length + UNINDEXED_END.len() as u64));
        }
        result
    }
}

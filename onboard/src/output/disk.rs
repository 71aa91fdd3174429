//! A file that is whole MCAP after every flush, so that any reader opens it however the program ends.

use jink_formats::flight::UNINDEXED_END;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// What is written waits for the next flush. Then it goes out at once, with an ending that the next flush
/// writes over.
pub(super) struct WholeFile {
    file: File,
    /// Up to that ending.
    length: u64,
    pending: Vec<u8>,
    has_failed: bool,
}

impl WholeFile {
    pub fn new(file: File) -> Self {
        Self { file, length: 0, pending: Vec::new(), has_failed: false }
    }

    fn put(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(&self.pending)
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.pending.is_empty() || self.has_failed {
            self.pending.clear();
            return Ok(());
        }
        let added = self.pending.len() as u64;
        // A record that has been finished has its own ending, with the same magic.
        if !self.pending.ends_with(&UNINDEXED_END[UNINDEXED_END.len() - 8..]) {
            self.pending.extend(UNINDEXED_END);
        }
        let result = self.put();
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

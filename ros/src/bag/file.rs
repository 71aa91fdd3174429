//! Reads any part of a file, through a buffer that makes small reads cheap.

use crate::error::{Error, fault};
use crate::limits;
use std::io::{BufReader, Read, Seek, SeekFrom};

/// A file on disk, in memory or in a browser.
pub trait Storage: Read + Seek + Send {}

impl<T: Read + Seek + Send> Storage for T {}

pub(super) struct File {
    reader: BufReader<Box<dyn Storage>>,
    /// Where the reader is; `None` after a failure.
    position: Option<u64>,
    pub length: u64,
}

impl File {
    pub fn new(mut storage: Box<dyn Storage>) -> Result<Self, Error> {
        let length = storage.seek(SeekFrom::End(0))?;
        Ok(Self { reader: BufReader::with_capacity(128 << 10, storage), position: None, length })
    }

    /// Gives fewer than `count` bytes if the file ends first.
    pub fn read(&mut self, offset: u64, count: u64) -> Result<Vec<u8>, Error> {
        let count = count.min(self.length.saturating_sub(offset));
        if count > limits::BLOCK as u64 {
            return Err(fault!("it has {count} bytes, and may have {}", limits::BLOCK));
        }
        let mut bytes = vec![0; count as usize];
        if count > 0 {
            match self.position.take() {
                Some(at) => self.reader.seek_relative(offset.wrapping_sub(at).cast_signed())?,
                None => _ = self.reader.seek(SeekFrom::Start(offset))?,
            }
            self.reader.read_exact(&mut bytes)?;
            self.position = Some(offset + count);
        }
        Ok(bytes)
    }
}

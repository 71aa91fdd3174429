//! Reads a file whole, unless it is too large.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A file is refused by its size, and a pipe when it has given `limit` bytes.
pub fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let size = file.metadata()?.len();
    if size <= limit {
        bytes.try_reserve(size as usize)?;
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > limit {
        let message = format!("this file is over {} MB, the limit for its kind", limit / 1_000_000);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

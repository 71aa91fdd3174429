//! Reads a file whole, unless it is too large.

use jink_formats::describe_file;
use jink_formats::limits::BULK;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A file is refused by its size, and a pipe when it has given `limit` bytes.
pub fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let size = file.metadata()?.len();
    if size <= limit {
        bytes.try_reserve(size as usize)?;
        (&file).take(limit + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > limit {
        let mut message =
            format!("this file is over {} MB, the limit for its kind", limit / 1_000_000);
        // A file that is far too large for a scenario or a table is often something else.
        (&file).take(4096).read_to_end(&mut bytes)?;
        if let Some(kind) = describe_file(&path.to_string_lossy(), &bytes).filter(|_| limit < BULK)
        {
            message = format!("{message}; {kind}");
        }
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

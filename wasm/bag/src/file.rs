//! A file that JavaScript holds, read in parts.

use jink_ros::bag::{Storage, decompress_file, is_compressed};
use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use wasm_bindgen::prelude::*;

/// A file that is compressed as a whole is decompressed in memory, to no more than this, bytes.
const LARGEST_DECOMPRESSED: u64 = 1 << 30;

#[wasm_bindgen]
extern "C" {
    /// It reads without waiting, as only a worker can.
    #[wasm_bindgen(
        typescript_type = "{ size: number; read(from: number, into: Uint8Array): void }"
    )]
    pub type BagFile;

    #[wasm_bindgen(method, getter)]
    fn size(this: &BagFile) -> f64;

    #[wasm_bindgen(method, catch)]
    fn read(this: &BagFile, from: f64, into: &mut [u8]) -> Result<(), JsValue>;
}

thread_local! {
    /// JavaScript's values belong to their thread, so a reader holds only a place in this list.
    static FILES: RefCell<Vec<BagFile>> = const { RefCell::new(Vec::new()) };
}

struct Reader {
    file: usize,
    size: u64,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.size.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        FILES
            .with_borrow(|files| files[self.file].read(self.position as f64, &mut buffer[..count]))
            .map_err(|_| io::Error::other("the browser can no longer read it"))?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::End(offset) => self.size.saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}

pub fn open(file: BagFile) -> io::Result<Box<dyn Storage>> {
    let reader =
        Reader { file: FILES.with_borrow(Vec::len), size: file.size() as u64, position: 0 };
    FILES.with_borrow_mut(|files| files.push(file));
    let mut reader = BufReader::with_capacity(256 << 10, reader);
    if !is_compressed(reader.fill_buf()?) {
        return Ok(Box::new(reader.into_inner()));
    }
    let mut whole = Vec::new();
    // What could be decompressed is then read as a bag that is cut short.
    _ = decompress_file(reader, &mut whole, LARGEST_DECOMPRESSED);
    Ok(Box::new(Cursor::new(whole)))
}

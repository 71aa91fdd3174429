//! The compressions of chunks, of single messages and of whole files.

use crate::error::{Error, fault};
use crate::limits;
use ruzstd::decoding::{BlockDecodingStrategy::UptoBlocks, FrameDecoder};
use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

/// A last block with nothing in it, and room for a checksum.
const ZSTD_END: &[u8] = &[1, 0, 0, 0, 0, 0, 0];

/// Whether this is the start of something that zstd has compressed, as rosbag2 can do to each message or file.
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&[0x28, 0xB5, 0x2F, 0xFD])
}

/// Undoes zstd, until it has given `limit` bytes or a little more. On an error, `out` has what could be recovered.
pub fn decompress_file(
    mut file: impl BufRead,
    out: &mut impl Write,
    mut limit: u64,
) -> io::Result<()> {
    let mut frame = FrameDecoder::new();
    while limit > 0 && !file.fill_buf()?.is_empty() {
        frame.reset(&mut file).map_err(io::Error::other)?;
        while limit > 0 && !frame.is_finished() {
            let result = frame.decode_blocks(&mut file, UptoBlocks(1));
            if result.is_err() {
                // The decoder holds back its last few megabytes until the frame has ended.
                _ = frame.decode_blocks(ZSTD_END, UptoBlocks(1));
            }
            limit = limit.saturating_sub(frame.collect_to_writer(&mut *out)? as u64);
            result.map_err(io::Error::other)?;
        }
    }
    Ok(())
}

/// A chunk's records. If the chunk `is_cut`, these are as many as could be recovered.
pub(super) fn of_chunk(method: &str, data: Vec<u8>, is_cut: bool) -> Result<Vec<u8>, Error> {
    match method {
        "" | "none" => Ok(data),
        _ => decompress(method, &data, is_cut),
    }
}

pub(super) fn of_message(data: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    if is_compressed(data) {
        decompress("zstd", data, false).map(Cow::from)
    } else {
        Ok(data.into())
    }
}

fn decompress(method: &str, data: &[u8], is_cut: bool) -> Result<Vec<u8>, Error> {
    let (mut out, limit) = (Vec::new(), limits::BLOCK as u64 + 1);
    let result = match method {
        "zstd" => decompress_file(data, &mut out, limit),
        "lz4" => {
            lz4_flex::frame::FrameDecoder::new(data).take(limit).read_to_end(&mut out).map(drop)
        }
        "bz2" => bzip2::bufread::BzDecoder::new(data).take(limit).read_to_end(&mut out).map(drop),
        _ => return Err(fault!("its compression, `{method}`, is not one of zstd, lz4 and bz2")),
    };
    match result {
        _ if out.len() > limits::BLOCK => Err(fault!("it holds over {} bytes", limits::BLOCK)),
        Err(error) if !is_cut => Err(fault!("its {method} data cannot be decompressed ({error})")),
        _ => Ok(out),
    }
}

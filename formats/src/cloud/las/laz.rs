//! The compressed points of a LAZ file. They come in chunks, each of which starts with one point as it is.
//!
//! The `laz` crate decodes the fields. Its own reader of whole files trusts the lengths in them, and so can panic
//! or ask for gigabytes. Here each chunk is checked first, and only the fields that must be are decoded.

use super::gps_time::GpsTimeSkipper;
use super::{Header, integer, length};
use crate::Error;
use jink_core::Vec3;
use laz::DecompressionSelection;
use laz::las::{v2, v3};
use laz::laszip::ChunkTable;
use laz::record::{
    LayeredFieldDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use std::io::Cursor;

/// The id of the record that says how the points were compressed.
const LASZIP: u64 = 22204;
/// Each extra byte has a model of its own, so a longer point than this is refused, bytes.
const LONGEST_POINT: usize = 1024;

/// The kinds of field, by LASzip's numbers. Those from `POINT_14` on are compressed in layers.
const EXTRA_BYTES: usize = 0;
const POINT_10: usize = 6;
const GPS_TIME: usize = 7;
const COLOUR: usize = 8;
const WAVE_PACKET: usize = 9;
const POINT_14: usize = 10;
const POINT_14_SIZE: usize = 30;
const POINT_14_LAYERS: usize = 9;

struct Field {
    kind: usize,
    size: usize,
    version: usize,
}

impl Field {
    /// How many layers it has, which is none in the older formats. `None` if it is not one that is known.
    fn layers(&self) -> Option<usize> {
        match (self.kind, self.size, self.version) {
            (EXTRA_BYTES, 1.., 2) | (POINT_10, 20, 2) | (GPS_TIME, 8, 2) | (COLOUR, 6, 2) => {
                Some(0)
            }
            (WAVE_PACKET, 29, 1 | 2) => Some(0),
            (POINT_14, POINT_14_SIZE, 3 | 4) => Some(POINT_14_LAYERS),
            // Colour, and a wave packet; colour with near infrared; and extra bytes.
            (11 | 13, _, 3 | 4) => Some(1),
            (12, _, 3 | 4) => Some(2),
            (14, size, 3 | 4) => Some(size),
            _ => None,
        }
    }
}

struct Compression {
    is_chunked: bool,
    /// The points in each chunk, unless they differ.
    chunk_size: Option<usize>,
    fields: Vec<Field>,
    layers: usize,
}

impl Compression {
    fn read(record: &[u8], point_size: usize) -> Option<Self> {
        let field = |place: usize| {
            let [kind, size, version] = [34, 36, 38].map(|at| length(record, at + 6 * place, 2));
            Some(Field { kind: kind?, size: size?, version: version? })
        };
        let fields: Vec<_> = (0..length(record, 32, 2)?).map(field).collect::<Option<_>>()?;
        let layers: Vec<_> = fields.iter().map(Field::layers).collect::<Option<_>>()?;
        let first = fields.first()?.kind;
        let is_sound = [POINT_10, POINT_14].contains(&first)
            && layers.iter().all(|&count| (count > 0) == (first == POINT_14))
            && fields.iter().map(|field| field.size).sum::<usize>() == point_size
            && point_size <= LONGEST_POINT;
        is_sound.then_some(Self {
            is_chunked: integer(record, 0, 2)? != 1,
            chunk_size: length(record, 12, 4).filter(|size| (1..0xFFFF_FFFF).contains(size)),
            layers: layers.iter().sum(),
            fields,
        })
    }
}

/// Whether an arithmetic coder can have written `stream`. The one start that it cannot would make the decoder panic.
fn is_coded(stream: &[u8]) -> bool {
    !stream.starts_with(&[0xFF; 4])
}

struct Reader<'a> {
    header: &'a Header,
    compression: Compression,
    points: Vec<Vec3>,
}

pub(super) fn read(header: &Header, bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let compression = header
        .record(bytes, b"laszip encoded", LASZIP)
        .and_then(|record| Compression::read(record, header.point_size))
        .ok_or_else(|| {
            Error::new(
                "this LAZ file is damaged, or compressed in a way that Jink does not read; try `laszip -i FILE -o cloud.las`",
            )
        })?;
    let mut reader = Reader { header, compression, points: Vec::new() };
    if header.count > 0 && reader.read_chunks(bytes).is_none() {
        return Err(Error::new(format!(
            "this LAZ file is cut short or damaged: {} of the {} points in its header could be decoded, and they may be wrong",
            reader.points.len(),
            header.count
        )));
    }
    Ok(reader.points)
}

impl Reader<'_> {
    fn left(&self) -> usize {
        self.header.count - self.points.len()
    }

    fn read_chunks(&mut self, bytes: &[u8]) -> Option<()> {
        let body = bytes.get(self.header.body..)?;
        if !self.compression.is_chunked {
            return self.read_interleaved(body, self.left()).map(drop);
        }
        // A writer that could not seek gives the place of the table of chunks at the very end instead.
        let table = [self.header.body, bytes.len() - 8]
            .into_iter()
            .filter_map(|at| length(bytes, at, 8))
            .find(|&at| at > self.header.body && at < bytes.len());
        let (mut rest, is_layered) = (body.get(8..)?, self.compression.layers > 0);
        let mut listed = match self.compression.chunk_size {
            None if !is_layered => listed_counts(&bytes[table?..], body.len())?.into_iter(),
            _ => Vec::new().into_iter(),
        };
        while self.left() > 0 {
            rest = if is_layered {
                self.read_layered(rest)?
            } else {
                let count = self.compression.chunk_size.or_else(|| listed.next())?;
                self.read_interleaved(rest, count.min(self.left()))?
            };
        }
        // After damage, a decoder goes on with wrong values, and almost never stops at the right byte.
        let end = bytes.len() - rest.len();
        (is_layered || table.is_none_or(|table| table == end)).then_some(())
    }

    /// Reads a chunk of formats 0 to 5, in which all the fields share one stream. Returns what follows it.
    fn read_interleaved<'a>(&mut self, chunk: &'a [u8], count: usize) -> Option<&'a [u8]> {
        let mut point = vec![0; self.header.point_size];
        chunk.get(point.len()..).filter(|stream| is_coded(stream))?;
        let mut decoder = SequentialPointRecordDecompressor::new(chunk);
        for field in &self.compression.fields {
            match field.kind {
                POINT_10 => decoder.add_field_decompressor(v2::LasPoint0Decompressor::default()),
                GPS_TIME => decoder.add_field_decompressor(GpsTimeSkipper::new()),
                COLOUR => decoder.add_field_decompressor(v2::LasRGBDecompressor::default()),
                WAVE_PACKET => {
                    decoder.add_field_decompressor(v2::LasWavepacketDecompressor::default())
                }
                EXTRA_BYTES => {
                    decoder.add_field_decompressor(v2::LasExtraByteDecompressor::new(field.size))
                }
                _ => return None,
            }
        }
        for _ in 0..count {
            decoder.decompress_next(&mut point).ok()?;
            self.points.push(self.header.position(&point));
        }
        Some(decoder.into_inner())
    }

    /// Reads a chunk of formats 6 to 10. After its first point come its count, the length of each layer, and
    /// the layers. The first layer holds x and y, and the second z.
    fn read_layered<'a>(&mut self, chunk: &'a [u8]) -> Option<&'a [u8]> {
        let (first, rest) = chunk.split_at_checked(self.header.point_size)?;
        let count = length(rest, 0, 4).filter(|&count| count > 0)?.min(self.left());
        let (lengths, layers) = rest[4..].split_at_checked(4 * self.compression.layers)?;
        let mut after = layers;
        for place in 0..self.compression.layers {
            let (layer, next) = after.split_at_checked(length(lengths, 4 * place, 4)?)?;
            // A layer that is empty has the same value in every point, which x and y cannot be coded as.
            if !is_coded(layer) || (place == 0 && count > 1 && layer.is_empty()) {
                return None;
            }
            after = next;
        }

        let (mut point, mut context) = ([0; POINT_14_SIZE], 0);
        let decoder: &mut dyn LayeredFieldDecompressor<Cursor<&[u8]>> =
            &mut v3::LasPoint6Decompressor::default();
        decoder.set_selection(DecompressionSelection::xy_returns_channel().decompress_z());
        decoder.init_first_point(&mut Cursor::new(first), &mut point, &mut context).ok()?;
        decoder.read_layers_sizes(&mut Cursor::new(lengths)).ok()?;
        decoder.read_layers(&mut Cursor::new(layers)).ok()?;
        self.points.push(self.header.position(&point));
        for _ in 1..count {
            decoder.decompress_field_with(&mut point, &mut context).ok()?;
            self.points.push(self.header.position(&point));
        }
        Some(after)
    }
}

/// The points in each chunk, from the `table` of a file whose points take at most `room` bytes.
fn listed_counts(table: &[u8], room: usize) -> Option<Vec<usize>> {
    // A chunk takes more than 20 bytes.
    length(table, 4, 4).filter(|&chunks| chunks <= room / 20 && is_coded(&table[8..]))?;
    let chunks = ChunkTable::read(&mut Cursor::new(table), true).ok()?;
    Some(chunks.as_ref().iter().map(|chunk| chunk.point_count as usize).collect())
}

//! Passes over the times in a LAZ chunk whose fields share one stream, as in point formats 1, 3, 4 and 5.
//!
//! The `laz` crate's own decoder calls itself for each switch between sequences of times, so a damaged file can
//! overflow the stack. This one counts the switches, and keeps only what decides how many bits a time takes.
//!
//! Isenburg, "LASzip: lossless compression of LiDAR data", 2013.

use laz::decoders::ArithmeticDecoder;
use laz::decompressors::{IntegerDecompressor, IntegerDecompressorBuilder};
use laz::models::{ArithmeticModel, ArithmeticModelBuilder};
use laz::record::FieldDecompressor;
use std::io::{self, Read};

/// The times are taken to be this many interleaved sequences, each with its own usual step.
const SEQUENCES: usize = 4;

/// The symbols for a sequence that has a step. Those up to `MOST` are multiples of that step, and those from
/// there to `LEAST` are the multiples from -1 to -10. Those after `NEW_SEQUENCE` switch to another.
const MOST: u32 = 500;
const LEAST: u32 = 510;
const UNCHANGED: u32 = 511;
const NEW_SEQUENCE: u32 = 512;

#[derive(Clone, Copy, Default)]
struct Sequence {
    step: i32,
    /// How many differences in a row have been far from the step.
    outliers: u32,
}

pub(super) struct GpsTimeSkipper {
    with_step: ArithmeticModel,
    without_step: ArithmeticModel,
    differences: IntegerDecompressor,
    sequences: [Sequence; SEQUENCES],
    current: usize,
    newest: usize,
}

impl GpsTimeSkipper {
    pub fn new() -> Self {
        Self {
            with_step: ArithmeticModelBuilder::new(NEW_SEQUENCE + SEQUENCES as u32).build(),
            without_step: ArithmeticModelBuilder::new(2 + SEQUENCES as u32).build(),
            differences: IntegerDecompressorBuilder::new().bits(32).contexts(9).build_initialized(),
            sequences: Default::default(),
            current: 0,
            newest: 0,
        }
    }

    /// Reads a difference that is about a `symbol`'s multiple of the step.
    fn skip_multiple(
        &mut self,
        decoder: &mut ArithmeticDecoder<impl Read>,
        symbol: u32,
    ) -> io::Result<()> {
        let sequence = &mut self.sequences[self.current];
        let context = match symbol {
            0 => 7,
            1 => 1,
            2..10 => 2,
            10..MOST => 3,
            MOST => 4,
            LEAST => 6,
            _ => 5,
        };
        let multiple = if symbol > MOST { MOST as i32 - symbol as i32 } else { symbol as i32 };
        let expected = multiple.wrapping_mul(sequence.step);
        let difference = self.differences.decompress(decoder, expected, context)?;
        match symbol {
            1 => sequence.outliers = 0,
            0 | MOST | LEAST if sequence.outliers < 3 => sequence.outliers += 1,
            0 | MOST | LEAST => *sequence = Sequence { step: difference, outliers: 0 },
            _ => {}
        }
        Ok(())
    }
}

impl<R: Read> FieldDecompressor<R> for GpsTimeSkipper {
    fn size_of_field(&self) -> usize {
        size_of::<f64>()
    }

    fn decompress_first(&mut self, source: &mut R, field: &mut [u8]) -> io::Result<()> {
        source.read_exact(field)
    }

    fn decompress_with(
        &mut self,
        decoder: &mut ArithmeticDecoder<R>,
        _: &mut [u8],
    ) -> io::Result<()> {
        for _ in 0..SEQUENCES {
            let symbol = if self.sequences[self.current].step != 0 {
                decoder.decode_symbol(&mut self.with_step)?
            } else {
                match decoder.decode_symbol(&mut self.without_step)? {
                    0 => UNCHANGED,
                    1 => {
                        let step = self.differences.decompress(decoder, 0, 0)?;
                        self.sequences[self.current] = Sequence { step, outliers: 0 };
                        UNCHANGED
                    }
                    other => NEW_SEQUENCE + other - 2,
                }
            };
            match symbol {
                ..UNCHANGED => return self.skip_multiple(decoder, symbol),
                UNCHANGED => return Ok(()),
                NEW_SEQUENCE => {
                    self.newest = (self.newest + 1) % SEQUENCES;
                    (self.current, self.sequences[self.newest]) =
                        (self.newest, Sequence::default());
                    // The whole time follows, in two halves.
                    self.differences.decompress(decoder, 0, 8)?;
                    return decoder.read_int().map(drop);
                }
                _ => self.current = (self.current + (symbol - NEW_SEQUENCE) as usize) % SEQUENCES,
            }
        }
        Err(io::ErrorKind::InvalidData.into())
    }
}

//! Small pictures of what the camera sees.

use crate::message::Thumbnail;
use base64::prelude::{BASE64_STANDARD, Engine};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use jink_core::Frame;

/// s.
const PERIOD: f64 = 0.3;
/// Whole blocks of pixels are averaged until it is no wider than this.
const WIDEST: usize = 160;
/// It must fit a datagram, bytes.
const LARGEST: usize = 4500;

/// Makes about three a second.
#[derive(Default)]
pub struct Thumbnails {
    due: f64,
}

impl Thumbnails {
    /// `None` unless one is due, and the frame has colour.
    pub fn of(&mut self, frame: &Frame) -> Option<Thumbnail> {
        let image = frame.image().filter(|_| frame.time >= self.due)?;
        self.due = frame.time + PERIOD;
        let block = image.width().div_ceil(WIDEST);
        let (width, height) = (image.width() / block, image.height() / block);
        let mean = |place: usize| {
            let rows = (0..block).map(|row| {
                &image.pixels()
                    [(place / width * block + row) * image.width() + place % width * block..]
                    [..block]
            });
            let sum = rows.flatten().fold([0; 3], |sum: [usize; 3], pixel| {
                [0, 1, 2].map(|at| sum[at] + usize::from(pixel[at]))
            });
            sum.map(|total| (total / (block * block)) as u8)
        };
        let pixels: Vec<_> = (0..width * height).map(mean).collect();
        [65, 35, 12].into_iter().find_map(|quality| {
            let mut jpeg = Vec::new();
            JpegEncoder::new_with_quality(&mut jpeg, quality)
                .encode(pixels.as_flattened(), width as u32, height as u32, ExtendedColorType::Rgb8)
                .ok()?;
            (jpeg.len() <= LARGEST)
                .then(|| Thumbnail { time: frame.time, jpeg: BASE64_STANDARD.encode(jpeg) })
        })
    }
}

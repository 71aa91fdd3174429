//! `sensor_msgs/Image` and `sensor_msgs/CompressedImage`, as depth or as colour.

use crate::decoder::{Decode, Decoder};
use crate::error::{Error, fault};
use crate::messages::Header;
use crate::{limits, rvl};
use image::{DynamicImage, ImageDecoder, ImageReader};

/// ROS gives whole-number depths in millimetres (REP 118). Depths in metres are kept more finely if they fit.
const MILLIMETRE: f64 = 0.001;
const FINE_UNIT: f64 = 0.0002;
/// `compressedDepth` puts this many bytes before its image: a format, and two numbers for inverse depth.
const DEPTH_HEADER: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub struct DepthImage {
    /// Width and height.
    pub size: [usize; 2],
    /// Row by row. Zero is no reading.
    pub values: Vec<u16>,
    /// Metres in one unit.
    pub scale: f64,
    /// Whether the message gave whole numbers, so that `scale` is only ROS's convention.
    pub was_integral: bool,
}

impl DepthImage {
    fn from_integers(size: [usize; 2], mut values: Vec<u16>) -> Self {
        // Some drivers mark a missing reading with the greatest value.
        values.iter_mut().filter(|value| **value == u16::MAX).for_each(|value| *value = 0);
        Self { size, values, scale: MILLIMETRE, was_integral: true }
    }

    /// What is not finite, not positive or beyond 65 m becomes no reading.
    pub fn from_metres(size: [usize; 2], metres: &[f32]) -> Self {
        let reach = |unit: f64| (unit * f64::from(u16::MAX - 1)) as f32;
        let is_far = |&depth: &f32| depth > reach(FINE_UNIT) && depth < reach(MILLIMETRE);
        let scale = if metres.iter().any(is_far) { MILLIMETRE } else { FINE_UNIT };
        let (reach, per_metre) = (reach(scale), (1.0 / scale) as f32);
        let value =
            |&depth: &f32| if depth <= reach { (depth * per_metre + 0.5) as u16 } else { 0 };
        Self { size, values: metres.iter().map(value).collect(), scale, was_integral: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ColourImage {
    /// Width and height.
    pub size: [usize; 2],
    /// Red, green and blue for each pixel, row by row.
    pub rgb: Vec<u8>,
}

fn check_size([width, height]: [usize; 2]) -> Result<(), Error> {
    match width.checked_mul(height) {
        Some(1..=limits::PIXELS) => Ok(()),
        _ => Err(fault!(
            "this image is {width}x{height}; it may have from 1 to {} pixels",
            limits::PIXELS
        )),
    }
}

/// `sensor_msgs/Image`.
#[derive(Clone, Debug, PartialEq)]
pub struct Image<'a> {
    pub header: Header,
    /// Width and height.
    pub size: [usize; 2],
    pub encoding: String,
    is_big_endian: bool,
    step: usize,
    data: &'a [u8],
}

impl<'a> Decode<'a> for Image<'a> {
    fn read(decoder: &mut Decoder<'a>) -> Result<Self, Error> {
        let (header, height, width) = (Header::read(decoder)?, decoder.count()?, decoder.count()?);
        Ok(Self {
            header,
            size: [width, height],
            encoding: decoder.string()?,
            is_big_endian: decoder.u8()? != 0,
            step: decoder.count()?,
            data: decoder.bytes()?,
        })
    }
}

impl Image<'_> {
    pub fn is_depth(&self) -> bool {
        matches!(&*self.encoding.to_ascii_lowercase(), "16uc1" | "mono16" | "32fc1")
    }

    /// Whether it has colours, even in an encoding that cannot be read.
    pub fn is_colour(&self) -> bool {
        let encoding = self.encoding.to_ascii_lowercase();
        let starts = ["rgb", "bgr", "8uc3", "8uc4", "yuv", "yuy", "uyvy", "nv", "bayer"];
        starts.iter().any(|start| encoding.starts_with(start))
    }

    pub fn depth(&self) -> Result<DepthImage, Error> {
        let (size, is_big) = (self.size, self.is_big_endian);
        match &*self.encoding.to_ascii_lowercase() {
            "16uc1" | "mono16" => {
                let value = if is_big { u16::from_be_bytes } else { u16::from_le_bytes };
                Ok(DepthImage::from_integers(size, self.map_pixels(1, value)?))
            }
            "32fc1" => {
                let value = if is_big { f32::from_be_bytes } else { f32::from_le_bytes };
                Ok(DepthImage::from_metres(size, &self.map_pixels(1, value)?))
            }
            _ => Err(fault!("a depth image must be 16UC1 or 32FC1, and this is {}", self.encoding)),
        }
    }

    pub fn colour(&self) -> Result<ColourImage, Error> {
        let pixels = match &*self.encoding.to_ascii_lowercase() {
            "rgb8" => self.map_pixels(1, |rgb: [u8; 3]| rgb)?,
            "bgr8" | "8uc3" => self.map_pixels(1, |[b, g, r]| [r, g, b])?,
            "rgba8" => self.map_pixels(1, |[r, g, b, _]| [r, g, b])?,
            "bgra8" | "8uc4" => self.map_pixels(1, |[b, g, r, _]| [r, g, b])?,
            "mono8" | "8uc1" => self.map_pixels(1, |[grey]| [grey; 3])?,
            "yuv422" | "uyvy" => self
                .map_pixels(2, |[u, left, v, right]| [left, right].map(|y| from_yuv(y, u, v)))?
                .into_flattened(),
            "yuv422_yuy2" | "yuyv" => self
                .map_pixels(2, |[left, u, right, v]| [left, right].map(|y| from_yuv(y, u, v)))?
                .into_flattened(),
            _ => {
                return Err(fault!(
                    "colour in {} is not read; ROS's `image_proc` converts it to rgb8",
                    self.encoding
                ));
            }
        };
        Ok(ColourImage { size: self.size, rgb: pixels.into_flattened() })
    }

    /// Converts each `group` of pixels, which takes `BYTES`, and leaves out the padding after each row.
    fn map_pixels<const BYTES: usize, T>(
        &self,
        group: usize,
        convert: impl Fn([u8; BYTES]) -> T,
    ) -> Result<Vec<T>, Error> {
        check_size(self.size)?;
        let [width, height] = self.size;
        let row = width / group * BYTES;
        // Some publishers leave the step at zero, or give it in pixels.
        let step = if self.data.len() == row * height { row } else { self.step };
        if width % group != 0 || step < row || self.data.len() / step < height {
            let (length, encoding) = (self.data.len(), &self.encoding);
            return Err(fault!(
                "{length} bytes in rows of {step} are not an image of {width}x{height} in {encoding}"
            ));
        }
        let mut pixels = Vec::with_capacity(width / group * height);
        for bytes in self.data.chunks_exact(step).take(height) {
            pixels.extend(bytes[..row].as_chunks().0.iter().copied().map(&convert));
        }
        Ok(pixels)
    }
}

/// By ITU-R BT.601, with luma from 16 to 235.
fn from_yuv(y: u8, u: u8, v: u8) -> [u8; 3] {
    let (y, u, v) = (1.164 * (f32::from(y) - 16.0), f32::from(u) - 128.0, f32::from(v) - 128.0);
    [y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u].map(|part| (part + 0.5) as u8)
}

/// `sensor_msgs/CompressedImage`.
#[derive(Clone, Debug, PartialEq)]
pub struct CompressedImage<'a> {
    pub header: Header,
    /// Such as `rgb8; jpeg compressed bgr8` or `32FC1; compressedDepth png`.
    pub format: String,
    data: &'a [u8],
}

impl<'a> Decode<'a> for CompressedImage<'a> {
    fn read(decoder: &mut Decoder<'a>) -> Result<Self, Error> {
        let header = Header::read(decoder)?;
        Ok(Self { header, format: decoder.string()?, data: decoder.bytes()? })
    }
}

impl CompressedImage<'_> {
    pub fn is_depth(&self) -> bool {
        let is_16_bit_grey = self.is_png() && self.data.get(24..26) == Some(&[16, 0]);
        self.format.contains("compressedDepth") || is_16_bit_grey
    }

    pub fn is_colour(&self) -> bool {
        !self.is_depth() && !["mono", "8UC1", "16UC1"].iter().any(|grey| self.format.contains(grey))
    }

    fn is_png(&self) -> bool {
        self.data.starts_with(b"\x89PNG")
    }

    pub fn depth(&self) -> Result<DepthImage, Error> {
        let has_header = self.format.contains("compressedDepth") && !self.is_png();
        let mut fields = Decoder::packed(self.data);
        let header = fields.take(if has_header { DEPTH_HEADER } else { 0 })?;
        let (size, values) = if self.format.contains("rvl") {
            let size = [fields.count()?, fields.count()?];
            check_size(size)?;
            let values = rvl::decode(fields.rest(), size[0] * size[1]);
            (size, values.ok_or_else(|| fault!("this image's RVL code is damaged"))?)
        } else if let (size, DynamicImage::ImageLuma16(image)) = self.decompress(fields.rest())? {
            (size, image.into_raw())
        } else {
            return Err(fault!("a depth image must have one channel of 16 bits"));
        };
        let ([_, scale, shift], true) = (header.as_chunks().0, self.format.contains("32FC1"))
        else {
            return Ok(DepthImage::from_integers(size, values));
        };
        let (scale, shift) = (f32::from_le_bytes(*scale), f32::from_le_bytes(*shift));
        let metres =
            |&inverse: &u16| if inverse > 0 { scale / (f32::from(inverse) - shift) } else { 0.0 };
        Ok(DepthImage::from_metres(size, &values.iter().map(metres).collect::<Vec<_>>()))
    }

    pub fn colour(&self) -> Result<ColourImage, Error> {
        let (size, image) = self.decompress(self.data)?;
        let mut rgb = image.into_rgb8().into_raw();
        // OpenCV, which made the file, takes every image for BGR.
        if self.format.contains("compressed rgb") {
            rgb.as_chunks_mut::<3>().0.iter_mut().for_each(|pixel| pixel.reverse());
        }
        Ok(ColourImage { size, rgb })
    }

    fn decompress(&self, file: &[u8]) -> Result<([usize; 2], DynamicImage), Error> {
        let reader = ImageReader::new(std::io::Cursor::new(file)).with_guessed_format()?;
        if !matches!(reader.format(), Some(image::ImageFormat::Png | image::ImageFormat::Jpeg)) {
            return Err(fault!(
                "an image in `{}` is not read; ROS's `image_transport republish` converts it",
                self.format
            ));
        }
        let damaged = |error| fault!("this image is damaged: {error}");
        let decoder = reader.into_decoder().map_err(damaged)?;
        let size = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
        check_size(size)?;
        Ok((size, DynamicImage::from_decoder(decoder).map_err(damaged)?))
    }
}

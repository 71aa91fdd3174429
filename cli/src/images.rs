//! Image files. They are told apart by their contents, and the caller adds the name to an error.

use anyhow::{Result, anyhow, bail};
use image::ImageFormat::{Jpeg, Png};
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, RgbImage};
use jink_formats::describe_file;
use std::path::Path;

fn read(path: &Path) -> Result<DynamicImage> {
    let bytes = jink_link::read_at_most(path, crate::files::TABLE)?;
    // The decoder would fill the rest with grey. A phone may put more after the end marker.
    if bytes.starts_with(&[0xFF, 0xD8]) && !bytes.windows(2).any(|pair| pair == [0xFF, 0xD9]) {
        bail!("this JPEG is cut short");
    }
    let decode = || {
        let mut decoder =
            ImageReader::new(std::io::Cursor::new(&bytes)).with_guessed_format()?.into_decoder()?;
        image::Limits::default().reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(image)
    };
    decode().map_err(|error| match error {
        ImageError::Unsupported(_) => {
            let is_photo = matches!(image::guess_format(&bytes), Ok(Png | Jpeg));
            let kind = describe_file(&path.to_string_lossy(), &bytes).filter(|_| !is_photo);
            anyhow!(kind.unwrap_or("this is not a PNG or JPEG image".into()))
        }
        other => anyhow!("{other}"),
    })
}

/// Turned upright, if its EXIF data says how.
pub fn read_colour(path: &Path) -> Result<RgbImage> {
    Ok(read(path)?.into_rgb8())
}

/// Its width and height, and its values.
pub fn read_depth(path: &Path) -> Result<([usize; 2], Vec<u16>)> {
    let DynamicImage::ImageLuma16(image) = read(path)? else {
        bail!("a depth image must be a PNG with one channel of 16 bits")
    };
    let size = [image.width(), image.height()].map(|side| side as usize);
    // Some recordings mark a missing reading with the greatest value.
    Ok((
        size,
        image
            .into_raw()
            .into_iter()
            .map(|value| if value == u16::MAX { 0 } else { value })
            .collect(),
    ))
}

//! Laser scans in the ASPRS's LAS format, versions 1.0 to 1.4, and LAZ, which is LAS compressed.
//!
//! Every point format begins with x, y and z as 4-byte integers. The header gives their scale and offset.

mod gps_time;
mod laz;
mod units;

use super::records::cut_short;
use crate::{Error, limits};
use jink_core::Vec3;
use units::Units;

pub(super) const MAGIC: &[u8] = b"LASF";
/// The length of the header up to version 1.2, and from 1.4 on, bytes.
const SHORT_HEADER: usize = 227;
const LONG_HEADER: usize = 375;
/// The bytes of a point in each format, before any extra ones.
const POINT_SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
/// No place on Earth has a greater coordinate in any unit.
const FARTHEST: f64 = 1e12;

pub(super) struct Scan {
    /// In metres, if the file gives its units.
    pub points: Vec<Vec3>,
    pub header: Findings,
}

/// What a header says of the points, or shows to be wrong with them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Findings {
    pub has_units: bool,
    pub was_in_feet: bool,
    /// Whether a point lies well outside the header's bounds. LAS has no checksum, so only this shows damage.
    pub has_strays: bool,
}

/// The little-endian unsigned integer of `size` bytes at `at`.
fn integer(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    let own = bytes.get(at..)?.get(..size)?;
    Some(own.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)))
}

/// The same, as a length or an offset. One that is too great for the machine saturates.
fn length(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    integer(bytes, at, size).map(|value| value.try_into().unwrap_or(usize::MAX))
}

struct Header {
    size: usize,
    is_long: bool,
    /// Where the points start.
    body: usize,
    is_compressed: bool,
    format: usize,
    point_size: usize,
    count: usize,
    scale: Vec3,
    offset: Vec3,
    bounds: [Vec3; 2],
}

impl Header {
    fn read(bytes: &[u8]) -> Option<Self> {
        let (size, format) = (length(bytes, 94, 2)?, length(bytes, 104, 1)?);
        let is_long = size >= LONG_HEADER && bytes[25] >= 4;
        let header = bytes.get(..if is_long { LONG_HEADER } else { SHORT_HEADER })?;
        let vector = |first: usize, stride: usize| {
            let float = |at| f64::from_bits(integer(header, at, 8).unwrap_or_default());
            Vec3::from_fn(|axis, _| float(first + stride * axis))
        };
        let long_count = length(header, 247, 8).filter(|&count| count > 0);
        Some(Self {
            size,
            is_long,
            body: length(header, 96, 4)?,
            is_compressed: format & 0xC0 != 0,
            format: format & 0x3F,
            point_size: length(header, 105, 2)?,
            count: long_count.or(length(header, 107, 4))?,
            scale: vector(131, 8),
            offset: vector(155, 8),
            bounds: [vector(187, 16), vector(179, 16)],
        })
    }

    fn check(&self) -> Result<(), String> {
        let Self { format, point_size, count, .. } = *self;
        let least = POINT_SIZES.get(format).ok_or_else(|| {
            format!("this LAS file has point format {format}, and Jink reads formats 0 to 10")
        })?;
        let is_sound = |part: &f64| part.abs() < FARTHEST;
        if point_size < *least {
            Err(format!("the header gives {point_size} bytes to a point that needs {least}"))
        } else if self.size < SHORT_HEADER || self.body < self.size {
            Err("the header is damaged: by its own lengths, the points start inside it".into())
        } else if !self.scale.iter().chain(&self.offset).all(is_sound)
            || self.scale.as_slice().contains(&0.0)
        {
            Err("the header is damaged: a scale is zero, or a scale or an offset is out of range"
                .into())
        } else if count > limits::POINTS {
            Err(format!(
                "this scan has {count} points, and the limit is {}; thin it with `pdal translate FILE thin.laz sample --filters.sample.radius=0.1`",
                limits::POINTS
            ))
        } else {
            Ok(())
        }
    }

    /// The data of the variable-length record that has this `owner` and `id`. The extended ones, which follow
    /// the points, are searched too.
    fn record<'a>(&self, bytes: &'a [u8], owner: &[u8], id: u64) -> Option<&'a [u8]> {
        let search = |mut rest: &'a [u8], count: usize, length_size: usize| {
            for _ in 0..count {
                let size = length(rest, 20, length_size)?;
                let (data, after) = rest.get(52 + length_size..)?.split_at_checked(size)?;
                if rest[2..18].starts_with(owner) && integer(rest, 18, 2) == Some(id) {
                    return Some(data);
                }
                rest = after;
            }
            None
        };
        search(bytes.get(self.size..self.body)?, length(bytes, 100, 4)?, 2).or_else(|| {
            let first = length(bytes, 235, 8).filter(|_| self.is_long)?;
            search(bytes.get(first..)?, length(bytes, 243, 4)?, 8)
        })
    }

    /// From a point's first 12 bytes.
    fn position(&self, point: &[u8]) -> Vec3 {
        let steps = Vec3::from_fn(|axis, _| i32::from_le_bytes(point.as_chunks().0[axis]).into());
        steps.component_mul(&self.scale) + self.offset
    }

    fn has_strays(&self, points: &[Vec3]) -> bool {
        let [low, high] = self.bounds;
        // Some writers leave the bounds at zero, and others round them.
        let margin = (high - low).max();
        let is_stray = |point: &Vec3| (point - high).max().max((low - point).max()) > margin + 1.0;
        margin > 0.0 && points.iter().any(is_stray)
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Scan, Error> {
    let header =
        Header::read(bytes).ok_or_else(|| Error::new("this LAS file ends inside its header"))?;
    header.check().map_err(Error::new)?;
    let body = bytes.get(header.body..).ok_or_else(|| cut_short(0, header.count))?;
    let mut points = if header.is_compressed {
        laz::read(&header, bytes)?
    } else if body.len() / header.point_size < header.count {
        return Err(cut_short(body.len() / header.point_size, header.count));
    } else {
        let records = body.chunks_exact(header.point_size).take(header.count);
        records.map(|point| header.position(point)).collect()
    };

    let projection = |id| header.record(bytes, b"LASF_Projection", id);
    let units = projection(units::WKT).and_then(Units::from_wkt);
    let units = units.or_else(|| Units::from_geo_keys(projection(units::GEO_KEYS)?));
    let mut findings = Findings { has_strays: header.has_strays(&points), ..Findings::default() };
    // Some writers name latitude and longitude for any cloud, so the values must agree.
    let is_on_globe = |point: &Vec3| point.x.abs() <= 180.0 && point.y.abs() <= 90.0;
    match units {
        Some(Units::Degrees) if header.scale.x.abs() < 1e-4 && points.iter().all(is_on_globe) => {
            return Err(Error::new(
                "this scan is in degrees of longitude and latitude; project it to metres with `pdal translate FILE metres.laz reprojection --filters.reprojection.out_srs=EPSG:N`, where N is its UTM zone's code",
            ));
        }
        Some(Units::Lengths(metres)) => {
            (findings.has_units, findings.was_in_feet) = (true, metres.min() < 1.0);
            points.iter_mut().for_each(|point| point.component_mul_assign(&metres));
        }
        _ => {}
    }
    Ok(Scan { points, header: findings })
}

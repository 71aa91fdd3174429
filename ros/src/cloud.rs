//! `sensor_msgs/PointCloud2`, whose fields each message lays out for itself.

use crate::decoder::{Decode, Decoder};
use crate::error::{Error, fault};
use crate::limits;
use crate::messages::Header;

/// `PointField`'s codes for its types, from 1, are in this order: the bytes of signed and unsigned integers, then of floats.
const SIZES: [usize; 8] = [1, 1, 2, 2, 4, 4, 4, 8];
const FLOAT32: usize = 7;
/// What lidars' drivers call each point's time.
const TIME_FIELDS: [&str; 5] = ["t", "time", "timestamp", "offset_time", "time_stamp"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// In the header's frame, m. It is not finite where there was no return.
    pub position: [f32; 3],
    /// How long after the header's stamp it was measured, s.
    pub delay: f32,
    pub rgb: Option<[u8; 3]>,
}

/// A lidar's returns as a scan has them: how long after the stamp the scan's middle is (s), and each return's x, y, z and
/// time after that middle.
pub fn centre_in_time(returns: &[Point]) -> (f64, Vec<[f32; 4]>) {
    let delays = || returns.iter().map(|point| point.delay);
    let ends = delays().reduce(f32::min).zip(delays().reduce(f32::max));
    let middle = ends.map_or(0.0, |(first, last)| (first + last) / 2.0);
    let centred = |&Point { position: [x, y, z], delay, .. }: &Point| [x, y, z, delay - middle];
    (middle.into(), returns.iter().map(centred).collect())
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Field {
    offset: usize,
    kind: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PointCloud<'a> {
    pub header: Header,
    /// Width and height. The height is 1 unless the cloud is organised as an image.
    pub size: [usize; 2],
    fields: Vec<(String, Field)>,
    is_big_endian: bool,
    point_step: usize,
    row_step: usize,
    data: &'a [u8],
}

impl<'a> Decode<'a> for PointCloud<'a> {
    fn read(decoder: &mut Decoder<'a>) -> Result<Self, Error> {
        let (header, height, width) = (Header::read(decoder)?, decoder.count()?, decoder.count()?);
        let mut fields = Vec::new();
        for _ in 0..decoder.count()? {
            let (name, offset, kind) = (decoder.string()?, decoder.count()?, decoder.u8()?.into());
            let _count = decoder.count()?;
            fields.push((name, Field { offset, kind }));
        }
        Ok(Self {
            header,
            size: [width, height],
            fields,
            is_big_endian: decoder.u8()? != 0,
            point_step: decoder.count()?,
            row_step: decoder.count()?,
            data: decoder.bytes()?,
        })
    }
}

impl PointCloud<'_> {
    /// All of them, row by row, with those that had no return.
    pub fn points(&self) -> Result<Vec<Point>, Error> {
        let ([width, height], step) = (self.size, self.point_step);
        let count = width.saturating_mul(height);
        if count == 0 {
            return Ok(Vec::new());
        } else if count > limits::PIXELS {
            return Err(fault!("this cloud has {count} points, and may have {}", limits::PIXELS));
        }
        let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(|name| self.field(&[name])) else {
            return Err(fault!("this cloud lacks one of the fields x, y and z"));
        };
        let row = width.saturating_mul(step);
        let row_step = if self.data.len() / height == row { row } else { self.row_step.max(row) };
        if self.data.len() / row_step < height {
            return Err(fault!("{} bytes are too few for {count} points", self.data.len()));
        }
        let rows = self.data.chunks_exact(row_step).take(height);
        let records = rows.flat_map(|bytes| bytes[..row].chunks_exact(step));
        let colour = self.field(&["rgb", "rgba"]).filter(|field| SIZES[field.kind - 1] == 4);
        let time = self.field(&TIME_FIELDS);
        let point = |record: &[u8]| Point {
            position: [x, y, z].map(|field| self.number(record, field) as f32),
            delay: time.map_or(0.0, |field| self.delay(self.number(record, field), field)),
            rgb: colour.map(|field| [16, 8, 0].map(|at| (self.bits(record, field) >> at) as u8)),
        };
        Ok(records.map(point).collect())
    }

    /// The first with one of these names that lies inside a point.
    fn field(&self, names: &[&str]) -> Option<Field> {
        let fits = |field: &Field| {
            let size = SIZES.get(field.kind.wrapping_sub(1));
            size.is_some_and(|size| field.offset.saturating_add(*size) <= self.point_step)
        };
        let named = self.fields.iter().filter(|(name, _)| names.contains(&&name[..]));
        named.map(|&(_, field)| field).find(fits)
    }

    fn bits(&self, record: &[u8], Field { offset, kind }: Field) -> u64 {
        let bytes = record[offset..][..SIZES[kind - 1]].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) }
    }

    fn number(&self, record: &[u8], field: Field) -> f64 {
        let bits = self.bits(record, field);
        match field.kind {
            1 => f64::from(bits as i8),
            3 => f64::from(bits as i16),
            5 => f64::from(bits as i32),
            FLOAT32 => f32::from_bits(bits as u32).into(),
            8 => f64::from_bits(bits),
            _ => bits as f64,
        }
    }

    /// Ouster gives whole nanoseconds after the stamp, and Velodyne seconds after it. Hesai gives seconds since 1970, and
    /// Livox nanoseconds since then. A time that fits none of these is taken for the stamp itself.
    fn delay(&self, time: f64, field: Field) -> f32 {
        let (stamp, seconds) =
            (self.header.stamp, if field.kind < FLOAT32 { time / 1e9 } else { time });
        let readings = [seconds, time - stamp, time / 1e9 - stamp];
        readings.into_iter().find(|delay| delay.abs() < 0.5).unwrap_or(0.0) as f32
    }
}

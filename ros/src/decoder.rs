//! The two ways in which a message's fields are laid out.

use crate::error::{Error, fault, printable};
use jink_core::{Pose, Quat, Vec3};
use nalgebra::Quaternion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Little-endian, with no padding.
    Ros1,
    /// ROS 2's. Four bytes give the byte order, and then each number is aligned to its own size.
    Cdr,
}

/// A message that can be read from its bytes.
pub trait Decode<'a>: Sized {
    fn read(decoder: &mut Decoder<'a>) -> Result<Self, Error>;

    fn decode(bytes: &'a [u8], encoding: Encoding) -> Result<Self, Error> {
        Self::read(&mut Decoder::new(bytes, encoding)?)
    }
}

/// Reads one field after another.
pub struct Decoder<'a> {
    bytes: &'a [u8],
    at: usize,
    is_big_endian: bool,
    pub(crate) encoding: Encoding,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], encoding: Encoding) -> Result<Self, Error> {
        match (encoding, bytes) {
            (Encoding::Ros1, _) => Ok(Self::packed(bytes)),
            (Encoding::Cdr, [0, order @ (0 | 1), _, _, bytes @ ..]) => {
                Ok(Self { bytes, at: 0, is_big_endian: *order == 0, encoding })
            }
            _ => Err(fault!("this message is not in the plain CDR that ROS 2 uses")),
        }
    }

    /// For ROS 1's layout, which is also that of the records in a bag and in MCAP.
    pub(crate) fn packed(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, is_big_endian: false, encoding: Encoding::Ros1 }
    }

    /// How many bytes have been read.
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.at..).unwrap_or_default()
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        let Some(taken) = self.rest().get(..count) else {
            return Err(fault!("this message is cut short: it has {} bytes", self.bytes.len()));
        };
        self.at += count;
        Ok(taken)
    }

    /// A number's bytes, from the least significant.
    fn number<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], Error> {
        if self.encoding == Encoding::Cdr {
            self.at = self.at.next_multiple_of(SIZE);
        }
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(SIZE)?);
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(crate) fn u8(&mut self) -> Result<u8, Error> {
        self.number().map(u8::from_le_bytes)
    }

    pub(crate) fn u16(&mut self) -> Result<u16, Error> {
        self.number().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32, Error> {
        self.number().map(u32::from_le_bytes)
    }

    pub(crate) fn u64(&mut self) -> Result<u64, Error> {
        self.number().map(u64::from_le_bytes)
    }

    pub(crate) fn count(&mut self) -> Result<usize, Error> {
        Ok(self.u32()? as usize)
    }

    pub fn f32(&mut self) -> Result<f32, Error> {
        self.number().map(f32::from_le_bytes)
    }

    pub(crate) fn f64s<const COUNT: usize>(&mut self) -> Result<[f64; COUNT], Error> {
        let mut values = [0.0; COUNT];
        for value in &mut values {
            *value = f64::from_le_bytes(self.number()?);
        }
        Ok(values)
    }

    /// Seconds and nanoseconds, as seconds.
    pub fn time(&mut self) -> Result<f64, Error> {
        let (seconds, nanoseconds) = (self.u32()?, self.u32()?);
        let seconds = match self.encoding {
            Encoding::Ros1 => f64::from(seconds),
            Encoding::Cdr => f64::from(seconds.cast_signed()),
        };
        Ok(seconds + f64::from(nanoseconds) / 1e9)
    }

    /// A length, and then so many bytes.
    pub(crate) fn bytes(&mut self) -> Result<&'a [u8], Error> {
        let count = self.count()?;
        self.take(count)
    }

    pub fn string(&mut self) -> Result<String, Error> {
        self.bytes().map(printable)
    }

    /// The name of a frame. ROS 1 allows a leading slash, which means nothing.
    pub(crate) fn frame(&mut self) -> Result<String, Error> {
        Ok(self.string()?.trim_start_matches('/').into())
    }

    pub(crate) fn vector(&mut self) -> Result<Vec3, Error> {
        self.f64s::<3>().map(Vec3::from)
    }

    /// A `Pose` or a `Transform`. It is `None` if it is not finite or has no rotation, as when tracking is lost.
    pub fn pose(&mut self) -> Result<Option<Pose>, Error> {
        let (position, [x, y, z, w]) = (self.vector()?, self.f64s()?);
        let is_finite = position.iter().chain(&[x, y, z, w]).all(|part| part.abs() < 1e12);
        let rotation = Quat::try_new(Quaternion::new(w, x, y, z), 1e-6).filter(|_| is_finite);
        Ok(rotation.map(|rotation| Pose::from_parts(position.into(), rotation)))
    }
}

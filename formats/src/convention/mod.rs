//! The units and the axes of a file that was measured elsewhere, and checks that they are what was said.
//!
//! ```
//! use jink_core::Vec3;
//! use jink_formats::convention::{Convention, Up};
//!
//! let convention = Convention::new(Some(1000.0), None, Some(Up::Y));
//! assert_eq!(convention.place(Vec3::new(0.0, 1500.0, 0.0)), Vec3::new(0.0, 0.0, 1.5));
//! ```

mod unit_check;

pub use unit_check::UnitWarning;

use jink_core::Vec3;

/// What the user has said of a file. The rest is taken to be metres, seconds and z up.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Convention {
    /// How many of its units make a metre.
    pub per_metre: Option<f64>,
    /// How many make a second.
    pub per_second: Option<f64>,
    /// Its axis that points up.
    pub up: Option<Up>,
}

/// The upward axis of a right-handed frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Up {
    /// As in Jink.
    Z,
    /// As in graphics, and much motion capture.
    Y,
    /// North, east and down.
    MinusZ,
    /// A camera's optical frame.
    MinusY,
}

impl Convention {
    /// From how many of a file's units make a metre and a second, and its upward axis, as far as those are known.
    pub fn new(per_metre: Option<f64>, per_second: Option<f64>, up: Option<Up>) -> Self {
        Self { per_metre, per_second, up }
    }

    /// The values of `units`.
    pub const LENGTHS: &'static [(&'static str, f64)] = &[("m", 1.0), ("cm", 1e2), ("mm", 1e3)];
    /// The values of `time_units`.
    pub const TIMES: &'static [(&'static str, f64)] =
        &[("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)];
    /// The values of `up`.
    pub const UPS: &'static [(&'static str, Up)] =
        &[("z", Up::Z), ("y", Up::Y), ("-z", Up::MinusZ), ("-y", Up::MinusY)];

    /// How many of its units make a metre and a second, in the columns that do not say.
    pub fn units(&self) -> [f64; 2] {
        [self.per_metre, self.per_second].map(|scale| scale.unwrap_or(1.0))
    }

    /// A point of a cloud, in metres with z up.
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.upright(point / self.per_metre.unwrap_or(1.0))
    }

    /// A point with z up.
    pub fn upright(&self, point: Vec3) -> Vec3 {
        let [x, y, z]: [f64; 3] = point.into();
        Vec3::from(match self.up.unwrap_or(Up::Z) {
            Up::Z => [x, y, z],
            Up::Y => [x, -z, y],
            Up::MinusZ => [y, x, -z],
            Up::MinusY => [x, z, -y],
        })
    }

    /// A time in seconds. The size of a date since 2001 gives away its unit.
    pub fn seconds(time: f64) -> f64 {
        let mut units = Self::TIMES.iter().map(|unit| unit.1);
        time / units.find(|unit| (1e9..1e10).contains(&(time / unit))).unwrap_or(1.0)
    }

    /// Rows that were read in its [`units`](Self::units), with their dates in seconds and z up.
    pub fn samples(&self, samples: &[(f64, Vec3)]) -> Vec<(f64, Vec3)> {
        let seconds = |time| if self.per_second.is_some() { time } else { Self::seconds(time) };
        samples.iter().map(|&(time, position)| (seconds(time), self.upright(position))).collect()
    }
}

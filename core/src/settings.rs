//! Tunable numbers. Each is declared once, with its unit, default, range and meaning; file readers,
//! the reference and the page all work from that declaration.

use alloc::string::String;

/// The description of one tunable number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Setting {
    /// Its name in files.
    pub key: &'static str,
    /// Its unit; empty for a plain number.
    pub unit: &'static str,
    /// Its value when left out.
    pub default: f64,
    /// Its least value.
    pub min: f64,
    /// Its greatest value.
    pub max: f64,
    /// Whether it takes whole numbers only.
    pub whole: bool,
    /// What it does, in one line.
    pub doc: &'static str,
}

/// A setting that does not exist, or a value that it cannot take.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No setting has this key.
    #[error("there is no setting `{0}`")]
    Unknown(String),
    /// The value is outside the setting's range.
    #[error(
        "`{}` must be {} from {} to {}{}{}, not {value}",
        setting.key,
        if setting.whole { "a whole number" } else { "a number" },
        setting.min,
        setting.max,
        if setting.unit.is_empty() { "" } else { " " },
        setting.unit
    )]
    #[non_exhaustive]
    OutOfRange {
        /// The setting.
        setting: Setting,
        /// The value that was refused.
        value: f64,
    },
}

impl Setting {
    /// A description, as [`settings!`](crate::settings!) makes it. The array is the default and the range.
    pub const fn declare(
        key: &'static str,
        unit: &'static str,
        [default, min, max]: [f64; 3],
        whole: bool,
        doc: &'static str,
    ) -> Self {
        Self { key, unit, default, min, max, whole, doc: doc.trim_ascii() }
    }

    /// Refuses a value outside the range, NaN included.
    pub fn check(&self, value: f64) -> Result<(), SettingError> {
        if (self.min..=self.max).contains(&value) && (!self.whole || libm::trunc(value) == value) {
            Ok(())
        } else {
            Err(SettingError::OutOfRange { setting: *self, value })
        }
    }

    pub(crate) fn find(all: &[Setting], key: &str) -> Result<Setting, SettingError> {
        let found = all.iter().find(|setting| setting.key == key);
        found.copied().ok_or_else(|| SettingError::Unknown(key.into()))
    }
}

/// A group of settings that can be read and written by key. [`settings!`](crate::settings!) implements it.
pub trait Settings: Default {
    /// Every setting of the group.
    const ALL: &'static [Setting];

    /// The value of the setting `key`.
    fn get(&self, key: &str) -> Option<f64>;

    /// Changes the setting `key` with no check. An unknown key is ignored. Prefer [`set`](Self::set).
    fn store(&mut self, key: &str, value: f64);

    /// Changes the setting `key`, if `value` is in its range.
    fn set(&mut self, key: &str, value: f64) -> Result<(), SettingError> {
        Setting::find(Self::ALL, key)?.check(value)?;
        self.store(key, value);
        Ok(())
    }

    /// Checks every value against its range.
    fn validate(&self) -> Result<(), SettingError> {
        Self::ALL
            .iter()
            .try_for_each(|setting| setting.check(self.get(setting.key).unwrap_or(f64::NAN)))
    }
}

/// Declares a struct of settings, with its `Default` and its [`Settings`]. Each field is an `f64` or a `u32`,
/// with one line of documentation, a default, a unit and a range.
///
/// ```
/// use jink_core::Settings;
///
/// jink_core::settings! {
///     struct Gains {
///         /// Acceleration for each m/s of error.
///         velocity: f64 = 3.0, "1/s", 0.1..=20.0;
///     }
/// }
///
/// let mut gains = Gains::default();
/// assert!(gains.set("velocity", 50.0).is_err());
/// assert_eq!(gains.velocity, 3.0);
/// ```
#[macro_export]
macro_rules! settings {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $(
                #[doc = $doc:literal]
                $key:ident: $type:ty = $default:literal, $unit:literal, $min:literal..=$max:literal;
            )*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        $visibility struct $name {
            $(#[doc = $doc] #[doc = concat!("Default: ", $default, " ", $unit)] pub $key: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }

        impl $crate::Settings for $name {
            const ALL: &'static [$crate::Setting] = &[$($crate::Setting::declare(
                stringify!($key),
                $unit,
                [$default as f64, $min as f64, $max as f64],
                0.5 as $type == 0 as $type,
                $doc,
            ),)*];

            fn get(&self, key: &str) -> Option<f64> {
                match key {
                    $(stringify!($key) => Some(self.$key as f64),)*
                    _ => None,
                }
            }

            fn store(&mut self, key: &str, value: f64) {
                match key {
                    $(stringify!($key) => self.$key = value as $type,)*
                    _ => {}
                }
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::ToString;

    crate::settings! {
        struct Sample {
            /// How fast.
            speed: f64 = 2.0, "m/s", 0.5..=9.0;
            /// How many.
            count: u32 = 3, "", 1..=5;
        }
    }

    #[test]
    fn values_in_range_are_stored_and_others_named() {
        let mut sample = Sample::default();
        sample.set("count", 5.0).unwrap();
        assert_eq!((sample.count, sample.get("speed")), (5, Some(2.0)));

        let mut refusal = |key, value| sample.set(key, value).unwrap_err().to_string();
        assert_eq!(
            refusal("speed", f64::NAN),
            "`speed` must be a number from 0.5 to 9 m/s, not NaN"
        );
        assert_eq!(refusal("count", 2.5), "`count` must be a whole number from 1 to 5, not 2.5");
        assert_eq!(refusal("sped", 1.0), "there is no setting `sped`");
    }
}

//! Where the fields of a topic are, by the format that the log gives, and what they mean.

use crate::autopilot::{Reading, ned};
use std::collections::BTreeMap;

/// `vehicle_status.nav_state`, for the numbers that have kept their meaning.
const MODES: [(u8, &str); 12] = [
    (0, "Manual"),
    (1, "Altitude"),
    (2, "Position"),
    (3, "Mission"),
    (4, "Hold"),
    (5, "Return"),
    (10, "Acro"),
    (12, "Descend"),
    (14, "Offboard"),
    (15, "Stabilized"),
    (17, "Takeoff"),
    (18, "Land"),
];

/// What one topic's formats may cost, and the least that each does, which bounds their nesting.
pub(super) const BUDGET: usize = 100_000;
const MIN_COST: usize = 500;

/// Where a topic's fields are.
#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) name: &'a str,
    /// Each with its type and its offset.
    fields: BTreeMap<&'a str, (&'a str, usize)>,
    /// The least and the most bytes of a sample, whose last padding may be left out.
    pub(super) sizes: [usize; 2],
}

pub(super) type Formats<'a> = BTreeMap<&'a str, &'a str>;

/// `budget` counts the bytes of formats that may yet be read. They can hold each other, and be named any number of times.
pub(super) fn layout<'a>(
    name: &'a str,
    formats: &Formats<'a>,
    budget: &mut usize,
) -> Option<Layout<'a>> {
    let format = formats.get(name)?;
    *budget = budget.checked_sub(format.len().max(MIN_COST))?;
    let mut found = Layout { name, ..Layout::default() };
    for (kind, field) in format.split(';').filter_map(|field| field.split_once(' ')) {
        let (kind, count) = kind.split_once('[').map_or(Some((kind, 1)), |(kind, count)| {
            Some((kind, count.trim_end_matches(']').parse::<u16>().ok()?))
        })?;
        let size = match kind {
            "int8_t" | "uint8_t" | "bool" | "char" => 1,
            "int16_t" | "uint16_t" => 2,
            "int32_t" | "uint32_t" | "float" => 4,
            "int64_t" | "uint64_t" | "double" => 8,
            nested => layout(nested, formats, budget)?.sizes[1],
        };
        found.fields.insert(field, (kind, found.sizes[1]));
        found.sizes[1] += usize::from(u16::try_from(size * usize::from(count)).ok()?);
        u16::try_from(found.sizes[1]).ok()?;
        if !field.starts_with("_padding") {
            found.sizes[0] = found.sizes[1];
        }
    }
    Some(found)
}

impl Layout<'_> {
    /// The item at `place` of a field, which is 0 unless it is an array.
    pub(super) fn item(&self, sample: &[u8], field: &str, place: usize) -> Option<f64> {
        let &(kind, offset) = self.fields.get(field)?;
        let bytes = |size: usize| sample.get(offset + place * size..);
        Some(match kind {
            "float" => f32::from_le_bytes(*bytes(4)?.first_chunk()?).into(),
            "double" => f64::from_le_bytes(*bytes(8)?.first_chunk()?),
            "uint64_t" => u64::from_le_bytes(*bytes(8)?.first_chunk()?) as f64,
            "uint8_t" | "bool" => (*bytes(1)?.first()?).into(),
            _ => return None,
        })
    }

    pub(super) fn reading(&self, sample: &[u8]) -> Option<Reading> {
        let get = |field| self.item(sample, field, 0);
        let vector =
            |fields: [&'static str; 3]| fields.map(|field| get(field).unwrap_or(f64::NAN) as f32);
        match self.name {
            "vehicle_local_position" if get("xy_valid")? * get("z_valid")? != 0.0 => {
                Reading::position(vector(["x", "y", "z"]), vector(["vx", "vy", "vz"]), true)
            }
            "vehicle_attitude" => ned::to_attitude(
                [0, 1, 2, 3].map(|place| self.item(sample, "q", place).unwrap_or(f64::NAN) as f32),
            )
            .map(Reading::Attitude),
            "battery_status" => get("remaining")
                .filter(|left| (0.0..=1.0).contains(left))
                .map(|left| Reading::Battery((100.0 * left).round())),
            "vehicle_status" => {
                let state = get("nav_state")? as u8;
                let mode = MODES
                    .iter()
                    .find(|mode| mode.0 == state)
                    .map_or_else(|| format!("Mode {state}").into(), |mode| mode.1.into());
                Some(Reading::State {
                    mode,
                    is_armed: get("arming_state")? == 2.0,
                    is_failsafe: get("failsafe") == Some(1.0),
                })
            }
            _ => None,
        }
    }
}

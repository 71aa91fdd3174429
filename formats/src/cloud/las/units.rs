//! The units of a scan's coordinate reference system. Many surveys in the United States are in feet.

use super::integer;
use jink_core::Vec3;

/// The ids of the records that hold the system as well-known text, and as GeoTIFF's keys.
pub(super) const WKT: u64 = 2112;
pub(super) const GEO_KEYS: u64 = 34735;

/// m. The two differ by metres at the size of map coordinates.
const FOOT: f64 = 0.3048;
const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

pub(super) enum Units {
    /// The metres in one unit along each axis.
    Lengths(Vec3),
    Degrees,
}

impl Units {
    /// Heights with no unit of their own have the map's.
    fn lengths(across: f64, up: Option<f64>) -> Self {
        Self::Lengths(Vec3::new(across, across, up.unwrap_or(across)))
    }

    pub fn from_geo_keys(record: &[u8]) -> Option<Self> {
        const MODEL_TYPE: u64 = 1024;
        const GEOGRAPHIC: u64 = 2;
        const LINEAR_UNITS: u64 = 3076;
        const VERTICAL_UNITS: u64 = 4099;
        let value = |key: u64| {
            let mut entries = record.chunks_exact(8).skip(1);
            integer(entries.find(|entry| integer(entry, 0, 2) == Some(key))?, 6, 2)
        };
        // These are EPSG's codes.
        let metres = |key| match value(key)? {
            9001 => Some(1.0),
            9002 => Some(FOOT),
            9003 => Some(US_SURVEY_FOOT),
            _ => None,
        };
        if value(MODEL_TYPE) == Some(GEOGRAPHIC) {
            return Some(Self::Degrees);
        }
        Some(Self::lengths(metres(LINEAR_UNITS)?, metres(VERTICAL_UNITS)))
    }

    /// In both versions of the text, a system's own unit comes after those of its parts.
    pub fn from_wkt(record: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(record).to_ascii_lowercase();
        // What follows this tells how to reach another system.
        let text = text.split("targetcrs[").next()?;
        let vertical = ["vert_cs[", "vertcs[", "vertcrs["].iter().find_map(|word| text.find(word));
        let (map, heights) = text.split_at(vertical.unwrap_or(text.len()));
        if last_unit(map)?.contains("degree") {
            return Some(Self::Degrees);
        }
        Some(Self::lengths(metres_in(last_unit(map)?)?, last_unit(heights).and_then(metres_in)))
    }
}

/// Its name. Writers get that right more often than the number beside it.
fn last_unit(text: &str) -> Option<&str> {
    text.rsplit_once("unit[")?.1.split(',').next()
}

fn metres_in(unit: &str) -> Option<f64> {
    let name = unit.replace(|letter: char| !letter.is_ascii_alphabetic(), "");
    match &*name {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        _ if !["foot", "feet", "ft"].iter().any(|word| name.contains(word)) => None,
        _ if name.contains("us") || name.contains("survey") => Some(US_SURVEY_FOOT),
        _ => Some(FOOT),
    }
}

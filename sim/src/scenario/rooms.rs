//! The scenario file: an `[[obstacle]]` that is a room.

use super::Scenario;
use crate::world::{Opening, Room, Side};
use jink_formats::config::{ANYWHERE, Result, Section};

/// Of doors in a room, and of windows.
const MAX_OPENINGS: usize = 50;
/// The width, the height and the sill of each by default, m.
const DOOR: [f64; 3] = [1.3, 2.1, 0.0];
const WINDOW: [f64; 3] = [1.3, 1.3, 0.9];

pub(super) fn read(section: &Section, scenario: &mut Scenario) -> Result<Room> {
    let keys = ["shape", "position", "size", "heading", "thickness", "roof", "door", "window"];
    section.allow(&keys, &[])?;
    let mut room = Room {
        position: section.numbers("position", ANYWHERE)?.unwrap_or_default(),
        size: section.numbers("size", 0.1..=1e4)?.unwrap_or([6.0, 6.0, 3.0]),
        heading: section.number("heading", -360.0..=360.0, "°")?.unwrap_or_default(),
        thickness: section.number("thickness", 0.01..=10.0, "m")?.unwrap_or(0.2),
        has_roof: section.boolean("roof")?.unwrap_or(true),
        doors: Vec::new(),
        windows: Vec::new(),
    };
    if room.thickness >= room.size[0].min(room.size[1]) {
        let message = format!("walls that are {} m thick fill this room", room.thickness);
        return Err(
            section.error(if section.has("thickness") { "thickness" } else { "size" }, message)
        );
    }
    let mut openings = |key: &str, usual| -> Result<Vec<Opening>> {
        let read = |section: &Section| {
            let opening = opening(section, key, usual)?;
            if !room.holds(&opening) {
                let message = format!("this {key} does not fit in its wall, so it is cut to fit");
                scenario.warn(|| section.error("", message));
            }
            Ok(opening)
        };
        section.sections(key, MAX_OPENINGS)?.iter().map(read).collect()
    };
    (room.doors, room.windows) = (openings("door", DOOR)?, openings("window", WINDOW)?);
    Ok(room)
}

fn opening(section: &Section, kind: &str, [width, height, sill]: [f64; 3]) -> Result<Opening> {
    section.allow(&["side", "offset", "width", "height", "sill"], &[])?;
    let missing =
        || section.error("side", format!("a {kind} needs `side`: east, north, west or south"));
    Ok(Opening {
        offset: section.number("offset", -1e4..=1e4, "m")?.unwrap_or_default(),
        width: section.number("width", 0.01..=1e4, "m")?.unwrap_or(width),
        height: section.number("height", 0.01..=1e4, "m")?.unwrap_or(height),
        sill: section.number("sill", 0.0..=1e4, "m")?.unwrap_or(sill),
        side: section.choice("side", Side::NAMED)?.ok_or_else(missing)?,
    })
}

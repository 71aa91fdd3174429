//! A room: four walls with doors and windows in them, and perhaps a roof, all made of boxes.

use super::solid::{Solid, turned};
use jink_core::Vec3;

/// No piece of a wall is narrower or lower than this, m.
const THINNEST: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Room {
    /// The centre of its floor, m.
    pub position: [f64; 3],
    /// Between the middles of opposite walls, and from the floor to the underside of the roof, m.
    pub size: [f64; 3],
    /// Anticlockwise from above, °.
    pub heading: f64,
    /// Of the walls and the roof, m.
    pub thickness: f64,
    pub has_roof: bool,
    pub doors: Vec<Opening>,
    pub windows: Vec<Opening>,
}

/// A wall, as it faces before its room is turned.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) enum Side {
    East,
    North,
    West,
    South,
}

impl Side {
    pub const NAMED: &[(&str, Self)] = &[
        ("east", Self::East),
        ("north", Self::North),
        ("west", Self::West),
        ("south", Self::South),
    ];

    /// The axis that it runs along.
    fn along(self) -> usize {
        usize::from(matches!(self, Self::East | Self::West))
    }
}

/// A door or a window.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) struct Opening {
    pub side: Side,
    /// From the middle of the wall to its own, towards the north or the east, m.
    pub offset: f64,
    pub width: f64,
    pub height: f64,
    /// The height of its lower edge above the floor, m.
    pub sill: f64,
}

impl Opening {
    fn ends(&self) -> [f64; 2] {
        [self.offset - self.width / 2.0, self.offset + self.width / 2.0]
    }
}

impl Room {
    /// Whether all of `opening` is in its wall, between the two walls beside it.
    pub fn holds(&self, opening: &Opening) -> bool {
        opening.offset.abs() + opening.width / 2.0 <= self.inner_half(opening.side) + THINNEST
            && opening.sill + opening.height <= self.size[2] + THINNEST
    }

    fn inner_half(&self, side: Side) -> f64 {
        (self.size[side.along()] - self.thickness) / 2.0
    }

    pub fn solids(&self) -> Vec<Solid> {
        let mut solids = Vec::new();
        Side::NAMED.iter().for_each(|&(_, side)| self.add_wall(side, &mut solids));
        if self.has_roof {
            let half = Vec3::from(self.size).xy().add_scalar(self.thickness) / 2.0;
            solids.push(
                self.cuboid((-half).push(self.size[2]), half.push(self.size[2] + self.thickness)),
            );
        }
        solids
    }

    /// The wall is cut into upright strips at the ends of its openings. Each strip gives a box for every
    /// stretch of its height that is not open.
    fn add_wall(&self, side: Side, solids: &mut Vec<Solid>) {
        let (along, inner) = (side.along(), self.inner_half(side));
        let outward = if matches!(side, Side::East | Side::North) { 0.5 } else { -0.5 };
        let corner = |at: f64, depth: f64, height: f64| {
            let across = outward * self.size[1 - along] + depth * self.thickness;
            Vec3::ith(along, at) + Vec3::ith(1 - along, across) + Vec3::z() * height
        };
        let mut openings: Vec<_> =
            self.doors.iter().chain(&self.windows).filter(|own| own.side == side).collect();
        openings.sort_by(|a, b| a.sill.total_cmp(&b.sill));

        // The north and south walls fill the corners.
        let half = if along == 0 { inner + self.thickness } else { inner };
        let ends = openings.iter().flat_map(|own| own.ends()).map(|end| end.clamp(-inner, inner));
        let mut cuts: Vec<f64> = ends.chain([-half, half]).collect();
        cuts.sort_by(f64::total_cmp);
        for strip in cuts.windows(2).filter(|strip| strip[1] - strip[0] > THINNEST) {
            let middle = (strip[0] + strip[1]) / 2.0;
            let is_here = |own: &&&Opening| {
                middle.abs() < inner && (middle - own.offset).abs() < own.width / 2.0
            };
            let gaps = openings.iter().filter(is_here).map(|own| [own.sill, own.sill + own.height]);
            let mut foot = 0.0;
            for [sill, lintel] in gaps.chain([[self.size[2]; 2]]) {
                let top = sill.min(self.size[2]);
                if top - foot > THINNEST {
                    solids.push(
                        self.cuboid(corner(strip[0], -0.5, foot), corner(strip[1], 0.5, top)),
                    );
                }
                foot = lintel.max(foot);
            }
        }
    }

    /// From its corners, which are measured from the centre of the floor before the room is turned.
    fn cuboid(&self, low: Vec3, high: Vec3) -> Solid {
        let centre = Vec3::from(self.position) + (low + high) / 2.0;
        let position = turned(centre, self.position, self.heading).into();
        Solid::Box { position, size: (high - low).into(), heading: self.heading }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, Stream};

    #[test]
    fn the_boxes_fill_the_walls_and_the_roof_once_and_leave_the_openings() {
        let opening =
            |side, offset, width, height, sill| Opening { side, offset, width, height, sill };
        let room = Room {
            position: [3.0, -2.0, 0.5],
            size: [6.0, 4.0, 3.0],
            heading: 90.0,
            thickness: 0.4,
            has_roof: true,
            doors: vec![
                opening(Side::East, 1.0, 1.3, 2.1, 0.0),
                opening(Side::South, -2.5, 2.0, 9.0, 0.0),
            ],
            windows: vec![opening(Side::East, 0.0, 2.0, 1.5, 1.0)],
        };
        assert!(room.holds(&room.doors[0]) && !room.holds(&room.doors[1]));
        let (solids, mut random) = (room.solids(), Random::new(1, Stream::Attack));
        for _ in 0..20_000 {
            let [x, y, z] = [3.4, 2.4, 3.6].map(|reach| random.between(-reach, reach));
            let is_in_shell = x.abs() < 3.2 && y.abs() < 2.2 && (0.0..3.4).contains(&z);
            let is_open = z < 3.0
                && (x.abs() < 2.8 && y.abs() < 1.8
                    || x > 0.0 && (0.35..1.65).contains(&y) && z < 2.1
                    || x > 0.0 && y.abs() < 1.0 && (1.0..2.5).contains(&z)
                    || y < 0.0 && (-2.8..-1.5).contains(&x));
            let point = Vec3::new(3.0 - y, -2.0 + x, 0.5 + z);
            let count = solids.iter().filter(|solid| solid.distance(point) < 0.0).count();
            assert_eq!(count, usize::from(is_in_shell && !is_open), "{x} {y} {z}");
        }
    }
}

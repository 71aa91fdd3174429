//! The pilot's maps into obstacles: a cylinder for each thing like a trunk, and a cloud for the rest.

use super::{Reconstruction, VehicleSample, list};
use crate::message::MapPart;
use jink_core::{PointMap, Vec3};
use jink_formats::config::Mission;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// One point is kept in each cube of the first side. Things are told apart on a level grid of the second, m.
const CELL: f64 = 0.15;
const SQUARE: f64 = 0.3;
/// A trunk is no wider than this, m.
const WIDEST: f64 = 1.3;
/// Nothing farther than this from the flight matters, m.
const REACH: f64 = 20.0;
const FEWEST_POINTS: usize = 6;

/// For each cube: its latest point, when that was, and in how many maps it has been.
#[derive(Default)]
pub(super) struct ObstacleAccumulator(BTreeMap<[i64; 3], (Vec3, f64, u32)>);

impl ObstacleAccumulator {
    pub fn take(&mut self, part: &MapPart) {
        for point in part.points() {
            let entry = self
                .0
                .entry(<[f64; 3]>::from(point / CELL).map(|part| part.floor() as i64))
                .or_insert((point, f64::NAN, 0));
            *entry = (point, part.time, entry.2 + u32::from(entry.1 != part.time));
        }
    }

    /// Someone is mapped until they are known to move, so what lies where they `walked` is left out. So is
    /// what was mapped only once, and what the vehicle flew through.
    pub fn write(
        &self,
        stretch: &[VehicleSample],
        mission: &Mission,
        walked: &[Vec3],
        stem: &str,
        reconstruction: &mut Reconstruction,
    ) {
        let level = |point: &Vec3| point.xy().push(0.0);
        let path: Vec<_> =
            stretch.iter().map(|moment| moment.position).chain([mission.start]).collect();
        let (flown, walked) =
            (PointMap::new(&path), PointMap::new(&walked.iter().map(level).collect::<Vec<_>>()));
        let body = mission.pilot.airframe.radius + 0.02;
        let is_solid = |point: &Vec3| {
            (body..REACH).contains(&flown.distance(*point, REACH))
                && walked.distance(level(point), 1.0) > 0.5
        };
        let points = self
            .0
            .values()
            .filter(|entry| entry.2 >= 2 && entry.1 >= stretch[0].time)
            .map(|entry| entry.0)
            .filter(is_solid);

        let mut rest = Vec::new();
        for thing in
            connected_components(points).into_iter().filter(|thing| thing.len() >= FEWEST_POINTS)
        {
            let misses_path = |&(base, radius, height): &(Vec3, f64, f64)| {
                path.iter().all(|place| {
                    (place - base).xy().norm() > radius + body || place.z > height + body
                })
            };
            match trunk(&thing).filter(misses_path) {
                Some((base, radius, height)) => {
                    _ = writeln!(
                        reconstruction.text,
                        "\n[[obstacle]]\nshape = \"cylinder\"\nposition = {}\nradius = {radius:.2}\nheight = {height:.2}",
                        list(base)
                    )
                }
                None => rest.extend(thing),
            }
        }
        if !rest.is_empty() {
            let (name, count) = (format!("{stem}-map.pcd"), rest.len());
            _ = writeln!(
                reconstruction.text,
                "\n[[obstacle]]\nshape = \"cloud\"\nfile = \"{name}\""
            );
            let header = format!(
                "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH {count}\nHEIGHT 1\nPOINTS {count}\nDATA ascii\n"
            );
            reconstruction.files.push((
                name,
                rest.iter().fold(header, |text, point| {
                    text + &format!("{} {} {}\n", point.x, point.y, point.z)
                }),
            ));
        }
    }
}

/// The groups of points that touch, seen from above.
fn connected_components(points: impl Iterator<Item = Vec3>) -> Vec<Vec<Vec3>> {
    let mut squares = BTreeMap::<[i64; 2], Vec<Vec3>>::new();
    points.for_each(|point| {
        squares
            .entry([point.x, point.y].map(|part| (part / SQUARE).floor() as i64))
            .or_default()
            .push(point)
    });
    let mut things = Vec::new();
    while let Some(&first) = squares.keys().next() {
        let (mut thing, mut open) = (Vec::new(), BTreeSet::from([first]));
        while let Some(square @ [x, y]) = open.pop_first() {
            thing.extend(squares.remove(&square).unwrap_or_default());
            open.extend(
                (0..9)
                    .map(|near| [x + near % 3 - 1, y + near / 3 - 1])
                    .filter(|near| squares.contains_key(near)),
            );
        }
        things.push(thing);
    }
    things
}

/// The base, the radius and the height, if it is narrow, upright and on the ground.
fn trunk(points: &[Vec3]) -> Option<(Vec3, f64, f64)> {
    let range = |axis: usize| {
        let mut values: Vec<_> = points.iter().map(|point| point[axis]).collect();
        values.sort_by(f64::total_cmp);
        // Noise in depth leaves a few strays.
        let strays = if axis == 2 { 0 } else { values.len() / 25 };
        [values[strays], values[values.len() - 1 - strays]]
    };
    let [[west, east], [south, north], [foot, top]] = [0, 1, 2].map(range);
    let width = (east - west).max(north - south);
    let base = Vec3::new(west + east, south + north, 0.0) / 2.0;
    // From afar it is smeared along the line of sight, so its points' usual distance is nearer the truth than its width.
    let mut reaches: Vec<_> = points.iter().map(|point| (point - base).xy().norm()).collect();
    reaches.sort_by(f64::total_cmp);
    (width < WIDEST && foot < 0.8 && top - foot > width.max(0.6)).then_some((
        base,
        reaches[reaches.len() * 2 / 3].max(0.05),
        top,
    ))
}

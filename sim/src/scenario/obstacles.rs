//! The scenario file: `[[obstacle]]`.

use super::attachments::Attachments;
use super::{Obstacle, Scenario, rooms};
use crate::world::{Forest, Solid, Surface, turned};
use jink_core::Vec3;
use jink_formats::config::{ANYWHERE, Result, Section};
use std::sync::Arc;

const MAX_SOLIDS: usize = 100_000;
/// The ground at a place is the lowest point within this of the nearest one, as seen from above, m.
const GROUND_REACH: f64 = 3.0;

pub(super) fn read(
    top: &Section,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<()> {
    let shapes = ["cylinder", "box", "forest", "room", "cloud", "mesh"].map(|name| (name, name));
    let (radius, mut solids) = (scenario.pilot.airframe.radius, 0.0);
    for section in top.sections("obstacle", MAX_SOLIDS)? {
        let implied = match (section.has("file"), section.has("size")) {
            (true, _) => "cloud",
            (_, true) => "box",
            _ => "cylinder",
        };
        let obstacle = match section.choice("shape", &shapes)?.unwrap_or(implied) {
            shape @ ("cloud" | "mesh") => from_file(&section, shape, attached, scenario),
            "room" => rooms::read(&section, scenario).map(Obstacle::Room),
            "box" => cuboid(&section),
            "forest" => forest(&section),
            _ => cylinder(&section),
        }?;

        solids += match &obstacle {
            Obstacle::Forest(forest) => forest.tree_count(),
            Obstacle::Room(room) => room.solids().len() as f64,
            _ => 1.0,
        };
        if solids > MAX_SOLIDS as f64 {
            return Err(section.error(
                "density",
                format!("this makes {solids} obstacles, and the limit is {MAX_SOLIDS}"),
            ));
        }
        if touches(&obstacle, [scenario.start].into_iter(), radius) {
            let [x, y, z]: [f64; 3] = scenario.start.into();
            let message = format!(
                "the vehicle starts inside this obstacle, at [{x}, {y}, {z}]; move one of them"
            );
            return Err(section.error("", message));
        }
        if touches(&obstacle, scenario.goals(), radius) {
            scenario.warn(|| {
                section.error("", "the goal is inside this obstacle, so it cannot be reached")
            });
        }
        if let Some(warning) = check_placement(&obstacle, scenario.ends()) {
            scenario.warn(|| section.error("file", warning));
        }
        scenario.obstacles.push(obstacle);
    }
    Ok(())
}

/// Whether it touches a sphere at any of the `centres`.
fn touches(obstacle: &Obstacle, mut centres: impl Iterator<Item = Vec3>, radius: f64) -> bool {
    match obstacle {
        Obstacle::Solid(solid) => centres.any(|centre| solid.distance(centre) <= radius),
        Obstacle::Room(room) => {
            let solids = room.solids();
            centres.any(|centre| solids.iter().any(|solid| solid.distance(centre) <= radius))
        }
        Obstacle::Cloud(points) => {
            centres.any(|centre| points.iter().any(|point| (point - centre).norm() <= radius))
        }
        Obstacle::Mesh(surface) => centres.any(|centre| surface.nearest(centre, radius).is_some()),
        // A forest leaves clearings for the start and the goal.
        Obstacle::Forest(_) => false,
    }
}

/// Clouds and meshes are often saved in a frame of their own, far from where the vehicle flies.
fn check_placement(obstacle: &Obstacle, ends: [Vec3; 2]) -> Option<String> {
    let (shape, points): (_, &[Vec3]) = match obstacle {
        Obstacle::Cloud(points) => ("cloud", points),
        Obstacle::Mesh(surface) => {
            ("mesh", &ends.map(|end| surface.nearest(end, f64::INFINITY).unwrap_or(end)))
        }
        _ => return None,
    };
    let distance = |point: &&Vec3| (*point - ends[0]).norm().min((*point - ends[1]).norm());
    let Some(nearest) = points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        return Some("this cloud is empty: it has no finite points".into());
    };
    let [x, y, z]: [f64; 3] = (*nearest).into();
    let is_far = distance(&nearest) > 20.0 + (ends[1] - ends[0]).norm() / 2.0;
    is_far.then(|| {
        format!(
            "this {shape} is far from the flight: its nearest point is at [{x:.0}, {y:.0}, {z:.0}]; \
             the obstacle's `position` moves it, and `recentre = true` brings its middle to the origin"
        )
    })
}

fn trunk(section: &Section) -> Result<(f64, f64)> {
    let radius = section.number("radius", 0.001..=1000.0, "m")?.unwrap_or(0.3);
    Ok((radius, section.number("height", 0.001..=1e5, "m")?.unwrap_or(4.0)))
}

fn cylinder(section: &Section) -> Result<Obstacle> {
    section.allow(&["shape", "position", "radius", "height"], &[])?;
    let position = section.numbers("position", ANYWHERE)?.unwrap_or([5.0, 0.0, 0.0]);
    let (radius, height) = trunk(section)?;
    Ok(Obstacle::Solid(Solid::Cylinder { position, radius, height }))
}

fn cuboid(section: &Section) -> Result<Obstacle> {
    section.allow(&["shape", "position", "size", "heading"], &[])?;
    let size = section.numbers("size", 0.001..=1e6)?.unwrap_or([1.0; 3]);
    let position = section.numbers("position", ANYWHERE)?.unwrap_or([5.0, 0.0, size[2] / 2.0]);
    let heading = section.number("heading", -360.0..=360.0, "°")?.unwrap_or_default();
    Ok(Obstacle::Solid(Solid::Box { position, size, heading }))
}

fn forest(section: &Section) -> Result<Obstacle> {
    section.allow(&["shape", "position", "size", "density", "radius", "height", "seed"], &[])?;
    let (radius, height) = trunk(section)?;
    Ok(Obstacle::Forest(Forest {
        centre: section.vector("position", ANYWHERE)?.unwrap_or_default(),
        size: section.numbers("size", 0.001..=1e5)?.unwrap_or([40.0; 2]),
        density: section.number("density", 0.0..=4.0, "trees per m²")?.unwrap_or(1.0 / 16.0),
        radius,
        height,
        seed: section.whole("seed")?,
    }))
}

/// The middle of a site as seen from above, at the height of the ground there.
fn ground_at_middle(points: &[Vec3]) -> Option<Vec3> {
    let corner =
        |pick: fn(&Vec3, &Vec3) -> Vec3| points.iter().copied().reduce(|a, b| pick(&a, &b));
    let middle = (corner(Vec3::inf)? + corner(Vec3::sup)?) / 2.0;
    let distance = |point: &Vec3| (point - middle).xy().norm();
    let reach = points.iter().map(distance).reduce(f64::min)? + GROUND_REACH;
    let heights = points.iter().filter(|point| distance(point) <= reach).map(|point| point.z);
    Some(Vec3::new(middle.x, middle.y, heights.reduce(f64::min)?))
}

/// A cloud or a mesh. A file that has faces is a mesh whichever `shape` it was given, so that no wall is lost.
fn from_file(
    section: &Section,
    shape: &str,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<Obstacle> {
    section.allow(&["shape", "file", "recentre", "position", "heading", "units", "up"], &[])?;
    let shift = section.vector("position", ANYWHERE)?.unwrap_or_default();
    let heading = section.number("heading", -360.0..=360.0, "°")?.unwrap_or_default();
    let formats =
        if shape == "mesh" { "a PLY, OBJ, STL or glTF" } else { "a PCD, PLY, LAS or LAZ" };
    let missing = || section.error("file", format!("a {shape} needs `file`, {formats} file"));
    let path = section.string("file")?.ok_or_else(missing)?;
    let fault = |cause: &str| Err(section.error("file", format!("{path}: {cause}")));

    let mut mesh = attached.geometry(section, path, scenario)?;
    if section.boolean("recentre")? == Some(true) {
        let middle = ground_at_middle(mesh.vertices()).unwrap_or_default();
        mesh.move_vertices(|vertex| vertex - middle);
    }
    mesh.move_vertices(|vertex| turned(vertex, [0.0; 3], heading) + shift);
    if mesh.triangles().is_empty() {
        if shape == "mesh" && !mesh.vertices().is_empty() {
            return fault("this file has points but no faces; give `shape = \"cloud\"`");
        }
        return Ok(Obstacle::Cloud(mesh.vertices().into()));
    }
    if !mesh.vertices().iter().flatten().all(|part| ANYWHERE.contains(part)) {
        return fault("this mesh reaches over 100,000 km from the origin; check its `units`");
    }
    Ok(Obstacle::Mesh(Arc::new(Surface::new(mesh))))
}

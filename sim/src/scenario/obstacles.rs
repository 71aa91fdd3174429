//! The scenario file: `[[obstacle]]`.

use super::attachments::Attachments;
use super::{Obstacle, Scenario};
use crate::world::{Forest, Solid};
use jink_core::Vec3;
use jink_formats::config::{ANYWHERE, Result, Section};

const MAX_SOLIDS: usize = 100_000;

pub(super) fn read(
    top: &Section,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<()> {
    let shapes = ["cylinder", "box", "forest", "cloud"].map(|name| (name, name));
    let (radius, mut solids) = (scenario.pilot.airframe.radius, 0.0);
    for section in top.sections("obstacle", MAX_SOLIDS)? {
        let implied = match (section.has("file"), section.has("size")) {
            (true, _) => "cloud",
            (_, true) => "box",
            _ => "cylinder",
        };
        let obstacle = match section.choice("shape", &shapes)?.unwrap_or(implied) {
            "cloud" => cloud(&section, attached, scenario),
            "box" => cuboid(&section),
            "forest" => forest(&section),
            _ => cylinder(&section),
        }?;

        solids += if let Obstacle::Forest(forest) = &obstacle { forest.tree_count() } else { 1.0 };
        if solids > MAX_SOLIDS as f64 {
            return Err(section.error(
                "density",
                format!("this makes {solids} obstacles, and the limit is {MAX_SOLIDS}"),
            ));
        }
        if touches(&obstacle, scenario.start, radius) {
            let [x, y, z]: [f64; 3] = scenario.start.into();
            let message = format!(
                "the vehicle starts inside this obstacle, at [{x}, {y}, {z}]; move one of them"
            );
            return Err(section.error("", message));
        }
        if scenario.goals().any(|goal| touches(&obstacle, goal, radius)) {
            scenario.warn(|| {
                section.error("", "the goal is inside this obstacle, so it cannot be reached")
            });
        }
        if let Obstacle::Cloud(points) = &obstacle
            && let Some(warning) = check_placement(points, scenario.ends())
        {
            scenario.warn(|| section.error("file", warning));
        }
        scenario.obstacles.push(obstacle);
    }
    Ok(())
}

fn touches(obstacle: &Obstacle, centre: Vec3, radius: f64) -> bool {
    match obstacle {
        Obstacle::Solid(solid) => solid.distance(centre) <= radius,
        Obstacle::Cloud(points) => points.iter().any(|point| (point - centre).norm() <= radius),
        // A forest leaves clearings for the start and the goal.
        Obstacle::Forest(_) => false,
    }
}

/// Clouds are often saved in a frame of their own, far from where the vehicle flies.
fn check_placement(points: &[Vec3], ends: [Vec3; 2]) -> Option<String> {
    let distance = |point: &&Vec3| (*point - ends[0]).norm().min((*point - ends[1]).norm());
    let Some(nearest) = points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        return Some("this cloud is empty: it has no finite points".into());
    };
    let [x, y, z]: [f64; 3] = (*nearest).into();
    let is_far = distance(&nearest) > 20.0 + (ends[1] - ends[0]).norm() / 2.0;
    is_far.then(|| {
        format!(
            "this cloud is far from the flight: its nearest point is at [{x:.0}, {y:.0}, {z:.0}]; \
             the obstacle's `position` moves it"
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

fn cloud(
    section: &Section,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<Obstacle> {
    section.allow(&["shape", "file", "position", "units", "up"], &[])?;
    let shift = section.vector("position", ANYWHERE)?.unwrap_or_default();
    let points = attached.cloud(section, scenario)?;
    Ok(Obstacle::Cloud(points.into_iter().map(|point| point + shift).collect()))
}

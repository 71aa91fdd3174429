//! Labelled pictures of tennis balls, to train a detector on.

use super::FIRST_WORLD;
use crate::camera::{Camera, CameraSettings, Shot, Subject, SubjectKind};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::world::{BallKind, Forest, Motion, Solid, WALKER_HEIGHT};
use jink_core::{ImageBox, Odometry, Quat, Vec3};
use std::f64::consts::PI;

/// A colour image, and where the tennis balls are in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LabelledImage {
    /// Pixels across and down.
    pub size: [usize; 2],
    /// Red, green and blue for each pixel, row by row.
    pub rgb: Vec<u8>,
    /// Each ball of which at least a third is not hidden. A box may reach beyond the image.
    pub balls: Vec<ImageBox>,
}

impl LabelledImage {
    /// Picture number `number`. Each has a world, a light, a camera and a motion of its own.
    pub fn of_tennis_balls(number: u64) -> Self {
        let seed = FIRST_WORLD.wrapping_add(number);
        let random = &mut Random::new(seed, Stream::Attack);
        let scenario = world(seed, random);
        let vehicle = vehicle(random);
        let (intrinsics, mounting) =
            (scenario.camera.intrinsics(), scenario.camera.body_from_camera());
        let in_view = |random: &mut Random, depth: f64| {
            let [column, row] = scenario.camera.size().map(|side| random.between(0.0, side as f64));
            vehicle.position
                + vehicle.world_from_body * (mounting * intrinsics.ray(column, row) * depth)
        };

        let mut subjects = Vec::new();
        for number in 0..18 {
            let pixels = 2.3 * libm::pow(24.0, random.between(0.0, 1.0) * random.between(0.0, 1.0));
            let mut position =
                in_view(random, 2.0 * BallKind::Tennis.radius() * intrinsics.focal[0] / pixels);
            let mut velocity = Vec3::from_fn(|_, _| random.normal()) * random.between(0.0, 4.0);
            let guise = match number {
                0..2 => {
                    let depth = random.between(2.0, 12.0);
                    (position, velocity.z) =
                        (in_view(random, depth).xy().push(WALKER_HEIGHT / 2.0), 0.0);
                    SubjectKind::Person
                }
                2..4 => SubjectKind::Plain(random.between(0.02, 0.05)),
                _ => SubjectKind::Tennis,
            };
            subjects.push(Subject::new(number, guise, Motion { position, velocity }));
        }

        let mut camera = Camera::new(&scenario);
        let rgb = camera.render(&Shot::new(0, &vehicle, subjects)).colour.to_vec();
        let balls =
            camera.labels().iter().filter(|label| label.score > 1.0 / 3.0).copied().collect();
        Self { size: scenario.camera.size(), rgb, balls }
    }
}

fn world(seed: u64, random: &mut Random) -> Scenario {
    let mut scenario = Scenario::default();
    let preset = CameraSettings::PRESETS[random.below(CameraSettings::PRESETS.len())];
    (scenario.seed, scenario.camera) = (seed, CameraSettings::preset(preset).unwrap_or_default());
    scenario.camera.exposure = random.between(0.001, 0.008);
    scenario.camera.distractors = random.between(5.0, 60.0);
    scenario.obstacles.push(Obstacle::Forest(Forest {
        centre: Vec3::zeros(),
        size: [50.0; 2],
        density: random.between(-0.04, 0.1).max(0.0),
        radius: random.between(0.1, 0.5),
        height: random.between(3.0, 10.0),
        seed: None,
    }));
    for _ in 0..random.below(12) {
        let size = [(); 3].map(|()| random.between(0.2, 5.0));
        let [x, y] = [(); 2].map(|()| random.between(-15.0, 15.0));
        scenario.obstacles.push(Obstacle::Solid(Solid::Box {
            position: [x, y, size[2] / 2.0],
            size,
            heading: 0.0,
        }));
    }
    scenario
}

/// Mostly cruising, and now and then in the middle of a dodge.
fn vehicle(random: &mut Random) -> Odometry {
    let motion_scale = if random.chance(0.25) { 1.0 } else { 0.1 };
    let mut vehicle = Odometry::at_rest(0.0, Vec3::z() * random.between(0.6, 3.0));
    let [roll, pitch] = [0.6, 0.35].map(|angle| random.normal() * angle * motion_scale);
    vehicle.world_from_body = Quat::from_euler_angles(roll, pitch + 0.05, random.between(-PI, PI));
    vehicle.body_rates = Vec3::from_fn(|_, _| random.normal()) * (1.5 * motion_scale);
    vehicle.velocity = vehicle.world_from_body * Vec3::x() * random.between(0.0, 4.0);
    vehicle
}

//! Views of a world from random poses, with its true distance field, to train `yopo` on.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-E.3.
//!
//! `jink dataset yopo` writes 125 views of each world, as flat little-endian arrays:
//!
//! - `dataset.json` has `format` (1), the number of `views`, and the `layout`: the arrays' shapes and the field's
//!   scale.
//! - `images.bin` has the bytes of each view's panorama.
//! - `poses.bin` has 16 float32 for each view: the camera's position, the panorama's heading and the camera's
//!   attitude (x, y, z, w). Then for two people it has their centre and the share that is visible, or -1 if they
//!   are not there.
//! - `fields.bin` has each world's true signed distance, as a byte every 0.2 m: by height, then north, then east.

use super::{FIRST_WORLD, distance_field};
use crate::camera::{Camera, CameraSettings, Shot, Subject, SubjectKind};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::world::{Forest, Motion, Scenery, Solid, WALKER_HEIGHT};
use jink_core::{Odometry, Panorama, Pose, Quat, Vec3};
use std::f64::consts::PI;

/// Views are taken within this of the middle, which keeps every trajectory inside the field, m.
const REACH: f64 = 12.0;
const PEOPLE: usize = 2;

/// One world, and views of it.
#[non_exhaustive]
pub struct YopoViews {
    /// A panorama for each view.
    pub images: Vec<u8>,
    /// For each: the camera's position, the panorama's heading, the camera's attitude (x, y, z, w), and
    /// for two people their centre and the share of them that is visible, which is -1 if they are not there.
    pub poses: Vec<[f32; 8 + 4 * PEOPLE]>,
    /// The distance to the nearest obstacle, as `layout` says.
    pub field: Vec<u8>,
}

impl YopoViews {
    /// Of each world but the last.
    pub const VIEWS: u32 = 125;

    /// All that a reader needs to know of the arrays.
    pub fn layout() -> impl serde::Serialize {
        #[derive(serde::Serialize)]
        struct Layout {
            views_per_world: u32,
            image_shape: [usize; 3],
            field_shape: [usize; 3],
            field_corner: [f64; 3],
            field_spacing: f64,
            field_range: [f64; 2],
        }
        Layout {
            views_per_world: Self::VIEWS,
            image_shape: Panorama::SHAPE,
            field_shape: distance_field::SHAPE,
            field_corner: distance_field::CORNER.into(),
            field_spacing: distance_field::SPACING,
            field_range: distance_field::RANGE,
        }
    }

    /// World number `number`, which has a light and a camera of its own, seen `views` times.
    pub fn of_world(number: u64, views: u32) -> Self {
        let seed = (2 * FIRST_WORLD).wrapping_add(number);
        let random = &mut Random::new(seed, Stream::Attack);
        let scenario = world(seed, random);
        let scenery = Scenery::new(&scenario);
        let (mut camera, mut panorama) = (Camera::among(&scenery, &scenario), Panorama::default());
        let mut survey = Self {
            images: Vec::new(),
            poses: Vec::new(),
            field: distance_field::sample(scenery.solids()),
        };
        for view in 0..views {
            let vehicle = vehicle(&scenery, random);
            let pose = Pose::from_parts(vehicle.position.into(), vehicle.world_from_body)
                * scenario.camera.body_from_camera();
            let count = if random.chance(0.75) { 1 + usize::from(random.chance(0.12)) } else { 0 };
            let people: Vec<Motion> =
                (0..count).filter_map(|_| person(&scenery, &pose, random)).collect();
            let subjects = (view as usize * PEOPLE..)
                .zip(&people)
                .map(|(number, &motion)| Subject::new(number, SubjectKind::Person, motion));
            panorama
                .resample(&camera.render(&Shot::new(view, &vehicle, subjects.collect())), &pose);
            survey.images.extend_from_slice(&panorama.planes);

            let mut row = [panorama.origin.push(panorama.heading), pose.rotation.coords].to_vec();
            row.extend(people.iter().map(|person| {
                person.position.push(visible_share(
                    person.position,
                    &pose,
                    &scenario.camera,
                    &scenery,
                ))
            }));
            row.resize(2 + PEOPLE, Vec3::zeros().push(-1.0));
            survey.poses.push(std::array::from_fn(|at| row[at / 4][at % 4] as f32));
        }
        survey
    }
}

/// Mostly trees, of two sizes. Some worlds have walls and boxes too.
fn world(seed: u64, random: &mut Random) -> Scenario {
    let mut scenario = Scenario::default();
    let preset = if random.chance(0.55) { "d455" } else { "d435" };
    (scenario.seed, scenario.camera) = (seed, CameraSettings::preset(preset).unwrap_or_default());
    // A forest leaves a clearing round the start.
    scenario.start.x = 1e3;
    if random.chance(0.15) {
        scenario.camera.field_of_view = random.between(60.0, 100.0);
    }
    scenario.camera.tilt = random.between(-8.0, 24.0).clamp(0.0, 20.0);
    scenario.camera.exposure = random.between(0.001, 0.008);
    scenario.camera.disparity_noise *= random.between(0.6, 1.6);

    let is_built_up = random.chance(0.2);
    let density = if is_built_up { random.between(0.0, 0.05) } else { random.between(0.03, 0.1) };
    let share = random.between(0.5, 1.0);
    for (share, radii) in [(share, (0.15, 0.45)), (1.0 - share, (0.04, 0.6))] {
        scenario.obstacles.push(Obstacle::Forest(Forest {
            centre: Vec3::zeros(),
            size: [54.0; 2],
            density: density * share,
            radius: random.between(radii.0, radii.1),
            height: random.between(2.5, 12.0),
            seed: None,
        }));
    }
    for _ in 0..if is_built_up { 10 + random.below(25) } else { 0 } {
        let (long, short) = if random.chance(0.5) { (12.0, 0.5) } else { (3.0, 3.0) };
        let size =
            [(0.4, long), (0.15, short), (0.8, 6.0)].map(|(low, high)| random.between(low, high));
        let [x, y] = [(); 2].map(|()| random.between(-22.0, 22.0));
        let (position, heading) = ([x, y, size[2] / 2.0], random.between(0.0, 180.0));
        scenario.obstacles.push(Obstacle::Solid(Solid::Box { position, size, heading }));
    }
    scenario
}

/// Anything from a hover to a hard turn at speed.
fn vehicle(scenery: &Scenery, random: &mut Random) -> Odometry {
    let mut place = || {
        let [x, y] = [(); 2].map(|()| random.between(-REACH, REACH));
        let (low, high) = if random.chance(0.75) { (1.1, 2.1) } else { (0.6, 3.8) };
        Vec3::new(x, y, random.between(low, high))
    };
    let free =
        std::iter::repeat_with(&mut place).take(100).find(|&spot| scenery.distance(spot) > 0.45);
    let mut vehicle = Odometry::at_rest(random.between(0.0, 10.0), free.unwrap_or(Vec3::z() * 7.0));
    let motion_scale = random.between(0.2, 1.3);
    let [roll, pitch] = [0.4, 0.26].map(|angle| random.normal() * angle * motion_scale);
    vehicle.world_from_body =
        Quat::from_euler_angles(roll, pitch + 0.12 * motion_scale, random.between(-PI, PI));
    vehicle.body_rates = Vec3::from_fn(|_, _| random.normal()) * motion_scale;
    vehicle.velocity =
        vehicle.world_from_body * Vec3::x() * random.between(0.0, 8.0 * motion_scale);
    vehicle
}

/// Someone ahead of the camera, and mostly going away from it.
fn person(scenery: &Scenery, world_from_camera: &Pose, random: &mut Random) -> Option<Motion> {
    let ahead = (world_from_camera * Vec3::z()).xy().push(0.0).try_normalize(1e-6)?;
    let turned = |angle: f64| Quat::from_euler_angles(0.0, 0.0, angle) * ahead;
    let mut draw = || {
        let (near, far) = if random.chance(0.6) { (3.0, 7.5) } else { (1.3, 11.0) };
        let aside =
            if random.chance(0.5) { random.normal() * 0.2 } else { random.between(-0.8, 0.8) };
        let spot = world_from_camera.translation.vector + turned(aside) * random.between(near, far);
        let velocity = turned(aside + random.normal() * 1.2) * random.between(-0.5, 7.0).max(0.0);
        Motion { position: spot.xy().push(WALKER_HEIGHT / 2.0), velocity }
    };
    std::iter::repeat_with(&mut draw)
        .take(20)
        .find(|person| scenery.distance(person.position) > 0.4)
}

/// How many of twelve rays to the body whose middle is `centre` are in the image and unblocked.
fn visible_share(centre: Vec3, pose: &Pose, camera: &CameraSettings, scenery: &Scenery) -> f64 {
    let eye = pose.translation.vector;
    let left = Vec3::z().cross(&(centre - eye)).normalize();
    let is_seen = |point: &Vec3| {
        camera.frames(pose.inverse_transform_point(&(*point).into()).coords)
            && scenery.has_line_of_sight(eye, *point)
    };
    let points = [-0.6, -0.15, 0.3, 0.65]
        .into_iter()
        .flat_map(|up| [-0.14, 0.0, 0.14].map(|aside| centre + left * aside + Vec3::z() * up));
    points.filter(is_seen).count() as f64 / 12.0
}

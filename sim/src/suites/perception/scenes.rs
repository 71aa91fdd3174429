//! The perception suite's scenes. Their motions are scripted, so no pilot or physics takes part.

use super::{ScoredFrame, ScoredObject};
use crate::camera::{Camera, CameraSettings, Shot, Subject, SubjectKind};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::world::{Forest, Motion, Solid, WALKER_HEIGHT};
use jink_core::{Detector, ImageBox, Odometry, PilotConfig, Quat, Vec3, Vision};
use std::f64::consts::TAU;

const HOVER: Vec3 = Vec3::new(0.0, 0.0, 1.2);
/// The waved ball's greatest speed, m/s.
const WAVE_SPEED: f64 = 5.0;
/// How hard a walker slows and sets off again at the end of their path, m/s².
const TURNING: f64 = 2.5;
/// The last odometry before a frame is this much older than it, s.
const ODOMETRY_AGE: f64 = 0.008;

type Path = Box<dyn Fn(f64) -> Vec3>;

pub(super) struct ScriptedScene {
    scenario: Scenario,
    vision: Vision,
    random: Random,
}

impl ScriptedScene {
    pub fn new(
        camera: CameraSettings,
        pilot: &PilotConfig,
        seed: u64,
        network: Option<Box<dyn Detector>>,
    ) -> Self {
        let mut scenario = Scenario::default();
        (scenario.camera, scenario.seed, scenario.start) = (camera, seed, HOVER);
        let vision = Vision::new(pilot).expect("the suite's settings are in range");
        let vision = network.into_iter().fold(vision, Vision::with_detector);
        Self { scenario, vision, random: Random::new(seed, Stream::Attack) }
    }

    /// Five frames, each of a ball that flies at the camera from somewhere else, before a forest.
    /// A box is scored as the point at the ball's depth that it is centred on.
    pub fn ball_at(mut self, range: f64) -> Vec<ScoredFrame> {
        self.plant_beyond(range + 1.0);
        let (mut camera, mounting) =
            (Camera::new(&self.scenario), self.scenario.camera.body_from_camera());
        let frame = |number: u32| {
            let vehicle = Odometry::at_rest(f64::from(number), HOVER);
            let way =
                Vec3::new(1.0, self.random.between(-0.36, 0.36), self.random.between(-0.12, 0.2))
                    .normalize();
            let lens = HOVER + mounting.translation.vector;
            let ball = Motion {
                position: lens + way * range,
                velocity: Vec3::z() * self.random.between(-1.0, 3.0) - way * 9.0,
            };
            let shot = Shot::new(
                number,
                &vehicle,
                vec![Subject::new(number as usize, SubjectKind::Tennis, ball)],
            );
            let frame = camera.render(&shot);
            let intrinsics = frame.intrinsics;
            // A warning cannot arise here, and would show as a miss.
            self.vision.see(&frame, &vehicle).ok();

            let point_of = |found: &ImageBox| {
                let [column, row] = found.centre().map(|at| f64::from(at) - 0.5);
                lens + mounting.rotation * intrinsics.ray(column, row) * (way.x * range)
            };
            // The stray balls on the ground are not false.
            let is_stray = |found: &ImageBox| {
                (point_of(found) - ball.position).norm() > 0.05
                    && camera.labels().iter().any(|label| label.overlap(found) > 0.0)
            };
            let boxes = self.vision.sight().boxes.iter().filter(|found| !is_stray(found));
            let found = (0..).zip(boxes).map(|(id, found)| ScoredObject {
                id,
                position: point_of(found),
                velocity: Vec3::zeros(),
            });
            let truth =
                vec![ScoredObject { id: number, position: ball.position, velocity: ball.velocity }];
            ScoredFrame { time: vehicle.time, truth, found: found.collect() }
        };
        (0..5).map(frame).collect()
    }

    /// Lu, Chen and Lu's test: someone waves a ball on a pole, 1.5 to 3 m from a hovering camera.
    pub fn waved_ball(mut self) -> Vec<ScoredFrame> {
        self.plant_beyond(5.0);
        let centre = HOVER + Vec3::x() * self.random.between(1.9, 2.6);
        let reach = Vec3::new(0.3, self.random.between(0.5, 0.8), self.random.between(0.2, 0.4));
        let rates = Vec3::new(self.random.between(0.4, 0.7), 1.0, self.random.between(0.7, 1.4));
        let rates = rates * (WAVE_SPEED / reach.component_mul(&rates).norm());
        let ball = move |time: f64| {
            centre + reach.component_mul(&rates.map(|rate| libm::sin(rate * time)))
        };
        let holder = Vec3::new(centre.x + 0.9, 0.4, WALKER_HEIGHT / 2.0);
        self.play(
            5.0,
            0.0,
            vec![
                (SubjectKind::Tennis, Box::new(ball)),
                (SubjectKind::Person, Box::new(move |_| holder)),
            ],
        )
    }

    /// Chen and Lu's test: a walker, a runner and a large ball go back and forth among static things.
    pub fn walkers(mut self, is_flying: bool) -> Vec<ScoredFrame> {
        let mut between = |low, high| self.random.between(low, high);
        let solids = [
            Solid::Cylinder {
                position: [between(6.8, 7.5), between(1.0, 3.0), 0.0],
                radius: 0.3,
                height: 4.0,
            },
            Solid::Cylinder {
                position: [between(4.0, 5.0), between(-3.1, -2.8), 0.0],
                radius: 0.25,
                height: 4.0,
            },
            Solid::Box {
                position: [between(7.0, 7.5), between(-2.0, -0.5), 0.6],
                size: [0.8, 1.2, 1.2],
                heading: 0.0,
            },
        ];
        let mut shuttle = |guise, height: f64, [near, far]: [f64; 2], speed: f64| {
            let mut end = |side: f64| {
                let ahead = between(near, far);
                Vec3::new(ahead, side * 0.45 * ahead, height)
            };
            let ends = [end(1.0), end(-1.0)];
            (guise, back_and_forth(ends, speed * between(0.85, 1.15), between(0.0, 20.0)))
        };
        let actors = vec![
            shuttle(SubjectKind::Person, WALKER_HEIGHT / 2.0, [3.5, 4.6], 1.2),
            shuttle(SubjectKind::Person, WALKER_HEIGHT / 2.0, [5.0, 6.0], 2.4),
            shuttle(SubjectKind::Plain(0.25), 0.8, [2.4, 3.0], 1.0),
        ];
        self.scenario.obstacles.extend(solids.map(Obstacle::Solid));
        self.play(12.0, if is_flying { 1.0 } else { 0.0 }, actors)
    }

    fn plant_beyond(&mut self, distance: f64) {
        let forest = Forest::usual(distance + 15.0, [30.0, 40.0], 4.0);
        self.scenario.obstacles.push(Obstacle::Forest(forest));
    }

    fn play(
        mut self,
        duration: f64,
        amplitude: f64,
        actors: Vec<(SubjectKind, Path)>,
    ) -> Vec<ScoredFrame> {
        let (mut camera, settings) = (Camera::new(&self.scenario), self.scenario.camera);
        let phase = self.random.between(0.0, TAU);
        let frame = |number: u32| {
            let time = f64::from(number) / settings.rate;
            let motions = actors
                .iter()
                .map(|(_, path)| Motion { position: path(time), velocity: slope(path, time) });
            let subjects = motions
                .clone()
                .zip(&actors)
                .enumerate()
                .map(|(at, (motion, actor))| Subject::new(at, actor.0, motion));
            let shot = Shot::new(number, &swaying(time, amplitude, phase), subjects.collect());
            self.vision
                .see(&camera.render(&shot), &swaying(time - ODOMETRY_AGE, amplitude, phase))
                .ok();

            let camera_from_world =
                (shot.world_from_body() * settings.body_from_camera()).inverse();
            let is_in_view = |thing: &ScoredObject| {
                settings.frames(camera_from_world.transform_point(&thing.position.into()).coords)
            };
            let stands = |id: u32| actors[id as usize].1(0.0) == actors[id as usize].1(0.1);
            let truth = (0..)
                .zip(motions)
                .map(|(id, Motion { position, velocity })| ScoredObject { id, position, velocity });
            let found = self.vision.sight().moving.iter();
            let found = found.map(|thing| ScoredObject {
                id: thing.id,
                position: thing.position.into(),
                velocity: thing.velocity.into(),
            });
            let truth = truth.filter(|thing| !stands(thing.id) && is_in_view(thing)).collect();
            ScoredFrame { time, truth, found: found.filter(is_in_view).collect() }
        };
        (0..(duration * settings.rate) as u32).map(frame).collect()
    }
}

fn slope(path: impl Fn(f64) -> Vec3, time: f64) -> Vec3 {
    (path(time + 1e-4) - path(time - 1e-4)) / 2e-4
}

/// A vehicle that wobbles in a hover; or, with a `amplitude` of 1, weaves at up to 1.3 m/s and 35°/s.
fn swaying(time: f64, amplitude: f64, phase: f64) -> Odometry {
    let wave = move |time: f64, rate: f64| libm::sin(rate * (time + phase));
    let path = |time| {
        let waves =
            Vec3::new(0.6 * wave(time, 0.9) - 0.6, 0.8 * wave(time, 1.4), 0.2 * wave(time, 1.1));
        HOVER + waves * (0.03 + amplitude)
    };
    let acceleration = |time| slope(|time| slope(path, time), time);
    let attitude = |time| {
        let (lean, wobble) = (
            acceleration(time) / 9.81,
            0.008 * Vec3::new(wave(time, 5.0), wave(time, 4.0), wave(time, 2.0)),
        );
        Quat::from_euler_angles(
            wobble.x - lean.y,
            wobble.y + lean.x,
            wobble.z + 0.25 * amplitude * wave(time, 2.3),
        )
    };
    let mut state = Odometry::at_rest(time, path(time));
    (state.velocity, state.acceleration, state.world_from_body) =
        (slope(path, time), acceleration(time), attitude(time));
    state.body_rates = (attitude(time - 1e-3).inverse() * attitude(time + 1e-3)).imag() / 1e-3;
    state
}

/// Between two points at `speed`, slowing to turn at each. It has been going for `lead` seconds at time zero.
fn back_and_forth([from, to]: [Vec3; 2], speed: f64, lead: f64) -> Path {
    let length = (to - from).norm();
    let speed = speed.min((TURNING * length).sqrt());
    let (ramp, leg) = (speed / TURNING, length / speed + speed / TURNING);
    Box::new(move |time| {
        let along = leg - ((time + lead).rem_euclid(2.0 * leg) - leg).abs();
        let eased = |time: f64| time.max(0.0) * time.max(0.0) * TURNING / 2.0;
        from.lerp(&to, (eased(along) - eased(along - ramp) - eased(along - (leg - ramp))) / length)
    })
}

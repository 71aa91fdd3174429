//! Gives the static world its colours, and adds small objects that a detector might mistake for a ball.
//! Those are too low or too flat to be hit, so they are in the images alone.

use super::appearance::{ANY_COLOUR, BALL_COLOUR, Palette};
use super::ball::DrawnBall;
use super::canvas::{HORIZON, Prop};
use super::clutter::{Clutter, WALL};
use super::finish::{Finish, Finishes};
use super::shape::Shape;
use super::texture::{Vec3f, random_colour};
use super::view::View;
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::world::{BallKind, Scenery, Solid, Surface};
use jink_core::Vec3;
use std::sync::Arc;

const BARK: Palette = [[15.0, 45.0], [0.1, 0.55], [0.2, 0.7]];
/// Rooms and meshes are pale, since a camera inside one sees little else.
const PLASTER: Palette = [[0.0, 360.0], [0.03, 0.25], [0.65, 0.95]];
/// Litter is drawn in squares of this side (m), this many each way from the camera.
const PLOT: f64 = 10.0;
const PLOTS: i64 = 2;
/// A cloud's points are 0.1 m apart, and cubes of this half side close the gaps, m.
const SPLAT: f32 = 0.055;
const CLOUD_RANGE: f32 = 20.0;

pub(super) struct Decoration {
    seed: u64,
    /// In each plot.
    distractors: f64,
    solids: Vec<(Solid, Vec3f)>,
    /// One for each of those.
    finishes: Vec<Finish>,
    clutter: Clutter,
    pub meshes: Vec<(Arc<Surface>, Vec3f)>,
    points: Vec<Vec3>,
    /// Patches of ball-coloured paint: the centre and half size of each, and its colour.
    marks: Vec<(Vec3, Vec3f, Vec3f)>,
}

impl Decoration {
    pub fn new(scenery: &Scenery, scenario: &Scenario, random: &mut Random) -> Self {
        let (seed, distractors) = (scenario.seed, scenario.camera.distractors);
        let (bark, mut marks) = (random_colour(random, BARK), Vec::new());
        let mut dress = |&solid: &Solid| match solid {
            Solid::Cylinder { position, radius, height } => {
                if random.chance(distractors / 40.0) {
                    let (sine, cosine) = libm::sincos(random.between(0.0, std::f64::consts::TAU));
                    let up = height.min(3.0) * random.between(0.1, 0.9);
                    let centre =
                        Vec3::from(position) + Vec3::new(radius * cosine, radius * sine, up);
                    let half = Vec3f::new(0.025, 0.025, random.within(0.02, 0.15));
                    marks.push((centre, half, random_colour(random, BALL_COLOUR)));
                }
                (solid, bark.lerp(&random_colour(random, BARK), 0.4))
            }
            Solid::Box { .. } => (solid, random_colour(random, ANY_COLOUR)),
        };
        let mut solids: Vec<_> = scenery.solids().iter().map(&mut dress).collect();
        // Only a room has several boxes, and they share a colour.
        let mut rest = &mut solids[..];
        for &count in &scenery.counts {
            if let Some(room @ [(Solid::Box { .. }, _), _, ..]) = rest.split_off_mut(..count) {
                let colour = random_colour(random, PLASTER);
                room.iter_mut().for_each(|part| part.1 = colour);
            }
        }
        let paint = |surface| (Arc::clone(surface), random_colour(random, PLASTER));
        let meshes = scenery.surfaces.iter().map(paint).collect();
        let random = &mut Random::new(seed, Stream::Clutter);
        let finish = |solid: &Solid| match (solid, Finish::random(&scenario.errors, random)) {
            (Solid::Box { size, .. }, finish) if is_furniture(size) && finish != Finish::Glass => {
                finish
            }
            _ => Finish::Matt,
        };
        let finishes = scenery.solids().iter().map(finish).collect();
        let clutter = Clutter::new(scenery.solids(), &scenario.errors, random);
        Self {
            seed,
            distractors,
            solids,
            finishes,
            clutter,
            meshes,
            points: scenery.points().to_vec(),
            marks,
        }
    }

    /// Adds all that is near enough to be seen. `depth_of` gives how far ahead of the sensor an offset from it is.
    pub fn add(
        &self,
        (view, depth_of): (&View, &impl Fn(Vec3f) -> f32),
        props: &mut Vec<Prop>,
        finishes: &mut Finishes,
        balls: &mut Vec<DrawnBall>,
    ) {
        let cuboid = |centre: Vec3, half: Vec3f| {
            let centre = view.local(centre);
            Shape::Box { low: centre - half, high: centre + half }
        };
        for (&(solid, colour), &finish) in self.solids.iter().zip(&self.finishes) {
            let (shape, roughness) = match solid {
                _ if solid.distance(view.position) > f64::from(HORIZON) => continue,
                Solid::Cylinder { position, radius, height } => {
                    let base = view.local(position.into());
                    (Shape::Upright { base, radius: radius as f32, height: height as f32 }, 0.16)
                }
                Solid::Box { position, size, heading } => {
                    let (centre, half) = (position.into(), Vec3::from(size).cast() / 2.0);
                    let turned = || Shape::turned_box(view.local(centre), half, heading);
                    (if heading == 0.0 { cuboid(centre, half) } else { turned() }, 0.05)
                }
            };
            finishes.add(Prop { shape, colour, roughness }, finish, props);
        }
        self.clutter.add((view, depth_of), props, finishes);
        let is_ahead = |point: Vec3| (-0.2..CLOUD_RANGE).contains(&depth_of(view.local(point)));
        props.extend(self.points.iter().filter(|&&point| is_ahead(point)).map(|&point| Prop {
            shape: cuboid(point, Vec3f::repeat(SPLAT)),
            colour: Vec3f::new(0.6, 0.55, 0.5),
            roughness: 0.1,
        }));
        props.extend(self.marks.iter().filter(|mark| is_ahead(mark.0)).map(
            |&(centre, half, colour)| Prop { shape: cuboid(centre, half), colour, roughness: 0.03 },
        ));
        let here = view.position.map(|part| (part / PLOT).floor() as i64);
        for east in here.x - PLOTS..=here.x + PLOTS {
            for north in here.y - PLOTS..=here.y + PLOTS {
                self.add_litter([east, north], view, props, balls);
            }
        }
    }

    fn add_litter(
        &self,
        plot: [i64; 2],
        view: &View,
        props: &mut Vec<Prop>,
        balls: &mut Vec<DrawnBall>,
    ) {
        let random = &mut Random::new(self.seed, Stream::Plot(plot));
        for _ in 0..(self.distractors + random.between(0.0, 1.0)) as u32 {
            let [east, north] = plot.map(|index| (index as f64 + random.between(0.0, 1.0)) * PLOT);
            let (place, colour) =
                (view.local(Vec3::new(east, north, 0.0)), random_colour(random, BALL_COLOUR));
            let shape = match random.below(4) {
                0 => {
                    let radius = BallKind::Tennis.radius() as f32;
                    let centre = place + Vec3f::z() * radius;
                    balls.push(DrawnBall {
                        centre,
                        sweep: Vec3f::zeros(),
                        radius,
                        colour,
                        seam: None,
                    });
                    continue;
                }
                1 => {
                    Shape::Upright { base: place, radius: random.within(0.05, 0.25), height: 0.01 }
                }
                2 => {
                    let length =
                        Vec3f::new(random.within(-0.3, 0.3), random.within(-0.3, 0.3), 0.0);
                    Shape::Capsule {
                        ends: [place, place + length],
                        radius: random.within(0.02, 0.05),
                    }
                }
                _ => {
                    let size = Vec3f::new(random.within(0.1, 0.3), random.within(0.1, 0.3), 0.06);
                    Shape::Box { low: place, high: place + size }
                }
            };
            props.push(Prop { shape, colour, roughness: 0.06 });
        }
    }
}

/// Whether a box of this size is neither a part of a wall nor a wire.
fn is_furniture(size: &[f64; 3]) -> bool {
    size[..2].iter().all(|side| (0.3..=WALL).contains(side))
}

//! What hangs on the walls of a room that is in use. It stands out by no more than 0.2 m, and is in the images alone.

use super::appearance::{ANY_COLOUR, BALL_COLOUR};
use super::canvas::Prop;
use super::finish::{Finish, Finishes};
use super::shape::Shape;
use super::texture::{Vec3f, random_colour};
use super::view::View;
use crate::errors::ErrorSettings;
use crate::random::Random;
use crate::world::{Solid, turned};
use jink_core::Vec3;

/// A face of a box is a wall if it is this long and this high, m.
pub(super) const WALL: f64 = 1.5;
/// Clutter goes no higher on a wall than this, and is drawn within this distance, m.
const HIGHEST: f64 = 3.0;
const RANGE: f32 = 14.0;
/// No scenario gets more things than this.
const MOST: usize = 20_000;

#[derive(Clone, Copy)]
enum Form {
    /// Half of each of its sides, and its heading in degrees.
    Slab(Vec3f, f64),
    /// From its centre to one end, and its radius.
    Rod(Vec3f, f32),
}

#[derive(Default)]
pub(super) struct Clutter(Vec<(Vec3, Form, Vec3f, Finish)>);

impl Clutter {
    pub fn new(solids: &[Solid], errors: &ErrorSettings, random: &mut Random) -> Self {
        let mut clutter = Self::default();
        for &solid in solids.iter().filter(|_| errors.clutter > 0.0) {
            let Solid::Box { position, size, heading } = solid else { continue };
            for side in 0..4 {
                let (length, depth, height) =
                    (size[1 - side % 2], size[side % 2], size[2].min(HIGHEST));
                let facing = heading + 90.0 * side as f64;
                let count = errors.clutter * length * height / 10.0 + random.between(0.0, 1.0);
                for _ in 0..if length.min(height) < WALL { 0 } else { count as usize } {
                    if clutter.0.len() >= MOST {
                        return clutter;
                    }
                    let along = random.between(-1.0, 1.0) * (length / 2.0 - 0.45);
                    let up = random.between(0.4, height - 0.4) - size[2] / 2.0;
                    let place = Vec3::from(position)
                        + turned(Vec3::new(depth / 2.0, along, up), [0.0; 3], facing);
                    clutter.hang(place, facing, errors, random);
                }
            }
        }
        clutter
    }

    /// Adds one thing at `place`, on a wall that faces along this heading.
    fn hang(&mut self, place: Vec3, facing: f64, errors: &ErrorSettings, random: &mut Random) {
        let in_world = |offset: [f32; 3]| turned(Vec3f::from(offset).cast(), [0.0; 3], facing);
        let mut add = |offset: [f32; 3], form: Form, random: &mut Random| {
            let palette = if random.chance(0.1) { BALL_COLOUR } else { ANY_COLOUR };
            let (colour, finish) = (random_colour(random, palette), Finish::random(errors, random));
            self.0.push((place + in_world(offset), form, colour, finish));
        };
        let rod = |half: [f32; 3], radius| Form::Rod(in_world(half).cast(), radius);
        let (out, half_width) = (random.within(0.05, 0.19), random.within(0.15, 0.4));
        match random.below(4) {
            // A screen or a picture.
            0 => {
                let half = Vec3f::new(0.01, half_width, random.within(0.1, 0.3));
                add([out, 0.0, 0.0], Form::Slab(half, facing), random);
            }
            // A shelf with mugs and bottles.
            1 => {
                add([0.1, 0.0, 0.0], Form::Slab(Vec3f::new(0.1, half_width, 0.01), facing), random);
                for _ in 0..3 {
                    let (radius, half) = (random.within(0.02, 0.05), random.within(0.0, 0.08));
                    let offset = [0.14, half_width * random.within(-0.9, 0.9), half + radius];
                    add(offset, rod([0.0, 0.0, half], radius), random);
                }
            }
            // A cable.
            2 => {
                let half = [0.0, half_width * random.within(-1.0, 1.0), random.within(0.1, 0.4)];
                add([out, 0.0, 0.0], rod(half, random.within(0.003, 0.008)), random);
            }
            // A lamp on an arm.
            _ => {
                add([0.07, 0.0, 0.0], rod([0.07, 0.0, 0.0], 0.005), random);
                add([0.15, 0.0, 0.0], rod([0.0; 3], random.within(0.03, 0.05)), random);
            }
        }
    }

    /// Adds all that is near enough to be seen.
    pub fn add(
        &self,
        (view, depth_of): (&View, &impl Fn(Vec3f) -> f32),
        props: &mut Vec<Prop>,
        finishes: &mut Finishes,
    ) {
        for &(centre, form, colour, finish) in &self.0 {
            let centre = view.local(centre);
            if (-0.6..RANGE).contains(&depth_of(centre)) {
                let shape = match form {
                    Form::Slab(half, heading) => Shape::turned_box(centre, half, heading),
                    Form::Rod(half, radius) => {
                        Shape::Capsule { ends: [centre - half, centre + half], radius }
                    }
                };
                finishes.add(Prop { shape, colour, roughness: 0.05 }, finish, props);
            }
        }
    }
}

//! A walker as the camera sees them: a trunk and a head, with arms and legs that swing.

use super::appearance::{ANY_COLOUR, BALL_COLOUR};
use super::canvas::Prop;
use super::shape::Shape;
use super::texture::{Vec3f, random_colour};
use crate::random::Random;
use std::f64::consts::TAU;

/// Strides each second.
const CADENCE: f64 = 1.0;

/// Adds someone who stands at `feet`. `random` must start in the same state in each of their frames.
pub(super) fn add(
    props: &mut Vec<Prop>,
    feet: Vec3f,
    velocity: Vec3f,
    time: f64,
    may_distract: bool,
    random: &mut Random,
) {
    let wears_ball_colour = random.chance(0.25) && may_distract;
    let shirt = random_colour(random, if wears_ball_colour { BALL_COLOUR } else { ANY_COLOUR });
    let trousers = random_colour(random, [[190.0, 400.0], [0.0, 0.6], [0.1, 0.55]]);
    let skin = random_colour(random, [[15.0, 30.0], [0.25, 0.6], [0.3, 0.95]]);

    let forward = velocity.try_normalize(1e-3).unwrap_or(-Vec3f::x());
    let left = Vec3f::z().cross(&forward);
    let phase = libm::sin(TAU * (CADENCE * time + random.between(0.0, 1.0))) as f32;
    let stride = phase * (0.22 * velocity.norm()).min(0.4);
    let mut limb = |ends: [[f32; 3]; 2], radius, colour| {
        let ends =
            ends.map(|[ahead, aside, up]| feet + forward * ahead + left * aside + Vec3f::z() * up);
        props.push(Prop { shape: Shape::Capsule { ends, radius }, colour, roughness: 0.05 });
    };
    limb([[0.0, 0.0, 1.62], [0.0, 0.0, 1.7]], 0.1, skin);
    for side in [-1.0, 1.0] {
        limb([[0.0, 0.06 * side, 0.98], [0.0, 0.07 * side, 1.38]], 0.13, shirt);
        limb([[0.0, 0.09 * side, 0.9], [stride * side, 0.1 * side, 0.08]], 0.08, trousers);
        limb([[0.0, 0.2 * side, 1.42], [-0.8 * stride * side, 0.21 * side, 0.85]], 0.045, shirt);
    }
}

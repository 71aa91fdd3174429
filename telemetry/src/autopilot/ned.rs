//! Between Jink's frames (east, north, up; forward, left, up) and MAVLink's (north, east, down; forward,
//! right, down).

use jink_core::{Quat, Vec3};
use nalgebra::Quaternion;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, TAU};

/// m.
const EARTH_RADIUS: f64 = 6_371_000.0;

/// North, east and down.
pub fn from_world(vector: Vec3) -> [f32; 3] {
    [vector.y, vector.x, -vector.z].map(|part| part as f32)
}

/// The reverse of [`from_world`].
pub fn to_world([north, east, down]: [f32; 3]) -> Vec3 {
    Vec3::from([east, north, -down].map(f64::from))
}

/// Forward, right and down.
pub fn from_body(vector: Vec3) -> [f32; 3] {
    [vector.x, -vector.y, -vector.z].map(|part| part as f32)
}

/// The reverse of [`from_body`].
pub fn to_body([forward, right, down]: [f32; 3]) -> Vec3 {
    Vec3::from([forward, -right, -down].map(f64::from))
}

/// Anticlockwise from east to clockwise from north, or back, rad.
pub fn swap_yaw(yaw: f64) -> f64 {
    libm::remainder(FRAC_PI_2 - yaw, TAU)
}

/// Each change of frame is half a turn, so the same product serves both ways.
fn swap_attitude(attitude: Quaternion<f64>) -> Quaternion<f64> {
    Quaternion::new(0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0)
        * attitude
        * Quaternion::new(0.0, -1.0, 0.0, 0.0)
}

/// As w, x, y, z.
pub fn from_attitude(world_from_body: Quat) -> [f32; 4] {
    let swapped = swap_attitude(world_from_body.normalize());
    [swapped.w, swapped.i, swapped.j, swapped.k].map(|part| part as f32)
}

/// The reverse of [`from_attitude`]. `None` if it is zero or not finite.
pub fn to_attitude(parts: [f32; 4]) -> Option<Quat> {
    let [w, x, y, z] = parts.map(f64::from);
    Quat::try_new(swap_attitude(Quaternion::new(w, x, y, z)), 1e-6)
        .filter(|_| (w + x + y + z).is_finite())
}

/// The attitude in Jink's frames, from an autopilot's roll, pitch and yaw, rad.
pub(super) fn from_angles(angles: [f64; 3]) -> Option<Quat> {
    let turn = |axis: usize| {
        let (sine, cosine) = libm::sincos(angles[axis] / 2.0);
        Quaternion::from_parts(cosine, Vec3::ith(axis, sine))
    };
    let attitude = turn(2) * turn(1) * turn(0);
    to_attitude([attitude.w, attitude.i, attitude.j, attitude.k].map(|part| part as f32))
}

/// North, east and down, of a `fix` at this `height`. It and the `origin` are a latitude and a longitude, in degrees.
pub(super) fn from_fix(origin: [f64; 2], fix: [f64; 2], height: f64) -> [f32; 3] {
    let arc = |at: usize| libm::remainder(fix[at] - origin[at], 360.0).to_radians() * EARTH_RADIUS;
    [arc(0), arc(1) * libm::cos(origin[0].to_radians()), -height].map(|part| part as f32)
}

/// The turn about z that is left of a rotation once its tilt has been taken out, rad.
pub fn yaw_of(rotation: Quat) -> f64 {
    libm::remainder(2.0 * libm::atan2(rotation.k, rotation.w), TAU)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attitude_carries_the_same_vector_to_the_same_place_in_both_conventions() {
        let (attitude, in_body) =
            (Quat::from_euler_angles(0.3, -0.5, 2.0), Vec3::new(1.0, 2.0, 3.0));
        let [w, x, y, z] = from_attitude(attitude).map(f64::from);
        let in_ned = Quat::new_normalize(Quaternion::new(w, x, y, z)) * Vec3::new(1.0, -2.0, -3.0);
        assert!((to_world(in_ned.cast::<f32>().into()) - attitude * in_body).norm() < 1e-5);
        assert!(to_attitude(from_attitude(attitude)).unwrap().angle_to(&attitude) < 1e-6);

        let facing_north = Quat::from_euler_angles(0.0, 0.0, FRAC_PI_2);
        assert!(
            (from_attitude(facing_north)[0] - 1.0).abs() < 1e-6
                && swap_yaw(yaw_of(facing_north)).abs() < 1e-9
        );
        assert_eq!([[0.0; 4], [f32::NAN; 4], [f32::INFINITY; 4]].map(to_attitude), [None; 3]);
    }
}

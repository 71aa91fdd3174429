//! The vector types, and the few functions of them that nalgebra lacks.

/// A point or a direction, in metres or their derivatives.
pub type Vec3 = nalgebra::Vector3<f64>;

/// A rotation.
pub type Quat = nalgebra::UnitQuaternion<f64>;

/// A rotation and then a shift.
pub type Pose = nalgebra::Isometry3<f64>;

/// The acceleration of free fall in the world frame, m/s².
pub const GRAVITY: Vec3 = Vec3::new(0.0, 0.0, -G);

pub(crate) const G: f64 = 9.81;

/// The processor's square root where `std` offers it. IEEE 754 makes both give the same bits.
#[inline]
pub(crate) fn sqrt(value: f64) -> f64 {
    nalgebra::ComplexField::sqrt(value)
}

#[inline]
pub(crate) fn square(value: f64) -> f64 {
    value * value
}

pub(crate) fn is_finite(vector: &Vec3) -> bool {
    vector.iter().all(|part| part.is_finite())
}

#[inline]
pub(crate) fn horizontal(vector: Vec3) -> Vec3 {
    Vec3::new(vector.x, vector.y, 0.0)
}

/// The horizontal unit vector along `vector` and the one to its left; east and north if it has none.
pub(crate) fn forward_and_left(vector: Vec3) -> (Vec3, Vec3) {
    let forward = horizontal(vector).try_normalize(1e-6).unwrap_or(Vec3::x());
    (forward, Vec3::new(-forward.y, forward.x, 0.0))
}

/// The angle of a direction, anticlockwise from +x.
pub(crate) fn bearing(direction: Vec3) -> f64 {
    libm::atan2(direction.y, direction.x)
}

/// The level unit vector with this bearing.
pub(crate) fn heading_vector(bearing: f64) -> Vec3 {
    let (sine, cosine) = libm::sincos(bearing);
    Vec3::new(cosine, sine, 0.0)
}

/// The same angle, from -π to π.
pub(crate) fn wrapped(angle: f64) -> f64 {
    libm::remainder(angle, core::f64::consts::TAU)
}

/// The point of the segment from `start` to `start + span` that is nearest to `point`.
#[inline]
pub(crate) fn nearest_on_segment(start: Vec3, span: Vec3, point: Vec3) -> Vec3 {
    let share = (point - start).dot(&span) / (span.norm_squared() + 1e-18);
    start + span * share.clamp(0.0, 1.0)
}

/// The rotation about `turn` by its length, in radians.
pub(crate) fn rotation_by(turn: Vec3) -> Quat {
    let (sine, cosine) = libm::sincos(turn.norm() / 2.0);
    let axis = turn.try_normalize(1e-12).unwrap_or_default();
    Quat::new_unchecked(nalgebra::Quaternion::from_parts(cosine, axis * sine))
}

/// The share of a step that a first-order lag covers in `elapsed` seconds.
pub(crate) fn lag_share(elapsed: f64, lag: f64) -> f64 {
    1.0 - libm::exp(-elapsed / lag)
}

pub(crate) fn to_array(vector: Vec3) -> [f64; 3] {
    vector.into()
}

pub(crate) fn to_f32(vector: Vec3) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}

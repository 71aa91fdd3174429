//! Where a ray from the camera meets a shape. The camera is at the origin; the axes are the world's.

use super::lanes::{Vec3x8, clamp, greater, lesser, splat};
use super::outline::Outline;
use super::texture::Vec3f;
use wide::f32x8;

const MISS: f32x8 = f32x8::INFINITY;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// All that is within `radius` of a segment.
    Capsule {
        ends: [Vec3f; 2],
        radius: f32,
    },
    Upright {
        base: Vec3f,
        radius: f32,
        height: f32,
    },
    Box {
        low: Vec3f,
        high: Vec3f,
    },
    /// A box whose corners are given along axes that are turned about z, by this sine and cosine.
    Turned {
        low: Vec3f,
        high: Vec3f,
        turn: [f32; 2],
    },
}

impl Shape {
    /// The low and high corners of a box that holds it.
    pub fn bounds(&self) -> [Vec3f; 2] {
        match *self {
            Self::Capsule { ends: [a, b], radius } => {
                [a.inf(&b).add_scalar(-radius), a.sup(&b).add_scalar(radius)]
            }
            Self::Upright { base, radius, height } => {
                [base - Vec3f::new(radius, radius, 0.0), base + Vec3f::new(radius, radius, height)]
            }
            Self::Box { low, high } => [low, high],
            Self::Turned { low, high, turn } => {
                let corners =
                    [low, high, Vec3f::new(low.x, high.y, low.z), Vec3f::new(high.x, low.y, low.z)];
                let [first, rest @ ..] = corners.map(|corner| turned(corner, turn));
                rest.iter()
                    .fold([first; 2], |[low, high], corner| [low.inf(corner), high.sup(corner)])
            }
        }
    }

    /// Bounds on the `x` for which the ray `first + x step` can hit it, if there are any.
    ///
    /// A trunk under a rolled camera has a bounding box as large as the image, and this finds the
    /// few pixels of each row that are on it: those of an endless cylinder, from a quadratic in `x`.
    pub fn span(&self, first: Vec3f, step: Vec3f) -> Option<[f32; 2]> {
        let Self::Upright { base, radius, .. } = *self else { return None };
        let (base, first, step) = (base.xy(), first.xy(), step.xy());
        let (beside, drift, squared) = (base.perp(&first), base.perp(&step), radius * radius);
        let a = drift * drift - squared * step.norm_squared();
        let b = beside * drift - squared * first.dot(&step);
        let c = beside * beside - squared * first.norm_squared();
        let root = (b * b - a * c).max(0.0).sqrt();
        (a > 1e-12).then(|| [(-b - root) / a, (-b + root) / a])
    }

    /// If it is a box.
    pub fn outline(&self) -> Option<Outline> {
        let (low, high, turn) = match *self {
            Self::Box { low, high } => (low, high, [0.0, 1.0]),
            Self::Turned { low, high, turn } => (low, high, turn),
            _ => return None,
        };
        let corner = |at: usize| Vec3f::from_fn(|axis, _| [low, high][at >> axis & 1][axis]);
        Some(Outline::of(std::array::from_fn(|at| turned(corner(at), turn))))
    }

    /// The multiple of each `ray` at which it first meets the outside; infinite if it does not.
    #[inline(always)]
    pub fn hit(&self, ray: Vec3x8) -> f32x8 {
        let [enters, leaves] = match *self {
            Self::Capsule { ends, radius } => [hit_capsule(ray, ends, radius), MISS],
            Self::Upright { base, radius, height } => {
                let (along, squared) =
                    (ray.x * base.x + ray.y * base.y, ray.x * ray.x + ray.y * ray.y);
                let beside = ray.x * base.y - ray.y * base.x;
                // The root is NaN for a ray that passes by, and so are both results.
                let root = (radius * radius * squared - beside * beside).sqrt();
                let side = [(along - root) / squared, (along + root) / squared];
                within_slab(side, ray.z, base.z, base.z + height)
            }
            Self::Box { low, high } => through_box(ray, low, high),
            Self::Turned { low, high, turn: [sine, cosine] } => {
                through_box(all_turned(ray, [-sine, cosine]), low, high)
            }
        };
        (enters.simd_gt(0.0) & enters.simd_le(leaves)).select(enters, MISS)
    }

    /// The outward normal at each `point` of its surface, and where on the surface that is, in metres.
    #[inline(always)]
    pub fn surface(&self, point: Vec3x8) -> (Vec3x8, [f32x8; 2]) {
        match *self {
            Self::Capsule { ends: [a, b], radius } => {
                let (axis, offset) = (b - a, point - a);
                let share = clamp(offset.dot(axis) / (axis.norm_squared() + 1e-12), 0.0, 1.0);
                let normal = (offset - Vec3x8::from(axis) * share) / splat(radius);
                (normal, [offset.x + offset.y, offset.z])
            }
            Self::Upright { base, radius, height } => {
                let Vec3x8 { x, y, z } = point - base;
                let is_end = z.simd_gt(height - 1e-3) | z.simd_lt(1e-3);
                let normal = Vec3x8 {
                    x: !is_end & (x / radius),
                    y: !is_end & (y / radius),
                    z: is_end & against(point.z),
                };
                // Bark runs up the trunk.
                (normal, [is_end.select(x, x + 0.7 * y), is_end.select(y, 0.25 * z)])
            }
            Self::Box { low, high } => on_box(point, low, high),
            Self::Turned { low, high, turn: [sine, cosine] } => {
                let (normal, place) = on_box(all_turned(point, [-sine, cosine]), low, high);
                (all_turned(normal, [sine, cosine]), place)
            }
        }
    }

    /// The box round `centre` that is turned anticlockwise by `degrees`.
    pub fn turned_box(centre: Vec3f, half: Vec3f, degrees: f64) -> Self {
        let (sine, cosine) = libm::sincosf(degrees.to_radians() as f32);
        let centre = turned(centre, [-sine, cosine]);
        Self::Turned { low: centre - half, high: centre + half, turn: [sine, cosine] }
    }
}

#[inline]
fn turned(vector: Vec3f, [sine, cosine]: [f32; 2]) -> Vec3f {
    Vec3f::new(cosine * vector.x - sine * vector.y, sine * vector.x + cosine * vector.y, vector.z)
}

#[inline(always)]
fn all_turned(Vec3x8 { x, y, z }: Vec3x8, [sine, cosine]: [f32; 2]) -> Vec3x8 {
    Vec3x8 { x: cosine * x - sine * y, y: sine * x + cosine * y, z }
}

/// 1 or -1, with the opposite sign to `value`.
#[inline(always)]
fn against(value: f32x8) -> f32x8 {
    splat(-1.0).flipsign(value)
}

#[inline(always)]
fn through_box(ray: Vec3x8, low: Vec3f, high: Vec3f) -> [f32x8; 2] {
    let within = within_slab([-MISS, MISS], ray.x, low.x, high.x);
    let within = within_slab(within, ray.y, low.y, high.y);
    within_slab(within, ray.z, low.z, high.z)
}

#[inline(always)]
fn on_box(point: Vec3x8, low: Vec3f, high: Vec3f) -> (Vec3x8, [f32x8; 2]) {
    let (offset, to_high) = (point - low, point - high);
    let x = lesser(offset.x.abs(), to_high.x.abs());
    let y = lesser(offset.y.abs(), to_high.y.abs());
    let z = lesser(offset.z.abs(), to_high.z.abs());
    // It is on the nearest face.
    let is_z = z.simd_lt(lesser(x, y));
    let is_y = y.simd_lt(x) & !is_z;
    let is_x = !(is_y | is_z);
    let normal = Vec3x8 {
        x: is_x & against(point.x),
        y: is_y & against(point.y),
        z: is_z & against(point.z),
    };
    let across = (is_x & offset.y) | (is_y & offset.z) | (is_z & offset.x);
    let up = (is_x & offset.z) | (is_y & offset.x) | (is_z & offset.y);
    (normal, [across, up])
}

/// Narrows when a ray `enters` and `leaves` to when it is also between `low` and `high` on an axis, along which it
/// moves at `pace`. What is behind the camera may be left in.
#[inline(always)]
fn within_slab([enters, leaves]: [f32x8; 2], pace: f32x8, low: f32, high: f32) -> [f32x8; 2] {
    if low < 0.0 && high > 0.0 {
        // The camera is inside, which saves a division.
        let wall = pace.simd_lt(0.0).select(splat(-low), splat(high));
        return [enters, lesser(wall / pace.abs(), leaves)];
    }
    let (first, second) = (low / pace, high / pace);
    [greater(lesser(first, second), enters), lesser(greater(second, first), leaves)]
}

/// Infinite or NaN for a miss.
#[inline(always)]
fn hit_capsule(ray: Vec3x8, [start, end]: [Vec3f; 2], radius: f32) -> f32x8 {
    let axis = end - start;
    let length_squared = axis.norm_squared() + 1e-12;
    let ray_across = ray - Vec3x8::from(axis) * (ray.dot(axis) / length_squared);
    let start_across = start - axis * (start.dot(&axis) / length_squared);
    let Some(side) = hit_sphere(ray_across, start_across.into(), radius) else { return MISS };
    let along = (ray * side - start).dot(axis);
    let is_before = along.simd_le(0.0);
    let is_on_end = is_before | along.simd_ge(length_squared);
    if is_on_end.none() {
        return side;
    }
    let centre = Vec3x8::select(is_before, start.into(), end.into());
    is_on_end.select(hit_sphere(ray, centre, radius).unwrap_or(MISS), side)
}

/// NaN for a ray that misses, and `None` if all do.
#[inline(always)]
fn hit_sphere(ray: Vec3x8, centre: Vec3x8, radius: f32) -> Option<f32x8> {
    let squared = ray.norm_squared();
    let inside = radius * radius * squared - ray.cross(centre).norm_squared();
    if inside.simd_ge(0.0).none() {
        return None;
    }
    Some((ray.dot(centre) - inside.sqrt()) / squared)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, Stream};

    fn distance(shape: &Shape, point: Vec3f) -> f32 {
        match *shape {
            Shape::Capsule { ends: [a, b], radius } => {
                let along = (0..=400).map(|step| a.lerp(&b, step as f32 / 400.0));
                along.map(|centre| (point - centre).norm() - radius).fold(f32::MAX, f32::min)
            }
            Shape::Upright { base, radius, height } => {
                let offset = point - base;
                (offset.xy().norm() - radius).max(-offset.z).max(offset.z - height)
            }
            Shape::Box { low, high } => (low - point).max().max((point - high).max()),
            // The one below, by the world's own geometry.
            Shape::Turned { .. } => {
                let solid = crate::Solid::Box {
                    position: [2.5, 0.1, -0.6],
                    size: [1.4, 0.5, 0.8],
                    heading: 35.0,
                };
                solid.distance(point.cast()) as f32
            }
        }
    }

    #[test]
    fn a_ray_stops_where_marching_along_it_does_and_inside_the_span() {
        let mut random = Random::new(3, Stream::Attack);
        let (low, high) = (Vec3f::new(2.0, -0.4, -1.0), Vec3f::new(3.0, 0.5, -0.2));
        for shape in [
            Shape::Capsule { ends: [low, high], radius: 0.3 },
            Shape::Upright { base: low, radius: 0.5, height: 0.8 },
            Shape::Box { low, high },
            Shape::turned_box(Vec3f::new(2.5, 0.1, -0.6), Vec3f::new(0.7, 0.25, 0.4), 35.0),
        ] {
            let mut hits = 0;
            for _ in 0..300 {
                let first = Vec3f::new(1.0, 0.0, random.within(-0.7, 0.1));
                let (step, x) = (Vec3f::new(0.0, 0.01, 0.002), random.within(-50.0, 50.0));
                let ray = first + step * x;
                let marched = (0..200).fold(0.0f32, |depth, _| {
                    (depth + distance(&shape, ray * depth) / ray.norm()).min(50.0)
                });
                let found = shape.hit(ray.into()).to_array()[0].min(50.0);
                assert!((found - marched).abs() < 0.02, "{found} {marched}");
                if found < 50.0 {
                    hits += 1;
                    assert!(shape.surface((ray * found).into()).0.dot(ray).simd_lt(0.0).all());
                    assert!(shape.span(first, step).is_none_or(|[from, to]| from <= x && x <= to));
                }
            }
            assert!(hits > 30);
        }
    }
}

//! Where a ray from the camera meets a shape. The camera is at the origin; the axes are the world's.

use super::outline::Outline;
use super::texture::Vec3f;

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

    /// The multiple of `ray` at which it first meets the outside; infinite or NaN if it does not.
    #[inline(always)]
    pub fn hit(&self, ray: Vec3f) -> f32 {
        let [enters, leaves] = match *self {
            Self::Capsule { ends, radius } => [hit_capsule(ray, ends, radius), f32::INFINITY],
            Self::Upright { base, radius, height } => {
                let (along, squared) = (ray.xy().dot(&base.xy()), ray.xy().norm_squared());
                let beside = ray.xy().perp(&base.xy());
                let inside = radius * radius * squared - beside * beside;
                if inside < 0.0 {
                    return f32::INFINITY;
                }
                let (root, [below, above]) = (inside.sqrt(), slab(ray.z, base.z, base.z + height));
                [((along - root) / squared).max(below), ((along + root) / squared).min(above)]
            }
            Self::Box { low, high } => through_box(ray, low, high),
            Self::Turned { low, high, turn: [sine, cosine] } => {
                through_box(turned(ray, [-sine, cosine]), low, high)
            }
        };
        if enters > 0.0 && enters <= leaves { enters } else { f32::INFINITY }
    }

    /// The outward normal at a `point` of its surface, and where on the surface that is, in metres.
    #[inline]
    pub fn surface(&self, point: Vec3f) -> (Vec3f, [f32; 2]) {
        match *self {
            Self::Capsule { ends: [a, b], radius } => {
                let (axis, offset) = (b - a, point - a);
                let share = (offset.dot(&axis) / (axis.norm_squared() + 1e-12)).clamp(0.0, 1.0);
                ((offset - axis * share) / radius, [offset.x + offset.y, offset.z])
            }
            Self::Upright { base, radius, height } => {
                let offset = point - base;
                if offset.z > height - 1e-3 || offset.z < 1e-3 {
                    return (Vec3f::z() * -point.z.signum(), [offset.x, offset.y]);
                }
                // Bark runs up the trunk.
                ((offset.xy() / radius).push(0.0), [offset.x + 0.7 * offset.y, 0.25 * offset.z])
            }
            Self::Box { low, high } => on_box(point, low, high),
            Self::Turned { low, high, turn: [sine, cosine] } => {
                let (normal, place) = on_box(turned(point, [-sine, cosine]), low, high);
                (turned(normal, [sine, cosine]), place)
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

#[inline]
fn through_box(ray: Vec3f, low: Vec3f, high: Vec3f) -> [f32; 2] {
    let [x, y, z] = [0, 1, 2].map(|axis| slab(ray[axis], low[axis], high[axis]));
    [x[0].max(y[0]).max(z[0]), x[1].min(y[1]).min(z[1])]
}

#[inline]
fn on_box(point: Vec3f, low: Vec3f, high: Vec3f) -> (Vec3f, [f32; 2]) {
    let (offset, to_high) = (point - low, high - point);
    let axis = offset.abs().inf(&to_high.abs()).imin();
    let normal = Vec3f::ith(axis, -point[axis].signum());
    (normal, [offset[(axis + 1) % 3], offset[(axis + 2) % 3]])
}

/// When a ray that moves `pace` along an axis enters and leaves the space from `low` to `high`.
#[inline]
fn slab(pace: f32, low: f32, high: f32) -> [f32; 2] {
    let (first, second) = (low / pace, high / pace);
    if first < second { [first, second] } else { [second, first] }
}

#[inline]
fn hit_capsule(ray: Vec3f, [start, end]: [Vec3f; 2], radius: f32) -> f32 {
    let hit_sphere = |ray: Vec3f, centre: Vec3f| {
        let squared = ray.norm_squared();
        let inside = radius * radius * squared - ray.cross(&centre).norm_squared();
        (ray.dot(&centre) - inside.sqrt()) / squared
    };
    let axis = end - start;
    let length_squared = axis.norm_squared() + 1e-12;
    let across = |vector: Vec3f| vector - axis * (vector.dot(&axis) / length_squared);
    let side = hit_sphere(across(ray), across(start));
    match (ray * side - start).dot(&axis) {
        along if along <= 0.0 => hit_sphere(ray, start),
        along if along >= length_squared => hit_sphere(ray, end),
        _ => side,
    }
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
                let found = shape.hit(ray).min(50.0);
                assert!((found - marched).abs() < 0.02, "{found} {marched}");
                if found < 50.0 {
                    hits += 1;
                    assert!(shape.surface(ray * found).0.dot(&ray) < 0.0);
                    assert!(shape.span(first, step).is_none_or(|[from, to]| from <= x && x <= to));
                }
            }
            assert!(hits > 30);
        }
    }
}

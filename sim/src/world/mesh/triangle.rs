//! One triangle, which has two sides and may have no area.

use jink_core::Vec3;

pub(crate) type Triangle = [Vec3; 3];

/// Its point that is nearest to `point`.
pub(super) fn nearest_point([a, b, c]: Triangle, point: Vec3) -> Vec3 {
    let (normal, edges) = ((b - a).cross(&(c - a)), [[a, b], [b, c], [c, a]]);
    let is_over_face =
        |[from, to]: &[Vec3; 2]| (to - from).cross(&(point - from)).dot(&normal) > 0.0;
    if edges.iter().all(is_over_face) {
        return point - normal * ((point - a).dot(&normal) / normal.norm_squared());
    }
    let [first, second, third] = edges.map(|[from, to]| {
        let share = (point - from).dot(&(to - from)) / (to - from).norm_squared().max(1e-300);
        from + (to - from) * share.clamp(0.0, 1.0)
    });
    let nearer = |one: Vec3, other: Vec3| {
        if (other - point).norm_squared() < (one - point).norm_squared() { other } else { one }
    };
    nearer(nearer(first, second), third)
}

/// The share of the way from `from` to `to` at which that segment meets it. One that only starts on it does not.
///
/// Two triangles work out their shared edge from the same numbers, so no segment slips between them.
pub(super) fn crossing(triangle: Triangle, from: Vec3, to: Vec3) -> Option<f64> {
    let [a, b, c] = triangle.map(|corner| corner - from);
    let sides = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|plane| plane.dot(&(to - from)));
    let is_through = sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0);
    let share = a.dot(&b.cross(&c)) / sides.iter().sum::<f64>();
    (is_through && share > 0.0 && share <= 1.0).then_some(share)
}

/// Of unit length, on the side of `point`.
pub(crate) fn normal_towards([a, b, c]: Triangle, point: Vec3) -> Vec3 {
    let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or(Vec3::z());
    if normal.dot(&(point - a)) < 0.0 { -normal } else { normal }
}

//! A cube of occupied cells that moves with the vehicle, and the distance to the nearest of them.
//!
//! Usenko, von Stumberg, Pangercic and Cremers, "Real-Time Trajectory Replanning for MAVs using Uniform
//! B-splines and a 3D Circular Buffer", 2017 (<https://arxiv.org/abs/1703.01416>). A cell's place in the buffer
//! is its place in the world, modulo the side, so moving the cube copies nothing. A row of cells is one word.

use super::point_map::PointMap;
use crate::geometry::{Vec3, sqrt, to_array};
use alloc::vec;
use alloc::vec::Vec;

const SIDE: usize = 64;
/// Distances are cut off at this many cells.
const CUT: usize = 7;
const FAR: u8 = (CUT * CUT) as u8;
/// The cube moves once the vehicle is this many cells from its middle.
const SLACK: i64 = 4;

/// Squared distances along a row, in cells.
type Row = [u8; SIDE];

#[derive(Clone)]
pub(crate) struct RingBufferMap {
    /// The side of a cell, m.
    cell: f64,
    /// The world's cell at the cube's low corner.
    origin: Option<[i64; 3]>,
    /// By z and y; a bit for each x.
    occupied: Vec<u64>,
    /// By z and y from the low corner, with the rows that have been written to. The first is the result.
    passes: [Vec<Option<Row>>; 2],
    roots: [f64; FAR as usize + 1],
}

fn slot(place: i64) -> usize {
    place.rem_euclid(SIDE as i64) as usize
}

impl RingBufferMap {
    pub fn new(cell: f64) -> Self {
        Self {
            cell,
            origin: None,
            occupied: vec![0; SIDE * SIDE],
            passes: [vec![None; SIDE * SIDE], vec![None; SIDE * SIDE]],
            roots: core::array::from_fn(|squared| cell * sqrt(squared as f64)),
        }
    }

    /// The greatest distance that it tells apart, m.
    pub fn cut(&self) -> f64 {
        self.cell * CUT as f64
    }

    /// How far from its centre it holds everything, m.
    pub fn reach(&self) -> f64 {
        self.cell * (SIDE as i64 / 2 - SLACK - 1) as f64
    }

    fn cell_of(&self, point: Vec3) -> [i64; 3] {
        <[f64; 3]>::from(point / self.cell).map(|part| libm::floor(part.clamp(-1e15, 1e15)) as i64)
    }

    /// Keeps the cube round `centre`, and fills it with the points of `map` that are `wanted`. Unless the
    /// map `is_new`, only the cells that have just come into the cube are filled.
    pub fn update(
        &mut self,
        centre: Vec3,
        map: &PointMap,
        is_new: bool,
        wanted: impl Fn(Vec3) -> bool,
    ) {
        let ideal = self.cell_of(centre).map(|place| place - SIDE as i64 / 2);
        let is_near =
            |origin: &[i64; 3]| (0..3).all(|axis| (origin[axis] - ideal[axis]).abs() < SLACK);
        let (before, origin) = (self.origin, self.origin.filter(is_near).unwrap_or(ideal));
        self.origin = Some(origin);
        let kept = before.filter(|_| !is_new);
        match kept {
            Some(before) if before == origin => return,
            Some(before) => self.scroll(before, origin),
            None => self.occupied.fill(0),
        }
        let holds = |origin: [i64; 3], cell: [i64; 3]| {
            (0..3).all(|axis| (0..SIDE as i64).contains(&(cell[axis] - origin[axis])))
        };
        let to_corner = 1.74 * self.cell * (SIDE as i64 / 2 + SLACK) as f64;
        map.visit_within(centre, to_corner, |_, point| {
            let cell = self.cell_of(point);
            if holds(origin, cell)
                && kept.is_none_or(|before| !holds(before, cell))
                && wanted(point)
            {
                self.occupied[slot(cell[2]) * SIDE + slot(cell[1])] |= 1 << slot(cell[0]);
            }
        });
        self.measure(origin);
    }

    /// Frees the slots of the cells that leave the cube.
    fn scroll(&mut self, from: [i64; 3], to: [i64; 3]) {
        let [along, across, up] = [0, 1, 2].map(|axis| {
            let passed = from[axis].min(to[axis])..from[axis].max(to[axis]);
            passed.take(SIDE).fold(0_u64, |bits, place| bits | 1 << slot(place))
        });
        for (at, row) in self.occupied.iter_mut().enumerate() {
            let has_left = (across >> (at % SIDE) | up >> (at / SIDE)) & 1 == 1;
            *row &= if has_left { 0 } else { !along };
        }
    }

    /// The exact Euclidean distance transform, one axis at a time. Most rows are empty, and cost nothing.
    fn measure(&mut self, origin: [i64; 3]) {
        let [first, second] = &mut self.passes;
        for (at, row) in first.iter_mut().enumerate() {
            let [y, z] = [(1, at % SIDE), (2, at / SIDE)]
                .map(|(axis, step)| slot(origin[axis] + step as i64));
            let bits = self.occupied[z * SIDE + y].rotate_right(slot(origin[0]) as u32);
            *row = (bits != 0).then(|| {
                core::array::from_fn(|x| {
                    let cells =
                        (bits >> x).trailing_zeros().min((bits << (SIDE - 1 - x)).leading_zeros());
                    (cells * cells).min(FAR.into()) as u8
                })
            });
        }
        spread(first, second, 1);
        spread(second, first, SIDE);
    }

    /// From `point` to the nearest occupied cell's middle, up to the cut, m. Outside the cube all is free.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        let Some(origin) = self.origin else { return self.cut() };
        let place = Vec3::from_fn(|axis, _| point[axis] / self.cell - origin[axis] as f64 - 0.5);
        if !place.iter().all(|part| (0.0..(SIDE - 1) as f64).contains(part)) {
            return self.cut();
        }
        let [x, y, z] = <[f64; 3]>::from(place).map(|part| part as usize);
        let blend = |low: f64, high: f64, share: f64| low + (high - low) * share;
        let along = |at: usize| match &self.passes[0][at] {
            Some(row) => blend(
                self.roots[usize::from(row[x])],
                self.roots[usize::from(row[x + 1])],
                place.x - x as f64,
            ),
            None => self.cut(),
        };
        let across = |at: usize| blend(along(at), along(at + 1), place.y - y as f64);
        blend(across(z * SIDE + y), across((z + 1) * SIDE + y), place.z - z as f64)
    }

    /// Short lines along which the distance is `level`, at the height of `centre`.
    pub fn contour(&self, centre: Vec3, level: f64) -> Vec<Vec<[f64; 3]>> {
        const SQUARES: i64 = SIDE as i64 / 4 - 1;
        let side = 2.0 * self.cell;
        let [east, north, _] = self.cell_of(centre).map(|place| place / 2);
        let square = |(x, y): (i64, i64)| {
            let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)].map(|(x, y)| {
                let corner =
                    Vec3::new((east + x) as f64 * side, (north + y) as f64 * side, centre.z);
                (corner, self.distance(corner) - level)
            });
            let crossings = (0..4).filter_map(|at| {
                let ((from, before), (to, after)) = (corners[at], corners[(at + 1) % 4]);
                ((before < 0.0) != (after < 0.0))
                    .then(|| to_array(from.lerp(&to, before / (before - after))))
            });
            Some(crossings.collect::<Vec<_>>()).filter(|line| !line.is_empty())
        };
        let reach = 2 - SQUARES..SQUARES - 1;
        reach.clone().flat_map(|y| reach.clone().map(move |x| (x, y))).filter_map(square).collect()
    }
}

/// Carries the squared distances of `rows` to their neighbours, which are `stride` rows apart.
fn spread(rows: &[Option<Row>], result: &mut [Option<Row>], stride: usize) {
    result.fill(None);
    for (at, row) in rows.iter().enumerate() {
        let Some(row) = row else { continue };
        let place = at / stride % SIDE;
        for other in place.saturating_sub(CUT - 1)..(place + CUT).min(SIDE) {
            let extra = other.abs_diff(place).pow(2) as u8;
            let target = result[at + other * stride - place * stride].get_or_insert([FAR; SIDE]);
            target
                .iter_mut()
                .zip(row)
                .for_each(|(least, own)| *least = (*least).min(own.wrapping_add(extra)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TestRandom, brute_force_distance};

    #[test]
    fn as_it_scrolls_it_matches_brute_force_at_the_middles_of_cells() {
        let mut random = TestRandom::new(13);
        let middle = |point: Vec3| point.map(|part| (libm::floor(part / 0.12) + 0.5) * 0.12);
        let points: Vec<Vec3> = random.cloud(3000, 9.0).into_iter().map(middle).collect();
        let (map, mut ring, mut centre) =
            (PointMap::new(&points), RingBufferMap::new(0.12), Vec3::zeros());
        for step in 0..40 {
            centre = if step % 10 == 9 { random.vector(8.0) } else { centre + random.vector(0.7) };
            ring.update(centre, &map, step == 0, |_| true);
            for _ in 0..100 {
                let point = middle(centre + random.vector(2.3));
                let expected = brute_force_distance(&points, point).min(ring.cut());
                assert!((ring.distance(point) - expected).abs() < 1e-9);
            }
        }
    }
}

//! The 5 x 3 anchors, and what the network's numbers mean. `lattice.py` in `train` is its twin.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), Eq. 3-9. Everything is in
//! the panorama's frame. Cells run row by row from the top left.

use super::panorama::{PIXEL, WIDTH};
use crate::geometry::{Kinematics, Quat, Vec3, heading_vector, rotation_by};

const COLUMNS: usize = 5;
pub(super) const CELLS: usize = 3 * COLUMNS;
pub(super) const INPUTS: usize = 12;
/// The angle across a cell, and how far a trajectory's end may be from the cell's middle, rad.
const CELL: f64 = PIXEL * (WIDTH / COLUMNS) as f64;
const OFFSET: f64 = 0.75 * CELL;
/// The anchors' length (m), and the limits that the network was trained with (m/s, m/s²).
const RADIUS: f64 = 5.0;
const MAX_SPEED: f64 = 6.0;
const MAX_ACCELERATION: f64 = 6.0;
/// The farthest goal that it was trained on, m. A tanh never reaches twice the radius.
pub(super) const REACH: f64 = 0.85 * 2.0 * RADIUS;
const TARGET_RANGE: f64 = 12.0;

/// One path, flown faster, is as safe and as smooth. So the network always works at its training speed,
/// and time is stretched on the way in and out.
#[derive(Clone, Copy, Debug)]
pub(super) struct TimeScale {
    /// Of every trajectory, s.
    pub duration: f64,
}

impl TimeScale {
    /// The speed and the acceleration that are 1 to the network.
    fn units(self) -> (f64, f64) {
        let ratio = 2.0 * RADIUS / MAX_SPEED / self.duration;
        (ratio * MAX_SPEED, ratio * ratio * MAX_ACCELERATION)
    }
}

/// What one cell proposes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Proposal {
    pub end: Kinematics,
    pub cost: f64,
    /// How sure it is that someone is in the cell, from 0 to 1, and where their centre would be.
    pub objectness: f64,
    pub target: Vec3,
}

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    elevation: f64,
    azimuth: f64,
}

fn sigmoid(value: f32) -> f64 {
    1.0 / (1.0 + libm::exp(-f64::from(value)))
}

impl Anchor {
    pub fn all() -> [Self; CELLS] {
        core::array::from_fn(|at| Self {
            elevation: CELL * (1.0 - (at / COLUMNS) as f64),
            azimuth: CELL * (2.0 - (at % COLUMNS) as f64),
        })
    }

    /// The frame whose x axis is this far above and to the left of the cell's middle.
    fn frame(self, up: f64, left: f64) -> Quat {
        rotation_by(Vec3::z() * (self.azimuth + left))
            * rotation_by(Vec3::y() * -(self.elevation + up))
    }

    /// Where it ends, before the network moves it.
    pub fn end(self) -> Vec3 {
        self.frame(0.0, 0.0) * Vec3::x() * RADIUS
    }

    /// Its corners' directions, clockwise from the top left.
    pub fn corners(self) -> [Vec3; 4] {
        [(0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (-0.5, 0.5)]
            .map(|(up, left)| self.frame(up * CELL, left * CELL) * Vec3::x())
    }

    pub fn encode(
        self,
        vehicle: &Kinematics,
        goal: &Kinematics,
        time_scale: TimeScale,
    ) -> [f32; INPUTS] {
        let ((speed, acceleration), cell_from_view) =
            (time_scale.units(), self.frame(0.0, 0.0).inverse());
        let vectors = [
            vehicle.velocity / speed,
            vehicle.acceleration / acceleration,
            goal.position / (2.0 * RADIUS),
            goal.velocity / speed,
        ]
        .map(|vector| cell_from_view * vector);
        core::array::from_fn(|at| vectors[at / 3][at % 3] as f32)
    }

    /// `outputs` are the cell's 10 or 14.
    pub fn decode(self, outputs: &[f32], time_scale: TimeScale) -> Proposal {
        let bounded = |first: usize| Vec3::from_fn(|at, _| libm::tanh(outputs[first + at].into()));
        let ((speed, acceleration), offsets) = (time_scale.units(), bounded(0));
        let way = self.frame(OFFSET * offsets.x, OFFSET * offsets.y) * Vec3::x();
        let (view_from_cell, cost) = (self.frame(0.0, 0.0), f64::from(outputs[9]));
        let mut proposal = Proposal {
            end: Kinematics {
                position: way * RADIUS * (1.0 + offsets.z),
                velocity: view_from_cell * bounded(3) * speed,
                acceleration: view_from_cell * bounded(6) * acceleration,
            },
            cost: cost.max(0.0) + libm::log1p(libm::exp(-cost.abs())),
            ..Proposal::default()
        };
        if let [objectness, across, down, range] = outputs[10..] {
            // A cell reaches as far as its neighbours' middles, so that one on the border is not at a limit.
            let [left, up] = [across, down].map(|output| CELL * (1.0 - 2.0 * sigmoid(output)));
            let ray =
                heading_vector(self.azimuth + left) + Vec3::z() * libm::tan(self.elevation + up);
            proposal.objectness = sigmoid(objectness);
            proposal.target = ray * TARGET_RANGE * sigmoid(range);
        }
        proposal
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Piece;
    use alloc::vec::Vec;

    /// `train/tests/test_yopo.py` wrote these, and says what the columns are.
    const CASES: &str = include_str!("../../../tests/lattice-cases.txt");

    #[test]
    fn it_agrees_with_the_python_that_trains_the_network_at_any_speed() {
        assert_eq!(CASES.lines().count(), 2 * CELLS);
        for (line, cell) in CASES.lines().zip(Anchor::all().into_iter().cycle()) {
            let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            let vector = |at: usize| Vec3::from_row_slice(&numbers[at..at + 3]);
            let outputs: Vec<f32> = numbers[12..26].iter().map(|&output| output as f32).collect();
            for ratio in [1.0, 0.4, 1.9] {
                let time_scale = TimeScale { duration: 10.0 / 6.0 / ratio };
                let vehicle = Kinematics {
                    position: Vec3::zeros(),
                    velocity: vector(0) * ratio,
                    acceleration: vector(3) * ratio * ratio,
                };
                let goal =
                    Kinematics { velocity: vector(9) * ratio, ..Kinematics::at_rest(vector(6)) };
                let Proposal { end, cost, objectness, target } = cell.decode(&outputs, time_scale);
                let midway = Piece::joining(&vehicle, &end, time_scale.duration)
                    .position(0.4 * time_scale.duration);

                let mut found = cell.encode(&vehicle, &goal, time_scale).map(f64::from).to_vec();
                let ends = [end.position, end.velocity / ratio, end.acceleration / ratio / ratio];
                found.extend(
                    ends.iter().chain([&midway, &target]).flatten().chain([&cost, &objectness]),
                );
                assert_eq!(found.len(), numbers[26..].len());
                for (at, (found, wanted)) in found.iter().zip(&numbers[26..]).enumerate() {
                    assert!((found - wanted).abs() < 1e-4, "column {}: {found} {wanted}", 26 + at);
                }
            }
        }
    }
}

//! Fast flight through a forest, to a goal or after someone who is getting away.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), sections IV-B.1 and IV-C.1.

use super::{Cell, towards};
use crate::camera::CameraSettings;
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::sensor::Sensing;
use crate::world::{Forest, Gait, Scenery, Walker};
use jink_core::{DetectorKind, Task, Vec3};

const TRIALS: u32 = 50;
const METHODS: &[&str] = &["jink", "yopo", "minco"];
/// To the goal, m.
const ROUTE_LENGTH: f64 = 40.0;
/// The evader's head start (m), and how much faster than them the vehicle may fly (m/s).
const HEAD_START: f64 = 4.0;
const SPARE_SPEED: f64 = 3.0;

/// The trees are too tall to fly over, and too wide a belt to fly round.
fn forest(area_per_tree: f64, cruise_speed: f64) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.camera = CameraSettings::preset("d455").unwrap_or_default();
    scenario.set_sensing(Sensing::Camera);
    (scenario.pilot.detector, scenario.pilot.flight.cruise_speed) =
        (DetectorKind::Cloud, cruise_speed);
    let trees = Forest { density: 1.0 / area_per_tree, ..Forest::usual(22.0, [64.0, 56.0], 8.0) };
    scenario.obstacles.push(Obstacle::Forest(trees));
    scenario
}

fn crossing(area_per_tree: f64, speed: f64) -> Scenario {
    let mut scenario = forest(area_per_tree, speed);
    scenario.set_goals(&[scenario.start + Vec3::x() * ROUTE_LENGTH]);
    // Time to start and to stop, but not to get through by going slowly.
    scenario.duration = 1.5 * ROUTE_LENGTH / speed + 4.0;
    scenario
}

pub(super) fn crossings() -> Vec<Cell> {
    let mut cells = Vec::new();
    for (group, area) in [("1/16 trees per m²", 16.0), ("1/25 trees per m²", 25.0)] {
        cells.extend([4.0, 6.0, 8.0, 10.0].map(|speed| {
            let label = format!("{speed} m/s, 1/{area}");
            Cell {
                methods: METHODS,
                ..Cell::new(group, label, TRIALS, move |_, _| crossing(area, speed))
            }
        }));
    }
    cells.extend([("observer on", None), ("observer off", Some(0.0))].map(|(label, lag)| {
        let draw = move |trial: u32, seed| {
            let mut scenario = crossing(16.0, 6.0);
            scenario.wind = towards(Random::new(seed, Stream::Attack).between(0.0, 360.0)) * 5.0;
            scenario.thrust_error = if trial.is_multiple_of(2) { -0.2 } else { 0.2 };
            if let Some(lag) = lag {
                scenario.pilot.tune("yopo", "observer_lag", lag).expect("it has that setting");
            }
            scenario
        };
        Cell { methods: &["yopo"], ..Cell::new("Wind and a thrust error", label, 20, draw) }
    }));
    cells
}

/// They make for a point 40 m ahead. Halfway, they turn 20-70° for another, as far again.
fn chase(speed: f64, seed: u64) -> Scenario {
    let mut scenario = forest(16.0, speed + SPARE_SPEED);
    (scenario.seed, scenario.pilot.task) = (seed, Task::Follow);
    let (scenery, random) = (Scenery::new(&scenario), &mut Random::new(seed, Stream::Attack));

    // As in the paper, they start in plain view. The vehicle is turned to them.
    let is_open = |bearing: &f64| {
        (0..=25).all(|step| {
            scenery.distance(scenario.start + towards(*bearing) * 0.2 * f64::from(step)) > 0.7
        })
    };
    let mut bearings = (0..72).map(|step| f64::from((step + 1) / 2 * (step % 2 * 10 - 5)));
    scenario.heading = bearings.find(is_open).unwrap_or_default();
    let points =
        vec![towards(scenario.heading) * HEAD_START, Vec3::x() * (HEAD_START + ROUTE_LENGTH)];
    let mut evader = Walker::new(0.0, Gait::Path { points, speed, repeat: false }, false);

    let turn = random.between(20.0, 70.0) * if random.chance(0.5) { 1.0 } else { -1.0 };
    let halfway = Vec3::x() * (HEAD_START + ROUTE_LENGTH / 2.0);
    evader.steer(
        ROUTE_LENGTH / 2.0 / speed + speed / 8.0,
        halfway + towards(turn) * (ROUTE_LENGTH / 2.0),
    );
    evader.evades = true;
    scenario.walkers.push(evader);
    scenario.duration = (1.1 * ROUTE_LENGTH / speed + speed / 4.0 + 2.0).round();
    scenario
}

pub(super) fn chases() -> Vec<Cell> {
    let free = [3.0, 5.0, 7.0].map(|speed| Cell {
        methods: METHODS,
        ..Cell::new("An evader", format!("{speed} m/s"), TRIALS, move |_, seed| chase(speed, seed))
    });
    let as_published = [3.0, 7.0].map(|speed| {
        let draw = move |_, seed| {
            let mut scenario = chase(speed, seed);
            scenario.pilot.tune("yopo", "target_cells_only", 1.0).expect("it has that setting");
            scenario
        };
        let label = format!("{speed} m/s, their cells only");
        Cell { methods: &["yopo"], ..Cell::new("The paper's selection", label, TRIALS, draw) }
    });
    free.into_iter().chain(as_published).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_evader_starts_in_view_and_has_the_time_to_run_the_whole_way_at_speed() {
        for (speed, seed) in
            [3.0, 7.0].into_iter().flat_map(|speed| (0..8).map(move |seed| (speed, seed)))
        {
            let mut scenario = chase(speed, seed);
            let (scenery, evader) = (Scenery::new(&scenario), &mut scenario.walkers[0]);
            evader.plan_path(&scenery, scenario.duration);
            let at = |time: f64| evader.motion(time).unwrap();
            assert!(scenery.has_line_of_sight(scenario.start, at(0.0).position));
            let speeds = (0..10 * scenario.duration as u32)
                .map(|tenth| at(f64::from(tenth) / 10.0).velocity.norm());
            assert!(speeds.clone().sum::<f64>() / 10.0 > 0.9 * ROUTE_LENGTH, "{speed} {seed}");
            assert!(speeds.fold(0.0, f64::max) > 0.99 * speed);
            assert_eq!(at(scenario.duration).velocity, Vec3::zeros(), "{speed} {seed}");
        }
    }
}

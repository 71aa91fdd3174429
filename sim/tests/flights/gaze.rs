//! Turning the camera.

use crate::common::{fly, start};
use jink_core::Vec3;
use jink_sim::Outcome;

const CAMERA: &str = "[pilot]\nsensing = 'camera'\ndetector = 'cloud'";

#[test]
fn a_tree_behind_the_vehicle_is_hit_only_with_a_camera_that_cannot_turn() {
    for (gaze, outcome) in [
        ("fixed", Outcome::Collision),
        ("forward", Outcome::Success),
        ("body", Outcome::Success),
        ("head", Outcome::Success),
    ] {
        let (report, ..) = fly(&format!(
            "task.goal = [-5, 0, 1.5]\n[[obstacle]]\nposition = [-2.5, 0, 0]\n{CAMERA}\nmethod = 'minco'\ngaze = '{gaze}'"
        ));
        assert_eq!(report.outcome, outcome, "{gaze}: {report:?}");
    }
}

#[test]
fn the_body_helps_a_head_that_cannot_turn_to_the_goal() {
    let (report, ..) =
        fly(&format!("task.goal = [-3, 0, 1.5]\n{CAMERA}\nmethod = 'asaa'\nhead.range = 60"));
    assert_eq!(report.outcome, Outcome::Success, "{report:?}");
}

#[test]
fn a_hovering_head_looks_all_round_and_maps_what_it_sees_where_it_is() {
    let trees = [Vec3::new(0.0, 3.0, 0.0), Vec3::new(0.0, -3.0, 0.0), Vec3::new(-3.0, 0.0, 0.0)];
    let obstacles = trees
        .map(|tree| format!("[[obstacle]]\nposition = [{}, {}, 0]\n", tree.x, tree.y))
        .concat();
    let mut simulation = start(&format!("duration = 9\n{obstacles}{CAMERA}\nmethod = 'asaa'"));
    while !simulation.is_over() {
        simulation.step();
        assert!(simulation.snapshot().tracks.is_empty(), "a turning head made a tree move");
    }
    let off = |point: &Vec3, tree: &Vec3| ((point - tree).xy().norm() - 0.3).abs();
    let points = simulation.known_points();
    assert!(
        trees.iter().all(|tree| points.iter().filter(|point| off(point, tree) < 0.1).count() > 20)
    );
    assert!(points.iter().all(|point| trees.iter().any(|tree| off(point, tree) < 0.35)));
    assert!(simulation.snapshot().world_from_body[3] > 0.9999, "the body turned");
}

#[test]
fn a_slow_pillar_keeps_its_track_while_the_head_looks_away() {
    let mut simulation = start(&format!(
        "duration = 12\n[[walker]]\nkind = 'pillar'\npath = [[3, -0.5], [3, 9]]\nspeed = 0.5\n{CAMERA}\nmethod = 'asaa'"
    ));
    let (mut ids, mut unseen, mut worst) = (Vec::new(), 0.0, 0.0_f64);
    while !simulation.is_over() {
        (0..20).for_each(|_| simulation.step());
        let (snapshot, pillar) = (simulation.snapshot(), simulation.bodies().nth(1).unwrap());
        for thing in snapshot.sight.iter().flat_map(|sight| &sight.moving) {
            ids.push(thing.id);
            unseen += if thing.pixel.is_none() { 0.1 } else { 0.0 };
            worst = worst.max((Vec3::from(thing.position) - pillar.position).xy().norm());
        }
    }
    ids.dedup();
    assert!(
        ids.len() == 1 && unseen > 2.0 && worst < 0.6,
        "{ids:?}, {unseen} s unseen, {worst} m off"
    );
}

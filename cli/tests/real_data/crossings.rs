//! The default method, by camera alone, through surveyed trees and a scanned room.

use crate::common::json;
use crate::data;
use std::fmt::Write;

fn assert_crosses(world: &str, [start, goal]: [[f64; 3]; 2]) {
    let scratch = tempfile::TempDir::new().unwrap();
    let scenario = format!(
        "format = 1\nduration = 90\nvehicle.position = {start:?}\ntask.goal = {goal:?}\n\
         pilot = {{ sensing = 'camera', detector = 'colour' }}\n{world}"
    );
    std::fs::write(scratch.path().join("crossing.toml"), scenario).unwrap();
    let flight = &json(scratch.path(), &["run", "crossing.toml"])[0];
    // It must have gone among them, and not round.
    assert!(
        flight["outcome"] == "success" && flight["min_clearance"].as_f64() < Some(1.0),
        "{flight}"
    );
}

/// Some saplings are listed with no diameter, and are given 2 mm.
fn stand(name: &str) -> String {
    let table = std::fs::read_to_string(data().join("stems").join(name)).unwrap();
    table.lines().skip(1).fold(String::new(), |mut world, line| {
        let numbers: Vec<f64> = line.split(',').map(|cell| cell.trim().parse().unwrap()).collect();
        let [x, y, diameter, height] = numbers[..] else { panic!("{line}") };
        let radius = diameter.max(0.002) / 2.0;
        writeln!(
            world,
            "[[obstacle]]\nposition = [{x}, {y}, 0]\nradius = {radius}\nheight = {height}"
        )
        .unwrap();
        world
    })
}

#[test]
#[ignore = "needs the real data"]
fn it_crosses_a_stand_of_spruces() {
    assert_crosses(&stand("spruces.csv"), [[28.0, -1.0, 1.5], [28.0, 39.0, 1.5]]);
}

#[test]
#[ignore = "needs the real data"]
fn it_crosses_a_stand_of_pine_saplings() {
    assert_crosses(&stand("finpines.csv"), [[-7.0, -3.0, 1.5], [7.0, -3.0, 1.5]]);
}

#[test]
#[ignore = "needs the real data"]
fn it_crosses_a_scanned_room() {
    let room = format!(
        "[[obstacle]]\nposition = [0, 0, 1.35]\nfile = '{}'",
        data().join("clouds/room_scan1.pcd").display()
    );
    assert_crosses(&room, [[-1.2, 1.8, 1.8], [6.5, -5.0, 1.7]]);
}

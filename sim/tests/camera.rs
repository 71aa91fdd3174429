//! The simulated camera against geometry, and flights that see through it.

use jink_core::{Intrinsics, Vec3};
use jink_sim::{Camera, Files, NoFiles, Outcome, PerceptionCell, Scenario, Simulation};

fn scenario(rest: &str) -> Scenario {
    let text = format!("format = 1\npilot = {{ sensing = 'camera', detector = 'colour' }}\n{rest}");
    Scenario::parse(&text, &NoFiles).unwrap()
}

/// The first frame that is exposed after `time`: its camera, its depths in metres and its colours.
fn frame_after(time: f64, scenario: &Scenario) -> (Intrinsics, Vec<f64>, Vec<u8>) {
    let mut simulation = Simulation::new(scenario).unwrap();
    while simulation.shot().is_none_or(|shot| shot.time() < time) {
        simulation.step();
    }
    let mut camera = Camera::new(scenario);
    let frame = camera.render(simulation.shot().unwrap());
    let depths = frame.depth.iter().map(|&depth| f64::from(depth) * frame.depth_scale);
    (frame.intrinsics, depths.collect(), frame.colour.to_vec())
}

/// A wall that is this far from the lens.
fn wall(distance: f64) -> String {
    format!("[[obstacle]]\nposition = [{}, 0, 5]\nsize = [1, 40, 10]\n", distance + 0.6)
}

#[test]
fn depth_noise_grows_with_the_range_squared_and_falls_with_the_baseline_and_the_width() {
    for (camera, distance, focal_baseline) in [
        ("", 2.0, 223.4 * 0.05),
        ("", 4.0, 223.4 * 0.05),
        ("preset = 'd455'", 4.0, 223.4 * 0.095),
        ("width = 1280\nheight = 720", 4.0, 674.4 * 0.05),
    ] {
        let (_, depths, _) =
            frame_after(0.0, &scenario(&format!("{}[camera]\n{camera}", wall(distance))));
        let errors: Vec<f64> = depths[..depths.len() / 2]
            .iter()
            .filter(|&&depth| depth > 0.0)
            .map(|depth| depth - distance)
            .collect();
        let deviation =
            (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        assert!(
            (deviation / (0.08 * distance * distance / focal_baseline) - 1.0).abs() < 0.1,
            "{camera}: {deviation}"
        );
    }
}

#[test]
fn there_is_no_depth_inside_the_least_range_or_beyond_the_greatest() {
    let is_seen = |distance, camera: &str| {
        let (_, depths, _) =
            frame_after(0.0, &scenario(&format!("{}[camera]\n{camera}", wall(distance))));
        depths[..1000].iter().any(|&depth| depth > 0.0)
    };
    let fine = "preset = 'd455'\nwidth = 1280\nheight = 720";
    assert!(is_seen(0.45, "") && !is_seen(0.45, fine) && is_seen(0.55, fine) && !is_seen(16.0, ""));
}

#[test]
fn a_pole_is_where_the_field_of_view_puts_it_with_a_shadow_holes_and_strays_at_its_edges() {
    let pole = "[[obstacle]]\nposition = [2.1, 0.5, 0]\nradius = 0.1\n";
    let (camera, depths, _) =
        frame_after(0.0, &scenario(&format!("{pole}{}[camera]\ndisparity_noise = 0", wall(5.0))));
    assert!((2.0 * libm::atan(212.0 / camera.focal[0]).to_degrees() - 69.4).abs() < 1e-9);
    let share = |column: usize, range: std::ops::Range<f64>| {
        (0..150).filter(|row| range.contains(&depths[row * 424 + column])).count() as f64 / 150.0
    };
    // Its edges are at 14.04° ± 2.78° from the axis, which is at columns 118.9 and 150.6.
    assert!(
        share(121, 1.8..2.1) > 0.95 && share(148, 1.8..2.1) > 0.95 && share(152, 4.99..5.01) > 0.95
    );
    assert!(share(150, 0.0..0.01) > 0.1 && share(150, 2.2..4.8) > 0.05);
    assert!(share(117, 0.0..0.01) == 1.0 && share(112, 4.99..5.01) > 0.95);
}

#[test]
fn a_fast_ball_is_smeared_by_its_speed_over_the_exposure() {
    let width = |exposure: f64| {
        let rest = format!("camera = {{ exposure = {exposure}, rate = 90, distractors = 0 }}\n");
        let ball = "[[ball]]\nposition = [2.1, 0.2, 1.5]\nvelocity = [0, -15, 0]";
        let [(_, _, with), (_, _, without)] =
            [ball, ""].map(|ball| frame_after(0.0, &scenario(&format!("{rest}{ball}"))));
        let differs = |column: &usize| {
            (3 * column..with.len())
                .step_by(3 * 424)
                .any(|at| with[at..at + 3] != without[at..at + 3])
        };
        (0..424).filter(differs).count() as f64
    };
    // 15 m/s for 10 ms at 2 m is 23 pixels.
    let (sharp, smeared) = (width(0.0), width(0.01));
    assert!((smeared - sharp - 23.0).abs() < 5.0, "{sharp} {smeared}");
}

#[test]
fn frames_come_at_the_rate_and_after_the_latency() {
    let mut simulation =
        Simulation::new(&scenario("duration = 1\ncamera = { rate = 20, latency = 0.1 }")).unwrap();
    while !simulation.is_over() {
        simulation.step();
        let age = simulation.shot().map_or(0.1, |shot| simulation.time() - shot.time());
        assert!((0.1..0.17).contains(&age), "{age}");
    }
    assert_eq!(simulation.snapshot().sight.unwrap().frames, 18);
}

#[test]
fn a_walker_is_tracked_and_leaves_no_trail_while_a_thin_pole_stays_in_the_map() {
    let world = "duration = 3\n[[obstacle]]\nposition = [2.5, 1, 0]\nradius = 0.03\n[[walker]]\npath = [[4, -3.5], [4, 9]]";
    let mut simulation = Simulation::new(&scenario(world)).unwrap();
    while !simulation.is_over() {
        simulation.step();
    }
    let [walker] = &simulation.snapshot().tracks[..] else { panic!() };
    assert!((Vec3::from(walker.position) - Vec3::new(4.0, 0.7, 0.9)).norm() < 0.15);
    assert!((Vec3::from(walker.velocity) - Vec3::y() * 1.4).norm() < 0.35);
    let points = simulation.known_points();
    assert!(
        points.len() > 10
            && points.iter().all(|point| (point.xy() - Vec3::new(2.5, 1.0, 0.0).xy()).norm() < 0.3)
    );
}

#[test]
fn it_turns_to_see_a_tree_behind_it_before_it_flies_that_way() {
    let report = Simulation::new(&scenario(
        "task.goal = [-5, 0, 1.5]\n[[obstacle]]\nposition = [-1.5, 0, 0]",
    ))
    .unwrap()
    .run();
    assert!(report.outcome == Outcome::Success && report.warnings.is_empty(), "{report:?}");
}

#[test]
fn a_waved_ball_is_tracked_by_its_colour_within_the_papers_errors() {
    let cells = PerceptionCell::all();
    let cell = cells.iter().find(|cell| cell.label() == "colour, waved").unwrap();
    let figures = cell.figures(&[cell.run(0, None), cell.run(1, None)]);
    assert!(
        figures[0].value > 0.7
            && figures[1..].iter().all(|figure| Some(figure.value) < figure.paper),
        "{figures:?}"
    );
}

#[test]
fn a_stored_file_with_a_camera_opens_whole_and_flies() {
    struct AnyModel;
    impl Files for AnyModel {
        fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
            NoFiles.cloud(path)
        }

        fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
            NoFiles.recording(path)
        }

        fn model(&self, path: &str) -> Result<Vec<u8>, String> {
            Ok(path.into())
        }
    }
    let scenario = Scenario::parse(include_str!("stored/format-1-camera.toml"), &AnyModel).unwrap();
    assert_eq!(
        (scenario.camera().yaw, scenario.pilot.balls.max_misses, scenario.pilot.cloud.map_memory),
        (-3.0, 4, 20.0)
    );
    assert_eq!(scenario.model(), Some(("mine.onnx", &b"mine.onnx"[..])));
    assert_eq!(Simulation::new(&scenario).unwrap().run().outcome, Outcome::Success);
}

//! The scenario file: what it accepts, and how it words what it does not.

use jink_core::{GRAVITY, Vec3};
use jink_sim::{Files, NoFiles, Outcome, Scenario, Simulation};
use std::collections::BTreeMap;

struct MadeUp;

impl Files for MadeUp {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        let count = if path == "empty.pcd" { 0 } else { 20 };
        Ok((0..count).map(|up| Vec3::z() * 0.2 * f64::from(up)).collect())
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        let place = |t: f64| match path {
            "throw.csv" => Vec3::new(4.0 - 5.0 * t, 3.0, 1.0 + 4.0 * t) + GRAVITY * t * t / 2.0,
            _ => Vec3::new(3.0, 4.0 + t, 0.0),
        };
        Ok((0..=80).map(|row| f64::from(row) / 100.0).map(|t| (500.0 + t, place(t))).collect())
    }
}

/// Each body's times and positions over the whole flight.
fn paths(scenario: &Scenario) -> BTreeMap<String, Vec<(f64, Vec3)>> {
    let (mut simulation, mut paths) =
        (Simulation::new(scenario).unwrap(), BTreeMap::<_, Vec<_>>::new());
    while !simulation.is_over() {
        simulation.bodies().for_each(|body| {
            paths.entry(body.id.to_string()).or_default().push((simulation.time(), body.position))
        });
        simulation.step();
    }
    paths
}

#[test]
fn a_stored_file_of_format_1_opens_whole_and_flies() {
    let scenario = Scenario::parse(include_str!("stored/format-1.toml"), &MadeUp).unwrap();
    assert_eq!(
        (scenario.name.as_str(), scenario.seed, scenario.duration()),
        ("Everything", 7, 16.0)
    );
    assert_eq!((scenario.pilot.airframe.max_tilt, scenario.pilot.flight.headroom), (55.0, 3.0));

    let simulation = Simulation::new(&scenario).unwrap();
    assert_eq!(
        (simulation.scenery().solids().len(), simulation.scenery().points().len()),
        (14, 20)
    );
    assert_eq!(simulation.run().outcome, Outcome::Success);
    let names: Vec<_> = paths(&scenario).into_keys().collect();
    assert_eq!(names, ["ball0", "ball1", "ball2", "ball3", "vehicle", "walker0", "walker1"]);
}

#[test]
fn stored_files_with_goals_and_catches_open_whole_and_fly() {
    let goals = Scenario::parse(include_str!("stored/format-1-goals.toml"), &NoFiles).unwrap();
    assert_eq!(
        (goals.pilot.head.range, goals.pilot.flight.ceiling, goals.pilot.cloud.out_of_view),
        (170.0, 3.0, 3.0)
    );
    assert_eq!(Simulation::new(&goals).unwrap().run().goals_reached, 2);

    let catch = Scenario::parse(include_str!("stored/format-1-catch.toml"), &NoFiles).unwrap();
    assert_eq!(
        (catch.pilot.catch.net, catch.pilot.predictor),
        (0.25, jink_core::Predictor::Regression)
    );
    assert_eq!(Simulation::new(&catch).unwrap().run().balls_caught, Some(2));
}

#[test]
fn a_stored_file_with_an_evader_opens_whole_and_they_run_round_the_tree() {
    let text = include_str!("stored/format-1-evader.toml");
    let mut scenario = Scenario::parse(text, &NoFiles).unwrap();
    assert_eq!(
        scenario.mission().to_string().split("[pilot.yopo]").nth(1).unwrap().lines().count(),
        13
    );
    scenario = Scenario::parse(&text.replace("camera", "states"), &NoFiles).unwrap();
    scenario.pilot.method = "minco".into();
    let runner = &paths(&scenario)["walker0"];
    assert!(runner.iter().all(|at| (at.1.xy() - Vec3::x().xy() * 9.0).norm() > 0.7));
    assert!(runner.last().unwrap().1.x > 19.0);
}

#[test]
fn every_key_but_the_format_can_be_left_out() {
    let text =
        "format = 1\n[vehicle]\n[task]\nkind = 'goto'\n[pilot]\n[[obstacle]]\n[[ball]]\n[[walker]]";
    assert_eq!(
        Simulation::new(&Scenario::parse(text, &NoFiles).unwrap()).unwrap().run().outcome,
        Outcome::Success
    );
}

#[test]
fn recordings_play_where_they_were_measured_and_then_a_ball_flies_on_and_a_walker_leaves() {
    let text = "format = 1\nduration = 3\n[[ball]]\nat = 1\nrecording = 'throw.csv'\n[[walker]]\nrecording = 'person.csv'";
    let paths = paths(&Scenario::parse(text, &MadeUp).unwrap());

    let (ball, walker) = (&paths["ball0"], &paths["walker0"]);
    assert_eq!(ball[0], (1.0, Vec3::new(4.0, 3.0, 1.0)));
    // At 0.9 s, a tenth of a second after the last row.
    assert!((ball[180].1 - Vec3::new(-0.5, 3.0, 0.627)).norm() < 0.01);
    assert!((walker[100].1 - Vec3::new(3.0, 4.5, 0.9)).norm() < 1e-9 && walker.len() == 161);
}

#[test]
fn a_forest_follows_its_own_seed_or_else_the_scenarios() {
    let trees = |top: u32, own: &str| {
        let scenario = Scenario::parse(
            &format!("format = 1\nseed = {top}\n[[obstacle]]\nshape = 'forest'\n{own}"),
            &NoFiles,
        );
        Simulation::new(&scenario.unwrap()).unwrap().scenery().solids().to_vec()
    };
    assert_eq!(trees(1, "").len(), 100);
    assert_ne!(trees(1, ""), trees(2, ""));
    assert_eq!(trees(1, "seed = 5"), trees(2, "seed = 5"));
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (text, message) in [
        (
            "[pilot]\nmethd = 'apf'",
            "line 3, column 1: unknown key `methd` in [pilot]; did you mean `method`?",
        ),
        (
            "[task]\nzzz = 1",
            "line 3, column 1: unknown key `zzz` in [task]; expected one of: kind, goal",
        ),
        (
            "[[ball]]\nsped = 1",
            "line 3, column 1: unknown key `sped` in [[ball]]; did you mean `speed`?",
        ),
        (
            "[task]\ngoal = [1, nan, 2]",
            "line 3, column 8: `goal` must be a list of 3 finite numbers, not [1, nan, 2]",
        ),
        (
            "duration = inf",
            "line 2, column 12: `duration` must be a number from 0.001 to 3600 s, not inf",
        ),
        (
            "[vehicle]\nmax_tilt = nan",
            "line 3, column 12: `max_tilt` must be a number from 5 to 85 °, not NaN",
        ),
        (
            "[pilot.minco]\nhorizon = 'far'",
            "line 3, column 11: `horizon` must be a number, not 'far'",
        ),
        (
            "[pilot]\nmethod = 'Minko'",
            "line 3, column 10: this version of Jink has no method \"Minko\"; did you mean `minco`?",
        ),
        (
            "[ball]\nat = 1",
            "line 2, column 1: `ball` must be a list of tables, each headed [[ball]], not [ball]",
        ),
        (
            "[[ball]]\nvelocity = [1, 1, 1]\naim = 'lead'",
            "line 4, column 7: `aim` cannot be used together with `velocity`",
        ),
        ("[[ball]]\nrecording = 'a.csv'", "line 3, column 13: a.csv: no files are available here"),
        (
            "\n[[obstacle]]\nposition = [0.4, 0, 0]",
            "line 3, column 1: the vehicle starts inside this obstacle, at [0, 0, 1.5]; move one of them",
        ),
        ("[vehicle]\nposition = [0, 0, 0]", "line 3, column 12: the vehicle starts in the ground"),
        (
            "[[obstacle]]\nshape = 'forest'\nsize = [9000, 9000]",
            "line 2, column 1: this makes 5062500 obstacles, and the limit is 100000",
        ),
        ("duration = 1,5", "line 2, column 13: this is not valid TOML"),
        ("[[ball]]\nunits = 'mm'", "line 3, column 9: `units` is only for a `recording`"),
        ("name = ", "line 2, column 8: this is not valid TOML"),
    ] {
        let refusal =
            Scenario::parse(&format!("format = 1\n{text}"), &NoFiles).unwrap_err().to_string();
        assert!(refusal.starts_with(message), "{refusal}");
    }
    let refusal = |text| Scenario::parse(text, &NoFiles).unwrap_err().message;
    assert!(refusal("duration = 1,5").ends_with("write a decimal point, not a comma"));
    assert!(refusal("name = “One”").ends_with("use straight quotes"));
    assert_eq!(Scenario::parse("format = 1.0\nseed = 7.0", &NoFiles).unwrap().seed, 7);
    assert!(refusal("").starts_with("`format` is missing"));
    assert_eq!(
        refusal("format = 2\nnew = 1"),
        "this is format 2, and this version of Jink reads format 1"
    );
}

#[test]
fn a_cloud_far_from_the_flight_is_a_warning() {
    let text = "format = 1\n[[obstacle]]\nfile = 'post.pcd'\nposition = [0, 0, 49]";
    assert!(Scenario::parse(text, &MadeUp).unwrap().warnings()[0].message.contains("[0, 0, 49]"));
}

#[test]
fn what_is_probably_not_meant_is_a_warning() {
    let text = "format = 1\n[task]\ngoal = [5, 0, 1]\n[[obstacle]]\n[[obstacle]]\nfile = 'empty.pcd'\n[[ball]]\nat = 99";
    let warnings: Vec<_> = Scenario::parse(text, &MadeUp)
        .unwrap()
        .warnings()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        warnings,
        [
            "line 4, column 1: the goal is inside this obstacle, so it cannot be reached",
            "line 6, column 8: this cloud is empty: it has no finite points",
            "line 8, column 6: this ball is never thrown: the scenario ends at 25 s",
        ]
    );
}

//! The command line, as a user meets it.

mod common;

use common::{derivative, jink, json, read_trace};
use std::path::Path;
use tempfile::TempDir;

const CLOUD: &str = "FIELDS x y z\nPOINTS 3\nDATA ascii\n-9 -9 0\n0 0 1.5\n9 9 3\n";
const QUERIES: &str =
    "start_x,start_y,start_z,goal_x,goal_y,goal_z\n-5,0,1.5,5,0,1.5\n-5,0,1.5,0,0,1.6\n";

fn examples() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"))
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn every_example_flies_as_its_description_says() {
    let names = examples()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let scenarios: Vec<String> = names.filter(|name| name.ends_with(".toml")).collect();
    assert!(scenarios.len() >= 7);
    for name in scenarios {
        let flight = &json(examples(), &["run", &name])[0];
        let shows_a_failure = ["px4-default.toml", "catch-b.toml"].contains(&&*name);
        assert_eq!(flight["outcome"] != "success", shows_a_failure, "{name}: {flight}");
        let warnings = flight["warnings"].as_array().unwrap();
        assert_eq!(warnings.len(), usize::from(name == "catch-b.toml"), "{name}: {flight}");
        // Nothing moves in these, and `none` does avoid what stands still.
        if ["yopo-forest.toml", "rooms.toml"].contains(&&*name) {
            continue;
        }
        assert_ne!(
            json(examples(), &["run", &name, "--method", "none"])[0]["outcome"],
            "success",
            "{name}"
        );
    }
}

#[test]
fn the_report_agrees_with_the_trace() {
    let folder = folder_with(&[]);
    let scenario = examples().join("recorded-throw.toml");
    let flight = &json(
        folder.path(),
        &["run", scenario.to_str().unwrap(), "--seed", "3", "--trace", "t.csv"],
    )[0];
    let trace = read_trace(&folder.path().join("t.csv"));
    let (vehicle, ball) = (&trace["vehicle"], &trace["ball0"]);

    assert_eq!((flight["seed"].as_u64(), vehicle.len(), ball[0].0), (Some(3), 1601, 1.0));
    let nearest = ball
        .iter()
        .zip(&vehicle[200..])
        .map(|(a, b)| (a.1 - b.1).norm())
        .fold(f64::INFINITY, f64::min);
    assert!((0.0..1e-3).contains(&(nearest + 1e-7 - flight["min_distance"].as_f64().unwrap())));
    let effort: f64 = derivative(&derivative(vehicle)).iter().map(|row| row.1.norm() * 0.005).sum();
    assert!((effort / flight["effort"].as_f64().unwrap() - 1.0).abs() < 0.01);
}

#[test]
fn plan_answers_each_query_and_traces_those_it_solves() {
    let folder = folder_with(&[("c.pcd", CLOUD), ("q.csv", QUERIES)]);
    let answers = json(
        folder.path(),
        &["plan", "c.pcd", "--queries", "q.csv", "--max-speed", "3", "--trace", "t.csv"],
    );

    assert!(
        answers[0]["ok"] == true && answers[0]["optimise_ms"].is_f64() && answers[1]["ok"] == false
    );
    assert_eq!(
        answers[1]["error"],
        "the goal is 0.10 m from an obstacle, inside the clearance of 0.5 m"
    );
    let trace = read_trace(&folder.path().join("t.csv"));
    let fastest = derivative(&trace["query0"]).iter().map(|row| row.1.norm()).fold(0.0, f64::max);
    assert!(trace.len() == 1 && (2.9..=3.0).contains(&fastest));
}

#[test]
fn plan_goes_through_the_doorway_in_a_mesh() {
    // A floor, and a wall across it whose doorway is from y = 1 to 3, and 2.5 m high.
    let site = "v -5 -4 0\nv 5 -4 0\nv 5 4 0\nv -5 4 0\nf 1 2 3 4\nv 0 -4 0\nv 0 1 0\nv 0 1 2.5
        v 0 3 2.5\nv 0 3 0\nv 0 4 0\nv 0 4 4\nv 0 -4 4\nf 5 6 7 8 9 10 11 12";
    let queries = "start_x,start_y,start_z,goal_x,goal_y,goal_z\n-3,-2,1.5,3,-2,1.5";
    let folder = folder_with(&[("site.obj", site), ("q.csv", queries)]);
    json(folder.path(), &["plan", "site.obj", "--queries", "q.csv", "--trace", "t.csv"]);

    let trace = read_trace(&folder.path().join("t.csv"));
    let (_, at) = trace["query0"].iter().find(|row| row.1.x > 0.0).unwrap();
    assert!((1.45..2.55).contains(&at.y) && (0.45..2.05).contains(&at.z), "{at}");
}

#[test]
fn the_example_routes_are_solved() {
    let answers =
        json(examples(), &["plan", "planning/poles.pcd", "--queries", "planning/queries.csv"]);
    assert!(answers.len() == 3 && answers.iter().all(|answer| answer["ok"] == true));
}

#[test]
fn a_trace_never_replaces_a_recording_that_the_scenario_names() {
    let recording = "t,x,y,z\n0,4,0,1\n0.5,2,0,2\n";
    let folder = folder_with(&[
        ("s.toml", "format = 1\n[[ball]]\nrecording = 'r.csv'"),
        ("r.csv", recording),
    ]);
    assert_eq!(
        jink(folder.path(), &["run", "s.toml", "--trace", "./r.csv"]).status.code(),
        Some(2)
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("r.csv")).unwrap(), recording);
}

#[test]
fn shards_add_up_to_the_whole() {
    let failures = |shard: &str| {
        let rows = json(
            examples(),
            &[
                "bench",
                "balls-paper",
                "--cell",
                "4 balls at 12",
                "--method",
                "none",
                "--trials",
                "9",
                "--shard",
                shard,
            ],
        );
        assert_eq!(rows.len(), 1);
        rows[0]["failed_seeds"]
            .as_array()
            .unwrap()
            .iter()
            .map(|seed| seed.as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    let mut merged = [failures("1/2"), failures("2/2")].concat();
    merged.sort_unstable();
    assert!(merged.len() > 3 && merged == failures("1/1"));
}

#[test]
fn a_folder_of_throws_is_flown_beside_the_control() {
    let rows = json(
        examples(),
        &["bench", "balls-real", "--throws", ".", "--method", "minco", "--trials", "4"],
    );
    let results: Vec<_> = rows
        .iter()
        .map(|row| (row["method"].as_str().unwrap(), row["successes"].as_u64().unwrap()))
        .collect();
    assert_eq!(results, [("minco", 4), ("none", 0)]);
}

#[test]
fn bad_input_exits_with_2_and_names_the_file_the_place_and_the_cause() {
    let folder = folder_with(&[
        ("c.pcd", CLOUD),
        ("q.csv", QUERIES),
        ("empty.pcd", "FIELDS x y z\nPOINTS 0\nDATA ascii\n"),
        ("unfit.toml", "format = 1\npilot.method = 'chase'"),
        ("catch.toml", "format = 1\ntask.kind = 'catch'\n[[ball]]"),
        ("typo.toml", "format = 1\nduraton = 3"),
        ("throw.toml", "format = 1\n[[ball]]\nrecording = 'bad.csv'"),
        ("bad.csv", "t,x,y,z\n0,1,1,1\n1,x,1,1"),
    ]);
    for (line, message) in [
        (
            "run typo.toml",
            "typo.toml: line 2, column 1: unknown key `duraton`; did you mean `duration`?",
        ),
        (
            "run throw.toml",
            "throw.toml: line 3, column 13: bad.csv: line 3: `x` is `x`, not a number",
        ),
        ("run absent.toml", "absent.toml: "),
        ("run typo.toml --method magic", "possible values: jink, minco, pyramids, asaa, apf"),
        (
            "run unfit.toml",
            "unfit.toml: line 2, column 16: the method `chase` does not fit a `hover` task; those that do are jink, minco, pyramids, asaa, apf, yopo, none",
        ),
        (
            "run catch.toml --method apf",
            "catch.toml: the method `apf` does not fit a `catch` task; those that do are jink, shortest, fastest, chase, none",
        ),
        ("bench crowd --method fastest", "does not fit a `goto` task; those that do are jink"),
        ("bench crowd --crowds bad.csv", "bad.csv: line 1: expected the columns `frame,id,x,y`"),
        ("plan empty.pcd --queries q.csv", "empty.pcd: the cloud has no points"),
        (
            "plan c.pcd --queries q.csv --max-speed NaN",
            "`--max-speed` must be a number from 0.1 to 50 m/s, not NaN",
        ),
        (
            "plan c.pcd --queries q.csv --trace q.csv",
            "q.csv: this is an input, and the trace would overwrite it",
        ),
        ("bench balls-real", "--throws"),
        ("bench balls-real --throws .", "bad.csv: line 3"),
        ("bench balls-led --resume", "--resume is only for `all`"),
        ("bench merge q.csv", "q.csv: line 1: this is not a file of trials"),
        ("bench balls-led --shard 3/2", "expected I/N"),
    ] {
        let output = jink(folder.path(), &line.split(' ').collect::<Vec<_>>());
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2)
                && output.stdout.is_empty()
                && complaint.contains(message),
            "{line}: {complaint}"
        );
    }
}

#[test]
fn the_dodge_map_keeps_to_its_physical_limit_and_latency_costs_cells() {
    let folder = folder_with(&[("ideal.toml", "format = 1\nvehicle.max_thrust = 25")]);
    let map = |latency| {
        json(folder.path(), &["dodge-map", "ideal.toml", "--trials=1", "--svg=map.svg", latency])
    };
    let cleared =
        |cells: &[serde_json::Value]| cells.iter().filter(|cell| cell["successes"] == 1).count();
    let (slow, quick) = (map("--latency=0.2"), map("--latency=0"));
    assert!(quick.iter().all(|cell| cell["beyond_limit"] == false || cell["successes"] == 0));
    assert!(
        cleared(&quick) >= 44 && cleared(&slow) < cleared(&quick) - 8,
        "{} {}",
        cleared(&quick),
        cleared(&slow)
    );

    let svg = std::fs::read_to_string(folder.path().join("map.svg")).unwrap();
    assert_eq!(
        (svg.matches("data-cell").count(), svg.matches("1 of 1 cleared").count()),
        (64, cleared(&quick))
    );
    assert!(svg.contains("custom vehicle, states sensing, 0 ms") && svg.contains("Physical limit"));
    assert_eq!(
        jink(folder.path(), &["dodge-map", "ideal.toml", "--svg=ideal.toml"]).status.code(),
        Some(2)
    );
}

#[test]
fn a_record_holds_what_a_network_said_and_so_replays_to_the_bit() {
    let text = "format = 1\nduration = 1\ntask.goal = [9, 0, 1.5]\npilot = { method = 'yopo', sensing = 'camera' }";
    let folder = folder_with(&[("s.toml", text)]);
    let flight = &json(folder.path(), &["run", "s.toml", "--record", "f.mcap"])[0];
    let replay = &json(folder.path(), &["replay", "f.mcap"])[0];
    assert!(flight["top_speed"].as_f64() > Some(0.5));
    // The pilot runs at 100 Hz, and for each frame too.
    assert!(replay["is_identical"] == true && replay["cycles"] == 129, "{replay}");
}

//! Checks against real data, which is not part of the repository: `cargo xtask real-data DIR`.

#[path = "../common/mod.rs"]
mod common;
mod crossings;
mod perception;

use common::{derivative, json, read_trace};
use jink_core::Vec3;
use std::path::PathBuf;

fn data() -> PathBuf {
    std::env::var_os("JINK_DATA").expect("JINK_DATA names the folder of real data").into()
}

fn cloud(path: &str) -> Vec<Vec3> {
    jink_formats::read_cloud(&std::fs::read(data().join(path)).unwrap()).unwrap()
}

#[test]
#[ignore = "needs the real data"]
fn minco_clears_the_vicon_throws_that_hit_the_control() {
    let rows =
        json(&data(), &["bench", "balls-real", "--throws", "throws/vicon", "--method", "minco"]);
    assert!(
        rows[0]["trials"] == 99 && rows[0]["success_rate"].as_f64() >= Some(0.95),
        "{}",
        rows[0]
    );
    assert!(rows[1]["method"] == "none" && rows[1]["successes"] == 0);
}

#[test]
#[ignore = "needs the real data"]
fn every_other_recording_can_be_flown() {
    for (folder, count) in [("throws/jugglebot", 149), ("throws/table-tennis", 232)] {
        let rows = json(&data(), &["bench", "balls-real", "--throws", folder, "--method", "none"]);
        assert!(rows[0]["trials"] == count && rows[0]["collisions"] == count, "{}", rows[0]);
    }
}

#[test]
#[ignore = "needs the real data"]
fn no_real_throw_is_doubted_and_most_are_when_they_are_saved_otherwise() {
    let convention = jink_formats::convention::Convention::default();
    let guess = |samples: &[(f64, Vec3)], change: fn(Vec3) -> Vec3| {
        let changed: Vec<_> = samples.iter().map(|&(time, place)| (time, change(place))).collect();
        let warning = convention.check_throw(&changed);
        warning
            .map(|warning| warning.explain(|key, value| format!("{key}={value}")))
            .unwrap_or_default()
    };
    for folder in ["vicon", "vicon/uncut", "jugglebot", "table-tennis"] {
        let paths = data()
            .join("throws")
            .join(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let throws: Vec<_> = paths
            .filter(|path| path.extension().is_some_and(|kind| kind == "csv"))
            .map(|path| jink_formats::read_recording(&std::fs::read(path).unwrap()).unwrap())
            .collect();
        throws.iter().for_each(|throw| assert_eq!(guess(throw, |place| place), "", "{folder}"));
        let share = |change, words| {
            throws.iter().filter(|throw| guess(throw, change).contains(words)).count() as f64
                / throws.len() as f64
        };
        let shares = [
            share(|place| place * 1e3, "`units=mm`"),
            share(|place| Vec3::new(place.x, place.z, -place.y), "`up=y`"),
        ];
        println!("{folder}: millimetres and y up are recognised in {shares:.2?}");
        // A ball that is mostly held does not show which way is up.
        assert!(shares[0] > 0.9 && (shares[1] > 0.6 || folder.ends_with("uncut")), "{folder}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_eth_crowd_is_crossed_by_those_that_heed_it() {
    let bench = "bench crowd --crowds crowds --method pyramids,minco --cell";
    let rows =
        json(&data(), &bench.split(' ').chain(["eth_obsmat, positions"]).collect::<Vec<_>>());
    assert_eq!(rows.len(), 3);
    for row in rows {
        let crossed = row["goals_reached"].as_f64().unwrap() / row["goals_given"].as_f64().unwrap();
        assert!(if row["method"] == "none" { crossed < 0.3 } else { crossed >= 0.9 }, "{row}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn real_lobs_are_caught_without_a_crash() {
    let bench = "bench catch --throws throws/vicon --method shortest --cell";
    let rows = json(&data(), &bench.split(' ').chain(["recorded, positions"]).collect::<Vec<_>>());
    let [caught, by_luck] = [0, 1].map(|row| rows[row]["successes"].as_u64().unwrap());
    assert!(caught > 2 * by_luck && rows[0]["collisions"] == 0, "{}", rows[0]);
}

#[test]
#[ignore = "needs the real data"]
fn all_30_routes_keep_their_limits_by_brute_force() {
    let scratch = tempfile::TempDir::new().unwrap();
    let trace = scratch.path().join("routes.csv");
    let plan = [
        "plan",
        "planning/forest.pcd",
        "--queries",
        "planning/forest-queries.csv",
        "--trace",
        trace.to_str().unwrap(),
    ];
    let mut durations: Vec<f64> =
        json(&data(), &plan).iter().map(|answer| answer["duration"].as_f64().unwrap()).collect();
    durations.sort_by(f64::total_cmp);
    // GCOPTER's median on these queries is 4.3 s.
    assert!(durations.len() == 30 && durations[15] < 1.1 * 4.3);

    let points: Vec<[f64; 3]> = cloud("planning/forest.pcd").into_iter().map(Into::into).collect();
    let queries = jink_formats::read_queries(
        &std::fs::read(data().join("planning/forest-queries.csv")).unwrap(),
    )
    .unwrap();
    let routes = read_trace(&trace);
    for (number, (start, goal)) in queries.into_iter().enumerate() {
        let rows = &routes[&format!("query{number}")];
        assert!((rows[0].1 - start).norm() < 1e-6 && (rows[rows.len() - 1].1 - goal).norm() < 1e-6);
        assert!(derivative(rows).iter().all(|row| row.1.norm() <= 6.0));
        assert!(derivative(&derivative(rows)).iter().all(|row| row.1.norm() <= 10.01));
        // A row every 3 cm at most; each stretch looks only at the points that could matter to it.
        for stretch in rows.chunks(30) {
            let (x, y) = (stretch[0].1.x, stretch[0].1.y);
            let near = points
                .iter()
                .filter(|point| (point[0] - x).abs() < 1.5 && (point[1] - y).abs() < 1.5);
            assert!(
                near.into_iter().all(|&point| stretch
                    .iter()
                    .all(|row| (row.1 - Vec3::from(point)).norm() >= 0.5))
            );
            assert!(stretch.iter().all(|row| (0.0..=4.95).contains(&row.1.z)));
        }
    }
}

/// The counts and centroids are those that PyPI's `pypcd4` and `plyfile` read.
#[test]
#[ignore = "needs the real data"]
fn every_cloud_reads_as_another_reader_reads_it() {
    for (name, count, centroid) in [
        ("capture0001.pcd", 249647, [-0.0255, 0.0009, 2.2441]),
        ("car6.pcd", 10031, [-37.3937, -64.5617, -6.2960]),
        ("colored_cloud.pcd", 1000, [-0.2185, -0.5138, 1.2101]),
        ("five_people.pcd", 239075, [-0.0766, -0.0384, 3.1554]),
        ("lamppost.pcd", 1771, [-10.1042, 0.0740, -2.1447]),
        ("pine_plot.pcd", 114024, [5.4294, 4.9054, 55.0804]),
        ("random_map_24_6635.pcd", 186905, [-0.0291, -0.0827, 0.1801]),
        ("room_scan1.pcd", 112586, [0.2314, 0.1339, 0.4124]),
        ("sac_plane_test.pcd", 3283, [1.1262, -0.0664, -0.0133]),
        ("small_gicp_target.ply", 69088, [0.3231, -0.9780, -0.6287]),
    ] {
        let points = cloud(&format!("clouds/{name}"));
        let mean = points.iter().sum::<Vec3>() / points.len() as f64;
        assert!(
            points.len() == count && (mean - Vec3::from(centroid)).norm() < 2e-4,
            "{name}: {} {mean}",
            points.len()
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn a_ball_is_dodged_in_a_scanned_pine_forest() {
    let scratch = tempfile::TempDir::new().unwrap();
    let scenario = format!(
        "format = 1\n[vehicle]\nposition = [-2, 4, 3]\n[task]\ngoal = [12, 6, 3]\n[[ball]]\nat = 3\n\
         [[obstacle]]\nshape = 'cloud'\nposition = [0, 0, -49]\nfile = '{}'",
        data().join("clouds/pine_plot.pcd").display()
    );
    std::fs::write(scratch.path().join("pines.toml"), scenario).unwrap();
    let flight = &json(scratch.path(), &["run", "pines.toml"])[0];
    assert!(
        flight["outcome"] == "success" && flight["min_clearance"].as_f64() < Some(1.5),
        "{flight}"
    );
}

#[test]
#[ignore = "needs the real data"]
fn a_real_mission_is_too_gentle_to_identify_its_vehicle() {
    let output = common::jink(&data(), &["identify", "logs/aerialist_mission1.ulg"]);
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(error.contains("too gentle") && error.contains("SDLOG_PROFILE"), "{error}");
}

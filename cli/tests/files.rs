//! Files as people save them, files that are too large, and outputs that fail on the way.

#[expect(dead_code, reason = "it reads no traces")]
mod common;
#[path = "../../formats/tests/damage/mod.rs"]
mod damage;

use common::{jink, json};
use serde_json::Value;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

/// A folder with the built-in examples in it.
fn examples() -> TempDir {
    let folder = TempDir::new().unwrap();
    assert!(jink(folder.path(), &["examples", "."]).status.success());
    folder
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// The exit code, and what was said on standard error.
fn complaint(folder: &Path, line: &str) -> (i32, String) {
    let output = jink(folder, &words(line));
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Writes the file `from` as `to`, with each row of `N` numbers changed.
fn rewrite<const N: usize>(
    folder: &Path,
    from: &str,
    to: &str,
    change: impl Fn([f64; N]) -> [f64; N],
) {
    let row = |line: &str| {
        let numbers: Option<Vec<f64>> =
            line.split([',', ' ']).map(|cell| cell.parse().ok()).collect();
        let changed = numbers.and_then(|numbers| numbers.try_into().ok()).map(&change);
        let delimiter = if line.contains(',') { "," } else { " " };
        changed.map_or(line.into(), |row| row.map(|value| format!("{value:.6}")).join(delimiter))
            + "\n"
    };
    let text: String = fs::read_to_string(folder.join(from)).unwrap().lines().map(row).collect();
    fs::write(folder.join(to), text).unwrap();
}

fn near(found: &Value, wanted: &Value, tolerance: f64) -> bool {
    (found.as_f64().unwrap() - wanted.as_f64().unwrap()).abs() <= tolerance
}

#[test]
fn a_throw_in_other_units_or_axes_is_doubted_and_then_flies_the_same() {
    type Change = fn([f64; 4]) -> [f64; 4];
    type Options = &'static [(&'static str, &'static str)];
    let cases: [(Change, Options, i32); 7] = [
        (|[t, x, y, z]| [t, x * 1e3, y * 1e3, z * 1e3], &[("units", "mm")], 2),
        (|[t, x, y, z]| [t * 1e3, x, y, z], &[("time_units", "ms")], 2),
        (|[t, x, y, z]| [t, x, z, -y], &[("up", "y")], 0),
        (|[t, x, y, z]| [t, y, x, -z], &[("up", "-z")], 0),
        (
            |[t, x, y, z]| [t * 1e3, x * 1e2, z * 1e2, -y * 1e2],
            &[("units", "cm"), ("time_units", "ms"), ("up", "y")],
            2,
        ),
        (|[t, x, y, z]| [t + 1.7e9, x, y, z], &[], 0),
        (|[t, x, y, z]| [t * 1e9 + 1.7e18, x, y, z], &[], 0),
    ];
    let folder = examples();
    let here = folder.path();
    let fly = |file: &str, keys: &str| {
        let text = format!(
            "format = 1\nduration = 2\n[[ball]]\naim = 'lead'\nrecording = '{file}'\n{keys}"
        );
        fs::write(here.join("s.toml"), text).unwrap();
        complaint(here, "run s.toml")
    };
    fly("lob.csv", "");
    let flight = &json(here, &words("run s.toml"))[0];
    let prediction = &json(here, &words("predict lob.csv --at 0.5"))[0];

    for (change, options, code) in cases {
        rewrite(here, "lob.csv", "other.csv", change);
        let keys: Vec<_> =
            options.iter().map(|(key, value)| format!("{key} = \"{value}\"")).collect();
        let flags: Vec<_> = options
            .iter()
            .map(|(key, value)| format!("--{} {value}", key.replace('_', "-")))
            .collect();
        let at = if options.is_empty() { change([0.5; 4])[0] } else { 0.5 };
        let predict = format!("predict other.csv --at {at}");
        for (said, named) in [(fly("other.csv", ""), &keys), (complaint(here, &predict), &flags)] {
            assert_eq!((said.0, said.1.is_empty()), (code, named.is_empty()), "{said:?}");
            assert!(named.iter().all(|option| said.1.contains(option)), "{said:?}");
        }

        assert_eq!(fly("other.csv", &keys.join("\n")), (0, String::new()));
        let again = &json(here, &words("run s.toml"))[0];
        assert!(near(&again["min_distance"], &flight["min_distance"], 1e-6), "{keys:?}");
        let again = &json(here, &words(format!("{predict} {}", flags.join(" ")).trim()))[0];
        assert!((0..3).all(|axis| near(
            &again["position"][axis],
            &prediction["position"][axis],
            1e-3
        )));
    }
}

#[test]
fn a_cloud_at_map_coordinates_in_millimetres_or_with_y_up_gives_the_same_routes() {
    type Change = fn([f64; 3]) -> [f64; 3];
    let cases: [(Change, &str); 3] = [
        (|[x, y, z]| [x + 5e5, y + 5.4e6, z + 300.0], ""),
        (|point| point.map(|part| part * 1e3), "--units mm"),
        (|[x, y, z]| [x, z, -y], "--up y"),
    ];
    let folder = examples();
    let here = &folder.path().join("planning");
    let routes = json(here, &words("plan poles.pcd --queries queries.csv"));
    for (change, option) in cases {
        rewrite(here, "poles.pcd", "c.pcd", change);
        rewrite(here, "queries.csv", "q.csv", |[a, b, c, x, y, z]| {
            [change([a, b, c]), change([x, y, z])].concat().try_into().unwrap()
        });
        let (_, said) = complaint(here, "plan c.pcd --queries q.csv");
        assert!(said.contains(option) && said.contains("warning") != option.is_empty(), "{said}");
        let again = json(here, &words(format!("plan c.pcd --queries q.csv {option}").trim()));
        assert_eq!(again.len(), routes.len());
        for (again, route) in again.iter().zip(&routes) {
            assert!(
                near(&again["duration"], &route["duration"], 0.05),
                "{option}: {again} {route}"
            );
        }
    }
}

#[test]
fn a_unit_that_is_in_the_heading_and_is_given_too_counts_once() {
    let folder = examples();
    let here = folder.path();
    rewrite(here, "lob.csv", "mm.csv", |[t, x, y, z]| [t, x * 1e3, y * 1e3, z * 1e3]);
    let text = fs::read_to_string(here.join("mm.csv")).unwrap();
    fs::write(here.join("mm.csv"), text.replace("t,x,y,z", "t,x_mm,y_mm,z_mm")).unwrap();
    let results = |file: &str, keys: &str, flags: &str| {
        let text = format!("format = 1\nduration = 2\n[[ball]]\nrecording = '{file}'\n{keys}");
        fs::write(here.join("s.toml"), text).unwrap();
        let height =
            &json(here, &words(&format!("predict {file} --at 0.5{flags}")))[0]["position"][2];
        [height.clone(), json(here, &words("run s.toml"))[0]["min_distance"].clone()]
    };
    let (found, wanted) =
        (results("mm.csv", "units = 'mm'", " --units mm"), results("lob.csv", "", ""));
    assert!((0..2).all(|at| near(&found[at], &wanted[at], 1e-6)), "{found:?} {wanted:?}");
}

#[test]
fn what_would_be_lost_in_silence_is_told() {
    let folder = examples();
    let here = folder.path();
    let rounded = |[x, y, z]: [f64; 3]| [x, f64::from((y + 5.4e6) as f32), z];
    rewrite(here, "planning/poles.pcd", "c.pcd", rounded);
    fs::write(
        here.join("late.toml"),
        "format = 1\nduration = 1\nredirect = [{ at = 5, goal = [1, 0, 2] }]",
    )
    .unwrap();
    for (line, told) in [
        ("plan c.pcd --queries planning/queries.csv", "c.pcd: these map coordinates are rounded"),
        ("run late.toml", "ends before its [[redirect]] at 5 s"),
        ("run hover.toml --trace same --record ./same", "same: two outputs have this name"),
    ] {
        let (_, said) = complaint(here, line);
        assert!(said.contains(told), "{said}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let folder = examples();
    let here = folder.path();
    for (name, size) in [("big.toml", 17e6), ("big.csv", 3e8), ("big.png", 3e8), ("big.pcd", 3e9)] {
        fs::File::create(here.join(name)).unwrap().set_len(size as u64).unwrap();
    }
    for (name, text) in [
        ("deep.toml", format!("format = 1\nwind = {}", "[".repeat(100_000))),
        ("dotted.toml", format!("format = 1\n{}b = 1", "a.".repeat(100_000))),
        ("goals.toml", format!("format = 1\ntask.goals = [{}]", "[1, 2, 3],".repeat(10_001))),
        ("bell.toml", "format = 1\nname = \"\\u001b[2J\"".into()),
        ("many.pcd", "FIELDS x y z\nWIDTH 40000\nHEIGHT 40000\nDATA binary\n".into()),
    ] {
        fs::write(here.join(name), text).unwrap();
    }
    for (line, message) in [
        ("run big.toml", "big.toml: this file is over 16 MB"),
        ("predict big.csv --at 1", "big.csv: this file is over 256 MB"),
        ("detect big.png --detector colour", "big.png: this file is over 256 MB"),
        ("plan big.pcd --queries lob.csv", "big.pcd: this file is over 2000 MB"),
        ("plan many.pcd --queries lob.csv", "1600000000 points, and the limit is 50000000"),
        ("run deep.toml", "deep.toml: line 2"),
        ("run dotted.toml", "dotted.toml: line"),
        ("run goals.toml", "`goals` has 10001 points, and the limit is 10000"),
        ("run bell.toml", "line 2, column 8: `name` holds a control character"),
    ] {
        let (code, said) = complaint(here, line);
        assert!(code == 2 && said.contains(message) && said.len() < 300, "{line}: {said:.300}");
    }
}

/// A limit on the size of files stands in for a disk that fills.
#[test]
#[cfg(unix)]
fn an_output_that_fails_on_the_way_leaves_what_was_there() {
    let folder = TempDir::new().unwrap();
    let here = folder.path();
    fs::write(here.join("old"), "precious").unwrap();
    for line in [
        "run hover --trace old",
        "run hover --record old",
        "run camera-colour --frames new",
        "dataset tennis new --count 3",
    ] {
        let script =
            format!("trap '' XFSZ; ulimit -f 20; exec '{}' {line}", env!("CARGO_BIN_EXE_jink"));
        let output = std::process::Command::new("sh")
            .args(["-c", &script])
            .current_dir(here)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}: {output:?}");
        assert_eq!(fs::read_to_string(here.join("old")).unwrap(), "precious");
        _ = fs::remove_dir(here.join("new"));
        assert_eq!(here.read_dir().unwrap().count(), 1, "{line}");
    }
    let piped = jink(here, &words("run hover --trace /dev/stdout"));
    assert!(piped.stdout.starts_with(b"t,body,x,y,z\n"));
}

#[test]
fn an_example_flies_by_its_name_alone_as_it_does_from_its_file() {
    let (empty, copied) = (TempDir::new().unwrap(), examples());
    let digest = |folder: &TempDir, name| json(folder.path(), &["run", name])[0]["digest"].clone();
    assert_eq!(digest(&empty, "recorded-throw"), digest(&copied, "recorded-throw.toml"));
    let listing = String::from_utf8(jink(empty.path(), &["examples"]).stdout).unwrap();
    assert!(listing.contains("hallway         One ball in a hallway\n"), "{listing}");
    assert!(complaint(copied.path(), "examples .").1.contains("already holds files"));
    let script = String::from_utf8(jink(empty.path(), &["completions", "bash"]).stdout).unwrap();
    assert!(script.contains("--time-units"));
}

#[test]
fn a_damaged_image_or_file_of_trials_gives_a_result_or_an_error() {
    let folder = TempDir::new().unwrap();
    let here = folder.path();
    let picture = image::RgbImage::from_fn(24, 16, |x, y| [10 * x as u8, 15 * y as u8, 50].into());
    for kind in ["png", "jpg"] {
        let path = here.join(format!("sound.{kind}"));
        picture.save(&path).unwrap();
        for (number, file) in damage::copies_of(&fs::read(path).unwrap()).take(300).enumerate() {
            fs::write(here.join(format!("{number}.{kind}")), file).unwrap();
        }
    }
    let output = jink(here, &words("detect . --detector colour --json"));
    let lines = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes).lines().filter(|line| line.contains("./")).count()
    };
    assert_eq!(
        (output.status.code(), lines(&output.stdout) + lines(&output.stderr)),
        (Some(2), 602)
    );

    for file in damage::copies_of(include_bytes!("stored/trials-1.jsonl")).take(40) {
        fs::write(here.join("trials.jsonl"), file).unwrap();
        let (code, said) = complaint(here, "bench merge trials.jsonl");
        assert!(code == 0 || (code == 2 && said.starts_with("error: ")), "{said}");
    }
}

#[test]
#[cfg(unix)]
fn a_files_name_stays_text_in_a_report() {
    let folder = TempDir::new().unwrap();
    let here = folder.path();
    fs::write(here.join("<script>\"&.txt"), "1 1 0 0\n2 1 0.5 0\n3 1 1 0\n").unwrap();
    let line =
        [words("bench all --crowds . --trials 1 --method none --cell"), vec!["&, positions"]];
    assert!(jink(here, &line.concat()).status.success());
    let page = fs::read_to_string(here.join("report/report.html")).unwrap();
    assert!(page.contains("&lt;script&gt;&quot;&amp;") && !page.contains("<script>"));
}

//! `jink bench all`, its shards and its report.

#[allow(dead_code)]
mod common;

use common::{jink, json};
use serde_json::Value;
use std::fs;
use std::path::Path;

/// Two suites on two vehicles, with a paper's figures and failures in plenty.
const ALL: &str = "bench all --trials 5 --method jink --cell";
const CELL: &str = "2 balls at 12";

fn all(folder: &Path, more: &str) -> Result<(), String> {
    let words: Vec<&str> = ALL.split(' ').chain([CELL]).chain(more.split(' ')).collect();
    command(folder, &words)
}

fn command(folder: &Path, words: &[&str]) -> Result<(), String> {
    let output = jink(folder, words);
    assert!(matches!(output.status.code(), Some(0 | 2)));
    output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
}

fn report(folder: &Path) -> [String; 2] {
    ["report.json", "report.html"].map(|name| fs::read_to_string(folder.join(name)).unwrap())
}

#[test]
fn shards_and_a_resumed_run_give_the_report_of_one_run_and_faulty_sets_are_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let merge = |line: &str| command(folder, &line.split(' ').collect::<Vec<_>>());
    all(folder, "--out one").unwrap();
    all(folder, "--out a --shard 1/3").unwrap();
    all(folder, "--out a --shard 3/3").unwrap();
    assert!(merge("bench merge a").unwrap_err().contains("trials-2-of-3.jsonl is missing"));
    all(folder, "--out b --shard 2/3").unwrap();
    merge("bench merge b a").unwrap();
    assert!(report(&folder.join("report")) == report(&folder.join("one")));
    assert!(merge("bench merge a b b").unwrap_err().contains("the same shard"));
    assert!(merge("bench merge a one").unwrap_err().contains("other options"));

    let journal = folder.join("b/trials-2-of-3.jsonl");
    let text = fs::read_to_string(&journal).unwrap();
    fs::write(&journal, &text[..text.len() / 2]).unwrap();
    assert!(merge("bench merge a b").unwrap_err().contains("finish that shard with --resume"));
    assert!(all(folder, "--out b --shard 2/3").unwrap_err().contains("holds an earlier run"));
    assert!(
        all(folder, "--out b --shard 2/3 --resume --seed 1").unwrap_err().contains("other options")
    );
    all(folder, "--out b --shard 2/3 --resume").unwrap();
    merge("bench merge a b --out again").unwrap();
    assert!(report(&folder.join("again")) == report(&folder.join("one")));
    fs::write(&journal, text.replacen("\"outcome\":\"", "\"outcome\":\"x", 1)).unwrap();
    assert!(merge("bench merge a b").unwrap_err().contains("trials-2-of-3.jsonl: line 2, column "));

    let whole: Value = serde_json::from_str(&report(&folder.join("one"))[0]).unwrap();
    let alone = json(
        folder,
        &[
            "bench",
            "balls-led",
            "--vehicle=px4-default",
            "--method=jink",
            "--trials=5",
            "--cell",
            CELL,
        ],
    );
    let slow =
        whole["flights"].as_array().unwrap().iter().filter(|row| row["vehicle"] == "px4-default");
    assert_eq!(slow.clone().count(), 2);
    for (row, alone) in slow.zip(&alone) {
        assert!(
            ["method", "successes", "avoidable", "effort"].iter().all(|key| row[key] == alone[key])
        );
    }
}

#[test]
fn stored_trials_still_make_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/trials-1.jsonl");
    command(
        folder.path(),
        &["bench", "merge", stored.to_str().unwrap(), "--playground=https://example.org/"],
    )
    .unwrap();
    let [data, page] = report(&folder.path().join("report"));
    let data: Value = serde_json::from_str(&data).unwrap();
    let control =
        data["flights"].as_array().unwrap().iter().find(|row| row["method"] == "none").unwrap();
    assert_eq!((&control["trials"], &control["successes"]), (&1.into(), &0.into()));
    let link = control["failures"][0]["link"].as_str().unwrap();
    assert!(link.starts_with("https://example.org/#scenario=1.") && page.contains(link));
}

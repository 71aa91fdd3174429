//! Runs the built command, and reads what it writes.

use jink_core::Vec3;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Output};

/// Runs the command. Trials begin at seed 0, since those from 1000 up are kept for the published results.
pub fn jink(folder: &Path, arguments: &[&str]) -> Output {
    let flies_trials = match arguments {
        ["bench", "merge", ..] => false,
        ["bench" | "dodge-map", ..] => !arguments.iter().any(|word| word.starts_with("--seed")),
        _ => false,
    };
    let arguments = arguments.iter().copied().chain(flies_trials.then_some("--seed=0"));
    Command::new(env!("CARGO_BIN_EXE_jink")).current_dir(folder).args(arguments).output().unwrap()
}

/// Each line that a successful run prints with `--json`.
pub fn json(folder: &Path, arguments: &[&str]) -> Vec<Value> {
    let output = jink(folder, &[arguments, &["--json"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect()
}

/// Each body's times and positions.
pub fn read_trace(path: &Path) -> BTreeMap<String, Vec<(f64, Vec3)>> {
    let (text, mut bodies) = (std::fs::read_to_string(path).unwrap(), BTreeMap::<_, Vec<_>>::new());
    assert!(text.starts_with("t,body,x,y,z"));
    for line in text.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let number = |at: usize| cells[at].parse::<f64>().unwrap();
        bodies
            .entry(cells[1].to_owned())
            .or_default()
            .push((number(0), Vec3::new(number(2), number(3), number(4))));
    }
    bodies
}

/// The rate of change between each row and the next.
pub fn derivative(rows: &[(f64, Vec3)]) -> Vec<(f64, Vec3)> {
    rows.windows(2)
        .map(|pair| {
            ((pair[0].0 + pair[1].0) / 2.0, (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0))
        })
        .collect()
}

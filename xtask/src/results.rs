//! The benchmark runs behind the manual's figures. `results/runs.toml` names them, and each keeps its output beside that.
//!
//! A run's file starts with a line that says how it was made. The rest is what `jink bench --json` printed.

use crate::shell::{Run, program, root};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// The folders that a run's arguments may name, as `$JINK_DATA`.
const FOLDERS: [&str; 2] = ["JINK_DATA", "JINK_PX4"];

pub fn folder() -> PathBuf {
    root().join("results")
}

/// The arguments of `jink bench` for each run.
fn arguments() -> Result<BTreeMap<String, String>> {
    let path = folder().join("runs.toml");
    let failure = || format!("cannot read {}", path.display());
    toml::from_str(&fs::read_to_string(&path).with_context(failure)?).with_context(failure)
}

/// Flies the runs whose names start with any of `prefixes`, or else all of them.
pub fn fly(prefixes: &[&str], build: impl FnOnce() -> Result<()>) -> Result<()> {
    let mut runs = arguments()?;
    for prefix in prefixes {
        let is_known = runs.keys().any(|name| name.starts_with(prefix));
        ensure!(is_known, "results/runs.toml has no run whose name starts with `{prefix}`");
    }
    runs.retain(|name, _| prefixes.is_empty() || prefixes.iter().any(|p| name.starts_with(p)));
    // A missing folder should show now, and not after hours of other runs.
    let words: Vec<_> = runs.values().map(|arguments| words(arguments)).collect::<Result<_>>()?;
    build()?;
    let commit =
        Command::new("git").current_dir(root()).args(["rev-parse", "--short", "HEAD"]).read();
    let commit = commit.context("results need the commit that they were measured on")?;
    for ((name, arguments), words) in runs.iter().zip(words) {
        eprintln!("$ jink bench {arguments}");
        // `all` refuses a folder that holds an earlier run, so each starts in a new one.
        let scratch = tempfile::tempdir()?;
        let output = Command::new(program("release", "jink"))
            .current_dir(&scratch)
            .arg("bench")
            .args(words)
            .arg("--json")
            .stderr(Stdio::inherit())
            .output()?;
        ensure!(output.status.success(), "the run `{name}` failed ({})", output.status);
        let header = format!("{}\n", json!({ "arguments": arguments, "commit": commit }));
        fs::write(
            folder().join(format!("{name}.jsonl")),
            [header.into_bytes(), output.stdout].concat(),
        )?;
    }
    Ok(())
}

/// Splits `arguments` as a shell would, and fills in the folders.
fn words(arguments: &str) -> Result<Vec<String>> {
    let mut words =
        shlex::split(arguments).with_context(|| format!("a quote is open in `{arguments}`"))?;
    for name in FOLDERS {
        let variable = format!("${name}");
        for word in words.iter_mut().filter(|word| word.contains(&variable)) {
            let folder = std::env::var_os(name).and_then(|folder| fs::canonicalize(folder).ok());
            let folder =
                folder.with_context(|| format!("set {name} to a folder, for `{arguments}`"))?;
            *word = word.replace(&variable, &folder.to_string_lossy());
        }
    }
    Ok(words)
}

/// Each run's `arguments`, `commit` and `rows`, by its name.
pub fn read() -> Result<BTreeMap<String, Value>> {
    let mut runs = BTreeMap::new();
    for (name, arguments) in arguments()? {
        let advice = format!("run `cargo xtask results {name}`");
        let text = fs::read_to_string(folder().join(format!("{name}.jsonl")))
            .with_context(|| format!("cannot read results/{name}.jsonl; {advice}"))?;
        let mut lines = serde_json::Deserializer::from_str(&text)
            .into_iter::<Value>()
            .map(|line| line.with_context(|| format!("results/{name}.jsonl is damaged; {advice}")));
        let mut run = lines.next().transpose()?.unwrap_or_default();
        ensure!(
            run["arguments"] == arguments,
            "results/{name}.jsonl is from other arguments; {advice}"
        );
        run["rows"] = lines.collect::<Result<_>>()?;
        runs.insert(name, run);
    }
    Ok(runs)
}

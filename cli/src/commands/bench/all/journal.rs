//! The trials of one shard, as lines of JSON: a header, and then a line as each cell and method ends.

use anyhow::{Context, Result, anyhow, bail, ensure};
use jink_sim::Report;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;

/// What all the shards of a run have in common.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub version: String,
    pub seed: u64,
    pub trials: Option<u32>,
    pub shards: u32,
    /// The name of each, in order.
    pub entries: Vec<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Header {
    format: u32,
    /// From 0.
    shard: u32,
    run: Run,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Flights(Flights),
    Perception(Scores),
}

#[derive(Serialize, Deserialize)]
pub struct Flights {
    pub suite: String,
    pub vehicle: Option<String>,
    pub group: String,
    pub cell: String,
    pub method: String,
    pub paper: Option<f64>,
    pub trials: Vec<Trial>,
}

#[derive(Serialize, Deserialize)]
pub struct Trial {
    pub seed: u64,
    /// If it failed.
    pub link: Option<String>,
    pub report: Report,
}

#[derive(Serialize, Deserialize)]
pub struct Scores {
    pub group: String,
    pub cell: String,
    pub trials: usize,
    pub figures: Vec<StoredMetric>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredMetric {
    pub name: String,
    pub value: Option<f64>,
    pub unit: String,
    pub paper: Option<f64>,
}

impl From<&jink_sim::Metric> for StoredMetric {
    fn from(figure: &jink_sim::Metric) -> Self {
        let value = Some(figure.value).filter(|value| value.is_finite());
        Self { name: figure.name.into(), value, unit: figure.unit.into(), paper: figure.paper }
    }
}

impl Header {
    pub fn new(run: Run, shard: u32) -> Self {
        Self { format: FORMAT, shard, run }
    }
}

pub struct Journal {
    pub path: PathBuf,
    file: File,
}

impl Journal {
    /// Starts one in `folder`, or goes on with the one there. Also says how many entries that has.
    pub fn open(folder: &Path, header: &Header, resumes: bool) -> Result<(Self, usize)> {
        let path = folder.join(format!("trials-{}-of-{}.jsonl", header.shard, header.run.shards));
        let name = path.display().to_string();
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        let file = File::options().append(true).create(true).open(&path).context(name.clone())?;
        let mut journal = Self { path, file };
        if journal.file.metadata().context(name.clone())?.len() == 0 {
            return journal.add(header).map(|()| (journal, 0));
        }
        ensure!(
            resumes,
            "{name}: it holds an earlier run; go on with --resume, or name another --out"
        );
        let (earlier, entries, length) = read(&journal.path)?;
        ensure!(
            earlier == *header,
            "{name}: it was begun with other options or another version; name another --out"
        );
        journal.file.set_len(length).context(name)?;
        Ok((journal, entries.len()))
    }

    pub fn add(&mut self, line: &impl Serialize) -> Result<()> {
        let text = serde_json::to_string(line)? + "\n";
        self.file.write_all(text.as_bytes()).with_context(|| self.path.display().to_string())
    }
}

/// Also gives the length of its whole lines. A run that was killed may have left part of another.
fn read(path: &Path) -> Result<(Header, Vec<Entry>, u64)> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let name = path.display();
    let bytes =
        jink_link::read_at_most(path, crate::files::BULK).with_context(|| name.to_string())?;
    let length = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let mut lines = bytes[..length].split_inclusive(|&byte| byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let alien = |_| anyhow!("{name}: line 1: this is not a file of trials from `jink bench all`");
    let Versioned { format } = serde_json::from_slice(first).map_err(alien)?;
    ensure!(
        format == FORMAT,
        "{name}: it is of format {format}, and this version of Jink reads format {FORMAT}"
    );
    let header = serde_json::from_slice(first).map_err(alien)?;
    let entry = |(line, number): (&[u8], usize)| {
        serde_json::from_slice(line).map_err(|error| {
            let cause = error.to_string();
            anyhow!(
                "{name}: line {number}, column {}: {}",
                error.column(),
                cause.split(" at line ").next().unwrap_or_default()
            )
        })
    };
    Ok((header, lines.zip(2..).map(entry).collect::<Result<_>>()?, length as u64))
}

/// The entries of a whole run, as one machine would have written them.
pub fn merge(paths: &[PathBuf]) -> Result<(Run, Vec<Entry>)> {
    let mut merged: Option<(Run, Vec<Entry>)> = None;
    let mut shards: Vec<(u32, &Path)> = Vec::new();
    for path in paths {
        let (name, (Header { run, shard, .. }, entries, _)) = (path.display(), read(path)?);
        let (done, all) = (entries.len(), run.entries.len());
        ensure!(
            done == all,
            "{name}: it has {done} of its {all} entries; finish that shard with --resume"
        );
        let (first, whole) = merged.get_or_insert_with(|| (run.clone(), Vec::new()));
        ensure!(
            *first == run,
            "{name}: it was flown with other options or another version than {}",
            paths[0].display()
        );
        if let Some((_, twin)) = shards.iter().find(|other| other.0 == shard) {
            bail!("{name}: it is the same shard as {}", twin.display());
        }
        shards.push((shard, path));
        if whole.is_empty() {
            *whole = entries;
            continue;
        }
        for pair in whole.iter_mut().zip(entries) {
            match pair {
                (Entry::Flights(whole), Entry::Flights(part)) => whole.trials.extend(part.trials),
                (Entry::Perception(whole), Entry::Perception(part)) if part.trials > 0 => {
                    *whole = part
                }
                (Entry::Perception(_), Entry::Perception(_)) => {}
                _ => bail!("{name}: its entries are not in the order of {}", paths[0].display()),
            }
        }
    }
    let (run, mut entries) = merged.context("there are no files of trials to merge")?;
    if let Some(missing) =
        (0..run.shards).find(|&shard| shards.iter().all(|found| found.0 != shard))
    {
        bail!(
            "{} of the {} shards are here; trials-{missing}-of-{1}.jsonl is missing",
            shards.len(),
            run.shards
        );
    }
    for entry in &mut entries {
        if let Entry::Flights(flights) = entry {
            flights.trials.sort_by_key(|trial| trial.seed.wrapping_sub(run.seed));
        }
    }
    Ok((run, entries))
}

//! Finds a bag's files on disk, and opens them.

use super::RecordingArgs;
use crate::files::{self, start_of};
use anyhow::{Context, Result, ensure};
use jink_playback::Recording;
use jink_playback::bag::{BagReader, Options};
use jink_ros::bag::{Container, decompress_file, is_compressed};
use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 6] = ["mcap", "db3", "bag", "zstd", "zst", "active"];

#[derive(clap::Args)]
#[group(id = "topics")]
pub struct TopicArgs {
    /// A bag's topic of depth images or point clouds [default: the only one]
    #[arg(long, value_name = "TOPIC")]
    depth: Option<String>,
    /// Its topic of colour images, or `none` [default: the only one]
    #[arg(long, alias = "color", value_name = "TOPIC")]
    colour: Option<String>,
    /// Its topic of poses, `tf` or `none` [default: the only one]
    #[arg(long, value_name = "TOPIC")]
    pose: Option<String>,
    /// What those are the poses of: `camera`, `body` or a frame of tf [default: as tf says, or the camera]
    #[arg(long, value_name = "FRAME")]
    pose_of: Option<String>,
}

impl TopicArgs {
    /// `path` is no bag.
    pub fn refuse_for(&self, path: &Path) -> Result<()> {
        ensure!(
            [&self.depth, &self.colour, &self.pose, &self.pose_of]
                .iter()
                .all(|flag| flag.is_none()),
            "{}: this is not a bag, so it takes none of --depth, --colour, --pose and --pose-of",
            path.display()
        );
        Ok(())
    }
}

/// The bag that `path` is, or the files of the one that it holds, in the order of their recording. Otherwise there are none.
pub fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
    if let Some(folder) = path.parent().filter(|_| path.ends_with("metadata.yaml")) {
        return files_of(&Path::new(".").join(folder));
    } else if path.is_dir() && super::folder::holds_frames(path) {
        return Ok(Vec::new());
    }
    let mut found = Vec::new();
    for file in files::list(path, &EXTENSIONS).unwrap_or_default() {
        let start = start_of(&file)?;
        ensure!(
            !jink_telemetry::is_own_record(&start),
            "{}: this is one of Jink's own records, and not a bag; `jink replay` flies it again",
            file.display()
        );
        // `ros2 bag play` leaves a decompressed copy beside a compressed file.
        let is_wanted = if is_compressed(&start) {
            path.is_file() || !file.with_extension("").is_file()
        } else {
            Container::of(&start).is_some()
        };
        found.extend(is_wanted.then_some(file));
    }
    // They are in order of name already, and `_10` must come after `_9`.
    found.sort_by_key(|file| file.as_os_str().len());
    Ok(found)
}

pub fn open(path: &Path, files: &[PathBuf], args: &RecordingArgs) -> Result<Recording> {
    let mut reader = BagReader::default();
    for file in files {
        let mut add = || reader.add(Box::new(open_file(file)?));
        match add().with_context(|| file.display().to_string()) {
            Ok(losses) => files::warn_of(file, &losses),
            Err(error) if files.len() > 1 => eprintln!("warning: {error:#}; the file was skipped"),
            Err(error) => return Err(error),
        }
        let mut journal = file.clone().into_os_string();
        journal.push("-wal");
        if Path::new(&journal).metadata().is_ok_and(|journal| journal.len() > 0) {
            let note = "its last messages are still in its -wal file, and are not read; `ros2 bag reindex` merges them";
            files::warn_of(file, &[note.into()]);
        }
    }
    let TopicArgs { depth, colour, pose, pose_of } = &args.topics;
    let options = Options {
        depth: depth.clone(),
        colour: colour.clone(),
        pose: pose.clone(),
        pose_of: pose_of.clone(),
        intrinsics: args.intrinsics.clone(),
        depth_units: args.depth_units,
        depth_noise: args.depth_noise,
        time_offset: args.time_offset,
    };
    let name = path.display().to_string();
    let selection = reader.select(&options).context(name.clone())?;
    Ok(reader.open(&name, selection))
}

/// A file that is compressed as a whole cannot be read out of order, so it is first decompressed to a temporary one.
fn open_file(path: &Path) -> Result<File> {
    let file = File::open(path)?;
    if !is_compressed(&start_of(path)?) {
        return Ok(file);
    }
    let copy = tempfile::tempfile()?;
    let mut out = BufWriter::new(&copy);
    let result = decompress_file(BufReader::new(file), &mut out, u64::MAX);
    out.flush()
        .context("it could not be decompressed to the temporary folder, which TMPDIR names")?;
    drop(out);
    result.unwrap_or_else(|error| {
        files::warn_of(path, &[format!("only its start could be decompressed: {error}")])
    });
    Ok(copy)
}

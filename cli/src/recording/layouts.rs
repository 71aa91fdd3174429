//! Where a recording's frames are, in TUM's layout, in that of 7-Scenes, or as a row of clouds.

use crate::files;
use anyhow::{Result, bail, ensure};
use jink_core::Pose;
use jink_formats::{read_frame_list, read_pose_matrix, read_poses};
use jink_playback::{SAME_FRAME, nearest_frame};
use std::path::{Path, PathBuf};

pub use jink_playback::Poses;

/// Where one frame is.
pub struct Source {
    pub time: f64,
    /// A PNG or a PCD.
    pub depth: PathBuf,
    pub colour: Option<PathBuf>,
    pub pose: Place,
}

pub enum Place {
    Known(Pose),
    InFile(PathBuf),
    Missing,
}

impl Place {
    /// With no `poses` at all, the camera is still.
    pub fn among(poses: &Poses, time: f64) -> Self {
        let still = poses.is_empty().then(Pose::identity);
        jink_ros::interpolate(poses, time).or(still).map_or(Self::Missing, Self::Known)
    }
}

impl Source {
    pub fn world_from_camera(&self) -> Result<Pose> {
        match &self.pose {
            Place::Known(pose) => Ok(*pose),
            Place::InFile(path) => files::read(path, files::TABLE, read_pose_matrix),
            Place::Missing => {
                bail!("{}: there is no pose near its stamp", self.depth.display())
            }
        }
    }
}

/// The poses of those frames that have one, in order of time. See [`tum`] for the `time_offset`.
pub fn poses_of(sources: &[Source], time_offset: f64) -> Poses {
    let pose =
        |source: &Source| Some((source.time - time_offset, source.world_from_camera().ok()?));
    let mut poses: Vec<_> = sources.iter().filter_map(pose).collect();
    poses.sort_by(|a, b| a.0.total_cmp(&b.0));
    poses
}

/// The last number in a file's name, and whether it has a fraction.
pub fn last_number(path: &Path) -> Option<(f64, bool)> {
    let words = path
        .file_name()?
        .to_str()?
        .rsplit(|letter: char| !letter.is_ascii_digit() && letter != '.');
    words
        .map(|word| word.trim_matches('.'))
        .find_map(|word| Some((word.parse().ok()?, word.contains('.'))))
}

/// Files in order of the last number in their names, each with its time. A number with a fraction is
/// a stamp in seconds. A whole one counts frames, unless it is too large to.
pub fn timed(paths: Vec<PathBuf>, rate: f64) -> Vec<(f64, PathBuf)> {
    let mut numbered: Vec<_> =
        paths.into_iter().map(|path| (last_number(&path).unwrap_or_default(), path)).collect();
    numbered.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let first = numbered.first().map_or(0.0, |file| file.0.0);
    let are_distinct = numbered.is_sorted_by(|a, b| a.0.0 < b.0.0);
    let time = |place: u32, (number, is_stamp): (f64, bool)| match are_distinct {
        true if is_stamp => number,
        true if first < 1e8 => (number - first) / rate,
        _ => f64::from(place) / rate,
    };
    (0..).zip(numbered).map(|(place, (number, path))| (time(place, number), path)).collect()
}

fn warn_of_no_poses(folder: &Path) {
    eprintln!(
        "warning: {}: there are no poses, so the camera is taken to be still",
        folder.display()
    );
}

pub fn seven_scenes(images: Vec<(f64, PathBuf)>) -> Vec<Source> {
    let beside = |depth: &Path, ending| depth.with_extension("").with_extension(ending);
    let has_poses = images.iter().any(|(_, depth)| beside(depth, "pose.txt").is_file());
    if !has_poses {
        warn_of_no_poses(images[0].1.parent().unwrap_or(Path::new(".")));
    }
    let source = |(time, depth): (f64, PathBuf)| Source {
        time,
        colour: ["color.png", "color.jpg"]
            .map(|ending| beside(&depth, ending))
            .into_iter()
            .find(|path| path.is_file()),
        pose: if has_poses {
            Place::InFile(beside(&depth, "pose.txt"))
        } else {
            Place::Known(Pose::identity())
        },
        depth,
    };
    images.into_iter().map(source).collect()
}

/// The frames, and every pose with its time on the frames' clock, which is `time_offset` behind the poses' own.
pub fn tum(folder: &Path, time_offset: f64) -> Result<(Vec<Source>, Poses)> {
    let [depth_list, colour_list] = ["depth.txt", "rgb.txt"].map(|name| folder.join(name));
    let depths = files::read(&depth_list, files::TABLE, read_frame_list)?;
    ensure!(!depths.is_empty(), "{}: it lists no frames", depth_list.display());
    let mut colours = if colour_list.is_file() {
        files::read(&colour_list, files::TABLE, read_frame_list)?
    } else {
        Vec::new()
    };
    colours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let poses = read_ground_truth(folder, time_offset)?;
    let source = |(time, name): (f64, String)| Source {
        time,
        depth: folder.join(name),
        colour: nearest_frame(&colours, time).map(|(_, name)| folder.join(name)),
        pose: Place::among(&poses, time),
    };
    let sources: Vec<Source> = depths.into_iter().map(source).collect();
    let colourless = sources.iter().filter(|source| source.colour.is_none()).count();
    if !colours.is_empty() && 2 * colourless > sources.len() {
        eprintln!(
            "warning: {}: it has no stamp within {SAME_FRAME} s of {colourless} of the depth images, so no ball is sought in those",
            colour_list.display()
        );
    }
    if sources.len() > 1 && sources.is_sorted_by(|a, b| b.time - a.time > 2.0) {
        eprintln!(
            "warning: {}: its frames are too far apart to track; stamps must be in seconds",
            depth_list.display()
        );
    }
    Ok((sources, poses))
}

/// The poses in a folder's `groundtruth.txt`, on the frames' clock. It warns if there are none.
pub fn read_ground_truth(folder: &Path, time_offset: f64) -> Result<Poses> {
    let list = folder.join("groundtruth.txt");
    let mut poses =
        if list.is_file() { files::read(&list, files::TABLE, read_poses)? } else { Vec::new() };
    poses.iter_mut().for_each(|pose| pose.0 -= time_offset);
    if poses.is_empty() {
        warn_of_no_poses(folder);
    }
    Ok(poses)
}

//! Finds the frames of an RGB-D recording, and reads each when it is wanted.

use super::Args;
use crate::frames::TUM_DEPTH_UNITS;
use crate::{files, images};
use anyhow::{Context, Result, bail, ensure};
use jink_core::{Frame, Intrinsics, Pose};
use jink_formats::{
    read_frame_list, read_intrinsics, read_organised_cloud, read_pose_matrix, read_poses,
};
use std::path::{Path, PathBuf};

/// A colour image belongs to a depth image stamped this near it, and poses this near bracket it, s.
const SAME_FRAME: f64 = 0.04;
const POSE_GAP: f64 = 0.25;

pub struct Recording {
    pub sources: Vec<Source>,
    /// `None` for clouds, which each have their own.
    intrinsics: Option<Intrinsics>,
    depth_units: f64,
    depth_noise: f64,
}

/// Where one frame is.
pub struct Source {
    pub time: f64,
    /// A PNG or a PCD.
    pub depth: PathBuf,
    pub colour: Option<PathBuf>,
    pose: Place,
}

enum Place {
    Known(Pose),
    InFile(PathBuf),
    Missing,
}

/// One frame, read.
pub struct Capture {
    pub intrinsics: Intrinsics,
    pub world_from_camera: Pose,
    depth: Vec<u16>,
    colour: Vec<u8>,
    depth_scale: f64,
    depth_noise: f64,
    /// Why it has no colour, if it should have.
    pub trouble: Option<String>,
}

impl Capture {
    pub fn frame(&self, time: f64) -> Frame<'_> {
        let mut frame = Frame::new(time, self.intrinsics, &self.depth, &self.colour);
        (frame.body_from_camera, frame.depth_scale, frame.depth_noise) =
            (Pose::identity(), self.depth_scale, self.depth_noise);
        frame
    }
}

impl Recording {
    pub fn open(args: &Args) -> Result<Self> {
        let (path, name) = (&args.recording, args.recording.display());
        path.metadata().with_context(|| name.to_string())?;
        let listed = |ending: &str| {
            let mut paths = files::list(path, &["png", "pcd"]).unwrap_or_default();
            paths.retain(|path| path.to_string_lossy().to_lowercase().ends_with(ending));
            timed(paths, args.rate)
        };
        let (images, clouds) = (listed(".depth.png"), listed(".pcd"));
        let (sources, kinect, depth_units) = if path.join("depth.txt").is_file() {
            (tum(path)?, [525.0, 319.5, 239.5], TUM_DEPTH_UNITS)
        } else if !images.is_empty() {
            (seven_scenes(images), [585.0, 320.0, 240.0], 1000.0)
        } else if !clouds.is_empty() {
            ensure!(
                args.intrinsics.is_none() && args.depth_units.is_none(),
                "{name}: a cloud is in metres and has its own camera, so it takes neither --intrinsics nor --depth-units"
            );
            let still = |(time, depth)| Source {
                time,
                depth,
                colour: None,
                pose: Place::Known(Pose::identity()),
            };
            let sources = clouds.into_iter().map(still).collect();
            return Ok(Self {
                sources,
                intrinsics: None,
                depth_units: 1000.0,
                depth_noise: args.depth_noise,
            });
        } else {
            bail!(
                "{name}: this is not an RGB-D recording; expected a folder with `depth.txt` (TUM) or \
                 `frame-000000.depth.png` (7-Scenes), or organised .pcd files"
            )
        };
        let intrinsics = Some(intrinsics(args, usual_size(&sources)?, kinect)?);
        Ok(Self {
            sources,
            intrinsics,
            depth_units: args.depth_units.unwrap_or(depth_units),
            depth_noise: args.depth_noise,
        })
    }

    pub fn read(&self, source: &Source) -> Result<Capture> {
        let name = source.depth.display();
        let world_from_camera = match &source.pose {
            Place::Known(pose) => *pose,
            Place::InFile(path) => files::read(path, files::TABLE, read_pose_matrix)?,
            Place::Missing => bail!("{name}: groundtruth.txt has no pose near its stamp"),
        };
        let (intrinsics, depth, colour) = match self.intrinsics {
            None => files::read(&source.depth, files::TABLE, read_organised_cloud)
                .map(|cloud| (cloud.intrinsics, cloud.depth, Ok(cloud.colour)))?,
            Some(intrinsics) => {
                let (size, depth) =
                    images::read_depth(&source.depth).with_context(|| name.to_string())?;
                check_size(size, &intrinsics).with_context(|| name.to_string())?;
                let colour = source.colour.as_deref().map(|path| {
                    read_colour(path, &intrinsics).with_context(|| path.display().to_string())
                });
                (intrinsics, depth, colour.unwrap_or(Ok(Vec::new())))
            }
        };
        Ok(Capture {
            intrinsics,
            world_from_camera,
            depth,
            trouble: colour
                .as_ref()
                .err()
                .map(|error| format!("{error:#}; only the depth was used")),
            colour: colour.unwrap_or_default(),
            depth_scale: 1.0 / self.depth_units,
            depth_noise: self.depth_noise,
        })
    }
}

/// Files in order of the last number in their names, each with its time. A number with a fraction is
/// a stamp in seconds. A whole one counts frames, unless it is too large to.
fn timed(paths: Vec<PathBuf>, rate: f64) -> Vec<(f64, PathBuf)> {
    let number = |path: &Path| {
        let name = path.file_name()?.to_str()?;
        let words = name.rsplit(|letter: char| !letter.is_ascii_digit() && letter != '.');
        words
            .map(|word| word.trim_matches('.'))
            .find_map(|word| Some((word.parse::<f64>().ok()?, word.contains('.'))))
    };
    let mut numbered: Vec<_> =
        paths.into_iter().map(|path| (number(&path).unwrap_or_default(), path)).collect();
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

fn check_size([width, height]: [usize; 2], camera: &Intrinsics) -> Result<()> {
    ensure!(
        [width, height] == [camera.width, camera.height],
        "this image has the wrong size: {width}x{height}, where the recording's is {}x{}",
        camera.width,
        camera.height
    );
    Ok(())
}

fn read_colour(path: &Path, camera: &Intrinsics) -> Result<Vec<u8>> {
    let image = images::read_colour(path)?;
    check_size([image.width() as usize, image.height() as usize], camera)?;
    Ok(image.into_raw())
}

/// The commonest among the first few depth images, so that a bad first frame does not set it.
fn usual_size(sources: &[Source]) -> Result<[usize; 2]> {
    let read = |source: &Source| {
        images::read_depth(&source.depth).with_context(|| source.depth.display().to_string())
    };
    let sizes: Vec<_> =
        sources.iter().filter_map(|source| Some(read(source).ok()?.0)).take(5).collect();
    match sizes.iter().rev().max_by_key(|size| sizes.iter().filter(|other| other == size).count()) {
        Some(&size) => Ok(size),
        None => Ok(read(&sources[0])?.0),
    }
}

/// `kinect` is the focal length and the centre that this kind of recording has at 640x480.
fn intrinsics(args: &Args, size: [usize; 2], kinect: [f64; 3]) -> Result<Intrinsics> {
    if let Some(text) = &args.intrinsics {
        return read_intrinsics(text.as_bytes(), size).context("--intrinsics");
    }
    let mut places =
        ["", ".."].iter().map(|folder| args.recording.join(folder).join("camera-intrinsics.txt"));
    if let Some(path) = places.find(|path| path.is_file()) {
        return files::read(&path, files::TABLE, |bytes| read_intrinsics(bytes, size));
    }
    let [across, down] = [size[0] as f64 / 640.0, size[1] as f64 / 480.0];
    let (focal, cx, cy) = (kinect[0] * across, kinect[1] * across, kinect[2] * down);
    eprintln!(
        "warning: {}: there is no camera-intrinsics.txt, so a Kinect is assumed: --intrinsics {focal},{focal},{cx},{cy}",
        args.recording.display()
    );
    Ok(Intrinsics::new(size, [focal; 2], [cx, cy]))
}

fn warn_of_no_poses(folder: &Path) {
    eprintln!(
        "warning: {}: there are no poses, so the camera is taken to be still",
        folder.display()
    );
}

fn seven_scenes(images: Vec<(f64, PathBuf)>) -> Vec<Source> {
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

fn tum(folder: &Path) -> Result<Vec<Source>> {
    let [depth_list, colour_list, pose_list] =
        ["depth.txt", "rgb.txt", "groundtruth.txt"].map(|name| folder.join(name));
    let depths = files::read(&depth_list, files::TABLE, read_frame_list)?;
    ensure!(!depths.is_empty(), "{}: it lists no frames", depth_list.display());
    let mut colours = if colour_list.is_file() {
        files::read(&colour_list, files::TABLE, read_frame_list)?
    } else {
        Vec::new()
    };
    colours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let poses = if pose_list.is_file() {
        files::read(&pose_list, files::TABLE, read_poses)?
    } else {
        Vec::new()
    };
    if poses.is_empty() {
        warn_of_no_poses(folder);
    }
    let source = |(time, name): (f64, String)| {
        let colour = around(&colours, time, SAME_FRAME)
            .min_by(|a, b| (a.0 - time).abs().total_cmp(&(b.0 - time).abs()));
        let pose = match around(&poses, time, POSE_GAP).collect::<Vec<_>>()[..] {
            [(from, first), (to, second)] => Place::Known(
                first.try_lerp_slerp(second, (time - from) / (to - from), 1e-9).unwrap_or(*first),
            ),
            [(_, only)] => Place::Known(*only),
            _ if poses.is_empty() => Place::Known(Pose::identity()),
            _ => Place::Missing,
        };
        Source {
            time,
            depth: folder.join(name),
            colour: colour.map(|(_, name)| folder.join(name)),
            pose,
        }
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
    Ok(sources)
}

/// The entries just before and just after `time`, if they are within `reach` of it.
fn around<T>(sorted: &[(f64, T)], time: f64, reach: f64) -> impl Iterator<Item = &(f64, T)> {
    let later = sorted.partition_point(|entry| entry.0 < time);
    sorted[later.saturating_sub(1)..sorted.len().min(later + 1)]
        .iter()
        .filter(move |entry| (entry.0 - time).abs() <= reach)
}

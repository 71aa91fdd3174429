//! A recording that is a folder of images or of organised clouds.

use super::layouts::{Place, Source, poses_of, seven_scenes, timed, tum};
use super::{RecordingArgs, plain};
use crate::frames::TUM_DEPTH_UNITS;
use crate::{files, images};
use anyhow::{Context, Result, bail, ensure};
use jink_core::{Intrinsics, Pose};
use jink_formats::{read_intrinsics, read_organised_cloud};
use jink_playback::{Capture, Frames, Reading, Recording, Rgbd, check_size, commonest};
use std::path::{Path, PathBuf};

const MILLIMETRES: f64 = 1000.0;
/// The focal length and the centre at 640x480, of a Kinect's colour camera and of its depth camera.
const KINECT_COLOUR: [f64; 3] = [525.0, 319.5, 239.5];
const KINECT_DEPTH: [f64; 3] = [585.0, 320.0, 240.0];

struct Folder {
    sources: Vec<Source>,
    /// `None` for clouds, which each have their own.
    intrinsics: Option<Intrinsics>,
    depth_units: f64,
    depth_noise: f64,
}

fn files_ending(path: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths = files::list(path, &["png", "pcd"]).unwrap_or_default();
    paths.retain(|path| path.to_string_lossy().to_lowercase().ends_with(ending));
    paths
}

/// Whether a folder has frames of its own, whatever bags lie beside them.
pub fn holds_frames(path: &Path) -> bool {
    let files =
        [files_ending(path, ".depth.png"), files_ending(path, ".pcd"), plain::depth_images(path)];
    path.join("depth.txt").is_file() || files.iter().any(|files| !files.is_empty())
}

/// Also gives the files of its frames.
pub fn open(path: &Path, args: &RecordingArgs) -> Result<(Recording, Vec<PathBuf>)> {
    let name = path.display();
    let [images, clouds] =
        [".depth.png", ".pcd"].map(|ending| timed(files_ending(path, ending), args.rate));
    let ((sources, poses), kinect, depth_units) = if path.join("depth.txt").is_file() {
        (tum(path, args.time_offset)?, Some(KINECT_COLOUR), Some(TUM_DEPTH_UNITS))
    } else if !images.is_empty() {
        ((seven_scenes(images), Vec::new()), Some(KINECT_DEPTH), Some(MILLIMETRES))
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
        let sources: Vec<_> = clouds.into_iter().map(still).collect();
        let poses = poses_of(&sources, 0.0);
        ((sources, poses), None, Some(MILLIMETRES))
    } else if !plain::depth_images(path).is_empty() {
        (plain::layout(path, args.rate, args.time_offset)?, Some(KINECT_COLOUR), None)
    } else {
        bail!("{name}: {}", refusal(path))
    };
    let intrinsics =
        kinect.map(|kinect| intrinsics(path, args, usual_size(&sources)?, kinect)).transpose()?;
    let depth_units =
        args.depth_units.or(depth_units).unwrap_or_else(|| guess_units(path, &sources));
    let poses = if poses.is_empty() { poses_of(&sources, args.time_offset) } else { poses };
    let inputs = sources
        .iter()
        .flat_map(|source| source.colour.iter().chain([&source.depth]))
        .cloned()
        .collect();
    let stamps = sources.iter().map(|source| source.time).collect();
    let folder = Folder { sources, intrinsics, depth_units, depth_noise: args.depth_noise };
    Ok((Recording::new(Box::new(folder), stamps, poses), inputs))
}

fn refusal(path: &Path) -> String {
    let start = files::start_of(path).unwrap_or_default();
    let kind = jink_formats::describe_file(&path.to_string_lossy(), &start);
    kind.unwrap_or_else(|| {
        "this is not an RGB-D recording; expected a ROS bag, a RealSense recording, organised .pcd files, or a folder \
         with `depth.txt` (TUM), `frame-000000.depth.png` (7-Scenes) or a `depth` folder of 16-bit PNGs"
            .into()
    })
}

/// Millimetres, unless the files are named as TUM's are and would be far for a depth camera.
fn guess_units(path: &Path, sources: &[Source]) -> f64 {
    let middle = &sources[sources.len() / 2].depth;
    let mut values = images::read_depth(middle).map(|image| image.1).unwrap_or_default();
    values.retain(|&value| value > 0);
    values.sort_unstable();
    let median = f64::from(values.get(values.len() / 2).copied().unwrap_or(0));
    let is_tum = plain::stamp_of(middle).is_some() && median > 4.0 * MILLIMETRES;
    let units = if is_tum { TUM_DEPTH_UNITS } else { MILLIMETRES };
    let note = format!(
        "--depth-units {units} is assumed, which puts the middle frame's median depth at {:.1} m",
        median / units
    );
    files::warn_of(path, &[note]);
    units
}

impl Frames for Folder {
    fn name(&self, frame: usize) -> String {
        self.sources[frame].depth.display().to_string()
    }

    fn read(&self, frame: usize) -> Result<Capture> {
        let (source, name) = (&self.sources[frame], || self.name(frame));
        let world_from_camera = source.world_from_camera()?;
        let (intrinsics, depth, colour) = match self.intrinsics {
            None => files::read(&source.depth, files::TABLE, read_organised_cloud)
                .map(|cloud| (cloud.intrinsics, cloud.depth, Ok(cloud.colour)))?,
            Some(intrinsics) => {
                let (size, depth) = images::read_depth(&source.depth).with_context(name)?;
                check_size(size, &intrinsics).with_context(name)?;
                let colour = source.colour.as_deref().map(|path| {
                    read_colour(path, &intrinsics).with_context(|| path.display().to_string())
                });
                (intrinsics, depth, colour.unwrap_or(Ok(Vec::new())))
            }
        };
        let trouble =
            colour.as_ref().err().map(|error| format!("{error:#}; only the depth was used"));
        let images = Rgbd {
            intrinsics,
            depth,
            depth_scale: 1.0 / self.depth_units,
            depth_noise: self.depth_noise,
            colour: colour.unwrap_or_default(),
            separate_colour: None,
        };
        Ok(Capture { world_from_camera, reading: Reading::Rgbd(images), trouble })
    }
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
    if sizes.is_empty() { Ok(read(&sources[0])?.0) } else { Ok(commonest(sizes)) }
}

/// `kinect` is the focal length and the centre that this kind of recording has at 640x480.
fn intrinsics(
    path: &Path,
    args: &RecordingArgs,
    size: [usize; 2],
    kinect: [f64; 3],
) -> Result<Intrinsics> {
    if let Some(text) = &args.intrinsics {
        return read_intrinsics(text.as_bytes(), size).context("--intrinsics");
    }
    let mut places =
        ["", ".."].iter().map(|folder| path.join(folder).join("camera-intrinsics.txt"));
    if let Some(path) = places.find(|path| path.is_file()) {
        return files::read(&path, files::TABLE, |bytes| read_intrinsics(bytes, size));
    }
    let [across, down] = [size[0] as f64 / 640.0, size[1] as f64 / 480.0];
    let (focal, cx, cy) = (kinect[0] * across, kinect[1] * across, kinect[2] * down);
    eprintln!(
        "warning: {}: there is no camera-intrinsics.txt, so a Kinect is assumed: --intrinsics {focal},{focal},{cx},{cy}",
        path.display()
    );
    Ok(Intrinsics::new(size, [focal; 2], [cx, cy]))
}

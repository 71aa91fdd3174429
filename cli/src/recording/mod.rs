//! Opens an RGB-D recording, and reads each frame when it is wanted.

pub mod floor;
mod layouts;
pub mod playback;

use crate::commands::within;
use crate::frames::TUM_DEPTH_UNITS;
use crate::{files, images};
use anyhow::{Context, Result, bail, ensure};
use jink_core::{Frame, Intrinsics, Pose};
use jink_formats::{read_intrinsics, read_organised_cloud};
use layouts::{Place, Poses, Source, poses_of, seven_scenes, timed, tum};
use std::path::{Path, PathBuf};

/// What a recording may not say of itself.
#[derive(clap::Args)]
pub struct RecordingArgs {
    /// In pixels [default: camera-intrinsics.txt, or a Kinect's]
    #[arg(long, value_name = "FX,FY,CX,CY")]
    intrinsics: Option<String>,
    /// Units of a depth image in each metre [default: 5000 for TUM, 1000 for 7-Scenes]
    #[arg(long, value_name = "N", value_parser = within(1.0..=1e6))]
    depth_units: Option<f64>,
    /// Standard deviation of a depth at 1 m, in metres
    #[arg(long, value_name = "M", default_value_t = 0.007, value_parser = within(0.0..=0.5))]
    depth_noise: f64,
    /// Frames each second, for a recording that has no stamps
    #[arg(long, value_name = "HZ", default_value_t = 30.0, value_parser = within(0.1..=1000.0))]
    rate: f64,
    /// Seconds to add to a frame's stamp to find its pose
    #[arg(long, value_name = "S", default_value_t = 0.0, allow_negative_numbers = true)]
    #[arg(value_parser = within(-10.0..=10.0))]
    time_offset: f64,
}

pub struct Recording {
    pub path: PathBuf,
    pub sources: Vec<Source>,
    /// There may be many between two frames.
    poses: Poses,
    /// `None` for clouds, which each have their own.
    intrinsics: Option<Intrinsics>,
    depth_units: f64,
    depth_noise: f64,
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
        (frame.depth_scale, frame.depth_noise) = (self.depth_scale, self.depth_noise);
        frame
    }
}

impl Recording {
    pub fn open(path: &Path, args: &RecordingArgs) -> Result<Self> {
        let name = path.display();
        path.metadata().with_context(|| name.to_string())?;
        let listed = |ending: &str| {
            let mut paths = files::list(path, &["png", "pcd"]).unwrap_or_default();
            paths.retain(|path| path.to_string_lossy().to_lowercase().ends_with(ending));
            timed(paths, args.rate)
        };
        let (images, clouds) = (listed(".depth.png"), listed(".pcd"));
        let ((sources, poses), kinect, depth_units) = if path.join("depth.txt").is_file() {
            (tum(path, args.time_offset)?, [525.0, 319.5, 239.5], TUM_DEPTH_UNITS)
        } else if !images.is_empty() {
            ((seven_scenes(images), Vec::new()), [585.0, 320.0, 240.0], 1000.0)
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
            return Ok(Self {
                path: path.into(),
                poses: poses_of(&sources, 0.0),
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
        let intrinsics = Some(intrinsics(path, args, usual_size(&sources)?, kinect)?);
        Ok(Self {
            path: path.into(),
            poses: if poses.is_empty() { poses_of(&sources, args.time_offset) } else { poses },
            sources,
            intrinsics,
            depth_units: args.depth_units.unwrap_or(depth_units),
            depth_noise: args.depth_noise,
        })
    }

    pub fn read(&self, source: &Source) -> Result<Capture> {
        let name = source.depth.display();
        let world_from_camera = source.world_from_camera()?;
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

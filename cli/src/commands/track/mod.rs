//! `jink track`.

mod floor;
mod layouts;
mod picture;
mod recording;

use super::{named, within};
use crate::files::{self, read_scenario};
use crate::network::NetworkArgs;
use crate::output::{json_line, milliseconds};
use anyhow::{Result, ensure};
use jink_core::{
    ClusterView, DetectorKind, ImageBox, MovingThing, Odometry, Pose, Sight, Vec3, Vision,
    VisionTimings,
};
use jink_sim::Scenario;
use layouts::Source;
use picture::Picture;
use recording::{Capture, Recording};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A TUM-style or 7-Scenes-style folder, an organised PCD, or a folder of those
    recording: PathBuf,
    /// Where to write the picture [default: NAME-track.png in this folder]
    #[arg(long, value_name = "F.png")]
    picture: Option<PathBuf>,
    /// Write no picture
    #[arg(long, conflicts_with = "picture")]
    no_picture: bool,
    /// What finds balls; `cloud` looks for none [default: yolo]
    #[arg(long, value_name = "D", value_parser = named(DetectorKind::NAMED))]
    detector: Option<DetectorKind>,
    #[command(flatten)]
    network: NetworkArgs,
    /// Take the detector and its settings from the [pilot] of this scenario
    #[arg(long, value_name = "F.toml")]
    settings: Option<PathBuf>,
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
    /// Print a line of JSON for each frame
    #[arg(long)]
    json: bool,
}

/// What was made of one frame, in the recording's own world frame.
#[derive(Default, serde::Serialize)]
struct Line {
    frame: usize,
    file: String,
    time: f64,
    /// Only those that move.
    tracks: Vec<MovingThing>,
    clusters: Vec<ClusterView>,
    boxes: Vec<ImageBox>,
    was_turning: bool,
    warnings: Vec<String>,
    timings: VisionTimings,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.picture {
        let is_png = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"));
        ensure!(is_png, "{}: the picture's name must end in .png", path.display());
    }
    let recording = Recording::open(args)?;
    let (mut scenario, name) = (Scenario::default(), args.recording.display());
    if let Some(path) = &args.settings {
        scenario = read_scenario(path)?.0;
    }
    scenario.pilot.detector = args.detector.unwrap_or(scenario.pilot.detector);
    let level = floor::level(&recording);
    if !level.has_floor {
        eprintln!(
            "warning: {name}: no floor was found, so things that touch it may be one cluster"
        );
        scenario.pilot.cloud.ground = 0.0;
    }
    let mut vision = Vision::new(&scenario.pilot)?.with_clock(milliseconds);
    args.network.warn_if_unused(scenario.pilot.detector == DetectorKind::Yolo);
    if scenario.pilot.detector == DetectorKind::Yolo {
        vision = vision.with_detector(args.network.for_pilot_of(&scenario)?);
    }

    let (out, mut picture, mut last) = (&mut io::stdout().lock(), Picture::default(), None);

    for (frame, source) in recording.sources.iter().enumerate() {
        let mut line = Line {
            frame,
            file: source.depth.display().to_string(),
            time: source.time,
            ..Line::default()
        };
        match recording.read(source) {
            Ok(capture) => {
                let state = odometry(source, &capture, &level.level_from_world, last.as_ref());
                let before = vision.sight().frames;
                let warning = vision.see(&capture.frame(source.time), &state).err();
                line.warnings.extend(capture.trouble.clone());
                line.warnings.extend(warning.map(|warning| format!("{}: {warning}", line.file)));
                if vision.sight().frames > before {
                    line.fill(vision.sight(), &level.level_from_world.inverse());
                    picture.consider(frame, capture, &state, &vision);
                    last = Some(state);
                }
            }
            Err(error) if recording.sources.len() == 1 => return Err(error),
            Err(error) => line.warnings.push(format!("{error:#}; the frame was skipped")),
        }
        line.warnings.iter().for_each(|warning| eprintln!("warning: frame {frame}: {warning}"));
        if args.json { json_line(out, &line) } else { print(out, &line) }?;
    }
    ensure!(last.is_some(), "{name}: none of its {} frames could be used", recording.sources.len());
    if args.no_picture { Ok(()) } else { save(&picture, args, &recording) }
}

/// The camera stands for the vehicle, so its own pose is the odometry.
fn odometry(
    source: &Source,
    capture: &Capture,
    level_from_world: &Pose,
    last: Option<&Odometry>,
) -> Odometry {
    let pose = level_from_world * capture.world_from_camera;
    let mut state = Odometry::at_rest(source.time, pose.translation.vector);
    state.world_from_body = pose.rotation;
    if let Some(last) = last.filter(|last| last.time < source.time) {
        state.body_rates = (last.world_from_body.inverse() * pose.rotation).scaled_axis()
            / (source.time - last.time);
    }
    state
}

impl Line {
    fn fill(&mut self, sight: &Sight, world_from_level: &Pose) {
        let place = |point: [f64; 3]| world_from_level.transform_point(&point.into()).coords;
        self.tracks.clone_from(&sight.moving);
        for track in &mut self.tracks {
            track.position = place(track.position).into();
            track.velocity = (world_from_level.rotation * Vec3::from(track.velocity)).into();
        }
        self.clusters.clone_from(&sight.clusters);
        for cluster in &mut self.clusters {
            let (min, max) = (Vec3::from(cluster.min), Vec3::from(cluster.max));
            let half =
                world_from_level.rotation.to_rotation_matrix().matrix().abs() * (max - min) / 2.0;
            let middle = place(((min + max) / 2.0).into());
            (cluster.min, cluster.max) = ((middle - half).into(), (middle + half).into());
            cluster.position = place(cluster.position).into();
        }
        (self.boxes, self.was_turning, self.timings) =
            (sight.boxes.clone(), sight.was_turning, sight.timings);
    }
}

fn print(out: &mut impl Write, line: &Line) -> io::Result<()> {
    write!(
        out,
        "frame {:>4}  {:>8.3} s  {:>2} clusters  {:>2} moving",
        line.frame,
        line.time,
        line.clusters.len(),
        line.tracks.len()
    )?;
    for MovingThing { id, is_ball, position: [x, y, z], velocity, .. } in &line.tracks {
        let (kind, speed) = (if *is_ball { "ball" } else { "track" }, Vec3::from(*velocity).norm());
        write!(out, "  {kind} {id} at ({x:.2}, {y:.2}, {z:.2}) m, {speed:.1} m/s")?;
    }
    writeln!(out, "{}", if line.was_turning { "  (turning too fast to cluster)" } else { "" })
}

fn save(picture: &Picture, args: &Args, recording: &Recording) -> Result<()> {
    let whole = args.recording.canonicalize().unwrap_or_default();
    let own_name =
        format!("{}-track.png", whole.file_stem().unwrap_or("jink".as_ref()).to_string_lossy());
    let path = args.picture.as_deref().unwrap_or(Path::new(&own_name));
    let inputs: Vec<_> = recording
        .sources
        .iter()
        .flat_map(|source| source.colour.iter().chain([&source.depth]))
        .collect();
    files::refuse_to_overwrite(path, &inputs, "picture")?;
    let mut png = io::Cursor::new(Vec::new());
    picture.draw().write_to(&mut png, image::ImageFormat::Png)?;
    match files::write_whole(path, "picture", png.get_ref()) {
        Ok(()) => eprintln!("wrote {}", path.display()),
        Err(error) if args.picture.is_none() => {
            eprintln!("warning: {error:#}; --picture names another place")
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

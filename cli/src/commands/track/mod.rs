//! `jink track`.

mod picture;
mod summary;

use super::{method_names, named};
use crate::files::{self, NewFile, read_scenario};
use crate::network::NetworkArgs;
use crate::output::json_line;
use crate::recording::{self, Opened, RecordingArgs};
use anyhow::{Context, Result, ensure};
use jink_core::{
    CameraCalibration, ClusterView, DetectorKind, ImageBox, MovingThing, Pose, Sight, Vec3,
    VisionTimings,
};
use jink_playback::Recorder;
use picture::Picture;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use summary::{DepthSummary, Summary};

#[derive(clap::Args)]
pub struct Args {
    /// A ROS 1 or ROS 2 bag, a RealSense recording, a folder of depth and colour images, or organised PCDs
    recording: PathBuf,
    /// Where to write the picture [default: NAME-track.png in this folder]
    #[arg(long, value_name = "F.png")]
    picture: Option<PathBuf>,
    /// Write no picture
    #[arg(long, conflicts_with = "picture")]
    no_picture: bool,
    /// Write what the pilot saw and planned as a flight record, which the page opens
    #[arg(long, value_name = "F.mcap")]
    record: Option<PathBuf>,
    /// See as this method's pilot does [default: that of --settings, or jink]
    #[arg(long, value_name = "M", value_parser = method_names())]
    method: Option<String>,
    /// What finds balls; `cloud` looks for none [default: yolo]
    #[arg(long, value_name = "D", value_parser = named(DetectorKind::NAMED))]
    detector: Option<DetectorKind>,
    #[command(flatten)]
    network: NetworkArgs,
    /// Take the pilot and its settings from this scenario
    #[arg(long, value_name = "F.toml")]
    settings: Option<PathBuf>,
    #[command(flatten)]
    format: RecordingArgs,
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
    /// Of a depth image.
    depth: Option<DepthSummary>,
    /// Only those that move.
    tracks: Vec<MovingThing>,
    clusters: Vec<ClusterView>,
    boxes: Vec<ImageBox>,
    was_turning: bool,
    /// Why the pilot would be getting out of something's way, if it would.
    swerve: Option<String>,
    calibration: Option<CameraCalibration>,
    warnings: Vec<String>,
    timings: VisionTimings,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.picture {
        let is_png = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"));
        ensure!(is_png, "{}: the picture's name must end in .png", path.display());
    }
    let Opened { recording, level, inputs } = recording::open(&args.recording, &args.format)?;
    let settings = args.settings.as_deref().map(read_scenario).transpose()?;
    let mut scenario = settings.map(|read| read.0).unwrap_or_default();
    scenario.pilot.detector = args.detector.unwrap_or(scenario.pilot.detector);
    let scenario = recording::prepare(scenario, args.method.as_deref(), &level)?;
    args.network.warn_if_unused(scenario.pilot.detector == DetectorKind::Yolo);
    let mut playback = recording::playback(&scenario, &args.network, recording.odometry(&level))?;
    let name = args.recording.canonicalize().unwrap_or_default();
    let name = name.file_stem().unwrap_or("jink".as_ref()).to_string_lossy();
    let create = |path: &PathBuf| {
        files::refuse_to_overwrite(path, &inputs, "record")?;
        let (out, file) = NewFile::create(path, "record")?;
        anyhow::Ok((Recorder::new(BufWriter::new(out), &name, recording.origin, &playback)?, file))
    };
    let mut record = args.record.as_ref().map(create).transpose()?;

    let (out, mut picture, mut summary) =
        (&mut io::stdout().lock(), Picture::default(), Summary::default());
    for (frame, &time) in recording.times.iter().enumerate() {
        let mut line = Line {
            frame,
            file: recording.frames.name(frame),
            time: recording.origin + time,
            ..Line::default()
        };
        match recording.frames.read(frame) {
            Ok(capture) => {
                let before = playback.pilot.sight().frames;
                let warning = playback.play(time, &capture)?.err();
                line.depth = capture.frame(time).as_ref().map(DepthSummary::of);
                line.warnings.extend(capture.trouble.clone());
                line.warnings.extend(warning.map(|warning| format!("{}: {warning}", line.file)));
                if playback.pilot.sight().frames != before {
                    line.fill(playback.pilot.sight(), &level.level_from_world.inverse());
                    line.swerve = playback.swerve().map(|decision| decision.to_string());
                    line.calibration = playback.pilot.calibration();
                    if let Some((recorder, file)) = &mut record {
                        recorder.add(time, &capture, &playback).with_context(|| file.failure())?;
                    }
                    let camera = level.level_from_world * capture.world_from_camera;
                    picture.consider(frame, capture, &camera, &playback.pilot);
                    summary.add(&line);
                }
            }
            Err(error) if recording.times.len() == 1 => return Err(error),
            Err(error) => line.warnings.push(format!("{error:#}; the frame was skipped")),
        }
        line.warnings.iter().for_each(|warning| eprintln!("warning: frame {frame}: {warning}"));
        if args.json { json_line(out, &line) } else { print(out, &line) }?;
    }
    let (path, count) = (args.recording.display(), recording.times.len());
    ensure!(summary.frames > 0, "{path}: none of its {count} frames could be used");
    eprintln!("{summary}");
    if let Some((recorder, file)) = record {
        recorder.finish().and_then(|mut out| out.flush()).with_context(|| file.failure())?;
        file.keep()?;
    }
    if args.no_picture { Ok(()) } else { save(&picture, args, &name, &inputs) }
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
    line.swerve.iter().try_for_each(|swerve| write!(out, "  would swerve ({swerve})"))?;
    writeln!(out, "{}", if line.was_turning { "  (turning too fast to cluster)" } else { "" })
}

fn save(picture: &Picture, args: &Args, name: &str, inputs: &[PathBuf]) -> Result<()> {
    let own_name = format!("{name}-track.png");
    let path = args.picture.as_deref().unwrap_or(Path::new(&own_name));
    files::refuse_to_overwrite(path, inputs, "picture")?;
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

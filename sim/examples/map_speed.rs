//! Times the map on 424x240 frames: in a building, in a forest, and over a flight of 1 km.
//!
//!     cargo run --release --example map_speed [PEER]
//!
//! `PEER` is a program that maps the same frames in the same run, such as `checks/octomap_speed.cpp`. For each frame it
//! reads a count and then that many points, of which the first is the camera, and it prints its milliseconds.

use jink_core::{Frame, Observation, Odometry, Pose};
use jink_sim::{NoFiles, PilotEvent, Scenario, Simulation, Suite};
use std::error::Error;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const LONG_FLIGHT: &str = "format = 1
task.goal = [1000, 0, 1.5]
pilot = { sensing = 'camera', detector = 'cloud', cruise_speed = 4 }
obstacle = [{ shape = 'forest', position = [500, 0, 0], size = [1020, 24], height = 8 }]";

fn milliseconds() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64() * 1e3
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The camera's place, and then each pixel's point.
fn cloud_of(frame: &Frame, world_from_body: Pose) -> Vec<[f32; 3]> {
    let (pose, width) = (world_from_body * frame.body_from_camera, frame.intrinsics.width);
    let points =
        frame.depth.iter().enumerate().filter(|(_, depth)| **depth > 0).map(|(at, &depth)| {
            frame.intrinsics.ray((at % width) as f64, (at / width) as f64)
                * (f64::from(depth) * frame.depth_scale)
        });
    let in_world = [Default::default()]
        .into_iter()
        .chain(points)
        .map(|point| pose.transform_point(&point.into()));
    in_world.map(|point| point.coords.cast::<f32>().into()).collect()
}

fn time_of(peer: &mut Child, cloud: &[[f32; 3]]) -> Result<f64> {
    let (input, output) =
        peer.stdin.as_mut().zip(peer.stdout.as_mut()).ok_or("the peer has no pipes")?;
    let numbers = cloud.as_flattened().iter().flat_map(|number| number.to_ne_bytes());
    input.write_all(
        &(cloud.len() as u32).to_ne_bytes().into_iter().chain(numbers).collect::<Vec<_>>(),
    )?;
    let mut line = String::new();
    BufReader::new(output).read_line(&mut line)?;
    Ok(line.trim().parse()?)
}

/// Flies until `is_done`, and gives each frame's time: Jink's, and the peer's.
fn time_frames(
    flight: &mut Simulation,
    mut peer: Option<&mut Child>,
    is_done: impl Fn(Odometry) -> bool,
) -> Result<[Vec<f64>; 2]> {
    let [mut own, mut others] = [Vec::new(), Vec::new()];
    while !flight.is_over() && !is_done(flight.state()) {
        let mut depth = None;
        flight.step_observed(&mut |event| {
            if let PilotEvent::Observation(Observation::Frame(frame)) = event {
                depth = Some((frame.intrinsics, frame.body_from_camera, frame.depth.to_vec()));
            }
        });
        let Some(((intrinsics, mounting, depth), shot)) = depth.zip(flight.shot()) else {
            continue;
        };
        own.extend(flight.snapshot().sight.map(|sight| sight.timings.map_ms));
        if let Some(peer) = &mut peer {
            let mut frame = Frame::new(shot.time(), intrinsics, &depth, &[]);
            frame.body_from_camera = mounting;
            others.push(time_of(peer, &cloud_of(&frame, shot.world_from_body()))?);
        }
    }
    Ok([own, others])
}

/// As Linux gives it.
fn resident_memory() -> io::Result<String> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    Ok(status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("-").trim().into())
}

fn main() -> Result<()> {
    let program = std::env::args_os().nth(1);
    for (suite, label) in [
        ("buildings", "six rooms"),
        ("balls-camera", "1 ball at 6 m/s, forest"),
        ("forest", "6 m/s, 1/16"),
    ] {
        let suite = Suite::named(suite, Vec::new())?;
        let cell = suite.cells().iter().find(|cell| cell.label() == label).ok_or("no such cell")?;
        let mut flight = Simulation::new(&cell.scenario("jink", 1000, 0))?.with_clock(milliseconds);
        let start =
            |program| Command::new(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut peer = program.as_ref().map(start).transpose()?;
        let [mut own, mut others] =
            time_frames(&mut flight, peer.as_mut(), |state| state.time > 8.0)?;
        println!(
            "{label}: {} frames, median {:.2} ms; the peer {:.1} ms",
            own.len(),
            median(&mut own),
            median(&mut others)
        );
        peer.map(Child::wait_with_output).transpose()?;
    }
    let mut flight =
        Simulation::new(&Scenario::parse(LONG_FLIGHT, &NoFiles)?)?.with_clock(milliseconds);
    for metres in (100..=1000).step_by(100) {
        let [mut own, _] =
            time_frames(&mut flight, None, |state| state.position.x > f64::from(metres))?;
        println!(
            "to {metres} m: median {:.2} ms, resident {}",
            median(&mut own),
            resident_memory().unwrap_or_default()
        );
    }
    println!("{}", flight.report().summary);
    Ok(())
}

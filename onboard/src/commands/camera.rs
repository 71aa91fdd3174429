//! `jink-onboard camera`.

use crate::camera::Streams;
use crate::config::{CameraSettings, Source};
use anyhow::{Context, Result};
use jink_core::Intrinsics;
use jink_link::feed::Exposure;
use serde_json::json;
use std::io::{self, Write};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    /// realsense, realsense:SERIAL, F.bag, sim or sim:HOST:PORT
    #[arg(default_value = "realsense", value_parser = super::source)]
    source: Source,
    /// Stop after this many
    #[arg(long, value_name = "N", default_value_t = 10)]
    frames: u32,
    /// Read a RealSense's depth alone, as it was measured and not aligned to the colour
    #[arg(long)]
    unaligned: bool,
    /// Print a line of JSON for each frame
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    args.source.check()?;
    let mut camera = args
        .source
        .open(
            &CameraSettings::default(),
            if args.unaligned { Streams::Depth } else { Streams::Aligned },
        )
        .with_context(|| args.source.to_string())?;
    for number in 0..args.frames {
        let exposure = match camera.wait() {
            Err(_) if number > 0 && matches!(args.source, Source::Bag(_)) => break,
            result => result.with_context(|| args.source.to_string())?.0,
        };
        if writeln!(io::stdout(), "{}", describe(&exposure, args.json)).is_err() {
            break;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn describe(exposure: &Exposure, is_json: bool) -> String {
    let Exposure { stamp, age, depth_scale, depth, colour, .. } = exposure;
    let Intrinsics { width, height, focal, centre, .. } = exposure.intrinsics;
    let (valid, sum) = (
        depth.iter().filter(|&&depth| depth > 0).count(),
        depth.iter().copied().map(u64::from).sum::<u64>(),
    );
    if is_json {
        let colour_sums = [0, 1, 2].map(|channel| {
            colour.iter().skip(channel).step_by(3).copied().map(u64::from).sum::<u64>()
        });
        return json!({
            "stamp": stamp, "age": age, "size": [width, height], "focal": focal, "centre": centre, "depth_scale": depth_scale,
            "valid_pixels": valid, "depth_sum": sum, "colour_sums": colour_sums,
        })
        .to_string();
    }
    let middle = f64::from(depth[height / 2 * width + width / 2]) * depth_scale;
    let age = age.map(|age| format!(", {:.0} ms old", age * 1e3)).unwrap_or_default();
    format!(
        "{stamp:.3} s{age}: {width}x{height}, fx {:.3}, {valid} depths summing to {:.0} mm, {middle:.2} m in the middle",
        focal[0],
        sum as f64 * (depth_scale * 1e6).round() / 1e3
    )
}

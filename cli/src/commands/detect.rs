//! `jink detect`.

use super::{named, within};
use crate::network::NetworkArgs;
use crate::output::{json_line, milliseconds};
use crate::{files, images};
use anyhow::{Context, Result, anyhow, ensure};
use jink_core::{BallSettings, Class, ColourDetector, Detector, DetectorKind, Image, ImageBox};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// PNG or JPEG files, or folders of them
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    #[command(flatten)]
    network: NetworkArgs,
    /// A network, or a threshold on colour
    #[arg(long, value_name = "D", default_value = "yolo", value_parser = named(DetectorKind::OF_IMAGES))]
    detector: DetectorKind,
    /// For the colour detector: the ball's hue, in degrees [default: 68, a tennis ball's]
    #[arg(long, value_name = "H", value_parser = within(0.0..=360.0))]
    hue: Option<f64>,
    /// Leave out boxes that score less [default: the model's own, or 0.25]
    #[arg(long, value_name = "S", value_parser = within(0.001..=1.0))]
    min_score: Option<f64>,
    /// Print a line of JSON for each image
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct ImageResult {
    file: String,
    width: u32,
    height: u32,
    boxes: Vec<ImageBox>,
    detect_ms: f64,
}

pub fn run(args: &Args) -> Result<()> {
    let min_score = args.min_score.map(|score| score as f32);
    args.network.warn_if_unused(args.detector == DetectorKind::Yolo);
    if args.hue.is_some() && args.detector != DetectorKind::Colour {
        eprintln!("warning: --hue is only for `--detector colour`");
    }
    let mut detector: Box<dyn Detector> = if args.detector == DetectorKind::Yolo {
        Box::new(args.network.load(min_score, rayon::current_num_threads())?)
    } else {
        let mut settings = BallSettings::default();
        settings.hue = args.hue.unwrap_or(settings.hue);
        Box::new(ColourDetector::new(settings))
    };
    let listed = args.images.iter().map(|path| files::list(path, &["png", "jpg", "jpeg"]));
    let paths: Vec<Result<PathBuf>> = listed
        .flat_map(|listed| {
            listed
                .map_or_else(|error| vec![Err(error)], |paths| paths.into_iter().map(Ok).collect())
        })
        .collect();
    let (out, count, mut failures) = (&mut io::stdout().lock(), paths.len(), 0);
    for path in paths {
        let search = |path: PathBuf| {
            detect(&path, &mut *detector, min_score).with_context(|| path.display().to_string())
        };
        match path.and_then(search) {
            Ok(found) if args.json => json_line(out, &found)?,
            Ok(found) => print(out, &found)?,
            Err(error) if count == 1 => return Err(error),
            Err(error) => {
                eprintln!("error: {error:#}");
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of the {count} images could not be used");
    Ok(())
}

fn detect(path: &Path, detector: &mut dyn Detector, min_score: Option<f32>) -> Result<ImageResult> {
    let (rgb, file) = (images::read_colour(path)?, path.display().to_string());
    let image = Image::new(rgb.width() as usize, rgb.height() as usize, &rgb)
        .context("it has no pixels")?;
    let (mut boxes, began) = (Vec::new(), milliseconds());
    if image.is_blank() {
        eprintln!("warning: {file}: this image is blank");
    } else {
        detector
            .detect(image, &mut boxes)
            .map_err(|cause| anyhow!("the detector failed: {cause}"))?;
    }
    boxes.retain(|found| min_score.is_none_or(|least| found.score >= least));
    boxes.sort_by(|a, b| b.score.total_cmp(&a.score));
    Ok(ImageResult {
        file,
        width: rgb.width(),
        height: rgb.height(),
        boxes,
        detect_ms: milliseconds() - began,
    })
}

fn print(out: &mut impl Write, found: &ImageResult) -> io::Result<()> {
    writeln!(out, "{}: {} found in {:.0} ms", found.file, found.boxes.len(), found.detect_ms)?;
    for ImageBox { class, score, x, y, width, height, .. } in &found.boxes {
        let class = if *class == Class::Ball { "ball" } else { "person" };
        writeln!(
            out,
            "  {class:<6}  score {score:.2}  left {x:.0}, top {y:.0}, {width:.0} x {height:.0} px"
        )?;
    }
    Ok(())
}

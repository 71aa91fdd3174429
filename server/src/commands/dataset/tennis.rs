//! Pictures of tennis balls, with labels in YOLO's format.

use super::Args;
use crate::files::create_empty_folder;
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use jink_sim::Picture;
use rayon::prelude::*;
use std::fs;
use std::path::Path;

pub fn render(args: &Args, progress: &ProgressBar) -> Result<()> {
    create_empty_folder(&args.folder, &["images", "labels"])?;
    (0..args.count).into_par_iter().try_for_each(|index| {
        progress.inc(1);
        write(&args.folder, u64::from(args.seed) + u64::from(index))
    })
}

fn write(folder: &Path, number: u64) -> Result<()> {
    let picture = Picture::of_tennis_balls(number);
    let [width, height] = picture.size.map(|side| side as f32);
    let path = folder.join(format!("images/{number:06}.png"));
    image::save_buffer(&path, &picture.rgb, width as u32, height as u32, image::ColorType::Rgb8)
        .with_context(|| path.display().to_string())?;

    let lines = picture.balls.iter().map(|ball| {
        let [x, y] = ball.centre();
        let shares = [x / width, y / height, ball.width / width, ball.height / height];
        format!("0 {}\n", shares.map(|share| format!("{share:.6}")).join(" "))
    });
    let path = folder.join(format!("labels/{number:06}.txt"));
    fs::write(&path, lines.collect::<String>()).with_context(|| path.display().to_string())
}

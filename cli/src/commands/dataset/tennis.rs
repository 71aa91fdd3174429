//! Pictures of tennis balls, with labels in YOLO's format.

use super::Args;
use crate::files::NewFolder;
use anyhow::Result;
use indicatif::ProgressBar;
use jink_sim::dataset::LabelledImage;
use rayon::prelude::*;
use std::fs;

pub fn render(args: &Args, progress: &ProgressBar) -> Result<()> {
    let folder = NewFolder::create(&args.folder, &["images", "labels"])?;
    (0..args.count).into_par_iter().try_for_each(|index| {
        progress.inc(1);
        write(&folder, u64::from(args.seed) + u64::from(index))
    })?;
    folder.keep()
}

fn write(folder: &NewFolder, number: u64) -> Result<()> {
    let picture = LabelledImage::of_tennis_balls(number);
    let [width, height] = picture.size.map(|side| side as f32);
    folder.add(&format!("images/{number:06}.png"), |path| {
        image::save_buffer(path, &picture.rgb, width as u32, height as u32, image::ColorType::Rgb8)
    })?;

    let lines = picture.balls.iter().map(|ball| {
        let [x, y] = ball.centre();
        let shares = [x / width, y / height, ball.width / width, ball.height / height];
        format!("0 {}\n", shares.map(|share| format!("{share:.6}")).join(" "))
    });
    folder
        .add(&format!("labels/{number:06}.txt"), |path| fs::write(path, lines.collect::<String>()))
}

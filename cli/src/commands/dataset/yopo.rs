//! Views of many worlds, as three flat arrays that training maps into memory.

use super::Args;
use crate::files::NewFolder;
use anyhow::Result;
use indicatif::ProgressBar;
use jink_sim::dataset::YopoViews;
use rayon::prelude::*;
use std::fs::{self, File};
use std::io::Write;

const FORMAT: u32 = 1;
const ARRAYS: [&str; 3] = ["images.bin", "poses.bin", "fields.bin"];

pub fn render(args: &Args, progress: &ProgressBar) -> Result<()> {
    let folder = NewFolder::create(&args.folder, &[])?;
    let files = ARRAYS.iter().map(|name| folder.add(name, File::create));
    let mut files = files.collect::<Result<Vec<_>>>()?;
    let worlds: Vec<u32> = (0..args.count.div_ceil(YopoViews::VIEWS)).collect();
    for batch in worlds.chunks(8 * rayon::current_num_threads()) {
        let world_views = |&world: &u32| {
            let views = YopoViews::VIEWS.min(args.count - world * YopoViews::VIEWS);
            let world_views = YopoViews::of_world(u64::from(args.seed) + u64::from(world), views);
            progress.inc(views.into());
            world_views
        };
        for world_views in batch.par_iter().map(world_views).collect::<Vec<_>>() {
            let poses = world_views.poses.as_flattened().iter().flat_map(|part| part.to_le_bytes());
            let arrays = [world_views.images, poses.collect(), world_views.field];
            for ((file, name), bytes) in files.iter_mut().zip(ARRAYS).zip(arrays) {
                folder.add(name, |_| file.write_all(&bytes))?;
            }
        }
    }
    drop(files);
    let index = serde_json::json!({
        "format": FORMAT, "views": args.count, "seed": args.seed, "layout": YopoViews::layout(),
    });
    folder.add("dataset.json", |path| fs::write(path, format!("{index:#}\n")))?;
    folder.keep()
}

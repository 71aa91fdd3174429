//! Surveys of many worlds, as three flat arrays that training maps into memory.

use super::Args;
use crate::files::{create, create_empty_folder};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use jink_sim::Survey;
use rayon::prelude::*;
use std::io::Write;

const FORMAT: u32 = 1;
const ARRAYS: [&str; 3] = ["images.bin", "poses.bin", "fields.bin"];

pub fn render(args: &Args, progress: &ProgressBar) -> Result<()> {
    create_empty_folder(&args.folder, &[])?;
    let paths = ARRAYS.map(|name| args.folder.join(name));
    let mut files = paths.iter().map(|path| create(path)).collect::<Result<Vec<_>>>()?;
    let worlds: Vec<u32> = (0..args.count.div_ceil(Survey::VIEWS)).collect();
    for batch in worlds.chunks(8 * rayon::current_num_threads()) {
        let survey = |&world: &u32| {
            let views = Survey::VIEWS.min(args.count - world * Survey::VIEWS);
            let survey = Survey::of_world(u64::from(args.seed) + u64::from(world), views);
            progress.inc(views.into());
            survey
        };
        for survey in batch.par_iter().map(survey).collect::<Vec<_>>() {
            let poses = survey.poses.as_flattened().iter().flat_map(|part| part.to_le_bytes());
            let arrays = [survey.images, poses.collect(), survey.field];
            for ((file, path), bytes) in files.iter_mut().zip(&paths).zip(arrays) {
                file.write_all(&bytes).with_context(|| path.display().to_string())?;
            }
        }
    }
    // Written last, so that a folder that has it is whole.
    let index = serde_json::json!({
        "format": FORMAT, "views": args.count, "seed": args.seed, "layout": Survey::layout(),
    });
    let path = args.folder.join("dataset.json");
    std::fs::write(&path, format!("{index:#}\n")).with_context(|| path.display().to_string())
}

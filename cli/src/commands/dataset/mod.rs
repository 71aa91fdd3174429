//! `jink dataset`.

mod tennis;
mod yopo;

use anyhow::Result;
use indicatif::ProgressBar;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// What to render: labelled tennis balls, or RGB-D views with poses, people and distance fields
    #[arg(value_parser = ["tennis", "yopo"])]
    kind: String,
    /// Where to write them. It must be new or empty
    folder: PathBuf,
    /// How many images
    #[arg(long, value_name = "N", default_value_t = 1000)]
    count: u32,
    /// The number of the first image; for yopo, of the first world
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
}

pub fn run(args: &Args) -> Result<()> {
    let progress = ProgressBar::new(args.count.into());
    let render = if args.kind == "tennis" { tennis::render } else { yopo::render };
    render(args, &progress)?;
    progress.finish_and_clear();
    eprintln!("wrote {} images to {}", args.count, args.folder.display());
    Ok(())
}

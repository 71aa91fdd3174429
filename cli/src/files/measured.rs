//! Throws, crowds and clouds that are named on the command line, in whatever units they were saved.

use super::{BULK, TABLE, read};
use crate::commands::named;
use anyhow::{Result, bail};
use jink_core::Vec3;
use jink_sim::convention::{Convention, Doubt, Up};
use std::path::Path;

#[derive(clap::Args)]
pub struct ConventionArgs {
    /// The unit of length in the files, where no heading gives it [default: m]
    #[arg(long, value_name = "U", value_parser = named(Convention::LENGTHS))]
    units: Option<f64>,
    /// The unit of time in them [default: s]
    #[arg(long, value_name = "U", value_parser = named(Convention::TIMES))]
    time_units: Option<f64>,
    /// Their axis that points up [default: z]
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true, value_parser = named(Convention::UPS))]
    up: Option<Up>,
}

impl ConventionArgs {
    pub fn get(&self) -> Convention {
        Convention { per_metre: self.units, per_second: self.time_units, up: self.up }
    }

    pub fn read_throw(&self, path: &Path) -> Result<Vec<(f64, Vec3)>> {
        let rows =
            read(path, TABLE, |bytes| jink_formats::read_recording_in(bytes, self.get().units()))?;
        let samples = self.get().samples(&rows);
        voice(path, self.get().doubt_about_throw(&samples)).map(|()| samples)
    }

    /// Its times are frames, and it has no height.
    pub fn read_crowd(&self, path: &Path) -> Result<Vec<Vec<(f64, Vec3)>>> {
        let convention =
            Convention { per_metre: self.units, per_second: Some(1.0), up: Some(Up::Z) };
        let people =
            read(path, TABLE, |bytes| jink_formats::read_crowd_in(bytes, convention.units()))?;
        let doubts: Vec<_> =
            people.iter().filter_map(|path| convention.doubt_about_walk(path)).collect();
        // A tracker's slip can make one person seem too fast.
        let doubt = doubts.get(doubts.len() / 2).filter(|_| 2 * doubts.len() > people.len());
        voice(path, doubt.cloned()).map(|()| people)
    }

    pub fn read_queries(&self, path: &Path) -> Result<Vec<(Vec3, Vec3)>> {
        let convention = self.get();
        let queries =
            read(path, TABLE, |bytes| jink_formats::read_queries_in(bytes, convention.units()))?;
        Ok(queries
            .into_iter()
            .map(|(start, goal)| (convention.upright(start), convention.upright(goal)))
            .collect())
    }

    pub fn read_cloud(&self, path: &Path) -> Result<Vec<Vec3>> {
        let mut points = read(path, BULK, jink_formats::read_cloud)?;
        points.iter_mut().for_each(|point| *point = self.get().place(*point));
        voice(path, self.get().doubt_about_cloud(&points)).map(|()| points)
    }
}

fn voice(path: &Path, doubt: Option<Doubt>) -> Result<()> {
    let Some(doubt) = doubt else { return Ok(()) };
    let words = doubt.explain(|key, value| format!("--{} {value}", key.replace('_', "-")));
    if doubt.is_certain {
        bail!("{}: {words}", path.display());
    }
    eprintln!("warning: {}: {words}", path.display());
    Ok(())
}

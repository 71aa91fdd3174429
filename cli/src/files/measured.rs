//! Throws, crowds, clouds and meshes that are named on the command line, in whatever units they were saved.

use super::{TABLE, read};
use crate::commands::named;
use anyhow::Result;
use jink_core::Vec3;
use jink_formats::convention::{Convention, Up};
use jink_headless::files::MeasuredFiles;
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
        Convention::new(self.units, self.time_units, self.up)
    }

    /// Reads files in these units, and prints its doubts about them.
    pub fn files(&self) -> MeasuredFiles<'static> {
        MeasuredFiles {
            convention: self.get(),
            spell: |key, value| format!("--{} {value}", key.replace('_', "-")),
            warn: &|warning| eprintln!("warning: {warning}"),
        }
    }

    pub fn read_throw(&self, path: &Path) -> Result<Vec<(f64, Vec3)>> {
        self.files().read_throw(path)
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
}

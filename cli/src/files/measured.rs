//! Throws, crowds, clouds and meshes that are named on the command line, in whatever units they were saved.

use super::{BULK, TABLE, read};
use crate::commands::named;
use anyhow::{Result, bail};
use jink_core::Vec3;
use jink_formats::Mesh;
use jink_formats::convention::{Convention, UnitWarning, Up};
use std::cell::RefCell;
use std::path::{Path, PathBuf};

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

    pub fn read_throw(&self, path: &Path) -> Result<Vec<(f64, Vec3)>> {
        let rows =
            read(path, TABLE, |bytes| jink_formats::read_recording_in(bytes, self.get().units()))?;
        let samples = self.get().samples(&rows);
        report_warning(path, self.get().check_throw(&samples)).map(|()| samples)
    }

    /// Its times are frames, and it has no height.
    pub fn read_crowd(&self, path: &Path) -> Result<Vec<Vec<(f64, Vec3)>>> {
        let convention = Convention::new(self.units, Some(1.0), Some(Up::Z));
        let people =
            read(path, TABLE, |bytes| jink_formats::read_crowd_in(bytes, convention.units()))?;
        let warnings: Vec<_> =
            people.iter().filter_map(|path| convention.check_walk(path)).collect();
        // A tracker's slip can make one person seem too fast.
        let warning =
            warnings.get(warnings.len() / 2).filter(|_| 2 * warnings.len() > people.len());
        report_warning(path, warning.cloned()).map(|()| people)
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

    /// A mesh or a cloud. Also returns the other files that it was read from.
    pub fn read_mesh(&self, path: &Path) -> Result<(Mesh, Vec<PathBuf>)> {
        let buffers = RefCell::new(Vec::new());
        let beside = |name: &str| {
            let own = path.parent().unwrap_or(path).join(name);
            buffers.borrow_mut().push(own.clone());
            jink_link::read_at_most(&own, BULK).map_err(|error| error.to_string())
        };
        let name = path.to_string_lossy();
        let mut mesh = read(path, BULK, |bytes| jink_formats::read_mesh(&name, bytes, beside))?;
        report_warning(path, mesh.convert(self.get())).map(|()| (mesh, buffers.into_inner()))
    }
}

fn report_warning(path: &Path, warning: Option<UnitWarning>) -> Result<()> {
    let Some(warning) = warning else { return Ok(()) };
    let words = warning.explain(|key, value| format!("--{} {value}", key.replace('_', "-")));
    if warning.is_certain {
        bail!("{}: {words}", path.display());
    }
    eprintln!("warning: {}: {words}", path.display());
    Ok(())
}

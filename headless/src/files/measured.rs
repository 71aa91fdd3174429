//! Throws, crowds, clouds and meshes that the user names, in whatever units they were saved.

use super::read;
use anyhow::{Result, bail};
use jink_core::Vec3;
use jink_formats::Mesh;
use jink_formats::convention::{Convention, UnitWarning, Up};
use jink_formats::limits::{BULK, TABLE};
use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub struct MeasuredFiles<'a> {
    pub convention: Convention,
    /// Writes an option as the user would, from its key and its value.
    pub spell: fn(&str, &str) -> String,
    /// Is told when a file's units are in doubt.
    pub warn: &'a dyn Fn(String),
}

impl MeasuredFiles<'_> {
    pub fn read_throw(&self, path: &Path) -> Result<Vec<(f64, Vec3)>> {
        let rows = read(path, TABLE, |bytes| {
            jink_formats::read_recording_in(bytes, self.convention.units())
        })?;
        let samples = self.convention.samples(&rows);
        self.report(path, self.convention.check_throw(&samples)).map(|()| samples)
    }

    /// Its times are frames, and it has no height.
    pub fn read_crowd(&self, path: &Path) -> Result<Vec<Vec<(f64, Vec3)>>> {
        let convention = Convention::new(self.convention.per_metre, Some(1.0), Some(Up::Z));
        let people =
            read(path, TABLE, |bytes| jink_formats::read_crowd_in(bytes, convention.units()))?;
        let warnings: Vec<_> =
            people.iter().filter_map(|path| convention.check_walk(path)).collect();
        // A tracker's slip can make one person seem too fast.
        let warning =
            warnings.get(warnings.len() / 2).filter(|_| 2 * warnings.len() > people.len());
        self.report(path, warning.cloned()).map(|()| people)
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
        self.report(path, mesh.convert(self.convention)).map(|()| (mesh, buffers.into_inner()))
    }

    fn report(&self, path: &Path, warning: Option<UnitWarning>) -> Result<()> {
        let Some(warning) = warning else { return Ok(()) };
        let words = format!("{}: {}", path.display(), warning.explain(self.spell));
        if warning.is_certain {
            bail!(words);
        }
        (self.warn)(words);
        Ok(())
    }
}

//! Where `--trace` goes.

use super::{NewFile, refuse_to_overwrite};
use anyhow::{Context, Result};
use jink_core::Vec3;
use jink_formats::TraceWriter;
use std::fmt::Display;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

/// A trace that goes to a file if one was asked for, and otherwise nowhere.
pub struct Trace(Option<(TraceWriter<BufWriter<File>>, NewFile)>);

impl Trace {
    /// Refuses to write over one of the command's own `inputs`.
    pub fn create(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        refuse_to_overwrite(path, inputs, "trace")?;
        let (file, new) = NewFile::create(path, "trace")?;
        let writer = TraceWriter::new(BufWriter::new(file)).with_context(|| new.failure())?;
        Ok(Self(Some((writer, new))))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    pub fn row(&mut self, time: f64, body: impl Display, position: Vec3) -> Result<()> {
        let Some((writer, new)) = &mut self.0 else { return Ok(()) };
        writer.row(time, body, position).with_context(|| new.failure())
    }

    pub fn finish(self) -> Result<()> {
        let Some((writer, new)) = self.0 else { return Ok(()) };
        writer.finish().with_context(|| new.failure())?;
        new.keep()
    }
}

//! Where every body was, as CSV.

use jink_core::Vec3;
use std::fmt::Display;
use std::io::{self, Write};

/// Writes the columns `t,body,x,y,z`, in seconds and metres.
pub struct TraceWriter<W: Write>(W);

impl<W: Write> TraceWriter<W> {
    /// Writes the header. Rows are written one by one, so give it a buffered writer.
    pub fn new(mut out: W) -> io::Result<Self> {
        writeln!(out, "t,body,x,y,z")?;
        Ok(Self(out))
    }

    /// Writes one row, with enough digits that velocity and acceleration can be had by differences.
    pub fn row(&mut self, time: f64, body: impl Display, position: Vec3) -> io::Result<()> {
        writeln!(self.0, "{time:.3},{body},{:.8},{:.8},{:.8}", position.x, position.y, position.z)
    }

    /// Flushes what is left, which is where a full disk shows.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

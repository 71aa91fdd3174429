//! Reads lines of text from the front of a file whose body may be binary.

use crate::error::{Error, quoted};
use crate::limits;
use std::borrow::Cow;

#[derive(Clone)]
pub(super) struct Lines<'a> {
    /// What has not been read yet.
    pub rest: &'a [u8],
    /// The number of the last line read.
    number: usize,
    line_end: u8,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
        Self { rest: bytes, number: 0, line_end }
    }

    /// The next line that is not blank.
    pub fn next(&mut self) -> Option<Cow<'a, str>> {
        while !self.rest.is_empty() {
            let end = self
                .rest
                .iter()
                .position(|&byte| byte == self.line_end)
                .map_or(self.rest.len(), |at| at + 1);
            let (line, rest) = self.rest.split_at(end);
            (self.rest, self.number) = (rest, self.number + 1);
            if !line.trim_ascii().is_empty() {
                return Some(String::from_utf8_lossy(line.trim_ascii()));
            }
        }
        None
    }

    /// An error on the last line read.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::on_line(self.number, cause)
    }

    pub fn count(&self, word: &str) -> Result<usize, Error> {
        let count = word
            .parse::<u32>()
            .map_err(|_| self.error(format!("{} is not a count", quoted(word))))?;
        if count as usize > limits::POINTS {
            return Err(
                self.error(format!("this counts {count}, and the limit is {}", limits::POINTS))
            );
        }
        Ok(count as usize)
    }
}

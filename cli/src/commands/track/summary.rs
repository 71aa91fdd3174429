//! What one depth image holds, in two numbers, and what a whole recording showed, in a few sentences.

use super::Line;
use jink_core::{CameraCalibration, Frame};
use std::collections::BTreeSet;
use std::fmt;

/// It shows at a glance whether the depth was read in the right units.
#[derive(serde::Serialize)]
pub struct DepthSummary {
    /// The pixels that have a reading, and the mean of those, m.
    pixels: usize,
    mean: Option<f64>,
}

impl DepthSummary {
    pub fn of(frame: &Frame) -> Self {
        let pixels = frame.depth.iter().filter(|&&depth| depth > 0).count();
        let sum: u64 = frame.depth.iter().copied().map(u64::from).sum();
        Self { pixels, mean: (pixels > 0).then(|| sum as f64 * frame.depth_scale / pixels as f64) }
    }
}

#[derive(Default)]
pub struct Summary {
    /// Those that could be used, and those among them in which something moved.
    pub frames: usize,
    with_motion: usize,
    balls: BTreeSet<u32>,
    others: BTreeSet<u32>,
    /// The frame in which each began.
    swerves: Vec<usize>,
    is_swerving: bool,
    calibration: Option<CameraCalibration>,
}

impl Summary {
    pub fn add(&mut self, line: &Line) {
        self.frames += 1;
        self.with_motion += usize::from(!line.tracks.is_empty());
        for track in &line.tracks {
            if track.is_ball { &mut self.balls } else { &mut self.others }.insert(track.id);
        }
        let was_swerving = std::mem::replace(&mut self.is_swerving, line.swerve.is_some());
        self.swerves.extend((self.is_swerving && !was_swerving).then_some(line.frame));
        self.calibration = line.calibration;
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (balls, others) = (self.balls.len(), self.others.len());
        write!(f, "Something moved in {} of {} frames. ", self.with_motion, self.frames)?;
        writeln!(f, "Balls: {balls}. Other movers: {others}.")?;
        match &self.swerves[..] {
            [] => write!(f, "The pilot would not have swerved.")?,
            [only] => write!(f, "The pilot would have swerved once, at frame {only}.")?,
            all @ [first, ..] => write!(
                f,
                "The pilot would have swerved {} times, first at frame {first}.",
                all.len()
            )?,
        }
        self.calibration.map_or(Ok(()), |calibration| write!(f, "\n{calibration}"))
    }
}

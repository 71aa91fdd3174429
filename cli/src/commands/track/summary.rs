//! What a whole recording showed, in a few sentences.

use super::Line;
use jink_core::CameraCalibration;
use std::collections::BTreeSet;
use std::fmt;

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

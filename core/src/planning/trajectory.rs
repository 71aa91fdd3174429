//! A path through time, made of quintic pieces.

use crate::geometry::{Kinematics, Piece, Vec3};
use crate::types::{PIECES, Scratch};

/// A smooth flight that starts at time zero and ends at rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trajectory {
    pub(crate) pieces: Scratch<Piece, PIECES>,
}

impl Trajectory {
    /// How long it takes, s.
    pub fn duration(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.duration).sum()
    }

    /// The state at `time`, which is clamped to the duration.
    pub fn at(&self, time: f64) -> Kinematics {
        let mut t = time.max(0.0);
        for piece in &self.pieces {
            if t < piece.duration {
                return Kinematics {
                    position: piece.position(t),
                    velocity: piece.velocity(t),
                    acceleration: piece.acceleration(t),
                };
            }
            t -= piece.duration;
        }
        Kinematics::at_rest(self.end())
    }

    pub(crate) fn end(&self) -> Vec3 {
        self.pieces.last().map_or(Vec3::zeros(), |piece| piece.position(piece.duration))
    }

    /// Points along it from time `from` on, for drawing; none once it has ended.
    pub(crate) fn line_from(&self, from: f64) -> impl Iterator<Item = Vec3> {
        let (from, end) = (from.max(0.0), self.duration());
        let steps = libm::ceil((end - from) / 0.05).min(200.0) as u32;
        let times =
            (0..=steps).map(move |step| from + (end - from) * f64::from(step) / f64::from(steps));
        times.filter(move |_| steps > 0).map(|time| self.at(time).position)
    }

    /// Each piece with the time at which it starts.
    pub(crate) fn timed_pieces(&self) -> impl Iterator<Item = (f64, &Piece)> {
        self.pieces.iter().scan(0.0, |start, piece| {
            let own = *start;
            *start += piece.duration;
            Some((own, piece))
        })
    }

    /// Becomes what a vehicle with no plan does: it runs on from `state`, slowing to a stop.
    pub(crate) fn coast(&mut self, state: &Kinematics) {
        const STOPPING_TIME: f64 = 0.8;
        let from = Kinematics { acceleration: Vec3::zeros(), ..*state };
        let stop = Kinematics::at_rest(state.position + state.velocity * (STOPPING_TIME / 2.0));
        self.pieces.clear();
        self.pieces.push(Piece::joining(&from, &stop, STOPPING_TIME));
    }

    /// Flies the same path `factor` times slower.
    pub(crate) fn slow_down(&mut self, factor: f64) {
        for piece in self.pieces.iter_mut() {
            piece.duration *= factor;
            let mut scale = 1.0;
            for coefficient in &mut piece.coefficients {
                *coefficient *= scale;
                scale /= factor;
            }
        }
    }
}

//! A path through time, made of quintic pieces.

use crate::math::Vec3;
use crate::scratch::{PIECES, Scratch};

/// Position and its first two derivatives, in the world frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Kinematics {
    /// m.
    pub position: Vec3,
    /// m/s.
    pub velocity: Vec3,
    /// m/s².
    pub acceleration: Vec3,
}

impl Kinematics {
    pub(crate) fn at_rest(position: Vec3) -> Self {
        Self { position, ..Self::default() }
    }

    /// The state after `elapsed` seconds at this acceleration.
    #[inline]
    pub(crate) fn after(&self, elapsed: f64) -> Self {
        let change = self.acceleration * elapsed;
        Self {
            position: self.position + (self.velocity + change * 0.5) * elapsed,
            velocity: self.velocity + change,
            acceleration: self.acceleration,
        }
    }

    /// The state after `elapsed` seconds at this `jerk`.
    #[inline]
    pub(crate) fn jerked(&self, jerk: Vec3, elapsed: f64) -> Self {
        let (steady, change) = (self.after(elapsed), jerk * elapsed);
        Self {
            position: steady.position + change * (elapsed * elapsed / 6.0),
            velocity: steady.velocity + change * (elapsed / 2.0),
            acceleration: steady.acceleration + change,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Piece {
    pub duration: f64,
    /// Of 1, t, t², ... with t counted from the piece's start.
    pub coefficients: [Vec3; 6],
}

impl Piece {
    /// The only quintic that joins two states in `duration`.
    #[inline]
    pub fn joining(from: &Kinematics, to: &Kinematics, duration: f64) -> Self {
        let rate = 1.0 / duration;
        let mean = (to.position - from.position) * (rate * rate);
        let (v0, v1) = (from.velocity * rate, to.velocity * rate);
        let (a0, a1) = (from.acceleration * 0.5, to.acceleration * 0.5);
        let coefficients = [
            from.position,
            from.velocity,
            a0,
            (mean * 10.0 - v0 * 6.0 - v1 * 4.0 - a0 * 3.0 + a1) * rate,
            (mean * -15.0 + v0 * 8.0 + v1 * 7.0 + a0 * 3.0 - a1 * 2.0) * (rate * rate),
            (mean * 6.0 - (v0 + v1) * 3.0 - a0 + a1) * (rate * rate * rate),
        ];
        Self { duration, coefficients }
    }

    #[inline]
    pub fn position(&self, t: f64) -> Vec3 {
        let [c0, c1, c2, c3, c4, c5] = &self.coefficients;
        c0 + (c1 + (c2 + (c3 + (c4 + c5 * t) * t) * t) * t) * t
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Vec3 {
        let [_, c1, c2, c3, c4, c5] = &self.coefficients;
        c1 + (c2 * 2.0 + (c3 * 3.0 + (c4 * 4.0 + c5 * (5.0 * t)) * t) * t) * t
    }

    #[inline]
    pub fn acceleration(&self, t: f64) -> Vec3 {
        let [.., c2, c3, c4, c5] = &self.coefficients;
        c2 * 2.0 + (c3 * 6.0 + (c4 * 12.0 + c5 * (20.0 * t)) * t) * t
    }

    #[inline]
    pub fn jerk(&self, t: f64) -> Vec3 {
        let [.., c3, c4, c5] = &self.coefficients;
        c3 * 6.0 + (c4 * 24.0 + c5 * (60.0 * t)) * t
    }

    #[inline]
    pub fn snap(&self, t: f64) -> Vec3 {
        self.coefficients[4] * 24.0 + self.coefficients[5] * (120.0 * t)
    }

    #[inline]
    pub fn crackle(&self) -> Vec3 {
        self.coefficients[5] * 120.0
    }
}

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

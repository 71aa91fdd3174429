//! A thing's steady course: a line fitted to where it has lately been seen whole.
//!
//! A track's filter follows every turn, and is misled just as the thing leaves the view, since what is
//! left of its cluster slows down. A prediction over seconds needs better than that.

use crate::geometry::Vec3;

/// A measurement's weight falls by a factor of e in this time, s.
const MEMORY: f64 = 2.0;
/// The measurements' times must spread by this much (1 σ), s.
const MIN_SPREAD: f64 = 0.07;

/// Weighted means and moments about them.
#[derive(Clone, Copy, Default)]
pub(crate) struct LineFit {
    last: f64,
    weight: f64,
    time: f64,
    position: Vec3,
    spread: f64,
    slant: Vec3,
}

impl LineFit {
    pub fn add(&mut self, time: f64, position: Vec3) {
        let kept = self.weight * libm::exp((self.last - time).min(0.0) / MEMORY);
        let (share, later, further) =
            (1.0 / (kept + 1.0), time - self.time, position - self.position);
        (self.last, self.weight) = (time, kept + 1.0);
        self.time += later * share;
        self.position += further * share;
        self.spread = (1.0 - share) * (self.spread + share * later * later);
        self.slant = (self.slant + further * (share * later)) * (1.0 - share);
    }

    pub fn is_empty(&self) -> bool {
        self.weight == 0.0
    }

    /// How far from its course a thing may be at `time` and still be on it, m.
    pub fn tolerance(&self, time: f64) -> f64 {
        0.2 + 0.1 * (time - self.last)
    }

    /// The position at `time`, and the velocity.
    pub fn at(&self, time: f64) -> Option<(Vec3, Vec3)> {
        let velocity = self.slant / self.spread;
        (self.spread >= MIN_SPREAD * MIN_SPREAD)
            .then(|| (self.position + velocity * (time - self.time), velocity))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_course_is_found_exactly_across_a_gap() {
        let (mut line_fit, course) =
            (LineFit::default(), |time: f64| Vec3::new(3.0, 1.0, 0.9) + Vec3::x() * (0.5 * time));
        line_fit.add(100.0, course(100.0));
        assert!(line_fit.at(100.0).is_none());
        [100.1, 100.2, 103.0, 103.1].into_iter().for_each(|time| line_fit.add(time, course(time)));
        let (position, velocity) = line_fit.at(105.0).unwrap();
        assert!(
            (position - course(105.0)).norm() < 1e-9 && (velocity - Vec3::x() * 0.5).norm() < 1e-9
        );
    }
}

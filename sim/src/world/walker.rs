//! A person who walks a path, or a recording, and takes no notice of the vehicle.

use super::Motion;
use super::evader::Run;
use super::recording::Recording;
use super::scenery::Scenery;
use jink_core::Vec3;

pub(crate) const WALKER_RADIUS: f64 = 0.25;
pub(crate) const WALKER_HEIGHT: f64 = 1.8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Walker {
    /// When they appear, s.
    pub at: f64,
    pub gait: Gait,
    /// Whether it is a pillar on wheels, of a person's size. Only a camera can tell.
    pub is_pillar: bool,
    /// In order of time: when they leave what they were doing, from where, and for where.
    pub steers: Vec<(f64, [Vec3; 2])>,
    /// Whether they go round what is in their way, and how, once that is known.
    pub evades: bool,
    run: Option<Run>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gait {
    /// Along at least one point on the ground. At the end they stand, or turn back if `repeat`.
    Path { points: Vec<Vec3>, speed: f64, repeat: bool },
    /// They leave after its last row.
    Recorded(Recording),
}

impl Walker {
    pub fn new(at: f64, gait: Gait, is_pillar: bool) -> Self {
        Self { at, gait, is_pillar, steers: Vec::new(), evades: false, run: None }
    }

    /// Works out an evader's run, up to the time `until`. Before this they are taken to go straight.
    pub fn plan_path(&mut self, scenery: &Scenery, until: f64) {
        if let (true, Gait::Path { points, speed, .. }) = (self.evades, &self.gait) {
            let steers: Vec<_> =
                self.steers.iter().map(|&(at, [_, to])| (at - self.at, to)).collect();
            self.run = Some(Run::plan(points, &steers, *speed, until - self.at, scenery));
        }
    }

    /// Their `kind` in files.
    pub fn kind_name(&self) -> &'static str {
        if self.is_pillar { "pillar" } else { "person" }
    }

    /// The walker's speed along a path, m/s.
    pub fn speed(&self) -> Option<f64> {
        if let Gait::Path { speed, .. } = self.gait { Some(speed) } else { None }
    }

    /// From `time`, which is after every earlier steer's, they go straight to `point` and stand there.
    pub fn steer(&mut self, time: f64, point: Vec3) {
        let time = time.max(self.at);
        let from = self.motion(time).map_or(point, |motion| motion.position.xy().push(0.0));
        self.steers.push((time, [from, point]));
    }

    /// The motion of the centre of their body, while they are there.
    pub fn motion(&self, time: f64) -> Option<Motion> {
        let elapsed = Some(time - self.at).filter(|&elapsed| elapsed >= 0.0)?;
        let steers = &self.steers[..self.steers.partition_point(|steer| steer.0 <= time)];
        let Motion { position, velocity } = match &self.gait {
            _ if let Some(run) = &self.run => run.motion(elapsed),
            Gait::Path { speed, .. } if let Some((since, leg)) = steers.last() => {
                along(leg, *speed, false, time - since)
            }
            Gait::Path { points, speed, repeat } => along(points, *speed, *repeat, elapsed),
            Gait::Recorded(recording) if elapsed <= recording.duration() => {
                recording.motion(elapsed, Vec3::zeros())
            }
            Gait::Recorded(_) => return None,
        };
        Some(Motion {
            position: position.xy().push(WALKER_HEIGHT / 2.0),
            velocity: velocity.xy().push(0.0),
        })
    }
}

pub(super) fn along(points: &[Vec3], mut speed: f64, repeat: bool, elapsed: f64) -> Motion {
    let legs = || points.windows(2).map(|pair| (pair[0], pair[1] - pair[0]));
    let mut distance = speed * elapsed;
    if repeat {
        let length: f64 = legs().map(|(_, span)| span.norm()).sum();
        distance %= 2.0 * length.max(1e-9);
        if distance > length {
            (distance, speed) = (2.0 * length - distance, -speed);
        }
    }
    for (from, span) in legs() {
        let length = span.norm();
        if distance < length {
            return Motion {
                position: from + span * (distance / length),
                velocity: span * (speed / length),
            };
        }
        distance -= length;
    }
    Motion { position: points[points.len() - 1], velocity: Vec3::zeros() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walker_turns_the_corner_and_then_stands_or_comes_back() {
        let points = vec![Vec3::zeros(), Vec3::x() * 4.0, Vec3::new(4.0, 2.0, 0.0)];
        let at = |time, repeat| {
            let gait = Gait::Path { points: points.clone(), speed: 2.0, repeat };
            Walker::new(1.0, gait, false)
                .motion(time)
                .map(|motion| (motion.position, motion.velocity))
        };
        assert_eq!(at(0.5, false), None);
        assert_eq!(at(3.5, false), Some((Vec3::new(4.0, 1.0, 0.9), Vec3::y() * 2.0)));
        assert_eq!(at(6.0, false), Some((Vec3::new(4.0, 2.0, 0.9), Vec3::zeros())));
        assert_eq!(at(6.0, true), Some((Vec3::new(2.0, 0.0, 0.9), Vec3::x() * -2.0)));
    }
}

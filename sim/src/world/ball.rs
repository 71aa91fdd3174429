//! A ball in flight: gravity, quadratic drag, and bounces off the ground and off solids.

use super::Motion;
use super::recording::Recording;
use super::scenery::Scenery;
use super::walker::along;
use crate::vehicle::TICK;
use jink_core::{GRAVITY, Vec3};

const AIR_DENSITY: f64 = 1.204;
/// A ball that leaves the ground slower than this has stopped mattering, and is taken away, m/s.
const MIN_REBOUND: f64 = 1.5;
/// The share of the speed along a surface that a bounce keeps.
const TANGENTIAL_RESTITUTION: f64 = 0.7;

/// A kind of ball.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BallKind {
    /// 67 mm and 58 g.
    #[default]
    Tennis,
    /// 40 mm and 2.7 g.
    TableTennis,
    /// 43 mm and 46 g, of any colour.
    Golf,
    /// 22 cm and 430 g, of any colour.
    Football,
    /// A half-full bottle, 22 by 6.5 cm and 250 g, that tumbles.
    Bottle,
    /// An empty cardboard box, 24 by 16 by 12 cm and 200 g, that spins.
    Box,
}

impl BallKind {
    /// Each kind with its name in files.
    pub const NAMED: &'static [(&'static str, Self)] = &[
        ("tennis", Self::Tennis),
        ("table-tennis", Self::TableTennis),
        ("golf", Self::Golf),
        ("football", Self::Football),
        ("bottle", Self::Bottle),
        ("box", Self::Box),
    ];

    /// Those of [`NAMED`](Self::NAMED) that the pilot has a model of.
    pub const KNOWN: &'static [(&'static str, Self)] = Self::NAMED.split_at(2).0;

    /// The others.
    pub(crate) const UNKNOWN: [Self; 4] = [Self::Golf, Self::Football, Self::Bottle, Self::Box];

    /// Radius (m), mass (kg), drag coefficient and restitution. They are not taken from the pilot's `BallModel`, so
    /// that tuning that cannot change the truth. A bottle and a box fly as the spheres that hold them, with
    /// coefficients that give their own drag.
    fn physical_parameters(self) -> [f64; 4] {
        match self {
            Self::Tennis => [0.0335, 0.058, 0.55, 0.75],
            Self::TableTennis => [0.02, 0.0027, 0.45, 0.85],
            Self::Golf => [0.0215, 0.046, 0.47, 0.8],
            Self::Football => [0.11, 0.43, 0.4, 0.75],
            Self::Bottle => [0.11, 0.25, 0.34, 0.3],
            Self::Box => [0.156, 0.2, 0.6, 0.2],
        }
    }

    pub(crate) fn radius(self) -> f64 {
        self.physical_parameters()[0]
    }

    /// Deceleration over the square of the airspeed, 1/m.
    fn drag(self) -> f64 {
        let [radius, mass, coefficient, _] = self.physical_parameters();
        0.5 * AIR_DENSITY * coefficient * std::f64::consts::PI * radius * radius / mass
    }

    /// One step of free flight, by the midpoint rule.
    pub(crate) fn fly(self, motion: Motion, wind: Vec3, step: f64) -> Motion {
        self.fly_with(motion, (wind, 1.0), step)
    }

    /// The same with `drag_factor` times its drag.
    pub(crate) fn fly_with(
        self,
        motion: Motion,
        (wind, drag_factor): (Vec3, f64),
        step: f64,
    ) -> Motion {
        let drag = self.drag() * drag_factor;
        let acceleration =
            |velocity: Vec3| GRAVITY - (velocity - wind) * (drag * (velocity - wind).norm());
        let halfway = motion.velocity + acceleration(motion.velocity) * (step / 2.0);
        Motion {
            position: motion.position + halfway * step,
            velocity: motion.velocity + acceleration(halfway) * step,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Ball {
    pub kind: BallKind,
    pub motion: Motion,
    /// Its drag, over that of its kind.
    pub drag_factor: f64,
    /// While it follows a recording: that, when it began, and how far it has been moved.
    playing: Option<(Recording, f64, Vec3)>,
    /// If it is carried: along what, how fast, and since when.
    carried: Option<(Vec<Vec3>, f64, f64)>,
    pub has_bounced: bool,
    /// How far it may travel before it could touch a solid or a mesh, m.
    free_run: f64,
}

impl Ball {
    pub fn thrown(kind: BallKind, motion: Motion) -> Self {
        Self {
            kind,
            motion,
            drag_factor: 1.0,
            playing: None,
            carried: None,
            has_bounced: false,
            free_run: 0.0,
        }
    }

    pub fn carried(kind: BallKind, points: &[Vec3], speed: f64, began: f64) -> Self {
        Self {
            carried: Some((points.to_vec(), speed, began)),
            ..Self::thrown(kind, along(points, speed, false, 0.0))
        }
    }

    pub fn recorded(kind: BallKind, recording: &Recording, began: f64, shift: Vec3) -> Self {
        let mut motion = recording.motion(0.0, GRAVITY);
        motion.position += shift;
        Self { playing: Some((recording.clone(), began, shift)), ..Self::thrown(kind, motion) }
    }

    pub fn is_recorded(&self) -> bool {
        self.playing.is_some()
    }

    /// Advances one tick, to `time`. False once the ball has come to rest.
    pub fn tick(&mut self, time: f64, wind: Vec3, scenery: &Scenery) -> bool {
        if let Some((points, speed, began)) = &self.carried {
            self.motion = along(points, *speed, false, time - began);
            return true;
        }
        if let Some((recording, began, shift)) = &self.playing {
            if time - began <= recording.duration() {
                self.motion = recording.motion(time - began, GRAVITY);
                self.motion.position += shift;
                return true;
            }
            self.playing = None;
        }
        let before = self.motion.position;
        self.motion = self.kind.fly_with(self.motion, (wind, self.drag_factor), TICK);
        let (position, radius) = (self.motion.position, self.kind.radius());

        self.free_run -= (position - before).norm();
        if self.free_run <= 0.0 {
            // A mesh has no thickness, so a fast ball could be through it within one tick.
            if let Some(normal) = scenery.mesh_between(before, position) {
                self.motion.position = before;
                return self.bounce(normal);
            }
            let nearest = scenery.nearest_solid(position);
            let to_solid = nearest.map_or(f64::INFINITY, |(distance, _)| distance);
            let from_mesh =
                scenery.nearest_on_mesh(position, to_solid).map(|point| position - point);
            self.free_run = from_mesh.map_or(to_solid, |away| away.norm()) - radius;
            if let Some(away) = from_mesh.filter(|away| away.norm() < radius && away.norm() > 0.0) {
                return self.bounce(away.normalize());
            }
            // One that was let go inside a solid comes out unhindered.
            if let Some((_, solid)) = nearest
                .filter(|(distance, solid)| *distance < radius && solid.distance(before) > 0.0)
            {
                return self.bounce(solid.normal(position));
            }
        }
        position.z >= radius || self.bounce(Vec3::z())
    }

    /// False if the ball has all but stopped, on something level.
    fn bounce(&mut self, normal: Vec3) -> bool {
        let approach = -self.motion.velocity.dot(&normal);
        if approach <= 0.0 {
            return true;
        }
        self.has_bounced = true;
        let rebound = approach * self.kind.physical_parameters()[3];
        self.motion.velocity =
            (self.motion.velocity + normal * approach) * TANGENTIAL_RESTITUTION + normal * rebound;
        normal.z < 0.7 || rebound >= MIN_REBOUND
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::{NoFiles, Scenario};

    fn flight(
        kind: BallKind,
        position: Vec3,
        velocity: Vec3,
        obstacles: &str,
    ) -> impl Iterator<Item = Motion> {
        let scenery =
            Scenery::new(&Scenario::parse(&format!("format = 1\n{obstacles}"), &NoFiles).unwrap());
        let mut ball = Ball::thrown(kind, Motion { position, velocity });
        std::iter::from_fn(move || ball.tick(0.0, Vec3::zeros(), &scenery).then_some(ball.motion))
    }

    #[test]
    fn a_dropped_ball_follows_the_closed_form_for_quadratic_drag() {
        for (kind, terminal) in [(BallKind::Tennis, 22.08), (BallKind::TableTennis, 8.82)] {
            let exact = (9.81 / kind.drag()).sqrt();
            assert!((exact - terminal).abs() < 0.01, "{exact}");
            let after = flight(kind, Vec3::z() * 100.0, Vec3::zeros(), "").nth(1999).unwrap();
            let phase = 9.81 * 2.0 / exact;
            assert!((after.velocity.z + exact * libm::tanh(phase)).abs() < 1e-5);
            assert!(
                (100.0 - after.position.z - libm::log(libm::cosh(phase)) / kind.drag()).abs()
                    < 1e-5
            );
        }
    }

    #[test]
    fn a_tennis_ball_rebounds_about_half_its_height_and_at_last_is_gone() {
        let heights: Vec<f64> = flight(BallKind::Tennis, Vec3::z() * 2.54, Vec3::zeros(), "")
            .map(|at| at.position.z)
            .collect();
        let rebound = heights[800..].iter().copied().fold(0.0, f64::max);
        // The rules of tennis ask for 1.35 to 1.47 m from this height.
        assert!((1.33..1.47).contains(&rebound), "{rebound}");
        assert!(heights.len() < 6000);
    }

    #[test]
    fn a_ball_comes_back_off_a_tree() {
        let tree = "[[obstacle]]\nshape = 'cylinder'\nposition = [3, 0, 0]";
        let path = flight(BallKind::Tennis, Vec3::z() * 2.0, Vec3::x() * 10.0, tree);
        let furthest = path.map(|at| at.position.x).fold(0.0, f64::max);
        assert!((furthest - (3.0 - 0.3 - 0.0335)).abs() < 0.011);
    }
}

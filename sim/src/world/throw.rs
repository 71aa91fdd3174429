//! How a ball is launched: with a given velocity, aimed at the vehicle, along a recording, or carried.

use super::Motion;
use super::ball::{Ball, BallKind};
use super::recording::Recording;
use jink_core::{GRAVITY, Vec3};

/// An aimed recording meets the vehicle this far through its duration.
pub(crate) const RECORDING_HIT: f64 = 0.9;
/// An aimed ball flies for no longer than this, however slow or far, s.
const MAX_FLIGHT: f64 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Throw {
    pub kind: BallKind,
    pub at: f64,
    pub launch: Launch,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Launch {
    Velocity {
        from: Origin,
        velocity: Vec3,
    },
    /// `speed` is the distance to the aim point over the flight time.
    Aimed {
        from: Origin,
        aim: Aim,
        speed: f64,
    },
    /// At a fixed point, with `speed` as for `Aimed`.
    Towards {
        from: Origin,
        point: Vec3,
        speed: f64,
    },
    Recorded {
        recording: Recording,
        aim: Option<Aim>,
    },
    /// Along at least one point, at the last of which it stays.
    Carried {
        points: Vec<Vec3>,
        speed: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    World(Vec3),
    /// From wherever the vehicle is at the time of the throw.
    Offset(Vec3),
    /// The same, turned with the vehicle's heading.
    Ahead(Vec3),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// At where the vehicle is.
    Position,
    /// At where it would be if it kept its velocity.
    Lead,
}

impl Aim {
    pub const NAMED: [(&str, Self); 2] = [("position", Self::Position), ("lead", Self::Lead)];

    /// As in files.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

impl Throw {
    /// The ball as it leaves at `time`, with the vehicle at `target` and facing along `nose`.
    pub fn release(&self, time: f64, target: Motion, nose: Vec3, wind: Vec3) -> Ball {
        self.release_with(time, target, nose, (wind, 1.0))
    }

    /// The same for a ball with `drag_factor` times the drag of its kind. The thrower allows for that.
    pub fn release_with(
        &self,
        time: f64,
        target: Motion,
        nose: Vec3,
        air @ (_, drag_factor): (Vec3, f64),
    ) -> Ball {
        let place = |origin| match origin {
            Origin::World(position) => position,
            Origin::Offset(offset) => target.position + offset,
            Origin::Ahead(offset) => {
                let ahead = nose.xy().push(0.0).try_normalize(1e-9).unwrap_or(Vec3::x());
                target.position
                    + ahead * offset.x
                    + Vec3::z().cross(&ahead) * offset.y
                    + Vec3::z() * offset.z
            }
        };
        let drift = |aim| if aim == Aim::Lead { target.velocity } else { Vec3::zeros() };
        let aimed = |position: Vec3, point: Vec3, drift: Vec3, speed: f64| {
            let flight = flight_time(point - position, drift, speed);
            let velocity =
                launch_velocity(self.kind, point + drift * flight - position, flight, air);
            Ball::thrown(self.kind, Motion { position, velocity })
        };
        let mut ball = match self.launch {
            Launch::Velocity { from, velocity } => {
                Ball::thrown(self.kind, Motion { position: place(from), velocity })
            }
            Launch::Aimed { from, aim, speed } => {
                aimed(place(from), target.position, drift(aim), speed)
            }
            Launch::Towards { from, point, speed } => {
                aimed(place(from), point, Vec3::zeros(), speed)
            }
            Launch::Recorded { ref recording, aim } => {
                let hit = RECORDING_HIT * recording.duration();
                let shift =
                    aim.map(|aim| target.position + drift(aim) * hit - recording.position(hit));
                Ball::recorded(self.kind, recording, time, shift.unwrap_or_default())
            }
            Launch::Carried { ref points, speed } => Ball::carried(self.kind, points, speed, time),
        };
        ball.drag_factor = drag_factor;
        ball
    }

    /// The time by which the throw is over, s.
    pub fn spent_at(&self) -> f64 {
        match &self.launch {
            Launch::Recorded { recording, .. } => self.at + recording.duration() + 0.5,
            _ => self.at + 2.0,
        }
    }
}

/// The first time at which something `offset` away, moving at `drift`, is `speed` times that time away.
/// If it outruns the ball, the time to where it is now.
fn flight_time(offset: Vec3, drift: Vec3, speed: f64) -> f64 {
    let (away, squared) = (offset.dot(&drift), offset.norm_squared());
    let root = (away * away + (speed * speed - drift.norm_squared()) * squared).sqrt();
    let time = if root > away { squared / (root - away) } else { squared.sqrt() / speed };
    time.clamp(0.001, MAX_FLIGHT)
}

/// The velocity that carries a ball across `span` in `flight` seconds, by Newton's method on its flight.
fn launch_velocity(kind: BallKind, span: Vec3, flight: f64, air: (Vec3, f64)) -> Vec3 {
    const FASTEST: f64 = 200.0;
    let steps = (flight / 0.002).ceil();
    let reach = |velocity| {
        let start = Motion { position: Vec3::zeros(), velocity };
        (0..steps as u32)
            .fold(start, |motion, _| kind.fly_with(motion, air, flight / steps))
            .position
    };
    let mut velocity = (span / flight - GRAVITY * (flight / 2.0)).cap_magnitude(FASTEST);
    for _ in 0..20 {
        let reached = reach(velocity);
        if (span - reached).norm() < 1e-5 {
            break;
        }
        let slopes =
            [0, 1, 2].map(|axis| (reach(velocity + Vec3::ith(axis, 1e-3)) - reached) / 1e-3);
        let Some(inverse) = nalgebra::Matrix3::from_columns(&slopes).try_inverse() else { break };
        velocity = (velocity + inverse * (span - reached)).cap_magnitude(FASTEST);
    }
    velocity
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_led_ball_meets_a_steady_vehicle_at_the_stated_speed() {
        let target =
            Motion { position: Vec3::new(0.0, 0.0, 1.5), velocity: Vec3::new(2.0, 0.5, 0.0) };
        let (from, wind) = (Vec3::new(-3.0, 4.0, 1.0), Vec3::y() * 3.0);
        for (kind, speed) in
            [(BallKind::Tennis, 5.0), (BallKind::Tennis, 12.0), (BallKind::TableTennis, 9.0)]
        {
            let launch = Launch::Aimed { from: Origin::World(from), aim: Aim::Lead, speed };
            let mut motion =
                Throw { kind, at: 0.0, launch }.release(0.0, target, Vec3::x(), wind).motion;
            let mut nearest = (f64::INFINITY, 0.0);
            for step in 1..20_000 {
                let time = f64::from(step) * 1e-4;
                motion = kind.fly(motion, wind, 1e-4);
                let distance = (motion.position - target.position - target.velocity * time).norm();
                if distance < nearest.0 {
                    nearest = (distance, (motion.position - from).norm() / time);
                }
            }
            assert!(nearest.0 < 1e-3 && (nearest.1 - speed).abs() < 0.01, "{nearest:?}");
        }
    }
}

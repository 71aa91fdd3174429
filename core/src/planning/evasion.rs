//! The best single command to hold when there is no time, or no room, for a smooth plan.
//!
//! A set of accelerations is rolled out through the vehicle's lags. Each is held until the threat has
//! passed, and then the vehicle brakes. The one that keeps farthest from the tracks without touching
//! an obstacle wins; among safe ones, the gentlest. Plain braking is one of the candidates.

use super::initial_path::InitialPath;
use super::limits::{Environment, Limits};
use crate::geometry::{GRAVITY, Kinematics, Vec3, nearest_on_segment, sqrt, square, to_array};
use crate::prediction::{Response, ResponseModel, Zone};
use crate::types::{Envelope, Scratch, TRACKS};
use alloc::vec::Vec;

/// The length of a step of a roll-out, s.
const STEP: f64 = ResponseModel::STEP;
const STEPS: usize = 56;
const DIRECTIONS: u32 = 40;
/// Room beyond the safety radius that is still worth some effort, m.
const SPARE_ROOM: f64 = 0.2;
/// Deceleration for each m/s while braking, 1/s.
const BRAKING_GAIN: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Evasion {
    acceleration: Vec3,
    /// How many steps it is held for; none for plain braking.
    hold: usize,
    cost: f64,
    /// The vehicle's position after each step.
    path: [Vec3; STEPS + 1],
}

impl Evasion {
    pub fn is_braking(&self) -> bool {
        self.hold == 0
    }

    /// The thrust to ask for now.
    pub fn thrust(&self, velocity: Vec3, limits: &Limits) -> Vec3 {
        self.command(0, velocity, limits) - GRAVITY
    }

    #[inline]
    fn command(&self, step: usize, velocity: Vec3, limits: &Limits) -> Vec3 {
        if step >= self.hold {
            return brake(velocity, &limits.envelope);
        }
        // Ease off before the speed limit, allowing for the lag.
        let soon = velocity + self.acceleration * 0.1;
        if soon.norm_squared() <= square(limits.speed) {
            return self.acceleration;
        }
        limits.envelope.clamp((soon.cap_magnitude(limits.speed) - velocity) / 0.1)
    }

    /// Continues an initial path along this evasion, until a little after its hold.
    pub fn add_to(&self, initial_path: &mut InitialPath) {
        for step in 1..(self.hold + 8).min(STEPS) {
            let velocity = (self.path[step + 1] - self.path[step - 1]) / (2.0 * STEP);
            let state = Kinematics { velocity, ..Kinematics::at_rest(self.path[step]) };
            initial_path.push(step as f64 * STEP, &state);
        }
    }

    pub fn line(&self) -> Vec<[f64; 3]> {
        let shown = if self.is_braking() { STEPS } else { self.hold };
        self.path[..=shown].iter().step_by(2).map(|&point| to_array(point)).collect()
    }
}

/// The acceleration that stops the vehicle. Each axis is limited apart, so that a weak descent does not
/// weaken the rest.
#[inline]
pub(crate) fn brake(velocity: Vec3, envelope: &Envelope) -> Vec3 {
    let mut wanted = velocity * -BRAKING_GAIN;
    wanted.z = wanted.z.max(envelope.min_lift + GRAVITY.z + 0.01);
    let sideways = (wanted.z - GRAVITY.z) * envelope.tilt_tangent * 0.99;
    let level = Vec3::new(wanted.x, wanted.y, 0.0).cap_magnitude(sideways);
    envelope.clamp(Vec3::new(level.x, level.y, wanted.z))
}

#[derive(Clone, Default)]
pub(crate) struct EvasionSampler {
    evasions: Scratch<Evasion, 256>,
    /// For each track that could be met, its zone after each step.
    zones: Scratch<[Zone; STEPS + 1], TRACKS>,
    /// Numbers of evasions, cheapest first.
    order: Scratch<usize, 256>,
}

impl EvasionSampler {
    /// The best evasion from `start`. `threat_after` is when the first threat arrives, if one does.
    pub fn choose(
        &mut self,
        start: &Response,
        model: &ResponseModel,
        limits: &Limits,
        environment: &Environment,
        threat_after: Option<f64>,
    ) -> Evasion {
        self.forget();
        for forecast in environment.forecasts {
            let zones: [Zone; STEPS + 1] =
                core::array::from_fn(|step| forecast.zone(step as f64 * STEP));
            let in_reach = |(step, zone): (usize, &Zone)| {
                zone.gap(start.position) < 1.0 + limits.speed * STEP * step as f64
            };
            if zones.iter().enumerate().any(in_reach) {
                self.zones.push(zones);
            }
        }

        let hold = ((threat_after.unwrap_or(0.2) + 0.08).clamp(0.12, 0.8) / STEP) as usize;
        let try_holding = |sampler: &mut Self, acceleration: Vec3, hold: usize| {
            let evasion = sampler.roll_out(acceleration, hold, start, model, limits);
            sampler.evasions.push(evasion);
        };
        let strongest =
            |direction: Vec3| limits.envelope.clamp(direction * limits.envelope.acceleration);
        try_holding(self, Vec3::zeros(), 0);
        for direction in (0..DIRECTIONS).map(direction_number) {
            let full = strongest(direction);
            // About enough to move a metre in the time, if that is less than all there is.
            let gentle =
                full.cap_magnitude((2.0 / square(hold as f64 * STEP)).min(0.5 * full.norm()));
            try_holding(self, full, hold);
            try_holding(self, gentle, hold);
        }
        let mut best = self.cheapest(0, None, environment, model.radius);

        // The set is coarse, and a tight spot is won by centimetres.
        for nudge in [0.25, 0.1] {
            if best.is_braking() {
                break;
            }
            let (first_new, size) = (self.evasions.len(), best.acceleration.norm());
            for axis in 0..6 {
                let change = Vec3::ith(axis / 2, if axis % 2 == 0 { nudge } else { -nudge });
                try_holding(
                    self,
                    limits.envelope.clamp(best.acceleration * 1.1 + change * size),
                    hold,
                );
            }
            best = self.cheapest(first_new, Some(best), environment, model.radius);
        }
        best
    }

    pub fn forget(&mut self) {
        self.evasions.clear();
        self.zones.clear();
    }

    fn roll_out(
        &self,
        acceleration: Vec3,
        hold: usize,
        start: &Response,
        model: &ResponseModel,
        limits: &Limits,
    ) -> Evasion {
        let mut evasion =
            Evasion { acceleration, hold, cost: 0.0, path: [start.position; STEPS + 1] };
        let mut state = *start;
        for step in 0..STEPS {
            let thrust = evasion.command(step, state.velocity, limits) - GRAVITY;
            model.advance(&mut state, thrust);
            evasion.path[step + 1] = state.position;
        }
        // Going down is more costly than it looks: the ground is there, and everything thrown falls.
        let effort = acceleration.norm() + (-acceleration.z).max(0.0);
        evasion.cost = 2e-5 * effort * hold as f64 * STEP;
        evasion.cost +=
            self.zones.iter().map(|zones| moving_risk(&evasion.path, zones)).sum::<f64>();
        evasion
    }

    /// The cheapest of `best` and the evasions from `first` on. Obstacles are costly to check and only
    /// add cost, so an evasion is checked only if it could still win.
    fn cheapest(
        &mut self,
        first: usize,
        mut best: Option<Evasion>,
        environment: &Environment,
        radius: f64,
    ) -> Evasion {
        let evasions = &self.evasions;
        self.order.clear();
        self.order.extend(first..evasions.len());
        self.order.sort_unstable_by_key(|&at| (evasions[at].cost.to_bits(), at));
        for evasion in self.order.iter().map(|&at| &evasions[at]) {
            if best.is_some_and(|best| best.cost <= evasion.cost) {
                break;
            }
            let cost = evasion.cost + static_risk(&evasion.path, environment, radius);
            if best.is_none_or(|best| cost < best.cost) {
                best = Some(Evasion { cost, ..*evasion });
            }
        }
        best.unwrap_or(evasions[0])
    }

    pub fn lines(&self) -> Vec<Vec<[f64; 3]>> {
        self.evasions.iter().skip(1).step_by(2).map(Evasion::line).collect()
    }
}

/// Directions spread evenly over the sphere, from straight up to straight down (a Fibonacci lattice).
fn direction_number(number: u32) -> Vec3 {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let z = 1.0 - 2.0 * f64::from(number) / f64::from(DIRECTIONS - 1);
    let (sine, cosine) = libm::sincos(GOLDEN_ANGLE * f64::from(number));
    let ring = sqrt(1.0 - z * z);
    Vec3::new(ring * cosine, ring * sine, z)
}

/// The cube of the deepest intrusion into a track's zone. A late one counts for less, as there will be
/// time to correct it.
fn moving_risk(path: &[Vec3; STEPS + 1], zones: &[Zone; STEPS + 1]) -> f64 {
    let (mut worst, mut before) = (0.0, zones[0].offset(path[0]));
    for step in 1..=STEPS {
        let (offset, radius) = (zones[step].offset(path[step]), zones[step].radius + SPARE_ROOM);
        if offset.norm_squared() < square(radius + 1.0) {
            let nearest = nearest_on_segment(before, offset - before, Vec3::zeros());
            let intrusion = (radius - nearest.norm()) / (1.0 + step as f64 * STEP);
            worst = intrusion.max(worst);
        }
        before = offset;
    }
    worst * worst * worst
}

/// The cost of nearing static points or the floor: mild inside the clearance, and worse than any ball
/// at contact.
fn static_risk(path: &[Vec3], environment: &Environment, radius: f64) -> f64 {
    let (mut least, mut known_clear) = (environment.clearance, (path[0], 0.0));
    for &point in &path[1..] {
        least = least.min(environment.clearance + environment.bounds.depth(point));
        if (point - known_clear.0).norm() >= known_clear.1 {
            let distance = environment.map.distance(point, environment.clearance + 0.8);
            least = least.min(distance);
            known_clear = (point, distance - least);
        }
    }
    0.1 * square(environment.clearance - least) + 10.0 * (radius + 0.08 - least).max(0.0)
}

//! The MPC's decision variables. A manoeuvre is seven numbers: accelerate one way, coast, and then track the
//! reference.

use crate::geometry::{GRAVITY, Vec3, heading_vector, square};
use crate::types::Airframe;
use core::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub(super) struct Manoeuvre {
    /// The acceleration to ask for at first (m/s²), and for how long (s).
    pub push: Vec3,
    pub hold: f64,
    /// How long it then keeps its velocity over the ground, s.
    pub coast: f64,
    /// The share of the route's velocity that it then makes for. With none it stops.
    pub speed_share: f64,
    /// How briskly, as a share of what the vehicle's lags allow.
    pub gain_share: f64,
}

impl Manoeuvre {
    pub const RESUME: Self = Self {
        push: Vec3::new(0.0, 0.0, 0.0),
        hold: 0.0,
        coast: 0.0,
        speed_share: 1.0,
        gain_share: 0.5,
    };
    pub const BRAKE: Self = Self { speed_share: 0.0, gain_share: 1.0, ..Self::RESUME };

    /// What is left of it after `elapsed` seconds.
    pub fn after(&self, elapsed: f64) -> Self {
        let over = (elapsed - self.hold).max(0.0);
        Self { hold: (self.hold - elapsed).max(0.0), coast: (self.coast - over).max(0.0), ..*self }
    }
}

/// Makes manoeuvres to try. They are spread evenly, and differ from cycle to cycle, but owe nothing to chance.
#[derive(Clone)]
pub(super) struct Sampler {
    airframe: Airframe,
    count: u32,
}

impl Sampler {
    pub fn new(airframe: &Airframe) -> Self {
        Self { airframe: *airframe, count: 0 }
    }

    /// The next point of Roberts' sequence in seven dimensions, each from 0 to 1.
    fn next(&mut self) -> [f64; 7] {
        const STRIDES: [u32; 7] = [
            0xe95e_1dd1,
            0xd4bc_74e1,
            0xc1ed_bc5b,
            0xb0c8_ac51,
            0xa127_a31d,
            0x92e8_52c9,
            0x85eb_75c3,
        ];
        self.count = self.count.wrapping_add(1);
        STRIDES.map(|stride| f64::from(stride.wrapping_mul(self.count)) / 4_294_967_296.0)
    }

    /// A push with much or all that the vehicle has, until about `after`.
    pub fn dash(&mut self, after: f64) -> Manoeuvre {
        let [bearing, tilt, thrust, hold, speed_share, ..] = self.next();
        let Airframe { max_tilt, max_thrust, min_thrust, .. } = self.airframe;
        let (sine, cosine) = libm::sincos(max_tilt.to_radians() * (1.25 * tilt).min(1.0));
        let thrust = min_thrust + (max_thrust - min_thrust) * (1.6 * thrust).min(1.0);
        Manoeuvre {
            push: (heading_vector(TAU * bearing) * sine + Vec3::z() * cosine) * thrust + GRAVITY,
            hold: (after * (0.5 + 0.6 * hold)).clamp(0.08, 0.5),
            speed_share: if speed_share < 0.3 { 0.0 } else { 1.0 },
            ..Manoeuvre::BRAKE
        }
    }

    /// A level change of velocity, of up to `most` m/s.
    pub fn swerve(&mut self, most: f64) -> Manoeuvre {
        let [bearing, size, hold, coast, speed_share, gain_share, _] = self.next();
        let hold = 0.15 + 0.6 * hold;
        Manoeuvre {
            push: heading_vector(TAU * bearing) * (most * (0.1 + 0.9 * square(size)) / hold),
            hold,
            coast: 1.6 * coast,
            speed_share: (3.0 * speed_share - 0.5).clamp(0.0, 1.0),
            gain_share: 0.3 + 0.7 * gain_share,
        }
    }

    /// One that differs from `best` by up to about this `share`.
    pub fn near(&mut self, best: &Manoeuvre, share: f64) -> Manoeuvre {
        let [x, y, z, hold, coast, speed_share, gain_share] =
            self.next().map(|part| share * (2.0 * part - 1.0));
        let size = best.push.norm();
        // Among people a climb or a dive gains nothing, so it is tried only as far as there is one.
        let lift = z * (0.5 * size + best.push.z.abs()).min(size + 1.0);
        let push = best.push + Vec3::new(x * (size + 1.0), y * (size + 1.0), lift);
        Manoeuvre {
            push: push.cap_magnitude(1.2 * self.airframe.max_thrust),
            hold: (best.hold + hold * (best.hold + 0.1)).clamp(0.0, 1.5),
            coast: (best.coast + coast * (best.coast + 0.3)).clamp(0.0, 2.0),
            speed_share: (best.speed_share + speed_share).clamp(0.0, 1.0),
            gain_share: (best.gain_share + gain_share).clamp(0.2, 1.0),
        }
    }
}

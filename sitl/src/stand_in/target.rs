//! Offboard setpoints, accepted and dropped by PX4's rules.

use jink_core::{Odometry, Pose, Quat, Setpoint, Vec3};
use jink_link::mav::{MavFrame, SET_ATTITUDE_TARGET_DATA, SET_POSITION_TARGET_LOCAL_NED_DATA};
use jink_link::ned;
use jink_sim::Demand;

/// A part that is left out.
pub const FREE: Vec3 = Vec3::new(f64::NAN, f64::NAN, f64::NAN);
/// `MC_YAW_P`. A rate of turn is flown as a heading that stays ahead by the rate over this.
const YAW_GAIN: f64 = 2.8;

/// In the world frame, with thrust over mass.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Motion { position: Vec3, velocity: Vec3, acceleration: Vec3, yaw: f64, yaw_rate: f64 },
    Attitude(Quat, f64),
    Rates(Vec3, f64),
}

impl Target {
    pub fn steady(position: Vec3, velocity: Vec3, yaw: f64) -> Self {
        Self::Motion { position, velocity, acceleration: FREE, yaw, yaw_rate: 0.0 }
    }

    /// `None` for one that PX4 drops, which then does not keep Offboard alive either.
    #[expect(deprecated, reason = "PX4 takes BODY_NED, and not the frame that replaces it")]
    pub fn from_position(
        data: &SET_POSITION_TARGET_LOCAL_NED_DATA,
        state: &Odometry,
        local_from_world: &Pose,
    ) -> Option<Self> {
        let mask = data.type_mask.bits();
        let part = |value: f32, bit: usize| {
            if mask >> bit & 1 == 1 || value.abs() > 1e9 { f32::NAN } else { value }
        };
        let vector =
            |values: [f32; 3], first: usize| [0, 1, 2].map(|axis| part(values[axis], first + axis));
        let (position, velocity) =
            (vector([data.x, data.y, data.z], 0), vector([data.vx, data.vy, data.vz], 3));
        let acceleration = vector([data.afx, data.afy, data.afz], 6);

        let world_from_local = local_from_world.inverse();
        // The height is kept apart, so that a NaN in it does not spread.
        let turned = |turn: Quat, vector: Vec3| (turn * vector.xy().push(0.0)).xy().push(vector.z);
        let parts = match data.coordinate_frame {
            MavFrame::MAV_FRAME_LOCAL_NED => {
                let [position, velocity, acceleration] = [position, velocity, acceleration]
                    .map(|parts| turned(world_from_local.rotation, ned::to_world(parts)));
                [position + world_from_local.translation.vector, velocity, acceleration]
            }
            MavFrame::MAV_FRAME_BODY_NED => {
                let whole = |vector: Vec3| if vector.sum().is_nan() { FREE } else { vector };
                let heading = Quat::from_euler_angles(0.0, 0.0, ned::yaw_of(state.world_from_body));
                [
                    FREE,
                    whole(heading * ned::to_body(velocity)),
                    whole(state.world_from_body * ned::to_body(acceleration)),
                ]
            }
            _ => return None,
        };
        let is_force = mask >> 9 & 1 == 1 && acceleration.iter().any(|part| !part.is_nan());
        if is_force
            || [position, velocity, acceleration].as_flattened().iter().all(|part| part.is_nan())
        {
            return None;
        }
        let is_given = |axis: usize| parts.iter().any(|vector| !vector[axis].is_nan());
        if !(0..3).all(is_given) {
            return Some(Self::steady(FREE, Vec3::zeros(), f64::NAN));
        }
        let [position, velocity, acceleration] = parts;
        let yaw = ned::swap_yaw(part(data.yaw, 10).into()) + ned::yaw_of(world_from_local.rotation);
        let yaw_rate =
            Some(-f64::from(part(data.yaw_rate, 11))).filter(|rate| !rate.is_nan()).unwrap_or(0.0);
        Some(Self::Motion { position, velocity, acceleration, yaw, yaw_rate })
    }

    /// The same. A thrust of 1 is `max_thrust`.
    pub fn from_attitude(
        data: &SET_ATTITUDE_TARGET_DATA,
        local_from_world: &Pose,
        max_thrust: f64,
    ) -> Option<Self> {
        let mask = data.type_mask.bits();
        let thrust = if mask & 32 == 0 { data.thrust } else { -data.thrust_body[2] };
        let thrust = Some(f64::from(thrust) * max_thrust)
            .filter(|thrust| thrust.is_finite() && mask & 64 == 0)?;
        if mask & 128 == 0 {
            return Some(Self::Attitude(
                local_from_world.rotation.inverse() * ned::to_attitude(data.q)?,
                thrust,
            ));
        }
        let rates = ned::to_body([data.body_roll_rate, data.body_pitch_rate, data.body_yaw_rate]);
        (mask & 7 == 0 && rates.sum().is_finite()).then_some(Self::Rates(rates, thrust))
    }

    /// Whether it would start a take-off from `height`.
    pub fn asks_to_rise(&self, height: f64) -> bool {
        match *self {
            Self::Motion { position, velocity, acceleration, .. } => {
                position.z > height + 0.01 || velocity.z > 0.0 || acceleration.z > 0.0
            }
            Self::Attitude(..) | Self::Rates(..) => true,
        }
    }

    /// What the controllers make of it, with the vehicle at `state`.
    pub fn demand(self, state: &Odometry) -> Demand {
        match self {
            Self::Motion { position, velocity, acceleration, yaw, yaw_rate } => {
                let yaw = if yaw.is_nan() { ned::yaw_of(state.world_from_body) } else { yaw };
                let yaw = yaw + (yaw_rate / YAW_GAIN).clamp(-3.0, 3.0);
                Demand::Setpoint(Setpoint::Position { position, velocity, acceleration, yaw })
            }
            Self::Attitude(world_from_body, thrust) => {
                Demand::Setpoint(Setpoint::Attitude { world_from_body, thrust })
            }
            Self::Rates(rates, thrust) => Demand::Rates(rates, thrust),
        }
    }
}

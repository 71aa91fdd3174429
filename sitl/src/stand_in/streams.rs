//! What the autopilot tells of itself, and how often.

use super::StandIn;
use crate::faults::{Fault, Faults};
use jink_link::mav::{
    self, EstimatorStatusFlags, MavFrame, MavLandedState, MavMessage, MavModeFlag, MavState,
    MavSysStatusSensor,
};
use jink_link::{MessageData, ned};

type Compose = fn(&StandIn, &Faults) -> Option<MavMessage>;

/// Each with its rate on PX4's Onboard link, Hz.
const ALL: [(u32, f64, Compose); 11] = [
    (mav::HEARTBEAT_DATA::ID, 1.0, heartbeat),
    (mav::ODOMETRY_DATA::ID, 30.0, odometry),
    (mav::LOCAL_POSITION_NED_DATA::ID, 30.0, local_position),
    (mav::ATTITUDE_DATA::ID, 100.0, angles),
    (mav::ATTITUDE_QUATERNION_DATA::ID, 50.0, attitude),
    (mav::ATTITUDE_TARGET_DATA::ID, 10.0, attitude_target),
    (mav::TIMESYNC_DATA::ID, 10.0, timesync),
    (mav::SYS_STATUS_DATA::ID, 5.0, system_status),
    (mav::EXTENDED_SYS_STATE_DATA::ID, 5.0, landed_state),
    (mav::ESTIMATOR_STATUS_DATA::ID, 1.0, estimator_status),
    (mav::CURRENT_EVENT_SEQUENCE_DATA::ID, 1.0 / 3.0, event_sequence),
];

/// For each of those, its period and when it is next due, s.
pub struct Streams([(f64, f64); ALL.len()]);

impl Default for Streams {
    fn default() -> Self {
        Self(ALL.map(|(_, rate, _)| (1.0 / rate, 0.0)))
    }
}

impl Streams {
    /// Takes microseconds, 0 for the default, or -1 to stop. Refuses the heartbeat and what it never sends.
    pub fn set_interval(&mut self, id: u32, microseconds: f64, time: f64) -> bool {
        let Some(place) = ALL.iter().position(|stream| stream.0 == id && id != 0) else {
            return false;
        };
        self.0[place] = match microseconds {
            ..0.0 => (f64::INFINITY, f64::INFINITY),
            0.0 => (1.0 / ALL[place].1, time),
            _ => ((microseconds / 1e6).max(0.004), time),
        };
        true
    }

    pub fn due(&mut self, time: f64) -> Vec<Compose> {
        let due = self.0.iter_mut().zip(ALL).filter(|((_, next), _)| *next <= time);
        let take = |((period, next), (_, _, compose)): (&mut (f64, f64), _)| {
            *next += *period;
            compose
        };
        due.map(take).collect()
    }

    pub fn compose(id: u32, autopilot: &StandIn, faults: &Faults) -> Option<MavMessage> {
        ALL.iter().find(|stream| stream.0 == id).and_then(|stream| stream.2(autopilot, faults))
    }
}

fn milliseconds(autopilot: &StandIn) -> u32 {
    (autopilot.time() * 1e3).round() as u64 as u32
}

fn heartbeat(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let (commander, mut base_mode) = (
        &autopilot.commander,
        MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | MavModeFlag::MAV_MODE_FLAG_HIL_ENABLED,
    );
    base_mode.set(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED, commander.armed_at.is_some());
    Some(MavMessage::HEARTBEAT(mav::HEARTBEAT_DATA {
        custom_mode: commander.mode.pack(),
        mavtype: mav::MavType::MAV_TYPE_QUADROTOR,
        autopilot: mav::MavAutopilot::MAV_AUTOPILOT_PX4,
        base_mode,
        system_status: match (commander.armed_at, commander.failsafe) {
            (None, _) => MavState::MAV_STATE_STANDBY,
            (_, None) => MavState::MAV_STATE_ACTIVE,
            _ => MavState::MAV_STATE_CRITICAL,
        },
        mavlink_version: 3,
    }))
}

fn odometry(autopilot: &StandIn, faults: &Faults) -> Option<MavMessage> {
    let state = autopilot.estimate();
    let (child_frame_id, [vx, vy, vz]) = if faults.has(Fault::BodyVelocity) {
        (
            MavFrame::MAV_FRAME_BODY_FRD,
            ned::from_body(state.world_from_body.inverse() * state.velocity),
        )
    } else {
        (MavFrame::MAV_FRAME_LOCAL_NED, ned::from_world(state.velocity))
    };
    let ([x, y, z], [rollspeed, pitchspeed, yawspeed]) =
        (ned::from_world(state.position), ned::from_body(state.body_rates));
    let data = mav::ODOMETRY_DATA {
        time_usec: (state.time * 1e6).round() as u64,
        frame_id: MavFrame::MAV_FRAME_LOCAL_NED,
        q: ned::from_attitude(state.world_from_body),
        reset_counter: autopilot.estimator.resets,
        estimator_type: mav::MavEstimatorType::MAV_ESTIMATOR_TYPE_AUTOPILOT,
        child_frame_id,
        x,
        y,
        z,
        vx,
        vy,
        vz,
        rollspeed,
        pitchspeed,
        yawspeed,
        ..Default::default()
    };
    Some(MavMessage::ODOMETRY(data))
}

fn local_position(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let (state, time_boot_ms) = (autopilot.estimate(), milliseconds(autopilot));
    let ([x, y, z], [vx, vy, vz]) =
        (ned::from_world(state.position), ned::from_world(state.velocity));
    autopilot.estimator.is_valid().then_some(MavMessage::LOCAL_POSITION_NED(
        mav::LOCAL_POSITION_NED_DATA { time_boot_ms, x, y, z, vx, vy, vz },
    ))
}

fn angles(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let (state, time_boot_ms) = (autopilot.estimate(), milliseconds(autopilot));
    let (roll, pitch, yaw) = state.world_from_body.euler_angles();
    let [roll, pitch, yaw] = [roll, -pitch, ned::swap_yaw(yaw)].map(|angle| angle as f32);
    let [rollspeed, pitchspeed, yawspeed] = ned::from_body(state.body_rates);
    Some(MavMessage::ATTITUDE(mav::ATTITUDE_DATA {
        time_boot_ms,
        roll,
        pitch,
        yaw,
        rollspeed,
        pitchspeed,
        yawspeed,
    }))
}

fn attitude(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let (state, time_boot_ms) = (autopilot.estimate(), milliseconds(autopilot));
    let ([q1, q2, q3, q4], [rollspeed, pitchspeed, yawspeed]) =
        (ned::from_attitude(state.world_from_body), ned::from_body(state.body_rates));
    Some(MavMessage::ATTITUDE_QUATERNION(mav::ATTITUDE_QUATERNION_DATA {
        time_boot_ms,
        q1,
        q2,
        q3,
        q4,
        rollspeed,
        pitchspeed,
        yawspeed,
        repr_offset_q: [0.0; 4],
    }))
}

/// What is being flown stands in for what was asked of the attitude loop.
fn attitude_target(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    Some(MavMessage::ATTITUDE_TARGET(mav::ATTITUDE_TARGET_DATA {
        time_boot_ms: milliseconds(autopilot),
        q: ned::from_attitude(autopilot.estimate().world_from_body),
        thrust: autopilot.vehicle.throttle() as f32,
        type_mask: mav::AttitudeTargetTypemask::empty(),
        ..Default::default()
    }))
}

fn timesync(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    Some(MavMessage::TIMESYNC(mav::TIMESYNC_DATA {
        ts1: (autopilot.time() * 1e9) as i64,
        ..Default::default()
    }))
}

fn system_status(_: &StandIn, faults: &Faults) -> Option<MavMessage> {
    let mut sensors = MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_GYRO
        | MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_ACCEL
        | MavSysStatusSensor::MAV_SYS_STATUS_PREARM_CHECK;
    sensors.set(MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_RC_RECEIVER, !faults.has(Fault::NoRc));
    let (battery_remaining, voltage_battery) =
        if faults.has(Fault::LowBattery) { (10, 14_400) } else { (100, 16_800) };
    Some(MavMessage::SYS_STATUS(mav::SYS_STATUS_DATA {
        onboard_control_sensors_present: sensors,
        onboard_control_sensors_enabled: sensors,
        onboard_control_sensors_health: sensors,
        battery_remaining,
        voltage_battery,
        current_battery: -1,
        ..Default::default()
    }))
}

fn landed_state(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let landed_state = if autopilot.is_on_ground {
        MavLandedState::MAV_LANDED_STATE_ON_GROUND
    } else {
        MavLandedState::MAV_LANDED_STATE_IN_AIR
    };
    Some(MavMessage::EXTENDED_SYS_STATE(mav::EXTENDED_SYS_STATE_DATA {
        landed_state,
        ..Default::default()
    }))
}

fn estimator_status(autopilot: &StandIn, faults: &Faults) -> Option<MavMessage> {
    let mut flags = EstimatorStatusFlags::ESTIMATOR_ATTITUDE
        | EstimatorStatusFlags::ESTIMATOR_VELOCITY_VERT
        | EstimatorStatusFlags::ESTIMATOR_POS_VERT_ABS;
    flags.set(
        EstimatorStatusFlags::ESTIMATOR_VELOCITY_HORIZ
            | EstimatorStatusFlags::ESTIMATOR_POS_HORIZ_REL,
        autopilot.estimator.is_valid(),
    );
    if faults.has(Fault::Clipping) {
        flags = EstimatorStatusFlags::ESTIMATOR_ATTITUDE;
    }
    let time_usec = (autopilot.time() * 1e6) as u64;
    Some(MavMessage::ESTIMATOR_STATUS(mav::ESTIMATOR_STATUS_DATA {
        time_usec,
        flags,
        ..Default::default()
    }))
}

fn event_sequence(autopilot: &StandIn, _: &Faults) -> Option<MavMessage> {
    let (sequence, flags) =
        (autopilot.reporter.sequence, mav::MavEventCurrentSequenceFlags::empty());
    Some(MavMessage::CURRENT_EVENT_SEQUENCE(mav::CURRENT_EVENT_SEQUENCE_DATA { sequence, flags }))
}

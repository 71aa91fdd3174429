//! Which of PX4's parameters would blunt a dodge or leave a pilot without a way out, and what to set them to.

use jink_core::{Airframe, GRAVITY};
use std::collections::BTreeMap;

/// All that are read. Each firmware has only one of the two for stick override.
pub(super) const NAMES: [&str; 18] = [
    "MPC_TILTMAX_AIR",
    "MPC_Z_VEL_MAX_DN",
    "MPC_Z_VEL_MAX_UP",
    "MPC_XY_VEL_MAX",
    "MPC_THR_HOVER",
    "MPC_THR_MAX",
    "MPC_ACC_DECOUPLE",
    "MC_ROLL_P",
    "MC_PITCH_P",
    "MC_ROLLRATE_MAX",
    "MC_PITCHRATE_MAX",
    "MAV_FWDEXTSP",
    "COM_OF_LOSS_T",
    "COM_OBL_RC_ACT",
    "COM_RC_OVERRIDE",
    "MAN_OVERRIDE_SPD",
    "COM_RCL_EXCEPT",
    "COM_RC_IN_MODE",
];
/// The longest that the last setpoint should go on acting, s.
const LONGEST_LOSS: f64 = 0.5;
/// A dodge downwards needs this, m/s.
const LEAST_DESCENT: f64 = 3.0;

/// Those that the autopilot gave.
pub(super) type Values = BTreeMap<&'static str, f64>;

/// The vehicle as its parameters describe it, where they allow less than `configured` does.
pub(super) fn limited(configured: &Airframe, values: &Values) -> Airframe {
    let least = |names: &[&str], most: f64| {
        names
            .iter()
            .filter_map(|name| values.get(name))
            .fold(most, |least, &value| least.min(value))
            .max(1e-3)
    };
    let mut airframe = *configured;
    airframe.max_tilt = least(&["MPC_TILTMAX_AIR"], airframe.max_tilt);
    airframe.max_body_rate =
        least(&["MC_ROLLRATE_MAX", "MC_PITCHRATE_MAX"], airframe.max_body_rate);
    airframe.attitude_lag = 1.0 / least(&["MC_ROLL_P", "MC_PITCH_P"], 1.0 / airframe.attitude_lag);
    if let Some(hover) = values.get("MPC_THR_HOVER") {
        airframe.max_thrust =
            airframe.max_thrust.min(-GRAVITY.z * least(&["MPC_THR_MAX"], 1.0) / hover.max(1e-3));
    }
    airframe
}

/// What to do about the parameter `name`, if anything.
pub(super) fn about(
    name: &str,
    values: &Values,
    airframe: &Airframe,
    has_rc: bool,
) -> Option<String> {
    let Some(&value) = values.get(name) else {
        let is_needed = matches!(name, "MPC_TILTMAX_AIR" | "MPC_Z_VEL_MAX_DN" | "COM_OF_LOSS_T")
            || (name == "COM_RC_OVERRIDE" && !values.contains_key("MAN_OVERRIDE_SPD"));
        return is_needed
            .then(|| "the autopilot did not answer; look it up in a ground station".into());
    };
    let short_of = |needed: f64, key: &str| {
        (value < 0.95 * needed).then(|| format!("the pilot counts on more: raise it to {needed}, or set `{key} = {value:.1}` in [vehicle]"))
    };
    let (actual, bits) = (limited(airframe, values), value as u32);
    match name {
        "MPC_TILTMAX_AIR" => short_of(airframe.max_tilt, "max_tilt"),
        "MPC_XY_VEL_MAX" => short_of(airframe.max_speed, "max_speed"),
        "MPC_Z_VEL_MAX_UP" => short_of(airframe.max_climb, "max_climb"),
        "MPC_Z_VEL_MAX_DN" => short_of(airframe.max_descent, "max_descent")
            .or((value < LEAST_DESCENT).then(|| format!("it cuts short a dodge downwards: raise it, and `max_descent` in [vehicle], to {LEAST_DESCENT}"))),
        "MC_ROLLRATE_MAX" | "MC_PITCHRATE_MAX" => short_of(airframe.max_body_rate, "max_body_rate"),
        "MC_ROLL_P" | "MC_PITCH_P" if value * airframe.attitude_lag < 0.8 => {
            Some(format!("the attitude loop is slower than the pilot counts on: set `attitude_lag = {:.2}` in [vehicle], or tune it", actual.attitude_lag))
        }
        "MPC_THR_HOVER" if actual.max_thrust < 0.9 * airframe.max_thrust => {
            Some(format!("there is less thrust than the pilot counts on: set `max_thrust = {:.1}` in [vehicle], or correct this", actual.max_thrust))
        }
        "MPC_ACC_DECOUPLE" if bits == 0 => Some("set it to 1: the pilot's setpoints allow for that".into()),
        "MAV_FWDEXTSP" if bits == 0 => Some("set it to 1, or no setpoint reaches the controllers".into()),
        "COM_OF_LOSS_T" if value > LONGEST_LOSS => Some(format!("set it to {LONGEST_LOSS} or less: if this computer dies, its last dodge goes on for that long")),
        "COM_OBL_RC_ACT" if bits >= 6 => Some("set it to 0 (Position), 5 (Hold) or 4 (Land): as it is, losing Offboard stops the motors".into()),
        "COM_RC_OVERRIDE" if bits & 2 == 0 && has_rc => Some(format!("set it to {}, so that moving the sticks takes over from Offboard", bits | 2)),
        "MAN_OVERRIDE_SPD" if value < 0.0 && has_rc => Some("set it to 1, so that moving the sticks takes over from Offboard".into()),
        "COM_RCL_EXCEPT" if !has_rc && bits & 4 == 0 && values.get("COM_RC_IN_MODE") != Some(&4.0) => {
            Some(format!("there is no RC signal, so arming would end in a failsafe: switch the transmitter on, or set it to {}", bits | 4))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEFAULTS: [(&str, f64); 10] = [
        ("MPC_TILTMAX_AIR", 45.0),
        ("MPC_Z_VEL_MAX_DN", 1.5),
        ("MPC_THR_HOVER", 0.5),
        ("MC_ROLL_P", 6.5),
        ("MC_ROLLRATE_MAX", 220.0),
        ("COM_OF_LOSS_T", 1.0),
        ("COM_OBL_RC_ACT", 0.0),
        ("COM_RC_OVERRIDE", 1.0),
        ("COM_RCL_EXCEPT", 0.0),
        ("COM_RC_IN_MODE", 3.0),
    ];

    fn faulted(values: &Values, preset: &str, has_rc: bool) -> Vec<&'static str> {
        NAMES
            .into_iter()
            .filter(|name| {
                about(name, values, &Airframe::preset(preset).unwrap(), has_rc).is_some()
            })
            .collect()
    }

    #[test]
    fn px4s_defaults_fall_short_of_a_q250_and_take_as_long_as_their_own_preset() {
        let values = Values::from(DEFAULTS);
        assert_eq!(
            faulted(&values, "px4-default", true),
            ["MPC_Z_VEL_MAX_DN", "COM_OF_LOSS_T", "COM_RC_OVERRIDE"]
        );
        assert_eq!(
            faulted(&values, "q250", true)[..5],
            [
                "MPC_TILTMAX_AIR",
                "MPC_Z_VEL_MAX_DN",
                "MPC_THR_HOVER",
                "MC_ROLL_P",
                "MC_ROLLRATE_MAX"
            ]
        );
        assert!((limited(&Airframe::default(), &values).time_to_move(0.4) - 0.31).abs() < 0.02);
    }

    #[test]
    fn fault_03_with_no_rc_it_asks_for_an_exception_and_with_one_it_does_not() {
        let is_faulted = |change: (&'static str, f64), has_rc| {
            faulted(&DEFAULTS.into_iter().chain([change]).collect(), "q250", has_rc)
                .contains(&"COM_RCL_EXCEPT")
        };
        assert!(
            is_faulted(("COM_RCL_EXCEPT", 3.0), false)
                && !is_faulted(("COM_RCL_EXCEPT", 3.0), true)
        );
        assert!(
            !is_faulted(("COM_RCL_EXCEPT", 4.0), false)
                && !is_faulted(("COM_RC_IN_MODE", 4.0), false)
        );
    }

    #[test]
    fn silence_is_not_taken_for_approval() {
        assert_eq!(
            faulted(&Values::new(), "q250", true),
            ["MPC_TILTMAX_AIR", "MPC_Z_VEL_MAX_DN", "COM_OF_LOSS_T", "COM_RC_OVERRIDE"]
        );
    }
}

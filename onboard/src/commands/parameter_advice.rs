//! Which of PX4's parameters would blunt a dodge or leave a pilot without a way out, and what to set them to.

use jink_core::{Airframe, GRAVITY};
use std::collections::BTreeMap;

/// All that are read. Each firmware has only one of the two for stick override.
pub(super) const NAMES: [&str; 23] = [
    "MPC_TILTMAX_AIR",
    "MPC_Z_VEL_MAX_DN",
    "MPC_Z_VEL_MAX_UP",
    "MPC_XY_VEL_MAX",
    "MPC_THR_HOVER",
    "MPC_THR_MAX",
    "THR_MDL_FAC",
    "MPC_ACC_DECOUPLE",
    "MPC_XY_VEL_D_ACC",
    "MC_ROLL_P",
    "MC_PITCH_P",
    "MC_ROLLRATE_MAX",
    "MC_PITCHRATE_MAX",
    "FD_FAIL_R",
    "FD_FAIL_P",
    "CBRK_FLIGHTTERM",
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
const MIN_DESCENT: f64 = 3.0;

/// A real attitude loop starts late and then overshoots, so a fit to it has a long latency and a quick turn.
/// PX4's gain and its limit on the rate may be as low as this share of the fitted ones.
const FITTED_SHARE: f64 = 0.6;

/// A dodge overshoots its tilt by less than this, °.
const TILT_MARGIN: f64 = 10.0;

/// Those that the autopilot gave.
pub(super) type Values = BTreeMap<&'static str, f64>;

#[derive(Clone, Copy)]
pub(super) struct FlightConditions {
    pub has_rc: bool,
    pub is_simulated: bool,
}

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
    let rate = least(&["MC_ROLLRATE_MAX", "MC_PITCHRATE_MAX"], f64::INFINITY);
    if rate < FITTED_SHARE * airframe.max_body_rate {
        airframe.max_body_rate = rate;
    }
    let gain = least(&["MC_ROLL_P", "MC_PITCH_P"], f64::INFINITY);
    if gain * airframe.attitude_lag < FITTED_SHARE {
        airframe.attitude_lag = 1.0 / gain;
    }
    if let Some(hover) = values.get("MPC_THR_HOVER") {
        let share = configured.thrust_at(least(&["MPC_THR_MAX"], 1.0))
            / configured.thrust_at(hover.max(1e-3));
        airframe.max_thrust = airframe.max_thrust.min(-GRAVITY.z * share);
    }
    airframe
}

/// The greatest tilt that does not trip the failure detector, if that is on.
fn safe_tilt(values: &Values) -> Option<f64> {
    let limits =
        ["FD_FAIL_R", "FD_FAIL_P"].into_iter().filter_map(|name| values.get(name).copied());
    limits.filter(|&limit| limit > 0.0).reduce(f64::min).map(|limit| limit - TILT_MARGIN)
}

/// What to do about the parameter `name`, if anything.
pub(super) fn advice_for(
    name: &str,
    values: &Values,
    airframe: &Airframe,
    FlightConditions { has_rc, is_simulated }: FlightConditions,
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
        "MPC_TILTMAX_AIR" => short_of(airframe.max_tilt, "max_tilt").map(|advice| match safe_tilt(values) {
            Some(most) if most < airframe.max_tilt => format!("{advice}; raise FD_FAIL_R and FD_FAIL_P before you raise this"),
            _ => advice,
        }),
        "FD_FAIL_R" | "FD_FAIL_P" if value > 0.0 && value < airframe.max_tilt + TILT_MARGIN => {
            let effect = if values.get("CBRK_FLIGHTTERM") == Some(&0.0) { "ends the flight" } else { "stops the motors if it comes soon after take-off" };
            Some(format!(
                "a dodge would count as a failure, which {effect}: raise it to {}, or set `max_tilt = {:.1}` in [vehicle]",
                airframe.max_tilt + 1.5 * TILT_MARGIN,
                value - 1.5 * TILT_MARGIN
            ))
        }
        "THR_MDL_FAC" if value == 0.0 && airframe.thrust_curve == 0.0 && !is_simulated => Some(
            "the pilot takes the thrust to be in proportion to the throttle, and a real rotor's is not: set it to 0.3 or so, or fit `thrust_curve` with `jink identify`".into(),
        ),
        "MPC_XY_VEL_D_ACC" if (value - 0.2).abs() > 0.1 => Some("set it to 0.2: the pilot's setpoints allow for that".into()),
        "MPC_XY_VEL_MAX" => short_of(airframe.max_speed, "max_speed"),
        "MPC_Z_VEL_MAX_UP" => short_of(airframe.max_climb, "max_climb"),
        "MPC_Z_VEL_MAX_DN" => short_of(airframe.max_descent, "max_descent")
            .or((value < MIN_DESCENT).then(|| format!("it cuts short a dodge downwards: raise it, and `max_descent` in [vehicle], to {MIN_DESCENT}"))),
        "MC_ROLLRATE_MAX" | "MC_PITCHRATE_MAX" if value < FITTED_SHARE * airframe.max_body_rate => short_of(airframe.max_body_rate, "max_body_rate"),
        "MC_ROLL_P" | "MC_PITCH_P" if value * airframe.attitude_lag < FITTED_SHARE => {
            Some(format!("the attitude loop is slower than the pilot counts on: set `attitude_lag = {:.2}` in [vehicle], or tune it", actual.attitude_lag))
        }
        "MPC_THR_HOVER" if actual.max_thrust < 0.9 * airframe.max_thrust => {
            Some(format!("there is less thrust than the pilot counts on: set `max_thrust = {:.1}` in [vehicle], or correct this", actual.max_thrust))
        }
        "MPC_ACC_DECOUPLE" if bits == 0 => Some("set it to 1: the pilot's setpoints allow for that".into()),
        "MAV_FWDEXTSP" if bits == 0 => Some("set it to 1, or no setpoint reaches the controllers".into()),
        "COM_OF_LOSS_T" if value > LONGEST_LOSS => Some(format!("set it to {LONGEST_LOSS} or less: if this computer dies, its last dodge goes on for that long")),
        "COM_OBL_RC_ACT" if bits <= 2 && !has_rc => {
            Some("set it to 5 (Hold) or 4 (Land): with no RC signal, losing Offboard starts a descent with no position hold, or from v1.17 the action of NAV_RCL_ACT".into())
        }
        "COM_OBL_RC_ACT" if bits >= 6 => Some("set it to 0 (Position), 5 (Hold) or 4 (Land): as it is, losing Offboard stops the motors".into()),
        "COM_RC_OVERRIDE" if bits & 2 == 0 && has_rc => Some(format!("set it to {}, so that moving the sticks takes over from Offboard", bits | 2)),
        "MAN_OVERRIDE_SPD" if value < 0.0 && has_rc => Some("set it to 1, so that moving the sticks takes over from Offboard".into()),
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
                advice_for(
                    name,
                    values,
                    &Airframe::preset(preset).unwrap(),
                    FlightConditions { has_rc, is_simulated: false },
                )
                .is_some()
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

    fn is_faulted(change: (&'static str, f64), preset: &str, has_rc: bool) -> bool {
        faulted(&DEFAULTS.into_iter().chain([change]).collect(), preset, has_rc).contains(&change.0)
    }

    #[test]
    fn fault_23_with_no_rc_losing_offboard_must_hold_or_land_and_no_exception_is_needed() {
        for (action, has_rc, expected) in
            [(0.0, false, true), (0.0, true, false), (5.0, false, false), (4.0, false, false)]
        {
            assert_eq!(is_faulted(("COM_OBL_RC_ACT", action), "q250", has_rc), expected);
        }
        assert!(!is_faulted(("COM_RCL_EXCEPT", 0.0), "q250", false));
    }

    #[test]
    fn px4s_defaults_are_enough_for_the_vehicle_that_was_fitted_to_them() {
        let faulted = faulted(&Values::from(DEFAULTS), "px4-sih", true);
        assert_eq!(faulted, ["MPC_Z_VEL_MAX_DN", "COM_OF_LOSS_T", "COM_RC_OVERRIDE"]);
    }

    #[test]
    fn fault_28_a_thrust_curve_must_be_undone_by_px4_or_known_to_the_pilot() {
        assert!(
            is_faulted(("THR_MDL_FAC", 0.0), "q250", true)
                && !is_faulted(("THR_MDL_FAC", 0.3), "q250", true)
        );
    }

    #[test]
    fn fault_29_the_failure_detector_must_allow_the_tilt_of_a_dodge() {
        assert!(
            is_faulted(("FD_FAIL_R", 60.0), "q250", true)
                && !is_faulted(("FD_FAIL_R", 60.0), "px4-default", true)
        );
        assert!(
            !is_faulted(("FD_FAIL_P", 85.0), "q250", true)
                && !is_faulted(("FD_FAIL_P", 0.0), "q250", true)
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

//! The events of PX4 v1.14 to v1.17 that matter to a companion computer. PX4 sends only a hash of each
//! one's name, so here the names are, after what they mean.

/// The checks that block nothing unless they come as errors.
pub(super) const ADVISORY: [&str; 2] = ["check_modes_manual_control", "check_rc_dl_no_dllink"];

/// Arming checks. Each name follows `check_`.
pub(super) const CHECKS: &[(&str, &str)] = &[
    ("an accelerometer is missing or silent", "accel_missing accel_no_data"),
    ("an accelerometer needs calibrating", "accel_not_calibrated"),
    ("a gyroscope is missing or silent", "gyro_missing gyro_no_data"),
    ("a gyroscope needs calibrating", "gyro_not_calibrated"),
    (
        "the inertial sensors disagree with each other",
        "imu_accel_inconsistent imu_gyro_inconsistent",
    ),
    ("a compass is missing or silent", "mag_missing mag_no_data mag_sys_has_mag_missing"),
    ("a compass needs calibrating", "mag_not_calibrated"),
    (
        "the compasses disagree, or something disturbs them",
        "mag_consistency mag_fault estimator_mag_interference estimator_mag_fault",
    ),
    ("a barometer is missing or silent", "baro_missing baro_no_data"),
    ("a range finder is missing or silent", "distance_sensor_missing distance_sensor_invalid"),
    (
        "the optical flow sensor is missing or silent",
        "optical_sensor_missing optical_flow_sensor_invalid",
    ),
    ("the estimator has not started yet", "estimator_missing_data"),
    ("there is no estimate of the attitude", "modes_attitude modes_angular_velocity"),
    (
        "there is no estimate of the position",
        "modes_local_pos modes_local_alt estimator_nav_failure",
    ),
    ("there is no latitude and longitude", "modes_global_pos system_no_global_pos"),
    ("there is no home position", "modes_home_position system_no_home_pos gf_no_home"),
    (
        "the estimate of the heading has not settled",
        "estimator_heading_not_stable estimator_yaw_est_err estimator_gnss_fault",
    ),
    (
        "the estimate of the velocity has not settled",
        "estimator_hor_vel_not_stable estimator_vert_vel_not_stable estimator_vel_est_err",
    ),
    (
        "the estimate of the position has not settled",
        "estimator_hor_pos_not_stable estimator_pos_est_err estimator_low_position_accuracy estimator_position_failure_imminent",
    ),
    (
        "the estimate of the height has not settled",
        "estimator_hgt_not_stable estimator_hgt_est_err",
    ),
    ("an inertial sensor has a large bias", "estimator_high_accel_bias estimator_high_gyro_bias"),
    (
        "the GPS has no fix, or too few satellites",
        "estimator_gps_fix_too_low estimator_gps_num_sats_too_low estimator_gps_pdop_too_high",
    ),
    (
        "the GPS is not accurate enough",
        "estimator_gps_hor_pos_err_too_high estimator_gps_vert_pos_err_too_high estimator_gps_speed_acc_too_low estimator_gps_generic estimator_gps_not_fusing",
    ),
    (
        "the GPS drifts",
        "estimator_gps_hor_pos_drift_too_high estimator_gps_vert_pos_drift_too_high estimator_gps_hor_speed_drift_too_high estimator_gps_vert_speed_drift_too_high",
    ),
    (
        "the GPS is jammed or spoofed",
        "estimator_gps_spoofed estimator_gps_jamming_critical estimator_gps_spoofing_indicated estimator_gps_multiple_spoofing_indicated",
    ),
    (super::NO_SETPOINTS, "modes_offboard_signal"),
    ("there is no RC signal", "modes_manual_control"),
    (
        "it cannot be armed in this mode",
        "modes_cannot_takeoff external_modes_unresponsive external_modes_unavailable",
    ),
    ("no ground station is connected", "rc_dl_no_dllink"),
    (
        "the RC needs calibrating",
        "rc_min_too_small rc_max_too_high rc_trim_too_small rc_trim_too_high rc_dz_too_high",
    ),
    ("the kill switch is on", "man_control_kill_engaged"),
    ("the Return switch is on", "man_control_rtl_engaged"),
    ("the landing gear switch is up", "man_control_landing_gear_up"),
    ("the safety button has not been pressed", "system_safety_button"),
    ("a USB cable is plugged in", "system_usb_connected"),
    ("COM_ARMABLE is 0", "armable_configuration"),
    ("the arming authority said no", "system_arm_auth_failed"),
    ("the flight has been terminated", "system_flight_term_active"),
    (
        "a battery is missing or faulty",
        "battery_missing battery_disconnected battery_fault battery_unhealthy battery_mode",
    ),
    (
        "the battery is low",
        "battery_low battery_preflight_low battery_critical battery_emergency battery_rem_flight_time_low",
    ),
    (
        "the autopilot's power supply is missing or out of range",
        "avionics_power_missing avionics_power_low avionics_power_high avionics_power_redundancy missing_system_power power_oc_hipower power_oc_periph",
    ),
    (
        "a motor or its ESC has failed or is silent",
        "escs_telem_missing escs_offline escs_fault failure_detector_arm_esc failure_detector_motor",
    ),
    ("the tilt is beyond FD_FAIL_R or FD_FAIL_P", "failure_detector_roll failure_detector_pitch"),
    ("the failure detector has tripped", "failure_detector_alt failure_detector_ext"),
    ("a propeller is out of balance", "failure_detector_imbalanced_prop"),
    ("there is no SD card", "missing_fmu_sdcard"),
    ("the SD card holds a crash dump", "hardfault_present"),
    (
        "the autopilot's processor or memory is overloaded",
        "missing_cpuload cpuload_too_high ram_usage_too_high",
    ),
    (
        "the vehicle is outside PX4's geofence",
        "gf_violation_max_hor_dist gf_violation_max_alt gf_violation_custom_gf",
    ),
    ("the wind is too strong", "wind_too_high"),
    ("the flight has lasted too long", "flight_time_limit"),
    ("a Remote ID system is missing or faulty", "open_drone_id_missing open_drone_id_unhealthy"),
    ("a parachute is missing or faulty", "parachute_missing parachute_unhealthy"),
    ("a valid mission is needed", "modes_mission mission_failure"),
];

/// Things that have happened.
pub(super) const NOTICES: &[(&str, &str)] = &[
    ("it will not arm while a sensor is being calibrated", "commander_arm_denied_calibrating"),
    (
        "it will not arm while the throttle stick is up",
        "commander_arm_denied_throttle_center commander_arm_denied_throttle_high",
    ),
    ("it will not arm by RC outside a manual mode", "commander_arm_denied_not_manual"),
    ("it will not arm until its checks pass", "commander_arm_denied_resolve_failures"),
    ("it will not disarm in the air", "commander_disarm_denied_not_landed"),
    ("it cannot change to that mode now", "commander_modeswitch_not_avail"),
    ("the kill switch is on", "commander_kill_sw_engaged"),
    ("the RC signal is lost", "commander_rc_lost"),
    ("a pilot has taken over with the sticks", "commander_rc_override failsafe_rc_override"),
    (
        "something is wrong, but no failsafe acts",
        "commander_failsafe_enter_generic_warn commander_failsafe_enter_warn",
    ),
    (
        "the battery is low",
        "commander_failsafe_enter_low_bat commander_failsafe_enter_crit_bat_warn commander_failsafe_enter_crit_low_bat_warn commander_failsafe_enter_low_flight_time_warn",
    ),
];

/// Failsafes that take the vehicle, each with the place of its cause among its arguments, if it gives one.
pub(super) const FAILSAFES: &[(&str, Option<usize>)] = &[
    ("commander_failsafe_enter", Some(5)),
    ("commander_failsafe_enter_hold", Some(7)),
    ("commander_failsafe_enter_generic", None),
    ("commander_failsafe_enter_generic_hold", None),
    ("commander_failsafe_enter_autopilot_disengaged", None),
];

/// What a failsafe does, by PX4's number for it.
pub(super) const ACTIONS: &[&str] = &[
    "nothing",
    "a warning",
    "Position mode",
    "Altitude mode",
    "Stabilized mode",
    "Hold",
    "Return",
    "Land",
    "a descent with no position hold",
    "disarming",
    "flight termination",
];

/// Why, by PX4's number for it less one.
pub(super) const CAUSES: &[&str] = &[
    "no RC signal",
    "no ground station",
    "a low battery",
    "a very low battery",
    "an empty battery",
    "too little flight time left",
];

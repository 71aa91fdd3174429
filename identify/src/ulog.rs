//! A flight from PX4's own log.

use crate::Error;
use crate::flight::{Flight, Series, Source};
use jink_core::{Airframe, GRAVITY, Setpoint, Settings};
use jink_telemetry::autopilot::{Query, Tables, ned};

const QUERIES: [Query; 4] = [
    Query("vehicle_attitude_setpoint", &[("q_d", 4), ("thrust_body", 3)]),
    Query("vehicle_attitude", &[("q", 4)]),
    Query(
        "vehicle_local_position",
        &[("x", 1), ("y", 1), ("z", 1), ("vx", 1), ("vy", 1), ("vz", 1), ("v_xy_valid", 1)],
    ),
    Query("vehicle_land_detected", &[("landed", 1), ("ground_contact", 1)]),
];
/// PX4 says that it flies well before it lifts off, and that it has landed well after it touched, s.
const GROUND_MARGIN: f64 = 1.5;

fn numbers<const N: usize>(row: &[f64], from: usize) -> [f32; N] {
    std::array::from_fn(|place| row[from + place] as f32)
}

impl Flight {
    /// A log that is cut short or damaged is read as far as it can be.
    pub fn from_ulog(bytes: &[u8]) -> Result<Self, Error> {
        let Tables { rows, parameters, notes } = Tables::read(bytes, &QUERIES)?;
        let setpoints = Series::new(rows[0].iter().filter_map(|row| {
            let thrust = Some(-row[7]).filter(|throttle| (0.0..=1.0).contains(throttle))?;
            Some((
                row[0],
                Setpoint::Attitude { world_from_body: ned::to_attitude(numbers(row, 1))?, thrust },
            ))
        }));
        let attitudes = Series::new(
            rows[1].iter().filter_map(|row| Some((row[0], ned::to_attitude(numbers(row, 1))?))),
        );
        let contacts =
            Series::new(rows[3].iter().map(|row| (row[0], row[1] == 1.0 || row[2] == 1.0)));
        let is_in_air = |time: f64| {
            let span = time - GROUND_MARGIN..time + GROUND_MARGIN;
            let was_down = contacts.around(span.start).is_some_and(|(before, ..)| before);
            !was_down && contacts.during(&span).iter().all(|(_, is_down)| !is_down)
        };
        let motion = Series::new(
            rows[2].iter().filter(|row| row[7] == 1.0 && is_in_air(row[0])).filter_map(|row| {
                let [position, velocity] = [1, 4].map(|from| ned::to_world(numbers(row, from)));
                (position.norm() < 1e6 && velocity.norm() < 200.0)
                    .then_some((row[0], [position, velocity]))
            }),
        );
        for (is_empty, what) in [
            (attitudes.all().is_empty(), "attitude"),
            (setpoints.all().is_empty(), "attitude setpoints of a multicopter"),
            (motion.all().is_empty(), "flight with a valid velocity"),
        ] {
            if is_empty {
                return Err(Error::Lacks(what));
            }
        }

        let get = |name: &str| {
            parameters.get(name).copied().filter(|value| value.is_finite() && *value > 0.0)
        };
        let least = |names: [&str; 2]| names.into_iter().filter_map(get).reduce(f64::min);
        let hover = get("MPC_THR_HOVER").unwrap_or(0.5);
        let mut declared = Airframe::preset("px4-default").unwrap_or_default();
        let values = [
            ("max_thrust", Some(-GRAVITY.z / hover)),
            ("min_thrust", get("MPC_THR_MIN").map(|least| least * -GRAVITY.z / hover)),
            ("max_tilt", get("MPC_TILTMAX_AIR")),
            ("attitude_lag", least(["MC_ROLL_P", "MC_PITCH_P"]).map(f64::recip)),
            ("max_body_rate", least(["MC_ROLLRATE_MAX", "MC_PITCHRATE_MAX"])),
            // No parameter tells of it, but every real vehicle has some.
            ("torque_cost", Some(0.1)),
            ("max_speed", get("MPC_XY_VEL_MAX")),
            ("max_climb", get("MPC_Z_VEL_MAX_UP")),
            ("max_descent", get("MPC_Z_VEL_MAX_DN")),
        ];
        for (key, value) in values {
            value.inspect(|&value| crate::fit::set_within_range(&mut declared, key, value));
        }
        debug_assert!(declared.validate().is_ok());
        let max_throttle = get("MPC_THR_MAX").unwrap_or(1.0).clamp(0.1, 1.0);
        Ok(Self {
            source: Source::Autopilot,
            setpoints,
            attitudes,
            motion,
            declared,
            hover_throttle: None,
            max_throttle,
            notes,
        })
    }
}

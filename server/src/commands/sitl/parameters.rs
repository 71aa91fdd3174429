//! PX4's parameters, as far as they mean anything here.

use anyhow::{Context, Result, ensure};
use jink_core::{Airframe, GRAVITY};
use jink_link::mav::{MavMessage, PARAM_VALUE_DATA};
use jink_link::px4;

/// Those that can be set, with PX4's defaults and whether they are integers.
const COMMANDER: [(&str, f64, bool); 5] = [
    ("COM_OF_LOSS_T", 1.0, false),
    ("COM_OBL_RC_ACT", 0.0, true),
    ("COM_RC_OVERRIDE", 1.0, true),
    ("COM_RCL_EXCEPT", 0.0, true),
    ("COM_RC_IN_MODE", 3.0, true),
];

pub struct Parameters(Vec<(&'static str, f64, bool)>);

impl Parameters {
    /// The controllers' parameters describe `airframe`, and are changed by changing that.
    pub fn new(airframe: &Airframe) -> Self {
        let described = [
            ("MPC_TILTMAX_AIR", airframe.max_tilt, false),
            ("MPC_XY_VEL_MAX", airframe.max_speed, false),
            ("MPC_Z_VEL_MAX_UP", airframe.max_climb, false),
            ("MPC_Z_VEL_MAX_DN", airframe.max_descent, false),
            ("MPC_THR_HOVER", -GRAVITY.z / airframe.max_thrust, false),
            ("MPC_THR_MAX", 1.0, false),
            ("MPC_ACC_DECOUPLE", 1.0, true),
            ("MC_ROLL_P", 1.0 / airframe.attitude_lag, false),
            ("MC_PITCH_P", 1.0 / airframe.attitude_lag, false),
            ("MC_ROLLRATE_MAX", airframe.max_body_rate, false),
            ("MC_PITCHRATE_MAX", airframe.max_body_rate, false),
            ("MAV_FWDEXTSP", 1.0, true),
        ];
        Self([&COMMANDER[..], &described].concat())
    }

    pub fn place_of(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|entry| entry.0 == name)
    }

    pub fn get(&self, name: &str) -> f64 {
        self.place_of(name).map_or(0.0, |place| self.0[place].1)
    }

    pub fn has_bit(&self, name: &str, bit: u32) -> bool {
        self.get(name) as u32 >> bit & 1 == 1
    }

    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let names = COMMANDER.map(|entry| entry.0).join(", ");
        let place = self.place_of(name).filter(|&place| place < COMMANDER.len());
        let entry = &mut self.0[place
            .with_context(|| format!("only {names} can be set; the limits come from [vehicle]"))?];
        let kind = if entry.2 { "a whole number" } else { "a number" };
        ensure!(
            (0.0..=255.0).contains(&value) && (!entry.2 || value.fract() == 0.0),
            "it must be {kind} from 0 to 255"
        );
        ensure!(name != "COM_OBL_RC_ACT" || value <= 7.0, "PX4's actions go from 0 to 7");
        entry.1 = value;
        Ok(())
    }

    /// Takes `NAME=VALUE`.
    pub fn assign(&mut self, text: &str) -> Result<()> {
        let (name, value) = text.split_once('=').context("write it as NAME=VALUE")?;
        self.set(name.trim(), value.trim().parse().unwrap_or(f64::NAN))
    }

    pub fn message(&self, place: usize) -> Option<MavMessage> {
        let &(name, value, is_integer) = self.0.get(place)?;
        let (param_index, param_count) = (place as u16, self.0.len() as u16);
        Some(MavMessage::PARAM_VALUE(PARAM_VALUE_DATA {
            param_index,
            param_count,
            ..px4::parameter_message(name, value, is_integer)
        }))
    }
}

//! PX4's parameters, as far as they mean anything here.

use crate::autopilot::assignment;
use anyhow::{Context, Result, ensure};
use jink_core::Airframe;
use jink_link::mav::{MavMessage, PARAM_VALUE_DATA};
use jink_link::px4;

/// Those that can be set, with PX4's defaults, their greatest values, and whether they are integers.
const COMMANDER: [(&str, f64, f64, bool); 8] = [
    ("COM_OF_LOSS_T", 1.0, 255.0, false),
    ("COM_OBL_RC_ACT", 0.0, 7.0, true),
    ("COM_RC_OVERRIDE", 1.0, 255.0, true),
    ("COM_RCL_EXCEPT", 0.0, 255.0, true),
    ("COM_RC_IN_MODE", 3.0, 255.0, true),
    ("FD_FAIL_R", 60.0, 180.0, true),
    ("FD_FAIL_P", 60.0, 180.0, true),
    ("CBRK_FLIGHTTERM", 121_212.0, 121_212.0, true),
];

/// The parameters that give PX4 the limits of `airframe`.
pub fn limits(airframe: &Airframe) -> Vec<(&'static str, f64)> {
    let too_tilted = (airframe.max_tilt + 15.0).max(60.0).round();
    vec![
        ("MPC_TILTMAX_AIR", airframe.max_tilt),
        ("MPC_XY_VEL_MAX", airframe.max_speed),
        ("MPC_Z_VEL_MAX_UP", airframe.max_climb),
        ("MPC_Z_VEL_MAX_DN", airframe.max_descent),
        ("MPC_THR_HOVER", airframe.hover_throttle()),
        ("MC_ROLL_P", 1.0 / airframe.attitude_lag),
        ("MC_PITCH_P", 1.0 / airframe.attitude_lag),
        ("MC_ROLLRATE_MAX", airframe.max_body_rate),
        ("MC_PITCHRATE_MAX", airframe.max_body_rate),
        ("FD_FAIL_R", too_tilted),
        ("FD_FAIL_P", too_tilted),
    ]
}

/// Each with its value, and whether that is an integer.
pub struct Parameters(Vec<(&'static str, f64, bool)>);

impl Parameters {
    /// The controllers' parameters describe `airframe`, and are changed by changing that.
    pub fn new(airframe: &Airframe) -> Self {
        let mut all =
            Self(COMMANDER.map(|(name, value, _, is_integer)| (name, value, is_integer)).into());
        for (name, value) in limits(airframe) {
            match all.place_of(name) {
                Some(place) => all.0[place].1 = value,
                None => all.0.push((name, value, false)),
            }
        }
        all.0.extend([
            ("MPC_THR_MAX", 1.0, false),
            ("MPC_ACC_DECOUPLE", 1.0, true),
            ("MPC_XY_VEL_D_ACC", 0.2, false),
            ("MAV_FWDEXTSP", 1.0, true),
        ]);
        all
    }

    pub fn count(&self) -> usize {
        self.0.len()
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
        let place = place
            .with_context(|| format!("only {names} can be set; the limits come from [vehicle]"))?;
        let (.., greatest, is_integer) = COMMANDER[place];
        let kind = if is_integer { "a whole number" } else { "a number" };
        ensure!(
            name != "COM_OBL_RC_ACT" || value <= greatest || value.is_nan(),
            "PX4's actions go from 0 to 7"
        );
        ensure!(
            (0.0..=greatest).contains(&value) && (!is_integer || value.fract() == 0.0),
            "it must be {kind} from 0 to {greatest}"
        );
        self.0[place].1 = value;
        Ok(())
    }

    /// Takes `NAME=VALUE`.
    pub fn assign(&mut self, text: &str) -> Result<()> {
        let (name, value) = assignment(text)?;
        self.set(name, value)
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

//! The scripts that PX4 starts with. Its own start-up script runs unchanged. That looks for two of its
//! parts along the PATH, and finds ours: one sets parameters and starts the simulator, and the other
//! starts MAVLink.

use super::tuning;
use crate::autopilot::{SYSTEM, assignment};
use crate::options::Physics;
use anyhow::{Context, Result, ensure};
use jink_core::Airframe;
use std::path::Path;
use std::{fs, io};

/// In PX4's working folder: the first script, the file that says that it has ended, and the file that
/// lists the parameters which PX4 does not have.
pub const SCRIPT: &str = "jink/start";
pub const STARTED: &str = "jink/started";
pub const UNKNOWN: &str = "jink/unknown";

/// Logged whenever they change: what `jink identify` reads, the truth, and the path of a setpoint.
const TOPICS: &str = "trajectory_setpoint vehicle_local_position_setpoint vehicle_attitude_setpoint \
    vehicle_rates_setpoint vehicle_local_position vehicle_attitude vehicle_angular_velocity \
    vehicle_local_position_groundtruth vehicle_attitude_groundtruth vehicle_control_mode \
    offboard_control_mode vehicle_status vehicle_land_detected actuator_motors battery_status \
    hover_thrust_estimate failsafe_flags";

pub struct StartupConfig<'a> {
    pub physics: Physics,
    pub airframe: &'a Airframe,
    /// The user's parameters, which come after ours.
    pub chosen: &'a [(String, f64)],
    /// The terminal for MAVLink.
    pub serial: &'a str,
    /// The simulator's TCP port.
    pub port: u16,
    pub is_logged: bool,
}

/// Reads each `NAME=VALUE`. The result is safe to put in a script.
pub fn read_parameters(assignments: &[String]) -> Result<Vec<(String, f64)>> {
    let read = |text: &str| {
        let (name, value) = assignment(text)?;
        let is_name =
            |letter: char| letter.is_ascii_uppercase() || letter.is_ascii_digit() || letter == '_';
        ensure!(
            (1..=16).contains(&name.len()) && name.chars().all(is_name),
            "a parameter's name has up to 16 capitals, digits and underscores"
        );
        ensure!(value.is_finite(), "it must be a number");
        Ok((name.to_string(), value))
    };
    assignments.iter().map(|text| read(text).with_context(|| format!("--param {text}"))).collect()
}

impl StartupConfig<'_> {
    pub fn environment(&self) -> &'static [(&'static str, &'static str)] {
        match self.physics {
            Physics::Jink(..) => &[("PX4_SYS_AUTOSTART", "10016")],
            // At this speed SIH sleeps for minutes after each step, and so steps only when it is woken.
            Physics::Sih => &[("PX4_SYS_AUTOSTART", "10040"), ("PX4_SIM_SPEED_FACTOR", "0.00001")],
        }
    }

    /// Writes the scripts in PX4's working `folder`.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir(folder.join("jink"))?;
        // The script would scale PX4's timeouts by the speed.
        let start = format!(
            "unset PX4_SIM_SPEED_FACTOR\nPATH=\"$PWD/jink:$PATH\"\n. etc/init.d-posix/rcS\n: >{STARTED}\n"
        );
        fs::write(folder.join(SCRIPT), start)?;
        fs::write(folder.join("jink/px4-rc.simulator"), self.simulator_script())?;
        let serial = self.serial;
        let mavlink = format!(
            "mavlink start -d {serial} -b 3000000 -r 400000 -m onboard -Z\nmavlink stream -d {serial} -s HIL_STATE_QUATERNION -r 0.01\n"
        );
        fs::write(folder.join("jink/px4-rc.mavlink"), mavlink)
    }

    /// The list that replaces the logger's profile, unless the user has chosen a profile.
    pub fn topics(&self) -> Option<String> {
        let has_profile = self.chosen.iter().any(|(name, _)| name == "SDLOG_PROFILE");
        (self.is_logged && !has_profile)
            .then(|| TOPICS.split_whitespace().map(|topic| format!("{topic} 0\n")).collect())
    }

    fn simulator_script(&self) -> String {
        // These would open ports of their own.
        let mut script =
            format!("alias uxrce_dds_client=: zenoh=:\nparam set MAV_SYS_ID {SYSTEM}\n");
        if !self.is_logged {
            script += "alias logger=:\n";
        }
        if let Physics::Jink(frame, positioning) = self.physics {
            for (name, value) in tuning::parameters(self.airframe, frame, positioning) {
                script += &format!("param set {name} {value}\n");
            }
        }
        for (name, value) in self.chosen {
            script += &format!("param set {name} {value} fail || echo {name} >>{UNKNOWN}\n");
        }
        match self.physics {
            Physics::Jink(..) => {
                script + &format!("simulator_mavlink start -t 127.0.0.1 {}\n", self.port)
            }
            Physics::Sih => script + ". etc/init.d-posix/px4-rc.simulator\n",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_and_a_number_reach_the_script() {
        let read =
            |text: &str| read_parameters(&[text.into()]).map_err(|error| format!("{error:#}"));
        assert_eq!(read("MC_ROLL_P = 4.5"), Ok(vec![("MC_ROLL_P".into(), 4.5)]));
        assert_eq!(
            read("MC_ROLL_P=fast"),
            Err("--param MC_ROLL_P=fast: it must be a number".into())
        );
        assert!(["A B=1", "A;B=1", "=1", "MC_ROLL_P"].iter().all(|text| read(text).is_err()));
    }
}

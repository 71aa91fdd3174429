//! The arguments that put real PX4 in the loop, for `jink sitl` and `jink bench`.

use crate::commands::{named, within};
use anyhow::{Result, ensure};
use jink_sitl::{Physics, Positioning, Px4Options, RigidBody};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Engine {
    Jink,
    Sih,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With real PX4")]
pub struct Px4Args {
    /// Start PX4 from this SITL build folder, and stop it afterwards
    #[arg(long, value_name = "FOLDER")]
    px4: Option<PathBuf>,
    /// What moves the vehicle: Jink's four rotors, or PX4's own simulator with its stock quadrotor [default: jink]
    #[arg(long, value_name = "P", requires = "px4", value_parser = named(&[("jink", Engine::Jink), ("sih", Engine::Sih)]))]
    physics: Option<Engine>,
    /// What tells PX4 where it is, on Jink's physics [default: mocap]
    #[arg(long, value_name = "P", requires = "px4", value_parser = named(&[("mocap", Positioning::Mocap), ("gps", Positioning::Gps)]))]
    positioning: Option<Positioning>,
    /// The vehicle's mass, on Jink's physics [default: 0.8]
    #[arg(long, value_name = "KG", requires = "px4", value_parser = within(0.02..=50.0))]
    mass: Option<f64>,
    /// Its inertia in roll and in pitch [default: 0.0025]
    #[arg(long, value_name = "KG_M2", requires = "px4", value_parser = within(1e-5..=10.0))]
    inertia: Option<f64>,
    /// From its centre to a rotor's hub [default: 0.125]
    #[arg(long, value_name = "M", requires = "px4", value_parser = within(0.02..=2.0))]
    arm_length: Option<f64>,
}

impl Px4Args {
    pub fn is_given(&self) -> bool {
        self.px4.is_some()
    }

    pub fn is_sih(&self) -> bool {
        self.physics == Some(Engine::Sih)
    }

    /// `None` without `--px4`.
    pub fn options(&self, log: Option<PathBuf>) -> Result<Option<Px4Options>> {
        let Some(folder) = self.px4.clone() else { return Ok(None) };
        let usual = RigidBody::default();
        let frame = RigidBody {
            mass: self.mass.unwrap_or(usual.mass),
            inertia: self.inertia.unwrap_or(usual.inertia),
            arm_length: self.arm_length.unwrap_or(usual.arm_length),
        };
        let is_described =
            self.mass.or(self.inertia).or(self.arm_length).is_some() || self.positioning.is_some();
        ensure!(
            !(self.is_sih() && is_described),
            "--mass, --inertia, --arm-length and --positioning are for Jink's physics; change SIH's vehicle with --param, as in SIH_IXX=0.008"
        );
        let physics = match self.is_sih() {
            true => Physics::Sih,
            false => Physics::Jink(frame, self.positioning.unwrap_or(Positioning::Mocap)),
        };
        Ok(Some(Px4Options { folder, physics, log }))
    }
}

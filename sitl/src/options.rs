//! What is to be served, and how.

use crate::faults::Injection;
use jink_link::Address;
use std::net::SocketAddr;
use std::path::PathBuf;

/// All that is not in the scenario.
#[derive(Clone)]
pub struct Options {
    /// What flies the vehicle.
    pub firmware: Firmware,
    /// How time passes.
    pub pace: Pace,
    /// Where the camera is served. With port 0, a free one is chosen.
    pub camera: SocketAddr,
    /// The scenario's folder.
    pub folder: PathBuf,
    /// The autopilot's parameters, each as `NAME=VALUE`.
    pub parameters: Vec<String>,
    /// What goes wrong.
    pub faults: Vec<Injection>,
    /// Whether to stop when the vehicle has flown and is disarmed.
    pub is_once: bool,
    /// If this is set, the scenario begins as soon as the vehicle is this high, m.
    pub begins_at_height: Option<f64>,
}

/// The autopilot.
#[derive(Clone)]
pub enum Firmware {
    /// Jink's own imitation of PX4.
    StandIn,
    /// PX4 itself, started and stopped here.
    Px4(Px4Options),
    /// A PX4 simulation that is running already, and is heard on this link.
    Running(Address),
}

/// How time passes.
#[derive(Clone)]
pub enum Pace {
    /// With the wall clock.
    RealTime {
        /// The link to the onboard program.
        mavlink: Address,
        /// Simulated seconds in a real one.
        rate: f64,
    },
    /// In turns with the onboard program, as [`jink_link::lockstep`] describes.
    Lockstep,
}

/// How PX4 is run.
#[derive(Clone)]
pub struct Px4Options {
    /// Its SITL build folder, or the checkout that holds that.
    pub folder: PathBuf,
    /// What moves the vehicle.
    pub physics: Physics,
    /// Where to keep its ULog.
    pub log: Option<PathBuf>,
}

/// What moves a vehicle that PX4 flies.
#[derive(Clone, Copy)]
pub enum Physics {
    /// Four rotors on a rigid body, simulated here.
    Jink(RigidBody, Positioning),
    /// PX4's own simulator, with its stock quadrotor.
    Sih,
}

/// What a scenario's `[vehicle]` does not say about the rigid body.
#[derive(Clone, Copy, Debug)]
pub struct RigidBody {
    /// kg.
    pub mass: f64,
    /// About the roll axis and the pitch axis, kg m².
    pub inertia: f64,
    /// From the centre to a rotor's hub, m.
    pub arm_length: f64,
}

impl Default for RigidBody {
    /// A 250 mm quadrotor with a camera and a computer.
    fn default() -> Self {
        Self { mass: 0.8, inertia: 0.0025, arm_length: 0.125 }
    }
}

/// What tells PX4 where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Positioning {
    /// A GPS receiver, a compass and a barometer.
    Gps,
    /// Motion capture.
    Mocap,
}

//! The pilot on its own, with no simulator: show it one ball, and print what it decides.
//!
//! `cargo run --example dodge`

use jink_core::{ConfigError, Detection, Observation, Odometry, Pilot, PilotConfig, Vec3};

fn main() -> Result<(), ConfigError> {
    let mut pilot = Pilot::new(PilotConfig::default())?;
    pilot.observe(Observation::Odometry(Odometry::at_rest(0.0, Vec3::new(0.0, 0.0, 1.5))));

    let mut ball = Detection::sphere(Vec3::new(4.0, 0.0, 1.5), 0.0335);
    ball.velocity = Some(Vec3::new(-7.0, 0.0, 2.8));
    pilot.observe(Observation::Objects { time: 0.0, detections: &[ball] });

    let setpoint = pilot.step(0.0);
    println!("{}\nSend: {setpoint:.2?}\nPlan:", pilot.decision());
    pilot.snapshot().plan.iter().step_by(4).for_each(|point| println!("  {point:5.2?}"));
    Ok(())
}

//! What it does when the network or the camera fails it.

use super::policy::Policy;
use crate::geometry::Vec3;
use crate::pilot::{Pilot, PilotConfig};
use crate::types::{Action, Frame, Intrinsics, Observation, Odometry, Setpoint, Task, Warning};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

struct FixedPolicy(Result<Vec<f32>, String>);

impl Policy for FixedPolicy {
    fn propose(&mut self, _: &[u8], _: &[f32]) -> Result<Vec<f32>, String> {
        self.0.clone()
    }
}

/// Every cell flies on at full speed, and the one ahead is the cheapest.
fn onwards() -> Vec<f32> {
    (0..15)
        .flat_map(|cell: i8| {
            [0.0, 0.0, 3.0, 3.0, 0.0, 0.0, 0.0, 0.0, 0.0, f32::from((cell - 7).abs())]
        })
        .collect()
}

/// How it leans after a second at 1 m/s, and why. From half way, each depth is `later`.
fn after_a_second(policy: Option<FixedPolicy>, later: Option<u16>) -> (f64, Action, Vec<Warning>) {
    let mut config = PilotConfig::default();
    (config.method, config.has_camera) = ("yopo".into(), true);
    config.task = Task::Goto { goal: Vec3::new(30.0, 0.0, 1.5) };
    let pilot = Pilot::new(config).unwrap();
    let mut pilot =
        policy.into_iter().fold(pilot, |pilot, policy| pilot.with_policy(Box::new(policy)));
    let (camera, mut lean) = (Intrinsics::from_field_of_view([16, 12], 90.0), 0.0);
    for time in (0..120).map(|step| f64::from(step) * 0.01) {
        let state =
            Odometry { velocity: Vec3::x(), ..Odometry::at_rest(time, Vec3::new(time, 0.0, 1.5)) };
        pilot.observe(Observation::Odometry(state));
        if let Some(depth) = if time < 0.5 { Some(9000) } else { later } {
            pilot.observe(Observation::Frame(Frame::new(time, camera, &[depth; 192], &[])));
        }
        if let Some(Setpoint::Attitude { world_from_body, .. }) = pilot.step(time) {
            lean = (world_from_body * Vec3::z()).x;
        }
    }
    (lean, pilot.decision().action, pilot.warnings().collect())
}

#[test]
fn it_flies_only_while_it_has_frames_and_sound_answers() {
    let sound = || Some(FixedPolicy(Ok(onwards())));
    let (lean, action, warnings) = after_a_second(sound(), Some(9000));
    assert!(lean > 0.1 && action == Action::Cruising && warnings.is_empty(), "{lean}");

    for (policy, later, warning) in [
        (None, Some(9000), Warning::NoPolicy),
        (Some(FixedPolicy(Err("broken".into()))), Some(9000), Warning::PolicyFailed),
        (Some(FixedPolicy(Ok(vec![f32::NAN; 150]))), Some(9000), Warning::PolicyFailed),
        (Some(FixedPolicy(Ok(vec![0.0; 7]))), Some(9000), Warning::PolicyFailed),
        (sound(), None, Warning::NoFrames),
        (sound(), Some(0), Warning::NoDepth),
    ] {
        let (lean, action, warnings) = after_a_second(policy, later);
        assert!(lean < -0.05 && action == Action::Braking, "{warning:?}: {lean}");
        assert!(warnings.contains(&warning), "{warnings:?}");
    }
}

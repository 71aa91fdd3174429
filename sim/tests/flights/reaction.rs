//! The first move on the first evidence, and balls that leave the image. No network is given, so colour finds the balls.

use crate::common::{start, summary};
use jink_core::{Observation, Vec3};
use jink_sim::PilotEvent;

#[test]
fn it_clears_balls_that_give_it_three_tenths_of_a_second() {
    assert_eq!(summary("reaction", "0.30 s, 90 Hz", "jink", 5).successes, 5);
    assert_eq!(summary("reaction", "0.30 s, 90 Hz", "none", 1).successes, 0);
}

#[test]
fn it_steps_aside_from_a_lob_that_has_left_the_image() {
    assert_eq!(summary("lobs", "from 3-5 m, 30 Hz", "jink", 4).successes, 4);
}

/// How many frames the pilot had been given since the throw when it first asked for a dodge, and how far it strayed.
fn answer_to(ball: &str) -> (Option<u32>, f64) {
    let mut simulation = start(&format!(
        "duration = 1.2\npilot.sensing = 'camera'\ncamera.rate = 60\nball = [{{ at = 0.5, {ball} }}]"
    ));
    let (mut frames, mut answer, mut stray) = (0, None, 0.0_f64);
    while !simulation.is_over() {
        simulation.step_observed(&mut |event| {
            frames += u32::from(matches!(event, PilotEvent::Observation(Observation::Frame(frame)) if frame.time >= 0.5));
        });
        answer = answer.or(simulation
            .pilot()
            .decision()
            .trigger
            .is_some_and(|why| matches!(why, jink_core::Trigger::Threat { .. }))
            .then_some(frames));
        stray = stray.max((simulation.state().position - Vec3::z() * 1.5).norm());
    }
    (answer, stray)
}

#[test]
fn it_moves_on_the_first_frame_only_if_it_must_and_stops_if_the_ball_goes_wide() {
    assert_eq!(answer_to("offset = [3, 0.2, -0.1], aim = 'lead', speed = 10").0, Some(1));
    assert!(answer_to("offset = [5.5, 0.2, -0.1], aim = 'lead', speed = 10").0 > Some(1));
    let (answer, stray) = answer_to("offset = [3, 0.2, -0.1], velocity = [-7, 6, 1.5]");
    assert!(answer == Some(1) && stray < 0.15, "{answer:?} {stray}");
}

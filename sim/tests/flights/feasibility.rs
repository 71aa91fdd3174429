//! Which balls could have been cleared.

use crate::common::start;
use jink_core::Airframe;

fn avoidable(text: &str) -> Option<bool> {
    start(&format!("duration = 2\npilot.method = 'none'\n{text}")).run_with_feasibility().avoidable
}

#[test]
fn a_ball_is_avoidable_once_the_vehicle_has_the_time_to_move_40_cm() {
    for preset in Airframe::PRESETS {
        // The delay and the compute time come first. It must be clear a little before the ball is level with it.
        let least = 0.035 + Airframe::preset(preset).unwrap().time_to_move(0.4);
        let after = |time: f64| {
            let ball = format!("offset = [{}, 0, 0]\nspeed = 30", 30.0 * time);
            avoidable(&format!("vehicle.preset = '{preset}'\n[[ball]]\nat = 0.5\n{ball}"))
        };
        assert_eq!(
            [after(least - 0.015), after(least + 0.015)],
            [Some(false), Some(true)],
            "{preset}"
        );
    }
}

#[test]
fn walls_and_a_blind_side_count_and_a_flight_with_no_ball_has_no_verdict() {
    let (ball, camera) = (
        "[[ball]]\noffset = [-5, 0, 0]\nspeed = 15",
        "pilot.sensing = 'camera'\npilot.detector = 'colour'",
    );
    let pipe = "pilot.ceiling = 0.75\nvehicle.position = [0, 0, 0.4]
        obstacle = [{ position = [0, 0.5, 1], size = [30, 0.2, 2] }, { position = [0, -0.5, 1], size = [30, 0.2, 2] }]";
    let far = "[[ball]]\noffset = [-12, 0, 0]\nspeed = 35";
    assert_eq!([avoidable(ball), avoidable(far)], [Some(true); 2]);
    assert_eq!(avoidable(&format!("{camera}\n{ball}")), Some(false));
    assert_eq!(avoidable(&format!("{camera}\ncamera.yaw = 180\n{ball}")), Some(true));
    assert_eq!(avoidable(&format!("{pipe}\n{far}")), Some(false));
    assert_eq!(avoidable(""), None);
}

//! The cause that is given for each kind of failure.

use crate::common::start;
use jink_sim::{Cause, FailureAnalysis, Finding};

const BALL: &str = "duration = 1.5\nball = [{ at = 0.5, offset = [5, 0, -0.2], speed = 10 }]";
const LOB: &str = "task.kind = 'catch'\nball = [{ at = 0.3, position = [5, 0, 1.5], target = [0, 1.3, 1.5], speed = 5.5 }]";
const CAMERA: &str = "pilot = { sensing = 'camera', detector = 'cloud', gaze = 'fixed' }";

/// Four walls round the start, under a ceiling.
const CELL: &str = "pilot.ceiling = 2.5\nobstacle = [
    { position = [1, 0, 1.5], size = [0.1, 2.1, 3] }, { position = [-1, 0, 1.5], size = [0.1, 2.1, 3] },
    { position = [0, 1, 1.5], size = [0.1, 2.1, 3], heading = 90 }, { position = [0, -1, 1.5], size = [2.1, 0.1, 3] },
]";

fn finding(text: &str) -> Option<Finding> {
    let (mut simulation, mut analysis) = (start(text), FailureAnalysis::default());
    while !simulation.is_over() {
        analysis.watch(&simulation);
        simulation.step();
    }
    analysis.finding(&simulation)
}

#[test]
fn each_failure_is_put_down_to_what_was_wrong() {
    let follow = "task.kind = 'follow'\nwalker = [{ path = [[4, 0], [90, 0]], speed = 4 }]";
    for (text, cause, words) in [
        (format!("{BALL}\npilot.method = 'none'"), Cause::Planner, "knew of ball0 from 4.7 m"),
        (format!("{BALL}\nsensor.delay = 0.3"), Cause::SeenTooLate, "with 0.20 s to go"),
        (format!("{BALL}\nsensor.delay = 0.6"), Cause::SeenTooLate, "0.60 s of delay"),
        (format!("{BALL}\n{CAMERA}"), Cause::SeenTooLate, "in view for 0.4"),
        (format!("{}\n{CAMERA}", BALL.replace("[5,", "[-5,")), Cause::NeverInView, "178° off"),
        (BALL.replace("[5,", "[2,"), Cause::NoEscape, "arrived in 0.19 s"),
        (format!("{LOB}\npilot.method = 'none'"), Cause::Planner, "knew of ball0"),
        (format!("{LOB}\nsensor.delay = 0.85"), Cause::SeenTooLate, "after the throw"),
        (LOB.replace("1.3", "9").replace("5.5", "15"), Cause::NoEscape, "out of reach"),
        (
            format!("task.goal = [0, 8, 1.5]\nobstacle = [{{ position = [0, 2, 0] }}]\n{CAMERA}")
                .replace("gaze", "method = 'minco', gaze"),
            Cause::NeverInView,
            "into an obstacle",
        ),
        (
            format!("duration = 5\ntask.goal = [0, 4, 1.5]\n{CAMERA}"),
            Cause::NeverInView,
            "had not shown",
        ),
        ("duration = 2\ntask.goal = [20, 0, 1.5]".into(), Cause::NoEscape, "takes 10.0 s"),
        (
            "duration = 3\nredirect = [{ at = 2, goal = [8, 0, 1.5] }]".into(),
            Cause::NoEscape,
            "there were 1.0 s",
        ),
        (
            "duration = 9\npilot.ceiling = 3\ntask.goal = [3, 0, 5]".into(),
            Cause::NoEscape,
            "over the ceiling",
        ),
        (format!("duration = 6\ntask.goal = [5, 0, 1.5]\n{CELL}"), Cause::NoEscape, "no gap"),
        (
            format!("{LOB}\nobstacle = [{{ position = [0, 0.6, 3], size = [30, 0.1, 6] }}]")
                .replace("[5, 0, 1.5]", "[5, 1.3, 1.5]"),
            Cause::NoEscape,
            "behind an obstacle",
        ),
        (format!("walker = [{{ path = [[0.2, 0]], at = 1 }}]\n{CELL}"), Cause::NoEscape, "walker0"),
        (
            "pilot.method = 'none'\nwalker = [{ path = [[5, 0], [-5, 0]] }]".into(),
            Cause::Planner,
            "knew of walker0 from 5.0 m",
        ),
        (follow.into(), Cause::NoEscape, "goes at 4.0 m/s"),
    ] {
        let found = finding(&text).unwrap_or_else(|| panic!("no failure: {text}"));
        assert!(found.cause == cause && found.sentence.contains(words), "{text}\n{found:?}");
    }
    assert_eq!(finding(BALL), None);
}

/// The pilot is a second opinion on the search for a way out.
#[test]
fn a_ball_is_called_inescapable_only_where_an_instant_pilot_fails_too() {
    let mut verdicts = [0; 2];
    for (distance, preset) in (6..20)
        .flat_map(|step| ["q250", "px4-default"].map(|preset| (f64::from(step) / 4.0, preset)))
    {
        let text = format!(
            "vehicle.preset = '{preset}'\nsensor.delay = 0\n{}",
            BALL.replace("[5,", &format!("[{distance},"))
        );
        let is_hopeless =
            finding(&format!("pilot.method = 'none'\n{text}")).unwrap().cause == Cause::NoEscape;
        assert!(!is_hopeless || finding(&text).is_some(), "{text}");
        verdicts[usize::from(is_hopeless)] += 1;
    }
    assert!(verdicts[0] > 8 && verdicts[1] > 8, "{verdicts:?}");
}

#[test]
fn a_near_miss_is_still_explained_long_after_it() {
    let text = format!("{}\nsensor.delay = 0.3", BALL.replace("1.5", "20"));
    assert_eq!(finding(&text), finding(&format!("{BALL}\nsensor.delay = 0.3")));
}

//! The pilot through its public interface, with no simulator.

use jink_core::{
    Action, ConfigError, Detection, Observation, Odometry, Pilot, PilotConfig, Rejection, Setpoint,
    Task, Trigger, Vec3, Warning, methods,
};

const HOME: Vec3 = Vec3::new(0.0, 0.0, 1.5);

fn hovering(method: &str) -> Pilot {
    let mut config = PilotConfig::default();
    config.method = method.into();
    if config.validate().is_err() {
        config.task = Task::Catch;
    }
    let mut pilot = Pilot::new(config).unwrap();
    pilot.observe(Observation::Odometry(Odometry::at_rest(0.0, HOME)));
    pilot.step(0.0).unwrap();
    pilot
}

/// Shows the pilot a ball that will be where the vehicle is after `flight` seconds.
fn threaten(pilot: &mut Pilot, flight: f64) -> Setpoint {
    let mut ball = Detection::sphere(HOME + Vec3::x() * 8.0 * flight, 0.0335);
    ball.velocity = Some(Vec3::new(-8.0, 0.0, 9.81 * flight / 2.0));
    pilot.observe(Observation::Objects { time: 0.01, detections: &[ball] });
    pilot.step(0.01).unwrap()
}

#[test]
fn a_ball_in_good_time_is_dodged_on_an_optimised_plan() {
    let mut pilot = hovering("minco");
    assert!(matches!(threaten(&mut pilot, 0.6), Setpoint::Position { .. }));

    let snapshot = pilot.snapshot();
    assert_eq!((snapshot.decision.action, snapshot.decision.rejection), (Action::Dodging, None));
    assert!(matches!(snapshot.decision.trigger, Some(Trigger::Threat { track: 0, .. })));
    assert!(
        snapshot.plan.iter().any(|&point| (Vec3::from(point.map(f64::from)) - HOME).norm() > 0.5)
    );
}

#[test]
fn a_new_goal_is_refused_if_it_is_no_point_or_the_method_only_catches() {
    assert_eq!(hovering("asaa").set_goal(Vec3::repeat(f64::NAN)), Err(ConfigError::GoalNotFinite));
    let mut catcher = hovering("fastest");
    assert!(matches!(
        catcher.set_goal(Vec3::x()),
        Err(ConfigError::UnfitMethod { method: "fastest", .. })
    ));
    assert_eq!(Vec3::from(catcher.snapshot().goal), HOME);

    // These would go on catching, and following.
    for (method, task) in [("jink", Task::Catch), ("yopo", Task::Follow)] {
        let mut config = PilotConfig::default();
        (config.method, config.task) = (method.into(), task);
        assert_eq!(
            Pilot::new(config).unwrap().set_goal(Vec3::x()),
            Err(ConfigError::NeedsNewPilot)
        );
    }
}

#[test]
fn a_fence_that_holds_nothing_is_refused() {
    for (x, height) in [([5.0, -5.0], 3.0), ([0.0, 0.5], 3.0), ([-5.0, 5.0], f64::NAN)] {
        let mut config = PilotConfig::default();
        config.fence = Some(jink_core::Geofence::new(x, [-5.0, 5.0], height));
        assert_eq!(config.validate().err(), Some(ConfigError::BadFence));
    }
}

#[test]
fn a_ball_too_near_for_any_plan_is_evaded_and_the_snapshot_says_why() {
    let mut pilot = hovering("minco");
    let Setpoint::Attitude { thrust, .. } = threaten(&mut pilot, 0.2) else { panic!("no evasion") };
    assert!(thrust > 28.0 && thrust <= 30.7);

    let snapshot = pilot.snapshot();
    assert_eq!(snapshot.decision.action, Action::Evading);
    assert!(
        snapshot.decision.rejection.is_some()
            && snapshot.explanation.starts_with("Evading: the optimised plan")
    );
}

#[test]
fn a_goal_that_someone_will_stand_on_keeps_the_last_good_plan_for_now() {
    let mut pilot = hovering("minco");
    let mut walker = Detection::sphere(Vec3::new(3.0, 0.0, 0.9), 0.25);
    (walker.height, walker.velocity) = (1.8, Some(Vec3::x() * -1.0));
    let mut actions = Vec::new();
    for cycle in 1..5 {
        let time = f64::from(cycle) * 0.01;
        pilot.observe(Observation::Objects { time, detections: &[walker] });
        pilot.step(time);
        actions.push((pilot.decision().action, pilot.decision().rejection));
    }
    assert!(
        matches!(actions[0], (Action::LastGoodPlan, Some(Rejection::Threat { .. }))),
        "{actions:?}"
    );
}

#[test]
fn a_wall_that_appears_too_late_for_any_plan_makes_it_brake() {
    let mut config = PilotConfig::default();
    config.task = Task::Goto { goal: HOME + Vec3::x() * 20.0 };
    let mut pilot = Pilot::new(config).unwrap();
    let wall: Vec<_> = (0..6400)
        .map(|at| Vec3::new(0.75, f64::from(at % 80) * 0.1 - 4.0, f64::from(at / 80) * 0.1))
        .collect();
    let mut odometry = Odometry::at_rest(0.0, HOME);
    odometry.velocity.x = 2.0;
    pilot.observe(Observation::Odometry(odometry));
    pilot.observe(Observation::Obstacles { time: 0.0, points: &wall });

    let Some(Setpoint::Attitude { world_from_body, .. }) = pilot.step(0.0) else {
        panic!("{}", pilot.decision())
    };

    assert!((world_from_body * Vec3::z()).x < -0.3);
    assert!(
        matches!(pilot.decision().action, Action::Braking | Action::Evading)
            && pilot.decision().rejection.is_some()
    );
}

#[test]
fn nonsense_is_ignored_with_a_warning_by_every_method() {
    let nan = Vec3::repeat(f64::NAN);
    for method in methods() {
        let (mut pilot, mut undisturbed) = (hovering(method.name), hovering(method.name));
        pilot.observe(Observation::Odometry(Odometry::at_rest(-1.0, Vec3::zeros())));
        assert_eq!(pilot.warnings().collect::<Vec<_>>(), [Warning::OutOfOrder]);
        pilot.observe(Observation::Odometry(Odometry::at_rest(0.01, nan)));
        pilot.observe(Observation::Objects {
            time: 0.01,
            detections: &[Detection::sphere(nan, 0.1)],
        });
        pilot.observe(Observation::Obstacles { time: 0.01, points: &[nan] });

        assert_eq!(pilot.step(f64::NAN), None);
        assert_eq!(pilot.step(0.01), undisturbed.step(0.01));
        assert_eq!(pilot.snapshot().warnings, [Warning::NotFinite]);
    }
}

#[test]
fn there_is_no_setpoint_before_odometry() {
    assert_eq!(Pilot::new(PilotConfig::default()).unwrap().step(0.0), None);
}

#[test]
fn a_bad_configuration_is_refused() {
    let refusal = |spoil: fn(&mut PilotConfig)| {
        let mut config = PilotConfig::default();
        spoil(&mut config);
        Pilot::new(config).err().unwrap().to_string()
    };
    assert!(
        refusal(|config| config.method = "magic".into())
            .starts_with("there is no method `magic`; the methods are jink, minco")
    );
    assert!(refusal(|config| config.flight.margin = f64::NAN).starts_with("`margin` must be"));
    assert_eq!(
        refusal(|config| config.task = Task::Goto { goal: Vec3::repeat(f64::NAN) }),
        "the goal is not a finite point"
    );
}

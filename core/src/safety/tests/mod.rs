mod bench;

use super::*;
use crate::geometry::Vec3;
use crate::pilot::PilotConfig;
use crate::testing::TestRandom;
use crate::types::{Geofence, Odometry, Setpoint};
use alloc::vec::Vec;
use bench::{Bench, DODGING};

fn age_odometry(input: &mut SupervisorInput) {
    input.odometry.iter_mut().for_each(|state| state.time -= 0.7);
}

#[test]
fn fault_24_on_gps_and_a_compass_the_take_off_passes_the_height_where_px4_aligns_its_heading() {
    for (has_both, top, highest) in [(true, 5.0, 2.1), (false, 5.0, 1.5), (true, 2.4, 1.5)] {
        let mut bench = Bench::new(Authority::Arm);
        let mut config = PilotConfig::default();
        config.flight.ceiling = top;
        bench.supervisor =
            Supervisor::new(&config, SafetySettings::default(), 1.5, Authority::Arm).unwrap();
        let mut reached = 0.0_f64;
        bench.run(8.0, |input| {
            input.has_compass_and_gps = has_both;
            reached = reached.max(input.odometry.unwrap().position.z);
        });
        assert!((reached - highest).abs() < 1e-9, "{reached}");
        assert_eq!((bench.supervisor.phase(), bench.state.position.z), (Phase::Flying, 1.5));
    }
}

#[test]
fn a_whole_flight_ends_disarmed_and_never_arms_again() {
    let mut bench = Bench::flying();
    assert_eq!(bench.state.position, Vec3::new(1.0, 2.0, 1.5));
    assert_eq!(bench.run(3.0, |input| input.is_task_done = true).command, None);
    assert_eq!(bench.standing(), (Phase::Landing, Some(Reason::TaskDone)));
    bench.autopilot.is_armed = false;
    bench.run(10.0, |_| {});
    assert_eq!(
        (bench.supervisor.phase(), &bench.requests[..]),
        (Phase::Finished, &[Request::Land][..])
    );
}

#[test]
fn fault_01_it_streams_before_it_asks_and_asks_only_five_times() {
    let mut bench = Bench::new(Authority::Arm);
    bench.obeys = false;
    assert!(bench.run(0.99, |_| {}).command.is_some() && bench.requests.is_empty());
    bench.run(20.0, |_| {});
    assert_eq!(bench.requests, [Request::Offboard; 5]);
    assert_eq!(bench.standing(), (Phase::Finished, Some(Reason::Refused)));
}

#[test]
fn an_acknowledgement_that_no_heartbeat_confirms_is_neither_believed_nor_asked_for_again() {
    let mut bench = Bench::new(Authority::Arm);
    bench.run(1.5, |_| {});
    bench.autopilot.mode = Mode::Other;
    bench.run(10.0, |_| {});
    assert_eq!(bench.requests, [Request::Offboard]);
    assert_eq!(bench.standing(), (Phase::Finished, Some(Reason::Refused)));
}

#[test]
fn fault_02_a_setpoint_expires_and_a_stop_leaves_the_vehicle_holding() {
    let mut bench = Bench::flying();
    let last = Some(f64::from(bench.cycle) / 100.0);
    assert_eq!(bench.run(0.09, |input| input.planned_at = last).command, DODGING);
    let hold = Some(Command::Follow(Setpoint::hold(bench.state.position, 0.0)));
    assert_eq!(bench.run(0.04, |input| input.planned_at = last).command, hold);
    assert_eq!(bench.standing(), (Phase::Holding, Some(Reason::StalledPlanner)));

    let mut bench = Bench::flying();
    assert_eq!(bench.step(|input| input.is_stopping = true).command, hold);
    bench.run(3.0, |input| input.is_stopping = true);
    assert_eq!(bench.requests, [Request::Hold]);
    assert_eq!(bench.standing(), (Phase::Released, Some(Reason::Stopped)));
}

#[test]
fn fault_04_once_the_mode_has_left_offboard_nothing_more_is_sent() {
    for (is_failsafe, reason) in [(false, Reason::TakenOver), (true, Reason::Failsafe)] {
        let mut bench = Bench::flying();
        (bench.autopilot.mode, bench.autopilot.is_failsafe) = (Mode::Other, is_failsafe);
        bench.run(1.0, |_| {});
        (bench.autopilot.mode, bench.autopilot.is_failsafe) = (Mode::Offboard, false);
        assert!(
            (0..2000)
                .all(|_| bench.step(|input| input.battery = Some(1.0))
                    == SupervisorOutput::default())
        );
        assert_eq!(bench.standing(), (Phase::Released, Some(reason)));
    }
}

#[test]
fn a_program_that_starts_in_flight_asks_for_nothing_and_does_not_end_a_failsafe() {
    for (mode, is_failsafe, streams) in
        [(Mode::Other, false, true), (Mode::Other, true, false), (Mode::Offboard, false, false)]
    {
        let mut bench = Bench::new(Authority::Arm);
        bench.autopilot = Heartbeat { time: 0.0, mode, is_armed: true, is_failsafe };
        assert_eq!(bench.run(10.0, |_| {}).command.is_some(), streams);
        bench.autopilot = Heartbeat::default();
        bench.run(10.0, |_| {});
        assert_eq!(bench.requests, []);
    }
}

#[test]
fn fault_08_it_primes_with_the_present_pose_and_begins_there() {
    let mut bench = Bench::new(Authority::Invited);
    bench.autopilot.is_armed = true;
    for height in [2.0, 3.0] {
        bench.state.position.z = height;
        bench.state.world_from_body = crate::geometry::rotation_by(Vec3::z() * height);
        let Some(Command::Follow(Setpoint::Position { position, yaw, .. })) =
            bench.run(1.0, |_| {}).command
        else {
            panic!()
        };
        assert!(position == bench.state.position && (yaw - height).abs() < 1e-9);
    }
    bench.autopilot.mode = Mode::Offboard;
    let first = bench.step(|_| {});
    let Some(Command::Follow(Setpoint::Position { position, .. })) = first.command else {
        panic!()
    };
    assert!(first.begins_task && position.z == 3.0);
    assert_eq!(bench.step(|_| {}).command, DODGING);
}

#[test]
fn a_passing_fault_is_a_hold_and_a_lasting_one_ends_the_flight() {
    type InjectFault = fn(&mut SupervisorInput);
    let not_finite: InjectFault =
        |input| input.proposal = Some(Setpoint::hold(Vec3::zeros(), f64::NAN));
    let cases: [(InjectFault, _, _); 5] = [
        (age_odometry, Reason::StaleOdometry, Phase::Released),
        (|input| input.reset_at = input.seen_at, Reason::EstimatorReset, Phase::Released),
        (|input| input.seen_at = Some(0.0), Reason::Blind, Phase::Landing),
        (|input| input.planned_at = None, Reason::StalledPlanner, Phase::Landing),
        (not_finite, Reason::StalledPlanner, Phase::Landing),
    ];
    for (spoil, reason, end) in cases {
        let mut bench = Bench::flying();
        let hold = Command::Follow(Setpoint::hold(bench.state.position, 0.0));
        assert_eq!(
            bench.step(spoil).command,
            Some(if end == Phase::Released { Command::Brake } else { hold })
        );
        assert_eq!(bench.standing(), (Phase::Holding, Some(reason)));
        assert_eq!(bench.run(1.0, |_| {}).command, DODGING);
        assert_eq!(bench.run(6.0, spoil).command, None);
        assert_eq!(bench.standing(), (end, Some(reason)));
        assert_eq!(bench.requests.len(), usize::from(end == Phase::Landing));
    }
}

#[test]
fn a_fault_that_keeps_coming_back_ends_the_flight() {
    let mut bench = Bench::flying();
    for phase in [Phase::Holding, Phase::Holding, Phase::Stopping] {
        bench.run(2.0, |_| {});
        bench.step(|input| input.seen_at = None);
        assert_eq!(bench.standing(), (phase, Some(Reason::Blind)));
    }
}

#[test]
fn fault_10_an_estimate_that_cannot_be_trusted_is_handed_back_at_once() {
    let mut bench = Bench::flying();
    assert_eq!(bench.step(|input| input.is_estimate_bad = true), SupervisorOutput::default());
    assert_eq!(bench.standing(), (Phase::Released, Some(Reason::BadEstimate)));
}

#[test]
fn a_camera_that_is_plugged_in_late_does_not_start_the_motors() {
    let mut bench = Bench::new(Authority::Arm);
    bench.run(16.0, |input| input.seen_at = None);
    bench.run(10.0, |_| {});
    assert_eq!(
        (bench.standing(), &bench.requests[..]),
        ((Phase::Finished, Some(Reason::Blind)), &[][..])
    );
}

#[test]
fn an_autopilot_that_is_plugged_in_late_is_not_armed() {
    let mut bench = Bench::new(Authority::Arm);
    bench.run(16.0, |input| input.heartbeat = None);
    bench.run(10.0, |_| {});
    assert_eq!(
        (bench.standing(), &bench.requests[..]),
        ((Phase::Finished, Some(Reason::NoAutopilot)), &[][..])
    );
}

#[test]
fn a_hiccup_before_arming_only_delays_it_and_the_stream_asks_for_no_climb() {
    let mut bench = Bench::new(Authority::Arm);
    bench.run(1.5, |_| {});
    let output = bench.run(2.0, |input| input.planned_at = None);
    assert_eq!(
        output.command,
        Some(Command::Follow(Setpoint::hold(Vec3::new(1.0, 2.0, 0.0), 0.0)))
    );
    assert_eq!(bench.requests, [Request::Offboard]);
    assert_eq!(bench.run(8.0, |_| {}).command, DODGING);
}

#[test]
fn it_does_not_finish_before_it_knows_what_came_of_arming() {
    type InjectFault = fn(&mut SupervisorInput);
    let cases: [(InjectFault, _); 2] =
        [(|input| input.is_stopping = true, Phase::Landing), (age_odometry, Phase::Released)];
    for (spoil, end) in cases {
        let mut bench = Bench::new(Authority::Arm);
        while bench.step(|_| {}).request != Some(Request::Arm) {}
        bench.run(4.0, spoil);
        assert_eq!((bench.supervisor.phase(), bench.state.position.z), (end, 0.1));
    }
}

#[test]
fn a_low_battery_lands_and_keeps_it_on_the_ground() {
    let low = |input: &mut SupervisorInput| input.battery = Some(19.0);
    let (mut flying, mut standing) = (Bench::flying(), Bench::new(Authority::Arm));
    flying.run(3.0, low);
    assert_eq!(flying.standing(), (Phase::Landing, Some(Reason::LowBattery)));
    assert_eq!(standing.run(5.0, low), SupervisorOutput::default());
    assert_eq!(standing.standing(), (Phase::Waiting, Some(Reason::LowBattery)));
}

#[test]
fn it_brakes_before_the_fence_and_comes_back_from_beyond_it() {
    let mut bench = Bench::flying();
    (bench.state.position.x, bench.state.velocity.y) = (8.0, 5.0);
    assert_eq!(bench.step(|_| {}).command, DODGING);
    bench.state.velocity = Vec3::x() * 5.0;
    let Some(Command::Follow(Setpoint::Position { acceleration, .. })) = bench.step(|_| {}).command
    else {
        panic!()
    };
    assert!(acceleration.x < -9.0 && bench.standing() == (Phase::Holding, Some(Reason::Geofence)));
    (bench.state.position.x, bench.state.velocity.x) = (11.0, 0.0);
    assert_eq!(
        bench.step(|_| {}).command,
        Some(Command::Follow(Setpoint::hold(Vec3::new(9.5, 2.0, 1.5), 0.0)))
    );
}

#[test]
fn a_vehicle_that_does_not_rise_is_landed_and_a_refused_landing_is_left_to_the_failsafe() {
    let mut bench = Bench::new(Authority::Arm);
    let grounded = |input: &mut SupervisorInput| {
        input.odometry.iter_mut().for_each(|state| state.position.z = 0.1)
    };
    bench.run(5.0, grounded);
    bench.obeys = false;
    assert_eq!(bench.run(20.0, grounded).command, None);
    assert_eq!(bench.standing(), (Phase::Released, Some(Reason::NoTakeOff)));
    assert_eq!(bench.requests.last(), Some(&Request::Land));
}

#[test]
fn whatever_happens_it_keeps_to_its_authority() {
    let mut random = TestRandom::new(5);
    let mut flights = 0;
    for trial in 0..600 {
        let authority = [Authority::Shadow, Authority::Invited, Authority::Arm][trial % 3];
        let (mut bench, mut has_flown, mut has_let_go) = (Bench::new(authority), false, false);
        let mut fault = 0;
        for _ in 0..2000 {
            match random.between(0.0, 600.0) as u32 {
                0 => bench.autopilot.mode = Mode::Other,
                1 | 2 => bench.autopilot.mode = Mode::Offboard,
                3 => bench.autopilot.is_armed ^= true,
                4 => bench.obeys ^= true,
                kind @ 5..=30 => fault = kind,
                _ => {}
            }
            let output = bench.step(|input| match fault {
                5 => age_odometry(input),
                6 => input.planned_at = Some(-1.0),
                _ => {}
            });
            let is_engaging = matches!(output.request, Some(Request::Offboard | Request::Arm));
            assert!(!is_engaging || (authority == Authority::Arm && !has_flown));
            assert!(output.command != DODGING || !matches!(fault, 5 | 6));
            if authority == Authority::Shadow || has_let_go {
                assert_eq!((output.command, output.request), (None, None));
            }
            has_let_go |= has_flown && !bench.supervisor.is_in_control();
            has_flown |= bench.supervisor.is_in_control();
        }
        flights += u32::from(has_flown);
    }
    assert!(flights > 200, "{flights}");
}

#[test]
fn bad_odometry_just_as_the_take_off_begins_does_not_move_its_target() {
    for spoilt in [None, Some(Odometry::at_rest(0.0, Vec3::repeat(f64::NAN)))] {
        let mut bench = Bench::new(Authority::Arm);
        for _ in 0..1000 {
            let is_arming = bench.supervisor.phase() == Phase::Arming;
            bench.step(|input| {
                if is_arming && input.heartbeat.is_some_and(|beat| beat.is_armed) {
                    input.odometry = spoilt;
                }
            });
        }
        assert_eq!(bench.state.position, Vec3::new(1.0, 2.0, 1.5));
    }
}

#[test]
fn fault_20_offboard_that_is_left_over_from_a_flight_gets_no_stream_until_it_is_chosen_again() {
    let mut bench = Bench::new(Authority::Invited);
    // The heartbeat that told of the disarming still had the landing's mode.
    bench.autopilot.mode = Mode::Land;
    bench.run(0.5, |_| {});
    bench.autopilot.mode = Mode::Offboard;
    assert_eq!(bench.run(5.0, |_| {}).command, None);
    assert_eq!(bench.standing(), (Phase::Waiting, Some(Reason::StaleOffboard)));

    bench.autopilot.mode = Mode::Other;
    bench.run(1.0, |_| {});
    (bench.autopilot.mode, bench.autopilot.is_armed) = (Mode::Offboard, true);
    assert_eq!(bench.run(3.0, |_| {}).command, DODGING);
}

fn alert(input: &mut SupervisorInput) {
    (input.can_guard, input.is_alert) = (true, true);
}

#[test]
fn an_alert_pilot_flies_a_take_off_but_not_near_the_ground() {
    let mut bench = Bench::new(Authority::Arm);
    while bench.supervisor.phase() != Phase::TakingOff {
        assert_ne!(bench.step(alert).command, DODGING);
    }
    let output = bench.step(alert);
    assert_eq!((output.command, output.goal), (DODGING, Some(Vec3::new(1.0, 2.0, 1.5))));
    assert_eq!(
        (bench.run(2.0, alert).command, bench.supervisor.phase()),
        (DODGING, Phase::TakingOff)
    );
}

#[test]
fn an_alert_pilot_flies_a_hold_only_if_the_fault_leaves_it_able_to() {
    type InjectFault = fn(&mut SupervisorInput);
    let faults: [(InjectFault, bool); 4] = [
        (|input| input.seen_at = None, true),
        (|input| input.battery = Some(5.0), true),
        (|input| (input.planned_at, input.battery) = (None, Some(5.0)), false),
        (age_odometry, false),
    ];
    for (fault, is_able) in faults {
        let mut bench = Bench::flying();
        let output = bench.run(0.5, |input| {
            alert(input);
            fault(input);
        });
        assert_ne!(bench.supervisor.phase(), Phase::Flying);
        assert_eq!(output.command == DODGING, is_able);
    }
}

#[test]
fn a_guarded_landing_descends_in_offboard_and_a_pilot_that_is_always_alert_cannot_stop_it() {
    let done = |input: &mut SupervisorInput| (input.can_guard, input.is_task_done) = (true, true);
    let mut bench = Bench::flying();
    let Some(Command::Follow(Setpoint::Position { velocity, .. })) = bench.run(2.0, done).command
    else {
        panic!()
    };
    assert_eq!(
        (velocity.z, bench.supervisor.phase(), bench.requests.len()),
        (-0.7, Phase::Descending, 0)
    );
    bench.state.position.z = 0.6;
    bench.run(2.5, done);
    assert_eq!(bench.standing(), (Phase::Landing, Some(Reason::TaskDone)));

    let mut bench = Bench::flying();
    bench.run(1.0, done);
    assert_eq!(bench.run(1.0, alert).command, DODGING);
    bench.run(15.0, alert);
    assert_eq!(bench.standing(), (Phase::Landing, Some(Reason::TaskDone)));
}

#[test]
fn the_task_waits_until_px4_allows_the_full_tilt() {
    let mut bench = Bench::new(Authority::Arm);
    bench.supervisor = bench.supervisor.with_wait_for_tilt(70.0);
    while bench.state.position.z < 0.2 {
        bench.step(|_| {});
    }
    assert_ne!(bench.run(7.6, |_| {}).command, DODGING);
    assert_eq!(bench.run(0.3, |_| {}).command, DODGING);
}

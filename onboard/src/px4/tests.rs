use super::*;
use jink_core::Mode;
use jink_link::mav::{self, MavAutopilot, MavCmd, MavModeFlag, MavResult, MavState};
use jink_link::px4::AUTOPILOT;

const FROM: [u8; 2] = [1, AUTOPILOT];

fn healthy() -> MavMessage {
    MavMessage::HEARTBEAT(mav::HEARTBEAT_DATA {
        autopilot: MavAutopilot::MAV_AUTOPILOT_PX4,
        base_mode: MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED,
        system_status: MavState::MAV_STATE_ACTIVE,
        custom_mode: FlightMode::OFFBOARD.pack(),
        ..Default::default()
    })
}

fn event(sequence: u16, name: &str) -> MavMessage {
    MavMessage::EVENT(mav::EVENT_DATA {
        sequence,
        ..jink_link::events::about_offboard(name, 2, &[5])
    })
}

fn ack(command: MavCmd, result: MavResult) -> MavMessage {
    MavMessage::COMMAND_ACK(mav::COMMAND_ACK_DATA { command, result, ..Default::default() })
}

fn flying() -> Px4 {
    let mut px4 = Px4::new(&Config::parse("format = 1", "".as_ref()).unwrap());
    px4.receive(0.0, FROM, &healthy());
    px4
}

#[test]
fn a_failsafe_that_is_over_before_the_next_cycle_is_still_told_once() {
    let (mut px4, mut supervisor_input) = (flying(), SupervisorInput::default());
    px4.receive(0.5, FROM, &event(1, "commander_failsafe_enter_generic"));
    px4.receive(0.6, FROM, &healthy());

    let mut told = |time| {
        px4.update_supervisor_input(time, &mut supervisor_input);
        supervisor_input.heartbeat.map(|beat| (beat.is_failsafe, beat.mode))
    };
    assert_eq!(told(0.7), Some((true, Mode::Other)));
    assert_eq!(told(0.71), Some((false, Mode::Offboard)));
}

#[test]
fn a_reset_counts_from_when_it_is_heard_of() {
    let (mut px4, mut supervisor_input) = (flying(), SupervisorInput::default());
    px4.estimate.reset_at = Some(1.0);
    for time in [3.0, 3.5] {
        px4.update_supervisor_input(time, &mut supervisor_input);
        assert_eq!(supervisor_input.reset_at, Some(3.0));
    }
}

#[test]
fn fault_21_the_text_that_px4_also_sends_for_a_mere_warning_is_no_failsafe() {
    let (mut px4, mut supervisor_input) = (flying(), SupervisorInput::default());
    let text = mav::STATUSTEXT_DATA { text: "Failsafe activated\t".into(), ..Default::default() };
    px4.receive(0.5, FROM, &MavMessage::STATUSTEXT(text));
    px4.receive(0.5, FROM, &event(1, "commander_failsafe_enter_generic_warn"));
    px4.update_supervisor_input(0.6, &mut supervisor_input);
    assert_eq!(
        supervisor_input.heartbeat.map(|beat| (beat.is_failsafe, beat.mode)),
        Some((false, Mode::Offboard))
    );
}

#[test]
fn fault_21_a_lost_event_is_asked_for_again_and_is_read_once() {
    let mut px4 = flying();
    px4.receive(0.1, FROM, &event(65_534, "something"));
    px4.receive(0.2, FROM, &event(1, "something"));
    px4.send_periodic(0.2);
    assert!(px4.outbox.iter().any(|message| matches!(message, MavMessage::REQUEST_EVENT(data)
        if (data.first_sequence, data.last_sequence) == (65_535, 0))));
    let repeated = event(0, "commander_failsafe_enter_generic");
    assert!(
        px4.receive(0.3, FROM, &repeated).is_some() && px4.receive(0.4, FROM, &repeated).is_none()
    );
}

#[test]
fn fault_21_a_refusal_to_arm_comes_with_its_reasons() {
    let mut px4 = flying();
    px4.request(Request::Arm);
    px4.receive(
        0.1,
        FROM,
        &ack(MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, MavResult::MAV_RESULT_TEMPORARILY_REJECTED),
    );
    px4.send_periodic(0.1);
    assert!(px4.outbox.iter().any(|message| matches!(message, MavMessage::COMMAND_LONG(data)
        if data.command == MavCmd::MAV_CMD_RUN_PREARM_CHECKS)));
    let [begins, ends] = jink_link::events::REPORT;
    let report = [begins, "check_mag_not_calibrated", "check_system_usb_connected", ends]
        .into_iter()
        .zip(1..);
    let news =
        report.filter_map(|(name, sequence)| px4.receive(0.2, FROM, &event(sequence, name))).last();
    let Some(Px4Update::Words(words, true)) = news else { panic!() };
    assert_eq!(
        words,
        "the autopilot will not arm: a compass needs calibrating; a USB cable is plugged in"
    );
}

#[test]
fn fault_23_a_check_that_is_only_advice_is_no_reason_not_to_arm() {
    let [begins, ends] = jink_link::events::REPORT;
    for (armable_modes, failed) in [(1, &[][..]), (0, &["a USB cable is plugged in"])] {
        let mut px4 = flying();
        let report = [begins, "check_modes_manual_control", "check_system_usb_connected", ends];
        for (name, sequence) in report.into_iter().zip(1..) {
            let mut event =
                mav::EVENT_DATA { sequence, ..jink_link::events::about_offboard(name, 4, &[]) };
            event.arguments[..4].fill(0xff);
            event.arguments[9] = armable_modes;
            px4.receive(0.2, FROM, &MavMessage::EVENT(event));
        }
        assert_eq!(px4.failed_checks(), Some(failed));
    }
}

#[test]
fn fault_27_px4s_own_timesync_is_left_unanswered() {
    let mut px4 = flying();
    px4.receive(
        0.1,
        FROM,
        &MavMessage::TIMESYNC(mav::TIMESYNC_DATA { tc1: 0, ts1: 7, ..Default::default() }),
    );
    assert_eq!(px4.outbox, []);
}

#[test]
fn fault_31_a_refusal_that_follows_an_acknowledgement_undoes_it() {
    let (mut px4, mut supervisor_input) = (flying(), SupervisorInput::default());
    px4.request(Request::Land);
    for (result, expected) in [
        (MavResult::MAV_RESULT_ACCEPTED, Some((Request::Land, 0.1))),
        (MavResult::MAV_RESULT_TEMPORARILY_REJECTED, None),
    ] {
        px4.receive(0.1, FROM, &ack(MavCmd::MAV_CMD_DO_SET_MODE, result));
        px4.update_supervisor_input(0.1, &mut supervisor_input);
        assert_eq!(supervisor_input.accepted, expected);
    }
}

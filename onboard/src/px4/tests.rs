use super::*;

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

fn flying() -> Px4 {
    let mut px4 = Px4::new(&Config::parse("format = 1", "".as_ref()).unwrap());
    px4.receive(0.0, FROM, &healthy());
    px4
}

#[test]
fn a_failsafe_that_is_over_before_the_next_cycle_is_still_told_once() {
    let (mut px4, mut vitals) = (flying(), Vitals::default());
    let warning = mav::STATUSTEXT_DATA {
        severity: mav::MavSeverity::MAV_SEVERITY_CRITICAL,
        text: "Failsafe activated".into(),
        ..Default::default()
    };
    px4.receive(0.5, FROM, &MavMessage::STATUSTEXT(warning));
    px4.receive(0.6, FROM, &healthy());

    let mut told = |time| {
        px4.inform(time, &mut vitals);
        vitals.heartbeat.map(|beat| (beat.is_failsafe, beat.mode))
    };
    assert_eq!(told(0.7), Some((true, Mode::Other)));
    assert_eq!(told(0.71), Some((false, Mode::Offboard)));
}

#[test]
fn a_reset_counts_from_when_it_is_heard_of() {
    let (mut px4, mut vitals) = (flying(), Vitals::default());
    px4.estimate.reset_at = Some(1.0);
    for time in [3.0, 3.5] {
        px4.inform(time, &mut vitals);
        assert_eq!(vitals.reset_at, Some(3.0));
    }
}

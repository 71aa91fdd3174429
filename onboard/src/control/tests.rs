use super::*;
use jink_core::{Setpoint, Vec3};
use jink_link::mav::{self, MavMessage};
use jink_link::px4::FlightMode;

/// A vehicle that hovers, with a pilot that always wants to be somewhere else.
struct Rig {
    control: Control,
    time: f64,
    mode: FlightMode,
    /// How old the odometry is when it arrives, s.
    delay: f64,
    sent: Vec<MavMessage>,
}

impl Rig {
    fn engaged(authority: Authority) -> Self {
        Self::engaged_wanting(authority, false)
    }

    fn engaged_wanting(authority: Authority, wants_simulator: bool) -> Self {
        let config =
            Config::parse("format = 1\nservo.actuator = 3\npilot.gaze = 'head'", "".as_ref())
                .unwrap();
        let config = Config { wants_simulator, ..config };
        let mut rig = Self {
            control: Control::new(&config, authority).unwrap(),
            time: 0.0,
            mode: FlightMode::POSITION,
            delay: 0.0,
            sent: Vec::with_capacity(10_000),
        };
        rig.run(200);
        rig.mode = FlightMode::OFFBOARD;
        rig.run(200);
        rig
    }

    fn handle_message(&mut self, message: MavMessage) {
        self.control.handle(Event::Link(self.time, jink_link::Event::Message([1, 1], message)));
    }

    fn run(&mut self, cycles: u32) {
        self.sent.clear();
        for cycle in 0..cycles {
            self.time += 0.01;
            if cycle % 100 == 0 {
                let (autopilot, base_mode) = (
                    mav::MavAutopilot::MAV_AUTOPILOT_PX4,
                    mav::MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED,
                );
                self.handle_message(MavMessage::HEARTBEAT(mav::HEARTBEAT_DATA {
                    autopilot,
                    base_mode,
                    custom_mode: self.mode.pack(),
                    ..Default::default()
                }));
            }
            let (frame_id, time_usec) = (
                mav::MavFrame::MAV_FRAME_LOCAL_NED,
                ((self.time - self.delay + 50.0) * 1e6) as u64,
            );
            self.handle_message(MavMessage::ODOMETRY(mav::ODOMETRY_DATA {
                time_usec,
                frame_id,
                child_frame_id: frame_id,
                z: -2.0,
                q: [1.0, 0.0, 0.0, 0.0],
                ..Default::default()
            }));
            let (time, setpoint) = (self.time, Some(Setpoint::hold(Vec3::new(5.0, 0.0, 2.0), 0.0)));
            let generation = self.control.request().generation;
            self.control.handle(Event::PilotOutput(PilotOutput {
                generation,
                time,
                setpoint,
                head: 0.5,
                is_busy: false,
                is_alert: false,
                blocked_goal: None,
                seen_at: Some(time),
                calibration: None,
                frame: Some((time, time)),
            }));
            self.control.cycle(time);

            let first = self.sent.len();
            self.sent.append(&mut self.control.px4.outbox);
            let asked = self.sent[first..].iter().find_map(|message| {
                if let MavMessage::TIMESYNC(data) = message { Some(data.ts1) } else { None }
            });
            if let Some(ts1) = asked {
                self.handle_message(MavMessage::TIMESYNC(mav::TIMESYNC_DATA {
                    ts1,
                    tc1: ts1 + 50_000_000_000,
                    ..Default::default()
                }));
            }
            self.control.pilot_messages.clear();
            self.control.entries.clear();
        }
    }

    /// The type mask and the east coordinate of each setpoint.
    fn setpoints(&self) -> Vec<(u16, f32)> {
        let of = |message: &MavMessage| {
            if let MavMessage::SET_POSITION_TARGET_LOCAL_NED(data) = message {
                Some((data.type_mask.bits(), data.y))
            } else {
                None
            }
        };
        self.sent.iter().filter_map(of).collect()
    }
}

#[test]
fn steady_flight_does_not_allocate() {
    let mut rig = Rig::engaged(Authority::Invited);
    assert_eq!(allocation_counter::measure(|| rig.run(3000)).count_total, 0);
    assert_eq!(rig.setpoints(), [(0x800, 5.0); 3000]);
    assert!((rig.control.servo.unwrap().angle - 0.5).abs() < 1e-6);
}

#[test]
fn fault_11_odometry_that_keeps_coming_but_is_old_is_stale() {
    let mut rig = Rig::engaged(Authority::Invited);
    rig.delay = 0.7;
    rig.run(200);
    assert_eq!(rig.setpoints()[21..], [(0xDC7, 0.0); 179]);
    assert!(rig.control.status(rig.time).odometry.rate > 90.0);
}

#[test]
fn a_shadow_sends_no_setpoint_and_turns_no_servo() {
    let mut rig = Rig::engaged(Authority::Shadow);
    rig.run(1000);
    rig.run(200);
    assert!(
        rig.sent
            .iter()
            .all(|message| matches!(message, MavMessage::HEARTBEAT(_) | MavMessage::TIMESYNC(_)))
    );
    assert_eq!((rig.control.tasks, rig.sent.len() > 15), (1, true));
}

#[test]
fn fault_04_a_failsafe_between_two_heartbeats_ends_the_stream_and_the_servos() {
    let mut rig = Rig::engaged(Authority::Invited);
    rig.handle_message(MavMessage::EVENT(jink_link::events::about_offboard(
        "commander_failsafe_enter_generic",
        2,
        &[5],
    )));
    rig.control.cycle(rig.time);
    rig.run(1000);
    rig.run(200);
    assert_eq!(rig.control.supervisor.reason(), Some(Reason::Failsafe));
    assert!(
        rig.sent
            .iter()
            .all(|message| matches!(message, MavMessage::HEARTBEAT(_) | MavMessage::TIMESYNC(_)))
    );
}

#[test]
fn a_simulated_flight_keeps_off_a_real_autopilot() {
    let mut rig = Rig::engaged_wanting(Authority::Arm, true);
    rig.run(500);
    assert!(rig.sent.iter().all(|message| matches!(message, MavMessage::HEARTBEAT(_))));
    assert_eq!(rig.control.supervisor.reason(), Some(Reason::NoAutopilot));
}

#[test]
fn fault_21_after_a_stall_of_its_own_it_sends_nothing_that_would_end_the_failsafe() {
    for (stall, is_kept) in [(0.4, true), (0.75, false)] {
        let mut rig = Rig::engaged(Authority::Invited);
        rig.handle_message(MavMessage::PARAM_VALUE(jink_link::px4::parameter_message(
            "COM_OF_LOSS_T",
            0.5,
            false,
        )));
        rig.time += stall;
        rig.run(200);
        assert_eq!(rig.setpoints().len(), if is_kept { 200 } else { 0 });
    }
}

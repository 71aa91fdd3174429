//! Follows the vehicle of a PX4 simulation that someone else has started, such as Gazebo's.

use crate::autopilot::{Autopilot, Motion, Output, STEP, SYSTEM};
use crate::faults::{Fault, Faults};
use crate::ground_truth::GroundTruth;
use crate::monitor::{self, SIMULATOR};
use anyhow::{Context, Result, ensure};
use jink_link::mav::{ATTITUDE_DATA, HIL_STATE_QUATERNION_DATA, MavCmd, MavMessage};
use jink_link::px4::{AUTOPILOT, COMPANION};
use jink_link::{Address, Event, Link, MessageData, Packet};
use jink_sim::Scenario;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

/// How long PX4 may be silent.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(10);
const REQUEST_PERIOD: Duration = Duration::from_millis(500);

pub struct ExternalPx4 {
    address: Address,
    link: Link,
    events: Receiver<Event>,
    output: Output,
    /// Of the autopilot that is heard.
    system: u8,
    truth: GroundTruth,
    /// PX4 puts no time in the truth, so the stamp of its latest ATTITUDE stands in, s.
    clock: Option<f64>,
    latest: Option<(f64, HIL_STATE_QUATERNION_DATA)>,
    /// The end of the last step, on PX4's clock.
    time: f64,
}

impl ExternalPx4 {
    pub fn connect(
        scenario: &Scenario,
        address: &Address,
        carry_on: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Self> {
        let (sender, events) = sync_channel(4096);
        let link = Link::open(address, SIMULATOR, move |event| sender.send(event).is_ok())
            .with_context(|| format!("cannot open {address}"))?;
        let mut follower = Self {
            address: address.clone(),
            link,
            events,
            output: Output::default(),
            system: SYSTEM,
            truth: GroundTruth::new(scenario.ground_state()),
            clock: None,
            latest: None,
            time: 0.0,
        };
        let deadline = Instant::now() + SILENCE_TIMEOUT;
        while follower.latest.is_none() || follower.output.mode.is_none() {
            carry_on()?;
            let cause = match follower.output.mode {
                Some(_) => "PX4 sends no HIL_STATE_QUATERNION, so it is not a simulation",
                None => "no PX4 is heard there; start its simulation first",
            };
            ensure!(Instant::now() < deadline, "--follow {address}: {cause}");
            for id in [ATTITUDE_DATA::ID, HIL_STATE_QUATERNION_DATA::ID] {
                let interval = [id as f32, STEP as f32 * 1e6];
                follower.link.send(&monitor::command(
                    follower.system,
                    MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL,
                    interval,
                ));
            }
            let next = Instant::now() + REQUEST_PERIOD;
            while follower.listen(next) {}
        }
        ensure!(
            !follower.output.is_armed,
            "--follow {address}: the vehicle is armed; land it first, since the scenario is laid where it stands"
        );
        follower.time = follower.latest.as_ref().map_or(0.0, |latest| latest.0);
        Ok(follower)
    }

    /// Takes in one message, and says whether it came before `deadline`.
    fn listen(&mut self, deadline: Instant) -> bool {
        let Some(left) = deadline.checked_duration_since(Instant::now()) else { return false };
        match self.events.recv_timeout(left) {
            Ok(Event::Message(_, MavMessage::ATTITUDE(data))) => {
                self.clock = Some(f64::from(data.time_boot_ms) / 1e3)
            }
            Ok(Event::Message(_, MavMessage::HIL_STATE_QUATERNION(data))) => {
                self.latest = self.clock.zip(Some(data))
            }
            Ok(Event::Message([system, AUTOPILOT], message)) => {
                self.system = system;
                monitor::describe_message(&message, &mut self.output);
            }
            // PX4 passes heartbeats on from one link to the others.
            Ok(Event::Message([_, COMPANION], MavMessage::HEARTBEAT(beat))) => {
                self.output.cue = Some(beat.custom_mode)
            }
            Ok(_) => {}
            Err(_) => return false,
        }
        true
    }
}

impl Autopilot for ExternalPx4 {
    fn step(&mut self, _: &Faults) -> Result<Motion> {
        self.time += STEP;
        let deadline = Instant::now() + SILENCE_TIMEOUT;
        loop {
            if let Some((stamp, data)) =
                self.latest.as_ref().filter(|(stamp, _)| *stamp > self.time - STEP / 2.0)
            {
                return Ok(self.truth.advance(data, self.time - stamp));
            }
            ensure!(
                self.listen(deadline),
                "--follow {}: PX4's simulation has stopped",
                self.address
            );
        }
    }

    fn receive(&mut self, _: &[Packet], _: f64, _: &Faults) -> Result<()> {
        Ok(())
    }

    fn inject(&mut self, _: Fault) {}

    fn output(&mut self) -> &mut Output {
        &mut self.output
    }
}

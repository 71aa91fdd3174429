//! The control thread's work: it gives the supervisor the autopilot's and the pilot's data, and sends its output to PX4.
//! It has no socket and no clock, and only a line for the log makes it allocate.

mod external;
mod histogram;
mod mission_progress;
mod report;
mod servo;
#[cfg(test)]
mod tests;

pub use histogram::Histogram;

use crate::config::{Config, Simulated, Source};
use crate::messages::{ControlOutput, Event, PilotMessage, PilotOutput, TaskRequest};
use crate::px4::{Estimate, Px4, Px4Update};
use external::ExternalController;
use jink_core::{Authority, ConfigError, Phase, Reason, Supervisor, SupervisorInput, Task, Vec3};
use jink_link::cue;
use jink_telemetry::{Entry, RateMeter};
use mission_progress::MissionProgress;
use servo::Servo;

pub struct Control {
    pub px4: Px4,
    /// It takes the place of PX4 when there is no MAVLink.
    external: Option<ExternalController>,
    pub supervisor: Supervisor,
    pub servo: Option<Servo>,
    pub supervisor_input: SupervisorInput,
    /// Whether to keep the supervisor's state out of the log.
    pub is_quiet: bool,
    /// For whoever runs it to pass on.
    pub pilot_messages: Vec<PilotMessage>,
    pub entries: Vec<Entry>,
    pub output: Option<ControlOutput>,
    /// From a frame's arrival to its setpoint, and from one setpoint to the next.
    pub latencies: Histogram,
    pub gaps: Histogram,
    config: Config,
    authority: Authority,
    progress: MissionProgress,
    /// Where the pilot is sent while it guards a take-off, a hold or a landing.
    guarded: Option<Vec3>,
    /// How many tasks have begun.
    tasks: u32,
    plan: PilotOutput,
    frames: RateMeter,
    setpoints: RateMeter,
    streamed_at: Option<f64>,
    latency: Option<f64>,
    next_status: f64,
    /// The supervisor's state, when that is due in the log, and what the log last said.
    standing: ((Phase, Option<Reason>), f64),
    logged: Option<(Phase, Option<Reason>)>,
    link_fault: String,
}

fn supervisor(config: &Config, authority: Authority) -> Result<Supervisor, ConfigError> {
    let mission = &config.mission;
    let supervisor = Supervisor::new(&mission.pilot, config.safety, mission.start.z, authority)?
        .with_wait_for_tilt(mission.pilot.airframe.max_tilt);
    // A real vehicle is put down facing the right way. One in PX4's own simulator faces north.
    Ok(match config.simulated {
        Simulated::No => supervisor,
        _ => supervisor.with_take_off_heading(mission.heading.to_radians()),
    })
}

impl Control {
    pub fn new(config: &Config, authority: Authority) -> Result<Self, ConfigError> {
        Ok(Self {
            px4: Px4::new(config),
            external: config.mavlink.is_none().then(|| ExternalController::new(config)),
            supervisor: supervisor(config, authority)?,
            servo: (config.has_head() && authority != Authority::Shadow)
                .then(|| Servo::new(config)),
            supervisor_input: SupervisorInput::default(),
            is_quiet: false,
            pilot_messages: Vec::with_capacity(64),
            entries: Vec::with_capacity(64),
            output: None,
            latencies: Histogram::default(),
            gaps: Histogram::default(),
            config: config.clone(),
            authority,
            progress: MissionProgress::new(config),
            guarded: None,
            tasks: 0,
            plan: PilotOutput::default(),
            frames: RateMeter::default(),
            setpoints: RateMeter::default(),
            streamed_at: None,
            latency: None,
            next_status: 0.0,
            standing: ((Phase::Finished, None), 0.0),
            logged: None,
            link_fault: String::new(),
        })
    }

    /// After a flight, makes ready for one that someone else starts.
    pub fn stand_by(&mut self) -> Result<(), ConfigError> {
        (self.supervisor, self.progress) =
            (supervisor(&self.config, Authority::Invited)?, MissionProgress::new(&self.config));
        self.authority = Authority::Invited;
        Ok(())
    }

    fn estimate(&self) -> &Estimate {
        self.external.as_ref().map_or(&self.px4.estimate, |external| &external.estimate)
    }

    fn request(&self) -> TaskRequest {
        TaskRequest {
            generation: self.estimate().anchorings + self.tasks,
            goal: self.guarded.or(self.progress.goal()),
        }
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Link(time, jink_link::Event::Message(from, message)) => {
                self.link_fault.clear();
                match self.px4.receive(time, from, &message) {
                    Some(Px4Update::Odometry(state)) => {
                        self.pilot_messages.push(PilotMessage::Odometry(state, self.request()))
                    }
                    Some(Px4Update::Words(text, is_warning)) => {
                        self.entries.push(Entry::log(time, text, is_warning))
                    }
                    None => {}
                }
            }
            Event::Link(_, jink_link::Event::Garbled) => {
                self.px4.garbled = self.px4.garbled.saturating_add(1)
            }
            Event::Link(time, jink_link::Event::Down(cause)) => {
                if cause != self.link_fault {
                    self.entries.push(Entry::log(
                        time,
                        format!("{}: {cause}; trying again", self.config.link()),
                        true,
                    ));
                    self.link_fault = cause;
                }
            }
            Event::PilotOutput(plan) => {
                plan.frame.inspect(|&(stamp, arrived)| self.frames.count(arrived, stamp));
                self.plan = PilotOutput { frame: plan.frame.or(self.plan.frame), ..plan };
                (self.supervisor_input.planned_at, self.supervisor_input.seen_at) =
                    (Some(plan.time), plan.seen_at.or(self.supervisor_input.seen_at));
            }
            Event::Odometry(time, odometry) => {
                self.px4.forward(&odometry);
                let external = self.external.as_mut();
                if let Some(state) = external.and_then(|own| own.take(time, odometry.state)) {
                    self.pilot_messages.push(PilotMessage::Odometry(state, self.request()));
                }
            }
            Event::Goal(time, goal) => self.take_goal(time, goal),
        }
    }

    /// One that came before the task is not kept, so that no take-off ends in a surprise.
    fn take_goal(&mut self, time: f64, goal: Vec3) {
        let is_on_task = self.progress.has_begun()
            && matches!(self.supervisor.phase(), Phase::Flying | Phase::Holding | Phase::Shadowing);
        let place = format!("({:.2}, {:.2}, {:.2})", goal.x, goal.y, goal.z);
        let taken = if is_on_task {
            self.progress.redirect(goal)
        } else {
            Err("no task is being flown".into())
        };
        self.entries.push(match taken {
            Ok(()) => Entry::log(time, format!("a new goal at {place}"), false),
            Err(cause) => Entry::log(time, format!("a goal at {place} is refused: {cause}"), true),
        });
    }

    /// What the pilot has made of the camera's errors.
    pub fn calibration(&self) -> Option<jink_core::CameraCalibration> {
        self.plan.calibration
    }

    pub fn cycle(&mut self, time: f64) {
        let (phase, input) = (self.supervisor.phase(), &mut self.supervisor_input);
        match &mut self.external {
            Some(external) => external.update_supervisor_input(time, phase, input),
            None => self.px4.update_supervisor_input(time, input),
        }
        self.supervisor_input.proposal =
            self.plan.setpoint.filter(|_| self.plan.generation == self.request().generation);
        let is_on_task = self.supervisor.is_in_control() || self.authority == Authority::Shadow;
        if let Some(state) = self.supervisor_input.odometry.filter(|_| is_on_task) {
            self.entries.extend(
                self.progress
                    .advance(time, &state, self.plan.blocked_goal)
                    .map(|text| Entry::log(time, text, false)),
            );
        }
        (self.supervisor_input.can_guard, self.supervisor_input.is_alert) =
            match self.config.mission.pilot.task {
                // A catcher flies at a ball, and a policy does not know of one.
                _ if self.config.mission.pilot.policy().is_some() => (false, false),
                Task::Hover | Task::Goto { .. } => (true, self.plan.is_alert),
                // A follower takes no other goal, so it guards only the pauses in its task.
                Task::Follow => (false, self.plan.is_alert && self.progress.has_begun()),
                _ => (false, false),
            };
        self.supervisor_input.is_task_done = self.progress.is_done(time) && !self.plan.is_busy;

        let supervisor_output = self.supervisor.step(time, &self.supervisor_input);
        // A pilot that hovers holds its place already, and would not find it again after another goal.
        let is_resting = self.progress.goal().is_none()
            && self.progress.has_begun()
            && self.supervisor.phase() == Phase::Holding;
        self.guarded =
            supervisor_output.goal.filter(|_| self.supervisor_input.can_guard && !is_resting);
        if supervisor_output.begins_task {
            self.tasks += 1;
            self.progress.begin(time);
        }
        // Only PX4 needs a stream before the flight.
        let command = supervisor_output
            .command
            .filter(|_| self.external.is_none() || self.supervisor.is_in_control());
        if let Some(command) = command {
            self.entries.push(Entry::Command(command));
            self.setpoints.count(time, time);
            self.streamed_at.inspect(|last| self.gaps.add(time - last));
        }
        self.px4.stream(time, command);
        self.streamed_at = command.map(|_| time);
        match (supervisor_output.request, &mut self.external) {
            (Some(request), Some(external)) => external.request(request),
            (Some(request), None) => self.px4.request(request),
            (None, _) => {}
        }
        let stamp = if self.supervisor.phase() == Phase::Flying { self.plan.time } else { time };
        self.output = Some(ControlOutput {
            command: command.map(|command| (stamp, command)),
            vehicle: self.supervisor_input.odometry,
            local_from_world: self.estimate().local_from_world(),
        });
        // In lockstep no time passes between a frame and its setpoint.
        let is_timed = !matches!(self.config.simulated, Simulated::InLockstep(_));
        if let Some((_, arrived)) = self.plan.frame.take().filter(|_| is_timed) {
            self.latencies.add(*self.latency.insert(time - arrived));
        }

        if let Some(servo) = self.servo.as_mut().filter(|_| command.is_some()) {
            let wanted = if matches!(self.supervisor.phase(), Phase::Flying | Phase::Holding) {
                self.plan.head
            } else {
                0.0
            };
            if let Some(value) = servo.turn(time, wanted) {
                self.px4.set_actuator(self.config.servo.actuator as usize, value);
                self.pilot_messages.push(PilotMessage::HeadAngle { time, angle: servo.angle });
            }
        }
        if self.config.cameras().any(|(source, _)| matches!(source, Source::Simulator(_)))
            && self.authority != Authority::Shadow
        {
            self.px4.set_task_state(match self.supervisor.phase() {
                Phase::Descending => cue::OVER,
                _ if self.progress.has_begun() => cue::BEGUN,
                _ => cue::WAITING,
            });
        }
        self.px4.send_periodic(time);
        self.report(time);
    }
}

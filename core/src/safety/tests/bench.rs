//! A supervisor, with an autopilot and a pilot that the tests control.

use super::*;

pub const DODGE: Setpoint = Setpoint::Position {
    position: Vec3::new(0.0, 0.0, 1.5),
    velocity: Vec3::new(0.0, 0.0, 0.0),
    acceleration: Vec3::new(0.0, 20.0, 0.0),
    yaw: 0.0,
};
pub const DODGING: Option<Command> = Some(Command::Follow(DODGE));

/// A supervisor, and an autopilot that is wherever it is told to be and beats once a second.
pub struct Bench {
    pub supervisor: Supervisor,
    pub cycle: u32,
    pub input: SupervisorInput,
    pub autopilot: Heartbeat,
    pub state: Odometry,
    pub obeys: bool,
    pub requests: Vec<Request>,
}

impl Bench {
    pub fn new(authority: Authority) -> Self {
        let mut config = PilotConfig::default();
        config.fence = Some(Geofence::new([-10.0, 10.0], [-10.0, 10.0], 5.0));
        Self {
            supervisor: Supervisor::new(&config, SafetySettings::default(), 1.5, authority)
                .unwrap(),
            cycle: 0,
            input: SupervisorInput::default(),
            autopilot: Heartbeat::default(),
            state: Odometry::at_rest(0.0, Vec3::new(1.0, 2.0, 0.1)),
            obeys: true,
            requests: Vec::new(),
        }
    }

    pub fn flying() -> Self {
        let mut bench = Self::new(Authority::Arm);
        assert_eq!(bench.run(8.0, |_| {}).command, DODGING);
        assert_eq!(core::mem::take(&mut bench.requests), [Request::Offboard, Request::Arm]);
        bench
    }

    /// Returns the supervisor's last output. `spoil` changes each cycle's healthy input.
    pub fn run(
        &mut self,
        seconds: f64,
        mut spoil: impl FnMut(&mut SupervisorInput),
    ) -> SupervisorOutput {
        (0..(seconds * 100.0) as u32)
            .map(|_| self.step(&mut spoil))
            .reduce(|_, later| later)
            .unwrap()
    }

    pub fn step(&mut self, spoil: impl FnOnce(&mut SupervisorInput)) -> SupervisorOutput {
        let time = f64::from(self.cycle) / 100.0;
        if self.cycle.is_multiple_of(100) {
            self.input.heartbeat = Some(Heartbeat { time, ..self.autopilot });
        }
        self.cycle += 1;
        let mut input = SupervisorInput {
            odometry: Some(Odometry { time, ..self.state }),
            is_airborne: self.state.position.z > 0.2,
            seen_at: Some(time),
            planned_at: Some(time),
            proposal: Some(DODGE),
            ..self.input
        };
        spoil(&mut input);
        let output = self.supervisor.step(time, &input);
        if let (Phase::TakingOff, Some(Command::Follow(Setpoint::Position { position, .. }))) =
            (self.supervisor.phase(), output.command)
        {
            self.state.position = position;
        }
        self.requests.extend(output.request);
        if let Some(request) = output.request.filter(|_| self.obeys) {
            self.input.accepted = Some((request, time));
            match request {
                Request::Offboard => self.autopilot.mode = Mode::Offboard,
                Request::Arm => self.autopilot.is_armed = true,
                Request::Land => self.autopilot.mode = Mode::Land,
                Request::Hold => self.autopilot.mode = Mode::Other,
            }
        }
        output
    }

    pub fn standing(&self) -> (Phase, Option<Reason>) {
        (self.supervisor.phase(), self.supervisor.reason())
    }
}

//! One trial of a benchmark: `jink-onboard` flies a scenario in lockstep, from the ground.

use crate::options::{Firmware, Options, Pace};
use crate::session::Observer;
use anyhow::{Context, Result, bail};
use jink_core::Vec3;
use jink_sim::{Report, Scenario, Testbed};
use std::fs::{self, File};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// A take-off that has not ended by this time never will, s.
const LONGEST_TAKE_OFF: f64 = 90.0;

/// How it went.
pub struct Trial {
    /// The score.
    pub report: Report,
    /// The farthest that the vehicle was from the straight route, if the task has one, m.
    pub stray: Option<f64>,
}

struct Runner<'a> {
    program: &'a Path,
    log: File,
    onboard: Option<Child>,
    is_overdue: bool,
    trial: Option<Trial>,
    has_begun: bool,
}

impl Observer for Runner<'_> {
    fn listening(&mut self, address: SocketAddr) -> Result<()> {
        let mut command = Command::new(self.program);
        command.args(["--sim", "--arm", "--no-record", "--camera", &format!("sim:{address}")]);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(self.log.try_clone()?);
        self.onboard = Some(
            command.spawn().with_context(|| format!("cannot run {}", self.program.display()))?,
        );
        Ok(())
    }

    fn event(&mut self, _: f64, _: &str, _: Vec3) -> Result<()> {
        Ok(())
    }

    fn watch(&mut self, testbed: &Testbed, _: bool) -> Result<()> {
        self.has_begun = testbed.scenario_time().is_some();
        self.is_overdue = !self.has_begun && testbed.state().time > LONGEST_TAKE_OFF;
        self.trial = testbed
            .report()
            .map(|report| Trial { report: report.clone(), stray: testbed.max_cross_track_error() });
        Ok(())
    }

    fn should_stop(&mut self) -> Result<bool> {
        // If the program ends while the vehicle is in the air, the simulation and the scoring continue.
        let has_left = match self.onboard.as_mut().filter(|_| !self.has_begun) {
            Some(child) => child.try_wait()?.is_some(),
            None => false,
        };
        Ok(self.trial.is_some() || self.is_overdue || has_left)
    }
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        self.onboard.iter_mut().for_each(|child| _ = child.kill().and_then(|()| child.wait()));
    }
}

/// Has the onboard `program` fly `scenario` on this autopilot, until the scenario is over.
pub fn fly_trial(
    scenario: &Scenario,
    firmware: Firmware,
    parameters: &[String],
    program: &Path,
) -> Result<Trial> {
    let options = Options {
        firmware,
        pace: Pace::Lockstep,
        camera: (Ipv4Addr::LOCALHOST, 0).into(),
        folder: Default::default(),
        parameters: parameters.to_vec(),
        faults: Vec::new(),
        is_once: true,
        begins_at_height: None,
    };
    let log = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
    let mut runner = Runner {
        program,
        log: log.reopen()?,
        onboard: None,
        is_overdue: false,
        trial: None,
        has_begun: false,
    };
    crate::serve(scenario, &options, &mut runner)?;
    match runner.trial.take() {
        Some(trial) => Ok(trial),
        None => bail!(
            "seed {}: the vehicle never took off. The onboard program said:\n{}",
            scenario.seed,
            fs::read_to_string(&log)?.trim_end()
        ),
    }
}

//! PX4's process, in a folder and a process group of its own.

use super::installation::Installation;
use super::startup::{self, StartupConfig};
use super::threads::{self, Threads};
use anyhow::{Context, Error, Result, anyhow, bail};
use rustix::process::{Pid, Signal, kill_process};
use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{io, thread};

/// A PX4 that computes for this long in one step is stuck.
const LONGEST_STEP: Duration = Duration::from_secs(20);
/// It outlives this program however that ends, since it only waits for its input to close. Its arguments
/// are PX4's process group, and then what PX4 leaves on the disk.
const WATCHDOG: &str = "read _; kill -s KILL -- -$1; shift; rm -rf -- \"$@\"";

pub struct Process {
    px4: Child,
    watchdog: Child,
    folder: PathBuf,
    bin: PathBuf,
    instance: String,
    /// Once the start-up script has ended.
    threads: Option<Threads>,
}

/// Makes `to` a folder of links to all that is in `from`, so that a file can be added to it.
fn link_contents(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in from.read_dir()? {
        let name = entry?.file_name();
        if name != "logging" {
            std::os::unix::fs::symlink(from.join(&name), to.join(&name))?;
        }
    }
    Ok(())
}

impl Process {
    pub fn start(installation: &Installation, plan: &StartupConfig) -> Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("jink-px4-")
            .tempdir()
            .context("cannot make a folder for PX4")?;
        let path = folder.path();
        plan.write(path)?;
        link_contents(&installation.etc, &path.join("etc"))?;
        if let Some(topics) = plan.topics() {
            fs::create_dir(path.join("etc/logging"))?;
            fs::write(path.join("etc/logging/logger_topics.txt"), topics)?;
        }
        let (console, program) =
            (File::create(path.join("console"))?, installation.bin.join("px4"));
        let (instance, mut command) = (plan.port.to_string(), Command::new(&program));
        command
            .args(["-d", "-i", &instance, "-s", startup::SCRIPT])
            .current_dir(path)
            .process_group(0);
        // The user's PX4_ variables could choose another vehicle, or another host.
        command.env_clear().envs(plan.environment().iter().copied());
        command.envs(
            std::env::vars_os().filter(|(name, _)| name == "PATH" || name == "LD_LIBRARY_PATH"),
        );
        command.stdin(Stdio::null()).stdout(console.try_clone()?).stderr(console);
        // On several processors, its threads would race within a step.
        let mut px4 = threads::on_one_processor(|| command.spawn())
            .with_context(|| format!("cannot run {}", program.display()))?;

        let mut command = Command::new("/bin/sh");
        command.args(["-c", WATCHDOG, "jink-watchdog", &px4.id().to_string()]).arg(path);
        command.args(["px4_lock", "px4-sock"].map(|name| format!("/tmp/{name}-{instance}")));
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let watchdog = command
            .spawn()
            .inspect_err(|_| _ = px4.kill().and_then(|()| px4.wait()))
            .context("cannot run /bin/sh")?;
        Ok(Self {
            px4,
            watchdog,
            folder: folder.keep(),
            bin: installation.bin.clone(),
            instance,
            threads: None,
        })
    }

    /// Whether the start-up script has ended.
    pub fn has_started(&mut self) -> Result<bool> {
        if let Ok(names) = fs::read_to_string(self.folder.join(startup::UNKNOWN))
            && let Some(name) = names.lines().next()
        {
            bail!("--param {name}: this PX4 has no such parameter");
        }
        if self.threads.is_none() && self.folder.join(startup::STARTED).exists() {
            self.threads = Some(Threads::of(self.px4.id()));
        }
        Ok(self.threads.is_some())
    }

    /// Fails if PX4 has ended.
    pub fn check(&mut self) -> Result<()> {
        match self.px4.try_wait()? {
            Some(_) => Err(self.failure("PX4 has stopped")),
            None => Ok(()),
        }
    }

    /// An error that says `what` went wrong, how PX4 ended if it has, and the last that it printed.
    pub fn failure(&mut self, what: &str) -> Error {
        // Its sockets close a moment before it can be seen to have ended.
        thread::sleep(Duration::from_millis(100));
        let status = self
            .px4
            .try_wait()
            .ok()
            .flatten()
            .map(|status| format!(" ({status})"))
            .unwrap_or_default();
        let console =
            String::from_utf8_lossy(&fs::read(self.folder.join("console")).unwrap_or_default())
                .into_owned();
        // Each code for a colour runs from an escape to an `m`.
        let mut parts = console.split('\x1b');
        let first = parts.next().unwrap_or_default();
        let console = parts.fold(first.to_string(), |text, part| {
            text + part.split_once('m').map_or(part, |(_, rest)| rest)
        });
        let lines: Vec<_> = console.lines().filter(|line| !line.trim().is_empty()).collect();
        match &lines[lines.len().saturating_sub(6)..] {
            [] => anyhow!("{what}{status}, and it printed nothing"),
            last => anyhow!("{what}{status}. The last that it printed:\n  {}", last.join("\n  ")),
        }
    }

    /// Waits until PX4 can do no more without a message, or the passing of simulated time.
    pub fn wait_until_idle(&mut self) -> Result<()> {
        let began = Instant::now();
        // One thread may wake another that has just been looked at, so all threads must be idle in two checks in a row.
        let (mut quiet_looks, mut looks) = (0, 0);
        while quiet_looks < 2 {
            let is_busy = match &mut self.threads {
                Some(threads) => threads.are_busy(),
                None => threads::is_process_tree_busy(self.px4.id()),
            };
            (quiet_looks, looks) = (if is_busy { 0 } else { quiet_looks + 1 }, looks + 1);
            if is_busy && began.elapsed() > LONGEST_STEP {
                return Err(self.failure("PX4 is stuck"));
            } else if is_busy {
                // Spinning would take the processor that it needs.
                thread::sleep(Duration::from_micros(if looks < 20 { 20 } else { 300 }));
            }
        }
        self.check()
    }

    /// Cuts short the sleep that follows each of SIH's steps.
    pub fn wake_sih(&self) {
        let sih = match &self.threads {
            Some(threads) => threads.sih,
            None => Threads::of(self.px4.id()).sih,
        };
        // PX4 has a handler for this signal, which does nothing.
        sih.and_then(Pid::from_raw).inspect(|&thread| _ = kill_process(thread, Signal::CONT));
    }

    /// The command ends when the log is closed.
    pub fn stop_logger(&self) -> Result<Child> {
        let mut command = Command::new(self.bin.join("px4-logger"));
        command
            .args(["--instance", &self.instance, "stop"])
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        command.spawn().context("cannot stop PX4's logger")
    }

    /// Copies the first log, which is that of the first flight.
    pub fn copy_log(&self, to: &mut File) -> Result<()> {
        let days = self.folder.join("log").read_dir().context("PX4 wrote no log")?;
        let files = days.flatten().flat_map(|day| day.path().read_dir()).flatten().flatten();
        let log = files
            .map(|file| file.path())
            .filter(|path| path.extension().is_some_and(|end| end == "ulg"))
            .min();
        io::copy(&mut File::open(log.context("PX4 wrote no log")?)?, to)?;
        Ok(())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes the watchdog's input.
        _ = self.watchdog.wait();
        _ = self.px4.kill().and_then(|()| self.px4.wait());
    }
}

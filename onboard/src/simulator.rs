//! Finds `jink sitl` for `--sim`, and starts it if nobody else has.

use crate::{camera, clock};
use anyhow::{Context, Result, bail};
use jink_link::Address;
use jink_link::feed::Handshake;
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

/// How long one that is being started elsewhere is waited for, and then our own, s.
const START_TIMEOUTS: [f64; 2] = [3.0, 15.0];

/// The one that we started, if any. It is stopped when this is dropped.
#[derive(Default)]
pub struct Simulator(Option<Child>);

impl Simulator {
    /// Also gives its handshake.
    pub fn find(camera: SocketAddr, mavlink: &Address) -> Result<(Self, Handshake)> {
        let mut simulator = Self::default();
        if let Ok(handshake) = simulator.wait(camera, START_TIMEOUTS[0]) {
            return Ok((simulator, handshake));
        }
        let advice = || format!("no simulator answers at {camera}; start `jink sitl` first");
        let Address::UdpIn(own) = mavlink else { bail!(advice()) };
        let name = format!("jink{}", std::env::consts::EXE_SUFFIX);
        let beside = std::env::current_exe()
            .ok()
            .map(|path| path.with_file_name(&name))
            .filter(|path| path.exists());
        eprintln!(
            "No simulator answers at {camera}, so `jink sitl` is started with its own scenario."
        );
        let mut command = Command::new(beside.unwrap_or(name.into()));
        command.args([
            "sitl",
            "--camera",
            &camera.to_string(),
            "--mavlink",
            &Address::UdpOut(*own).to_string(),
        ]);
        // Ctrl-C is for this program, which then still has a vehicle to stop.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.arg("--with-parent").stdin(Stdio::piped()).stdout(std::io::stderr());
        simulator.0 = Some(command.spawn().context("cannot run `jink`").with_context(advice)?);
        let handshake = simulator.wait(camera, START_TIMEOUTS[1]).with_context(advice)?;
        Ok((simulator, handshake))
    }

    fn wait(&mut self, camera: SocketAddr, patience: f64) -> Result<Handshake> {
        let deadline = clock::now() + patience;
        loop {
            let has_ended =
                self.0.as_mut().is_some_and(|child| !matches!(child.try_wait(), Ok(None)));
            match camera::connect_to_simulator(camera) {
                Err(_) if clock::now() < deadline && !has_ended => {
                    thread::sleep(Duration::from_millis(50))
                }
                result => return Ok(result?.1),
            }
        }
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.0.iter_mut().for_each(|child| _ = child.wait());
    }
}

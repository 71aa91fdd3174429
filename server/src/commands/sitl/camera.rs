//! Serves the simulated camera. One thread renders, and another sends each frame when its latency is up.

use super::faults::{Fault, Faults};
use jink_link::feed;
use jink_sim::{Camera, Scenario, Shot};
use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

const MOST_CLIENTS: usize = 4;
/// Rendering starts this long before a frame is due, or sooner if it is slow. Starting at the exposure
/// would take a processor just when the client is at work on the frame before.
const LEAST_LEAD: Duration = Duration::from_millis(16);

struct Job {
    shot: Shot,
    is_dead: bool,
    is_blank: bool,
    /// How far off its stamp is, s.
    glitch: f64,
}

/// What the sender does at one frame's time.
enum Output {
    Frame(Vec<u8>),
    Nothing,
    HangUp,
}

pub struct CameraServer(SyncSender<Job>);

/// What an onboard program needs to fly the scenario's task. There is nothing of the world in it.
fn configuration(scenario: &Scenario, folder: &Path) -> io::Result<String> {
    let (mut mission, camera) = (scenario.mission(), scenario.camera());
    let model = mission.model.map(|path| std::path::absolute(folder.join(path))).transpose()?;
    mission.model = model.map(|path| path.display().to_string());
    Ok(format!(
        "format = 1\nname = \"sitl\"\nduration = {:?}\n{mission}[camera]\nrate = {:?}\nforward = {:?}\nup = {:?}\ntilt = {:?}\nyaw = {:?}\n[servo]\nactuator = 1\ntravel = {:?}\n",
        scenario.duration(),
        camera.rate,
        camera.forward,
        camera.up,
        camera.tilt,
        camera.yaw,
        mission.pilot.head.range
    ))
}

impl CameraServer {
    /// `folder` is the scenario's, and `boot` the moment of its time zero.
    pub fn start(
        address: SocketAddr,
        scenario: &Scenario,
        folder: &Path,
        boot: Instant,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let greeting = feed::greeting(&configuration(scenario, folder)?);
        let (mut camera, latency) = (Camera::new(scenario), scenario.camera().latency);
        let ((jobs, to_render), (rendered, to_send)) =
            (sync_channel::<Job>(2 + (latency * scenario.camera().rate) as usize), sync_channel(2));
        let is_watched = Arc::new(AtomicBool::new(false));

        let is_wanted = is_watched.clone();
        thread::spawn(move || {
            let mut lead = LEAST_LEAD;
            to_render.iter().try_for_each(|job| {
                let due = boot + Duration::from_secs_f64(job.shot.time() + latency);
                thread::sleep(due.saturating_duration_since(Instant::now() + lead));
                let began = Instant::now();
                let output = match is_wanted.load(Ordering::Relaxed) {
                    _ if job.is_dead => Output::HangUp,
                    true => Output::Frame(render(&mut camera, &job, latency)),
                    false => Output::Nothing,
                };
                lead = LEAST_LEAD.max(2 * began.elapsed());
                rendered.send((due, output))
            })
        });
        thread::spawn(move || send(&listener, &greeting, &to_send, &is_watched));
        Ok(Self(jobs))
    }

    /// If rendering has fallen behind, the frame is lost.
    pub fn expose(&self, shot: Shot, faults: &Faults) {
        let glitch = if faults.has(Fault::StampGlitch) { -0.4 } else { 0.0 };
        _ = self.0.try_send(Job {
            shot,
            is_dead: faults.has(Fault::CameraDead),
            is_blank: faults.has(Fault::CameraBlank),
            glitch,
        });
    }
}

fn render(camera: &mut Camera, job: &Job, latency: f64) -> Vec<u8> {
    let mut frame = camera.render(&job.shot);
    let blank = job.is_blank.then(|| (vec![0; frame.depth.len()], vec![0; frame.colour.len()]));
    if let Some((depth, colour)) = &blank {
        (frame.depth, frame.colour) = (depth, colour);
    }
    frame.time += job.glitch;
    feed::encode(&frame, latency)
}

fn send(
    listener: &TcpListener,
    greeting: &[u8],
    outputs: &Receiver<(Instant, Output)>,
    is_watched: &AtomicBool,
) {
    let greet = |mut client: TcpStream| {
        client.set_nonblocking(false)?;
        client.set_nodelay(true)?;
        client.set_write_timeout(Some(Duration::from_millis(200)))?;
        client.write_all(greeting).map(|()| client)
    };
    let mut clients = Vec::new();
    for (due, output) in outputs {
        clients.extend(listener.accept().and_then(|(client, _)| greet(client)));
        clients.truncate(MOST_CLIENTS);
        thread::sleep(due.saturating_duration_since(Instant::now()));
        match output {
            Output::Frame(bytes) => clients.retain_mut(|client| client.write_all(&bytes).is_ok()),
            Output::Nothing => {}
            Output::HangUp => clients.clear(),
        }
        is_watched.store(!clients.is_empty(), Ordering::Relaxed);
    }
}

//! Serves the simulated camera. In real time one thread renders, and another sends each frame when its
//! latency is up.

use crate::faults::{Fault, Faults};
use crate::options::{Options, Pace};
use jink_link::feed::{self, Handshake};
use jink_sim::{Camera, Scenario, Shot};
use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

const MAX_CLIENTS: usize = 4;
/// Rendering starts this long before a frame is due, or sooner if it is slow. Starting at the exposure
/// would take a processor just when the client is at work on the frame before.
const MIN_LEAD: Duration = Duration::from_millis(16);

/// A frame that has not been rendered yet.
pub struct Exposure {
    pub is_dead: bool,
    shot: Shot,
    is_blank: bool,
    /// How far off its stamp is, s.
    glitch: f64,
}

impl Exposure {
    pub fn new(shot: Shot, faults: &Faults) -> Self {
        Self {
            shot,
            is_dead: faults.has(Fault::CameraDead),
            is_blank: faults.has(Fault::CameraBlank),
            glitch: if faults.has(Fault::StampGlitch) { -0.4 } else { 0.0 },
        }
    }

    /// The bytes of the frame, which will be `age` seconds old when it is sent.
    pub fn render(&self, camera: &mut Camera, age: f64) -> Vec<u8> {
        let mut frame = camera.render(&self.shot);
        let blank =
            self.is_blank.then(|| (vec![0; frame.depth.len()], vec![0; frame.colour.len()]));
        if let Some((depth, colour)) = &blank {
            (frame.depth, frame.colour) = (depth, colour);
        }
        frame.time += self.glitch;
        feed::encode(&frame, age)
    }
}

/// What an onboard program needs to fly the scenario's task. There is nothing of the world in it.
fn configuration(scenario: &Scenario, folder: &Path) -> io::Result<String> {
    let (mut mission, camera) = (scenario.mission(), scenario.camera());
    let model = mission.model.map(|path| std::path::absolute(folder.join(path))).transpose()?;
    mission.model = model.map(|path| path.display().to_string());
    Ok(format!(
        "format = 1\nname = \"sitl\"\nduration = {:?}\n{mission}[camera]\nrate = {:?}\nforward = {:?}\nleft = {:?}\nup = {:?}\ntilt = {:?}\nyaw = {:?}\n[servo]\nactuator = 1\ntravel = {:?}\n",
        scenario.duration(),
        camera.rate,
        camera.forward,
        camera.left,
        camera.up,
        camera.tilt,
        camera.yaw,
        mission.pilot.head.range
    ))
}

/// The camera's port. It greets whoever connects, even while the autopilot is starting.
pub struct Socket {
    pub address: SocketAddr,
    /// Those that have been greeted.
    pub visitors: Receiver<TcpStream>,
    is_closed: Arc<AtomicBool>,
}

impl Socket {
    pub fn bind(scenario: &Scenario, options: &Options) -> io::Result<Self> {
        let listener = TcpListener::bind(options.camera)?;
        let (address, is_closed) = (listener.local_addr()?, Arc::<AtomicBool>::default());
        let configuration = configuration(scenario, &options.folder)?;
        let handshake =
            Handshake { configuration, is_lockstep: matches!(options.pace, Pace::Lockstep) }
                .bytes();
        let greet = move |mut client: TcpStream| {
            client.set_nodelay(true)?;
            client.set_write_timeout(Some(Duration::from_millis(200)))?;
            client.write_all(&handshake).map(|()| client)
        };
        let ((greeted, visitors), is_over) = (sync_channel(64), is_closed.clone());
        thread::spawn(move || {
            let clients = listener.incoming().take_while(|_| !is_over.load(Ordering::Relaxed));
            clients
                .flat_map(|client| greet(client?))
                .for_each(|client| _ = greeted.try_send(client));
        });
        Ok(Self { address, visitors, is_closed })
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        // Only a visitor wakes the thread that holds the port.
        self.is_closed.store(true, Ordering::Relaxed);
        _ = TcpStream::connect_timeout(&self.address, Duration::from_millis(200));
    }
}

/// What the sender does at one frame's time.
enum SendAction {
    Frame(Vec<u8>),
    Nothing,
    HangUp,
}

pub struct CameraServer(SyncSender<(Exposure, Instant)>);

impl CameraServer {
    pub fn start(socket: Socket, scenario: &Scenario) -> Self {
        let (mut camera, latency) = (Camera::new(scenario), scenario.camera().latency);
        let (jobs, to_render) =
            sync_channel::<(Exposure, Instant)>(2 + (latency * scenario.camera().rate) as usize);
        let (rendered, to_send) = sync_channel(2);
        let is_watched = Arc::new(AtomicBool::new(false));

        let is_wanted = is_watched.clone();
        thread::spawn(move || {
            let mut lead = MIN_LEAD;
            to_render.iter().try_for_each(|(exposure, due)| {
                thread::sleep(due.saturating_duration_since(Instant::now() + lead));
                let began = Instant::now();
                let output = match is_wanted.load(Ordering::Relaxed) {
                    _ if exposure.is_dead => SendAction::HangUp,
                    true => SendAction::Frame(exposure.render(&mut camera, latency)),
                    false => SendAction::Nothing,
                };
                lead = MIN_LEAD.max(2 * began.elapsed());
                rendered.send((due, output))
            })
        });
        thread::spawn(move || send(&socket, &to_send, &is_watched));
        Self(jobs)
    }

    /// Sends the frame at `due`. If rendering has fallen behind, it is lost.
    pub fn expose(&self, exposure: Exposure, due: Instant) {
        _ = self.0.try_send((exposure, due));
    }
}

fn send(socket: &Socket, outputs: &Receiver<(Instant, SendAction)>, is_watched: &AtomicBool) {
    let mut clients = Vec::new();
    for (due, output) in outputs {
        // The newest are kept, since those that came while the autopilot was starting have often left.
        clients.extend(socket.visitors.try_iter());
        clients.drain(..clients.len().saturating_sub(MAX_CLIENTS));
        thread::sleep(due.saturating_duration_since(Instant::now()));
        match output {
            SendAction::Frame(bytes) => {
                clients.retain_mut(|client| client.write_all(&bytes).is_ok())
            }
            SendAction::Nothing => {}
            SendAction::HangUp => clients.clear(),
        }
        is_watched.store(!clients.is_empty(), Ordering::Relaxed);
    }
}

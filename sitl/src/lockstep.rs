//! A session that takes turns with one client, as [`jink_link::lockstep`] describes.

use crate::autopilot::STEP;
use crate::camera::{Exposure, Socket};
use crate::options::Options;
use crate::session::{Observer, Session};
use anyhow::Result;
use jink_link::mav::MavMessage;
use jink_link::{Encoder, Packet, lockstep};
use jink_sim::{Camera, Scenario};
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Write};
use std::net::TcpStream;
use std::time::Duration;

/// How often to check for a request to stop, while waiting for the client.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The most exchanges at one time. Two programs that answer each other's answers would never end.
const MAX_ROUNDS: usize = 8;
/// A vehicle that its client has left armed is watched for this long, s.
const POST_DISCONNECT_TIME: f64 = 20.0;

struct Client {
    stream: TcpStream,
    wants_frames: bool,
    encoder: Encoder,
}

impl Client {
    /// Whether `stream` has something to read, or has closed, within one polling interval.
    fn is_readable(stream: &TcpStream) -> io::Result<bool> {
        stream.set_read_timeout(Some(POLL_INTERVAL))?;
        match stream.peek(&mut [0]) {
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                ) =>
            {
                Ok(false)
            }
            _ => stream.set_read_timeout(Some(100 * POLL_INTERVAL)).map(|()| true),
        }
    }

    /// The first that says what it wants. Others only come to read the handshake.
    fn wait(socket: &Socket, session: &mut Session) -> Result<Option<Self>> {
        let mut visitors = VecDeque::new();
        while !session.is_over()? {
            visitors.extend(socket.visitors.recv_timeout(if visitors.is_empty() {
                POLL_INTERVAL
            } else {
                Duration::ZERO
            }));
            let Some(mut stream) = visitors.pop_front() else { continue };
            let mut wish = [0];
            if !Self::is_readable(&stream)? {
                visitors.push_back(stream);
            } else if io::Read::read_exact(&mut stream, &mut wish).is_ok()
                && [lockstep::WITH_FRAMES, lockstep::WITHOUT_FRAMES].contains(&wish[0])
            {
                stream.set_write_timeout(None)?;
                let wants_frames = wish[0] == lockstep::WITH_FRAMES;
                return Ok(Some(Self { stream, wants_frames, encoder: Encoder::default() }));
            }
        }
        Ok(None)
    }

    /// `None` if the client has gone, or the session is over.
    fn exchange(
        &mut self,
        session: &mut Session,
        packets: Vec<Packet>,
        frame: &[u8],
    ) -> Result<Option<Vec<Packet>>> {
        let step = lockstep::step(session.time(), &self.encoder.bytes(packets), frame);
        if self.stream.write_all(&step).is_err() {
            return Ok(None);
        }
        while !Self::is_readable(&self.stream)? {
            if session.is_over()? {
                return Ok(None);
            }
        }
        Ok(lockstep::read_packets(&mut self.stream).ok())
    }
}

fn is_setpoint((_, message): &Packet) -> bool {
    matches!(
        message,
        MavMessage::SET_POSITION_TARGET_LOCAL_NED(_) | MavMessage::SET_ATTITUDE_TARGET(_)
    )
}

pub fn serve(
    scenario: &Scenario,
    options: &Options,
    socket: &Socket,
    observer: &mut dyn Observer,
) -> Result<()> {
    let Some(mut session) = Session::start(scenario, options, observer)? else { return Ok(()) };
    if let Some(mut client) = Client::wait(socket, &mut session)? {
        take_turns(scenario, &mut session, &mut client)?;
    }
    let end = session.time() + POST_DISCONNECT_TIME;
    while session.is_armed() && session.time() < end && !session.is_over()? {
        session.step()?;
        session.outgoing();
    }
    session.finish()
}

fn take_turns(scenario: &Scenario, session: &mut Session, client: &mut Client) -> Result<()> {
    let (mut camera, latency) = (Camera::new(scenario), scenario.camera().latency);
    // No simulated time passes while the client computes, so its setpoints are held back in its place.
    let compute_time = scenario.pilot.flight.compute_time;
    let (mut exposures, mut setpoints) = (VecDeque::new(), VecDeque::new());
    while !session.is_over()? {
        let shot = session.step()?.filter(|_| client.wants_frames);
        let now = session.time() + STEP / 1e3;
        exposures
            .extend(shot.map(|shot| (shot.time() + latency, Exposure::new(shot, &session.faults))));
        let exposure = exposures
            .pop_front_if(|(due, _)| *due <= now)
            .filter(|(_, exposure)| !exposure.is_dead);
        let mut frame = exposure.map_or(Vec::new(), |(due, exposure)| {
            exposure.render(&mut camera, latency + (session.time() - due))
        });
        let mut packets = session.outgoing();
        for _ in 0..MAX_ROUNDS {
            let Some(mut answers) =
                client.exchange(session, packets, &std::mem::take(&mut frame))?
            else {
                return Ok(());
            };
            let held = answers.extract_if(.., |packet| is_setpoint(packet));
            setpoints.extend(held.map(|packet| (session.time() + compute_time, packet)));
            let due = std::iter::from_fn(|| setpoints.pop_front_if(|(due, _)| *due <= now));
            session
                .receive(&due.map(|(_, packet)| packet).chain(answers).collect::<Vec<_>>(), 0.0)?;
            packets = session.outgoing();
            if packets.is_empty() {
                break;
            }
        }
    }
    Ok(())
}

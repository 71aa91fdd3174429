//! A session that keeps to the wall clock, with MAVLink on a link of its own.

use crate::autopilot::{STEP, SYSTEM};
use crate::camera::{CameraServer, Exposure, Socket};
use crate::options::{Firmware, Options};
use crate::session::{Observer, Session};
use anyhow::{Context, Result};
use jink_link::{Address, Event, Link, px4};
use jink_sim::Scenario;
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// `rate` is the number of simulated seconds in a real one.
pub fn serve(
    scenario: &Scenario,
    options: &Options,
    socket: Socket,
    (address, rate): (&Address, f64),
    observer: &mut dyn Observer,
) -> Result<()> {
    // A simulation that runs already has a clock, and a link to the onboard program, of its own.
    let is_following = matches!(options.firmware, Firmware::Running(_));
    let (sender, events) = mpsc::sync_channel(1024);
    let open =
        || Link::open(address, [SYSTEM, px4::AUTOPILOT], move |event| sender.send(event).is_ok());
    let mut link =
        (!is_following).then(open).transpose().with_context(|| format!("cannot open {address}"))?;
    let Some(mut session) = Session::start(scenario, options, observer)? else { return Ok(()) };

    let (camera, latency) = (CameraServer::start(socket, scenario), scenario.camera().latency);
    let (start, mut complaint) = (Instant::now(), String::new());
    let wall_time = |time: f64| start + Duration::from_secs_f64(time / rate);
    while !session.is_over()? {
        let due = wall_time(session.time() + STEP);
        let first = events.recv_timeout(due.saturating_duration_since(Instant::now())).ok();
        let mut packets = Vec::new();
        for event in first.into_iter().chain(events.try_iter().take(64)) {
            match event {
                Event::Message(from, message) => packets.push((from, message)),
                Event::Down(cause) if cause != complaint => {
                    eprintln!("warning: {address}: {cause}; trying again");
                    complaint = cause;
                }
                _ => {}
            }
        }
        let late = start.elapsed().as_secs_f64() * rate - session.time();
        session.receive(&packets, late.clamp(0.0, STEP))?;
        if (is_following || Instant::now() >= due)
            && let Some(shot) = session.step()?
        {
            let due = match is_following {
                true => Instant::now() + Duration::from_secs_f64(latency),
                false => wall_time(shot.time() + latency),
            };
            camera.expose(Exposure::new(shot, &session.faults), due);
        }
        for (from, message) in session.outgoing() {
            link.iter_mut().for_each(|link| link.send_as(from, &message));
        }
    }
    session.finish()
}

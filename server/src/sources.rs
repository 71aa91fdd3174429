//! Where live flights come from: `jink-onboard`'s datagrams, and plain MAVLink.

use crate::hub::Hub;
use jink_link::mav::{self, MavMessage};
use jink_link::{Address, Event, Link, Token};
use jink_telemetry::DatagramEncoder;
use jink_telemetry::autopilot::{Listener, MessageAssembler};
use std::collections::BTreeMap;
use std::net::UdpSocket;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

/// A vehicle that has been silent for this long begins a new flight.
const IDLE_TIMEOUT: Duration = Duration::from_secs(60);

/// Says what is wrong, but not so often that a flood fills the terminal.
#[derive(Default)]
struct WarningThrottle(Option<Instant>);

impl WarningThrottle {
    fn make(&mut self, words: std::fmt::Arguments) {
        if self.0.is_none_or(|last| last.elapsed() > Duration::from_secs(10)) {
            self.0 = Some(Instant::now());
            eprintln!("warning: {words}");
        }
    }
}

pub fn take_snapshots(socket: UdpSocket, token: Option<Token>, hub: Arc<Hub>) {
    thread::spawn(move || {
        let (mut buffer, mut complaints) = (vec![0; 1 << 16], WarningThrottle::default());
        loop {
            let Ok((length, from)) = socket.recv_from(&mut buffer) else {
                thread::sleep(Duration::from_millis(10));
                continue;
            };
            let datagram = token
                .as_ref()
                .map_or(Some(&buffer[..length]), |token| token.verify(&buffer[..length]));
            if let Err(cause) = datagram
                .ok_or_else(|| "it lacks the token".into())
                .and_then(|datagram| hub.take(datagram))
            {
                complaints.make(format_args!("a datagram from {from} was dropped: {cause}"));
            }
        }
    });
}

struct Vehicle {
    listener: Listener,
    assembler: MessageAssembler,
    encoder: DatagramEncoder,
    started: Instant,
    heard: Instant,
}

impl Vehicle {
    fn new(listener: Listener) -> Self {
        let epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
        Self {
            encoder: DatagramEncoder::new(&listener.name, epoch),
            listener,
            assembler: MessageAssembler::default(),
            started: Instant::now(),
            heard: Instant::now(),
        }
    }
}

/// Watches every autopilot on a link, for as long as the program runs.
pub fn watch(address: &Address, hub: Arc<Hub>) -> io::Result<()> {
    let (name, mut vehicles, mut complaints) =
        (address.to_string(), BTreeMap::<[u8; 2], Vehicle>::new(), WarningThrottle::default());
    let mut link = Link::open(address, [254, 25], move |event| {
        match event {
            Event::Down(cause) => complaints.make(format_args!("{name}: {cause}; trying again")),
            Event::Garbled => {}
            Event::Message(from, message) => {
                vehicles.retain(|_, vehicle| vehicle.heard.elapsed() < IDLE_TIMEOUT);
                if vehicles.len() < 32 && !vehicles.contains_key(&from) {
                    vehicles.extend(
                        Listener::of(from[0], &message)
                            .map(|listener| (from, Vehicle::new(listener))),
                    );
                }
                let Some(vehicle) = vehicles.get_mut(&from) else { return true };
                vehicle.heard = Instant::now();
                let (time, reading) = (
                    vehicle.started.elapsed().as_secs_f64(),
                    vehicle.listener.handle_message(&message),
                );
                for message in
                    reading.into_iter().flat_map(|reading| vehicle.assembler.take(time, reading))
                {
                    if let Err(cause) = vehicle
                        .encoder
                        .datagrams(&message)
                        .iter()
                        .try_for_each(|datagram| hub.take(datagram))
                    {
                        complaints.make(format_args!("{name}: {cause}"));
                    }
                }
            }
        }
        true
    })?;
    // The reading goes on without the sending half.
    if !matches!(address, Address::UdpOut(_)) {
        return Ok(());
    }
    // The other end sends nothing until it has heard from us. This is not a ground station's heartbeat,
    // which would keep the vehicle's failsafe for a lost one from acting.
    let beat = mav::HEARTBEAT_DATA {
        mavtype: mav::MavType::MAV_TYPE_GENERIC,
        autopilot: mav::MavAutopilot::MAV_AUTOPILOT_INVALID,
        base_mode: mav::MavModeFlag::empty(),
        ..Default::default()
    };
    thread::spawn(move || {
        loop {
            link.send(&MavMessage::HEARTBEAT(beat.clone()));
            thread::sleep(Duration::from_secs(1));
        }
    });
    Ok(())
}

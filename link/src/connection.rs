//! A MAVLink connection with a thread for each direction, so that its user never waits on it.

use crate::Address;
use crate::mav::MavMessage;
use crate::port::{Opener, Port, lock};
use crate::wire::Encoder;
use mavlink::error::MessageReadError;
use mavlink::{MAVLinkV2MessageRaw, MavlinkReader};
use std::io::{self, ErrorKind};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

/// PX4 takes a setpoint as fresh however late it comes, so a message that has waited this long is dropped.
const MAX_QUEUE_AGE: Duration = Duration::from_millis(100);
/// The largest datagram, after the start of a frame.
const READ_BUFFER: usize = 1 << 17;

/// What happens on a link.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "nearly all are messages, and a box would allocate")]
pub enum Event {
    /// A message, after the system and the component that sent it.
    Message([u8; 2], MavMessage),
    /// A frame with a right checksum held a value that the dialect does not know.
    Garbled,
    /// The port could not be opened, or has failed, for this cause. It is tried again.
    Down(String),
}

/// Waits that double, for something that keeps failing.
pub struct Backoff(Duration);

impl Default for Backoff {
    fn default() -> Self {
        Self(Duration::from_millis(50))
    }
}

impl Backoff {
    /// Sleeps for 50 ms the first time, and 1 s at most.
    pub fn wait(&mut self) {
        thread::sleep(self.0);
        self.0 = (self.0 * 2).min(Duration::from_secs(1));
    }
}

/// Sends MAVLink 2, and reads both versions.
pub struct Link {
    outgoing: SyncSender<(Option<Instant>, MAVLinkV2MessageRaw)>,
    own: [u8; 2],
    encoder: Encoder,
}

type Shared = Arc<Mutex<Option<Arc<Port>>>>;

impl Link {
    /// Speaks as this system and component. `deliver` runs on the reading thread until it returns false.
    ///
    /// It fails only if an address cannot be bound. Anything else is an [`Event::Down`].
    pub fn open(
        address: &Address,
        own: [u8; 2],
        deliver: impl FnMut(Event) -> bool + Send + 'static,
    ) -> io::Result<Self> {
        let (opener, port, (outgoing, queue)) =
            (Opener::new(address)?, Shared::default(), sync_channel(1024));
        let writing = port.clone();
        thread::Builder::new().name("link out".into()).spawn(move || write(&writing, &queue))?;
        thread::Builder::new()
            .name("link in".into())
            .spawn(move || read(&opener, &port, deliver))?;
        Ok(Self { outgoing, own, encoder: Encoder::default() })
    }

    /// Queues a message, or drops it if the port is down or stuck. It neither waits nor allocates.
    pub fn send(&mut self, message: &MavMessage) {
        self.send_as(self.own, message);
    }

    /// The same for a message that is passed on from another system and component.
    pub fn send_as(&mut self, from: [u8; 2], message: &MavMessage) {
        let frame = self.encoder.frame(from, message);
        // These are said once, and stay true.
        let keeps = matches!(
            message,
            MavMessage::STATUSTEXT(_) | MavMessage::EVENT(_) | MavMessage::COMMAND_ACK(_)
        );
        _ = self.outgoing.try_send(((!keeps).then(Instant::now), frame));
    }
}

fn write(port: &Shared, queue: &Receiver<(Option<Instant>, MAVLinkV2MessageRaw)>) {
    for (_, frame) in
        queue.iter().filter(|(queued, _)| queued.is_none_or(|at| at.elapsed() < MAX_QUEUE_AGE))
    {
        let port = lock(port).clone();
        port.inspect(|port| port.write(frame.raw_bytes()));
    }
}

fn read(opener: &Opener, shared: &Shared, mut deliver: impl FnMut(Event) -> bool) {
    let mut backoff = Backoff::default();
    loop {
        let error = match opener.open().map(Arc::new) {
            Err(error) => error,
            Ok(port) => {
                *lock(shared) = Some(port.clone());
                let mut reader = MavlinkReader::with_capacity(READ_BUFFER, &*port);
                loop {
                    let event = match reader.read_any_message() {
                        Ok((header, message)) => match u8::try_from(header.system_id) {
                            Ok(system) => Event::Message([system, header.component_id], message),
                            Err(_) => continue,
                        },
                        Err(MessageReadError::Parse(_)) => Event::Garbled,
                        Err(MessageReadError::Io(error)) => break error,
                    };
                    backoff = Backoff::default();
                    if !deliver(event) {
                        return;
                    }
                }
            }
        };
        *lock(shared) = None;
        let cause = if error.kind() == ErrorKind::UnexpectedEof {
            "the other end closed it".into()
        } else {
            error.to_string()
        };
        if !deliver(Event::Down(cause)) {
            return;
        }
        backoff.wait();
    }
}

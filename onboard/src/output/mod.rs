//! The outputs of a flight: the console, the record, the ground and ROS 2. Each has a thread and a bounded
//! queue, and one that has fallen behind loses entries and holds nobody up.

mod record;

pub use record::Record;

use crate::clock;
use anyhow::{Context, Result};
use jink_link::Token;
use jink_telemetry::{Capture, DatagramEncoder, Entry, Input, LogLine, Message};
use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The most that images may take up while they wait for the disk, bytes.
const IMAGE_BACKLOG: usize = 32 << 20;
/// How long the end of the program waits for what is queued, s.
const SHUTDOWN_TIMEOUT: f64 = 2.0;

/// `None` is the end.
type Item = Option<(f64, Entry)>;

fn messages(queue: &Receiver<Item>) -> impl Iterator<Item = Arc<Message>> {
    queue.iter().map_while(|item| item).filter_map(|(_, entry)| match entry {
        Entry::Message(message) => Some(message),
        Entry::Status(status) => Some(Arc::new(Message::Status(status))),
        _ => None,
    })
}

#[derive(Default)]
struct Backlog {
    image_bytes: AtomicUsize,
    /// Entries that the record does not have.
    lost: AtomicU64,
}

fn image_bytes(entry: &Entry) -> usize {
    if let Entry::Input(_, Input::Frame(capture)) = entry {
        2 * capture.depth.len() + capture.colour.len()
    } else {
        0
    }
}

#[derive(Clone, Default)]
pub struct Outputs {
    console: Option<SyncSender<Item>>,
    ground: Option<SyncSender<Item>>,
    ros2: Option<SyncSender<Item>>,
    record: Option<SyncSender<Item>>,
    has_images: bool,
    /// Whether to wait for a record that has fallen behind. In lockstep that costs the flight nothing.
    pub is_blocking: bool,
    backlog: Arc<Backlog>,
}

impl Outputs {
    pub fn log(&self, text: String, is_warning: bool) {
        self.send(clock::now(), Entry::log(clock::now(), text, is_warning));
    }

    pub fn wants_thumbnails(&self) -> bool {
        self.has_images || self.ground.is_some()
    }

    /// Does not block, unless it is set to wait for the record.
    pub fn send(&self, time: f64, mut entry: Entry) {
        let message = if let Entry::Message(message) = &entry { Some(&**message) } else { None };
        let is_for_ground = message.is_some() || matches!(entry, Entry::Status(_));
        let is_for_record = self.has_images || !matches!(message, Some(Message::Thumbnail(_)));
        for (queue, is_wanted) in [
            (&self.console, matches!(message, Some(Message::Log(_)))),
            (&self.ground, is_for_ground),
            (&self.ros2, message.is_some()),
        ] {
            queue
                .iter()
                .filter(|_| is_wanted)
                .for_each(|queue| _ = queue.try_send(Some((time, entry.clone()))));
        }
        let Some(record) = self.record.as_ref().filter(|_| is_for_record) else { return };
        if let Entry::Input(_, Input::Frame(capture)) = &mut entry {
            let is_full =
                self.backlog.image_bytes.load(Relaxed) > IMAGE_BACKLOG && !self.is_blocking;
            if is_full || !self.has_images {
                self.backlog.lost.fetch_add(is_full.into(), Relaxed);
                let (depth, colour, detections) =
                    (Vec::new(), Vec::new(), capture.detections.clone());
                *capture = Arc::new(Capture { depth, colour, detections, ..**capture });
            }
        }
        let bytes = image_bytes(&entry);
        self.backlog.image_bytes.fetch_add(bytes, Relaxed);
        let item = Some((time, entry));
        let is_queued = if self.is_blocking {
            record.send(item).is_ok()
        } else {
            record.try_send(item).is_ok()
        };
        if !is_queued {
            self.backlog.image_bytes.fetch_sub(bytes, Relaxed);
            self.backlog.lost.fetch_add(1, Relaxed);
        }
    }

    pub fn lost(&self) -> u64 {
        self.backlog.lost.load(Relaxed)
    }
}

/// The threads behind the outputs.
#[derive(Default)]
pub struct Sinks {
    pub outputs: Outputs,
    threads: Vec<(SyncSender<Item>, JoinHandle<()>)>,
}

impl Sinks {
    fn spawn(
        &mut self,
        name: &str,
        room: usize,
        work: impl FnOnce(Receiver<Item>) + Send + 'static,
    ) -> io::Result<SyncSender<Item>> {
        let (sender, queue) = sync_channel(room);
        self.threads.push((
            sender.clone(),
            thread::Builder::new().name(name.into()).spawn(move || work(queue))?,
        ));
        Ok(sender)
    }

    /// The log goes to standard error, or as JSON to standard output.
    pub fn add_console(&mut self, is_json: bool) -> Result<()> {
        let print = move |message: Arc<Message>| match &*message {
            Message::Log(LogLine { time, message, is_warning }) if is_json => writeln!(
                io::stdout(),
                "{}",
                serde_json::json!({ "time": time, "event": message, "is_warning": is_warning })
            ),
            Message::Log(LogLine { time, message, is_warning }) => writeln!(
                io::stderr(),
                "{time:7.2} s  {}{message}",
                if *is_warning { "warning: " } else { "" }
            ),
            _ => Ok(()),
        };
        self.outputs.console = Some(self.spawn("console", 256, move |queue| {
            messages(&queue).for_each(|item| _ = print(item))
        })?);
        Ok(())
    }

    /// Nothing is heard back, and a network that is down is tried again with each datagram.
    pub fn add_ground(
        &mut self,
        address: SocketAddr,
        name: &str,
        token: Option<Token>,
    ) -> Result<()> {
        let socket = jink_link::socket_towards(address)
            .with_context(|| format!("cannot send to {address}"))?;
        let mut telemetry = DatagramEncoder::new(name, clock::epoch());
        let send = move |queue| {
            for mut datagram in messages(&queue).flat_map(|message| telemetry.datagrams(&message)) {
                token.iter().for_each(|token| token.sign(&mut datagram));
                _ = socket.send_to(&datagram, address);
            }
        };
        self.outputs.ground = Some(self.spawn("ground", 64, send)?);
        Ok(())
    }

    /// `publish` is given each message for the dashboard, to show it in ROS 2.
    pub fn add_ros2(&mut self, mut publish: impl FnMut(&Message) + Send + 'static) -> Result<()> {
        let work = move |queue| messages(&queue).for_each(|message| publish(&message));
        self.outputs.ros2 = Some(self.spawn("ros2 views", 64, work)?);
        Ok(())
    }

    /// Comes last, since it tells the others if it fails.
    pub fn add_record(&mut self, record: Record) -> Result<()> {
        let others = self.outputs.clone();
        self.outputs.has_images = record.has_images;
        // A patient sender is bounded only by the queue, so that must be short.
        let room = if self.outputs.is_blocking { 256 } else { 4096 };
        self.outputs.record = Some(
            self.spawn("record", room, move |queue| record.write_until_closed(&queue, &others))?,
        );
        Ok(())
    }

    /// Lets each finish what it has, unless it is stuck.
    pub fn close(self) {
        for (sender, thread) in self.threads.into_iter().rev() {
            let (deadline, mut is_told) = (clock::real() + SHUTDOWN_TIMEOUT, false);
            while !thread.is_finished() && clock::real() < deadline {
                is_told = is_told || sender.try_send(None).is_ok();
                thread::sleep(Duration::from_millis(2));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_core::{Intrinsics, Pose};

    #[test]
    fn outputs_that_are_stuck_hold_nobody_up_and_keep_little() {
        let (sender, queue) = sync_channel(500);
        let stuck = || Some(sync_channel(1).0);
        let outputs = Outputs {
            console: stuck(),
            ground: stuck(),
            record: Some(sender),
            has_images: true,
            ..Outputs::default()
        };
        let capture = Arc::new(Capture {
            time: 0.0,
            camera: 0,
            is_colour_only: false,
            intrinsics: Intrinsics::from_field_of_view([1000, 200], 70.0),
            body_from_camera: Pose::identity(),
            depth: vec![0; 200_000],
            depth_scale: 0.001,
            depth_noise: 0.01,
            colour: vec![0; 600_000],
            detections: Ok(Vec::new()),
        });
        for number in 0..1000 {
            outputs.send(0.0, Entry::Input(number, Input::Frame(capture.clone())));
            outputs.log("still here".into(), false);
        }
        let kept: usize = queue.try_iter().flatten().map(|(_, entry)| image_bytes(&entry)).sum();
        assert!(
            (IMAGE_BACKLOG..IMAGE_BACKLOG + 1_000_000).contains(&kept) && outputs.lost() >= 1500
        );
    }
}

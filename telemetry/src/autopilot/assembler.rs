//! Combines an autopilot's separate readings into snapshots and status messages.

use super::Reading;
use crate::message::{LogLine, Message};
use crate::status::{RateMeter, Status};
use jink_core::{Quat, Snapshot, Vec3};

/// The least time between two snapshots, and between two statuses, s.
const SNAPSHOT_PERIOD: f64 = 0.0195;
const STATUS_PERIOD: f64 = 0.2;
/// A position is carried on by its velocity for no longer than this, s.
const MAX_EXTRAPOLATION: f64 = 1.0;
/// Where a vehicle that has no position is shown, m.
const FALLBACK_POSITION: Vec3 = Vec3::new(0.0, 0.0, 1.0);

#[derive(Default)]
pub struct MessageAssembler {
    /// The next position and its time, which a log knows and a live flight does not.
    pub ahead: Option<(f64, Vec3)>,
    /// With its time and its velocity.
    position: Option<(f64, Vec3, Vec3)>,
    has_local: bool,
    attitude: Quat,
    status: Status,
    heartbeats: RateMeter,
    positions: RateMeter,
    snapshot_due: f64,
    status_due: f64,
}

impl MessageAssembler {
    pub fn take(&mut self, time: f64, reading: Reading) -> Vec<Message> {
        let (mut messages, mut has_moved) = (Vec::new(), false);
        match reading {
            Reading::Position { is_local: false, .. } if self.has_local => {}
            Reading::Position { position, velocity, is_local } => {
                (self.position, self.has_local, has_moved) =
                    (Some((time, position, velocity)), is_local, true);
                self.positions.count(time, time);
            }
            Reading::Attitude(attitude) => (self.attitude, has_moved) = (attitude, true),
            Reading::State { mode, is_armed, is_failsafe } => {
                if (Some(&mode), is_armed) != (self.status.mode.as_ref(), self.status.is_armed) {
                    self.status_due = time;
                }
                (self.status.mode, self.status.is_armed, self.status.is_failsafe) =
                    (Some(mode), is_armed, is_failsafe);
                self.heartbeats.count(time, time);
            }
            Reading::Battery(left) => self.status.battery = Some(left),
            Reading::Text(message, is_warning) => {
                messages.push(Message::Log(LogLine { time, message, is_warning }))
            }
        }
        if time >= self.status_due {
            self.status_due = time + STATUS_PERIOD;
            messages.push(Message::Status(Status {
                time,
                heartbeats: self.heartbeats.rate_at(time),
                odometry: self.positions.rate_at(time),
                ..self.status.clone()
            }));
        }
        if has_moved && time >= self.snapshot_due {
            self.snapshot_due = time + SNAPSHOT_PERIOD;
            let (then, position, velocity) =
                self.position.unwrap_or((time, FALLBACK_POSITION, Vec3::zeros()));
            let ahead = self.ahead.filter(|ahead| {
                self.position.is_some()
                    && ahead.0 > then
                    && ahead.0 - then < 2.0 * MAX_EXTRAPOLATION
            });
            let shown = ahead.map_or(
                position + velocity * (time - then).min(MAX_EXTRAPOLATION),
                |(later, next)| position.lerp(&next, (time - then) / (later - then)),
            );
            let mut snapshot = Snapshot::default();
            (snapshot.time, snapshot.position) = (time, shown.into());
            (snapshot.velocity, snapshot.goal, snapshot.world_from_body) =
                (velocity.into(), snapshot.position, self.attitude.coords.into());
            messages.push(Message::Snapshot(Box::new(snapshot)));
        }
        messages
    }
}

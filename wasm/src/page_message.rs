//! A real flight's messages as the page wants them. Each has been through its Rust type, so it has the
//! right shape whoever sent it.

use crate::flight::Camera;
use jink_core::{Action, Geofence, Snapshot};
use jink_formats::config::Mission;
use jink_telemetry::{LogLine, MapPart, Message, SnapshotSummary, Status, Thumbnail, Workings};
use serde::Serialize;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) enum PageMessage {
    Setup {
        time: f64,
        method: String,
        task: &'static str,
        radius: f64,
        fence: Option<Geofence>,
        camera: Option<Camera>,
        other_views: Vec<Vec<[f64; 3]>>,
    },
    /// `standing` is the supervisor's phase and reason in words.
    Status {
        time: f64,
        status: Status,
        standing: Option<String>,
    },
    Log(LogLine),
    /// `balls` are the numbers of the tracks that are balls.
    Snapshot {
        time: f64,
        snapshot: Box<Snapshot>,
        balls: Vec<u32>,
        warnings: Vec<String>,
    },
    /// Stands for a snapshot in a survey.
    SnapshotSummary {
        time: f64,
        action: Action,
        explanation: String,
        warnings: Vec<String>,
    },
    Workings(Workings),
    Map(MapPart),
    Thumbnail(Thumbnail),
}

impl PageMessage {
    pub fn of(message: Message) -> Option<Self> {
        let time = message.time();
        Some(match message {
            Message::Setup(setup) => {
                let pilot = Mission::parse(&setup.mission).ok()?.pilot;
                let drawn = |lens: &jink_telemetry::CameraModel| {
                    Camera::new(lens.intrinsics(), lens.body_from_camera(), pilot.detector)
                };
                Self::Setup {
                    time,
                    task: pilot.task.name(),
                    radius: pilot.airframe.radius,
                    method: pilot.method,
                    fence: setup.fence,
                    camera: setup.camera.as_ref().map(drawn),
                    other_views: setup
                        .other_cameras
                        .iter()
                        .flat_map(|lens| drawn(lens).edges())
                        .collect(),
                }
            }
            Message::Status(status) => {
                let because = status.reason.map(|reason| format!(": {reason}")).unwrap_or_default();
                Self::Status {
                    time,
                    standing: status.phase.map(|phase| format!("{phase}{because}")),
                    status,
                }
            }
            Message::Snapshot(snapshot) => {
                let balls = snapshot
                    .tracks
                    .iter()
                    .filter(|track| track.is_ball())
                    .map(|track| track.id)
                    .collect();
                Self::Snapshot {
                    time,
                    balls,
                    warnings: snapshot.warnings.iter().map(ToString::to_string).collect(),
                    snapshot,
                }
            }
            Message::Log(line) => Self::Log(line),
            Message::Workings(workings) => Self::Workings(workings),
            Message::Map(part) => Self::Map(part),
            Message::Thumbnail(image) => Self::Thumbnail(image),
        })
    }
}

impl From<SnapshotSummary> for PageMessage {
    fn from(brief: SnapshotSummary) -> Self {
        let warnings = brief.warnings.iter().map(ToString::to_string).collect();
        Self::SnapshotSummary {
            time: brief.time,
            action: brief.action(),
            explanation: brief.explanation,
            warnings,
        }
    }
}

//! What a flight shows of itself. The record and the live stream hold the same messages, and each makes
//! sense without the others.

use crate::status::Status;
use jink_core::{Action, Drawing, Geofence, Intrinsics, Pose, Quat, Snapshot, Vec3, Warning};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Message {
    Setup(Setup),
    Status(Status),
    Log(LogLine),
    /// Without its workings.
    Snapshot(Box<Snapshot>),
    Workings(Workings),
    Map(MapPart),
    Thumbnail(Thumbnail),
}

impl Message {
    pub fn time(&self) -> f64 {
        match self {
            Self::Setup(Setup { time, .. })
            | Self::Status(Status { time, .. })
            | Self::Log(LogLine { time, .. })
            | Self::Workings(Workings { time, .. })
            | Self::Map(MapPart { time, .. })
            | Self::Thumbnail(Thumbnail { time, .. }) => *time,
            Self::Snapshot(snapshot) => snapshot.time,
        }
    }

    /// Whether its time could be a flight's: under four months.
    pub(super) fn is_plausible(&self) -> bool {
        (-1e3..1e7).contains(&self.time())
    }
}

/// What is flying. It is told again every few seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub time: f64,
    /// `[vehicle]`, `[task]` and `[pilot]`, as TOML.
    pub mission: String,
    pub fence: Option<Geofence>,
    /// Camera 0, and the rest.
    pub camera: Option<CameraModel>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_cameras: Vec<CameraModel>,
}

/// A camera, and its place on the vehicle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CameraModel {
    size: [u16; 2],
    focal: [f64; 2],
    centre: [f64; 2],
    position_in_body: [f64; 3],
    body_from_camera: [f64; 4],
}

impl CameraModel {
    pub fn new(
        Intrinsics { width, height, focal, centre, .. }: Intrinsics,
        body_from_camera: Pose,
    ) -> Self {
        let (position_in_body, body_from_camera) =
            (body_from_camera.translation.vector.into(), body_from_camera.rotation.coords.into());
        Self {
            size: [width as u16, height as u16],
            focal,
            centre,
            position_in_body,
            body_from_camera,
        }
    }

    pub fn intrinsics(&self) -> Intrinsics {
        Intrinsics::new(self.size.map(usize::from), self.focal, self.centre)
    }

    pub fn body_from_camera(&self) -> Pose {
        Pose::from_parts(
            self.position_in_body.into(),
            Quat::new_unchecked(self.body_from_camera.into()),
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct LogLine {
    pub time: f64,
    pub message: String,
    #[serde(default)]
    pub is_warning: bool,
}

/// Those with the same time belong together, and replace all that came before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Workings {
    pub time: f64,
    pub drawings: Vec<Drawing>,
}

/// An even sample of the pilot's map. It replaces the last part with its number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MapPart {
    pub time: f64,
    pub part: u8,
    /// x, y and z of each point.
    pub centimetres: Vec<i32>,
}

impl MapPart {
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.centimetres
            .as_chunks::<3>()
            .0
            .iter()
            .map(|point| Vec3::from(point.map(f64::from)) / 100.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Thumbnail {
    pub time: f64,
    /// In base64.
    pub jpeg: String,
}

/// The part of a snapshot that says what the pilot decided. It is far quicker to read than the whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SnapshotSummary {
    pub time: f64,
    decision: DecisionSummary,
    pub explanation: String,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct DecisionSummary {
    action: Action,
}

impl SnapshotSummary {
    pub fn action(&self) -> Action {
        self.decision.action
    }
}

impl From<&Snapshot> for SnapshotSummary {
    fn from(snapshot: &Snapshot) -> Self {
        let decision = DecisionSummary { action: snapshot.decision.action };
        Self {
            time: snapshot.time,
            decision,
            explanation: snapshot.explanation.clone(),
            warnings: snapshot.warnings.clone(),
        }
    }
}

//! The pilot's state at one moment, as plain data. Every view is drawn from this.

use super::decision::Decision;
use super::sight::Sight;
use super::timing::Timings;
use super::warning::Warning;
use alloc::string::String;
use alloc::vec::Vec;

/// What the pilot knew, predicted and planned at one cycle. Everything is in the world frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Snapshot {
    /// The cycle's time, s.
    pub time: f64,
    /// The vehicle's position, m.
    pub position: [f64; 3],
    /// The vehicle's velocity, m/s.
    pub velocity: [f64; 3],
    /// The vehicle's attitude as a quaternion: x, y, z, w.
    pub world_from_body: [f64; 4],
    /// How far the head has turned the camera to the left of the nose, rad.
    pub head: f64,
    /// Where it is going or holding, m.
    pub goal: [f64; 3],
    /// The moving things that it follows.
    pub tracks: Vec<TrackView>,
    /// What it made of the latest frame, if it has a camera.
    pub sight: Option<Sight>,
    /// The path that it means to fly from now on, m.
    pub plan: Vec<[f64; 3]>,
    /// The stopping trajectory: the way that it would brake from here, checked to lie in seen free space, m.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub stop: Vec<[f64; 3]>,
    /// The method's inner workings.
    pub workings: Vec<Drawing>,
    /// What it is doing and why.
    pub decision: Decision,
    /// `decision` as a sentence.
    pub explanation: String,
    /// The cost of the latest plan.
    pub timings: Timings,
    /// What is wrong at present.
    pub warnings: Vec<Warning>,
}

/// A moving thing, as the tracker believes it to be.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TrackView {
    /// A number that stays with the track.
    pub id: u32,
    /// Its centre, m.
    pub position: [f64; 3],
    /// Its velocity, m/s.
    pub velocity: [f64; 3],
    /// Half its width, m.
    pub radius: f64,
    /// m.
    pub height: f64,
    /// Whether it is taken for a ball or another small thing, and not a person.
    pub is_thrown: bool,
    /// How long ago it was last seen, s.
    pub age: f64,
    /// Where it is expected to go. Empty until its velocity is known.
    pub prediction: Vec<PredictedPoint>,
}

impl TrackView {
    /// Whether it is too low to be someone.
    pub fn is_ball(&self) -> bool {
        self.height <= 0.8
    }
}

/// Where a track is expected to be, and how far the vehicle keeps from there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PredictedPoint {
    /// Seconds after the snapshot.
    pub after: f32,
    /// Its centre, m.
    pub position: [f64; 3],
    /// The safety radius, m, which grows with the uncertainty.
    pub radius: f32,
}

/// Lines that show one part of a method's work.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Drawing {
    /// What the lines mean.
    pub layer: Layer,
    /// Polylines, m.
    pub lines: Vec<Vec<[f64; 3]>>,
}

/// The meaning of a [`Drawing`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Layer {
    /// Motions that the search tried.
    Search,
    /// The path that the optimiser started from.
    Seed,
    /// One convex polyhedron of the corridor: a closed line for each face.
    Corridor,
    /// The evasions that were tried against a threat: commands that are held until it has passed.
    Escapes,
    /// The pulls and pushes of a potential field, drawn from the vehicle.
    Forces,
    /// For each obstacle in the way, the pyramid of relative velocities that would hit it.
    Pyramids,
    /// Proposed velocities that passed the check, each drawn from the vehicle to where it leads in a second.
    Candidates,
    /// Directions that the search for a waypoint tried, and last the one that it took.
    Waypoints,
    /// Sampled motions that passed the check.
    Primitives,
    /// Proposed velocities and sampled motions that failed it.
    Blocked,
    /// Where the distance field falls to the clearance, at the vehicle's height.
    Field,
    /// A ring round the vehicle, with spokes as long as their directions are fresh.
    Freshness,
    /// Where the ball that is to be caught is expected to go, or each way that one to be dodged may go.
    BallPath,
    /// The stretches of that path which the vehicle can reach in time.
    Reachable,
    /// A network's trajectories that it expects to cost up to 1.
    Cheap,
    /// Those up to 2.
    Fair,
    /// Those up to 4.
    Risky,
    /// The rest.
    Costly,
    /// The space that the camera has not seen, at the vehicle's height: a closed line round each level rectangle.
    Unknown,
    /// The way to the goal through all that it remembers, which the trajectory follows.
    Guide,
}

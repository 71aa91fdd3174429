//! All that one frame depends on, beside the static world. It is small, so a viewer can keep every
//! one of a flight and render again the frame that it wants to show.

use crate::world::{BallKind, Motion};
use jink_core::{Odometry, Pose, Quat, Vec3};
use nalgebra::Quaternion;
use serde::{Deserialize, Serialize};

/// The moment of one exposure. Its serialised form is for passing between threads, not for keeping.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Shot {
    /// Which frame of the flight it is. It seeds the noise.
    pub(super) number: u32,
    /// Which camera takes it, and which images.
    #[serde(default)]
    pub(super) camera: usize,
    #[serde(default)]
    pub(super) images: Images,
    pub(super) time: f64,
    position: [f64; 3],
    world_from_body: [f64; 4],
    pub(super) velocity: [f64; 3],
    pub(super) body_rates: [f64; 3],
    pub(super) subjects: Vec<Subject>,
}

/// The pixels of one shot, as they pass between threads.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RenderedImages {
    /// What the camera says its time was, s.
    pub stamp: f64,
    /// In millimetres; or nothing, for a shot of colour alone.
    pub depth: Vec<u16>,
    /// Red, green and blue; or nothing, for a shot of depth alone.
    pub colour: Vec<u8>,
}

/// What one exposure gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(rename = "ShotImages"))]
pub(super) enum Images {
    #[default]
    Aligned,
    Depth,
    Colour,
}

/// Something that moves, where it truly is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) struct Subject {
    /// Its place among its kind. It seeds its colours.
    pub number: usize,
    pub guise: SubjectKind,
    /// Its centre.
    pub position: [f64; 3],
    pub velocity: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) enum SubjectKind {
    Tennis,
    /// An orange ball of this radius, m.
    Plain(f64),
    /// A ball of this radius (m), of any colour.
    Coloured(f64),
    Bottle,
    Box,
    Person,
    Pillar,
}

impl From<BallKind> for SubjectKind {
    fn from(kind: BallKind) -> Self {
        match kind {
            BallKind::Tennis => Self::Tennis,
            BallKind::TableTennis => Self::Plain(kind.radius()),
            BallKind::Golf | BallKind::Football => Self::Coloured(kind.radius()),
            BallKind::Bottle => Self::Bottle,
            BallKind::Box => Self::Box,
        }
    }
}

impl Subject {
    pub fn new(number: usize, guise: SubjectKind, motion: Motion) -> Self {
        Self { number, guise, position: motion.position.into(), velocity: motion.velocity.into() }
    }
}

impl Shot {
    pub(crate) fn new(number: u32, vehicle: &Odometry, subjects: Vec<Subject>) -> Self {
        Self {
            number,
            camera: 0,
            images: Images::Aligned,
            time: vehicle.time,
            position: vehicle.position.into(),
            world_from_body: vehicle.world_from_body.coords.into(),
            velocity: vehicle.velocity.into(),
            body_rates: vehicle.body_rates.into(),
            subjects,
        }
    }

    /// No other shot of its flight has the same.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// If it is of depth alone: the shot that the colour lens would have taken at the same moment.
    pub fn in_colour(&self) -> Option<Self> {
        (self.images == Images::Depth).then(|| Self { images: Images::Colour, ..self.clone() })
    }

    /// The middle of the exposure, s.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Where the vehicle was, turned by its head if it has one.
    pub fn world_from_body(&self) -> Pose {
        let rotation = Quat::new_unchecked(Quaternion::from(self.world_from_body));
        Pose::from_parts(Vec3::from(self.position).into(), rotation)
    }
}

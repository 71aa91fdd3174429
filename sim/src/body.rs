//! The things that move, as they truly are.

use crate::camera::SubjectKind;
use crate::sensor::SensedBody;
use jink_core::Vec3;
use std::fmt;

/// Which body. It prints as its name in traces: `vehicle`, `ball0`, `walker0` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BodyId {
    /// The quadrotor.
    Vehicle,
    /// A ball, by its place in the scenario.
    Ball(usize),
    /// A walker, by their place in the scenario.
    Walker(usize),
}

impl fmt::Display for BodyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vehicle => f.write_str("vehicle"),
            Self::Ball(number) => write!(f, "ball{number}"),
            Self::Walker(number) => write!(f, "walker{number}"),
        }
    }
}

/// Something that moves, where it truly is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Which one.
    pub id: BodyId,
    /// Its centre, m.
    pub position: Vec3,
    /// Half its width, m.
    pub radius: f64,
    /// m.
    pub height: f64,
    /// Whether it is a walker that looks like a pillar.
    pub is_pillar: bool,
}

impl Body {
    pub(crate) fn vehicle(position: Vec3, radius: f64) -> Self {
        Self { id: BodyId::Vehicle, position, radius, height: 2.0 * radius, is_pillar: false }
    }

    /// From its surface to a point that is `offset` from its centre, m.
    pub(crate) fn gap(&self, offset: Vec3) -> f64 {
        if matches!(self.id, BodyId::Walker(_)) {
            let (aside, above) =
                (offset.xy().norm() - self.radius, offset.z.abs() - self.height / 2.0);
            Vec3::new(aside.max(0.0), above.max(0.0), 0.0).norm()
        } else {
            offset.norm() - self.radius
        }
    }

    pub(crate) fn of(id: BodyId, target: &SensedBody) -> Self {
        Self {
            id,
            position: target.motion.position,
            radius: target.radius,
            height: target.height,
            is_pillar: target.guise.0 == SubjectKind::Pillar,
        }
    }
}

//! What the pilot did and why, as data and as a sentence.

use core::fmt;

/// What the pilot is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Action {
    /// Nothing yet: no odometry has arrived, or the camera has not yet looked towards the goal.
    #[default]
    Waiting,
    /// Flying to the goal, or holding there, with nothing moving in the way.
    Cruising,
    /// Flying the method's own answer to something that moves.
    Dodging,
    /// A fallback: the new plan was rejected, and the one before is still safe for now.
    LastGoodPlan,
    /// A fallback: holding the command that gets farthest from the threats.
    Evading,
    /// A fallback: stopping, or stopped.
    Braking,
    /// Looking out for a ball to catch, or at one whose path is not yet clear.
    Watching,
    /// Flying to meet a ball.
    Catching,
    /// Letting a ball go, since it cannot be caught safely.
    Declining,
    /// Slowing, and turning to look for someone to follow.
    Searching,
    /// Moving or turning to see a stretch of the route that the camera has not shown.
    Looking,
}

/// Why the pilot planned again.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(tag = "kind", rename_all = "snake_case"))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Trigger {
    /// It had no plan.
    NoPlan,
    /// The plan stops short of the goal, and more of the way is in sight.
    Extend,
    /// Newly seen points lie too near the plan.
    Obstacle,
    /// The vehicle is too far from the plan.
    OffCourse,
    /// A track is predicted to come too near.
    #[non_exhaustive]
    Threat {
        /// The track's number.
        track: u32,
        /// Seconds until it does.
        after: f64,
    },
    /// There is a ball to catch.
    #[non_exhaustive]
    Ball {
        /// Its track's number.
        track: u32,
        /// Seconds until the vehicle should meet it.
        after: f64,
    },
}

/// Why a plan was not flown.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(tag = "kind", rename_all = "snake_case"))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Rejection {
    /// The search found no path to optimise.
    NoPath,
    /// The optimiser gave no finite trajectory.
    Diverged,
    /// It exceeds the speed limit.
    Speed,
    /// It needs more acceleration, thrust or tilt than is allowed.
    Acceleration,
    /// It changes acceleration faster than the vehicle can.
    Jerk,
    /// It leaves the space in which the vehicle may fly.
    Bounds,
    /// It passes too near a static obstacle.
    Clearance,
    /// It passes inside a track's safety radius.
    #[non_exhaustive]
    Threat {
        /// The track's number.
        track: u32,
        /// Seconds until it does.
        after: f64,
    },
    /// Every velocity that can be reached would hit something, so the farther things were left out.
    BoxedIn,
    /// No sampled motion keeps clear.
    NoSafeMotion,
    /// The vehicle cannot get to any point of the ball's path in time.
    #[non_exhaustive]
    OutOfReach {
        /// How far the net would be from the ball at best, m.
        by: f64,
    },
    /// The ball could be reached only too near the ground.
    TooLow,
    /// The ball could be reached only above the headroom, or too near the ceiling.
    TooHigh,
    /// The ball could be reached only too near an obstacle.
    Obstructed,
    /// The ball could be reached only outside the geofence.
    Fenced,
    /// The ball could be reached only too near a person.
    Bystander,
    /// After it, the vehicle could not stop inside the space that it has seen to be free.
    NoSeenStop,
    /// Only a way through space that it has not seen keeps clear of a threat, and that way is flown.
    OnlyUnseen,
}

/// The pilot's latest decision. It prints as a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Decision {
    /// What it is doing.
    pub action: Action,
    /// What made it plan.
    pub trigger: Option<Trigger>,
    /// What was wrong with the plan, if it fell back.
    pub rejection: Option<Rejection>,
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPath => f.write_str("the search found no path"),
            Self::Diverged => f.write_str("the optimiser diverged"),
            Self::Speed => f.write_str("the optimised plan broke the speed limit"),
            Self::Acceleration => f.write_str("the optimised plan broke the acceleration limit"),
            Self::Jerk => f.write_str("the optimised plan was too abrupt for this vehicle"),
            Self::Bounds => f.write_str("the optimised plan left the allowed space"),
            Self::Clearance => f.write_str("the optimised plan passed too near an obstacle"),
            Self::Threat { track, after } => write!(
                f,
                "the optimised plan entered the safety radius of track {track} after {after:.2} s"
            ),
            Self::BoxedIn => {
                f.write_str("no velocity clears everything, so the farthest things were left out")
            }
            Self::NoSafeMotion => f.write_str("no sampled motion keeps clear of everything"),
            Self::OutOfReach { by } => write!(f, "it is out of reach by {by:.2} m"),
            Self::TooLow => f.write_str("it can be reached only too near the ground"),
            Self::TooHigh => f.write_str("it can be reached only higher than the vehicle may fly"),
            Self::Obstructed => f.write_str("it can be reached only too near an obstacle"),
            Self::Fenced => f.write_str("it can be reached only outside the geofence"),
            Self::Bystander => f.write_str("it can be reached only too near a person"),
            Self::NoSeenStop => {
                f.write_str("any faster, it could not stop in the space that it has seen")
            }
            Self::OnlyUnseen => {
                f.write_str("only a way through space that it has not seen keeps clear")
            }
        }
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.action {
            Action::Waiting => "Waiting to see where it is and the way ahead",
            Action::Cruising => "On course",
            Action::Dodging => "Dodging",
            Action::LastGoodPlan => "Keeping the last good plan",
            Action::Evading => "Evading",
            Action::Braking => "Braking",
            Action::Watching => "Watching for a ball",
            Action::Catching => "Catching",
            Action::Declining => "Declining the ball",
            Action::Searching => "Looking for someone to follow",
            Action::Looking => "Looking at the way ahead before it flies there",
        })?;
        match (self.rejection, self.trigger) {
            (Some(rejection), _) => write!(f, ": {rejection}."),
            (_, Some(Trigger::Threat { track, after })) => {
                write!(f, ": track {track} would have come too near in {after:.2} s.")
            }
            (_, Some(Trigger::Ball { track, after })) => {
                write!(f, ": it should meet track {track} in {after:.2} s.")
            }
            (_, Some(Trigger::Obstacle)) => f.write_str(": replanned round an obstacle."),
            (_, Some(Trigger::OffCourse)) => f.write_str(": replanned from where the vehicle is."),
            _ if self.action == Action::Dodging => {
                f.write_str(": the plan keeps clear of every track.")
            }
            _ => f.write_str("."),
        }
    }
}

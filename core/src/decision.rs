//! What the pilot did and why, as data and as a sentence.

use core::fmt;

/// What the pilot is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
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
}

/// Why the pilot planned again.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(tag = "kind", rename_all = "snake_case"))]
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
}

/// The pilot's latest decision. It prints as a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Decision {
    /// What it is doing.
    pub action: Action,
    /// What made it plan.
    pub trigger: Option<Trigger>,
    /// What was wrong with the plan, if it fell back.
    pub rejection: Option<Rejection>,
}

/// Something that the pilot's user should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Warning {
    /// The goal is not in free space.
    #[error("the goal is inside or too near an obstacle, so the vehicle stops beside it")]
    GoalBlocked,
    /// An obstacle blocks the way for as far as the sensor sees.
    #[error("no way to the goal is in sight, so the vehicle looks for one along the obstacle")]
    NoWayInSight,
    /// The search cannot reach the goal.
    #[error("no route to the goal was found, so the vehicle hovers short of it")]
    NoRoute,
    /// Someone stays on the goal, or in the only way to it.
    #[error("someone is standing on the goal or in the way, so the vehicle waits")]
    Waiting,
    /// A method that plans only a short way ahead has been stuck for a while.
    #[error("the vehicle is getting no nearer its goal: this method looks only a few metres ahead")]
    NoProgress,
    /// A ball that was being chased can no longer be seen.
    #[error("the ball went out of sight, so the vehicle gave up the chase")]
    LostBall,
    /// An observation held NaN or infinity.
    #[error("an observation held a value that is not a finite number, and that part was ignored")]
    NotFinite,
    /// An observation was older than one before it.
    #[error("an observation was stamped before the previous one, and was ignored")]
    OutOfOrder,
    /// A frame's images do not have the size that its intrinsics give.
    #[error("a frame's images were not of the camera's size, and it was ignored")]
    WrongSize,
    /// A frame's intrinsics, mounting, depth scale or depth noise make no sense.
    #[error("a frame's intrinsics, mounting or depth scale made no sense, and it was ignored")]
    BadCalibration,
    /// There is no odometry near a frame's stamp.
    #[error("there was no odometry within 0.25 s of a frame's stamp, and it was ignored")]
    NoPose,
    /// Neither of a frame's images shows anything.
    #[error("a frame was blank, with all its depths zero and one colour: is the camera covered?")]
    BlankFrame,
    /// A colour image is all of one colour.
    #[error("a colour image was blank, so no ball could be seen in it")]
    BlankColour,
    /// A depth image holds no reading, though it should show the ground.
    #[error("a depth image was all zero, so no obstacle could be seen in it")]
    NoDepth,
    /// The `yolo` detector was chosen, and no network was lent.
    #[error("the `yolo` detector has no network, so balls are found by their colour")]
    NoNetwork,
    /// The detector returned an error.
    #[error("the detector failed on a frame, so no ball was seen in it")]
    DetectorFailed,
    /// The method flies by a network, and none was lent.
    #[error("the method has been lent no network, so the vehicle hovers")]
    NoPolicy,
    /// That network returned an error, or numbers that make no sense.
    #[error("the network failed on a frame, so the vehicle stops")]
    PolicyFailed,
    /// A method that keeps no map has had no frame that it could use.
    #[error("there is no recent frame and this method keeps no map, so the vehicle stops")]
    NoFrames,
    /// The person who was followed can no longer be seen, or nobody ever was.
    #[error("there is nobody in sight to follow, so the vehicle looks round and then hovers")]
    NobodyInSight,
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

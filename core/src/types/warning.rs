//! What is wrong with the pilot's inputs or its task.

/// Something that the pilot's user should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
    /// The `yolo` detector was chosen, and no network was given.
    #[error("the `yolo` detector has no network, so balls are found by their colour")]
    NoNetwork,
    /// The detector returned an error.
    #[error("the detector failed on a frame, so no ball was seen in it")]
    DetectorFailed,
    /// The method flies by a network, and none was given.
    #[error("the method has been given no network, so the vehicle hovers")]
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
    /// The route leads through space that the camera has not been able to show.
    #[error(
        "the camera has not seen the way to the goal, so the vehicle tries to look at it first"
    )]
    WayUnseen,
    /// A dodge has left the space that was seen to be free.
    #[error("nothing else kept clear, so the vehicle dodged into space that it had not seen")]
    DodgedIntoUnseen,
    /// No frame has been mapped for a while.
    #[error("the camera has given no usable depth for a while, so the vehicle stops")]
    CameraSilent,
    /// A frame names a camera beyond the last.
    #[error("a frame's camera number was over 3, and it was ignored")]
    NoSuchCamera,
    /// A scan's mounting, elevations, range or count of rays make no sense.
    #[error(
        "a scan's mounting, elevations, range or count of rays made no sense, and it was ignored"
    )]
    BadScan,
    /// A scan has no return, though it should show the ground.
    #[error("a scan had no return, so no obstacle could be seen in it: is the lidar covered?")]
    EmptyScan,
    /// One of several cameras or lidars has stopped.
    #[error("one of the sensors has stopped, so part of the way round is not being watched")]
    SensorSilent,
}

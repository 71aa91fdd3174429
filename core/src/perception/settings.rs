//! The settings of detection, tracking and clustering.

/// What finds balls in a frame. Larger things are always found in the point cloud.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DetectorKind {
    /// A network, which the pilot must be given as a [`Detector`](crate::Detector).
    #[default]
    Yolo,
    /// A threshold on colour.
    Colour,
    /// Nothing but the point cloud, in which a tennis ball is too small to be a cluster.
    Cloud,
}

impl DetectorKind {
    /// Each kind with its name in files.
    pub const NAMED: &'static [(&'static str, Self)] =
        &[("yolo", Self::Yolo), ("colour", Self::Colour), ("cloud", Self::Cloud)];

    /// Those of [`NAMED`](Self::NAMED) that draw boxes on a colour image.
    pub const OF_IMAGES: &'static [(&'static str, Self)] = Self::NAMED.split_at(2).0;
}

crate::settings! {
    /// How balls are found in colour images, and followed from one to the next.
    pub struct BallSettings {
        /// The ball's diameter. It rules out things of other sizes, and gives a tracked ball's range through a hole in the depth.
        diameter: f64 = 0.067, "m", 0.01..=1.0;
        /// The least score of a detector's box. One false box does little harm, so this is low.
        min_score: f64 = 0.25, "", 0.01..=1.0;
        /// The ball's hue, for the `colour` detector: 68 for tennis, 28 for orange.
        hue: f64 = 68.0, "°", 0.0..=360.0;
        /// How far a pixel's hue may be from that.
        hue_tolerance: f64 = 16.0, "°", 1.0..=180.0;
        /// A pixel's least saturation.
        min_saturation: f64 = 0.4, "", 0.0..=1.0;
        /// A pixel's least brightness.
        min_value: f64 = 0.3, "", 0.0..=1.0;
        /// 1 also takes a lone blob of the ball's size in the depth image for a ball; 0 does not. `jink` has its own.
        by_depth: u32 = 0, "", 0..=1;
        /// The weight of the boxes' overlap in matching a track. Their colours have the rest.
        overlap_weight: f64 = 0.5, "", 0.0..=1.0;
        /// A track and a box that are less alike than this are not matched.
        min_similarity: f64 = 0.05, "", 0.0..=1.0;
        /// A track is dropped after this many frames in which it should have been seen and was not.
        max_misses: u32 = 3, "", 1..=100;
        /// A track that is out of sight is kept for this long, and for 0.21 s at least.
        memory: f64 = 0.7, "s", 0.0..=1.0;
        /// The speed at which a ball in flight is assumed to approach, until its own has been measured.
        approach_speed: f64 = 6.0, "m/s", 0.0..=30.0;
        /// Process noise of a ball in someone's hand: the spectral density of its jerk.
        carried_jerk: f64 = 3000.0, "m²/s⁵", 1.0..=100000.0;
    }
}

crate::settings! {
    /// How depth images become clusters, moving things and a map.
    pub struct CloudSettings {
        /// Points farther than this are dropped.
        range: f64 = 8.0, "m", 0.5..=20.0;
        /// Points this near the ground, plus their own noise, are dropped. Zero keeps them all.
        ground: f64 = 0.12, "m", 0.0..=2.0;
        /// The points in each cube of this side become one.
        voxel: f64 = 0.1, "m", 0.05..=1.0;
        /// A point with too few others within this distance is an outlier.
        outlier_radius: f64 = 0.25, "m", 0.05..=2.0;
        /// How many it needs, itself included.
        outlier_points: u32 = 13, "", 1..=500;
        /// DBSCAN's radius.
        cluster_radius: f64 = 0.3, "m", 0.05..=2.0;
        /// How many points within that make a core point.
        cluster_points: u32 = 18, "", 1..=500;
        /// 1 lays each frame over the one before, and a point then needs half as many neighbours again; 0 does not.
        overlay: u32 = 1, "", 0..=1;
        /// The share of a cluster's width and height in which its track point is sought. Zero uses its mean.
        middle: f64 = 0.5, "", 0.0..=1.0;
        /// Velocity is measured between frames this far apart.
        frame_gap: f64 = 0.2, "s", 0.03..=1.0;
        /// A cluster farther than this from where a track should be is not that track.
        gate: f64 = 0.9, "m", 0.1..=5.0;
        /// A cluster that is faster than this may be moving.
        moving_speed: f64 = 0.3, "m/s", 0.05..=5.0;
        /// How long a moving thing must be slower than that to become static.
        settle_time: f64 = 0.8, "s", 0.0..=10.0;
        /// A track that has been in view and not been seen for this long is dropped.
        memory: f64 = 0.7, "s", 0.0..=1.0;
        /// A moving thing that is out of view is predicted, and known again by its shape and colours, for this long or for 4 m.
        out_of_view: f64 = 8.0, "s", 0.0..=30.0;
        /// Frames are dropped while the vehicle turns faster than this. `jink` has its own, unless this is changed.
        max_turn_rate: f64 = 86.0, "°/s", 1.0..=3000.0;
        /// The map keeps one point in each cube of this side.
        map_cell: f64 = 0.15, "m", 0.05..=1.0;
        /// The map forgets what is farther than this. `jink`'s goes no farther than 12.4 m, and keeps a coarse memory beyond.
        map_radius: f64 = 20.0, "m", 1.0..=100.0;
        /// The map forgets what it has not seen for this long. `jink`'s forgets only what had appeared in free space.
        map_memory: f64 = 30.0, "s", 0.1..=3600.0;
    }
}

crate::settings! {
    /// How measurements become tracks, and how warily tracks are predicted.
    pub struct TrackerSettings {
        /// Things under this height are taken to be thrown; taller ones to walk.
        thrown_size: f64 = 0.5, "m", 0.0..=3.0;
        /// How far a thrown thing's acceleration may differ from gravity when first seen (1 σ).
        thrown_acceleration: f64 = 2.0, "m/s²", 0.1..=50.0;
        /// Process noise of a thrown thing: the spectral density of its jerk.
        thrown_jerk: f64 = 4.0, "m²/s⁵", 0.0..=1000.0;
        /// The share of its downward speed with which a thrown thing is expected to leave the ground.
        rebound: f64 = 0.75, "", 0.0..=1.0;
        /// Process noise of a walker: the spectral density of its jerk.
        walker_jerk: f64 = 2.0, "m²/s⁵", 0.0..=1000.0;
        /// A measurement farther than this many standard deviations from a track is not that track.
        gate: f64 = 5.0, "σ", 1.0..=20.0;
        /// A track that has not been seen for this long is dropped.
        memory: f64 = 0.11, "s", 0.01..=5.0;
    }
}

/// All that [`Vision`](crate::Vision) is set up with.
#[derive(Clone, Copy)]
pub(crate) struct VisionSettings {
    pub detector: DetectorKind,
    pub balls: BallSettings,
    pub cloud: CloudSettings,
    pub tracker: TrackerSettings,
    pub task: crate::types::Task,
    /// Whether the map tells free from unknown space. Otherwise it is the papers', of points alone.
    pub maps_free_space: bool,
}

impl VisionSettings {
    /// Whether the depth images alone are searched for balls before any colour is.
    pub fn is_depth_first(&self) -> bool {
        self.maps_free_space && self.balls.by_depth == 1
    }
}

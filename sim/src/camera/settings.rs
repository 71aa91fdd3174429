//! Which camera it is, how it is run and where it is mounted.

use jink_core::{Intrinsics, Pose, Vec3, camera_mounting};

/// From side to side, for the stereo pair of both cameras, °.
const DEPTH_FIELD_OF_VIEW: f64 = 87.0;

jink_core::settings! {
    /// The simulated RGB-D camera. The default is the `d435` preset.
    pub struct CameraSettings {
        /// Pixels across, in both images.
        width: u32 = 424, "px", 96..=1280;
        /// Pixels down.
        height: u32 = 240, "px", 72..=720;
        /// From side to side. It is the colour camera's, and that of the depth too while they are `aligned`.
        field_of_view: f64 = 69.4, "°", 20.0..=120.0;
        /// Distance between the stereo pair. Depth noise falls in proportion to it.
        baseline: f64 = 0.05, "m", 0.01..=0.5;
        /// Error of the stereo match (1 σ).
        disparity_noise: f64 = 0.08, "px", 0.0..=1.0;
        /// The least depth at a width of 424. It grows with the width, to 2.8 times this at 1280.
        min_range: f64 = 0.105, "m", 0.02..=2.0;
        /// The greatest depth.
        max_range: f64 = 10.0, "m", 2.0..=60.0;
        /// Frames each second.
        rate: f64 = 30.0, "Hz", 5.0..=90.0;
        /// 1 aligns the depth to the colour. With 0 the depth has the stereo pair's own 87°, and each comes at its own rate.
        aligned: u32 = 1, "", 0..=1;
        /// Colour images each second, if they are not `aligned` and this is under the `rate`.
        colour_rate: f64 = 60.0, "Hz", 5.0..=90.0;
        /// Time from the middle of an exposure until the pilot has seen what is in it.
        latency: f64 = 0.03, "s", 0.0..=1.0;
        /// How long the shutter is open, which sets the motion blur.
        exposure: f64 = 0.004, "s", 0.0..=0.033;
        /// How far ahead of the vehicle's centre it is mounted.
        forward: f64 = 0.1, "m", -1.0..=1.0;
        /// How far to the left of the vehicle's centre it is mounted.
        left: f64 = 0.0, "m", -1.0..=1.0;
        /// How far above the vehicle's centre it is mounted.
        up: f64 = 0.0, "m", -1.0..=1.0;
        /// How far it is turned upwards.
        tilt: f64 = 0.0, "°", -90.0..=90.0;
        /// How far it is turned to the left.
        yaw: f64 = 0.0, "°", -180.0..=180.0;
        /// Ball-coloured litter and stray balls in each 100 m² of ground. Trunks and clothes get some too.
        distractors: f64 = 10.0, "", 0.0..=100.0;
    }
}

impl CameraSettings {
    /// Whether a point is inside the depth image, however far off.
    pub(crate) fn frames(&self, point_in_camera: Vec3) -> bool {
        self.depth_intrinsics().project(point_in_camera).is_some_and(|[column, row]| {
            (0.0..f64::from(self.width)).contains(&column)
                && (0.0..f64::from(self.height)).contains(&row)
        })
    }

    /// The presets' names in files.
    pub const PRESETS: &'static [&'static str] = &["d435", "d455"];

    /// The RealSense called `name`.
    pub fn preset(name: &str) -> Option<Self> {
        match name {
            "d435" => Some(Self::default()),
            "d455" => Some(Self {
                field_of_view: 90.0,
                baseline: 0.095,
                min_range: 0.18,
                ..Self::default()
            }),
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width as usize, self.height as usize]
    }

    /// Of the depth image, if that is not `aligned`. Otherwise they are those of the colour image.
    pub fn depth_intrinsics(&self) -> Intrinsics {
        Intrinsics::from_field_of_view(self.size(), self.depth_field_of_view())
    }

    /// From side to side, °.
    pub(crate) fn depth_field_of_view(&self) -> f64 {
        if self.aligned == 1 { self.field_of_view } else { DEPTH_FIELD_OF_VIEW }
    }

    /// The same camera, turned `degrees` to the left about the vehicle's centre.
    pub fn turned(self, degrees: f64) -> Self {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        let millimetres = |metres: f64| (libm::round(metres * 1e3) / 1e3).clamp(-1.0, 1.0) + 0.0;
        Self {
            forward: millimetres(cosine * self.forward - sine * self.left),
            left: millimetres(sine * self.forward + cosine * self.left),
            yaw: 180.0 - (180.0 - self.yaw - degrees).rem_euclid(360.0),
            ..self
        }
    }

    /// Of the colour image, and of a depth image that is aligned to it.
    pub fn intrinsics(&self) -> Intrinsics {
        Intrinsics::from_field_of_view(self.size(), self.field_of_view)
    }

    /// Its place on the vehicle.
    pub fn body_from_camera(&self) -> Pose {
        let position = Vec3::new(self.forward, self.left, self.up);
        camera_mounting(position, self.yaw.to_radians(), self.tilt.to_radians())
    }

    /// The disparity of something 1 m away, in the stereo pair's pixels.
    pub(crate) fn disparity_scale(&self) -> f64 {
        Intrinsics::from_field_of_view(self.size(), DEPTH_FIELD_OF_VIEW).focal[0] * self.baseline
    }

    pub(crate) fn least_depth(&self) -> f64 {
        self.min_range * (1.0 + 1.8 * (f64::from(self.width) - 424.0) / (1280.0 - 424.0))
    }
}

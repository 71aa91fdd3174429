//! The numbers that only the onboard program has.

use jink_core::{Pose, Quat, Vec3, camera_mounting};

jink_core::settings! {
    /// How the camera is run, and where it is mounted.
    pub struct CameraSettings {
        /// Pixels across, in both images. A recording and the simulator have their own.
        width: u32 = 424, "px", 96..=1280;
        /// Pixels down.
        height: u32 = 240, "px", 72..=720;
        /// Frames each second.
        rate: f64 = 30.0, "Hz", 5.0..=90.0;
        /// 1 aligns the depth to the colour. With 0, `jink` takes each as it was measured and at its own rate, which is quicker.
        aligned: u32 = 1, "", 0..=1;
        /// Colour images each second, if they are not `aligned` and this is under the `rate`.
        colour_rate: f64 = 60.0, "Hz", 5.0..=90.0;
        /// How long the colour shutter is open. Zero leaves it to the camera, which blurs a ball indoors.
        exposure: f64 = 0.0, "s", 0.0..=0.033;
        /// Time from an exposure until its frame arrives, if the camera cannot say.
        latency: f64 = 0.03, "s", 0.0..=1.0;
        /// Added to the time of every exposure. `check --calibrate` measures it.
        time_offset: f64 = 0.0, "s", -0.1..=0.1;
        /// How far ahead of the vehicle's centre the colour lens is.
        forward: f64 = 0.1, "m", -1.0..=1.0;
        /// How far to the left of it.
        left: f64 = 0.0, "m", -1.0..=1.0;
        /// How far above it.
        up: f64 = 0.0, "m", -1.0..=1.0;
        /// How far it is turned upwards.
        tilt: f64 = 0.0, "°", -90.0..=90.0;
        /// How far it is turned to the left.
        yaw: f64 = 0.0, "°", -180.0..=180.0;
        /// How far it is turned clockwise, seen from behind; 180 is upside down.
        roll: f64 = 0.0, "°", -180.0..=180.0;
    }
}

impl CameraSettings {
    /// With the head at zero.
    pub fn body_from_camera(&self) -> Pose {
        let position = Vec3::new(self.forward, self.left, self.up);
        camera_mounting(position, self.yaw.to_radians(), self.tilt.to_radians())
            * Quat::from_euler_angles(0.0, 0.0, self.roll.to_radians())
    }
}

jink_core::settings! {
    /// What the camera sees of the vehicle itself.
    pub struct MaskSettings {
        /// Depth readings this near the vehicle's own radius, or inside it, are dropped.
        margin: f64 = 0.05, "m", 0.0..=1.0;
        /// The radius of the disc round each of `rotors`. No pixel that looks through one is used.
        rotor_radius: f64 = 0.075, "m", 0.01..=1.0;
    }
}

jink_core::settings! {
    /// The servo that turns the camera.
    pub struct ServoSettings {
        /// The N of the output function "Peripheral via Actuator Set N". Zero is no servo.
        actuator: u32 = 0, "", 0..=6;
        /// How far to the left of the nose the camera is when that output is at 1. Negative is to the right.
        travel: f64 = 185.0, "°", -360.0..=360.0;
        /// How far the servo lags its command. PX4 does not measure the angle, so it is worked out from this.
        lag: f64 = 0.04, "s", 0.001..=1.0;
    }
}

jink_core::settings! {
    /// Where the world frame is.
    pub struct FrameSettings {
        /// How high the vehicle's centre is when it stands. The pilot takes the ground to be at z = 0.
        standing_height: f64 = 0.1, "m", 0.0..=10.0;
    }
}

jink_core::settings! {
    /// What ROS 2's messages do not say about their sensors. The lidar's defaults are those of a Livox Mid-360.
    pub struct Ros2Settings {
        /// Standard deviation of a depth image's reading at 1 m. It is taken to grow with the square of the depth.
        depth_noise: f64 = 0.007, "m", 0.0..=0.1;
        /// The elevation of the lidar's lowest ray.
        lidar_lowest: f64 = -7.0, "°", -90.0..=90.0;
        /// The elevation of its highest ray.
        lidar_highest: f64 = 52.0, "°", -90.0..=90.0;
        /// How many rays go into one cloud, those with no return included.
        lidar_rays: u32 = 20_000, "", 100..=2_000_000;
        /// A direction with no return is taken to be empty for this far.
        lidar_range: f64 = 40.0, "m", 1.0..=200.0;
    }
}

//! Takes the vehicle itself out of a frame, wherever the head has turned the camera.
//!
//! The body is dropped by its depth. A propeller is too near and too quick for the stereo match, which may
//! give any depth there, so every pixel that looks through its disc is dropped.

use crate::config::Config;
use jink_core::{Intrinsics, Pose, Quat, Vec3};
use jink_telemetry::Capture;

/// The pixels are worked out again once the head has turned this far, rad.
const STEP: f64 = 0.01;
/// No detector takes this for a ball.
const GREY: u8 = 96;

pub struct Mask {
    radius: f64,
    rotors: Vec<Vec3>,
    rotor_radius: f64,
    /// The pixels that look through a rotor, and the camera and the angle for which that is so.
    hidden: Vec<usize>,
    made_for: Option<(Intrinsics, f64)>,
}

impl Mask {
    pub fn new(config: &Config) -> Self {
        let radius = config.mission.pilot.airframe.radius + config.mask.margin;
        Self {
            radius,
            rotors: config.rotors.clone(),
            rotor_radius: config.mask.rotor_radius,
            hidden: Vec::new(),
            made_for: None,
        }
    }

    pub fn apply(&mut self, capture: &mut Capture, head: f64) {
        let (camera, mounting) = (capture.intrinsics, capture.body_from_camera);
        // The head turns about the centre, so a distance from that is the same at every angle.
        let centre = mounting.inverse().translation.vector;
        let farthest = ((centre.z + self.radius) / capture.depth_scale) as u16;
        for (place, depth) in capture
            .depth
            .iter_mut()
            .enumerate()
            .filter(|(_, depth)| (1..=farthest).contains(*depth))
        {
            let ray = camera.ray((place % camera.width) as f64, (place / camera.width) as f64);
            if (ray * (f64::from(*depth) * capture.depth_scale) - centre).norm() < self.radius {
                *depth = 0;
            }
        }

        if !self.rotors.is_empty()
            && self
                .made_for
                .is_none_or(|(made, angle)| made != camera || (angle - head).abs() > STEP)
        {
            self.made_for = Some((camera, head));
            self.find_rotors(&camera, &(Quat::from_euler_angles(0.0, 0.0, head) * mounting));
        }
        for &place in &self.hidden {
            capture.depth.get_mut(place).into_iter().for_each(|depth| *depth = 0);
            capture
                .colour
                .get_mut(3 * place..3 * place + 3)
                .into_iter()
                .for_each(|pixel| pixel.fill(GREY));
        }
    }

    fn find_rotors(&mut self, camera: &Intrinsics, body_from_camera: &Pose) {
        let (lens, turn) = (body_from_camera.translation.vector, body_from_camera.rotation);
        let across = turn * (camera.ray(1.0, 0.0) - camera.ray(0.0, 0.0));
        self.hidden.clear();
        for (rotor, row) in self
            .rotors
            .iter()
            .flat_map(|rotor| (0..camera.height).map(move |row| (rotor - lens, row)))
        {
            let (first, reach) =
                (turn * camera.ray(0.0, row as f64), self.rotor_radius * self.rotor_radius);
            let is_through = |&column: &usize| {
                let [x, y, z] = [0, 1, 2].map(|axis| first[axis] + across[axis] * column as f64);
                // Where the ray meets the rotor's plane, from the hub, times z.
                let (aside, ahead) = (x * rotor.z - rotor.x * z, y * rotor.z - rotor.y * z);
                z * rotor.z > 0.0 && aside * aside + ahead * ahead < reach * z * z
            };
            self.hidden.extend(
                (0..camera.width).filter(is_through).map(|column| row * camera.width + column),
            );
        }
    }
}

//! Draws simulated balls and walkers into a real camera's frames.
//!
//! They are hidden by whatever the real depth shows to be nearer, and get the simulated sensors' blur, noise, holes and
//! false pixels. Every other pixel stays as it was recorded.

use super::Camera;
use super::canvas::NO_PROP;
use super::colour::ExposureMotion;
use super::shot::Shot;
use super::view::View;
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use jink_core::{Frame, Vec3};

/// An indoor exposure, s, and the least depth of a Kinect, m.
const EXPOSURE: f64 = 0.01;
const MIN_RANGE: f64 = 0.4;

pub(crate) struct Compositor {
    camera: Camera,
    depth: Vec<u16>,
    colour: Vec<u8>,
}

impl Compositor {
    /// For frames like `background`.
    pub fn new(background: &Frame, seed: u64) -> Self {
        let mut scenario = Scenario::default();
        scenario.seed = seed;
        let (settings, size) = (&mut scenario.camera, background.intrinsics);
        (settings.width, settings.height) = (size.width as u32, size.height as u32);
        settings.disparity_noise = background.depth_noise * settings.disparity_scale();
        settings.min_range *= MIN_RANGE / settings.least_depth();
        settings.exposure = EXPOSURE;
        Self { camera: Camera::new(&scenario), depth: Vec::new(), colour: Vec::new() }
    }

    /// Whether it was made for frames of this size.
    pub fn fits(&self, frame: &Frame) -> bool {
        self.camera.settings.size() == [frame.intrinsics.width, frame.intrinsics.height]
    }

    /// `background`, which must [fit](Self::fits), with the subjects of `shot` in it; and how many of their pixels have a depth.
    pub fn draw<'a>(&'a mut self, background: &Frame<'a>, shot: &Shot) -> (Frame<'a>, u32) {
        let (camera, mounting) = (&mut self.camera, background.body_from_camera);
        let view = View::new(background.intrinsics, &(shot.world_from_body() * mounting));
        let metres = |reading: u16| match reading {
            0 => f32::INFINITY,
            _ => f32::from(reading) * background.depth_scale as f32,
        };
        let pixels = background.image().map_or(&[][..], |image| image.pixels());
        let real_colour = |at: usize| pixels.get(at).copied().unwrap_or_default();

        camera.props.clear();
        camera.balls.clear();
        shot.subjects.iter().for_each(|subject| camera.add(subject, shot, &view));
        camera.canvas.depth.clear();
        camera.canvas.depth.extend(background.depth.iter().map(|&reading| metres(reading)));
        camera.canvas.draw_over(&view, &camera.appearance, &camera.props, &[]);
        for (at, (colour, &owner)) in
            camera.canvas.colour.iter_mut().zip(&camera.canvas.owners).enumerate()
        {
            if owner == NO_PROP {
                *colour = real_colour(at);
            }
        }
        camera.draw_balls(&view);

        let turn = mounting.rotation.inverse() * Vec3::from(shot.body_rates) * EXPOSURE;
        let motion = ExposureMotion { shift: Default::default(), turn: turn.cast() };
        let random = &mut Random::new(camera.seed, Stream::Frame(shot.number));
        camera.colour.expose(&camera.canvas, &view, motion, random);
        camera.depth.expose(&camera.canvas.depth, &camera.settings, random);

        background.depth.clone_into(&mut self.depth);
        background.colour.clone_into(&mut self.colour);
        let mut shown = 0;
        for (at, reading) in self.depth.iter_mut().enumerate() {
            if camera.canvas.depth[at] != metres(*reading) {
                *reading =
                    (f64::from(camera.depth.image[at]) * 0.001 / background.depth_scale) as u16;
                shown += u32::from(*reading > 0);
            }
            if !pixels.is_empty() && camera.canvas.colour[at] != real_colour(at) {
                self.colour[3 * at..][..3].copy_from_slice(&camera.colour.image[3 * at..][..3]);
            }
        }
        let mut frame = *background;
        (frame.depth, frame.colour) = (&self.depth, &self.colour);
        (frame, shown)
    }
}

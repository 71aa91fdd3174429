//! Writes a simulated camera's frames as a TUM-style folder, which `jink track` and others can read.

use crate::files::NewFolder;
use anyhow::Result;
use image::{ColorType, ImageBuffer, Luma};
use jink_sim::{Camera, Scenario, Shot};
use std::fmt::Write;
use std::path::Path;

/// The benchmark's unit of depth, in each metre. It reaches 13 m.
pub const TUM_DEPTH_UNITS: f64 = 5000.0;

pub struct FrameWriter {
    folder: NewFolder,
    camera: Camera,
    last: Option<f64>,
    /// The text of each list.
    colours: String,
    depths: String,
    poses: String,
    intrinsics: String,
}

impl FrameWriter {
    pub fn create(folder: &Path, scenario: &Scenario) -> Result<Self> {
        Ok(Self {
            folder: NewFolder::create(folder, &["rgb", "depth"])?,
            camera: Camera::new(scenario),
            last: None,
            colours: "# timestamp filename\n".into(),
            depths: "# timestamp filename\n".into(),
            poses: "# timestamp tx ty tz qx qy qz qw\n".into(),
            intrinsics: String::new(),
        })
    }

    /// Writes the frame of `shot`, unless it has been written.
    pub fn add(&mut self, shot: &Shot) -> Result<()> {
        if self.last.replace(shot.time()) == Some(shot.time()) {
            return Ok(());
        }
        let frame = self.camera.render(shot);
        let (camera, stamp) = (frame.intrinsics, format!("{:08.3}", frame.time));
        let (width, height) = (camera.width as u32, camera.height as u32);
        let [colour_name, depth_name] = ["rgb", "depth"].map(|kind| format!("{kind}/{stamp}.png"));

        self.folder.add(&colour_name, |path| {
            image::save_buffer(path, frame.colour, width, height, ColorType::Rgb8)
        })?;
        let depth = ImageBuffer::from_fn(width, height, |x, y| {
            let metres = f64::from(frame.depth[(y * width + x) as usize]) * frame.depth_scale;
            Luma([u16::try_from((metres * TUM_DEPTH_UNITS).round() as u32).unwrap_or(0)])
        });
        self.folder.add(&depth_name, |path| depth.save(path))?;

        let pose = shot.world_from_body() * frame.body_from_camera;
        let numbers = pose
            .translation
            .vector
            .iter()
            .chain(&pose.rotation.coords)
            .map(|part| format!(" {part:.7}"));
        writeln!(self.poses, "{:08.3}{}", shot.time(), numbers.collect::<String>())?;
        writeln!(self.colours, "{stamp} {colour_name}")?;
        writeln!(self.depths, "{stamp} {depth_name}")?;
        let ([fx, fy], [cx, cy]) = (camera.focal, camera.centre);
        self.intrinsics = format!("{fx} 0 {cx}\n0 {fy} {cy}\n0 0 1\n");
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let names = ["rgb.txt", "depth.txt", "groundtruth.txt", "camera-intrinsics.txt"];
        for (name, text) in
            names.iter().zip([self.colours, self.depths, self.poses, self.intrinsics])
        {
            self.folder.add(name, |path| std::fs::write(path, text))?;
        }
        self.folder.keep()
    }
}

//! Writes a simulated camera's frames as a TUM-style folder, which `jink track` and others can read.

use crate::files::create_empty_folder;
use anyhow::{Context, Result};
use image::{ColorType, ImageBuffer, Luma};
use jink_sim::{Camera, Scenario, Shot};
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// The benchmark's unit of depth, in each metre. It reaches 13 m.
pub const TUM_DEPTH_UNITS: f64 = 5000.0;

pub struct FrameWriter {
    folder: PathBuf,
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
        create_empty_folder(folder, &["rgb", "depth"])?;
        Ok(Self {
            folder: folder.into(),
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

        let path = self.folder.join(&colour_name);
        image::save_buffer(&path, frame.colour, width, height, ColorType::Rgb8)
            .with_context(|| path.display().to_string())?;
        let depth = ImageBuffer::from_fn(width, height, |x, y| {
            let metres = f64::from(frame.depth[(y * width + x) as usize]) * frame.depth_scale;
            Luma([u16::try_from((metres * TUM_DEPTH_UNITS).round() as u32).unwrap_or(0)])
        });
        let path = self.folder.join(&depth_name);
        depth.save(&path).with_context(|| path.display().to_string())?;

        let pose = shot.world_from_body() * frame.body_from_camera;
        let numbers = pose
            .translation
            .vector
            .iter()
            .chain(&pose.rotation.coords)
            .map(|part| format!(" {part:.7}"));
        writeln!(self.poses, "{stamp}{}", numbers.collect::<String>())?;
        writeln!(self.colours, "{stamp} {colour_name}")?;
        writeln!(self.depths, "{stamp} {depth_name}")?;
        let ([fx, fy], [cx, cy]) = (camera.focal, camera.centre);
        self.intrinsics = format!("{fx} 0 {cx}\n0 {fy} {cy}\n0 0 1\n");
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let names = ["rgb.txt", "depth.txt", "groundtruth.txt", "camera-intrinsics.txt"];
        names.iter().zip([self.colours, self.depths, self.poses, self.intrinsics]).try_for_each(
            |(name, text)| {
                let path = self.folder.join(name);
                std::fs::write(&path, text).with_context(|| path.display().to_string())
            },
        )
    }
}

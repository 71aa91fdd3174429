//! The interface to an object detector, such as a YOLO network.

use crate::types::{Image, ImageBox};
use alloc::string::String;
use alloc::vec::Vec;

/// Finds things in colour images. `jink-inference` has one that runs YOLO models.
pub trait Detector: Send {
    /// Adds what it finds in `image` to `boxes`. An error should say what went wrong.
    fn detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String>;

    /// Whether it works as well on [`Crops`](crate::Crops) as on a whole frame, and faster. `jink` then shows it only
    /// the places where the depth image has something new, and acts before it does so.
    fn takes_crops(&self) -> bool {
        false
    }
}

//! A detector's results, handed to a pilot some time after they were worked out.

use jink_core::{Detector, Image, ImageBox};
use std::sync::{Arc, Mutex, PoisonError};

/// What a network found in a frame, or why it failed.
pub type Detections = Result<Vec<ImageBox>, String>;

/// A [`Detector`] that gives whatever it was last set to. Its clones share that.
#[derive(Clone)]
pub struct PrecomputedDetector(Arc<Mutex<Detections>>);

impl Default for PrecomputedDetector {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Ok(Vec::new()))))
    }
}

impl PrecomputedDetector {
    pub(crate) fn set(&self, detections: &Detections) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone_from(detections);
    }
}

impl Detector for PrecomputedDetector {
    fn detect(&mut self, _: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        boxes.extend_from_slice(self.0.lock().unwrap_or_else(PoisonError::into_inner).as_deref()?);
        Ok(())
    }
}

//! The parts of a colour image in which a ball may be, for a detector to look at.

use super::camera::Image;
use alloc::vec::Vec;

/// Crops of a colour image, laid side by side in one small image. Run a [`Detector`](crate::Detector) on it, and give
/// the pilot the result as [`Observation::Boxes`](crate::Observation::Boxes).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crops {
    pub(crate) number: u32,
    pub(crate) size: [usize; 2],
    pub(crate) rgb: Vec<u8>,
}

impl Crops {
    /// The number that the result must come with.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The image. Only the default value has none.
    pub fn image(&self) -> Option<Image<'_>> {
        Image::new(self.size[0], self.size[1], &self.rgb)
    }
}

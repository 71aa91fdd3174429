//! Rendered training data for the detector and for `yopo`'s networks. The same number gives the same sample.
//!
//! ```
//! use jink_sim::dataset::LabelledImage;
//!
//! let image = LabelledImage::of_tennis_balls(3);
//! assert_eq!(image.rgb.len(), 3 * image.size[0] * image.size[1]);
//! assert_eq!(image, LabelledImage::of_tennis_balls(3));
//! ```

mod distance_field;
mod tennis;
mod yopo;

pub use tennis::LabelledImage;
pub use yopo::YopoViews;

/// Training worlds are seeded from here up, far from the seeds that are tuned and reported on.
const FIRST_WORLD: u64 = 1 << 48;

//! What the networks are trained on.

mod field;
mod survey;
mod tennis;

pub use survey::Survey;
pub use tennis::Picture;

/// Training worlds are seeded from here up, far from the seeds that are tuned and reported on.
const FIRST_WORLD: u64 = 1 << 48;

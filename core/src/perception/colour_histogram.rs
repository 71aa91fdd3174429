//! The colours of a box or a cluster, and how alike two such sets are.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Eq. 9.

use crate::geometry::sqrt;

const BINS: usize = 12;

/// Hue in degrees, then saturation and value from 0 to 1.
#[inline]
pub(crate) fn hsv([red, green, blue]: [u8; 3]) -> [f32; 3] {
    let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
    let (sector, towards) = match most {
        _ if most == red => (6.0, i16::from(green) - i16::from(blue)),
        _ if most == green => (2.0, i16::from(blue) - i16::from(red)),
        _ => (4.0, i16::from(red) - i16::from(green)),
    };
    let chroma = f32::from(most - least);
    let hue = 60.0 * (sector + f32::from(towards) / chroma.max(1.0));
    [
        if hue >= 360.0 { hue - 360.0 } else { hue },
        chroma / f32::from(most.max(1)),
        f32::from(most) / 255.0,
    ]
}

/// The shares of its pixels by hue, by saturation and by value. They sum to 1 over all three.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColourHistogram([[f32; BINS]; 3]);

impl ColourHistogram {
    pub fn of(pixels: impl Iterator<Item = [u8; 3]>) -> Self {
        let (mut bins, mut total) = ([[0.0; BINS]; 3], f32::MIN_POSITIVE);
        for [hue, saturation, value] in pixels.map(hsv) {
            for (bins, share) in bins.iter_mut().zip([hue / 360.0, saturation, value]) {
                // Each is shared between two bins, since a far ball has only a dozen pixels.
                let place = share * (BINS - 1) as f32;
                let lower = (place as usize).min(BINS - 2);
                bins[lower] += 1.0 - (place - lower as f32);
                bins[lower + 1] += place - lower as f32;
                total += 1.0;
            }
        }
        Self(bins.map(|bins| bins.map(|count| count / total)))
    }

    /// One minus the Hellinger distance: 1 for the same colours, and 0 for none in common.
    pub fn similarity(&self, other: &Self) -> f64 {
        let pairs = self.0.as_flattened().iter().zip(other.0.as_flattened());
        let bhattacharyya: f64 = pairs.map(|(a, b)| sqrt(f64::from(a * b))).sum();
        1.0 - sqrt((1.0 - bhattacharyya).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hues_are_those_of_the_colour_wheel() {
        assert_eq!(hsv([255, 0, 0]), [0.0, 1.0, 1.0]);
        assert_eq!(hsv([102, 204, 204]), [180.0, 0.5, 0.8]);
        assert_eq!(hsv([255, 0, 255])[0], 300.0);
        assert_eq!(hsv([0, 0, 0]), [0.0; 3]);
    }

    #[test]
    fn similarity_runs_from_nothing_shared_to_all() {
        let of = |pixels: &[[u8; 3]]| ColourHistogram::of(pixels.iter().copied());
        let (yellow, dull_blue) = ([220, 240, 20], [60, 60, 80]);
        assert!(of(&[yellow]).similarity(&of(&[yellow; 3])) > 0.999);
        assert_eq!(of(&[yellow]).similarity(&of(&[dull_blue])), 0.0);
        let half = of(&[yellow]).similarity(&of(&[yellow, dull_blue]));
        assert!((half - (1.0 - sqrt(1.0 - sqrt(0.5)))).abs() < 1e-6);
    }
}

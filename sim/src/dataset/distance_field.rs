//! The true signed distance to the nearest solid, on a grid. The ground is left out.

use crate::world::Solid;
use jink_core::Vec3;

/// Between neighbouring samples, m.
pub(super) const SPACING: f64 = 0.2;
/// Samples up, north and east. The last changes fastest.
pub(super) const SHAPE: [usize; 3] = [26, 231, 231];
/// Where the first sample is, m.
pub(super) const CORNER: Vec3 = Vec3::new(-23.0, -23.0, 0.0);
/// The distances for which a byte is 0 and 255, m. Those beyond are clamped.
pub(super) const RANGE: [f64; 2] = [-0.6, 2.6];

pub(super) fn sample(solids: &[Solid]) -> Vec<u8> {
    let ([layers, rows, columns], [least, most]) = (SHAPE, RANGE);
    let mut field = vec![u8::MAX; layers * rows * columns];
    for solid in solids {
        let (middle, reach) = solid.footprint();
        let span = |axis: usize, count: usize| {
            let place = |side: f64| (middle[axis] + side * (reach + most) - CORNER[axis]) / SPACING;
            place(-1.0) as usize..((place(1.0) + 1.0) as usize).min(count)
        };
        for (layer, row) in (0..layers).flat_map(|layer| span(1, rows).map(move |row| (layer, row)))
        {
            for column in span(0, columns) {
                let point = CORNER + Vec3::new(column as f64, row as f64, layer as f64) * SPACING;
                let byte = (255.0 * (solid.distance(point) - least) / (most - least) + 0.5) as u8;
                let sample = &mut field[(layer * rows + row) * columns + column];
                *sample = byte.min(*sample);
            }
        }
    }
    field
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_is_the_distance_to_the_nearest_solid() {
        let solids = [
            Solid::Cylinder { position: [22.0, -3.0, 0.0], radius: 0.4, height: 3.0 },
            Solid::Box { position: [19.0, 0.0, 1.0], size: [6.0, 0.5, 2.0], heading: 70.0 },
        ];
        for (at, byte) in sample(&solids).into_iter().enumerate().step_by(7) {
            let point = CORNER
                + Vec3::from(
                    [at % 231, at / 231 % 231, at / 231 / 231].map(|at| at as f64 * SPACING),
                );
            let truth = solids.iter().map(|solid| solid.distance(point)).fold(RANGE[1], f64::min);
            assert!((RANGE[0] + f64::from(byte) / 255.0 * 3.2 - truth).abs() < 0.007, "{point}");
        }
    }
}

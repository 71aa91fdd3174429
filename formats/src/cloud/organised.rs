//! A PCD that is laid out as an image, turned back into the frame that it was made from.

use super::pcd;
use crate::Error;
use crate::known_kinds::explain_unless_geometry;
use jink_core::{Intrinsics, Vec3};

/// Points must lie within this of where the fitted camera would see them, on average, px.
const MAX_ERROR: f64 = 2.0;

/// A depth image and its colours, with the camera that fits them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrganisedCloud {
    /// Fitted to the points.
    pub intrinsics: Intrinsics,
    /// In millimetres; zero where there is no point.
    pub depth: Vec<u16>,
    /// Red, green and blue for each pixel, or empty.
    pub colour: Vec<u8>,
}

/// Reads a PCD that has a `HEIGHT` above 1, and whose points are in metres in a camera's optical frame.
pub fn read_organised_cloud(bytes: &[u8]) -> Result<OrganisedCloud, Error> {
    let pcd::Cloud { points, colours, height } =
        super::with_text(bytes, |bytes| pcd::read(bytes, true))
            .map_err(|error| explain_unless_geometry("", bytes, error))?;
    if height < 2 || points.is_empty() || !points.len().is_multiple_of(height) {
        return Err(Error::new(format!(
            "this cloud is not organised as an image: it has {} points and a `HEIGHT` of {height}",
            points.len()
        )));
    }
    let width = points.len() / height;
    let is_seen = |point: &Vec3| point.z > 0.0 && point.iter().all(|part| part.is_finite());
    let fit = |axis: usize| {
        let seen = points.iter().enumerate().filter(|(_, point)| is_seen(point));
        fit_line(
            seen.map(|(at, point)| (point[axis] / point.z, [at % width, at / width][axis] as f64)),
        )
    };
    let intrinsics = match (fit(0), fit(1)) {
        (Some((fx, cx)), Some((fy, cy))) => Intrinsics::new([width, height], [fx, fy], [cx, cy]),
        // With nothing in it, any camera will do.
        _ if points.iter().all(|point| point.norm().is_nan() || point.norm() == 0.0) => {
            Intrinsics::from_field_of_view([width, height], 60.0)
        }
        _ => {
            return Err(Error::new(
                "no pinhole camera fits these points; they must be in the optical frame, with z forward",
            ));
        }
    };
    let millimetres = |point: &Vec3| {
        if is_seen(point) && point.z < 65.0 { (point.z * 1e3).round() as u16 } else { 0 }
    };
    Ok(OrganisedCloud {
        intrinsics,
        depth: points.iter().map(millimetres).collect(),
        colour: colours.into_flattened(),
    })
}

/// The slope and intercept by least squares, if the pairs are close to a line.
fn fit_line(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Option<(f64, f64)> {
    let count = pairs.clone().count() as f64;
    let mean =
        |of: &dyn Fn(f64, f64) -> f64| pairs.clone().map(|(x, y)| of(x, y)).sum::<f64>() / count;
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let slope =
        mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x) * (x - mean_x));
    let intercept = mean_y - slope * mean_x;
    (mean(&|x, y| (slope * x + intercept - y).abs()) < MAX_ERROR).then_some((slope, intercept))
}

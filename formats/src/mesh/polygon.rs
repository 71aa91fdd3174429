//! Cuts a face into triangles by ear clipping. A fan from one corner would fill the doorway in a concave wall.

use crate::limits;
use jink_core::Vec3;

/// The `corners` must be among the `vertices`.
pub(super) fn triangulate(corners: &[u32], vertices: &[Vec3]) -> Result<Vec<[u32; 3]>, String> {
    if !(3..=limits::CORNERS).contains(&corners.len()) {
        return Err(format!(
            "a face must have from 3 to {} corners, and this has {}",
            limits::CORNERS,
            corners.len()
        ));
    }
    let first = vertices[corners[0] as usize];
    let offset = |corner: u32| vertices[corner as usize] - first;
    let normal: Vec3 = corners.windows(2).map(|ends| offset(ends[0]).cross(&offset(ends[1]))).sum();
    let across = normal.iamax();
    let flat = corners.iter().map(|&corner| [1, 2].map(|next| offset(corner)[(across + next) % 3]));

    let mut places: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut places);
    let triangles = places.as_chunks::<3>().0.iter();
    Ok(triangles.map(|triangle| triangle.map(|place| corners[place as usize])).collect())
}

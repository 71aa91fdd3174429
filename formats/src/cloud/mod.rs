//! Point clouds: PCD and PLY in every encoding, and LAS and LAZ.

mod header;
mod las;
mod organised;
mod pcd;
mod ply;
mod ply_faces;
mod records;

pub(crate) use las::Findings;
pub use organised::{OrganisedCloud, read_organised_cloud};

use crate::known_kinds::explain_unless_geometry;
use crate::text::{utf16, without_mark};
use crate::{Error, Mesh};
use jink_core::Vec3;

/// Reads the positions in a PCD, PLY, LAS or LAZ file, told apart by their contents. Points that are not finite,
/// which organised clouds use for gaps, are left out. So are a PLY file's faces, which
/// [`read_mesh`](crate::read_mesh) reads. A LAS or LAZ file that says it is in feet is converted to metres.
pub fn read_cloud(bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let points = match bytes.starts_with(las::MAGIC) {
        true => las::read(bytes).map(|scan| scan.points),
        false => read_pcd_or_ply(bytes),
    };
    points.map_err(|error| explain_unless_geometry("", bytes, error))
}

fn read_pcd_or_ply(bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let mut points = with_text(bytes, |bytes| match is_ply(bytes) {
        true => ply::read(bytes),
        false => Ok(pcd::read(bytes, false)?.points),
    })?;
    points.retain(|point| point.iter().all(|part| part.is_finite()));
    Ok(points)
}

/// The mesh in a PLY file that has faces, or else the cloud.
pub(crate) fn read_with_faces(bytes: &[u8]) -> Result<Mesh, Error> {
    if bytes.starts_with(las::MAGIC) {
        return las::read(bytes).map(|scan| Mesh::of_scan(scan.points, scan.header));
    }
    let mesh =
        with_text(bytes, |bytes| if is_ply(bytes) { ply_faces::read(bytes) } else { Ok(None) })?;
    mesh.map_or_else(|| read_pcd_or_ply(bytes).map(Mesh::from), Ok)
}

/// Passes on a file's bytes, as UTF-8 if an editor has saved them otherwise.
fn with_text<T>(bytes: &[u8], read: impl FnOnce(&[u8]) -> Result<T, Error>) -> Result<T, Error> {
    let decoded = utf16(bytes);
    let bytes = decoded.as_ref().map_or(without_mark(bytes), |text| text.as_bytes());
    if bytes.trim_ascii().is_empty() {
        return Err(Error::new("the file is empty; expected a PCD or PLY point cloud"));
    }
    read(bytes)
}

fn is_ply(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"ply"))
}

//! Point clouds: PCD and PLY, in every encoding.

mod header;
mod organised;
mod pcd;
mod ply;
mod ply_faces;
mod records;

pub use organised::{OrganisedCloud, read_organised_cloud};

use crate::text::{utf16, without_mark};
use crate::{Error, Mesh};
use jink_core::Vec3;

/// Reads the positions in a PCD or PLY file, told apart by their contents. Points that are not finite,
/// which organised clouds use for gaps, are left out. So are a PLY file's faces, which
/// [`read_mesh`](crate::read_mesh) reads.
pub fn read_cloud(bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let mut points = with_text(bytes, |bytes| match is_ply(bytes) {
        true => ply::read(bytes),
        false => Ok(pcd::read(bytes, false)?.points),
    })?;
    points.retain(|point| point.iter().all(|part| part.is_finite()));
    Ok(points)
}

/// The mesh in a PLY file that has faces, or else the cloud.
pub(crate) fn read_with_faces(bytes: &[u8]) -> Result<Mesh, Error> {
    let mesh =
        with_text(bytes, |bytes| if is_ply(bytes) { ply_faces::read(bytes) } else { Ok(None) })?;
    mesh.map_or_else(|| read_cloud(bytes).map(Mesh::from), Ok)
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

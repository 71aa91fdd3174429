//! The points that a route must keep clear of.

use crate::files::MeasuredFiles;
use anyhow::{Context, Result, ensure};
use jink_core::{RouteError, Vec3};
use std::path::{Path, PathBuf};

/// The points on a mesh are half the clearance apart, so that no route fits between them; but within this range, m.
const SPACING: [f64; 2] = [0.01, 0.15];

/// Those of a cloud, or those on a mesh. Also returns the other files that they were read from.
pub fn read_route_points(
    files: &MeasuredFiles,
    path: &Path,
    clearance: f64,
) -> Result<(Vec<Vec3>, Vec<PathBuf>)> {
    let (mesh, inputs) = files.read_mesh(path)?;
    let points = if mesh.triangles().is_empty() {
        mesh.vertices().to_vec()
    } else {
        let spacing = (clearance / 2.0).clamp(SPACING[0], SPACING[1]);
        jink_sim::surface_points(&mesh, spacing).with_context(|| path.display().to_string())?
    };
    ensure!(!points.is_empty(), "{}: {}", path.display(), RouteError::EmptyCloud);
    Ok((points, inputs))
}

//! Triangle meshes: PLY, OBJ, STL and glTF. Only their geometry is read.

mod gltf;
mod obj;
mod polygon;
mod stl;

use crate::cloud::Findings;
use crate::convention::{Convention, UnitWarning, Up};
use crate::error::Error;
use crate::known_kinds::explain_unless_geometry;
use crate::limits;
use jink_core::Vec3;

/// Beyond this, in any unit, a coordinate is damage and not a place.
const FARTHEST: f64 = 1e12;

/// Vertices, and the triangles between them. With no triangles it is a point cloud.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// The upward axis, if the file's format fixes it.
    up: Option<Up>,
    /// What the header of a LAS file told.
    scan: Findings,
}

/// Gives the bytes of a file that another one names, or else the cause of the failure.
type ReadBeside<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

/// Reads the `bytes` of the file called `name`. OBJ, STL and glTF are known by the name's extension. Any other
/// file is read as PLY, PCD, LAS or LAZ, and one with no faces gives its points alone.
///
/// `read_beside` is asked for each buffer that a glTF file keeps in a file of its own, by its path from
/// the glTF file's folder.
///
/// ```
/// let square = b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
/// let mesh = jink_formats::read_mesh("square.obj", square, |_| Err("no such file".into()))?;
/// assert_eq!((mesh.vertices().len(), mesh.triangles().len()), (4, 2));
/// # Ok::<(), jink_formats::Error>(())
/// ```
pub fn read_mesh(
    name: &str,
    bytes: &[u8],
    read_beside: impl Fn(&str) -> Result<Vec<u8>, String>,
) -> Result<Mesh, Error> {
    read_by_extension(name, bytes, &read_beside)
        .map_err(|error| explain_unless_geometry(name, bytes, error))
}

fn read_by_extension(name: &str, bytes: &[u8], read_beside: ReadBeside) -> Result<Mesh, Error> {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    let mesh = match extension.as_deref().unwrap_or_default() {
        "obj" => obj::read(bytes),
        "stl" => stl::read(bytes),
        "gltf" | "glb" => gltf::read(bytes, read_beside),
        _ => return crate::cloud::read_with_faces(bytes),
    }?;
    if mesh.triangles.is_empty() {
        return Err(Error::new("this mesh has no faces; save a point cloud as PCD or PLY"));
    }
    Ok(mesh)
}

impl Mesh {
    pub(crate) fn of_scan(vertices: Vec<Vec3>, scan: Findings) -> Self {
        Self { vertices, scan, ..Self::default() }
    }

    /// Its vertices.
    pub fn vertices(&self) -> &[Vec3] {
        &self.vertices
    }

    /// The three vertices of each triangle, by their places in [`vertices`](Self::vertices).
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Takes it to metres with z up. A glTF file has y up, unless `convention` names another axis.
    /// The units that a LAS file gives come before those of `convention`.
    /// Gives a warning if the result does not look right.
    pub fn convert(&mut self, mut convention: Convention) -> Option<UnitWarning> {
        convention.up = convention.up.or(self.up.take());
        let scan = std::mem::take(&mut self.scan);
        let is_surprise = scan.was_in_feet && convention.per_metre.is_none();
        convention.per_metre = scan.has_units.then_some(1.0).or(convention.per_metre);
        self.move_vertices(|vertex| convention.place(vertex));
        match self.triangles.is_empty() {
            _ if scan.has_strays => Some(UnitWarning::remark(
                "some points lie far outside the bounds in this scan's header, so it may be damaged",
            )),
            _ if is_surprise => Some(UnitWarning::remark(
                "this scan was saved in feet and has been converted, so give the places in it in metres",
            )),
            true => convention.check_cloud(&self.vertices),
            false => convention.check_mesh(&self.vertices),
        }
    }

    /// Moves each vertex to where `to` says.
    pub fn move_vertices(&mut self, to: impl Fn(Vec3) -> Vec3) {
        self.vertices.iter_mut().for_each(|vertex| *vertex = to(*vertex));
    }

    /// The error is a cause, to which the caller adds the place.
    fn add_vertex(&mut self, vertex: Vec3) -> Result<(), String> {
        if self.vertices.len() >= limits::VERTICES {
            return Err(format!("a mesh may have {} vertices at most", limits::VERTICES));
        }
        self.vertices.push(checked(vertex)?);
        Ok(())
    }

    /// Its corners must be among the vertices.
    fn add_triangle(&mut self, corners: [u32; 3]) -> Result<(), String> {
        if self.triangles.len() >= limits::TRIANGLES {
            return Err(format!(
                "a mesh may have {} triangles at most; simplify it",
                limits::TRIANGLES
            ));
        }
        self.triangles.push(corners);
        Ok(())
    }

    /// Adds the triangles of a polygon whose `corners` count from 0.
    pub(crate) fn add_face(&mut self, corners: &[u32]) -> Result<(), String> {
        let count = self.vertices.len();
        for &corner in corners {
            let missing = || format!("it names vertex {corner}, and there are only {count}");
            checked(*self.vertices.get(corner as usize).ok_or_else(missing)?)?;
        }
        match *corners {
            [a, b, c] => self.add_triangle([a, b, c]),
            _ => polygon::triangulate(corners, &self.vertices)?
                .into_iter()
                .try_for_each(|triangle| self.add_triangle(triangle)),
        }
    }

    /// A scan may mark its gaps by vertices that are not finite, which no triangle has. This puts them on a
    /// vertex that is in use.
    pub(crate) fn fill_gaps(&mut self) {
        let anywhere = self.triangles.first().map(|first| self.vertices[first[0] as usize]);
        self.move_vertices(|vertex| checked(vertex).unwrap_or(anywhere.unwrap_or_default()));
    }
}

/// A point cloud.
impl From<Vec<Vec3>> for Mesh {
    fn from(vertices: Vec<Vec3>) -> Self {
        Self { vertices, ..Self::default() }
    }
}

fn checked(vertex: Vec3) -> Result<Vec3, String> {
    match vertex.iter().find(|part| part.is_nan() || part.abs() > FARTHEST) {
        Some(part) => Err(format!("a vertex has the coordinate {part:e}, which is out of range")),
        None => Ok(vertex),
    }
}

/// The next three `words`, as a vertex.
fn read_vertex<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Vec3, String> {
    let mut coordinate = || {
        let word = words.next().ok_or("a vertex needs three coordinates")?;
        crate::text::number(word)
            .ok_or_else(|| format!("{} is not a number", crate::error::quoted(word)))
    };
    Ok(Vec3::new(coordinate()?, coordinate()?, coordinate()?))
}

//! STL, in ASCII and in binary.

use super::{Mesh, read_vertex};
use crate::error::{Error, quoted};
use crate::text::{read_lines, utf16};
use jink_core::Vec3;

/// The bytes of a binary file's title, which its count of triangles follows.
const TITLE: usize = 80;
/// The bytes of a triangle: a normal, three corners and two spare bytes.
const RECORD: usize = 50;

pub(super) fn read(bytes: &[u8]) -> Result<Mesh, Error> {
    let binary = bytes.get(TITLE..).and_then(<[u8]>::split_first_chunk::<4>);
    match binary.map(|(count, body)| (u32::from_le_bytes(*count) as usize, body)) {
        Some((count, body)) if count.checked_mul(RECORD) == Some(body.len()) => read_binary(body),
        _ if is_ascii(bytes) => read_ascii(&read_lines(bytes)),
        Some((count, body)) if body.len() / RECORD < count => Err(Error::new(format!(
            "the file is cut short: it holds {} of the {count} triangles in its header",
            body.len() / RECORD
        ))),
        Some((count, body)) => read_binary(&body[..count * RECORD]),
        None => {
            Err(Error::new("this is too short for binary STL, and does not begin with `solid`"))
        }
    }
}

/// Many binary files begin with `solid` too, but their count of triangles holds a zero byte.
fn is_ascii(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(TITLE + 4)];
    let text = read_lines(start).trim_start().to_ascii_lowercase();
    text.starts_with("solid") && (!start.contains(&0) || utf16(start).is_some())
}

fn read_binary(body: &[u8]) -> Result<Mesh, Error> {
    let mut mesh = Mesh::default();
    for (number, record) in body.as_chunks::<RECORD>().0.iter().enumerate() {
        let values = record.as_chunks::<4>().0;
        let corner = |at: usize| {
            Vec3::from_fn(|axis, _| f64::from(f32::from_le_bytes(values[3 * at + axis])))
        };
        add_facet(&mut mesh, &[1, 2, 3].map(corner))
            .map_err(|cause| Error::new(format!("triangle {number}: {cause}")))?;
    }
    Ok(mesh)
}

fn read_ascii(text: &str) -> Result<Mesh, Error> {
    let (mut mesh, mut corners, mut is_ended) = (Mesh::default(), Vec::new(), false);
    for (line, number) in text.lines().zip(1..) {
        let (mut words, fault) =
            (line.split_ascii_whitespace(), |cause| Error::on_line(number, cause));
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                // The rest of the line is a name.
                keyword @ ("solid" | "endsolid") => {
                    is_ended = keyword == "endsolid";
                    break;
                }
                "vertex" => corners.push(read_vertex(&mut words).map_err(fault)?),
                "endloop" => add_facet(&mut mesh, &std::mem::take(&mut corners)).map_err(fault)?,
                "normal" => _ = words.nth(2),
                "color" => break,
                "facet" | "outer" | "loop" | "endfacet" => {}
                _ => return Err(fault(format!("{} does not belong in STL", quoted(word)))),
            }
        }
    }
    if !is_ended || !corners.is_empty() {
        return Err(Error::new(
            "the file is cut short: it does not end with `endloop` and `endsolid`",
        ));
    }
    Ok(mesh)
}

fn add_facet(mesh: &mut Mesh, corners: &[Vec3]) -> Result<(), String> {
    if corners.len() != 3 {
        return Err(format!("a facet must have 3 vertices, and this has {}", corners.len()));
    }
    let first = mesh.vertices.len() as u32;
    mesh.add_triangle([first, first + 1, first + 2])?;
    corners.iter().try_for_each(|&corner| mesh.add_vertex(corner))
}

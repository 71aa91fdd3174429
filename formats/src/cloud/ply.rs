//! The Stanford polygon format, in ASCII and in both byte orders. Only its vertices are read.

use super::header::Lines;
use super::records::{
    Field, Kind, Packing, cut_short, find_axes, read_ascii, read_binary, record_size,
};
use crate::error::{Error, quoted};
use jink_core::Vec3;

struct Element {
    name: String,
    count: usize,
    fields: Vec<Field>,
    has_list: bool,
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let mut lines = Lines::new(bytes);
    let (packing, elements) = read_header(&mut lines)?;
    let at = elements.iter().position(|element| element.name == "vertex");
    let at = at.ok_or_else(|| Error::new("the PLY header has no `vertex` element"))?;
    let (earlier, vertices) = (&elements[..at], &elements[at]);
    if vertices.has_list
        || (packing.is_some()
            && earlier.iter().any(|element| element.has_list && element.count > 0))
    {
        return Err(Error::new(
            "a list property in or before the vertices is not supported; save only the points",
        ));
    }

    let Some(packing) = packing else {
        for _ in earlier.iter().flat_map(|element| 0..element.count) {
            lines.next().ok_or_else(|| cut_short(0, vertices.count))?;
        }
        return read_ascii(
            &mut lines,
            &vertices.fields,
            find_axes(&vertices.fields)?,
            vertices.count,
        );
    };
    let sizes =
        earlier.iter().map(|element| record_size(&element.fields).saturating_mul(element.count));
    let body = lines.rest.get(sizes.fold(0, usize::saturating_add)..).unwrap_or_default();
    read_binary(body, &vertices.fields, find_axes(&vertices.fields)?, vertices.count, packing)
}

/// The byte order, or `None` for ASCII, and the elements.
fn read_header(lines: &mut Lines) -> Result<(Option<Packing>, Vec<Element>), Error> {
    let (mut packing, mut elements) = (None, Vec::<Element>::new());
    loop {
        let line =
            lines.next().ok_or_else(|| Error::new("the PLY header has no `end_header` line"))?;
        let lower = line.to_ascii_lowercase();
        let words: Vec<&str> = lower.split_ascii_whitespace().collect();
        match (&words[..], elements.last_mut()) {
            (["end_header"], _) => return Ok((packing, elements)),
            (["ply"] | ["comment" | "obj_info", ..] | ["format", "ascii", _], _) => {}
            (["format", "binary_little_endian", _], _) => packing = Some(Packing::LittleEndian),
            (["format", "binary_big_endian", _], _) => packing = Some(Packing::BigEndian),
            (&["element", name, count], _) => {
                // A mesh has more faces than points, and they are not read.
                let count = if elements.iter().any(|element| element.name == "vertex") {
                    0
                } else {
                    lines.count(count)?
                };
                elements.push(Element {
                    name: name.into(),
                    count,
                    fields: Vec::new(),
                    has_list: false,
                });
            }
            (["property", "list", ..], Some(element)) => element.has_list = true,
            (&["property", type_name, name], Some(element)) => {
                let unknown = || lines.error(format!("{} is not a PLY type", quoted(type_name)));
                let (kind, size) = scalar_type(type_name).ok_or_else(unknown)?;
                element.fields.push(Field { name: name.into(), kind, size, count: 1 });
            }
            _ => {
                return Err(
                    lines.error(format!("{} does not belong in a PLY header", quoted(&line)))
                );
            }
        }
    }
}

fn scalar_type(name: &str) -> Option<(Kind, usize)> {
    Some(match name {
        "char" | "int8" => (Kind::Signed, 1),
        "uchar" | "uint8" => (Kind::Unsigned, 1),
        "short" | "int16" => (Kind::Signed, 2),
        "ushort" | "uint16" => (Kind::Unsigned, 2),
        "int" | "int32" => (Kind::Signed, 4),
        "uint" | "uint32" => (Kind::Unsigned, 4),
        "float" | "float32" => (Kind::Float, 4),
        "double" | "float64" => (Kind::Float, 8),
        _ => return None,
    })
}

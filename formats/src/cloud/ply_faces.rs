//! A PLY file that has faces, as a mesh.

use super::header::Lines;
use super::ply::{Element, Property, read_header};
use super::records::{Field, Packing, find_axes};
use crate::error::{Error, quoted};
use crate::mesh::Mesh;
use crate::text::number;
use jink_core::Vec3;

/// `None` if the header counts no faces.
pub(super) fn read(bytes: &[u8]) -> Result<Option<Mesh>, Error> {
    let mut lines = Lines::new(bytes);
    let (packing, elements) = read_header(&mut lines)?;
    let is_surface = |element: &Element| {
        element.count > 0 && ["face", "tristrips"].contains(&element.name.as_str())
    };
    let Some(last) = elements.iter().rposition(is_surface) else { return Ok(None) };
    let at = elements.iter().position(|element| element.name == "vertex");
    let at = at.ok_or_else(|| Error::new("the PLY header has no `vertex` element"))?;

    // The faces may come before their vertices, so they are read in a second pass.
    let (mut body, mut vertices, mut surfaces) = (Body { lines, packing }, Vec::new(), Vec::new());
    for (place, element) in elements.iter().enumerate().take(last.max(at) + 1) {
        if place == at {
            vertices = read_vertices(&mut body, element)?;
            continue;
        }
        if is_surface(element) {
            surfaces.push((body.clone(), element));
        }
        if place < last.max(at) {
            body.each_record(element, None, |_, _| Ok(()))?;
        }
    }
    let mut mesh = Mesh::from(vertices);
    for (mut body, element) in surfaces {
        read_faces(&mut body, element, &mut mesh)?;
    }
    if mesh.triangles().is_empty() {
        return Err(Error::new("none of this mesh's faces has an area"));
    }
    mesh.fill_gaps();
    Ok(Some(mesh))
}

fn read_vertices(body: &mut Body, element: &Element) -> Result<Vec<Vec3>, Error> {
    let (axes, mut vertices) = (find_axes(&element.scalars())?, Vec::new());
    body.each_record(element, None, |scalars, _| {
        vertices.push(Vec3::from(axes.map(|axis| scalars[axis])));
        Ok(())
    })?;
    Ok(vertices)
}

fn read_faces(body: &mut Body, element: &Element, mesh: &mut Mesh) -> Result<(), Error> {
    let list = element.properties.iter().position(|property| {
        property.length.is_some()
            && ["vertex_indices", "vertex_index"].contains(&property.value.name.as_str())
    });
    let list = list.ok_or_else(|| Error::new("the PLY header's faces have no `vertex_indices`"))?;
    let corners = |numbers: &[f64]| {
        let corner = |&number: &f64| match f64::from(number as u32) == number {
            true => Ok(number as u32),
            false => Err(format!("{number} is not the number of a vertex")),
        };
        numbers.iter().map(corner).collect::<Result<Vec<_>, _>>()
    };
    body.each_record(element, Some(list), |_, numbers| {
        if element.name == "face" {
            return mesh.add_face(&corners(numbers)?);
        }
        // In a strip each vertex makes a triangle with the two before it, and -1 begins another strip.
        let mut triangles = numbers.windows(3).filter(|three| !three.contains(&-1.0));
        triangles.try_for_each(|three| mesh.add_face(&corners(three)?))
    })
}

/// What follows the header.
#[derive(Clone)]
struct Body<'a> {
    lines: Lines<'a>,
    /// `None` for ASCII.
    packing: Option<Packing>,
}

impl Body<'_> {
    /// Shows `visit` the scalars of each record, and the values of the property at the place `list`.
    fn each_record(
        &mut self,
        element: &Element,
        list: Option<usize>,
        mut visit: impl FnMut(&[f64], &[f64]) -> Result<(), String>,
    ) -> Result<(), Error> {
        let (mut scalars, mut listed) = (Vec::new(), Vec::new());
        let (name, count) = (quoted(&element.name), element.count);
        for record in (0..count).take_while(|_| !element.properties.is_empty()) {
            let cut_short = || format!("the file is cut short: its header counts {count}");
            let line = if self.packing.is_none() { self.lines.next() } else { None };
            let mut words = line.as_deref().map(str::split_ascii_whitespace);
            let mut next = |field: &Field| match (self.packing, &mut words) {
                (Some(packing), _) => {
                    let split = self.lines.rest.split_at_checked(field.size);
                    let (own, rest) = split.ok_or_else(cut_short)?;
                    self.lines.rest = rest;
                    Ok(field.decode(own, packing))
                }
                (None, Some(words)) => {
                    let word = words.next().ok_or("there are too few values")?;
                    number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))
                }
                (None, None) => Err(cut_short()),
            };
            scalars.clear();
            listed.clear();
            let mut read_property = |(place, Property { value, length }): (usize, &Property)| {
                let Some(length) = length else { return next(value).map(|own| scalars.push(own)) };
                (0..next(length)? as u64).try_for_each(|_| {
                    next(value).map(|own| listed.extend((list == Some(place)).then_some(own)))
                })
            };
            let read = element.properties.iter().enumerate().try_for_each(&mut read_property);
            read.and_then(|()| visit(&scalars, &listed)).map_err(|cause| {
                let cause = format!("{name} {record}: {cause}");
                if line.is_some() { self.lines.error(cause) } else { Error::new(cause) }
            })?;
        }
        Ok(())
    }
}

//! glTF 2.0, as `.gltf` or `.glb`: the triangles of its default scene, each where its nodes put it.
//!
//! Skins, morph targets and animations are not applied.

mod buffers;
mod document;

use super::{Mesh, ReadBeside};
use crate::convention::Up;
use crate::error::{Error, quoted};
use crate::text::without_mark;
use buffers::Buffers;
use document::{Document, Node, Primitive, find};
use jink_core::Vec3;
use nalgebra::{Matrix4, Quaternion, UnitQuaternion};
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

/// The values of a primitive's `mode` that make surfaces. The others are points and lines.
const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

pub(super) fn read(bytes: &[u8], read_beside: ReadBeside) -> Result<Mesh, Error> {
    let (json, chunk) = if bytes.starts_with(b"glTF") { unpack(bytes)? } else { (bytes, None) };
    let document: Document = serde_json::from_slice(without_mark(json)).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Error::new(format!("this is not the JSON of glTF 2.0: {cause}"))
    })?;
    check_support(&document)
        .and_then(|()| flatten(&document, Buffers::new(&document, chunk, read_beside)))
        .map_err(Error::new)
}

/// The JSON chunk of a `.glb`, and its binary chunk if it has one.
fn unpack(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Error> {
    fn split_chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let (length, rest) = bytes.split_first_chunk()?;
        rest.get(4..)?.split_at_checked(u32::from_le_bytes(*length) as usize)
    }
    let cut_short = |chunk| Error::new(format!("the file is cut short in its {chunk} chunk"));
    let (json, rest) = bytes.get(12..).and_then(split_chunk).ok_or_else(|| cut_short("JSON"))?;
    let binary = (!rest.is_empty()).then(|| split_chunk(rest).ok_or_else(|| cut_short("binary")));
    Ok((json, binary.transpose()?.map(|(chunk, _)| chunk)))
}

/// Refuses a file whose geometry would be read wrongly, or only in part.
fn check_support(document: &Document) -> Result<(), String> {
    if !document.asset.version.starts_with("2.") {
        return Err(format!("asset.version must be 2.0, not {}", quoted(&document.asset.version)));
    }
    let compressed =
        document.extensions_required.iter().filter(|name| name.ends_with("compression"));
    let instanced = document.extensions_used.iter().filter(|name| name.ends_with("gpu_instancing"));
    compressed.chain(instanced).next().map_or(Ok(()), |name| {
        Err(format!("the extension {} is not supported; export the mesh without it", quoted(name)))
    })
}

fn flatten(document: &Document, mut buffers: Buffers) -> Result<Mesh, String> {
    let mut whole = Mesh { up: Some(Up::Y), ..Mesh::default() };
    let mut decoded: Vec<Option<Mesh>> = vec![None; document.meshes.len()];
    let mut is_visited = vec![false; document.nodes.len()];
    let mut waiting: Vec<_> =
        roots(document)?.into_iter().map(|root| (root, Matrix4::identity())).collect();
    while let Some((place, world_from_parent)) = waiting.pop() {
        let node = find(&document.nodes, "nodes", place)?;
        if std::mem::replace(&mut is_visited[place], true) {
            return Err(format!("nodes[{place}] has two parents, or is its own ancestor"));
        }
        let world_from_node = world_from_parent * parent_from_node(node);
        waiting.extend(node.children.iter().map(|&child| (child, world_from_node)));

        let Some(number) = node.mesh else { continue };
        let primitives = &find(&document.meshes, "meshes", number)?.primitives;
        let part = match &mut decoded[number] {
            Some(part) => part,
            empty => empty.insert(decode(number, primitives, &mut buffers)?),
        };
        place_copy(part, &world_from_node, &mut whole)
            .map_err(|cause| format!("nodes[{place}]: {cause}"))?;
    }
    Ok(whole)
}

/// The nodes of the default scene; or, in a file with no scene, those that have no parent.
fn roots(document: &Document) -> Result<Vec<usize>, String> {
    if !document.scenes.is_empty() {
        return Ok(find(&document.scenes, "scenes", document.scene)?.nodes.clone());
    }
    let children: HashSet<_> = document.nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..document.nodes.len()).filter(|place| !children.contains(place)).collect())
}

fn parent_from_node(node: &Node) -> Matrix4<f64> {
    if let Some(columns) = &node.matrix {
        return Matrix4::from_column_slice(columns);
    }
    let rotation = Quaternion::from(node.rotation.unwrap_or([0.0, 0.0, 0.0, 1.0]));
    Matrix4::new_translation(&node.translation.unwrap_or_default().into())
        * UnitQuaternion::new_normalize(rotation).to_homogeneous()
        * Matrix4::new_nonuniform_scaling(&node.scale.unwrap_or([1.0; 3]).into())
}

fn place_copy(part: &Mesh, world_from_node: &Matrix4<f64>, whole: &mut Mesh) -> Result<(), String> {
    let first = whole.vertices.len() as u32;
    for vertex in &part.vertices {
        whole.add_vertex((world_from_node * vertex.push(1.0)).xyz())?;
    }
    part.triangles.iter().try_for_each(|own| whole.add_triangle(own.map(|corner| first + corner)))
}

fn decode(number: usize, primitives: &[Primitive], buffers: &mut Buffers) -> Result<Mesh, String> {
    let (mut mesh, mut added) = (Mesh::default(), HashMap::new());
    for (place, primitive) in primitives.iter().enumerate() {
        add_primitive(primitive, buffers, &mut added, &mut mesh)
            .map_err(|cause| format!("meshes[{number}].primitives[{place}]: {cause}"))?;
    }
    Ok(mesh)
}

/// Primitives often share their positions, so `added` has the first vertex and the count of each accessor so far.
fn add_primitive(
    primitive: &Primitive,
    buffers: &mut Buffers,
    added: &mut HashMap<usize, (u32, u32)>,
    mesh: &mut Mesh,
) -> Result<(), String> {
    let mode = primitive.mode.unwrap_or(TRIANGLES);
    let (Some(positions), TRIANGLES | STRIP | FAN) = (primitive.attributes.position, mode) else {
        return Ok(());
    };
    let (first, count) = match added.entry(positions) {
        Entry::Occupied(known) => *known.get(),
        Entry::Vacant(new) => {
            let (first, vertices) = (mesh.vertices.len() as u32, buffers.elements::<3>(positions)?);
            vertices.iter().try_for_each(|&vertex| mesh.add_vertex(Vec3::from(vertex)))?;
            *new.insert((first, vertices.len() as u32))
        }
    };
    let checked = |[index]: [f64; 1]| match (0.0..f64::from(count)).contains(&index) {
        true => Ok(first + index as u32),
        false => Err(format!("it names vertex {index}, and there are only {count}")),
    };
    let corners: Vec<u32> = match primitive.indices {
        Some(indices) => {
            buffers.elements(indices)?.into_iter().map(checked).collect::<Result<_, _>>()?
        }
        None => (first..first + count).collect(),
    };
    corners.windows(3).step_by(if mode == TRIANGLES { 3 } else { 1 }).try_for_each(|three| {
        mesh.add_triangle([if mode == FAN { corners[0] } else { three[0] }, three[1], three[2]])
    })
}

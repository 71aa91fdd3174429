//! One small mesh in every format, and what is said of bad ones.

use base64::prelude::{BASE64_STANDARD, Engine};
use jink_core::Vec3;
use jink_formats::convention::Convention;
use jink_formats::{Error, Mesh, read_mesh};
use serde_json::{Value, json};

/// A tetrahedron.
const VERTICES: [[f32; 3]; 4] = [[0., 0., 0.], [2., 0., 0.], [0., 3., 0.], [0., 0., 4.5]];
const FACES: [[u16; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

fn read(name: &str, bytes: &[u8]) -> Result<Mesh, Error> {
    read_mesh(name, bytes, |path| match path {
        "my data.bin" => Ok(buffer()),
        _ => Err("there is no such file".into()),
    })
}

fn corners(mesh: &Mesh) -> Vec<[Vec3; 3]> {
    mesh.triangles().iter().map(|own| own.map(|at| mesh.vertices()[at as usize])).collect()
}

fn expected() -> Vec<[Vec3; 3]> {
    FACES.map(|face| face.map(|at| VERTICES[usize::from(at)].map(f64::from).into())).into()
}

fn area(mesh: &Mesh) -> f64 {
    corners(mesh).iter().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

fn rows<T: Copy>(items: &[T], row: impl Fn(T) -> String) -> String {
    items.iter().map(|&item| row(item) + "\n").collect()
}

fn ply(format: &str, body: &[u8]) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
         element face 4\nproperty uchar flags\nproperty list uchar ushort vertex_indices\n\
         property list uchar uchar texture\nend_header\n"
    );
    [header.as_bytes(), body].concat()
}

fn binary_ply(format: &str, float: fn(f32) -> [u8; 4], short: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let vertices = VERTICES.as_flattened().iter().flat_map(|&part| float(part));
    let faces = FACES.map(|face| [&[7, 3], face.map(short).as_flattened(), &[1, 9]].concat());
    ply(format, &vertices.chain(faces.concat()).collect::<Vec<_>>())
}

fn binary_stl() -> Vec<u8> {
    let facet = |face: [u16; 3]| {
        let corners = face.map(|at| VERTICES[usize::from(at)].map(f32::to_le_bytes));
        [&[0; 12], corners.as_flattened().as_flattened(), &[0; 2]].concat()
    };
    [
        format!("{:80}", "solid, though it is binary").into(),
        vec![4, 0, 0, 0],
        FACES.map(facet).concat(),
    ]
    .concat()
}

/// The positions with four spare bytes after each, and then the indices.
fn buffer() -> Vec<u8> {
    let positions =
        VERTICES.iter().flat_map(|&[x, y, z]| [x, y, z, 99.0]).flat_map(f32::to_le_bytes);
    positions.chain(FACES.as_flattened().iter().flat_map(|at| at.to_le_bytes())).collect()
}

fn gltf(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" },
            { "bufferView": 1, "componentType": 5123, "count": 12, "type": "SCALAR" },
        ],
        "bufferViews": [
            { "buffer": 0, "byteLength": 64, "byteStride": 16 },
            { "buffer": 0, "byteOffset": 64, "byteLength": 24 },
        ],
        "buffers": [{ "uri": "my%20data.bin", "byteLength": 88 }],
    });
    change(&mut document);
    document.to_string().into()
}

fn glb() -> Vec<u8> {
    let chunk =
        |kind: &[u8], body: &[u8]| [&(body.len() as u32).to_le_bytes(), kind, body].concat();
    let mut json = gltf(|document| document["buffers"] = json!([{ "byteLength": 88 }]));
    json.resize(json.len().next_multiple_of(4), b' ');
    let chunks = [chunk(b"JSON", &json), chunk(b"BIN\0", &buffer())].concat();
    [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
}

#[test]
fn every_format_gives_the_same_triangles() {
    let points = |word: &str| rows(&VERTICES, |[x, y, z]| format!("{word}{x} {y} {z}"));
    let ascii_ply = points("") + &rows(&FACES, |[a, b, c]| format!("7 3 {a} {b} {c} 1 9"));
    let obj = format!("# A note\nmtllib a.mtl\no thing\n{}vn 0 0 1\n", points("v "))
        + &rows(&FACES, |[a, b, c]| {
            format!("f {}/1/1 {}//1 \\\r\n{}", a + 1, b + 1, i32::from(c) - 4)
        });
    let facets = rows(&expected(), |corners| {
        let vertices = rows(&corners, |at| format!("  vertex {:e} {} {}", at.x, at.y, at.z));
        format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet")
    });
    let data = format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer()));
    for (name, bytes) in [
        ("ascii.ply", ply("ascii", ascii_ply.as_bytes())),
        ("little.ply", binary_ply("binary_little_endian", f32::to_le_bytes, u16::to_le_bytes)),
        ("big.ply", binary_ply("binary_big_endian", f32::to_be_bytes, u16::to_be_bytes)),
        ("a.OBJ", obj.into()),
        ("ascii.stl", format!("solid a vertex\n{facets}endsolid a vertex\n").into()),
        ("binary.stl", binary_stl()),
        ("beside.gltf", gltf(|_| {})),
        ("embedded.gltf", gltf(|document| document["buffers"][0]["uri"] = data.into())),
        ("a.glb", glb()),
    ] {
        assert_eq!(read(name, &bytes).map(|mesh| corners(&mesh)), Ok(expected()), "{name}");
    }
}

#[test]
fn a_concave_face_keeps_its_doorway_open() {
    let wall =
        "v 0 0 0\nv 0 2 0\nv 0 2 2\nv 0 3 2\nv 0 3 0\nv 0 5 0\nv 0 5 3\nv 0 0 3\nf 1 2 3 4 5 6 7 8";
    assert_eq!(area(&read("wall.obj", wall.as_bytes()).unwrap()), 5.0 * 3.0 - 2.0);
}

#[test]
fn a_ply_may_have_strips_before_its_vertices_or_no_faces_at_all() {
    let vertices =
        "element vertex 5\nproperty float x\nproperty float y\nproperty float z\nend_header";
    let file = |count: u32, strips: &str| {
        let list = format!("element tristrips {count}\nproperty list int int vertex_indices");
        let body = format!("{strips}0 0 0\n1 0 0\n0 1 0\n1 1 0\nnan 0 0\n");
        read("a.ply", format!("ply\nformat ascii 1.0\n{list}\n{vertices}\n{body}").as_bytes())
            .unwrap()
    };
    let mesh = file(1, "8 0 1 2 3 -1 0 1 3\n");
    assert_eq!(mesh.triangles(), [[0, 1, 2], [1, 2, 3], [0, 1, 3]]);
    assert!(mesh.vertices().iter().all(|vertex| vertex.norm() < 2.0));
    let cloud = file(0, "");
    assert_eq!((cloud.vertices().len(), cloud.triangles().len()), (4, 0));
}

#[test]
fn gltf_applies_each_nodes_transform_and_has_y_up() {
    let half = 0.5_f64.sqrt();
    let file = gltf(|document| {
        document["nodes"] = json!([
            { "children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1] },
            { "mesh": 0, "translation": [0, 1, 0], "rotation": [0, 0, half, half], "scale": [3, 1, 1] },
            { "mesh": 0, "name": "It is in no scene." },
        ]);
    });
    let mut mesh = read("a.gltf", &file).unwrap();
    mesh.convert(Convention::default());
    // (2, 0, 0) is stretched to 6 m, turned from x to y, and raised by 1 m.
    let wanted = [[10.0, 0.0, 1.0], [10.0, 0.0, 7.0], [7.0, 0.0, 1.0], [10.0, -4.5, 1.0]];
    assert_eq!(mesh.vertices().len(), 4);
    for (vertex, wanted) in mesh.vertices().iter().zip(wanted) {
        assert!((vertex - Vec3::from(wanted)).norm() < 1e-12, "{vertex}");
    }
}

#[test]
fn gltf_has_strips_and_fans_which_may_share_their_positions() {
    let primitives = [5, 6].map(|mode| json!({ "attributes": { "POSITION": 0 }, "mode": mode }));
    let file = gltf(|document| document["meshes"][0]["primitives"] = json!(primitives));
    assert_eq!(
        read("a.gltf", &file).unwrap().triangles(),
        [[0, 1, 2], [1, 2, 3], [0, 1, 2], [0, 2, 3]]
    );
}

#[test]
fn an_error_gives_the_place_and_the_cause() {
    let changed = |pointer: &str, value: Value| {
        gltf(|document| *document.pointer_mut(pointer).unwrap() = value)
    };
    let draco = gltf(|all| all["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    let little = binary_ply("binary_little_endian", f32::to_le_bytes, u16::to_le_bytes);
    let points = "0 0 0\n1 0 0\n0 1 0\n0 0 inf\n";
    let faces = |rows: &str| ply("ascii", format!("{points}{rows}").as_bytes());
    for (name, bytes, message) in [
        ("a.obj", b"v 0 0 0\nv 1 x 0".into(), "line 2: `x` is not a number"),
        ("a.obj", b"v 0 0 0\n\nf 1 1 2".into(), "line 3: this face names vertex 2, and 1 come"),
        ("a.obj", b"v 0 0 0\nf 1 1".into(), "line 2: a face must have from 3 to 10000 corners"),
        ("a.obj", b"v 0 0 0".into(), "this mesh has no faces"),
        ("a.stl", binary_stl()[..200].into(), "it holds 2 of the 4 triangles"),
        ("a.stl", b"solid\nvertex 0 0 0\nendloop".into(), "line 3: a facet must have 3 vertices"),
        ("a.stl", b"solid\nfacet".into(), "cut short"),
        (
            "a.ply",
            faces("0 3 0 1 4 0"),
            "line 16: `face` 0: it names vertex 4, and there are only 4",
        ),
        ("a.ply", faces("0 3 0 1 3 0"), "line 16: `face` 0: a vertex has the coordinate inf"),
        ("a.ply", little[..little.len() - 3].into(), "`face` 3: the file is cut short"),
        ("a.glb", glb()[..glb().len() - 1].into(), "cut short in its binary chunk"),
        ("a.gltf", b"{\n\"nodes\": 3 }".into(), "at line 2 column 10"),
        ("a.gltf", draco, "`KHR_draco_mesh_compression` is not supported"),
        ("a.gltf", changed("/nodes/0", json!({ "children": [0] })), "nodes[0] has two parents"),
        ("a.gltf", changed("/nodes/0/mesh", json!(5)), "there is no meshes[5]"),
        (
            "a.gltf",
            changed("/accessors/0/count", json!(5)),
            "primitives[0]: accessors[0] runs past",
        ),
        (
            "a.gltf",
            changed("/accessors/0/count", json!(3)),
            "it names vertex 3, and there are only 3",
        ),
        (
            "a.gltf",
            changed("/buffers/0/uri", json!("b.bin")),
            "buffers[0]: `b.bin`: there is no such",
        ),
        (
            "a.gltf",
            changed("/buffers/0/uri", json!("/b.bin")),
            "must be a path from the glTF file's",
        ),
    ] {
        let error = read(name, &bytes).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

//! One small cloud in every encoding, whole and damaged.

mod damage;

use jink_core::Vec3;
use jink_formats::read_cloud;

/// Many repeats, so that it compresses.
const POINTS: [[f32; 3]; 40] = {
    let mut points = [[1.5, -2.0, 3.25]; 40];
    points[1] = [f32::NAN; 3];
    points[2] = [-7.0, 0.125, 900.0];
    points
};

fn pcd(encoding: &str, body: Vec<u8>) -> Vec<u8> {
    let header = "# .PCD v0.7\nFIELDS label x y z\nSIZE 2 4 4 8\nTYPE U F F F\nCOUNT 2 1 1 1\nWIDTH 8\nHEIGHT 5";
    [format!("{header}\nDATA {encoding}\n").into(), body].concat()
}

fn ply(format: &str, body: Vec<u8>) -> Vec<u8> {
    let vertices = "element vertex 40\nproperty uint label\nproperty float x\nproperty float y\nproperty double z";
    let faces = "element face 0\nproperty list uchar int vertex_indices";
    [
        format!("ply\r\nformat {format} 1.0\ncomment test\n{vertices}\n{faces}\nend_header\n")
            .into(),
        body,
    ]
    .concat()
}

fn encodings() -> Vec<Vec<u8>> {
    let text = |label: &str| {
        POINTS.map(|[x, y, z]| format!("{label} {x} {y} {z}\r\n")).concat().into_bytes()
    };
    let little = POINTS.map(|[x, y, z]| {
        [
            vec![7; 4],
            x.to_le_bytes().into(),
            y.to_le_bytes().into(),
            f64::from(z).to_le_bytes().into(),
        ]
    });
    let big = little.iter().flatten().flat_map(|field| field.iter().rev().copied()).collect();
    let by_field: Vec<u8> =
        (0..4).flat_map(|at| little.iter().flat_map(move |point| point[at].clone())).collect();
    let packed = lzf::compress(&by_field).unwrap();
    let sizes = [packed.len(), by_field.len()].map(|size| (size as u32).to_le_bytes()).concat();
    vec![
        pcd("ascii", text("7 7")),
        pcd("binary", little.concat().concat()),
        pcd("binary_compressed", [sizes, packed].concat()),
        ply("ascii", text("7")),
        ply("binary_little_endian", little.concat().concat()),
        ply("binary_big_endian", big),
    ]
}

#[test]
fn every_encoding_gives_the_finite_points() {
    let expected: Vec<Vec3> = POINTS
        .iter()
        .filter(|point| point[0].is_finite())
        .map(|point| point.map(f64::from).into())
        .collect();
    for file in encodings() {
        assert_eq!(read_cloud(&file).as_ref(), Ok(&expected));
    }
}

#[test]
fn a_file_cut_short_says_so() {
    for file in encodings() {
        let is_text = file.ends_with(b"\r\n");
        let cut = if is_text {
            file[..file.len() - 2].iter().rposition(|&byte| byte == b'\n').unwrap()
        } else {
            file.len() - 3
        };
        assert!(read_cloud(&file[..cut]).unwrap_err().to_string().contains("cut short"));
    }
}

#[test]
fn a_bad_header_is_named() {
    for (file, message) in [
        ("", "the file is empty; expected a PCD or PLY point cloud"),
        ("hello\n", "line 1: expected a PCD or PLY header, found `hello`"),
        ("FIELDS x y\nPOINTS 0\nDATA ascii\n", "the header has no `z` field"),
        ("FIELDS x y z\nSIZE 4 4\n", "line 2: `SIZE` has 2 values for 3 fields"),
        ("FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 z\n", "line 4: `z` is not a number"),
        (
            "FIELDS x y z\nPOINTS 40000000\nDATA binary\n",
            "the file is cut short: it holds 0 of the 40000000 points in its header",
        ),
    ] {
        assert_eq!(read_cloud(file.as_bytes()).unwrap_err().to_string(), message);
    }
}

#[test]
fn random_damage_gives_finite_points_or_an_error() {
    for original in encodings() {
        let read: Vec<_> = damage::copies_of(&original)
            .take(5000)
            .filter_map(|file| read_cloud(&file).ok())
            .collect();
        assert!((100..4900).contains(&read.len()));
        assert!(read.iter().flatten().flatten().all(|part| part.is_finite()));
    }
}

//! The files of RGB-D recordings.

mod damage;

use jink_core::Vec3;
use jink_formats::{
    read_frame_list, read_intrinsics, read_organised_cloud, read_pose_matrix, read_poses,
};

/// A 4x3 image from a camera with a focal length of 2 and its centre at (1.5, 1), with one gap.
fn organised(colour: &str) -> String {
    let point = |at: u32| match f64::from(1 + at % 5) {
        _ if at == 5 => format!("nan nan nan {colour}\n"),
        z => format!(
            "{} {} {z} {colour}\n",
            (f64::from(at % 4) - 1.5) * z / 2.0,
            (f64::from(at / 4) - 1.0) * z / 2.0
        ),
    };
    format!(
        "FIELDS x y z rgb\nWIDTH 4\nHEIGHT 3\nDATA ascii\n{}",
        (0..12).map(point).collect::<String>()
    )
}

#[test]
fn an_organised_cloud_gives_back_its_camera_its_depths_and_its_colours() {
    for colour in [0x10_2030.to_string(), format!("{:e}", f32::from_bits(0x10_2030))] {
        let cloud = read_organised_cloud(organised(&colour).as_bytes()).unwrap();
        let ([fx, fy], [cx, cy]) = (cloud.intrinsics.focal, cloud.intrinsics.centre);
        assert!((fx - 2.0).abs() + (fy - 2.0).abs() + (cx - 1.5).abs() + (cy - 1.0).abs() < 1e-9);
        assert_eq!(
            (&cloud.depth[4..7], &cloud.colour[..3]),
            (&[5000, 0, 2000][..], &[0x10, 0x20, 0x30][..])
        );
    }
}

#[test]
fn a_cloud_that_is_not_an_image_says_so() {
    let flat = organised("0").replace("WIDTH 4\nHEIGHT 3", "WIDTH 12\nHEIGHT 1");
    assert!(
        read_organised_cloud(flat.as_bytes()).unwrap_err().to_string().contains("not organised")
    );
    for file in damage::copies_of(organised("7").as_bytes()).take(3000) {
        if let Ok(cloud) = read_organised_cloud(&file) {
            assert_eq!(cloud.depth.len(), cloud.intrinsics.width * cloud.intrinsics.height);
        }
    }
}

#[test]
fn both_forms_of_a_pose_agree() {
    let listed =
        read_poses(b"\xEF\xBB\xBF# t x y z\r\n2.5 1 2 3 0 0 0.70710678 0.70710678\r\n").unwrap();
    let matrix = read_pose_matrix(b"0 -1 0 1\n1 0 0 2\n0 0 1.0e+000 3\n0 0 0 1").unwrap();
    for pose in [listed[0].1, matrix] {
        assert!(
            (pose.transform_point(&Vec3::x().into()).coords - Vec3::new(1.0, 3.0, 3.0)).norm()
                < 1e-6
        );
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (error, words) in [
        (
            read_frame_list(b"# list\n1.0 a.png\nnow b.png").unwrap_err(),
            "line 3: `now` is not a number",
        ),
        (read_poses(b"1 2 3").unwrap_err(), "line 1: expected 8 numbers"),
        (read_pose_matrix(&b"-inf ".repeat(16)).unwrap_err(), "this matrix is not a rotation"),
        (read_intrinsics(b"0,0,1,1", [2, 2]).unwrap_err(), "expected a 3x3 camera matrix"),
    ] {
        assert!(error.to_string().starts_with(words), "{error}");
    }
}

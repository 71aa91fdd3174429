//! Files that are given to the wrong reader.

use jink_formats::config::Mission;
use jink_formats::*;

const VIDEO: &[u8] = b"\0\0\0\x20ftypisom\0\0\x02\0\xFF";

#[test]
fn a_kind_is_known_by_its_first_bytes_or_else_by_its_name() {
    let record = b"\x89MCAP0\r\n\x01\x12\0\0\0\0\0\0\0\0\0\0\0\x0A\0\0\0jink 0.1.0";
    for (name, start, words) in [
        ("a.csv", VIDEO, "`ffmpeg -i a.csv frame-%06d.png`"),
        ("A.H264", b"\0\0\0\x01", "`ffmpeg -i A.H264 "),
        ("a.mov", b"\0\0\0\x18ftypheic", "`magick a.mov image.png`"),
        ("my run.bag", b"#ROSBAG V2.0\n", "`jink track 'my run.bag'`"),
        ("it's.mcap", b"\x89MCAP0\r\n\x01", "`jink track FILE`"),
        ("a.mcap", record, "`jink replay a.mcap`"),
        ("a", b"PK\x03\x04 [Content_Types].xml xl/workbook.xml", "a spreadsheet"),
        ("a", b"PK\x03\x04 best/data.pkl", "format=onnx"),
        ("a", b"PK\x03\x04", "`unzip a`"),
        ("a.laz", b"version https://git-lfs.github.com/spec/v1", "`git lfs pull`"),
    ] {
        let advice = describe_file(name, start).unwrap();
        assert!(advice.contains(words), "{advice}");
    }
    assert_eq!([describe_file("a.mp4", b""), describe_file("a.", b"t,x,y,z")], [None, None]);
}

#[test]
fn every_reader_names_a_video() {
    let errors = [
        read_cloud(VIDEO).err(),
        read_organised_cloud(VIDEO).err(),
        read_mesh("a.stl", VIDEO, |_| unreachable!()).err(),
        read_recording(VIDEO).err(),
        read_queries(VIDEO).err(),
        read_crowd(VIDEO).err(),
        read_text(VIDEO).err(),
    ];
    for error in errors {
        assert!(error.unwrap().to_string().starts_with("this is a video"));
    }
    let error = Mission::parse("ply\nformat ascii 1.0").unwrap_err();
    assert!(error.message.contains("`jink plan FILE"));
}

#[test]
fn a_damaged_cloud_keeps_its_own_error() {
    for (name, file) in [("a.pts", &b"# .PCD v0.7\nFIELDS"[..]), ("a.obj", b"v 1"), ("", b"LASF")] {
        let error = read_mesh(name, file, |_| unreachable!()).unwrap_err();
        assert!(!error.cause().starts_with("this is a point cloud"), "{error}");
    }
}

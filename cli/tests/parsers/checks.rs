//! For each parser, what must hold of any bytes at all. The property tests and the fuzzer share these.
//!
//! A check panics if that does not hold, and says whether the bytes were accepted.

use jink_core::Vec3;
use jink_formats::convention::Convention;
use jink_link::{Address, feed};
use jink_sim::outline::Outline;
use jink_sim::{Crowd, Files, Recording, Scenario};
use jink_telemetry::autopilot::Log;
use jink_telemetry::{Datagram, InputDecoder, RecordReader, ScenarioReconstructor};

pub type Check = fn(&[u8]) -> bool;

pub const ALL: &[(&str, Check)] = &[
    ("scenario", scenario),
    ("recording", recording),
    ("queries", queries),
    ("crowd", crowd),
    ("cloud", cloud),
    ("las", las),
    ("laz", las),
    ("ply", |bytes| mesh("a.ply", bytes)),
    ("obj", |bytes| mesh("a.obj", bytes)),
    ("stl", |bytes| mesh("a.stl", bytes)),
    ("gltf", |bytes| mesh("a.gltf", bytes)),
    ("rgbd", rgbd),
    ("record", record),
    ("log", log),
    ("dataflash", log),
    ("kind", kind),
    ("datagram", datagram),
    ("feed", camera_feed),
    ("address", address),
    ("ros1-bag", crate::bags::bag),
    ("mcap-bag", crate::bags::bag),
    ("sqlite-bag", crate::bags::bag),
    ("ros-message", crate::bags::message),
];

fn is_finite(point: &Vec3) -> bool {
    point.iter().all(|part| part.is_finite())
}

/// Every name is the same small file.
struct AnyFiles;

impl Files for AnyFiles {
    fn cloud(&self, _: &str) -> Result<Vec<Vec3>, String> {
        Ok(vec![Vec3::new(3.0, 4.0, 1.0)])
    }

    fn recording(&self, _: &str) -> Result<Vec<(f64, Vec3)>, String> {
        Ok(vec![(0.0, Vec3::new(4.0, 3.0, 1.0)), (1.0, Vec3::new(1.0, 3.0, 1.0))])
    }

    fn model(&self, _: &str) -> Result<Vec<u8>, String> {
        Ok(Vec::new())
    }
}

fn scenario(bytes: &[u8]) -> bool {
    let Ok(text) = jink_formats::read_text(bytes) else { return false };
    let read = Scenario::parse(&text, &AnyFiles);
    assert_eq!(Outline::read(&text, &AnyFiles).err(), read.clone().err());
    match &read {
        Ok(scenario) => assert!(scenario.pilot.validate().is_ok() && scenario.duration() <= 3600.0),
        Err(error) => {
            assert!((1..=text.split('\n').count()).contains(&error.line) && error.column > 0)
        }
    }
    read.is_ok()
}

fn recording(bytes: &[u8]) -> bool {
    let Ok(samples) = jink_formats::read_recording(bytes) else { return false };
    assert!(samples.len() > 1 && samples.is_sorted_by(|a, b| a.0 < b.0));
    assert!(samples.iter().all(|(time, place)| time.is_finite() && is_finite(place)));
    let convention = Convention::default();
    let samples = convention.samples(&samples);
    let doubts = [Convention::check_throw, Convention::check_walk]
        .map(|warning| warning(&convention, &samples));
    doubts == [None, None] && Recording::new(&samples).is_ok()
}

fn queries(bytes: &[u8]) -> bool {
    let Ok(queries) = jink_formats::read_queries(bytes) else { return false };
    assert!(
        !queries.is_empty() && queries.iter().all(|ends| is_finite(&ends.0) && is_finite(&ends.1))
    );
    true
}

fn crowd(bytes: &[u8]) -> bool {
    let Ok(people) = jink_formats::read_crowd(bytes) else { return false };
    assert!(people.iter().flatten().all(|(time, place)| time.is_finite() && is_finite(place)));
    Crowd::new("", &people).is_ok()
}

fn cloud(bytes: &[u8]) -> bool {
    if let Ok(frame) = jink_formats::read_organised_cloud(bytes) {
        assert_eq!(frame.depth.len(), frame.intrinsics.width * frame.intrinsics.height);
    }
    let Ok(points) = jink_formats::read_cloud(bytes) else { return false };
    assert!(points.iter().all(is_finite));
    Convention::default().check_cloud(&points).is_none()
}

/// A few kilobytes of LAZ can rightly hold millions of points, which would only slow the search.
fn las(bytes: &[u8]) -> bool {
    let is_large = |at: usize, size: usize| {
        bytes.get(at + 2..at + size).is_some_and(|high| high.iter().any(|&byte| byte != 0))
    };
    let is_version_4 = bytes.get(25).is_some_and(|&minor| minor >= 4);
    if is_large(107, 4) || is_version_4 && is_large(247, 8) {
        return false;
    }
    mesh("a.las", bytes) | jink_formats::read_cloud(bytes).is_ok()
}

/// Its first line is the file's name.
fn kind(bytes: &[u8]) -> bool {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let advice = jink_formats::describe_file(&name, parts.next().unwrap_or_default());
    assert!(advice.iter().all(|words| !words.contains(char::is_control) && words.contains('`')));
    advice.is_some()
}

fn mesh(name: &str, bytes: &[u8]) -> bool {
    let Ok(mut mesh) = jink_formats::read_mesh(name, bytes, |_| Ok((0..64).collect())) else {
        return false;
    };
    let is_usual = mesh.convert(Convention::default()).is_none();
    assert!(mesh.vertices().iter().all(is_finite));
    assert!(
        mesh.triangles().as_flattened().iter().all(|&at| (at as usize) < mesh.vertices().len())
    );
    // The spacing goes by its size, which keeps the points few.
    let size = mesh.vertices().iter().map(|vertex| vertex.amax()).fold(1.0, f64::max);
    assert!(jink_sim::surface_points(&mesh, size / 10.0).iter().flatten().all(is_finite));
    is_usual
}

fn rgbd(bytes: &[u8]) -> bool {
    let mut poses = jink_formats::read_poses(bytes).unwrap_or_default();
    poses.extend(jink_formats::read_pose_matrix(bytes).map(|pose| (0.0, pose)));
    for (time, pose) in &poses {
        let is_turn = (pose.rotation.norm() - 1.0).abs() < 1e-6;
        assert!(time.is_finite() && is_finite(&pose.translation.vector) && is_turn);
    }
    let frames = jink_formats::read_frame_list(bytes).unwrap_or_default();
    assert!(frames.iter().all(|(time, name)| time.is_finite() && !name.is_empty()));
    let camera = jink_formats::read_intrinsics(bytes, [640, 480]);
    assert!(camera.iter().flat_map(|camera| camera.focal).all(f64::is_finite));
    camera.is_ok() || !frames.is_empty()
}

fn record(bytes: &[u8]) -> bool {
    let (mut reader, mut inputs, mut reconstructor) =
        (RecordReader::default(), InputDecoder::default(), ScenarioReconstructor::default());
    let result = reader.read_all(bytes, &mut |stored| {
        assert!(stored.time.is_finite());
        _ = (inputs.decode(&stored), stored.snapshot_summary(), stored.odometry());
        stored.message().into_iter().for_each(|message| reconstructor.take(message));
    });
    _ = reconstructor.finish("remade", None);
    result.is_ok() && reader.losses().is_empty()
}

fn log(bytes: &[u8]) -> bool {
    let Ok(log) = Log::read(bytes) else { return false };
    assert!(log.positions().all(|(time, place)| time.is_finite() && is_finite(&place)));
    assert!(log.readings.is_sorted_by(|a, b| a.0 <= b.0));
    log.to_record("log").is_ok() && log.notes.is_empty()
}

/// Its JSON is what is damaged, or the checksum would stop everything.
fn datagram(bytes: &[u8]) -> bool {
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1);
    let Ok(datagram) = Datagram::decode(&[b"JINK\x01", &packed[..]].concat()) else { return false };
    assert!(datagram.name.chars().count() <= 64);
    true
}

fn camera_feed(mut bytes: &[u8]) -> bool {
    let Ok(frame) = feed::read_handshake(&mut bytes).and_then(|_| feed::read_frame(&mut bytes))
    else {
        return false;
    };
    let pixels = frame.intrinsics.width * frame.intrinsics.height;
    assert!(
        frame.stamp.is_finite() && frame.depth.len() == pixels && frame.colour.len() == 3 * pixels
    );
    true
}

/// Only a serial port's, since any other may have a host's name looked up.
fn address(bytes: &[u8]) -> bool {
    let Ok(address) = format!("serial:{}", String::from_utf8_lossy(bytes)).parse::<Address>()
    else {
        return false;
    };
    assert_eq!(address.to_string().parse(), Ok(address));
    true
}

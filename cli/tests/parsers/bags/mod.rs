//! What must hold of any bytes as a bag or as a ROS message. `checks/bags/samples.py` wrote the samples with `rosbags`.

use jink_playback::bag::{BagReader, Options};
use jink_playback::{Level, Reading};
use jink_ros::bag::Bag;
use jink_ros::{
    CameraInfo, CompressedImage, Decode, Encoding, Image, Odometry, PointCloud, TfMessage,
    TransformTree,
};
use std::io::Cursor;

const ROS1: [&[u8]; 3] =
    [include_bytes!("plain.bag"), include_bytes!("bz2.bag"), include_bytes!("lz4.bag")];
const MCAP: [&[u8]; 3] =
    [include_bytes!("cloud.mcap"), include_bytes!("inverse.mcap"), include_bytes!("zstd.mcap")];
const SQLITE: [&[u8]; 1] = [include_bytes!("rvl.db3")];
/// A sample of a message starts with a byte: its type's place here, doubled, and one more for CDR.
const TYPES: [&str; 6] =
    ["Image", "CompressedImage", "PointCloud2", "CameraInfo", "Odometry", "TFMessage"];

pub fn samples(parser: &str) -> Vec<Vec<u8>> {
    let owned = |files: &[&[u8]]| files.iter().map(|file| file.to_vec()).collect();
    match parser {
        "ros1-bag" => owned(&ROS1),
        "mcap-bag" => owned(&MCAP),
        "sqlite-bag" => owned(&SQLITE),
        _ => messages(),
    }
}

fn messages() -> Vec<Vec<u8>> {
    let mut messages = Vec::new();
    for file in ROS1.iter().chain(&MCAP).chain(&SQLITE) {
        let mut topics = std::collections::BTreeSet::new();
        let scanned = Bag::default().scan(Box::new(Cursor::new(*file)), &mut |message| {
            let kind =
                TYPES.iter().position(|kind| message.topic.kind.ends_with(&format!("/{kind}")));
            if let Some(kind) = kind.filter(|_| topics.insert(message.topic.name.clone())) {
                let first =
                    2 * kind as u8 + u8::from(message.topic.encoding == Some(Encoding::Cdr));
                messages.push([&[first], message.data].concat());
            }
        });
        assert_eq!(scanned, Ok(Vec::new()));
    }
    messages
}

pub fn bag(bytes: &[u8]) -> bool {
    let mut reader = BagReader::default();
    let Ok(losses) = reader.add(Box::new(Cursor::new(bytes.to_vec()))) else { return false };
    let Ok(selection) = reader.select(&Options::default()) else { return false };
    let recording = reader.open("bag", selection);
    assert!(recording.times.is_sorted() && recording.times.iter().all(|time| time.is_finite()));
    let level = Level { level_from_world: Default::default(), has_floor: false };
    assert!(
        recording
            .odometry(&level)
            .iter()
            .all(|state| (state.position + state.velocity).norm().is_finite())
    );
    let captures: Vec<_> =
        (0..recording.times.len().min(4)).map(|frame| recording.frames.read(frame)).collect();
    for capture in captures.iter().flatten() {
        if let Reading::Rgbd(images) = &capture.reading {
            let pixels = images.intrinsics.width * images.intrinsics.height;
            assert!(
                pixels > 0
                    && images.depth.len() == pixels
                    && [0, 3 * pixels].contains(&images.colour.len())
            );
        }
    }
    losses.is_empty() && captures.iter().all(Result::is_ok)
}

pub fn message(bytes: &[u8]) -> bool {
    let Some((first, bytes)) = bytes.split_first() else { return false };
    let encoding = [Encoding::Ros1, Encoding::Cdr][usize::from(first % 2)];
    let images = match usize::from(first / 2) % TYPES.len() {
        0 => Image::decode(bytes, encoding).map(|image| (image.depth(), image.colour())),
        1 => CompressedImage::decode(bytes, encoding).map(|image| (image.depth(), image.colour())),
        2 => {
            let cloud = PointCloud::decode(bytes, encoding);
            let Ok((size, points)) = cloud.and_then(|cloud| Ok((cloud.size, cloud.points()?)))
            else {
                return false;
            };
            assert!(
                points.len() == size[0] * size[1]
                    && points.iter().all(|point| point.delay.abs() <= 0.5)
            );
            return true;
        }
        3 => {
            let camera =
                CameraInfo::decode(bytes, encoding).and_then(|info| info.intrinsics("", [4, 3]));
            assert!(camera.iter().all(|camera| camera.ray(0.0, 0.0).norm().is_finite()));
            return camera.is_ok();
        }
        4 => return Odometry::decode(bytes, encoding).is_ok(),
        _ => return TfMessage::decode(bytes, encoding).map(check_tree).is_ok(),
    };
    let Ok((depth, colour)) = images else { return false };
    assert!(depth.iter().all(|image| image.values.len() == image.size[0] * image.size[1]));
    assert!(colour.iter().all(|image| image.rgb.len() == 3 * image.size[0] * image.size[1]));
    depth.is_ok() || colour.is_ok()
}

/// Whatever it is told, the tree has no circle.
fn check_tree(TfMessage(transforms): TfMessage) {
    let mut tree = TransformTree::default();
    transforms.iter().for_each(|transform| tree.insert(transform, false));
    for transform in &transforms {
        assert!(tree.ancestors(&transform.child).nth(transforms.len() + 1).is_none());
        let pose = tree.lookup(&transform.header.frame, &transform.child, transform.header.stamp);
        assert!(pose.iter().all(|pose| pose.translation.vector.norm().is_finite()));
    }
}

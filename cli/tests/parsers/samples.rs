//! Sound files for each parser, to damage.

#[path = "../../../telemetry/tests/dataflash/encode.rs"]
mod dataflash;

use jink_core::{Frame, Intrinsics};
use jink_link::feed;
use jink_link::mav::{self, MavMessage};
use jink_telemetry::{DatagramEncoder, RecordReader};
use std::path::Path;

fn file(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

pub fn of(parser: &str) -> Vec<Vec<u8>> {
    let texts = |all: &[&str]| all.iter().map(|&text| text.into()).collect();
    match parser {
        "scenario" => ["", "-camera", "-catch", "-evader", "-goals", "-redirect"]
            .map(|kind| file(&format!("sim/tests/stored/format-1{kind}.toml")))
            .into_iter()
            .chain([file("examples/rooms.toml")])
            .collect(),
        "recording" => vec![
            file("examples/lob.csv"),
            "Take 1\nt [ms];x;y;z;note\n0;1,5;\"2\";3;é\n\n900;4;2;3;\n".into(),
        ],
        "queries" => vec![file("examples/planning/queries.csv")],
        "crowd" => texts(&[
            "1 1 0 0\n2 1 0.5 0\n2 2 3 3\n3 2 3 3.5\n",
            "id,frame,y,x\n1,1,0,0\n1,2,0.5,0\n1,3,1,0\n",
        ]),
        "cloud" => clouds(),
        "las" | "laz" => {
            let stored = |format| file(&format!("formats/tests/stored/format-{format}.{parser}"));
            let mut all = Vec::from([0, 5, 6, 9, 10].map(stored));
            all.push(file(&format!("formats/tests/stored/feet.{parser}")));
            all
        }
        "ply" => ply_meshes(),
        "obj" => texts(&["v 0 0 0\nv 2 0 0\nv 1 1 0\nv 2 2 0\nv 0 2 0\nf 1/1 2/2 3 4 \\\n-1\nf 1 2 3\n"]),
        "stl" => vec![
            "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n".into(),
            [&[0; 80][..], &[1, 0, 0, 0], &[0; 12], &triangle(), &[0; 2]].concat(),
        ],
        "gltf" => gltf_meshes(),
        "rgbd" => texts(&[
            "# poses\n1.5 1 2 3 0 0 0 1\n",
            "1 0 0 4\n0 1 0 5\n0 0 1 6\n0 0 0 1\n",
            "1.5 rgb/a.png\n",
        ]),
        "record" => vec![record()],
        "log" => vec![ulog(), tlog()],
        "dataflash" => {
            let text = file("telemetry/tests/stored/dataflash.log");
            vec![dataflash::to_binary(&String::from_utf8_lossy(&text)), text]
        }
        "kind" => vec![b"my clip.mp4\n\0\0\0 ftypisom".into(), b"a\nPK\x03\x04 xl/".into()],
        "datagram" => datagrams(),
        "feed" => {
            let frame =
                Frame::new(2.5, Intrinsics::from_field_of_view([2, 1], 70.0), &[258, 7], &[9; 6]);
            let handshake =
                feed::Handshake { configuration: "format = 1".into(), is_lockstep: false };
            vec![[handshake.bytes(), feed::encode(&frame, 0.03)].concat()]
        }
        "address" => texts(&["/dev/ttyUSB0:921600"]),
        "ros1-bag" | "mcap-bag" | "sqlite-bag" | "ros-message" => crate::bags::samples(parser),
        other => panic!("there is no sample for {other}"),
    }
}

fn clouds() -> Vec<Vec<u8>> {
    let pcd =
        "FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F U\nCOUNT 1 1 1 1\nWIDTH 2\nHEIGHT 2\nDATA";
    let ply = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\nproperty uint c\nend_header\n";
    let text = "0 0 1 7\n0.01 0 1 7\n0 0.01 1 7\n0.01 0.01 1 7\n";
    let binary: Vec<u8> = text
        .split_whitespace()
        .flat_map(|word| word.parse::<f32>().unwrap().to_le_bytes())
        .collect();
    // Two runs of 32 bytes, which LZF takes as they are.
    let packed = [&[66, 0, 0, 0, 64, 0, 0, 0, 31], &binary[..32], &[31], &binary[32..]].concat();
    [
        (format!("{pcd} ascii\n"), text.as_bytes()),
        (format!("{pcd} binary\n"), &binary),
        (format!("{pcd} binary_compressed\n"), &packed),
        (format!("ply\nformat ascii 1.0\n{ply}"), text.as_bytes()),
        (format!("ply\nformat binary_little_endian 1.0\n{ply}"), &binary),
    ]
    .map(|(header, body)| [header.as_bytes(), body].concat())
    .into()
}

/// Its corners, as little-endian floats.
fn triangle() -> Vec<u8> {
    [0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes).concat()
}

fn ply_meshes() -> Vec<Vec<u8>> {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
             element face 2\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    vec![
        (header("ascii") + "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n4 0 1 2 0\n").into(),
        [header("binary_little_endian").into(), triangle(), vec![3, 0, 1, 2, 4, 0, 1, 2, 0]]
            .concat(),
    ]
}

fn gltf_meshes() -> Vec<Vec<u8>> {
    let json = |buffer: &str| {
        format!(
            r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],"buffers":[{{{buffer}}}],
            "nodes":[{{"children":[1],"scale":[1,2,3]}},{{"mesh":0,"rotation":[0,0,0,1]}}],
            "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"indices":1,"mode":5}}]}}],
            "accessors":[{{"bufferView":0,"componentType":5120,"count":4,"type":"VEC3"}},
            {{"bufferView":0,"componentType":5121,"count":4,"type":"SCALAR"}}],
            "bufferViews":[{{"buffer":0,"byteOffset":0,"byteLength":12}}]}}"#
        )
    };
    let chunk =
        |kind: &[u8], body: &[u8]| [&(body.len() as u32).to_le_bytes(), kind, body].concat();
    let chunks =
        [chunk(b"JSON", json("").as_bytes()), chunk(b"BIN\0", &[0, 1, 2, 3].repeat(3))].concat();
    vec![
        json(r#""uri":"a%20b.bin""#).into(),
        json(r#""uri":"data:;base64,AAECAwQFBgcICQoL""#).into(),
        [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat(),
    ]
}

/// The stored record, with its images left out and its chunks unpacked, so that no checksum hides damage.
fn record() -> Vec<u8> {
    fn unpack(mut bytes: &[u8], out: &mut Vec<u8>, counts: &mut [u8; 256]) {
        while let Some(([opcode, length @ ..], rest)) = bytes.split_first_chunk::<9>() {
            let (body, after) = rest.split_at(u64::from_le_bytes(*length) as usize);
            let is_wanted = match opcode {
                // A message, of which a few from each channel will do.
                5 => {
                    let count = &mut counts[usize::from(body[0])];
                    *count = count.saturating_add(1);
                    *count <= 3 && body.len() < 4000
                }
                // The header, a channel, the metadata and the end.
                _ => [1, 4, 12, 15].contains(opcode),
            };
            if *opcode == 6 {
                unpack(&body[40..], out, counts);
            } else if is_wanted {
                out.extend(&bytes[..9 + body.len()]);
            }
            bytes = after;
        }
    }
    let stored = file("telemetry/tests/stored/format-1.mcap");
    let (magic, rest) = stored.split_at(8);
    let mut out = magic.to_vec();
    unpack(rest, &mut out, &mut [0; 256]);
    [&out, magic].concat()
}

fn datagrams() -> Vec<Vec<u8>> {
    let (mut telemetry, mut datagrams) = (DatagramEncoder::new("quad", 7_000_000), Vec::new());
    let mut tell = |stored: jink_telemetry::Stored| {
        datagrams.extend(stored.message().iter().flat_map(|message| telemetry.datagrams(message)));
    };
    RecordReader::default().read_all(&record()[..], &mut tell).unwrap();
    let json = |bytes: &Vec<u8>| miniz_oxide::inflate::decompress_to_vec_zlib(&bytes[5..]).unwrap();
    datagrams.iter().map(json).collect()
}

fn ulog() -> Vec<u8> {
    let message =
        |kind: u8, body: &[u8]| [&(body.len() as u16).to_le_bytes()[..], &[kind], body].concat();
    let sample = |stamp: u64| {
        message(b'D', &[&[7, 0][..], &stamp.to_le_bytes(), &[63; 20], &[1, 1]].concat())
    };
    [
        [&b"ULog\x01\x12\x35\x01"[..], &[0; 8]].concat(),
        message(b'F', b"pair:int16_t a;uint8_t[2] _padding0;"),
        message(b'F', b"vehicle_local_position:uint64_t timestamp;pair[2] p;float x;float y;float z;bool xy_valid;bool z_valid;"),
        message(b'A', b"\0\x07\0vehicle_local_position"),
        sample(100_000),
        sample(200_000),
        message(b'L', b"3\0\0\x04\0\0\0\0\0low battery"),

    ]
    .concat()
}

fn tlog() -> Vec<u8> {
    let beat = mav::HEARTBEAT_DATA {
        autopilot: mav::MavAutopilot::MAV_AUTOPILOT_PX4,
        mavtype: mav::MavType::MAV_TYPE_QUADROTOR,
        ..Default::default()
    };
    let position = mav::LOCAL_POSITION_NED_DATA { x: 1.0, z: -2.0, ..Default::default() };
    let messages = [
        MavMessage::HEARTBEAT(beat),
        MavMessage::LOCAL_POSITION_NED(position),
        MavMessage::ATTITUDE(Default::default()),
    ];
    let stamped = |(step, message): (u64, &MavMessage)| {
        let mut frame = mavlink::MAVLinkV2MessageRaw::new();
        frame.serialize_message(
            mavlink::MavHeader { system_id: 1, component_id: 1, sequence: step as u8 },
            message,
        );
        [&(1_700_000_000_000_000 + 100_000 * step).to_be_bytes()[..], frame.raw_bytes()].concat()
    };
    (0..12).zip(messages.iter().cycle()).flat_map(stamped).collect()
}

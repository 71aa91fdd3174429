//! Names the kind of a file that was given to the wrong reader, and says what to do with it.

use crate::Error;

/// A kind is told from no more of a file's start than this, bytes.
const START: usize = 4096;

/// What a kind of file is known by.
enum Sign {
    /// These bytes, at this offset.
    At(usize, &'static [u8]),
    /// The first bytes at the very start, and the second somewhere soon after.
    Holds(&'static [u8], &'static [u8]),
}

use Sign::{At, Holds};

struct Kind {
    signs: &'static [Sign],
    /// With spaces between them. They count only if no kind's sign is found.
    extensions: &'static str,
    /// It follows "this is", and `FILE` stands for the file's name.
    advice: &'static str,
}

const fn kind(signs: &'static [Sign], extensions: &'static str, advice: &'static str) -> Kind {
    Kind { signs, extensions, advice }
}

const ZIP: &[u8] = b"PK\x03\x04";
const MCAP: &[u8] = b"\x89MCAP0\r\n";
const CLOUD: &str = "a point cloud or a mesh; `jink plan FILE --queries F.csv` reads it, and so does a scenario's [[obstacle]]";

/// The first that fits is taken, so a special case comes before its container.
const KINDS: &[Kind] = &[
    // Those that some part of Jink reads.
    kind(
        &[Holds(MCAP, b"\0\0\0jink ")],
        "",
        "one of Jink's flight records; `jink export FILE --trace F.csv` and `jink replay FILE` read it",
    ),
    kind(&[At(0, MCAP)], "", "a ROS 2 bag or another MCAP file; `jink track FILE` reads a bag"),
    kind(
        &[At(0, b"#ROSBAG V")],
        "",
        "a ROS 1 bag or a RealSense recording; `jink track FILE` reads it",
    ),
    kind(
        &[At(0, b"SQLite format 3\0")],
        "",
        "a ROS 2 bag or another SQLite file; `jink track FILE` reads a bag",
    ),
    kind(
        &[At(0, b"ULog\x01\x12\x35")],
        "",
        "a PX4 ULog; `jink export FILE --trace F.csv` reads it",
    ),
    kind(
        &[At(0, b"\xA3\x95\x80"), At(0, b"FMT, 128")],
        "",
        "an ArduPilot DataFlash log; `jink export FILE --trace F.csv` reads it",
    ),
    kind(&[], "tlog", "a MAVLink tlog; `jink export FILE --trace F.csv` reads it"),
    kind(&[At(0, b"\x89PNG"), At(0, b"\xFF\xD8\xFF")], "", "a photo; `jink detect FILE` reads it"),
    kind(
        &[At(0, b"LASF"), At(0, b"# .PCD"), At(0, b"ply\n"), At(0, b"ply\r"), At(0, b"glTF")],
        "pcd obj stl gltf",
        CLOUD,
    ),
    // Those that must be converted.
    kind(
        &[
            At(4, b"ftyphei"),
            At(4, b"ftypmif1"),
            At(4, b"ftypavif"),
            Holds(b"RIFF", b"WEBPVP8"),
            At(0, b"II*\0"),
            At(0, b"MM\0*"),
            At(0, b"GIF8"),
            Holds(b"BM", b"\0\0\0\x01\0"),
        ],
        "exr pgm ppm",
        "an image that is not PNG or JPEG; convert it with `magick FILE image.png`",
    ),
    kind(
        &[At(4, b"ftyp"), At(4, b"moov"), At(0, b"\x1A\x45\xDF\xA3"), At(8, b"AVI LIST")],
        "mp4 mov mkv webm avi mpg mpeg mts h264 h265 wmv flv",
        "a video, which Jink does not read; `ffmpeg -i FILE frame-%06d.png` makes images of it for `jink detect`",
    ),
    kind(
        &[At(0, b"ASTM-E57")],
        "pts ptx xyz",
        "a point cloud that is not PCD, PLY, LAS or LAZ; convert it with `CloudCompare -SILENT -O FILE -C_EXPORT_FMT PLY -SAVE_CLOUDS`",
    ),
    kind(
        &[At(0, b"# Octomap OcTree binary")],
        "",
        "an OctoMap; convert it with `octree2pointcloud FILE cloud.pcd`",
    ),
    kind(
        &[At(0, b"Kaydara FBX"), Holds(b"<?xml", b"<COLLADA")],
        "fbx dae 3ds 3mf off",
        "a mesh that is not PLY, OBJ, STL or glTF; convert it with `assimp export FILE mesh.glb`",
    ),
    kind(
        &[At(0, b"ISO-10303-21")],
        "iges igs",
        "a CAD model; make a mesh of it with `gmsh FILE -2 -o mesh.stl`",
    ),
    kind(
        &[Holds(ZIP, b"xl/"), Holds(ZIP, b"opendocument.spreadsheet"), At(0, b"\xD0\xCF\x11\xE0")],
        "",
        "a spreadsheet; save it as CSV, as with `soffice --headless --convert-to csv FILE`",
    ),
    kind(
        &[At(0, b"PAR1")],
        "",
        "a Parquet table; convert it with `python -c 'import sys, pandas; pandas.read_parquet(sys.argv[1]).to_csv(sys.stdout)' FILE > table.csv`",
    ),
    kind(
        &[Holds(ZIP, b"data.pkl")],
        "",
        "a PyTorch model, and Jink runs ONNX; convert a YOLO with `yolo export model=FILE format=onnx`",
    ),
    kind(&[At(0, ZIP)], "", "a ZIP archive; unpack it with `unzip FILE`"),
    kind(&[At(257, b"ustar")], "", "a tar archive; unpack it with `tar -xf FILE`"),
    kind(&[At(0, b"\x1F\x8B\x08")], "", "compressed with gzip; unpack it with `gunzip -k FILE`"),
    kind(&[At(0, b"\x28\xB5\x2F\xFD")], "", "compressed with zstd; unpack it with `unzstd FILE`"),
    kind(&[At(0, b"\xFD7zXZ\0")], "", "compressed with xz; unpack it with `unxz -k FILE`"),
    kind(&[At(4, b"1AY&SY")], "", "compressed with bzip2; unpack it with `bunzip2 -k FILE`"),
    kind(&[At(0, b"7z\xBC\xAF")], "", "a 7-Zip archive; unpack it with `7z x FILE`"),
    kind(
        &[At(0, b"version https://git-lfs")],
        "",
        "a Git LFS pointer, and not the file itself; fetch that with `git lfs pull`",
    ),
];

/// A sentence that names the kind of a file, with the Jink command that reads it or else a command that
/// converts it. It is for the error of a reader that was given some other kind than its own.
///
/// `start` is the file's first 4096 bytes, or more. With an empty `name`, the command has `FILE` in its place.
///
/// ```
/// let advice = jink_formats::describe_file("my clip.mp4", b"\0\0\0\x20ftypisom").unwrap();
/// assert!(advice.starts_with("this is a video") && advice.contains("ffmpeg -i 'my clip.mp4'"));
/// assert_eq!(jink_formats::describe_file("notes", b"Tuesday"), None);
/// ```
pub fn describe_file(name: &str, start: &[u8]) -> Option<String> {
    let advice = find(name, start)?.advice;
    Some(format!("this is {}", advice.replace("FILE", &shell_word(name))))
}

/// What a file is, if its first bytes tell; or else the `error` of the reader that refused it.
pub(crate) fn explain(bytes: &[u8], error: Error) -> Error {
    describe_file("", bytes).map_or(error, Error::new)
}

/// The same for a reader of clouds and meshes, whose own error says more about one of those.
pub(crate) fn explain_unless_geometry(name: &str, bytes: &[u8], error: Error) -> Error {
    let other = find(name, bytes).filter(|kind| kind.advice != CLOUD);
    other.and_then(|_| describe_file(name, bytes)).map_or(error, Error::new)
}

fn find(name: &str, start: &[u8]) -> Option<&'static Kind> {
    let start = &start[..start.len().min(START)];
    let is_shown = |sign: &Sign| match *sign {
        At(offset, bytes) => start.get(offset..).is_some_and(|rest| rest.starts_with(bytes)),
        Holds(first, later) => {
            start.starts_with(first) && start.windows(later.len()).any(|window| window == later)
        }
    };
    KINDS.iter().find(|kind| kind.signs.iter().any(is_shown)).or_else(|| {
        // A file with nothing in it is no video, whatever it is called.
        let (_, own) = name.rsplit_once('.').filter(|_| !start.is_empty())?;
        let is_own = |extension: &str| extension.eq_ignore_ascii_case(own);
        KINDS.iter().find(|kind| kind.extensions.split_whitespace().any(is_own))
    })
}

/// The name as it can be pasted into a shell.
fn shell_word(name: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "._-/".contains(letter);
    if name.is_empty() || name.contains(|letter: char| letter == '\'' || letter.is_control()) {
        "FILE".into()
    } else if name.chars().all(is_plain) {
        name.into()
    } else {
        format!("'{name}'")
    }
}

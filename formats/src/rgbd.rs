//! The text files of RGB-D recordings, as the TUM benchmark and 7-Scenes write them.

use crate::error::{Error, quoted};
use crate::text::read_lines;
use jink_core::{Intrinsics, Pose, Quat, Vec3};
use nalgebra::{Matrix3, Quaternion};

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| letter.is_whitespace() || letter == ',')
        .filter(|word| !word.is_empty())
}

/// Each line that is not blank or a comment, with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn number(word: &str, line: usize) -> Result<f64, Error> {
    word.parse().map_err(|_| Error::on_line(line, format!("{} is not a number", quoted(word))))
}

/// Reads a TUM `rgb.txt` or `depth.txt`: a stamp and a file's name on each line.
pub fn read_frame_list(bytes: &[u8]) -> Result<Vec<(f64, String)>, Error> {
    let entry = |(at, line): (usize, &str)| {
        let (stamp, name) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match number(stamp, at)? {
            stamp if stamp.is_finite() && !name.is_empty() => {
                Ok((stamp, name.trim().replace('\\', "/")))
            }
            _ => Err(Error::on_line(at, "expected a finite stamp and then a file's name")),
        }
    };
    lines(&read_lines(bytes)).map(entry).collect()
}

/// Reads a TUM `groundtruth.txt`: `stamp tx ty tz qx qy qz qw` on each line, as the camera's pose in
/// the world. They come back in order of time, without those that are not finite.
pub fn read_poses(bytes: &[u8]) -> Result<Vec<(f64, Pose)>, Error> {
    let mut poses = Vec::new();
    for (at, line) in lines(&read_lines(bytes)) {
        let values = words(line).map(|word| number(word, at)).collect::<Result<Vec<_>, _>>()?;
        let [stamp, x, y, z, qx, qy, qz, qw] = values[..] else {
            let cause = format!(
                "expected 8 numbers, `stamp tx ty tz qx qy qz qw`, and found {}",
                values.len()
            );
            return Err(Error::on_line(at, cause));
        };
        let rotation = Quat::try_new(Quaternion::new(qw, qx, qy, qz), 1e-6);
        if let Some(rotation) = rotation.filter(|_| values.iter().all(|value| value.is_finite())) {
            poses.push((stamp, Pose::from_parts(Vec3::new(x, y, z).into(), rotation)));
        }
    }
    poses.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(poses)
}

fn read_numbers(bytes: &[u8]) -> Result<Vec<f64>, Error> {
    let text = read_lines(bytes);
    lines(&text).flat_map(|(at, line)| words(line).map(move |word| number(word, at))).collect()
}

/// Reads a 7-Scenes `pose.txt`: the camera's pose in the world, as a 4x4 matrix.
pub fn read_pose_matrix(bytes: &[u8]) -> Result<Pose, Error> {
    let values = read_numbers(bytes)?;
    if values.len() != 16 {
        return Err(Error::new(format!(
            "expected the 16 numbers of a 4x4 matrix, and found {}",
            values.len()
        )));
    }
    let rotation = Matrix3::from_fn(|row, column| values[4 * row + column]);
    let is_rigid = (rotation * rotation.transpose() - Matrix3::identity()).norm() < 0.05
        && rotation.determinant() > 0.0;
    if !is_rigid || !values.iter().all(|value| value.is_finite()) {
        return Err(Error::new("this matrix is not a rotation and a shift"));
    }
    let rotation =
        Quat::from_rotation_matrix(&nalgebra::Rotation3::from_matrix_unchecked(rotation));
    Ok(Pose::from_parts(
        Vec3::new(values[3], values[7], values[11]).into(),
        Quat::new_normalize(*rotation),
    ))
}

/// Reads a 3x3 or 4x4 camera matrix, or `fx fy cx cy`, for images of `size`.
pub fn read_intrinsics(bytes: &[u8], size: [usize; 2]) -> Result<Intrinsics, Error> {
    match read_numbers(bytes)?[..] {
        [fx, fy, cx, cy]
        | [fx, _, cx, _, fy, cy, _, _, _]
        | [fx, _, cx, _, _, fy, cy, _, _, _, _, _, _, _, _, _]
            if (fx + fy + cx + cy).is_finite() && fx.abs().min(fy.abs()) >= 1.0 =>
        {
            Ok(Intrinsics::new(size, [fx, fy], [cx, cy]))
        }
        _ => Err(Error::new("expected a 3x3 camera matrix or `fx,fy,cx,cy`, in pixels")),
    }
}

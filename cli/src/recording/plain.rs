//! A folder that has only `depth` and perhaps `rgb` folders of images, with no lists of them.

use super::layouts::{Place, Poses, Source, last_number, read_ground_truth, timed};
use crate::files;
use anyhow::Result;
use jink_playback::nearest_frame;
use std::path::{Path, PathBuf};

const DEPTH: [&str; 2] = ["depth", "depths"];
const COLOUR: [&str; 5] = ["rgb", "color", "colour", "image", "images"];

/// The files in the first folder that has one of these `names`, in any letter case.
fn files_in(folder: &Path, names: &[&str], extensions: &[&str]) -> Vec<PathBuf> {
    let inside: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
    let named = |name: &&str| {
        inside
            .iter()
            .find(|entry| entry.file_name().eq_ignore_ascii_case(name) && entry.path().is_dir())
    };
    names
        .iter()
        .find_map(named)
        .and_then(|entry| files::list(&entry.path(), extensions).ok())
        .unwrap_or_default()
}

pub fn depth_images(folder: &Path) -> Vec<PathBuf> {
    files_in(folder, &DEPTH, &["png"])
}

/// Seconds, if a name holds a stamp: a number with a fraction, or a count of milli-, micro- or nanoseconds since 1970.
pub fn stamp_of(path: &Path) -> Option<f64> {
    let (number, has_fraction) = last_number(path)?;
    let since_1970 = [1e3, 1e6, 1e9]
        .map(|units| number / units)
        .into_iter()
        .find(|seconds| (1e9..4e9).contains(seconds));
    since_1970.or(has_fraction.then_some(number))
}

/// Each file with its stamp, or else with the number in its name, in order of those.
fn keyed(paths: Vec<PathBuf>) -> Vec<(f64, PathBuf)> {
    let key =
        |path: &Path| stamp_of(path).or(last_number(path).map(|number| number.0)).unwrap_or(0.0);
    let mut keyed: Vec<_> = paths.into_iter().map(|path| (key(&path), path)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed
}

/// The frames, and any poses that a `groundtruth.txt` gives. Those of a `pose` folder belong to the frames.
pub fn layout(folder: &Path, rate: f64, time_offset: f64) -> Result<(Vec<Source>, Poses)> {
    let depths = keyed(depth_images(folder));
    let colours = keyed(files_in(folder, &COLOUR, &["png", "jpg", "jpeg"]));
    let matrices = keyed(files_in(folder, &["pose", "poses"], &["txt"]));
    let poses =
        if matrices.is_empty() { read_ground_truth(folder, time_offset)? } else { Vec::new() };
    let counted = timed(depths.iter().map(|depth| depth.1.clone()).collect(), rate);
    let shares_names = |others: &[(f64, PathBuf)]| {
        depths.is_sorted_by(|a, b| a.0 < b.0)
            && depths.iter().any(|depth| nearest_frame(others, depth.0).is_some())
    };
    // Files go together by the stamps or the numbers in their names, and failing that by their order.
    let partners = |others: &[(f64, PathBuf)]| -> Vec<Option<PathBuf>> {
        let by_order = !shares_names(others) && others.len() == depths.len();
        let partner =
            |at: usize| if by_order { others.get(at) } else { nearest_frame(others, depths[at].0) };
        (0..depths.len()).map(|at| Some(partner(at)?.1.clone())).collect()
    };
    let source = |(((counted, depth), colour), matrix): (((f64, PathBuf), _), Option<PathBuf>)| {
        let time = stamp_of(&depth).unwrap_or(counted);
        let pose = if matrices.is_empty() {
            Place::among(&poses, time)
        } else {
            matrix.map_or(Place::Missing, Place::InFile)
        };
        Source { time, depth, colour, pose }
    };
    let sources =
        counted.into_iter().zip(partners(&colours)).zip(partners(&matrices)).map(source).collect();
    Ok((sources, poses))
}

//! Signs that a file is not in metres and seconds with z up. A thrown ball gives them all away, since it
//! falls at about g.

use super::{Convention, Up};
use jink_core::{GRAVITY, Vec3};
use std::ops::Range;

/// What a ball's acceleration may be, with drag and spin, in g.
const FALLING: Range<f64> = 0.5..4.5;
/// Nobody keeps up this speed, m/s.
const RUNNING: f64 = 30.0;
/// No throw goes this far, and few sites measure this much in every direction, m.
const LOFTY: f64 = 500.0;
/// Beyond this, 4-byte floats are 0.125 apart or more.
const COARSE: f64 = 1_048_576.0;

/// What a file seems to be instead.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnitWarning {
    /// Options, each with the value that it seems to need and the one that it has by default.
    guesses: Vec<[&'static str; 3]>,
    evidence: &'static str,
    /// Whether it can make no sense as it is.
    pub is_certain: bool,
}

impl UnitWarning {
    /// One that no option would put right.
    pub(crate) fn remark(evidence: &'static str) -> Self {
        Self { guesses: Vec::new(), evidence, is_certain: false }
    }

    /// In words, with each option as `spell` writes it from a key and a value.
    pub fn explain(&self, spell: impl Fn(&str, &str) -> String) -> String {
        if self.guesses.is_empty() {
            return self.evidence.into();
        }
        let options = |which: usize| {
            let spelt =
                self.guesses.iter().map(|guess| format!("`{}`", spell(guess[0], guess[which])));
            spelt.collect::<Vec<_>>().join(" and ")
        };
        format!("{}; give {}, or {} if it is right as it is", self.evidence, options(1), options(2))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() {
        f64::NAN
    } else {
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}

/// The sides of the box that holds `points`.
fn extent(points: impl Iterator<Item = Vec3> + Clone) -> Vec3 {
    let corner = |pick: fn(&Vec3, &Vec3) -> Vec3| points.clone().reduce(|a, b| pick(&a, &b));
    corner(Vec3::sup).zip(corner(Vec3::inf)).map_or(Vec3::zeros(), |(high, low)| high - low)
}

/// Over stretches that are short enough for most to have no bounce, in g.
fn accelerations(samples: &[(f64, Vec3)]) -> Vec<Vec3> {
    let step = (samples.len() / 7).max(1);
    let slope = |from: (f64, Vec3), to: (f64, Vec3)| (to.1 - from.1) / (to.0 - from.0);
    let bend = |rows: &[(f64, Vec3)]| {
        let [first, middle, last] = [0, step, 2 * step].map(|at| rows[at]);
        (slope(middle, last) - slope(first, middle)) * 2.0 / (last.0 - first.0) / GRAVITY.norm()
    };
    samples.windows(2 * step + 1).map(bend).collect()
}

/// The axis that a ball with this `usual` acceleration falls against, if it is not z. `scale` makes that g.
fn other_up(samples: &[(f64, Vec3)], usual: Vec3, scale: f64) -> Option<Up> {
    let (first, last) = (samples.first()?, samples.last()?);
    let (way, duration) = (last.1 - first.1, last.0 - first.0);
    // Drag can also slow a ball by a g, but only one that goes much farther than it would fall.
    let drop = GRAVITY.norm() * duration * duration / scale;
    let fall =
        |axis: Vec3| if way.dot(&axis).abs() < drop { -usual.dot(&axis) * scale } else { 0.0 };
    let ups = [(Up::Y, Vec3::y()), (Up::MinusY, -Vec3::y()), (Up::MinusZ, -Vec3::z())];
    let up = ups.into_iter().find(|up| (fall(up.1) - 1.0).abs() < 0.35)?.0;
    (fall(Vec3::z()) < 0.4).then_some(up)
}

fn usual_step(samples: &[(f64, Vec3)]) -> f64 {
    median(samples.windows(2).map(|pair| pair[1].0 - pair[0].0).collect())
}

fn guess_of_up(up: Up) -> [&'static str; 3] {
    ["up", Convention::UPS[up as usize].0, "z"]
}

impl Convention {
    /// For the rows of a throw, after [`samples`](Self::samples).
    pub fn check_throw(&self, samples: &[(f64, Vec3)]) -> Option<UnitWarning> {
        let bends = accelerations(samples);
        let usual = Vec3::from_fn(|axis, _| median(bends.iter().map(|bend| bend[axis]).collect()));
        let size = if self.per_metre.is_none() {
            extent(samples.iter().map(|sample| sample.1)).max()
        } else {
            0.0
        };
        let lengths = match size {
            ..20.0 => &Self::LENGTHS[..1],
            ..LOFTY => Self::LENGTHS,
            ..2000.0 => &Self::LENGTHS[1..],
            _ => &Self::LENGTHS[2..],
        };
        let is_sparse = self.per_second.is_none() && usual_step(samples) >= 0.5;
        let times = if is_sparse { Self::TIMES } else { &Self::TIMES[..1] };
        let pairs = times.iter().flat_map(|time| lengths.iter().map(move |length| (length, time)));
        let mut fits = pairs.map(|(length, time)| (length.0, time.0, time.1 * time.1 / length.1));
        let Some((length, time, scale)) =
            fits.find(|fit| FALLING.contains(&(usual.norm() * fit.2)))
        else {
            // It is held, or lies still, for most of the time.
            let evidence = "this ball goes over 500 m, if it is in metres";
            return (size > LOFTY).then(|| UnitWarning {
                guesses: vec![["units", "mm", "m"]],
                evidence,
                is_certain: false,
            });
        };

        let mut guesses = vec![["units", length, "m"], ["time_units", time, "s"]];
        guesses.retain(|[_, guess, usual]| guess != usual);
        let is_certain = !guesses.is_empty();
        guesses
            .extend(other_up(samples, usual, scale).filter(|_| self.up.is_none()).map(guess_of_up));
        let evidence = if is_certain {
            "this ball does not fall as one would in metres and seconds"
        } else {
            "this ball falls as if z were not up"
        };
        (!guesses.is_empty()).then_some(UnitWarning { guesses, evidence, is_certain })
    }

    /// For the rows of a person's path, after [`samples`](Self::samples).
    pub fn check_walk(&self, samples: &[(f64, Vec3)]) -> Option<UnitWarning> {
        let extent = extent(samples.iter().map(|sample| sample.1));
        let duration = samples.last()?.0 - samples[0].0;
        let (speed, step) = (extent.norm() / duration, usual_step(samples));
        let (guess, evidence) = if self.per_metre.is_none() && speed > RUNNING {
            (
                ["units", if speed > 10.0 * RUNNING { "mm" } else { "cm" }, "m"],
                "this is too fast for a person, if it is in metres",
            )
        } else if self.per_second.is_none()
            && step >= 4.0
            && samples.len() > 10
            && speed < 0.02
            && extent.norm() > 1.0
        {
            (["time_units", "ms", "s"], "this is very slow for a person, if it is in seconds")
        } else if self.up.is_none() && extent.z > 1.0 && extent.y < 0.3 {
            (guess_of_up(Up::Y), "this person moves along z, as if y were up")
        } else {
            return None;
        };
        Some(UnitWarning { guesses: vec![guess], evidence, is_certain: speed > RUNNING })
    }

    /// For the points of a cloud, after [`place`](Self::place).
    pub fn check_cloud(&self, points: &[Vec3]) -> Option<UnitWarning> {
        let lofty = "this cloud is over 500 m high, if it is in metres";
        self.check_site(points, lofty, "this cloud is flattest along y, as if y were up")
    }

    /// The same for the vertices of a mesh.
    pub(crate) fn check_mesh(&self, vertices: &[Vec3]) -> Option<UnitWarning> {
        let lofty = "this mesh is over 500 m high, if it is in metres";
        self.check_site(vertices, lofty, "this mesh is flattest along y, as if y were up")
    }

    fn check_site(
        &self,
        points: &[Vec3],
        lofty: &'static str,
        flat: &'static str,
    ) -> Option<UnitWarning> {
        let extent = extent(points.iter().copied());
        let (guess, evidence) = if self.per_metre.is_none() && extent.min() > LOFTY {
            (["units", "mm", "m"], lofty)
        } else if self.up.is_none() && extent.y > 1.0 && 1.5 * extent.y < extent.x.min(extent.z) {
            (guess_of_up(Up::Y), flat)
        } else {
            let is_coarse = |axis: usize| {
                let is_rounded =
                    |value: f64| value.abs() > COARSE && f64::from(value as f32) == value;
                extent[axis] > 0.0 && points.iter().all(|point| is_rounded(point[axis]))
            };
            let evidence = "these map coordinates are rounded to 0.125 m or more, as 4-byte floats are; save them in 8 bytes, or nearer the origin";
            return (0..3).any(is_coarse).then(|| UnitWarning::remark(evidence));
        };
        Some(UnitWarning { guesses: vec![guess], evidence, is_certain: false })
    }
}

//! One ball at a hovering vehicle: ever sooner, lobbed high, or from any side.

use super::{Cell, towards};
use crate::camera::CameraSettings;
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::sensor::Sensing;
use crate::world::{Aim, BallKind, Launch, Origin, Throw};
use jink_core::Vec3;

/// The times that a ball gives the vehicle, from the throw until it would hit, s.
const TIMES: [f64; 11] = [0.28, 0.3, 0.32, 0.35, 0.38, 0.42, 0.46, 0.5, 0.56, 0.62, 0.7];
/// The speed of such a ball, m/s, and how far to either side of the nose it may come from, °.
const SPEED: (f64, f64) = (7.0, 12.0);
const SPREAD: f64 = 15.0;
const TRIALS: u32 = 40;

/// The ball comes from this `distance` and `bearing`, and would hit after `time`.
fn attack(
    camera: CameraSettings,
    [distance, bearing, time]: [f64; 3],
    random: &mut Random,
) -> Scenario {
    let (mut scenario, at) = (Scenario::default(), random.between(0.4, 0.5));
    scenario.set_sensing(Sensing::Camera);
    let below = random.between(0.0, 0.1) * distance.min(5.0);
    let offset =
        towards(bearing) * (distance * distance - below * below).sqrt() - Vec3::z() * below;
    let launch =
        Launch::Aimed { from: Origin::Offset(offset), aim: Aim::Lead, speed: distance / time };
    scenario.throws.push(Throw { kind: BallKind::Tennis, at, launch });
    (scenario.camera, scenario.duration) = (camera, at + time + 0.3);
    scenario
}

fn cell(
    group: &'static str,
    label: String,
    draw: impl Fn(&mut Random) -> Scenario + Send + Sync + 'static,
) -> Cell {
    let draw = move |_, seed| draw(&mut Random::new(seed, Stream::Attack));
    Cell { methods: &["jink"], ..Cell::new(group, label, TRIALS, draw) }
}

/// A D435 as it is run at each of its rates. Its colour goes no faster than 60 Hz, so at 90 Hz the two are not aligned.
fn cameras() -> [(&'static str, CameraSettings); 3] {
    let at = |rate, aligned| CameraSettings { rate, aligned, ..CameraSettings::default() };
    [("30 Hz", at(30.0, 1)), ("60 Hz", at(60.0, 1)), ("90 Hz", at(90.0, 0))]
}

pub(super) fn soon() -> Vec<Cell> {
    let series = |(name, camera)| {
        TIMES.map(|time| {
            cell(name, format!("{time:.2} s, {name}"), move |random| {
                let (speed, bearing) =
                    (random.between(SPEED.0, SPEED.1), random.between(-SPREAD, SPREAD));
                attack(camera, [speed * time, bearing, time], random)
            })
        })
    };
    cameras().into_iter().flat_map(series).collect()
}

/// A lob of 2 s rises nearly 5 m, and is over the top of the image for all but its first moments.
pub(super) fn lobs() -> Vec<Cell> {
    let series = |(name, camera)| {
        [(3.0, 5.0), (5.0, 7.0), (7.0, 7.0)].map(|(nearest, farthest)| {
            let from = if nearest < farthest {
                format!("{nearest}-{farthest}")
            } else {
                farthest.to_string()
            };
            cell(name, format!("from {from} m, {name}"), move |random| {
                let (distance, bearing) =
                    (random.between(nearest, farthest), random.between(-SPREAD, SPREAD));
                attack(camera, [distance, bearing, random.between(1.0, 2.0)], random)
            })
        })
    };
    let [slowest, _, fastest] = cameras();
    [slowest, fastest].into_iter().flat_map(series).collect()
}

/// From 5 m at 6 to 9 m/s, and from any bearing. Four cameras leave gaps unless each sees 90°.
pub(super) fn all_round() -> Vec<Cell> {
    let (d435, d455) =
        (CameraSettings::default(), CameraSettings::preset("d455").unwrap_or_default());
    let rigs = [
        ("one d435", d435, false),
        ("four d435, aligned", d435, true),
        ("four d435, not aligned", CameraSettings { aligned: 0, ..d435 }, true),
        ("four d455", d455, true),
    ];
    let of_rig = |(label, camera, is_all_round): (&str, CameraSettings, bool)| {
        cell("From any bearing", label.into(), move |random| {
            let (speed, bearing) = (random.between(6.0, 9.0), random.between(-180.0, 180.0));
            let mut scenario = attack(camera, [5.0, bearing, 5.0 / speed], random);
            if is_all_round {
                scenario.look_all_round();
            }
            scenario
        })
    };
    rigs.map(of_rig).into()
}

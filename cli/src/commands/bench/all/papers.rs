//! What each suite is, and what the papers report where that is not a rate of success.

/// Each suite, with a sentence on it and one on its paper.
const SUITES: &[(&str, &str, &str)] = &[
    (
        "gauntlet",
        "20 m of forest with four walkers, two led balls and 2 to 5 m/s of wind, from pixels.",
        "",
    ),
    ("balls-led", "Balls from any bearing, each led so that it would hit, sensed 30 ms late.", ""),
    ("balls-camera", "Led balls from 5 m, within 20° of the nose, from pixels.", ""),
    ("balls-unknown", "A led golf ball, football, bottle or box from 5 m, from pixels.", ""),
    ("balls-speed", "One led ball from 5 m at 6 to 12 m/s, from pixels.", ""),
    (
        "reaction",
        "One ball at a hovering vehicle, which gives it ever less time, from pixels at 30, 60 and 90 Hz.",
        "",
    ),
    ("lobs", "One ball that is in the air for 1 to 2 s, and mostly above the image.", ""),
    ("balls-all-round", "One led ball from 5 m and any bearing, with one camera or four.", ""),
    ("balls-wide", "Balls that would miss. The effort should be the same as with no ball.", ""),
    (
        "balls-paper",
        "Balls aimed at where a moving vehicle is, which flatters any pilot: see none.",
        "Lu, Chen and Lu, “Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only \
         Low-cost RGBD Camera”, Tables III to V.",
    ),
    ("balls-real", "Recorded throws, each moved to meet a hovering vehicle.", ""),
    (
        "crowd",
        "16 m and back through a crowd, under a low ceiling.",
        "Chen and Lu, “Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point \
         Cloud for UAVs Navigation”. Its Table 3 gives no rate of success. At up to 3 m/s it averages 2.24 m/s and \
         2.96 m/s². Ours are 32 m over the time, at up to 2 m/s, and the effort over the time.",
    ),
    (
        "active",
        "Three goals among trunks and moving pillars, from pixels.",
        "Chen, Dong, Sheng, Zhu and Ding, “Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing”. It \
         shows single flights, and has no table of results.",
    ),
    (
        "catch",
        "Catches in a net of 0.3 m, from pixels.",
        "Tan, Dasgupta, Agrawal and Srigrarom, “Trajectory Prediction & Path Planning for an Object Intercepting UAV with \
         a Mounted Depth Camera”. It tells the outcome of each scenario, and counts 0.5 to 0.7 m as a catch.",
    ),
    ("forest", "A goal 40 m away through a forest, from pixels.", YOPO),
    ("follow", "A runner who gets away through a forest, from pixels.", YOPO),
    (
        "buildings",
        "Rooms, corners, dead ends, stairs, overhangs, wires and indoor balls, from pixels. Where there is no way in, the right result is to give up.",
        "",
    ),
    ("wires", "Three thin wires across the way, from pixels.", ""),
    (
        "perception",
        "Staged scenes, through the simulated camera.",
        "The waved ball's figures are Lu, Chen and Lu's, from a real camera. The walkers' are Chen and Lu's Table 2.",
    ),
];

const YOPO: &str = "Lu, Hui, Zhang, Feng, Shen, Li and Tian, “YOPOv2-Tracker”. It plots its rates, from 10 trials a \
    cell, and has no table of them.";

/// For `catch`: the cell, the method and how that went in the paper.
const CATCHES: &[(&str, &str, &str)] = &[
    ("A: still ball", "chase", "caught"),
    ("B: moving ball, no yaw", "chase", "loses sight"),
    ("C: moving ball, yaw", "chase", "caught"),
    ("D: shortest path", "shortest", "within 0.7 m"),
    ("E: fastest path", "fastest", "a few misses"),
    ("on a plane", "shortest", "within 0.5 m"),
];

/// The two sentences on a suite. The second is empty if it has no paper.
pub fn about(suite: &str) -> (&'static str, &'static str) {
    SUITES.iter().find(|known| known.0 == suite).map(|known| (known.1, known.2)).unwrap_or_default()
}

pub fn outcome(suite: &str, cell: &str, method: &str) -> Option<&'static str> {
    let found = CATCHES.iter().find(|known| ("catch", known.0, known.1) == (suite, cell, method));
    found.map(|known| known.2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_sim::Suite;

    #[test]
    fn every_suite_is_flown_and_described_and_every_outcome_has_its_cell() {
        for name in Suite::NAMES {
            assert!(
                super::super::SUITES.contains(&(name, None)) && !about(name).0.is_empty(),
                "{name}"
            );
        }
        let catch = Suite::named("catch", Vec::new()).unwrap();
        for (label, method, _) in CATCHES {
            assert!(
                catch
                    .cells()
                    .iter()
                    .any(|cell| cell.label() == *label && cell.methods().contains(method))
            );
        }
    }
}

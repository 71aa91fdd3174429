//! The perception suite: scripted scenes, seen through the simulated camera and scored against the truth.

mod clear_mot;
mod scenes;

use crate::camera::CameraSettings;
use clear_mot::ClearMot;
use jink_core::{Detector, DetectorKind, PilotConfig, Vec3};
use serde::Serialize;

/// One set of conditions of the perception suite.
pub struct PerceptionCell {
    group: &'static str,
    label: String,
    scene: Scene,
    camera: CameraSettings,
    pilot: PilotConfig,
    /// What a paper reports, by the names of the metrics.
    paper: Vec<(&'static str, f64)>,
}

#[derive(Clone, Copy)]
enum Scene {
    /// Single frames of a ball in flight, this far away.
    Range(f64),
    Waved,
    Walkers {
        is_flying: bool,
    },
}

/// What was there in one frame, and what the pilot's vision said was.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScoredFrame {
    /// s.
    pub time: f64,
    /// The moving things in the field of view, hidden or not.
    pub truth: Vec<ScoredObject>,
    /// The moving tracks in the field of view.
    pub found: Vec<ScoredObject>,
}

/// A moving thing, or a track.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScoredObject {
    /// It stays the same from frame to frame.
    pub id: u32,
    /// Its centre, m.
    pub position: Vec3,
    /// m/s.
    pub velocity: Vec3,
}

/// One result of a cell.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metric {
    /// What was measured.
    pub name: &'static str,
    /// Its value. A share is from 0 to 1.
    pub value: f64,
    /// Empty for a share or a count.
    pub unit: &'static str,
    /// What the paper reports.
    pub paper: Option<f64>,
}

impl PerceptionCell {
    /// Every cell, in the order of the table.
    pub fn all() -> Vec<Self> {
        let cell = |group, label: String, scene, detector, paper: &[_]| {
            let mut pilot = PilotConfig::default();
            pilot.detector = detector;
            Self {
                group,
                label,
                scene,
                camera: CameraSettings::default(),
                pilot,
                paper: paper.to_vec(),
            }
        };
        let mut cells = Vec::new();
        for &(name, detector) in DetectorKind::OF_IMAGES {
            for preset in CameraSettings::PRESETS {
                cells.extend([3.0, 3.9, 5.0, 6.0].map(|range| Self {
                    camera: CameraSettings::preset(preset).unwrap_or_default(),
                    ..cell(
                        "A ball in flight",
                        format!("{name}, {preset}, {range} m"),
                        Scene::Range(range),
                        detector,
                        &[],
                    )
                }));
            }
        }
        for &(name, detector) in DetectorKind::OF_IMAGES {
            let paper = [("position_error", 0.038), ("velocity_error", 1.712)];
            cells.push(cell(
                "A waved ball",
                format!("{name}, waved"),
                Scene::Waved,
                detector,
                &paper,
            ));
        }
        for (is_flying, place) in [(false, "hovering"), (true, "flying")] {
            // Chen and Lu's Table 2, which is from a hover.
            for (variant, middle, overlay, [velocity, mota, motp]) in [
                ("", 0.5, 1, [0.21, 0.843, 0.15]),
                (", no track point", 0.0, 1, [0.29, 0.839, 0.16]),
                (", no overlay", 0.5, 0, [0.25, 0.836, 0.18]),
            ] {
                let paper = [("mota", mota), ("motp", motp), ("velocity_error", velocity)];
                let (label, paper) =
                    (format!("{place}{variant}"), if is_flying { &[] } else { &paper[..] });
                let mut cell = cell(
                    "Walkers and a ball",
                    label,
                    Scene::Walkers { is_flying },
                    DetectorKind::Cloud,
                    paper,
                );
                (cell.pilot.cloud.middle, cell.pilot.cloud.overlay) = (middle, overlay);
                cells.push(cell);
            }
        }
        cells
    }

    /// The part of the table that it belongs to.
    pub fn group(&self) -> &str {
        self.group
    }

    /// Its conditions, in a few words. No two cells have the same.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// How many trials it usually has.
    pub fn trials(&self) -> u32 {
        if matches!(self.scene, Scene::Range(_)) { 100 } else { 20 }
    }

    /// Whether [`run`](Self::run) should be given a network.
    pub fn needs_network(&self) -> bool {
        self.pilot.detector == DetectorKind::Yolo
    }

    /// Plays one trial.
    pub fn run(&self, seed: u64, network: Option<Box<dyn Detector>>) -> Vec<ScoredFrame> {
        let stage = scenes::ScriptedScene::new(self.camera, &self.pilot, seed, network);
        match self.scene {
            Scene::Range(range) => stage.ball_at(range),
            Scene::Waved => stage.waved_ball(),
            Scene::Walkers { is_flying } => stage.walkers(is_flying),
        }
    }

    /// The results of some trials together.
    pub fn figures(&self, trials: &[Vec<ScoredFrame>]) -> Vec<Metric> {
        let reach = match self.scene {
            Scene::Range(_) => 0.05,
            Scene::Waved => 0.3,
            Scene::Walkers { .. } => 0.5,
        };
        let mut tally = ClearMot::default();
        trials.iter().for_each(|moments| tally.add(moments, reach));
        let (found, error) = (tally.matches / tally.objects(), tally.distance / tally.matches);
        let velocity_error = ("velocity_error", tally.velocity_error / tally.matches, "m/s");
        let figures = match self.scene {
            Scene::Range(_) => vec![
                ("found", found, ""),
                ("false_per_frame", tally.false_tracks / tally.frames, ""),
            ],
            Scene::Waved => {
                vec![("tracked", found, ""), ("position_error", error, "m"), velocity_error]
            }
            Scene::Walkers { .. } => {
                vec![("mota", tally.accuracy(), ""), ("motp", error, "m"), velocity_error]
            }
        };
        let paper = |name| self.paper.iter().find(|figure| figure.0 == name).map(|figure| figure.1);
        figures
            .into_iter()
            .map(|(name, value, unit)| Metric { name, value, unit, paper: paper(name) })
            .collect()
    }
}

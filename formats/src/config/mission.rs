//! `[vehicle]`, `[task]` and `[pilot]`, from text.

use super::{ANYWHERE, Result, Section, TextError};
use jink_core::{
    Airframe, DetectorKind, FlightSettings, Gaze, PilotConfig, Predictor, Settings, Task, Vec3,
    methods,
};

const PILOT_KEYS: [&str; 11] = [
    "method",
    "sensing",
    "gaze",
    "predictor",
    "tracker",
    "head",
    "catch",
    "detector",
    "model",
    "balls",
    "cloud",
];

/// What the three tables say. It prints as those tables; with `{:#}`, less the numbers that are defaults.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mission {
    /// The vehicle, the task and the pilot.
    pub pilot: PilotConfig,
    /// Where the vehicle hovers as the task begins.
    pub start: Vec3,
    /// Where its nose points then, anticlockwise from +x, °.
    pub heading: f64,
    /// Those after the task's own.
    pub later_goals: Vec<Vec3>,
    /// Whether a goal that is blocked, or has no route, is passed over once the vehicle has stopped short of it.
    pub skips_blocked_goals: bool,
    /// The detector's model, by the path that was written.
    pub model: Option<String>,
}

impl Mission {
    /// With the vehicle at `start`, facing +x, and with no goal but the task's own.
    pub fn new(pilot: PilotConfig, start: Vec3) -> Self {
        Self {
            pilot,
            start,
            heading: 0.0,
            later_goals: Vec::new(),
            skips_blocked_goals: false,
            model: None,
        }
    }

    /// From text that holds the three tables alone.
    pub fn parse(text: &str) -> Result<Self> {
        super::read(text, |top| Self::read(top, &mut Vec::new()))
    }

    /// From the top level of a larger file. The caller checks `sensing`, which only a simulator has a choice of.
    pub fn read(top: &Section, warnings: &mut Vec<TextError>) -> Result<Self> {
        let mut mission = Self::new(PilotConfig::default(), Vec3::new(0.0, 0.0, 1.5));
        let (vehicle, pilot) = (top.section("vehicle")?, top.section("pilot")?);
        vehicle.allow(&["preset", "position", "heading"], Airframe::ALL)?;
        mission.pilot.airframe = vehicle.preset(Airframe::PRESETS, Airframe::preset)?;
        mission.start = vehicle.vector("position", ANYWHERE)?.unwrap_or(mission.start);
        mission.heading = vehicle.number("heading", -360.0..=360.0, "°")?.unwrap_or_default();
        vehicle.apply(&mut mission.pilot.airframe)?;
        mission.read_task(&top.section("task")?, warnings)?;
        read_pilot(&pilot, &mut mission.pilot)?;
        mission.model = pilot.string("model")?.map(String::from);

        let (height, radius, ceiling) =
            (mission.start.z, mission.pilot.airframe.radius, mission.pilot.flight.ceiling);
        if height <= radius {
            let message = "the vehicle starts in the ground, which is at z = 0; raise it above its own radius";
            return Err(vehicle.error("position", message));
        }
        if ceiling > 0.0 && height + radius >= ceiling {
            return Err(pilot.error(
                "ceiling",
                format!("the vehicle starts at z = {height}, in or above this ceiling"),
            ));
        }
        Ok(mission)
    }

    /// Every goal, in order.
    pub fn goals(&self) -> impl Iterator<Item = Vec3> {
        let first = if let Task::Goto { goal } = self.pilot.task { Some(goal) } else { None };
        first.into_iter().chain(self.later_goals.iter().copied())
    }

    fn read_task(&mut self, section: &Section, warnings: &mut Vec<TextError>) -> Result<()> {
        section.allow(&["kind", "goal", "goals", "skip_blocked_goals"], &[])?;
        self.skips_blocked_goals = section.boolean("skip_blocked_goals")?.unwrap_or_default();
        section.exclude("goal", &["goals"])?;
        let goals = section
            .vector("goal", ANYWHERE)?
            .map(|goal| vec![goal])
            .or(section.points::<3>("goals")?);
        let kinds = [
            ("hover", Some(Task::Hover)),
            ("goto", None),
            ("catch", Some(Task::Catch)),
            ("follow", Some(Task::Follow)),
        ];
        match (section.choice("kind", &kinds)?, goals) {
            (Some(Some(task)), goals) => {
                self.pilot.task = task;
                let message =
                    format!("a `{}` task has no goal, so the one given is ignored", task.name());
                warnings.extend(goals.map(|_| section.error("kind", message)));
            }
            (None, None) => {}
            (_, goals) => {
                self.later_goals = goals.unwrap_or(vec![[10.0, 0.0, 1.5].into()]);
                self.pilot.task = Task::Goto { goal: self.later_goals.remove(0) };
            }
        }
        Ok(())
    }
}

fn read_pilot(section: &Section, config: &mut PilotConfig) -> Result<()> {
    let names: Vec<_> = methods().iter().map(|method| (method.name, method.name)).collect();
    let keys: Vec<_> = PILOT_KEYS.into_iter().chain(names.iter().map(|name| name.0)).collect();
    section.allow(&keys, FlightSettings::ALL)?;
    section.apply(&mut config.flight)?;
    let usual = config.task.methods().next().map(|method| method.name);
    config.method = section.choice("method", &names)?.or(usual).unwrap_or_default().into();
    config.validate().map_err(|error| section.error("method", error.to_string()))?;
    let sensing = section.string("sensing")?.map(str::to_ascii_lowercase);
    config.has_camera = matches!(sensing.as_deref(), Some("camera" | "lidar"));
    config.gaze = section.choice("gaze", Gaze::NAMED)?;
    config.predictor = section.choice("predictor", Predictor::NAMED)?.unwrap_or_default();

    section.section("tracker")?.fill(&mut config.tracker)?;
    section.section("head")?.fill(&mut config.head)?;
    section.section("catch")?.fill(&mut config.catch)?;
    for method in methods() {
        let own = section.section(method.name)?;
        own.allow(&[], method.settings)?;
        own.each_setting(method.settings, |key, value| config.tune(method.name, key, value))?;
    }
    read_vision(section, config)
}

/// Lays over `config` the parts of `[pilot]` that work on a camera's frames.
pub fn read_vision(section: &Section, config: &mut PilotConfig) -> Result<()> {
    section.section("balls")?.fill(&mut config.balls)?;
    section.section("cloud")?.fill(&mut config.cloud)?;
    let usual = if section.has("model") { DetectorKind::Yolo } else { config.detector };
    config.detector = section.choice("detector", DetectorKind::NAMED)?.unwrap_or(usual);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mission_reads_back_as_it_was_written() {
        let parse = |text: &str| Mission::parse(text).unwrap();
        let tuned = r#"
            vehicle = { preset = "px4-default", position = [1e-7, -2, 3], heading = 40, drag = 0.1 }
            task.goals = [[1, 2, 3], [0.1, 0.2, 1e7]]
            [pilot]
            gaze = "head"
            sensing = "camera"
            model = 'C:\my "best" é.onnx'
            balls.max_misses = 7
            minco.search_samples = 9
        "#;
        for text in ["", "task.kind = 'catch'\npilot.detector = 'colour'", tuned] {
            assert_eq!(parse(&parse(text).to_string()), parse(text));
            assert_eq!(parse(&format!("{:#}", parse(text))), parse(text));
        }
        assert_eq!(parse(tuned).goals().count(), 2);
    }
}

//! Makes a scenario from what a flight saw, to ask what another method or vehicle would have done.

mod movers;
mod obstacles;

use super::autopilot::ned;
use crate::error::Error;
use crate::message::{CameraModel, Message, Setup};
use jink_core::{Airframe, Phase, Quat, Task, Vec3};
use jink_formats::config::Mission;
use movers::Movers;
use obstacles::ObstacleAccumulator;
use std::fmt::Write;

/// With a time to go by, a long flight is cut to this much before and after it, s.
const AROUND: [f64; 2] = [15.0, 45.0];
/// The longest stretch that is reconstructed, s.
const LONGEST: f64 = 3000.0;

/// A scenario, and the files that it names.
pub struct Reconstruction {
    pub text: String,
    pub files: Vec<(String, String)>,
}

#[derive(Clone, Copy)]
struct VehicleSample {
    time: f64,
    position: Vec3,
    heading: f64,
    goal: Vec3,
    /// Whether the task was being flown.
    is_on_task: bool,
}

/// Give it a flight's messages, in order.
#[derive(Default)]
pub struct ScenarioReconstructor {
    /// In place of the flight's own.
    pub method: Option<String>,
    pub airframe: Option<Airframe>,
    setup: Option<Setup>,
    phase: Option<Phase>,
    moments: Vec<VehicleSample>,
    movers: Movers,
    obstacles: ObstacleAccumulator,
}

/// To the millimetre, as TOML.
fn list(vector: Vec3) -> String {
    format!("[{:.3}, {:.3}, {:.3}]", vector.x, vector.y, vector.z)
}

impl ScenarioReconstructor {
    pub fn take(&mut self, message: Message) {
        match message {
            Message::Setup(setup) => self.setup = Some(setup),
            Message::Status(status) => self.phase = status.phase,
            Message::Map(part) => self.obstacles.take(&part),
            Message::Snapshot(snapshot)
                if self.moments.last().is_none_or(|last| snapshot.time > last.time) =>
            {
                let (time, position, goal) =
                    (snapshot.time, Vec3::from(snapshot.position), snapshot.goal.into());
                let heading =
                    ned::yaw_of(Quat::new_unchecked(snapshot.world_from_body.into())).to_degrees();
                let is_on_task = match self.phase {
                    Some(Phase::Shadowing) => position.z > 0.7,
                    phase => matches!(phase, None | Some(Phase::Flying | Phase::Holding)),
                };
                self.moments.push(VehicleSample { time, position, heading, goal, is_on_task });
                self.movers.take(&snapshot);
            }
            _ => {}
        }
    }

    /// The stretch of the task that is nearest to `at`, or else the longest.
    fn stretch(&self, at: Option<f64>) -> Option<&[VehicleSample]> {
        let stretches = self
            .moments
            .chunk_by(|a, b| a.is_on_task == b.is_on_task)
            .filter(|stretch| stretch[0].is_on_task);
        let cost = |stretch: &&[VehicleSample]| {
            let (from, to) = (stretch[0].time, stretch[stretch.len() - 1].time);
            at.map_or(from - to, |at| (at.clamp(from, to) - at).abs())
        };
        let stretch = stretches.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let (first, last) = (stretch[0].time, stretch[stretch.len() - 1].time);
        let [from, to] = match at.map(|at| at.clamp(first, last)) {
            Some(at) if last - first > AROUND[0] + AROUND[1] => [at - AROUND[0], at + AROUND[1]],
            _ => [first, first + LONGEST],
        };
        Some(
            &stretch[stretch.partition_point(|moment| moment.time < from)
                ..stretch.partition_point(|moment| moment.time <= to)],
        )
        .filter(|stretch| !stretch.is_empty())
    }

    /// `stem` begins the names of its files. `at` picks the part of a long flight.
    pub fn finish(&self, stem: &str, at: Option<f64>) -> Result<Reconstruction, Error> {
        let setup = self.setup.as_ref().ok_or_else(|| {
            Error::new("Jink's pilot was not aboard, so nothing was seen to make a scenario from")
        })?;
        let stretch = self.stretch(at).ok_or_else(|| {
            Error::new("the vehicle never began its task, so there is nothing to fly again")
        })?;
        let mut mission = Mission::parse(&setup.mission)
            .map_err(|error| Error::new(format!("the flight's pilot: {error}")))?;
        mission.pilot.method = self.method.clone().unwrap_or(mission.pilot.method);
        mission.pilot.airframe = self.airframe.unwrap_or(mission.pilot.airframe);
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        mission.start = first
            .position
            .xy()
            .push(first.position.z.max(mission.pilot.airframe.radius + 0.2))
            .map(|part| (part * 1e3).round() / 1e3);
        mission.heading = first.heading.round() + 0.0;
        let model = mission.model.take();
        let is_goto = matches!(mission.pilot.task, Task::Goto { .. });
        if is_goto {
            mission.later_goals =
                stretch.chunk_by(|a, b| a.goal == b.goal).map(|leg| leg[0].goal).collect();
            mission.pilot.task = Task::Goto { goal: mission.later_goals.remove(0) };
        }

        // A slower method needs longer to get there.
        let (length, left) = (
            last.time - first.time,
            (last.goal - last.position).norm() / mission.pilot.flight.cruise_speed,
        );
        let duration =
            if is_goto { 1.5 * (length + left) + 5.0 } else { length + 1.0 }.ceil().min(3600.0);
        let stem: String = stem
            .chars()
            .take(60)
            .map(|letter| if letter.is_alphanumeric() { letter } else { '-' })
            .collect();
        let description = format!(
            "What the flight saw from {:.1} to {:.1} s. Whatever it did not see is missing.",
            first.time, last.time
        );
        let mut reconstruction = Reconstruction {
            text: format!(
                "format = 1\nname = \"From {stem}\"\ndescription = \"{description}\"\nduration = {duration:.1}\n"
            ),
            files: Vec::new(),
        };
        if model.is_some() {
            reconstruction.text +=
                "# The flight had a model of its own. Name it as `model` in [pilot].\n";
        }
        reconstruction.text += &format!("{:#}", mission.sensed_by("positions"));
        setup.camera.iter().for_each(|lens| write_camera(lens, &mut reconstruction.text));
        let walked = self.movers.write(stretch, &stem, &mut reconstruction);
        self.obstacles.write(stretch, &mission, &walked, &stem, &mut reconstruction);
        Ok(reconstruction)
    }
}

fn write_camera(lens: &CameraModel, text: &mut String) {
    let (camera, mounting) = (lens.intrinsics(), lens.body_from_camera());
    let (ahead, place) =
        (mounting * Vec3::z(), mounting.translation.vector.map(|part| part.clamp(-1.0, 1.0)));
    let field_of_view = (2.0 * libm::atan(camera.width as f64 / 2.0 / camera.focal[0].abs()))
        .to_degrees()
        .clamp(20.0, 120.0);
    let [tilt, yaw] = [libm::atan2(ahead.z, ahead.xy().norm()), libm::atan2(ahead.y, ahead.x)]
        .map(|angle| (angle.to_degrees() * 10.0).round() / 10.0 + 0.0);
    let (width, height) = (camera.width.clamp(96, 1280), camera.height.clamp(72, 720));
    _ = write!(
        text,
        "\n[camera]\nwidth = {width}\nheight = {height}\nfield_of_view = {field_of_view:.1}\n"
    );
    _ = writeln!(
        text,
        "forward = {:.3}\nup = {:.3}\ntilt = {tilt:.1}\nyaw = {yaw:.1}",
        place.x, place.z
    );
}

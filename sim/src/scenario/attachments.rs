//! The scenario file: the clouds, meshes and recordings that it names, in whatever units they were saved.

use super::Scenario;
use super::files::Files;
use crate::world::Recording;
use jink_core::Vec3;
use jink_formats::Mesh;
use jink_formats::config::{Result, Section};
use jink_formats::convention::{Convention, UnitWarning};

/// The keys that say how a file was saved.
pub(super) const KEYS: [&str; 3] = ["units", "time_units", "up"];
/// In all the files of a scenario together, since one can be named many times.
const MAX_POINTS: usize = 50_000_000;
const MAX_TRIANGLES: usize = 5_000_000;

type PendingWarning = fn(&Convention, &[(f64, Vec3)]) -> Option<UnitWarning>;

pub(super) struct Attachments<'a> {
    files: &'a dyn Files,
    points: usize,
    triangles: usize,
}

impl<'a> Attachments<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        Self { files, points: 0, triangles: 0 }
    }

    /// The one that `recording` names, if any.
    pub fn recording(
        &mut self,
        section: &Section,
        pending_warning: PendingWarning,
        scenario: &mut Scenario,
    ) -> Result<Option<Recording>> {
        let Some(path) = section.string("recording")? else {
            let stray = KEYS.into_iter().find(|key| section.has(key));
            return stray.map_or(Ok(None), |key| {
                Err(section.error(key, format!("`{key}` is only for a `recording`")))
            });
        };
        let (convention, fault) =
            (convention(section)?, |cause| section.error("recording", format!("{path}: {cause}")));
        let samples =
            convention.samples(&self.files.recording_in(path, convention.units()).map_err(fault)?);
        self.count(samples.len()).map_err(fault)?;
        match pending_warning(&convention, &samples) {
            Some(warning) if warning.is_certain => return Err(fault(explain(&warning))),
            Some(warning) => scenario.warn(|| fault(explain(&warning))),
            None => {}
        }
        Recording::new(&samples).map(Some).map_err(|cause| fault(cause.to_string()))
    }

    /// The mesh or the cloud in the file at `path`, in metres with z up.
    pub fn geometry(
        &mut self,
        section: &Section,
        path: &str,
        scenario: &mut Scenario,
    ) -> Result<Mesh> {
        let (convention, fault) =
            (convention(section)?, |cause| section.error("file", format!("{path}: {cause}")));
        let mut mesh = self.files.mesh(path).map_err(fault)?;
        self.count(mesh.vertices().len()).map_err(fault)?;
        self.triangles += mesh.triangles().len();
        if self.triangles > MAX_TRIANGLES {
            let cause =
                format!("with this, the scenario's meshes hold over {MAX_TRIANGLES} triangles");
            return Err(fault(cause));
        }
        if let Some(warning) = mesh.convert(convention) {
            scenario.warn(|| fault(explain(&warning)));
        }
        Ok(mesh)
    }

    fn count(&mut self, points: usize) -> std::result::Result<(), String> {
        self.points += points;
        let refusal =
            || format!("with this, the scenario's files hold over {MAX_POINTS} points and rows");
        (self.points <= MAX_POINTS).then_some(()).ok_or_else(refusal)
    }
}

fn convention(section: &Section) -> Result<Convention> {
    Ok(Convention::new(
        section.choice("units", Convention::LENGTHS)?,
        section.choice("time_units", Convention::TIMES)?,
        section.choice("up", Convention::UPS)?,
    ))
}

fn explain(warning: &UnitWarning) -> String {
    warning.explain(|key, value| format!("{key} = \"{value}\""))
}

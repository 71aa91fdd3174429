//! What can be made to go wrong, and when.

use anyhow::{Result, bail};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    RefuseOffboard,
    RefuseArm,
    NoRc,
    Takeover,
    Sticks,
    Reset,
    Runaway,
    Clipping,
    StaleOdometry,
    BodyVelocity,
    Bursts,
    Mute,
    Deaf,
    LowBattery,
    CameraDead,
    CameraBlank,
    StampGlitch,
}

impl Fault {
    pub fn is_in_camera(self) -> bool {
        matches!(self, Self::CameraDead | Self::CameraBlank | Self::StampGlitch)
    }

    /// The others would need a change inside the autopilot. PX4 has no RC signal until a takeover.
    pub fn works_on_px4(self) -> bool {
        let is_in_link =
            matches!(self, Self::StaleOdometry | Self::Bursts | Self::Mute | Self::Deaf);
        self.is_in_camera() || is_in_link || matches!(self, Self::Takeover | Self::NoRc)
    }
}

const ALL: &[(&str, Fault, &str)] = &[
    ("refuse-offboard", Fault::RefuseOffboard, "Offboard is refused"),
    ("refuse-arm", Fault::RefuseArm, "arming is refused"),
    ("no-rc", Fault::NoRc, "there is no RC signal"),
    ("takeover", Fault::Takeover, "a pilot switches to Position"),
    ("sticks", Fault::Sticks, "a pilot moves the sticks"),
    ("reset", Fault::Reset, "the estimate jumps by 3 m and 40°"),
    ("runaway", Fault::Runaway, "the estimate is marked invalid and drifts off"),
    (
        "clipping",
        Fault::Clipping,
        "an accelerometer clips, which clears the position flags as in PX4 v1.15",
    ),
    ("stale-odometry", Fault::StaleOdometry, "no odometry is sent"),
    (
        "body-velocity",
        Fault::BodyVelocity,
        "ODOMETRY has its velocity in the body frame, as in older firmware",
    ),
    ("bursts", Fault::Bursts, "telemetry comes in bursts, 1.2 s apart"),
    ("mute", Fault::Mute, "nothing is sent"),
    ("deaf", Fault::Deaf, "nothing is received"),
    ("low-battery", Fault::LowBattery, "the battery is at 10%"),
    ("camera-dead", Fault::CameraDead, "the camera drops its connections and sends nothing"),
    ("camera-blank", Fault::CameraBlank, "the camera is covered"),
    ("stamp-glitch", Fault::StampGlitch, "frames are stamped 0.4 s too early"),
];

/// Lists them all.
pub fn help() -> String {
    let lines = ALL.iter().map(|(name, _, effect)| format!("\n  {name:16}{effect}"));
    let opening = "Inject a fault, AT seconds into the scenario (or from the start) and FOR seconds (or for good), \
        as in camera-dead@2+0.5. It may be given more than once.\n";
    lines.fold(opening.into(), |text, line| text + &line)
}

/// A fault and its time, read from `FAULT[@AT][+FOR]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Injection {
    name: &'static str,
    fault: Fault,
    /// On the scenario's clock; `None` is at boot.
    at: Option<f64>,
    length: f64,
}

impl FromStr for Injection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        fn split(text: &str, mark: char) -> Result<(&str, Option<f64>), String> {
            let Some((before, after)) = text.split_once(mark) else { return Ok((text, None)) };
            let seconds = after.parse().ok().filter(|seconds| (0.0..1e6).contains(seconds));
            Ok((before, Some(seconds.ok_or(format!("`{after}` is not a number of seconds"))?)))
        }
        let (rest, length) = split(text, '+')?;
        let (word, at) = split(rest, '@')?;
        let names = || ALL.iter().map(|entry| entry.0).collect::<Vec<_>>().join(", ");
        let &(name, fault, _) = ALL
            .iter()
            .find(|entry| entry.0 == word)
            .ok_or_else(|| format!("there is no fault `{word}`; the faults are {}", names()))?;
        Ok(Self { name, fault, at, length: length.unwrap_or(f64::INFINITY) })
    }
}

/// Each with whether it is acting.
pub(crate) struct Faults(Vec<(Injection, bool)>);

impl Faults {
    pub fn new(injections: &[Injection]) -> Self {
        Self(injections.iter().map(|&injection| (injection, false)).collect())
    }

    /// Fails if there is one that `is_possible` does not hold for, `with` this autopilot.
    pub fn allow_only(&self, is_possible: fn(Fault) -> bool, with: &str) -> Result<()> {
        let Some((wrong, _)) = self.0.iter().find(|(injection, _)| !is_possible(injection.fault))
        else {
            return Ok(());
        };
        let names: Vec<_> =
            ALL.iter().filter(|entry| is_possible(entry.1)).map(|entry| entry.0).collect();
        bail!("--fault {}: with {with} the faults are {}", wrong.name, names.join(", "))
    }

    /// Moves on to these times, and gives the faults that begin, with their names.
    pub fn update(
        &mut self,
        since_boot: f64,
        scenario_time: Option<f64>,
    ) -> Vec<(Fault, &'static str)> {
        let mut begun = Vec::new();
        for (Injection { name, fault, at, length }, is_acting) in &mut self.0 {
            let elapsed = at.map_or(Some(since_boot), |at| scenario_time.map(|time| time - at));
            let was_acting = std::mem::replace(
                is_acting,
                elapsed.is_some_and(|elapsed| (0.0..*length).contains(&elapsed)),
            );
            begun.extend((*is_acting && !was_acting).then_some((*fault, *name)));
        }
        begun
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.0.iter().any(|(injection, is_acting)| *is_acting && injection.fault == fault)
    }
}

//! How the onboard program and the autopilot are doing.

use jink_core::{Phase, Reason};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Status {
    pub time: f64,
    /// The supervisor's, if it is Jink that flies.
    pub phase: Option<Phase>,
    pub reason: Option<Reason>,
    /// The autopilot's flight mode, if it is known.
    pub mode: Option<Cow<'static, str>>,
    pub is_armed: bool,
    pub is_failsafe: bool,
    /// %.
    pub battery: Option<f64>,
    pub heartbeats: StreamRate,
    pub odometry: StreamRate,
    pub frames: StreamRate,
    pub setpoints: StreamRate,
    /// From the latest frame's arrival to the setpoint that followed from it.
    pub latency_ms: Option<f64>,
    /// The quickest recent TIMESYNC.
    pub round_trip_ms: Option<f64>,
    /// How many messages could not be parsed.
    pub garbled: u32,
    pub estimator_resets: u32,
    /// The throttle that a hover takes, from 0 to 1, once the vehicle has hovered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hover_throttle: Option<f64>,
}

/// How something that should keep coming is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct StreamRate {
    /// Hz.
    pub rate: f64,
    /// Since the latest one's own stamp, s.
    pub age: Option<f64>,
}

/// How often something comes, and how old the latest is.
#[derive(Default)]
pub struct RateMeter {
    /// When the present count began, and that count.
    window: Option<(f64, u32)>,
    rate: f64,
    arrived: f64,
    stamp: Option<f64>,
}

impl RateMeter {
    pub fn count(&mut self, arrived: f64, stamp: f64) {
        (self.arrived, self.stamp) = (arrived, Some(stamp));
        let (start, count) = self.window.map_or((arrived, 0), |(start, count)| (start, count + 1));
        self.window = Some((start, count));
        if arrived - start > 0.9 {
            (self.rate, self.window) = (f64::from(count) / (arrived - start), Some((arrived, 0)));
        }
    }

    pub fn rate_at(&self, time: f64) -> StreamRate {
        let has_stopped = (time - self.arrived) * self.rate > 3.0 && time - self.arrived > 0.5;
        StreamRate {
            rate: if has_stopped { 0.0 } else { self.rate },
            age: self.stamp.map(|stamp| time - stamp),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meter_gives_the_rate_and_the_age_by_the_stamp() {
        let mut meter = RateMeter::default();
        (0..=100).map(|step| f64::from(step) / 25.0).for_each(|time| meter.count(time, time - 0.5));
        let rate_at = meter.rate_at(4.0);
        assert!((rate_at.rate - 25.0).abs() < 1e-9 && rate_at.age == Some(0.5));
        assert_eq!(meter.rate_at(5.0).rate, 0.0);
    }
}

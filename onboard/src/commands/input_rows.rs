//! The lines of `jink-onboard check` that describe its inputs.

use crate::clock;
use crate::config::{Config, Source};
use crate::control::Control;
use crate::messages::TopicHealth;
use jink_core::Reason;
use jink_telemetry::StreamRate;
use serde_json::{Value, json};

/// One line of the findings.
pub(super) struct Row {
    pub name: String,
    pub text: String,
    pub data: Value,
    pub advice: Option<String>,
}

pub(super) fn arming_checks(mut failed: Vec<&'static str>) -> Row {
    // In shadow mode no setpoints are sent.
    failed.retain(|words| *words != jink_link::events::NO_SETPOINTS);
    Row {
        name: "arming checks".into(),
        text: if failed.is_empty() { "passed".into() } else { failed.join("; ") },
        advice: (!failed.is_empty())
            .then(|| "PX4 will not arm in Offboard until that is mended".into()),
        data: json!({ "failed": failed }),
    }
}

pub(super) fn topic(TopicHealth { topic, rate, problem }: TopicHealth) -> Row {
    Row {
        name: topic,
        text: format!("{rate:.1} Hz"),
        data: json!({ "rate": rate }),
        advice: problem,
    }
}

pub(super) fn add_inputs(rows: &mut Vec<Row>, control: &Control, config: &Config, detector: &str) {
    let (status, safety) = (control.status(clock::now()), &config.safety);
    let stream =
        |name: &str, stream_rate: StreamRate, least_rate: f64, oldest: f64, advice: String| Row {
            name: name.into(),
            text: stream_rate.age.map_or("none".into(), |age| {
                format!("{:.1} Hz, {:.0} ms old", stream_rate.rate, age * 1e3)
            }),
            data: json!({ "rate": stream_rate.rate, "age": stream_rate.age }),
            advice: (stream_rate.rate < least_rate
                || stream_rate.age.is_none_or(|age| age.abs() > oldest))
            .then_some(advice),
        };
    let figure = |name: &str, value: Option<f64>, words: &str, advice: Option<&str>| Row {
        name: name.into(),
        text: value
            .map_or("unknown".into(), |value| format!("{} {words}", (value * 10.0).round() / 10.0)),
        data: json!({ "value": value }),
        advice: advice.map(String::from),
    };
    let (is_heard, latency) = (status.heartbeats.age.is_some(), control.latencies.quantile(0.99));
    let mut autopilot = [
        stream(
            "heartbeat",
            status.heartbeats,
            0.4,
            3.0,
            format!(
                "PX4 should be heard on {} as system {}: check the wiring, the baud rate and MAV_1_CONFIG",
                config.link(),
                config.system
            ),
        ),
        figure(
            "time sync",
            status.round_trip_ms,
            "ms round trip",
            status.round_trip_ms.is_none().then_some(
                "no TIMESYNC came back within 50 ms: the link is congested, or works one way only",
            ),
        ),
        stream(
            "odometry",
            status.odometry,
            50.0,
            safety.odometry_age,
            "100 Hz was asked for: use 921600 baud, and raise the link's MAV_1_RATE to 80000"
                .into(),
        ),
        figure(
            "battery",
            status.battery,
            "%",
            status.battery.is_some_and(|left| left < safety.min_battery).then_some("charge it"),
        ),
    ];
    // With no autopilot the others would only say the same again.
    autopilot.iter_mut().skip(1).filter(|_| !is_heard).for_each(|row| row.advice = None);
    if config.mavlink.is_some() {
        rows.extend(autopilot);
    } else {
        let advice = "it should come at 20 Hz or more, and fresher than `odometry_age` in [safety]";
        rows.push(stream("odometry", status.odometry, 18.0, safety.odometry_age, advice.into()));
    }
    let advice = format!(
        "{} should give {} Hz, and the pilot should keep up",
        config.source, config.camera.rate
    );
    let frames =
        stream("frames", status.frames, 0.8 * config.camera.rate, safety.frame_age, advice);
    rows.extend((config.source != Source::None).then_some(frames));
    let is_slow = latency.is_some_and(|latency| latency > 1e3 * safety.setpoint_life / 2.0);
    rows.push(figure(
        "pilot",
        latency,
        &format!("ms from frame to setpoint at worst, by {detector}"),
        is_slow.then_some("use a smaller image or a quicker detector"),
    ));
    let advice =
        status.reason.filter(|_| rows.iter().all(|row| row.advice.is_none())).map(|reason| {
            match reason {
                Reason::Blind => "is the lens covered, or the room dark?".into(),
                _ => "it will not fly until that is mended".into(),
            }
        });
    rows.push(Row {
        name: "supervisor".into(),
        text: status.reason.map_or("content".into(), |reason| reason.to_string()),
        data: json!({ "reason": status.reason }),
        advice,
    });
}

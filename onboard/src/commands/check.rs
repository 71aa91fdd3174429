//! `jink-onboard check`: the whole program runs as a shadow for a few seconds, and says what it found.

use super::Setup;
use super::calibration_advice;
use super::parameter_advice::{self, FlightConditions, Values};
use crate::clock;
use crate::config::{Config, Simulated};
use crate::control::Control;
use crate::messages::Event;
use crate::output::Sinks;
use crate::program::{Prepared, Program};
use anyhow::Result;
use jink_core::{Authority, Reason};
use jink_link::mav::MavMessage;
use jink_link::px4::{self, AUTOPILOT};
use jink_telemetry::StreamRate;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::process::ExitCode;

/// How long to listen after every input has arrived, and how long to wait for a missing input, s.
const LISTEN_TIME: f64 = 3.0;
const INPUT_TIMEOUT: f64 = 7.0;
/// Between two requests for parameters, s.
const REQUEST_PERIOD: f64 = 0.03;
/// How far a ball must be kept off, m.
const DODGE: f64 = 0.4;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    setup: Setup,
    /// Also measure the camera's time offset and mounting for this long, while you carry the vehicle about
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, require_equals = true, default_missing_value = "30")]
    #[arg(value_parser = clap::value_parser!(u32).range(3..=600))]
    calibrate: Option<u32>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

/// One line of the findings.
struct Row {
    name: &'static str,
    text: String,
    data: Value,
    advice: Option<String>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (config, _simulator) = args.setup.load()?;
    let (prepared, mut sinks) = (Prepared::new(&config, Authority::Shadow)?, Sinks::default());
    sinks.add_console(false)?;
    let detector = prepared.detector(&config);
    let mut program = prepared.start(&config, &sinks.outputs)?;
    program.control.is_quiet = true;
    if let Some(seconds) = args.calibrate {
        eprintln!(
            "For {seconds} s, carry the vehicle about and rock it every way, with furniture 1 to 3 m from the camera."
        );
    }
    let values = listen(&mut program, config.system, args.calibrate.map_or(LISTEN_TIME, f64::from));
    sinks.close();

    let failed_checks = program.control.px4.failed_checks().map(<[_]>::to_vec);
    let (control, airframe) = (&program.control, &config.mission.pilot.airframe);
    let mut inputs = inputs(control, &config, &detector);
    if args.calibrate.is_some() {
        let calibration = control.calibration();
        inputs.push(Row {
            name: "calibration",
            text: calibration.map_or("none".into(), |calibration| calibration.to_string()),
            data: json!({ "value": calibration }),
            advice: calibration_advice::advice_for(calibration, &config.camera),
        });
    }
    inputs.extend(failed_checks.map(arming_checks));
    let conditions = FlightConditions {
        has_rc: control.px4.has_rc,
        is_simulated: config.simulated != Simulated::No,
    };
    let parameter = |name| {
        let (value, advice) =
            (values.get(name), parameter_advice::advice_for(name, &values, airframe, conditions));
        let text = value.map_or("?".into(), |value| ((value * 1e3).round() / 1e3).to_string());
        (control.supervisor_input.heartbeat.is_some() && (value.is_some() || advice.is_some()))
            .then(|| Row { name, text, data: json!({ "value": value }), advice })
    };
    let parameters: Vec<_> = parameter_advice::NAMES.into_iter().filter_map(parameter).collect();
    let times = [*airframe, parameter_advice::limited(airframe, &values)]
        .map(|airframe| [airframe.time_to_move(DODGE), airframe.time_to_move_sideways(DODGE)]);
    let changes = inputs.iter().chain(&parameters).filter(|row| row.advice.is_some()).count();
    // Ignore a closed output pipe, so that the exit code still gives the result.
    _ = if args.json {
        print_json([&inputs, &parameters], times, changes)
    } else {
        print([&inputs, &parameters], times, changes)
    };
    Ok(ExitCode::from(u8::from(changes > 0)))
}

fn listen(program: &mut Program, system: u8, listen_time: f64) -> Values {
    let (mut values, mut asked, mut due) = (Values::new(), 0, 0.0);
    let (mut end, mut has_all) = (clock::now() + INPUT_TIMEOUT, false);
    let mut checks_due = 0.0;
    while clock::now() < end && !program.is_cut_off {
        program.turn(|event| {
            if let Event::Link(_, jink_link::Event::Message(from, MavMessage::PARAM_VALUE(data))) =
                event
            {
                let name = parameter_advice::NAMES.into_iter().find(|&name| {
                    *from == [system, AUTOPILOT] && data.param_id.to_str() == Ok(name)
                });
                values.extend(
                    name.zip(
                        Some(px4::parameter_value(data.param_value, data.param_type))
                            .filter(|value| value.is_finite()),
                    ),
                );
            }
        });
        let (time, control) = (clock::now(), &mut program.control);
        if !has_all && control.supervisor_input.seen_at.is_some() {
            (end, has_all) = (time + listen_time, true);
        }
        if time >= checks_due && control.supervisor_input.heartbeat.is_some() {
            checks_due = time + 1.0;
            control.px4.failed_checks();
        }
        let missing = parameter_advice::NAMES
            .iter()
            .cycle()
            .enumerate()
            .skip(asked)
            .take(parameter_advice::NAMES.len())
            .find(|(_, name)| !values.contains_key(*name));
        if let Some((place, name)) =
            missing.filter(|_| time >= due && control.supervisor_input.heartbeat.is_some())
        {
            (asked, due) = (place + 1, time + REQUEST_PERIOD);
            control.px4.ask_for_parameter(name);
        }
    }
    values
}

fn arming_checks(mut failed: Vec<&'static str>) -> Row {
    // In shadow mode no setpoints are sent.
    failed.retain(|words| *words != jink_link::events::NO_SETPOINTS);
    Row {
        name: "arming checks",
        text: if failed.is_empty() { "passed".into() } else { failed.join("; ") },
        advice: (!failed.is_empty())
            .then(|| "PX4 will not arm in Offboard until that is mended".into()),
        data: json!({ "failed": failed }),
    }
}

fn inputs(control: &Control, config: &Config, detector: &str) -> Vec<Row> {
    let (status, safety) = (control.status(clock::now()), &config.safety);
    let stream =
        |name, stream_rate: StreamRate, least_rate: f64, oldest: f64, advice: String| Row {
            name,
            text: stream_rate.age.map_or("none".into(), |age| {
                format!("{:.1} Hz, {:.0} ms old", stream_rate.rate, age * 1e3)
            }),
            data: json!({ "rate": stream_rate.rate, "age": stream_rate.age }),
            advice: (stream_rate.rate < least_rate
                || stream_rate.age.is_none_or(|age| age.abs() > oldest))
            .then_some(advice),
        };
    let figure = |name, value: Option<f64>, words: &str, advice: Option<&str>| Row {
        name,
        text: value
            .map_or("unknown".into(), |value| format!("{} {words}", (value * 10.0).round() / 10.0)),
        data: json!({ "value": value }),
        advice: advice.map(String::from),
    };
    let (is_heard, latency) = (status.heartbeats.age.is_some(), control.latencies.quantile(0.99));
    let mut rows = vec![
        stream(
            "heartbeat",
            status.heartbeats,
            0.4,
            3.0,
            format!(
                "PX4 should be heard on {} as system {}: check the wiring, the baud rate and MAV_1_CONFIG",
                config.mavlink, config.system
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
    rows.iter_mut().skip(1).filter(|_| !is_heard).for_each(|row| row.advice = None);
    let advice = format!(
        "{} should give {} Hz, and the pilot should keep up",
        config.source, config.camera.rate
    );
    rows.push(stream("frames", status.frames, 0.8 * config.camera.rate, safety.frame_age, advice));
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
        name: "supervisor",
        text: status.reason.map_or("content".into(), |reason| reason.to_string()),
        data: json!({ "reason": status.reason }),
        advice,
    });
    rows
}

fn print(
    tables: [&[Row]; 2],
    [configured, actual]: [[f64; 2]; 2],
    changes: usize,
) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    for (title, rows) in
        ["Inputs", "PX4's parameters"].into_iter().zip(tables).filter(|(_, rows)| !rows.is_empty())
    {
        writeln!(out, "{title}")?;
        for Row { name, text, advice, .. } in rows {
            writeln!(out, "  {:4}{name:18}{text}", if advice.is_some() { "!!" } else { "ok" })?;
            advice.iter().try_for_each(|advice| writeln!(out, "{:24}{advice}", ""))?;
        }
        writeln!(out)?;
    }
    for (way, words) in ["", " sideways"].into_iter().enumerate() {
        let limited = match tables[1] {
            [] => String::new(),
            _ => format!(", and {:.2} s with PX4's parameters", actual[way]),
        };
        writeln!(
            out,
            "Time to move {DODGE} m{words}: {:.2} s as [vehicle] has it{limited}.",
            configured[way]
        )?;
    }
    match changes {
        0 => writeln!(out, "Nothing needs changing."),
        1 => writeln!(out, "1 thing needs changing."),
        _ => writeln!(out, "{changes} things need changing."),
    }
}

fn print_json(
    tables: [&[Row]; 2],
    [configured, actual]: [[f64; 2]; 2],
    changes: usize,
) -> io::Result<()> {
    let entry = |row: &Row| {
        let mut data = row.data.clone();
        data["advice"] = json!(row.advice);
        (row.name, data)
    };
    let [inputs, parameters] = tables.map(|rows| rows.iter().map(entry).collect::<Value>());
    let [times, sideways] =
        [0, 1].map(|way| json!({ "configured": configured[way], "with_parameters": actual[way] }));
    writeln!(
        io::stdout(),
        "{}",
        json!({ "inputs": inputs, "parameters": parameters, "time_to_move": times, "time_to_move_sideways": sideways, "changes": changes })
    )
}

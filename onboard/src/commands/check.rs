//! `jink-onboard check`: the whole program runs as a shadow for a few seconds, and says what it found.

use super::Setup;
use super::calibration_advice;
use super::input_rows::{Row, add_inputs, arming_checks, topic};
use super::parameter_advice::{self, FlightConditions, Values};
use crate::clock;
use crate::config::{Config, Simulated};
use crate::messages::Event;
use crate::output::Sinks;
use crate::program::{Prepared, Program};
use anyhow::Result;
use jink_core::Authority;
use jink_link::mav::MavMessage;
use jink_link::px4::{self, AUTOPILOT};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::process::ExitCode;

/// How long to listen after every input has arrived, and how long to wait for a missing input, s.
const LISTEN_TIME: f64 = 3.0;
const INPUT_TIMEOUT: f64 = 7.0;
/// The same with ROS 2, where a node may be found only when it next announces itself, s.
const ROS2_TIMEOUT: f64 = 12.0;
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

pub fn run(args: &Args) -> Result<ExitCode> {
    let (config, _simulator) = args.setup.load()?;
    let (prepared, mut sinks) = (Prepared::new(&config, Authority::Shadow)?, Sinks::default());
    sinks.add_console(false)?;
    prepared.add_sink(&mut sinks)?;
    let detector = prepared.detector(&config);
    let mut program = prepared.start(&config, &sinks.outputs)?;
    program.control.is_quiet = true;
    if let Some(seconds) = args.calibrate {
        eprintln!(
            "For {seconds} s, carry the vehicle about and rock it every way, with furniture 1 to 3 m from the camera."
        );
    }
    let values = listen(&mut program, &config, args.calibrate.map_or(LISTEN_TIME, f64::from));
    sinks.close();

    let failed_checks = program.control.px4.failed_checks().map(<[_]>::to_vec);
    let (control, airframe) = (&program.control, &config.mission.pilot.airframe);
    let mut inputs: Vec<_> = program.topics().into_iter().map(topic).collect();
    add_inputs(&mut inputs, control, &config, &detector);
    if args.calibrate.is_some() {
        let calibration = control.calibration();
        inputs.push(Row {
            name: "calibration".into(),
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
    let is_heard = config.mavlink.is_some() && control.supervisor_input.heartbeat.is_some();
    let parameter = |name: &'static str| {
        let (value, advice) =
            (values.get(name), parameter_advice::advice_for(name, &values, airframe, conditions));
        let text = value.map_or("?".into(), |value| ((value * 1e3).round() / 1e3).to_string());
        (is_heard && (value.is_some() || advice.is_some())).then(|| Row {
            name: name.into(),
            text,
            data: json!({ "value": value }),
            advice,
        })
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

fn listen(program: &mut Program, config: &Config, listen_time: f64) -> Values {
    let (mut values, mut asked, mut due) = (Values::new(), 0, 0.0);
    let timeout = if config.ros2.is_some() { ROS2_TIMEOUT } else { INPUT_TIMEOUT };
    let (mut end, mut has_all) = (clock::now() + timeout, false);
    let mut checks_due = 0.0;
    while clock::now() < end && !program.is_cut_off && !program.is_paused() {
        program.turn(|event| {
            if let Event::Link(_, jink_link::Event::Message(from, MavMessage::PARAM_VALUE(data))) =
                event
            {
                let name = parameter_advice::NAMES.into_iter().find(|&name| {
                    *from == [config.system, AUTOPILOT] && data.param_id.to_str() == Ok(name)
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
            writeln!(out, "  {:4}{name:17} {text}", if advice.is_some() { "!!" } else { "ok" })?;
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
        (row.name.clone(), data)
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

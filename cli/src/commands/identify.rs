//! `jink identify`.

use crate::files::{self, NewFile, read_record, refuse_to_overwrite};
use crate::output::json_line;
use anyhow::{Context, Result, bail};
use jink_identify::{Flight, Identified, RecordedFlight, identify};
use jink_telemetry::autopilot::is_ulog;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A PX4 ULog (.ulg) or a flight record (.mcap)
    log: PathBuf,
    /// Draw the log beside the fit
    #[arg(long, visible_alias = "svg", value_name = "F.svg")]
    plot: Option<PathBuf>,
    /// Print the fit as JSON
    #[arg(long)]
    json: bool,
}

/// Fits the vehicle of the log at `path`.
pub fn vehicle_of(path: &Path) -> Result<Identified> {
    let name = || path.display().to_string();
    let flight = if files::is_record(path)? {
        let mut recorded = RecordedFlight::default();
        let notes = read_record(path, |stored| {
            recorded.take(&stored);
            Ok(())
        })?;
        recorded.finish(notes)
    } else {
        let bytes = jink_link::read_at_most(path, files::BULK).with_context(name)?;
        if !is_ulog(&bytes) {
            let kind = jink_formats::describe_file(&name(), &bytes);
            let advice = kind.map(|kind| format!("; {kind}")).unwrap_or_default();
            bail!(
                "{}: this is neither a PX4 ULog nor one of Jink's flight records{advice}",
                name()
            );
        }
        Flight::from_ulog(&bytes)
    };
    let flight = flight.with_context(name)?;
    files::warn_of(path, &flight.notes);
    identify(&flight).with_context(name)
}

pub fn run(args: &Args) -> Result<()> {
    args.plot.iter().try_for_each(|plot| refuse_to_overwrite(plot, &[&args.log], "plot"))?;
    let identified = vehicle_of(&args.log)?;
    if let Some(path) = &args.plot {
        let (mut file, new) = NewFile::create(path, "plot")?;
        file.write_all(identified.plot.as_bytes()).with_context(|| new.failure())?;
        new.keep()?;
    }
    if !args.json {
        return Ok(write!(io::stdout(), "{identified}")?);
    }
    let mut result = serde_json::to_value(&identified)?;
    result["vehicle"] = identified.table().collect();
    Ok(json_line(&mut io::stdout(), &result)?)
}

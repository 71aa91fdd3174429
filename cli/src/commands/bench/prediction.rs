//! `jink bench prediction`: how far each predictor is from where recorded balls really went.

use super::Args;
use crate::commands::predict::model_of;
use crate::output::json_line;
use crate::{files, parallel};
use anyhow::{Context, Result, ensure};
use jink_core::{Predictor, Vec3};
use std::io::{self, Write};

const HORIZONS: [f64; 2] = [0.15, 0.3];
/// The first prediction is made this long into a throw, and one is made this often from then on, s.
const FIRST: f64 = 0.1;
const INTERVAL: f64 = 0.05;
/// A prediction is scored only if there is a row this near its horizon, s.
const TOLERANCE: f64 = 0.01;

#[derive(serde::Serialize)]
struct Row<'a> {
    suite: &'a str,
    predictor: &'a str,
    ahead: f64,
    /// Whether it leaves out the predictions that had a bounce to foresee.
    free_flight: bool,
    predictions: usize,
    mean: f64,
    median: f64,
    p90: f64,
}

struct ScoredPrediction {
    ahead: f64,
    has_bounce: bool,
    /// In the order of `Predictor::NAMED`.
    errors: Vec<f64>,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        args.trials.is_none()
            && args.shard.is_none()
            && args.cell.is_none()
            && args.method.is_empty(),
        "`prediction` scores every predictor on every throw, so it takes no --trials, --shard, --cell or --method"
    );
    args.network.warn_if_unused(false);
    let folder = args.throws.as_deref().context(
        "this suite needs recorded throws: name a folder of t,x,y,z files with --throws",
    )?;
    let score = |path: &std::path::PathBuf| Ok(trials(&args.convention.read_throw(path)?, args));
    let trials: Vec<ScoredPrediction> =
        parallel::map(&files::list(folder, &["csv"])?, score)?.into_iter().flatten().collect();
    ensure!(!trials.is_empty(), "{}: no throw lasts long enough to predict", folder.display());

    let out = &mut io::stdout().lock();
    if !args.json {
        writeln!(
            out,
            "{:<22}  ahead s  {:<11}  predictions  mean m  median m   90% m",
            "predictor", "of"
        )?;
    }
    let has_bounces = trials.iter().any(|trial| trial.has_bounce);
    for free_flight in [false, true].into_iter().filter(|&only| has_bounces || !only) {
        for ahead in HORIZONS {
            for (at, (predictor, _)) in Predictor::NAMED.iter().enumerate() {
                let chosen = trials
                    .iter()
                    .filter(|trial| trial.ahead == ahead && !(free_flight && trial.has_bounce));
                let mut errors: Vec<f64> = chosen.map(|trial| trial.errors[at]).collect();
                errors.sort_by(f64::total_cmp);
                let (predictions, Some(&median)) = (errors.len(), errors.get(errors.len() / 2))
                else {
                    continue;
                };
                let (mean, p90) =
                    (errors.iter().sum::<f64>() / predictions as f64, errors[predictions * 9 / 10]);
                if args.json {
                    json_line(
                        out,
                        &Row {
                            suite: &args.suite,
                            predictor,
                            ahead,
                            free_flight,
                            predictions,
                            mean,
                            median,
                            p90,
                        },
                    )?;
                } else {
                    let of = if free_flight { "free flight" } else { "all" };
                    writeln!(
                        out,
                        "{predictor:<22}  {ahead:>7}  {of:<11}  {predictions:>11}  {mean:>6.4}  {median:>8.4}  {p90:>6.4}"
                    )?;
                }
            }
        }
    }
    Ok(())
}

fn trials(samples: &[(f64, Vec3)], args: &Args) -> Vec<ScoredPrediction> {
    let (mut trials, mut due) = (Vec::new(), samples[0].0 + FIRST);
    for (last, &(now, _)) in samples.iter().enumerate() {
        if now < due {
            continue;
        }
        due = now + INTERVAL;
        let fit = |named: &(&str, Predictor)| {
            named.1.fit(&samples[..=last], &model_of(args.ball), Some(0.0))
        };
        let Some(flights) = Predictor::NAMED.iter().map(fit).collect::<Option<Vec<_>>>() else {
            continue;
        };
        for ahead in HORIZONS {
            let target = samples.partition_point(|sample| sample.0 < now + ahead - TOLERANCE / 4.0);
            let Some(&(time, truth)) =
                samples.get(target).filter(|sample| sample.0 < now + ahead + TOLERANCE)
            else {
                continue;
            };
            // The rows from just before count too, as a bounce among them spoils a regression.
            let heights: Vec<f64> =
                samples[last.saturating_sub(5)..=target].iter().map(|sample| sample.1.z).collect();
            let has_bounce = heights.windows(3).any(|z| z[1] < 0.06 && z[1] <= z[0] && z[1] < z[2]);
            let errors =
                flights.iter().map(|flight| (flight.position_at(time) - truth).norm()).collect();
            trials.push(ScoredPrediction { ahead, has_bounce, errors });
        }
    }
    trials
}

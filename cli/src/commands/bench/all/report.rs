//! The results of a whole run. It has no timings, so it is the same on every machine.

use super::journal::{Entry, Flights, Run, Scores};
use super::papers;
use jink_sim::{Outcome, Summary};
use serde::Serialize;

const FORMAT: u32 = 1;

#[derive(Serialize)]
pub struct Report {
    format: u32,
    pub version: String,
    pub seed: u64,
    pub flights: Vec<Row>,
    pub perception: Vec<Scores>,
}

#[derive(Serialize)]
pub struct Row {
    pub suite: String,
    pub vehicle: Option<String>,
    pub group: String,
    pub cell: String,
    pub method: String,
    pub trials: usize,
    pub successes: usize,
    pub success_rate: f64,
    pub interval: [f64; 2],
    pub avoidable: Option<usize>,
    pub share_of_avoidable: Option<f64>,
    pub goals_reached: usize,
    pub goals_given: usize,
    pub min_distance: Option<f64>,
    pub flight_time: Option<f64>,
    pub effort: Option<f64>,
    pub paper: Option<f64>,
    /// What a paper that gives no rate says.
    pub paper_says: Option<&'static str>,
    pub failures: Vec<Failure>,
}

#[derive(Serialize)]
pub struct Failure {
    pub seed: u64,
    pub outcome: Outcome,
    pub summary: String,
    pub avoidable: Option<bool>,
    pub link: String,
}

impl Report {
    pub fn of(run: Run, entries: Vec<Entry>, playground: &str) -> Self {
        let (mut flights, mut perception) = (Vec::new(), Vec::new());
        for entry in entries {
            match entry {
                Entry::Flights(entry) => flights.push(Row::of(entry, playground)),
                Entry::Perception(scores) => perception.push(scores),
            }
        }
        Self { format: FORMAT, version: run.version, seed: run.seed, flights, perception }
    }
}

impl Row {
    fn of(
        Flights { suite, vehicle, group, cell, method, paper, trials }: Flights,
        playground: &str,
    ) -> Self {
        let reports: Vec<_> = trials.iter().map(|trial| trial.report.clone()).collect();
        let summary = Summary::of(&reports);
        let failures = trials.into_iter().filter_map(|trial| {
            Some(Failure {
                link: format!("{playground}#scenario={}", trial.link?),
                seed: trial.seed,
                outcome: trial.report.outcome,
                summary: trial.report.summary,
                avoidable: trial.report.avoidable,
            })
        });
        Self {
            paper_says: papers::outcome(&suite, &cell, &method),
            suite,
            vehicle,
            group,
            cell,
            method,
            trials: summary.trials,
            successes: summary.successes,
            success_rate: summary.success_rate,
            interval: summary.interval,
            avoidable: summary.avoidable,
            share_of_avoidable: summary.share_of_avoidable,
            goals_reached: summary.goals_reached,
            goals_given: summary.goals_given,
            min_distance: summary.min_distance,
            flight_time: summary.flight_time,
            effort: summary.effort,
            paper,
            failures: failures.collect(),
        }
    }

    /// The heading that it stands under.
    pub fn title(&self) -> String {
        self.vehicle
            .as_ref()
            .map_or(self.suite.clone(), |vehicle| format!("{} on {vehicle}", self.suite))
    }
}

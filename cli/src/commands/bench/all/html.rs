//! The report as one page, with no script and nothing fetched.

use super::journal::Scores;
use super::report::{Report, Row};
use super::{papers, plot};
use crate::output::{optional, percent};
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub fn page(report: &Report) -> Markup {
    let suites: Vec<&[Row]> = report.flights.chunk_by(|a, b| a.title() == b.title()).collect();
    let flights: usize = report.flights.iter().map(|row| row.trials).sum();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Jink benchmarks" }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { "Jink benchmarks" }
                p {
                    (flights) " simulated flights by Jink " (report.version) ", on seeds from " (report.seed) ". "
                    "Every method meets the same trials. " i { "none" } " ignores all that moves, and shows how hard a cell is."
                }
                p.muted {
                    "Lines are 95% Wilson intervals. A diamond is a paper's figure, from another simulator. "
                    i { "Of avoidable" } " leaves out the balls that no command could have cleared once they could be sensed. "
                    "Time and effort are means over the successes. To open a failed trial, start the playground with "
                    code { "jink serve" } "."
                }
                @if !suites.is_empty() { (overview(&suites)) }
                @for rows in &suites {
                    (heading(&rows[0].title(), &rows[0].suite))
                    @for group in rows.chunk_by(|a, b| a.group == b.group) {
                        h3 { (group[0].group) }
                        div.wide { (plot::success(group)) (table(group)) }
                    }
                }
                @if !report.perception.is_empty() { (heading("perception", "perception")) }
                @for group in report.perception.chunk_by(|a, b| a.group == b.group) { (perception(group)) }
            }
        }
    }
}

fn heading(title: &str, suite: &str) -> Markup {
    let (summary, paper) = papers::about(suite);
    html! {
        h2 id=(title.replace(' ', "-")) { (title) }
        p { (summary) }
        @if !paper.is_empty() { p.muted { (paper) } }
    }
}

fn overview(suites: &[&[Row]]) -> Markup {
    let is_flown = |name: &&str| suites.iter().copied().flatten().any(|row| row.method == *name);
    let methods: Vec<&str> =
        jink_core::methods().iter().map(|method| method.name).filter(is_flown).collect();
    let pooled = |rows: &[Row], method: &str| {
        let own = || rows.iter().filter(|row| row.method == method);
        let (successes, trials) =
            own().fold((0, 0), |sums, row| (sums.0 + row.successes, sums.1 + row.trials));
        let is_part = own().count() < rows.chunk_by(|a, b| a.cell == b.cell).count();
        let rate = (trials > 0).then(|| successes as f64 / trials as f64);
        percent(rate) + if is_part && trials > 0 { "*" } else { "" }
    };
    html! {
        div.wide {
            table {
                tr { th.name { "Success over all cells" } @for method in &methods { th data-method=(method) { (method) } } }
                @for rows in suites {
                    tr {
                        td.name { a href={ "#" (rows[0].title().replace(' ', "-")) } { (rows[0].title()) } }
                        @for method in &methods { td { (pooled(rows, method)) } }
                    }
                }
            }
        }
        @if suites.iter().any(|rows| methods.iter().any(|method| pooled(rows, method).ends_with('*'))) {
            p.muted { "* Flown in only some of the suite's cells." }
        }
    }
}

fn table(rows: &[Row]) -> Markup {
    let paper = |row: &Row| {
        row.paper.map(|rate| format!("{:.0}%", 100.0 * rate)).or(row.paper_says.map(String::from))
    };
    let (has_paper, has_balls) = (
        rows.iter().any(|row| paper(row).is_some()),
        rows.iter().any(|row| row.avoidable.is_some()),
    );
    html! {
        table {
            tr {
                th.name { "Cell" } th.name { "Method" } th { "Trials" } th { "Success" }
                @if has_paper { th { "Paper" } }
                @if has_balls { th { "Of avoidable" } }
                th { "Nearest, m" } th { "Time, s" } th { "Effort, m/s" } th.name { "Failed trials" }
            }
            @for cell in rows.chunk_by(|a, b| a.cell == b.cell) {
                @for (place, row) in cell.iter().enumerate() {
                    tr.first[place == 0] {
                        td.name { @if place == 0 { (row.cell) } }
                        td.name data-method=(row.method) { (row.method) }
                        td { (row.trials) }
                        td { (percent(Some(row.success_rate))) }
                        @if has_paper { td { (paper(row).unwrap_or_default()) } }
                        @if has_balls { td { (percent(row.share_of_avoidable)) } }
                        td { (optional(row.min_distance, 2)) }
                        td { (optional(row.flight_time, 1)) }
                        td { (optional(row.effort, 2)) }
                        td.failures { (failures(row)) }
                    }
                }
            }
        }
    }
}

fn failures(row: &Row) -> Markup {
    let links = html! {
        @for failure in &row.failures {
            @let is_hopeless = failure.avoidable == Some(false);
            a.muted[is_hopeless] href=(failure.link) title={ (failure.summary) @if is_hopeless { " No command could have cleared it." } } { (failure.seed) } " "
        }
    };
    html! {
        @if row.failures.len() > 4 { details { summary { (row.failures.len()) " trials" } (links) } } @else { (links) }
    }
}

fn perception(group: &[Scores]) -> Markup {
    html! {
        h3 { (group[0].group) }
        div.wide {
            table {
                tr {
                    th.name { "Cell" } th { "Trials" }
                    @for figure in &group[0].figures {
                        th { (figure.name.replace('_', " ")) @if !figure.unit.is_empty() { ", " (figure.unit) } }
                    }
                }
                @for scores in group {
                    tr {
                        td.name { (scores.cell) } td { (scores.trials) }
                        @for figure in &scores.figures {
                            td { (optional(figure.value, 3)) @if let Some(paper) = figure.paper { span.muted { " (paper " (paper) ")" } } }
                        }
                    }
                }
            }
        }
    }
}

//! A group of cells as a picture: each method's success, with its interval and the paper's figure.

use super::report::Row;
use maud::{Markup, html};

/// Where 0% and 100% are, the height of a method's line and the gap between cells, px.
const ENDS: [f64; 2] = [230.0, 860.0];
const LINE: f64 = 13.0;
const GAP: f64 = 12.0;
const TOP: f64 = 24.0;

fn x(rate: f64) -> f64 {
    (ENDS[0] + (ENDS[1] - ENDS[0]) * rate).round()
}

pub fn success(rows: &[Row]) -> Markup {
    let cells: Vec<&[Row]> = rows.chunk_by(|a, b| a.cell == b.cell).collect();
    let tops: Vec<f64> = cells
        .iter()
        .scan(TOP, |next, cell| {
            Some(std::mem::replace(next, *next + cell.len() as f64 * LINE + GAP))
        })
        .collect();
    let height = TOP + rows.len() as f64 * LINE + cells.len() as f64 * GAP;
    html! {
        svg viewBox={ "0 0 940 " (height) } role="img" aria-label="Success in each cell, with its 95% interval" {
            @for (number, (cell, top)) in cells.iter().zip(&tops).enumerate() {
                @let tall = cell.len() as f64 * LINE + GAP;
                @if number % 2 == 0 { rect.band y=(top) width="940" height=(tall) {} }
                text x="8" y=(top + tall / 2.0 + 4.0) { (cell[0].cell) }
            }
            @for percent in (0..=100).step_by(20) {
                @let at = x(f64::from(percent) / 100.0);
                line.rule x1=(at) x2=(at) y1=(TOP) y2=(height) {}
                text.muted x=(at) y="15" text-anchor="middle" { (percent) "%" }
            }
            @for (cell, top) in cells.iter().zip(&tops) {
                @for (place, row) in cell.iter().enumerate() { (mark(row, top + GAP / 2.0 + (place as f64 + 0.5) * LINE)) }
            }
        }
    }
}

fn mark(row: &Row, y: f64) -> Markup {
    html! {
        g.mark data-method=(row.method) {
            title { (row.method) ": " (row.successes) " of " (row.trials) }
            line x1=(x(row.interval[0])) x2=(x(row.interval[1])) y1=(y) y2=(y) {}
            circle cx=(x(row.success_rate)) cy=(y) r="4" {}
            text x=(ENDS[1] + 12.0) y=(y + 4.0) { (row.method) }
            @if let Some(rate) = row.paper {
                path.paper d={ "M" (x(rate)) " " (y - 6.0) "l6 6-6 6-6-6z" } {}
            }
        }
    }
}

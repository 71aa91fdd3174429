//! The map as a picture. It stands alone in light colours; the page restyles it by its classes.

use super::{DISTANCES, DodgeMap, SPEEDS, Tally};
use crate::score::NEAR_MISS;
use std::fmt::{self, Write};

const CELL: [f64; 2] = [76.0, 48.0];
const CORNER: [f64; 2] = [64.0, 72.0];
const SIZE: [f64; 2] = [CELL[0] * SPEEDS.len() as f64, CELL[1] * DISTANCES.len() as f64];
/// For none, half and all of a cell's trials cleared. Orange and blue differ for colour-blind eyes too.
const SHADES: [[f64; 3]; 3] = [[240.0, 150.0, 90.0], [244.0, 238.0, 222.0], [120.0, 185.0, 232.0]];
const INK: &str = "#1c2530";
const MUTED: &str = "#586574";

impl DodgeMap {
    /// Cells that have no trial yet are drawn empty.
    pub fn svg(&self, tallies: &[Tally]) -> String {
        let mut svg = String::new();
        self.draw(&mut svg, tallies).expect("writing to a string cannot fail");
        svg
    }

    /// What is tried, in a line.
    pub fn caption(&self) -> String {
        let rig = &self.rig;
        let sensor = match self.camera_preset() {
            _ if !rig.has_camera() => format!("{} sensing", rig.sensing_name()),
            preset => format!("{} camera at {} Hz", preset.unwrap_or("custom"), rig.camera.rate),
        };
        let vehicle = self.vehicle_preset().unwrap_or("custom vehicle");
        format!(
            "{vehicle}, {sensor}, {:.0} ms of latency, flown by {}",
            1e3 * self.latency(),
            rig.pilot.method
        )
    }

    fn draw(&self, svg: &mut String, tallies: &[Tally]) -> fmt::Result {
        let ([left, top], [width, height]) = (CORNER, SIZE);
        let (full_width, bottom) = (left + width + 24.0, top + height);
        writeln!(
            svg,
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {full_width} {}" font-family="Inter, system-ui, sans-serif" font-size="13" fill="{INK}">
<rect class="paper" width="100%" height="100%" fill="#fff"/>
<text class="ink" x="{left}" y="30" font-size="19" font-weight="600">Will my drone dodge?</text>
<text class="muted" x="{left}" y="54" fill="{MUTED}">{}</text>"##,
            bottom + 144.0,
            self.caption()
        )?;
        let mut counts = String::new();
        for cell in 0..Self::CELLS {
            draw_cell(svg, &mut counts, cell, tallies.get(cell).copied().unwrap_or_default())?;
        }

        writeln!(svg, r#"<g class="muted" fill="{MUTED}" text-anchor="middle">"#)?;
        SPEEDS.iter().try_for_each(|&speed| {
            writeln!(
                svg,
                r#"<text x="{}" y="{}">{speed}</text>"#,
                place(speed, 0.0)[0],
                bottom + 18.0
            )
        })?;
        DISTANCES.iter().try_for_each(|&distance| {
            writeln!(
                svg,
                r#"<text x="{}" y="{}">{distance}</text>"#,
                left - 14.0,
                place(0.0, distance)[1] + 4.0
            )
        })?;
        writeln!(
            svg,
            r#"<text x="{}" y="{}">Ball speed, m/s</text><text transform="translate(24 {}) rotate(-90)">Thrown from, m</text></g>"#,
            left + width / 2.0,
            bottom + 38.0,
            top + height / 2.0
        )?;

        let ball = self.rig.target_ball_kind();
        let (least, sideways) = (self.least_time(), self.sideways_time());
        let delayed = least + self.latency() + self.rig.pilot.flight.compute_time;
        let limits = [
            (
                least,
                "none",
                format!(
                    "Physical limit: the vehicle takes {least:.2} s to move {NEAR_MISS} m. Below this line the ball is sooner."
                ),
            ),
            (
                delayed,
                "6 5",
                format!("The same with the latency and the time to plan: {delayed:.2} s."),
            ),
            (
                sideways,
                "2 4",
                format!(
                    "Moving {NEAR_MISS} m sideways, as it dodges by a camera, takes {sideways:.2} s, before any latency."
                ),
            ),
        ];
        for ((time, dashes, meaning), y) in
            limits.into_iter().zip([64.0, 84.0, 104.0].map(|below| bottom + below))
        {
            let pen = format!(
                r#"stroke="{INK}" stroke-width="2" stroke-dasharray="{dashes}" pointer-events="none""#
            );
            if let Some([[x1, y1], [x2, y2]]) = limit(time) {
                writeln!(
                    svg,
                    r#"<path class="limit" d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" {pen}/>"#
                )?;
            }
            writeln!(
                svg,
                r#"<path class="key" d="M{left} {}h28" {pen}/><text class="ink" x="{}" y="{y}">{meaning}</text>"#,
                y - 4.0,
                left + 38.0
            )?;
        }
        writeln!(
            svg,
            r#"<g text-anchor="middle" stroke-width="6" stroke-linejoin="round" paint-order="stroke" pointer-events="none">{counts}</g>"#
        )?;
        writeln!(
            svg,
            r#"<text class="muted" x="{left}" y="{}" fill="{MUTED}">Each cell: {ball} balls cleared by {NEAR_MISS} m, of those thrown at a hover. Simulated.</text></svg>"#,
            bottom + 126.0
        )
    }
}

/// Its count goes to `counts`, which are drawn over the limits with a halo.
fn draw_cell(
    svg: &mut String,
    counts: &mut String,
    cell: usize,
    Tally { trials, successes }: Tally,
) -> fmt::Result {
    let (speed, distance) = DodgeMap::cell(cell);
    let ([x, y], [width, height]) = (place(speed, distance), CELL.map(|side| side - 2.0));
    let frame = format!(
        r#"x="{}" y="{}" width="{width}" height="{height}" rx="4""#,
        x - width / 2.0,
        y - height / 2.0
    );
    if trials == 0 {
        return writeln!(svg, r##"<rect class="empty" {frame} fill="#eef1f4"/>"##);
    }
    let share = 2.0 * f64::from(successes.min(trials)) / f64::from(trials);
    let (from, to, along) = if share < 1.0 { (0, 1, share) } else { (1, 2, share - 1.0) };
    let [red, green, blue] =
        [0, 1, 2].map(|part| (SHADES[from][part] * (1.0 - along) + SHADES[to][part] * along) as u8);
    let shade = format!("#{red:02x}{green:02x}{blue:02x}");
    writeln!(
        counts,
        r#"<text x="{x}" y="{}" stroke="{shade}">{successes}/{trials}</text>"#,
        y + 4.5
    )?;
    writeln!(
        svg,
        r#"<g data-cell="{cell}"><title>{speed} m/s from {distance} m: {successes} of {trials} cleared</title><rect {frame} fill="{shade}"/></g>"#
    )
}

fn place(speed: f64, distance: f64) -> [f64; 2] {
    let along = |value: f64, axis: &[f64]| (value - axis[0]) / (axis[1] - axis[0]) + 0.5;
    [
        CORNER[0] + CELL[0] * along(speed, &SPEEDS),
        CORNER[1] + SIZE[1] - CELL[1] * along(distance, &DISTANCES),
    ]
}

/// The ends of the line on which a ball takes `time` to arrive, as far as it is on the map.
fn limit(time: f64) -> Option<[[f64; 2]; 2]> {
    let edges = |axis: &[f64]| {
        [1.5 * axis[0] - 0.5 * axis[1], axis[axis.len() - 1] + 0.5 * (axis[1] - axis[0])]
    };
    let ([slowest, fastest], [nearest, farthest]) = (edges(&SPEEDS), edges(&DISTANCES));
    let speeds = [slowest.max(nearest / time), fastest.min(farthest / time)];
    (speeds[0] < speeds[1]).then(|| speeds.map(|speed| place(speed, speed * time)))
}

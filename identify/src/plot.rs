//! The log beside the fit, for the liveliest manoeuvres.

use crate::manoeuvre::{LENGTH, Manoeuvre};
use jink_core::Vec3;

const COLUMNS: usize = 4;
const PANEL: [f64; 2] = [200.0, 130.0];
const GAP: [f64; 2] = [22.0, 22.0];
const CORNER: [f64; 2] = [72.0, 96.0];
const ROWS: [&str; 3] = ["Tilt, °", "Speed gained, m/s", "Climb, m/s"];
const INK: &str = "#1c2530";
const MUTED: &str = "#586574";
const FIT: &str = "#d9731a";

/// The logged points of one panel, and the fitted line.
type Curves = [Vec<(f64, f64)>; 2];

/// The tilt and the speed are along the direction in which the vehicle tilts most.
fn curves(manoeuvre: &Manoeuvre, flown: &[[Vec3; 2]]) -> [Curves; 3] {
    let farthest = manoeuvre
        .axes
        .iter()
        .map(|(_, axis)| axis.xy())
        .max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let along =
        farthest.and_then(|axis| axis.try_normalize(1e-9)).map_or(Vec3::x(), |way| way.push(0.0));
    let errors = &manoeuvre.errors(flown)[1];
    let offset = manoeuvre
        .velocities
        .first()
        .zip(errors.first())
        .map_or(Vec3::zeros(), |((time, logged), error)| {
            logged + error - flown[(time * 1e3).round() as usize][1]
        });
    let start = flown[0][1] + offset;
    let measures: [&dyn Fn(Vec3) -> f64; 3] = [
        &|axis| libm::asin(axis.dot(&along).clamp(-1.0, 1.0)).to_degrees(),
        &|velocity| (velocity - start).dot(&along),
        &|velocity| velocity.z,
    ];
    std::array::from_fn(|row| {
        let logged = if row == 0 { &manoeuvre.axes } else { &manoeuvre.velocities };
        let fitted = flown.iter().enumerate().step_by(10).map(|(tick, [axis, velocity])| {
            (tick as f64 / 1e3, if row == 0 { *axis } else { velocity + offset })
        });
        let measure = |(time, vector)| (time, measures[row](vector));
        [logged.iter().copied().map(measure).collect(), fitted.map(measure).collect()]
    })
}

/// A round number that is no smaller than any value in `panels`.
fn extent<'a>(panels: impl Iterator<Item = &'a Curves>) -> f64 {
    let most = panels.flatten().flatten().map(|point| point.1.abs()).fold(0.0, f64::max);
    [0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 45.0, 60.0]
        .into_iter()
        .find(|&round| round >= most)
        .unwrap_or(90.0)
}

fn panel([left, top]: [f64; 2], [logged, fitted]: &Curves, extent: f64) -> String {
    let [width, height] = PANEL;
    let place = |&(time, value): &(f64, f64)| {
        format!(
            "{:.1} {:.1}",
            left + time / LENGTH * width,
            top + height / 2.0 * (1.0 - value / extent)
        )
    };
    let dots: String = logged.iter().map(|point| format!("M{}h0", place(point))).collect();
    let line: Vec<_> = fitted.iter().map(place).collect();
    format!(
        r##"<rect class="empty" x="{left}" y="{top}" width="{width}" height="{height}" rx="4" fill="#eef1f4"/>
<path d="M{left} {}h{width}" stroke="{MUTED}" stroke-opacity="0.4"/>
<path class="key" d="{dots}" stroke="{INK}" stroke-width="3.5" stroke-linecap="round"/>
<path d="M{}" fill="none" stroke="{FIT}" stroke-width="2"/>
"##,
        top + height / 2.0,
        line.join("L")
    )
}

fn label([x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    format!(
        "<text class=\"muted\" x=\"{x}\" y=\"{y}\" fill=\"{MUTED}\" text-anchor=\"{anchor}\">{text}</text>\n"
    )
}

/// It stands alone in light colours, and has the classes by which the page restyles the dodge map.
pub fn svg<'a>(flights: impl Iterator<Item = (&'a Manoeuvre, Vec<[Vec3; 2]>)>) -> String {
    let columns: Vec<_> = flights
        .take(COLUMNS)
        .map(|(manoeuvre, flown)| (manoeuvre.time(), curves(manoeuvre, &flown)))
        .collect();
    let corner = |column: usize, row: usize| {
        [
            CORNER[0] + column as f64 * (PANEL[0] + GAP[0]),
            CORNER[1] + row as f64 * (PANEL[1] + GAP[1]),
        ]
    };
    let ([width, bottom], left) = (corner(columns.len().max(2), ROWS.len()), CORNER[0]);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {}" font-family="Inter, system-ui, sans-serif" font-size="13" fill="{INK}">
<rect class="paper" width="100%" height="100%" fill="#fff"/>
<text class="ink" x="{left}" y="30" font-size="19" font-weight="600">The flight and the fitted vehicle</text>
"##,
        bottom + 14.0
    );
    svg += &label(
        [left, 54.0],
        "start",
        "Dots are the log. Lines are the fit, under the same setpoints.",
    );
    for (row, name) in ROWS.into_iter().enumerate() {
        let (extent, top) =
            (extent(columns.iter().map(|column| &column.1[row])), corner(0, row)[1]);
        let title = label([0.0; 2], "middle", name);
        svg += &format!(
            "<g transform=\"translate(24 {}) rotate(-90)\">{title}</g>\n",
            top + PANEL[1] / 2.0
        );
        for (value, y) in
            [(extent, top + 10.0), (0.0, top + PANEL[1] / 2.0 + 4.0), (-extent, top + PANEL[1])]
        {
            svg += &label([left - 8.0, y], "end", &value.to_string());
        }
        svg.extend(
            columns
                .iter()
                .enumerate()
                .map(|(column, (_, curves))| panel(corner(column, row), &curves[row], extent)),
        );
    }
    for (column, (time, _)) in columns.iter().enumerate() {
        let [x, top] = corner(column, 0);
        svg += &label([x, top - 8.0], "start", &format!("From {time:.1} s"));
        svg += &label([x, bottom - 4.0], "start", "0");
        svg += &label([x + PANEL[0], bottom - 4.0], "end", &format!("{LENGTH} s"));
    }
    svg + "</svg>\n"
}

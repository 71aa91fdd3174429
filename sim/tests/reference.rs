//! Keeps `docs/reference/settings.md` the same as the declarations in the code.

use jink_core::{
    Airframe, BallSettings, CatchSettings, CloudSettings, FlightSettings, HeadSettings, Setting,
    Settings, TrackerSettings, methods,
};
use jink_sim::{CameraSettings, ErrorSettings, LidarSettings, SensorSettings};
use std::fmt::Write;

const INTRODUCTION: &str = "\
# Settings

These are all the tunable numbers, by the table of a [scenario](scenarios.md) that they go in. This page is generated from the
declarations in the code, so run `JINK_BLESS=1 cargo test --test reference` after changing one.
";

fn table(page: &mut String, name: &str, settings: &[Setting]) -> std::fmt::Result {
    let (px4, d455) =
        (Airframe::preset("px4-default").unwrap(), CameraSettings::preset("d455").unwrap());
    let realistic = ErrorSettings::preset("realistic").unwrap();
    let (defaults, rule) = match name {
        "vehicle" => ("`q250` | `px4-default`", "---|"),
        "camera" => ("`d435` | `d455`", "---|"),
        "errors" => ("`none` | `realistic`", "---|"),
        _ => ("Default", ""),
    };
    writeln!(
        page,
        "\n## `[{name}]`\n\n| Key | {defaults} | Unit | Range | Meaning |\n|---|---|---|---|---|{rule}"
    )?;
    for Setting { key, unit, default, min, max, doc, .. } in settings {
        let other = px4
            .get(key)
            .or(d455.get(key))
            .or(realistic.get(key))
            .filter(|_| !rule.is_empty())
            .map(|value| format!(" | {value}"))
            .unwrap_or_default();
        writeln!(page, "| `{key}` | {default}{other} | {unit} | {min} to {max} | {doc} |")?;
    }
    Ok(())
}

#[test]
fn the_settings_page_is_current() {
    let mut page = String::from(INTRODUCTION);
    for (name, settings) in [
        ("vehicle", Airframe::ALL),
        ("sensor", SensorSettings::ALL),
        ("camera", CameraSettings::ALL),
        ("lidar", LidarSettings::ALL),
        ("errors", ErrorSettings::ALL),
        ("pilot", FlightSettings::ALL),
        ("pilot.tracker", TrackerSettings::ALL),
        ("pilot.balls", BallSettings::ALL),
        ("pilot.cloud", CloudSettings::ALL),
        ("pilot.head", HeadSettings::ALL),
        ("pilot.catch", CatchSettings::ALL),
    ] {
        table(&mut page, name, settings).unwrap();
    }
    for method in methods().iter().filter(|method| !method.settings.is_empty()) {
        table(&mut page, &format!("pilot.{}", method.name), method.settings).unwrap();
    }

    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/settings.md");
    if std::env::var_os("JINK_BLESS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), page);
}

//! The JSON Schema of every value that crosses to the page. `npm run types` makes TypeScript of it, so a
//! change to one of these types that the page has not followed fails the page's type check.

use crate::camera_images::Images;
use crate::flight::FlightReport;
use crate::flight::batch::Frame;
use crate::flight::world::World;
use crate::identify::Fit;
use crate::page_message::PageMessage;
use jink_core::{MethodInfo, PlanTrace};
use jink_sim::outline::{Field, Outline};
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};

#[derive(JsonSchema)]
#[expect(dead_code, reason = "only its schema is used")]
struct PageTypes<'a> {
    field: Field,
    fit: Fit,
    frame: Frame,
    images: Images,
    message: PageMessage,
    method: MethodInfo,
    outline: Outline,
    plan_trace: PlanTrace,
    report: FlightReport,
    world: World<'a>,
}

/// Leaves out what makes no difference to a type, so that only a change of shape changes the file.
fn keep_shape(schema: &mut Schema) {
    for key in ["default", "description", "format", "maximum", "minimum"] {
        schema.remove(key);
    }
}

#[test]
fn the_schema_of_the_pages_types_is_current() {
    let settings =
        SchemaSettings::draft07().for_serialize().with_transform(RecursiveTransform(keep_shape));
    let schema = settings.into_generator().into_root_schema_for::<PageTypes>();
    let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../web/rust-types.schema.json");
    if std::env::var_os("JINK_BLESS").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(stored == text, "{path} is out of date; run the tests with JINK_BLESS=1");
}

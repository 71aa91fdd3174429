//! A scenario as the playground's share link, of format 1. `web/src/scenario/link.ts` reads it.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use jink_sim::Scenario;

/// What follows `#scenario=`.
pub fn code(scenario: &Scenario) -> String {
    let (text, files) = scenario.to_toml();
    let header = serde_json::json!({
        "name": format!("{}-{}.toml", scenario.pilot.method, scenario.seed),
        "text": text,
        "files": files.iter().map(|(name, text)| (name, text.len())).collect::<Vec<_>>(),
        "compare": [],
    });
    let whole = files.iter().fold(format!("{header}\n"), |whole, (_, text)| whole + text);
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(whole.as_bytes(), 6);
    format!("1.{}", BASE64_URL_SAFE_NO_PAD.encode(packed))
}

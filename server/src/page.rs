//! The files of the playground and the manual, which are built into the binary.

use crate::compression::Encoding;
use axum::body::Bytes;
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, ETAG, IF_NONE_MATCH, VARY,
    X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use jink_link::lock;
use rust_embed::EmbeddedFile;
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};
use tokio::sync::OnceCell;

#[derive(rust_embed::Embed)]
#[folder = "../web/dist"]
#[allow_missing = true]
struct Page;

const INDEX: &str = "index.html";

/// Each file is compressed once, when it is first asked for. Those who ask meanwhile wait for that.
static COMPRESSED: LazyLock<Mutex<CompressedFiles>> = LazyLock::new(Mutex::default);
type CompressedFiles = HashMap<(String, Encoding), Arc<OnceCell<Bytes>>>;

/// False in a binary that was compiled before the page was.
pub fn is_built_in() -> bool {
    Page::get(INDEX).is_some()
}

pub async fn file(uri: Uri, request: HeaderMap) -> Result<Response, StatusCode> {
    let mut path = uri.path().trim_start_matches('/').to_owned();
    if uri.path().ends_with('/') {
        path += INDEX;
    }
    let Some(file) = Page::get(&path) else { return Ok(missing(&path, uri.query())) };

    // The tag is weak, because it stands for the file in every encoding.
    let hash = file.metadata.sha256_hash().map(|byte| format!("{byte:02x}"));
    let tag = format!("W/\"{}\"", hash[..16].concat());
    let caching = if is_hashed(&path) { "max-age=31536000, immutable" } else { "no-cache" };
    let freshness = [(ETAG, &*tag), (CACHE_CONTROL, caching), (VARY, ACCEPT_ENCODING.as_str())];
    if is_current(&tag, &request) {
        return Ok((StatusCode::NOT_MODIFIED, freshness).into_response());
    }

    let kind = file.metadata.mimetype().to_owned();
    let mut body = contents(&path, file);
    let encoding = Encoding::choose(&request, body.len()).filter(|_| is_compressible(&kind));
    if let Some(encoding) = encoding {
        let cell = lock(&COMPRESSED).entry((path, encoding)).or_default().clone();
        body = cell.get_or_try_init(|| encoding.compress(body)).await?.clone();
    }
    let headers = [(CONTENT_TYPE, &*kind), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
    let encoding = encoding.map(|encoding| [(CONTENT_ENCODING, encoding.name())]);
    Ok((freshness, headers, encoding, body).into_response())
}

/// A folder's pages have relative links, which work only if its address ends in a slash.
fn missing(path: &str, query: Option<&str>) -> Response {
    if Page::get(&format!("{path}/{INDEX}")).is_none() {
        return (StatusCode::NOT_FOUND, "Not found\n").into_response();
    }
    let query = query.map(|query| format!("?{query}")).unwrap_or_default();
    Redirect::temporary(&format!("/{path}/{query}")).into_response()
}

fn contents(path: &str, file: EmbeddedFile) -> Bytes {
    match file.data {
        // This tells a page that there is a server behind it, and not only files.
        data if path.ends_with(".html") => String::from_utf8_lossy(&data)
            .replacen("<head>", "<head><meta name=\"jink-server\" />", 1)
            .into(),
        Cow::Borrowed(data) => data.into(),
        Cow::Owned(data) => data.into(),
    }
}

/// Vite ends an asset's name with a dash and an eight-letter hash of its contents, so it never changes.
fn is_hashed(path: &str) -> bool {
    let stem = path.strip_prefix("assets/").and_then(|name| name.rsplit_once('.'));
    stem.is_some_and(|(stem, _)| stem.bytes().nth_back(8) == Some(b'-'))
}

/// Whether the browser already has the file with this tag.
fn is_current(tag: &str, request: &HeaderMap) -> bool {
    let lines = request.get_all(IF_NONE_MATCH).iter().filter_map(|line| line.to_str().ok());
    let mut held = lines.flat_map(|line| line.split(',')).map(str::trim);
    held.any(|held| held == "*" || held.trim_start_matches("W/") == tag.trim_start_matches("W/"))
}

/// Pictures and fonts are compressed already, and a network's weights hardly shrink.
fn is_compressible(mime_type: &str) -> bool {
    mime_type.starts_with("text/")
        || ["javascript", "json", "wasm", "xml"].iter().any(|end| mime_type.ends_with(end))
}

//! The playground's files, built into the binary and served as they are.

use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};

#[derive(rust_embed::Embed)]
#[folder = "../web/dist"]
#[allow_missing = true]
struct Page;

/// False in a binary that was compiled before the page was.
pub fn is_built_in() -> bool {
    Page::get("index.html").is_some()
}

pub async fn file(uri: Uri) -> Response {
    let path = match uri.path().trim_start_matches('/') {
        "" => "index.html",
        path => path,
    };
    let Some(file) = Page::get(path) else {
        return (StatusCode::NOT_FOUND, "Not found\n").into_response();
    };
    // Vite puts a hash of its contents in the name of each asset.
    let caching =
        if path.starts_with("assets/") { "max-age=31536000, immutable" } else { "no-cache" };
    let headers = [
        (header::CONTENT_TYPE, file.metadata.mimetype()),
        (header::CACHE_CONTROL, caching),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    if path == "index.html" {
        // This tells the page that there is a server behind it, and not only files.
        let marked = String::from_utf8_lossy(&file.data).replacen(
            "<head>",
            "<head><meta name=\"jink-server\" />",
            1,
        );
        return (headers, marked).into_response();
    }
    (headers, file.data.clone()).into_response()
}

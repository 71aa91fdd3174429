//! `/api/flights`: the records in the folder. The folder is all that is stored, so nothing can be out of step with it.

use crate::hub::Hub;
use axum::Json;
use axum::body::Body;
use axum::extract::{Path, Request, State};
use axum::http::StatusCode;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::{IntoResponse, Response};
use jink_link::lock;
use jink_telemetry::{RecordMetadata, RecordReader};
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::Read;
use std::sync::{Arc, Mutex};
use tower_http::services::ServeFile;

const NOT_FOUND: (StatusCode, &str) = (StatusCode::NOT_FOUND, "There is no such flight.\n");

/// What each file's opening says, with the file's size when that was read.
#[derive(Default)]
pub struct MetadataCache(Mutex<HashMap<String, (u64, Option<RecordMetadata>)>>);

#[derive(serde::Serialize)]
pub struct FlightListing {
    id: String,
    name: String,
    /// In milliseconds since 1970, by the vehicle's clock.
    started: u64,
    bytes: u64,
    is_live: bool,
}

/// A file's name less `.mcap`, if it can stand in a URL and a header as it is.
fn is_id(text: &str) -> bool {
    !text.is_empty()
        && !text.starts_with('.')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_. ()".contains(&byte))
}

fn about(path: &std::path::Path) -> Option<RecordMetadata> {
    let (mut opening, mut reader) = (Vec::new(), RecordReader::default());
    File::open(path).ok()?.take(64 << 10).read_to_end(&mut opening).ok()?;
    _ = reader.read(&opening, true, &mut |_| {});
    reader.about
}

/// The newest first.
fn flights(hub: &Hub) -> Vec<FlightListing> {
    let (mut known, mut flights) = (lock(&hub.known.0), BTreeMap::new());
    let mut before = std::mem::take(&mut *known);
    for entry in hub.folder.read_dir().into_iter().flatten().flatten() {
        let id = entry
            .file_name()
            .to_str()
            .and_then(|name| name.strip_suffix(".mcap"))
            .filter(|id| is_id(id))
            .map(String::from);
        let Some((id, file)) = id.zip(entry.metadata().ok().filter(|file| file.is_file())) else {
            continue;
        };
        let bytes = file.len();
        let about = before
            .remove(&id)
            .filter(|old| old.0 == bytes)
            .map_or_else(|| about(&entry.path()), |old| old.1);
        flights.extend(about.clone().map(|about| {
            (
                id.clone(),
                FlightListing {
                    id: id.clone(),
                    name: about.name,
                    started: about.epoch / 1_000_000,
                    bytes,
                    is_live: false,
                },
            )
        }));
        known.insert(id, (bytes, about));
    }
    // One that cannot be recorded is still shown.
    for (id, name, started) in hub.live() {
        flights
            .entry(id.to_string())
            .or_insert(FlightListing { id: id.to_string(), name, started, bytes: 0, is_live: true })
            .is_live = true;
    }
    let mut flights: Vec<_> = flights.into_values().collect();
    flights.sort_by_key(|flight| std::cmp::Reverse((flight.is_live, flight.started)));
    flights
}

/// The disk is read away from the thread that streams.
async fn all(hub: Arc<Hub>) -> Vec<FlightListing> {
    tokio::task::spawn_blocking(move || flights(&hub)).await.unwrap_or_default()
}

pub async fn list(State(hub): State<Arc<Hub>>) -> Json<Vec<FlightListing>> {
    Json(all(hub).await)
}

pub async fn one(State(hub): State<Arc<Hub>>, Path(id): Path<String>) -> Response {
    all(hub)
        .await
        .into_iter()
        .find(|flight| flight.id == id)
        .map(Json)
        .ok_or(NOT_FOUND)
        .into_response()
}

pub async fn record(
    State(hub): State<Arc<Hub>>,
    Path(id): Path<String>,
    request: Request,
) -> Response {
    let path = hub.path_of(&id);
    if !(is_id(&id) && path.symlink_metadata().is_ok_and(|file| file.is_file())) {
        return NOT_FOUND.into_response();
    }
    let Ok(response) = ServeFile::new(path).with_buf_chunk_size(256 << 10).try_call(request).await
    else {
        return NOT_FOUND.into_response();
    };
    let headers = [
        (CONTENT_TYPE, "application/octet-stream"),
        (CACHE_CONTROL, "no-store"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (
        headers,
        [(CONTENT_DISPOSITION, format!("attachment; filename=\"{id}.mcap\""))],
        response.map(Body::new),
    )
        .into_response()
}

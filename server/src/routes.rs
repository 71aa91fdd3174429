//! Every route. Each is a GET, and nothing that a viewer sends goes anywhere. `docs/reference/records.md` describes them.

use crate::access::{self, Access};
use crate::hub::Hub;
use crate::{archive, compression, live, page};
use axum::routing::get;
use axum::{Router, middleware};
use std::sync::Arc;

pub fn router(hub: Arc<Hub>, access: Access) -> Router {
    Router::new()
        .route("/api/flights", get(archive::list))
        .route("/api/flights/{id}", get(archive::one))
        // This holds for the routes above it. A record is read by ranges of its own bytes, so it is sent as it is.
        .route_layer(middleware::from_fn(compression::each_answer))
        .route("/api/flights/{id}/record", get(archive::record))
        .route("/api/live", get(live::upgrade))
        .fallback(get(page::file))
        .with_state(hub)
        .layer(middleware::from_fn_with_state(Arc::new(access), access::guard))
}

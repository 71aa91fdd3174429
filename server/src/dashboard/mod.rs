//! The server's side of the dashboard. It only watches: every route is a GET, and nothing that a viewer
//! sends goes anywhere. `docs/dashboard.md` gives the routes.

mod access;
mod archive;
mod hub;
mod keeper;
mod live;
mod senders;

pub use access::Access;
pub use hub::Hub;
pub use senders::{take_snapshots, watch};

use axum::routing::get;
use axum::{Router, middleware};
use std::sync::Arc;

pub fn router(hub: Arc<Hub>, access: Access) -> Router {
    Router::new()
        .route("/api/flights", get(archive::list))
        .route("/api/flights/{id}", get(archive::one))
        .route("/api/flights/{id}/record", get(archive::record))
        .route("/api/live", get(live::upgrade))
        .fallback(get(crate::page::file))
        .with_state(hub)
        .layer(middleware::from_fn_with_state(Arc::new(access), access::guard))
}

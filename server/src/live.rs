//! `/api/live`: the datagrams, passed on over a WebSocket. Each viewer has a task and a place in the
//! stream of its own, so one that stalls loses datagrams and slows nobody.

use crate::hub::Hub;
use axum::body::Bytes;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures_util::{SinkExt, StreamExt, future};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;
use tokio::time::{Instant, timeout, timeout_at};

/// A viewer that takes nothing for this long is let go.
const STALL: Duration = Duration::from_secs(10);
/// After this long with nothing to send, an empty message shows that the line is still good.
const QUIET: Duration = Duration::from_secs(1);
/// The most that a viewer may send in one message (bytes), and in all (messages).
const LARGEST_MESSAGE: usize = 1024;
const MAX_MESSAGES: usize = 10_000;

#[derive(serde::Deserialize)]
pub struct LiveQuery {
    /// With none, every flight.
    flight: Option<String>,
}

pub async fn upgrade(
    State(hub): State<Arc<Hub>>,
    Query(wanted): Query<LiveQuery>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let Ok(seat) = hub.seats.clone().try_acquire_owned() else {
        return (StatusCode::SERVICE_UNAVAILABLE, "There are too many viewers.\n").into_response();
    };
    let (upgrade, stream) = (
        upgrade
            .read_buffer_size(LARGEST_MESSAGE)
            .max_frame_size(LARGEST_MESSAGE)
            .max_message_size(LARGEST_MESSAGE),
        hub.stream.subscribe(),
    );
    upgrade.on_upgrade(|socket| async move {
        serve(socket, stream, wanted).await;
        drop(seat);
    })
}

async fn serve(socket: WebSocket, mut stream: Receiver<(Arc<str>, Bytes)>, wanted: LiveQuery) {
    let (mut out, incoming) = socket.split();
    let ignore =
        incoming.take(MAX_MESSAGES).take_while(|message| future::ready(message.is_ok())).count();
    let send = async {
        loop {
            let (deadline, mut batch) = (Instant::now() + QUIET, Vec::new());
            // Whatever has piled up goes out in one write.
            while batch.is_empty() || (batch.len() < 64 && !stream.is_empty()) {
                match timeout_at(deadline, stream.recv()).await {
                    Ok(Ok((id, bytes)))
                        if wanted.flight.as_deref().is_none_or(|flight| *flight == *id) =>
                    {
                        batch.push(bytes)
                    }
                    Ok(Ok(_) | Err(RecvError::Lagged(_))) => {}
                    Ok(Err(RecvError::Closed)) => return,
                    Err(_) => batch.push(Bytes::new()),
                }
            }
            let mut messages =
                futures_util::stream::iter(batch).map(|bytes| Ok(Message::Binary(bytes)));
            if !matches!(timeout(STALL, out.send_all(&mut messages)).await, Ok(Ok(()))) {
                return;
            }
        }
    };
    future::select(pin!(ignore), pin!(send)).await;
}

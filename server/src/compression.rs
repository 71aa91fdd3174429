//! Compresses what is sent, with brotli or gzip as the browser accepts.

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH, VARY};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::io::Read;

/// A body shorter than this fits in one packet as it is, bytes.
const SHORTEST: usize = 512;
/// Higher qualities save a few percent more, and make the first visitor wait for seconds.
/// A debug build's compressor is some thirty times slower, so it does the least that it can.
const BROTLI_QUALITY: u32 = if cfg!(debug_assertions) { 0 } else { 6 };
/// The base-2 logarithm of the window's size in bytes.
const BROTLI_WINDOW: u32 = 22;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Encoding {
    Brotli,
    Gzip,
}

impl Encoding {
    /// The one to use for a body of `length` bytes, given the headers of the request.
    pub fn choose(request: &HeaderMap, length: usize) -> Option<Self> {
        let weight = |encoding: &Self| {
            weight_of(encoding.name(), request).or_else(|| weight_of("*", request)).unwrap_or(0.0)
        };
        // Of two with equal weights, `max_by` takes the later.
        [Self::Gzip, Self::Brotli]
            .into_iter()
            .max_by(|a, b| weight(a).total_cmp(&weight(b)))
            .filter(|best| weight(best) > 0.0 && length >= SHORTEST)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Brotli => "br",
            Self::Gzip => "gzip",
        }
    }

    /// Works away from the thread that streams live flights.
    pub async fn compress(self, plain: Bytes) -> Result<Bytes, StatusCode> {
        let work = tokio::task::spawn_blocking(move || {
            let mut packed = Vec::new();
            match self {
                Self::Brotli => {
                    brotli::CompressorReader::new(&*plain, 1 << 20, BROTLI_QUALITY, BROTLI_WINDOW)
                        .read_to_end(&mut packed)
                }
                Self::Gzip => flate2::bufread::GzEncoder::new(&*plain, Default::default())
                    .read_to_end(&mut packed),
            }
            .map(|_| packed.into())
        });
        work.await.ok().and_then(Result::ok).ok_or(StatusCode::INTERNAL_SERVER_ERROR)
    }
}

/// The `q` that `Accept-Encoding` gives to `name`, if it lists that name.
fn weight_of(name: &str, request: &HeaderMap) -> Option<f32> {
    let lines = request.get_all(ACCEPT_ENCODING).iter().filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).find_map(|item| {
        let (listed, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight = weight.trim().trim_start_matches(['q', 'Q', '=']).parse().unwrap_or(0.0);
        listed.trim().eq_ignore_ascii_case(name).then_some(weight)
    })
}

/// For routes whose answers are short and keep changing, so each is compressed when it is sent.
pub async fn each_answer(request: Request, next: Next) -> Result<Response, StatusCode> {
    let headers = request.headers().clone();
    let (mut head, body) = next.run(request).await.into_parts();
    let mut body = to_bytes(body, usize::MAX).await.or(Err(StatusCode::INTERNAL_SERVER_ERROR))?;
    head.headers.insert(VARY, ACCEPT_ENCODING.into());
    if let Some(encoding) = Encoding::choose(&headers, body.len()) {
        body = encoding.compress(body).await?;
        head.headers.insert(CONTENT_ENCODING, HeaderValue::from_static(encoding.name()));
        head.headers.insert(CONTENT_LENGTH, body.len().into());
    }
    Ok((head, Body::from(body)).into_response())
}

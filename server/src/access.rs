//! Who may ask. Another site's page must not read a flight through the user's browser, whether by a plain
//! request (Origin) or by pointing its own name at this address (Host).

use axum::extract::{Request, State};
use axum::http::header::{
    AUTHORIZATION, CONTENT_SECURITY_POLICY, COOKIE, HOST, LOCATION, ORIGIN, SET_COOKIE,
};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use jink_link::Token;
use std::net::IpAddr;
use std::sync::Arc;

/// The page runs its own scripts and talks to its own server, whatever text it is shown.
const POLICY: &str = "script-src 'self' 'wasm-unsafe-eval'; object-src 'none'; base-uri 'none'";

pub struct Access {
    pub token: Option<Token>,
    /// Whether the server is bound to a loopback address.
    pub is_local: bool,
    pub names: Vec<String>,
}

impl Access {
    fn is_allowed_host(&self, host: &Authority) -> bool {
        let name = host.host().trim_start_matches('[').trim_end_matches(']');
        let is_address =
            name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || !self.is_local);
        is_address
            || self
                .names
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|known| known.eq_ignore_ascii_case(name))
    }
}

pub async fn guard(State(access): State<Arc<Access>>, request: Request, next: Next) -> Response {
    match refusal(&access, &request) {
        Some(response) => response,
        None => {
            let mut response = next.run(request).await;
            response
                .headers_mut()
                .insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
            response
        }
    }
}

/// What to answer in place of the route, if anything.
fn refusal(access: &Access, request: &Request) -> Option<Response> {
    let header = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let Some(host) =
        header(HOST).and_then(|host| host.parse().ok()).filter(|host| access.is_allowed_host(host))
    else {
        return Some(
            (
                StatusCode::FORBIDDEN,
                "This server does not answer to that name; see --allow-host.\n",
            )
                .into_response(),
        );
    };
    if header(ORIGIN)
        .is_some_and(|origin| origin.split_once("://").is_none_or(|(_, own)| host != own))
    {
        return Some(
            (StatusCode::FORBIDDEN, "Only this server's own page may ask.\n").into_response(),
        );
    }

    let token = access.token.as_ref()?;
    // Cookies are shared between ports, and two servers may have two tokens.
    let cookie = format!("jink-{}=", host.port_u16().unwrap_or(80));
    let in_query = request
        .uri()
        .query()
        .unwrap_or_default()
        .split('&')
        .filter_map(|pair| pair.strip_prefix("token="))
        .any(|guess| token.matches(guess));
    if in_query && request.uri().path() == "/" {
        // The token leaves the address bar, which may be on a projector.
        let headers = [
            (SET_COOKIE, format!("{cookie}{}; HttpOnly; SameSite=Lax; Path=/", token.text())),
            (LOCATION, "/".into()),
        ];
        return Some((StatusCode::SEE_OTHER, headers).into_response());
    }
    let in_cookies = header(COOKIE)
        .unwrap_or_default()
        .split(';')
        .filter_map(|pair| pair.trim().strip_prefix(&cookie));
    let mut guesses =
        in_cookies.chain(header(AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer ")));
    let advice =
        "This server needs its token. Open the address that it printed, which ends in ?token=\n";
    (!in_query && !guesses.any(|guess| token.matches(guess)))
        .then(|| (StatusCode::UNAUTHORIZED, advice).into_response())
}

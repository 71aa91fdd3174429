//! Opens the server's sockets, and runs it.

use crate::access::Access;
use crate::hub::Hub;
use crate::routes::router;
use crate::{page, sources};
use anyhow::{Context, Result, anyhow, ensure};
use axum::serve::ListenerExt;
use jink_link::{Address, DEFAULT_GROUND_ADDRESS, Token};
use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::path::PathBuf;
use tokio::net::TcpListener;

const DEFAULT_PORT: u16 = 8080;

/// What to serve, and where.
pub struct Options {
    /// The address to listen on. On any but a loopback one, viewers and senders need the token.
    pub host: IpAddr,
    /// The page's TCP port. `None` takes 8080, or a free one if that is in use.
    pub port: Option<u16>,
    /// The UDP port for live snapshots. `None` takes the usual one, if it is free.
    pub live_port: Option<u16>,
    /// Links on which to watch autopilots.
    pub mavlink: Vec<Address>,
    /// The folder in which flights are recorded.
    pub flights: PathBuf,
    /// `None` asks for no token on loopback, and makes a new one elsewhere.
    pub token: Option<Token>,
    /// Host names to answer to, as well as `localhost` and plain addresses.
    pub host_names: Vec<String>,
}

/// Where a server can be reached.
pub struct Listening {
    /// The page's address, with the token if there is one.
    pub url: String,
    /// Where live snapshots are taken, if they are.
    pub live: Option<SocketAddr>,
}

/// Serves until the process ends. `announce` is called once the sockets are open.
pub fn serve(options: &Options, announce: impl FnOnce(&Listening) -> Result<()>) -> Result<()> {
    ensure!(
        page::is_built_in(),
        "this `jink` was compiled without its page; build both with `cargo xtask build`"
    );
    ensure!(
        !options.flights.exists() || options.flights.is_dir(),
        "{}: this is not a folder",
        options.flights.display()
    );
    let token = options
        .token
        .clone()
        .map(Ok)
        .or_else(|| (!options.host.is_loopback()).then(new_token))
        .transpose()?;
    let hub = Hub::new(options.flights.clone());
    let socket = live_socket(options)?;
    let live = socket.as_ref().map(UdpSocket::local_addr).transpose()?;
    if let Some(socket) = socket {
        sources::take_snapshots(socket, token.clone(), hub.clone());
    }
    options.mavlink.iter().try_for_each(|link| {
        sources::watch(link, hub.clone()).with_context(|| format!("cannot open {link}"))
    })?;

    tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build()?.block_on(
        async {
            let listener = listen(options.host, options.port).await?;
            let mut own = listener.local_addr()?;
            if own.ip().is_unspecified() {
                own.set_ip(Ipv4Addr::LOCALHOST.into());
            }
            let query = token.as_ref().map(|token| format!("?token={}", token.text()));
            announce(&Listening {
                url: format!("http://{own}/{}", query.unwrap_or_default()),
                live,
            })?;
            let access = Access {
                token,
                is_local: options.host.is_loopback(),
                names: options.host_names.clone(),
            };
            let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
            Ok(axum::serve(listener, router(hub, access)).await?)
        },
    )
}

fn new_token() -> Result<Token> {
    let [high, low] = [getrandom::u64(), getrandom::u64()]
        .map(|number| number.map_err(|error| anyhow!("cannot make a token: {error}")));
    format!("{:016x}{:016x}", high?, low?).parse().map_err(anyhow::Error::msg)
}

/// A second server on one machine still serves the playground.
fn live_socket(options: &Options) -> Result<Option<UdpSocket>> {
    let address =
        SocketAddr::new(options.host, options.live_port.unwrap_or(DEFAULT_GROUND_ADDRESS.port()));
    match UdpSocket::bind(address) {
        Err(error) if options.live_port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            eprintln!(
                "warning: udp {address} is in use, so no live snapshots are taken; choose another with --live-port"
            );
            Ok(None)
        }
        other => other.map(Some).with_context(|| format!("cannot listen on udp {address}")),
    }
}

async fn listen(host: IpAddr, port: Option<u16>) -> Result<TcpListener> {
    let wanted = SocketAddr::new(host, port.unwrap_or(DEFAULT_PORT));
    let listener = match TcpListener::bind(wanted).await {
        Err(error) if port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind((host, 0)).await
        }
        other => other,
    };
    listener.with_context(|| format!("cannot listen on {wanted}; choose another with --port"))
}

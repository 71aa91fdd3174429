//! `jink serve`.

use crate::dashboard::{self, Access, Hub};
use crate::page;
use anyhow::{Context, Result, anyhow, ensure};
use axum::serve::ListenerExt;
use jink_link::{Address, Token, USUAL_GROUND};
use std::io::{ErrorKind, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::path::PathBuf;
use tokio::net::TcpListener;

const USUAL_PORT: u16 = 8080;

#[derive(clap::Parser)]
pub struct Args {
    /// The port; 0 takes any free one [default: 8080, or a free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The address to serve on. On any but a loopback one, viewers and senders need the token
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    host: IpAddr,
    /// The UDP port for the live snapshots of jink-onboard; 0 takes any free one [default: 14650]
    #[arg(long, value_name = "N")]
    live_port: Option<u16>,
    /// Also watch the PX4 and ArduPilot vehicles on this link, as in udpin:127.0.0.1:14550. May be repeated
    #[arg(long, value_name = "LINK")]
    mavlink: Vec<Address>,
    /// Where flights are recorded and listed from
    #[arg(long, value_name = "FOLDER", default_value = "flights")]
    flights: PathBuf,
    /// Ask viewers and senders for this [default: none on loopback, and otherwise a new one]
    #[arg(long, value_name = "T", env = "JINK_TOKEN", hide_env_values = true)]
    token: Option<Token>,
    /// Answer to this host name too, as well as to localhost and to addresses. May be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Open the page in the default browser
    #[arg(long)]
    open: bool,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        page::is_built_in(),
        "this `jink` was compiled without its page; build both with `cargo xtask build`"
    );
    ensure!(
        !args.flights.exists() || args.flights.is_dir(),
        "{}: this is not a folder",
        args.flights.display()
    );
    let token = args
        .token
        .clone()
        .map(Ok)
        .or_else(|| (!args.host.is_loopback()).then(new_token))
        .transpose()?;
    let hub = Hub::new(args.flights.clone());
    let mut news = String::new();
    if let Some(socket) = live_socket(args)? {
        news += &format!(
            "Live snapshots are taken on udp {}, and recorded in {}\n",
            socket.local_addr()?,
            args.flights.display()
        );
        dashboard::take_snapshots(socket, token.clone(), hub.clone());
    }
    args.mavlink.iter().try_for_each(|link| {
        dashboard::watch(link, hub.clone()).with_context(|| format!("cannot open {link}"))
    })?;

    tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build()?.block_on(
        async {
            let listener = listen(args.host, args.port).await?;
            let mut own = listener.local_addr()?;
            if own.ip().is_unspecified() {
                own.set_ip(Ipv4Addr::LOCALHOST.into());
            }
            let address = format!(
                "http://{own}/{}",
                token.as_ref().map(|token| format!("?token={}", token.text())).unwrap_or_default()
            );
            std::io::stdout()
                .write_all(format!("The playground is at {address}\n{news}").as_bytes())?;
            eprintln!("Press Ctrl+C to stop.");
            if args.open {
                // A text-mode browser would not return until it was closed.
                std::thread::spawn(move || {
                    if webbrowser::open(&address).is_err() {
                        eprintln!("No browser could be started; open {address} yourself.");
                    }
                });
            }
            let access =
                Access { token, is_local: args.host.is_loopback(), names: args.allow_host.clone() };
            let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
            Ok(axum::serve(listener, dashboard::router(hub, access)).await?)
        },
    )
}

fn new_token() -> Result<Token> {
    let [high, low] = [getrandom::u64(), getrandom::u64()]
        .map(|number| number.map_err(|error| anyhow!("cannot make a token: {error}")));
    format!("{:016x}{:016x}", high?, low?).parse().map_err(anyhow::Error::msg)
}

/// A second server on one machine still serves the playground.
fn live_socket(args: &Args) -> Result<Option<UdpSocket>> {
    let address = SocketAddr::new(args.host, args.live_port.unwrap_or(USUAL_GROUND.port()));
    match UdpSocket::bind(address) {
        Err(error) if args.live_port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            eprintln!(
                "warning: udp {address} is in use, so no live snapshots are taken; choose another with --live-port"
            );
            Ok(None)
        }
        other => other.map(Some).with_context(|| format!("cannot listen on udp {address}")),
    }
}

async fn listen(host: IpAddr, port: Option<u16>) -> Result<TcpListener> {
    let wanted = SocketAddr::new(host, port.unwrap_or(USUAL_PORT));
    let listener = match TcpListener::bind(wanted).await {
        Err(error) if port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind((host, 0)).await
        }
        other => other,
    };
    listener.with_context(|| format!("cannot listen on {wanted}; choose another with --port"))
}

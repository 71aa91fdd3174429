//! `jink serve`.

use anyhow::Result;
use jink_link::{Address, Token};
use jink_server::Listening;
use std::io::Write;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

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
    let options = jink_server::Options {
        host: args.host,
        port: args.port,
        live_port: args.live_port,
        mavlink: args.mavlink.clone(),
        flights: args.flights.clone(),
        token: args.token.clone(),
        host_names: args.allow_host.clone(),
    };
    jink_server::serve(&options, |listening| announce(listening, args))
}

fn announce(listening: &Listening, args: &Args) -> Result<()> {
    let address = listening.url.clone();
    let mut text = format!("The playground is at {address}\n");
    if let Some(live) = listening.live {
        let folder = args.flights.display();
        text += &format!("Live snapshots are taken on udp {live}, and recorded in {folder}\n");
    }
    std::io::stdout().write_all(text.as_bytes())?;
    eprintln!("Press Ctrl+C to stop.");
    if args.open {
        // A text-mode browser would not return until it was closed.
        std::thread::spawn(move || {
            if webbrowser::open(&address).is_err() {
                eprintln!("No browser could be started; open {address} yourself.");
            }
        });
    }
    Ok(())
}

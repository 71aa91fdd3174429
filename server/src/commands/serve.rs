//! `jink serve`.

use crate::page;
use anyhow::{Context, Result, ensure};
use std::io::{ErrorKind, Write};
use std::net::Ipv4Addr;
use tokio::net::TcpListener;

const USUAL_PORT: u16 = 8080;

#[derive(clap::Args, Default)]
pub struct Args {
    /// The port; 0 takes any free one [default: 8080, or a free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Open the page in the default browser
    #[arg(long)]
    open: bool,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        page::is_built_in(),
        "this `jink` was compiled without its page; build both with `cargo xtask build`"
    );
    tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build()?.block_on(
        async {
            let listener = listen(args.port).await?;
            let address = format!("http://{}/", listener.local_addr()?);
            writeln!(std::io::stdout(), "The playground is at {address}")?;
            eprintln!("Press Ctrl+C to stop.");
            if args.open {
                // A text-mode browser would not return until it was closed.
                std::thread::spawn(move || {
                    if webbrowser::open(&address).is_err() {
                        eprintln!("No browser could be started; open {address} yourself.");
                    }
                });
            }
            Ok(axum::serve(listener, page::router()).await?)
        },
    )
}

async fn listen(port: Option<u16>) -> Result<TcpListener> {
    let wanted = port.unwrap_or(USUAL_PORT);
    let listener = match TcpListener::bind((Ipv4Addr::LOCALHOST, wanted)).await {
        Err(error) if port.is_none() && error.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await
        }
        other => other,
    };
    listener
        .with_context(|| format!("cannot listen on 127.0.0.1:{wanted}; choose another with --port"))
}

//! Where the other end of a link is.

use std::fmt;
use std::net::{SocketAddr, ToSocketAddrs};
use std::str::FromStr;

/// Parsed from `udpin:HOST:PORT`, `udpout:HOST:PORT`, `tcpin:HOST:PORT`, `tcpout:HOST:PORT` or `serial:DEVICE:BAUD`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// Listen here, and answer whoever is heard.
    UdpIn(SocketAddr),
    /// Send there.
    UdpOut(SocketAddr),
    /// Accept one connection at a time here.
    TcpIn(SocketAddr),
    /// Connect there.
    TcpOut(SocketAddr),
    /// A device and its baud rate.
    Serial(String, u32),
}

impl Address {
    /// Reads `HOST:PORT`. Of a name's addresses, one in IPv4 comes first, which is all that PX4 speaks.
    pub fn socket(text: &str) -> Result<SocketAddr, String> {
        let found = text
            .to_socket_addrs()
            .map_err(|error| format!("`{text}` is not a HOST:PORT: {error}"))?;
        found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| format!("`{text}` has no address"))
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once(':').unwrap_or_default() {
            ("udpin", rest) => Self::socket(rest).map(Self::UdpIn),
            ("udpout", rest) => Self::socket(rest).map(Self::UdpOut),
            ("tcpin", rest) => Self::socket(rest).map(Self::TcpIn),
            ("tcpout", rest) => Self::socket(rest).map(Self::TcpOut),
            ("serial", rest) => {
                let (device, baud) = rest.rsplit_once(':').unwrap_or_default();
                let baud = baud.parse().ok().filter(|&baud| baud > 0 && !device.is_empty());
                let advice = || {
                    format!(
                        "`{text}` needs a device and a baud rate, as in serial:/dev/ttyTHS1:921600"
                    )
                };
                Ok(Self::Serial(device.into(), baud.ok_or_else(advice)?))
            }
            _ => Err(format!(
                "`{text}` is not a link; write udpin, udpout, tcpin or tcpout and then :HOST:PORT, or serial:DEVICE:BAUD"
            )),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UdpIn(socket) => write!(f, "udpin:{socket}"),
            Self::UdpOut(socket) => write!(f, "udpout:{socket}"),
            Self::TcpIn(socket) => write!(f, "tcpin:{socket}"),
            Self::TcpOut(socket) => write!(f, "tcpout:{socket}"),
            Self::Serial(device, baud) => write!(f, "serial:{device}:{baud}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_print_as_they_were_written_and_bad_ones_say_how_to_write_them() {
        for text in [
            "udpin:127.0.0.1:14540",
            "tcpout:[::1]:5760",
            "serial:/dev/serial/by-path/pci-0:1.0:57600",
        ] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
        }
        for (text, advice) in
            [("udp://:14540", "udpin"), ("udpin:14540", "HOST:PORT"), ("serial:/dev/ttyS0", "baud")]
        {
            assert!(text.parse::<Address>().unwrap_err().contains(advice), "{text}");
        }
    }
}

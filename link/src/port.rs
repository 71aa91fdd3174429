//! The sockets and the serial port behind one interface. One thread may read while another writes.

use crate::Address;
use serial2::SerialPort;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{
    IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, UdpSocket,
};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(1);
/// A listening socket answers this many, so that a ground station does not displace the autopilot.
const MAX_PEERS: usize = 4;

/// What a port is opened from. Whatever listens is bound once, so that a port in use shows at the start.
pub(crate) enum Opener {
    Udp(UdpSocket, Option<SocketAddr>),
    Listener(TcpListener),
    Tcp(SocketAddr),
    Serial(String, u32),
}

pub(crate) enum Port {
    Udp { socket: UdpSocket, is_listening: bool, peers: Mutex<Vec<SocketAddr>> },
    Tcp(TcpStream),
    Serial(SerialPort),
}

/// A socket from which to send to `peer`. For one on this machine, nobody else can reach it.
pub fn socket_towards(peer: SocketAddr) -> io::Result<UdpSocket> {
    let own = match peer.ip() {
        ip if ip.is_loopback() => ip,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    UdpSocket::bind((own, 0))
}

/// A thread that panicked while it held `mutex` does not take the others with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Opener {
    pub fn new(address: &Address) -> io::Result<Self> {
        Ok(match *address {
            Address::UdpIn(own) => Self::Udp(UdpSocket::bind(own)?, None),
            Address::UdpOut(peer) => Self::Udp(socket_towards(peer)?, Some(peer)),
            Address::TcpIn(own) => Self::Listener(TcpListener::bind(own)?),
            Address::TcpOut(peer) => Self::Tcp(peer),
            Address::Serial(ref device, baud) => Self::Serial(device.clone(), baud),
        })
    }

    pub fn open(&self) -> io::Result<Port> {
        let stream = match self {
            Self::Udp(socket, peer) => {
                let peers = Mutex::new(peer.iter().copied().collect());
                return Ok(Port::Udp {
                    socket: socket.try_clone()?,
                    is_listening: peer.is_none(),
                    peers,
                });
            }
            Self::Serial(device, baud) => {
                let mut port = SerialPort::open(device, *baud)?;
                port.set_read_timeout(TIMEOUT)?;
                port.set_write_timeout(TIMEOUT)?;
                return Ok(Port::Serial(port));
            }
            Self::Listener(listener) => listener.accept()?.0,
            Self::Tcp(peer) => TcpStream::connect_timeout(peer, TIMEOUT)?,
        };
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        Ok(Port::Tcp(stream))
    }
}

impl Port {
    /// A failure is left for the reader to find, since it is the one that reopens.
    pub fn write(&self, bytes: &[u8]) {
        match self {
            Self::Udp { socket, peers, .. } => {
                lock(peers).iter().for_each(|peer| drop(socket.send_to(bytes, peer)))
            }
            Self::Tcp(stream) => {
                if (&*stream).write_all(bytes).is_err() {
                    _ = stream.shutdown(Shutdown::Both);
                }
            }
            Self::Serial(port) => drop(port.write_all(bytes)),
        }
    }
}

impl Read for &Port {
    /// Waits for as long as it takes. Zero bytes are the end.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self {
                Port::Tcp(stream) => return (&*stream).read(buffer),
                Port::Serial(port) => match port.read(buffer) {
                    Err(error) if error.kind() == ErrorKind::TimedOut => {}
                    other => return other,
                },
                Port::Udp { socket, is_listening, peers } => {
                    let (count, from) = match socket.recv_from(buffer) {
                        // Windows reports here that an earlier datagram found nobody.
                        Err(error) if error.kind() == ErrorKind::ConnectionReset => continue,
                        other => other?,
                    };
                    let mut peers = lock(peers);
                    if *is_listening && matches!(buffer[..count], [0xFD | 0xFE, ..]) {
                        peers.retain(|peer| *peer != from);
                        peers.insert(0, from);
                        peers.truncate(MAX_PEERS);
                    }
                    if count > 0 {
                        return Ok(count);
                    }
                }
            }
        }
    }
}

//! Links to peers that the tests set up on loopback.

use jink_link::mav::{HEARTBEAT_DATA, MavMessage};
use jink_link::{Address, Event, Link};
use std::io::Read;
use std::net::{TcpListener, UdpSocket};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(30);

fn open(address: &Address, component: u8) -> (Link, Receiver<Event>) {
    let (sender, events) = channel();
    (Link::open(address, [1, component], move |event| sender.send(event).is_ok()).unwrap(), events)
}

fn beat() -> MavMessage {
    MavMessage::HEARTBEAT(HEARTBEAT_DATA::default())
}

/// Sends until something arrives, since the link opens in its own time.
fn first_heard(link: &mut Link, events: &Receiver<Event>) -> Option<Event> {
    (0..3000).find_map(|_| {
        link.send(&beat());
        events
            .recv_timeout(Duration::from_millis(10))
            .ok()
            .filter(|event| !matches!(event, Event::Down(_)))
    })
}

#[test]
fn each_kind_of_socket_carries_messages_both_ways() {
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for (listening, calling) in
        [(Address::UdpIn(udp), Address::UdpOut(udp)), (Address::TcpIn(tcp), Address::TcpOut(tcp))]
    {
        let ((mut caller, answers), (mut listener, calls)) =
            (open(&calling, 191), open(&listening, 1));
        assert_eq!(first_heard(&mut caller, &calls), Some(Event::Message([1, 191], beat())));
        assert_eq!(first_heard(&mut listener, &answers), Some(Event::Message([1, 1], beat())));
        assert!(Link::open(&listening, [1, 1], |_| true).is_err(), "the port is in use");
    }
}

#[test]
fn fault_14_a_peer_that_keeps_hanging_up_is_called_ever_less_often_and_is_heard_again() {
    let peer = TcpListener::bind("127.0.0.1:0").unwrap();
    let began = Instant::now();
    let (mut link, events) = open(&Address::TcpOut(peer.local_addr().unwrap()), 191);
    for _ in 0..5 {
        drop(peer.accept().unwrap());
        assert_eq!(
            events.recv_timeout(PATIENCE),
            Ok(Event::Down("the other end closed it".into()))
        );
    }
    assert!(began.elapsed() >= Duration::from_millis(50 + 100 + 200 + 400));

    let (mut stream, mut first) = (peer.accept().unwrap().0, [0]);
    stream.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    assert!((0..3000).any(|_| {
        link.send(&beat());
        stream.read_exact(&mut first).is_ok()
    }));
    assert_eq!(first, [0xFD]);
}

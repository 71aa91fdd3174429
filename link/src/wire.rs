//! MAVLink messages as bytes, for a stream that is written and read in turns.

use crate::mav::MavMessage;
use mavlink::error::MessageReadError;
use mavlink::{MAVLinkV2MessageRaw, MavHeader, MavlinkReader};
use std::io::Read;

/// A message, after the system and the component that sent it.
pub type Packet = ([u8; 2], MavMessage);

/// Writes MAVLink 2, and numbers the frames.
#[derive(Default)]
pub struct Encoder {
    sequence: u8,
}

impl Encoder {
    /// The frame of a message from this system and component.
    pub fn frame(&mut self, from: [u8; 2], message: &MavMessage) -> MAVLinkV2MessageRaw {
        let header =
            MavHeader { system_id: from[0].into(), component_id: from[1], sequence: self.sequence };
        self.sequence = self.sequence.wrapping_add(1);
        let mut frame = MAVLinkV2MessageRaw::new();
        frame.serialize_message(header, message);
        frame
    }

    /// The frames of several, one after another.
    pub fn bytes(&mut self, packets: impl IntoIterator<Item = Packet>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (from, message) in packets {
            bytes.extend_from_slice(self.frame(from, &message).raw_bytes());
        }
        bytes
    }
}

/// Reads both versions of MAVLink from a source that does not block.
pub struct Decoder<R>(MavlinkReader<R>);

impl<R: Read> Decoder<R> {
    /// Reads from `source`.
    pub fn new(source: R) -> Self {
        Self(MavlinkReader::new(source))
    }
}

impl<R: Read> Iterator for Decoder<R> {
    type Item = Packet;

    /// `None` when the source has nothing more for now. A message that the dialect does not know is skipped.
    fn next(&mut self) -> Option<Packet> {
        loop {
            match self.0.read_any_message() {
                Ok((header, message)) => match u8::try_from(header.system_id) {
                    Ok(system) => return Some(([system, header.component_id], message)),
                    Err(_) => continue,
                },
                Err(MessageReadError::Parse(_)) => {}
                Err(MessageReadError::Io(_)) => return None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{self, ErrorKind};

    /// Gives seven bytes at a time, and has nothing in between.
    struct Trickle<'a>(&'a [u8], bool);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            let count = buffer.len().min(7);
            if self.1 {
                Err(ErrorKind::WouldBlock.into())
            } else {
                self.0.read(&mut buffer[..count])
            }
        }
    }

    #[test]
    fn a_frame_that_arrives_in_pieces_is_not_lost() {
        let packets = vec![([1, 191], MavMessage::HEARTBEAT(Default::default())); 3];
        let bytes = Encoder::default().bytes(packets.clone());
        let mut decoder = Decoder::new(Trickle(&bytes, false));
        assert_eq!((0..50).filter_map(|_| decoder.next()).collect::<Vec<_>>(), packets);
    }
}

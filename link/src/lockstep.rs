//! How `jink sitl --lockstep` and its client take turns, on the camera's socket. The simulator waits for
//! the client at each step, so neither the speed of the machine nor its other work changes the flight.
//! All numbers are little-endian.
//!
//! After the [handshake](crate::feed) the client sends one byte: `F` if it wants frames, and `N` if not.
//! A step is the time as f64, a block of MAVLink frames, and a block that is one [frame](crate::feed) or
//! empty. The client answers with a block of MAVLink frames. A block is a length as u32, and that many bytes.
//! The time goes up by 4 ms, or stays the same while the autopilot answers what it was just sent.

use crate::feed::{self, Exposure};
use crate::wire::{Decoder, Packet};
use std::io::{self, Read};

/// The client's first byte, if it wants frames.
pub const WITH_FRAMES: u8 = b'F';
/// The same, if it does not.
pub const WITHOUT_FRAMES: u8 = b'N';
const LONGEST_BLOCK: u32 = 1 << 25;

/// What has reached the client by one moment.
pub struct Step {
    /// Since the autopilot's boot, s.
    pub time: f64,
    /// From the autopilot.
    pub packets: Vec<Packet>,
    /// From the camera.
    pub exposure: Option<Exposure>,
}

/// `bytes` after their length.
pub fn block(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

/// The bytes of a step.
pub fn step(time: f64, mavlink: &[u8], frame: &[u8]) -> Vec<u8> {
    [&time.to_le_bytes()[..], &block(mavlink), &(frame.len() as u32).to_le_bytes(), frame].concat()
}

fn read_block(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = Some(u32::from_le_bytes(length)).filter(|&length| length <= LONGEST_BLOCK);
    let mut bytes = vec![0; length.ok_or_else(feed::invalid_data)? as usize];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

/// Waits for a block of MAVLink frames.
pub fn read_packets(stream: &mut impl Read) -> io::Result<Vec<Packet>> {
    Ok(Decoder::new(&read_block(stream)?[..]).collect())
}

/// Waits for the next step.
pub fn read_step(stream: &mut impl Read) -> io::Result<Step> {
    let mut time = [0; 8];
    stream.read_exact(&mut time)?;
    let time = Some(f64::from_le_bytes(time)).filter(|time| time.is_finite());
    let (packets, frame) = (read_packets(stream)?, read_block(stream)?);
    let exposure = (!frame.is_empty()).then(|| feed::read_frame(&mut &frame[..])).transpose()?;
    Ok(Step { time: time.ok_or_else(feed::invalid_data)?, packets, exposure })
}

//! The simulated camera's stream: a handshake, and then frames. All numbers are little-endian.
//!
//! The handshake is `JINKCAM1`, a length as u32, and that much TOML: the onboard configuration that fits
//! the simulated vehicle. A frame is the ten f64 of its header, its depths as u16, and its RGB bytes.
//! A handshake that starts with `JINKSTP1` is followed by [steps](crate::lockstep) in place of frames.

use jink_core::{Frame, Intrinsics, Pose};
use std::io::{self, ErrorKind, Read};

/// Where `jink sitl` serves it, unless told otherwise.
pub const DEFAULT_ADDRESS: &str = "127.0.0.1:14600";

const MAGIC: &[u8; 8] = b"JINKCAM1";
const LOCKSTEP_MAGIC: &[u8; 8] = b"JINKSTP1";
const LONGEST_GREETING: u32 = 1 << 20;
const WIDEST: f64 = 2048.0;

/// A frame as a camera gives it, on the camera's own clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Exposure {
    /// s.
    pub stamp: f64,
    /// How old it was when it was handed over, if the camera knows, s.
    pub age: Option<f64>,
    /// Of both images.
    pub intrinsics: Intrinsics,
    /// Where their lens is against the colour lens, which is the one whose mounting is given.
    pub colour_from_lens: Pose,
    /// Metres in one unit of `depth`.
    pub depth_scale: f64,
    /// Standard deviation of a reading at 1 m, m.
    pub depth_noise: f64,
    /// Row by row, or nothing if it is of colour alone. Zero is no reading.
    pub depth: Vec<u16>,
    /// Red, green and blue for each pixel, or nothing.
    pub colour: Vec<u8>,
}

/// What opens the stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Handshake {
    /// The onboard configuration that fits the simulated vehicle.
    pub configuration: String,
    /// Whether the simulator waits for its client at each step, and the client uses the simulator's clock.
    pub is_lockstep: bool,
}

impl Handshake {
    /// As it is sent.
    pub fn bytes(&self) -> Vec<u8> {
        let (magic, text) =
            (if self.is_lockstep { LOCKSTEP_MAGIC } else { MAGIC }, &self.configuration);
        [magic, &(text.len() as u32).to_le_bytes()[..], text.as_bytes()].concat()
    }
}

/// The bytes of a frame that has colour, and will be `age` seconds old when it is sent.
pub fn encode(frame: &Frame, age: f64) -> Vec<u8> {
    let Intrinsics { width, height, focal: [fx, fy], centre: [cx, cy], .. } = frame.intrinsics;
    let header = [
        frame.time,
        age,
        width as f64,
        height as f64,
        fx,
        fy,
        cx,
        cy,
        frame.depth_scale,
        frame.depth_noise,
    ];
    let depth: Vec<_> = frame.depth.iter().map(|depth| depth.to_le_bytes()).collect();
    [header.map(f64::to_le_bytes).as_flattened(), depth.as_flattened(), frame.colour].concat()
}

pub(crate) fn invalid_data() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "this is not the camera of `jink sitl`")
}

/// Waits for the handshake.
pub fn read_handshake(stream: &mut impl Read) -> io::Result<Handshake> {
    let (mut magic, mut length) = ([0; 8], [0; 4]);
    stream.read_exact(&mut magic)?;
    stream.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length);
    if ![MAGIC, LOCKSTEP_MAGIC].contains(&&magic) || length > LONGEST_GREETING {
        return Err(invalid_data());
    }
    let mut text = vec![0; length as usize];
    stream.read_exact(&mut text)?;
    let configuration = String::from_utf8(text).map_err(|_| invalid_data())?;
    Ok(Handshake { configuration, is_lockstep: magic == *LOCKSTEP_MAGIC })
}

/// Waits for the next frame.
pub fn read_frame(stream: &mut impl Read) -> io::Result<Exposure> {
    let mut header = [[0; 8]; 10];
    stream.read_exact(header.as_flattened_mut())?;
    let header = header.map(f64::from_le_bytes);
    let [stamp, age, width, height, fx, fy, cx, cy, depth_scale, depth_noise] = header;
    if !(header.iter().sum::<f64>().is_finite()
        && [width, height].iter().all(|side| (1.0..=WIDEST).contains(side)))
    {
        return Err(invalid_data());
    }
    let intrinsics = Intrinsics::new([width as usize, height as usize], [fx, fy], [cx, cy]);
    let pixels = intrinsics.width * intrinsics.height;
    let (mut depth, mut colour) = (vec![0; 2 * pixels], vec![0; 3 * pixels]);
    stream.read_exact(&mut depth)?;
    stream.read_exact(&mut colour)?;
    let depth = depth.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
    let colour_from_lens = Pose::identity();
    Ok(Exposure {
        stamp,
        age: Some(age),
        intrinsics,
        colour_from_lens,
        depth_scale,
        depth_noise,
        depth,
        colour,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_reads_back_and_another_protocol_is_refused() {
        let frame = Frame::new(
            2.5,
            Intrinsics::from_field_of_view([2, 1], 70.0),
            &[258, 7],
            &[1, 2, 3, 4, 5, 6],
        );
        let handshake = Handshake { configuration: "format = 1".into(), is_lockstep: false };
        let bytes = [handshake.bytes(), encode(&frame, 0.03)].concat();
        let stream = &mut &bytes[..];
        assert_eq!(read_handshake(stream).unwrap(), handshake);
        let read = read_frame(stream).unwrap();
        assert_eq!((read.stamp, read.age, read.intrinsics), (2.5, Some(0.03), frame.intrinsics));
        assert_eq!((&read.depth[..], &read.colour[..]), (frame.depth, frame.colour));

        let other = b"HTTP/1.1 400 Bad Request\r\n".repeat(9);
        assert_eq!(read_handshake(&mut &other[..]).unwrap_err().kind(), ErrorKind::InvalidData);
        assert_eq!(read_frame(&mut &other[..]).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}

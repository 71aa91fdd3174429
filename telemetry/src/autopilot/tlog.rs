//! A ground station's telemetry log: each MAVLink frame after its time, in big-endian microseconds since 1970.

use super::listener::Listener;
use super::log::Log;
use super::mav::MavMessage;
use super::plural;
use crate::error::Error;
use mavlink::{MavlinkVersion, Message, calculate_crc};
use std::collections::BTreeMap;

const STAMP: usize = 8;
/// Two stamps in a row are never farther apart than this: a day, µs.
const LONGEST_GAP: u64 = 86_400_000_000;

struct MavlinkFrame<'a> {
    stamp: u64,
    version: MavlinkVersion,
    sender: [u8; 2],
    id: u32,
    payload: &'a [u8],
    /// `None` for a kind whose checksum is not known, as with ArduPilot's own.
    is_sound: Option<bool>,
    /// With its stamp.
    length: usize,
}

/// `None` unless a whole frame seems to start here.
fn frame_at(bytes: &[u8]) -> Option<MavlinkFrame<'_>> {
    let (stamp, frame) = bytes.split_first_chunk::<STAMP>()?;
    let (version, header, size, signature, sender, id) = match *frame {
        [0xFE, size, _, system, component, id, ..] => {
            (MavlinkVersion::V1, 6, size, 0, [system, component], id.into())
        }
        [0xFD, size, flags @ 0..=1, _, _, system, component, a, b, c, ..] => (
            MavlinkVersion::V2,
            10,
            size,
            13 * usize::from(flags),
            [system, component],
            u32::from_le_bytes([a, b, c, 0]),
        ),
        _ => return None,
    };
    let end = header + usize::from(size);
    let checksum = u16::from_le_bytes(*frame.get(end..end + 2 + signature)?.first_chunk()?);
    let extra = MavMessage::extra_crc(id);
    let is_sound = (calculate_crc(&frame[1..end], extra) == checksum)
        .then_some(true)
        .or((extra != 0).then_some(false));
    Some(MavlinkFrame {
        stamp: u64::from_be_bytes(*stamp),
        version,
        sender,
        id,
        payload: &frame[header..end],
        is_sound,
        length: STAMP + end + 2 + signature,
    })
}

#[derive(Default)]
struct Losses {
    bad_frames: u64,
    stray_bytes: u64,
    is_cut: bool,
}

/// Every sound frame.
fn frames<'a>(bytes: &'a [u8], losses: &mut Losses) -> Vec<MavlinkFrame<'a>> {
    let (mut rest, mut frames, mut adrift_for) = (bytes, Vec::<MavlinkFrame>::new(), 0);
    while !rest.is_empty() {
        // A frame that cannot be checked is believed only if another follows it.
        let is_framed = |frame: &MavlinkFrame| {
            frame.is_sound == Some(true)
                || rest.len() == frame.length
                || frame_at(&rest[frame.length..])
                    .is_some_and(|next| next.stamp.abs_diff(frame.stamp) < LONGEST_GAP)
        };
        let Some(frame) = frame_at(rest).filter(is_framed) else {
            (rest, adrift_for) = (&rest[1..], adrift_for + 1);
            continue;
        };
        losses.stray_bytes += std::mem::take(&mut adrift_for);
        rest = &rest[frame.length..];
        losses.bad_frames += u64::from(frame.is_sound == Some(false));
        frames.extend(Some(frame).filter(|frame| frame.is_sound == Some(true)));
    }
    losses.is_cut = adrift_for > 0;
    frames
}

pub(super) fn read(bytes: &[u8]) -> Result<Log, Error> {
    let mut losses = Losses::default();
    let mut frames = frames(bytes, &mut losses);
    // The checksum does not cover a stamp, so each stamp is checked against those before and after it.
    let stamps: Vec<_> = frames.iter().map(|frame| frame.stamp).collect();
    let mut is_in_line = (0..stamps.len()).map(|at| {
        [at.wrapping_sub(1), at + 1]
            .iter()
            .filter_map(|&other| stamps.get(other))
            .any(|other| other.abs_diff(stamps[at]) < 10_000_000)
    });
    frames.retain(|_| is_in_line.next() == Some(true));
    losses.bad_frames += (stamps.len() - frames.len()) as u64;
    let start = frames
        .first()
        .ok_or_else(|| {
            Error::new(
                "this is not a Jink record, a PX4 ULog or a MAVLink tlog, nor a DataFlash log",
            )
        })?
        .stamp;

    let messages = || {
        frames.iter().filter_map(|frame| {
            Some((frame, Listener::parse(frame.version, frame.id, frame.payload)?.ok()?))
        })
    };
    let mut vehicles = BTreeMap::<[u8; 2], (usize, Listener)>::new();
    for (frame, listener) in messages()
        .filter_map(|(frame, message)| Some((frame, Listener::of(frame.sender[0], &message)?)))
    {
        vehicles.entry(frame.sender).or_insert((0, listener)).0 += 1;
    }
    let others = vehicles.len().saturating_sub(1);
    let (sender, (_, mut listener)) = vehicles
        .into_iter()
        .max_by_key(|vehicle| vehicle.1.0)
        .ok_or_else(|| Error::new("no autopilot's heartbeat is in this tlog"))?;
    let own = messages().filter(|(frame, _)| {
        frame.sender == sender && frame.stamp.abs_diff(start) < 30 * LONGEST_GAP
    });
    let readings = own
        .filter_map(|(frame, message)| {
            Some((
                frame.stamp.saturating_sub(start) as f64 / 1e6,
                listener.handle_message(&message)?,
            ))
        })
        .collect();

    let Losses { bad_frames, stray_bytes, is_cut } = losses;
    let notes = [
        (bad_frames > 0).then(|| {
            format!("skipped {bad_frames} frame{} with a bad checksum or stamp", plural(bad_frames))
        }),
        (stray_bytes > 0)
            .then(|| format!("skipped {stray_bytes} byte{} between frames", plural(stray_bytes))),
        is_cut.then(|| "the log is cut short, and its last frame was skipped".into()),
        (others > 0).then(|| {
            format!(
                "this is {}, the most heard of {} vehicles in the log",
                listener.name,
                others + 1
            )
        }),
    ];
    Ok(Log {
        epoch: start.saturating_mul(1000),
        readings,
        notes: notes.into_iter().flatten().collect(),
    })
}

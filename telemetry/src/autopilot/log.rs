//! An autopilot's own log, read whole.

use super::assembler::MessageAssembler;
use super::{Reading, dataflash, tlog, ulog};
use crate::Entry;
use crate::error::Error;
use crate::record::RecordWriter;
use jink_core::{Quat, Vec3};
use std::sync::Arc;

pub struct Log {
    /// Its start in nanoseconds since 1970, or zero if it does not say.
    pub epoch: u64,
    /// In order of their times, which are seconds from its start.
    pub readings: Vec<(f64, Reading)>,
    /// What was skipped or is missing, in sentences.
    pub notes: Vec<String>,
}

impl Log {
    /// A PX4 ULog, an ArduPilot DataFlash log or a MAVLink tlog. One that is cut short or damaged is read as far as it can be.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let mut log = if bytes.starts_with(ulog::MAGIC) {
            ulog::read(bytes)?
        } else if dataflash::is_dataflash(bytes) {
            dataflash::read(bytes)
        } else {
            // A tlog has no sign of its own, so anything else is tried as one.
            tlog::read(bytes).map_err(|error| error.unless_other_kind(bytes))?
        };
        let has_local = log
            .readings
            .iter()
            .any(|reading| matches!(reading.1, Reading::Position { is_local: true, .. }));
        let count = log.readings.len();
        log.readings.retain(|reading| {
            !(has_local && matches!(reading.1, Reading::Position { is_local: false, .. }))
        });
        log.readings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (position, attitude) = (log.positions().next(), log.attitudes().next());
        let note = match (position, attitude) {
            (None, None) => {
                let notes: String = log.notes.iter().map(|note| format!("; {note}")).collect();
                return Err(Error::new(format!(
                    "this log holds neither a position nor an attitude{notes}"
                )));
            }
            (None, _) => {
                Some("this log has no valid position, so there is only its attitude".into())
            }
            (Some((first, _)), Some((start, _))) if first > start + 5.0 => {
                Some(if log.readings.len() < count {
                    format!(
                        "this log has no local position until {first:.0} s, and its latitudes and longitudes are not used"
                    )
                } else {
                    format!("this log has no valid position until {first:.0} s")
                })
            }
            _ => None,
        };
        log.notes.extend(note);
        Ok(log)
    }

    pub fn positions(&self) -> impl Iterator<Item = (f64, Vec3)> {
        self.readings.iter().filter_map(|(time, reading)| {
            if let Reading::Position { position, .. } = reading {
                Some((*time, *position))
            } else {
                None
            }
        })
    }

    pub fn attitudes(&self) -> impl Iterator<Item = (f64, Quat)> {
        self.readings.iter().filter_map(|(time, reading)| {
            if let Reading::Attitude(attitude) = reading { Some((*time, *attitude)) } else { None }
        })
    }

    /// The same flight as one of Jink's own records, to be looked at.
    pub fn to_record(&self, name: &str) -> std::io::Result<Vec<u8>> {
        let (mut writer, mut assembler) = (
            RecordWriter::plain(Vec::new(), self.epoch, false, &[("name", name)])?,
            MessageAssembler::default(),
        );
        let (mut chunk_end, mut positions) = (0.0, self.positions().peekable());
        for (time, reading) in &self.readings {
            while positions.next_if(|next| next.0 <= *time).is_some() {}
            assembler.ahead = positions.peek().copied();
            if *time > chunk_end {
                chunk_end = time + 2.0;
                writer.flush()?;
            }
            assembler
                .take(*time, reading.clone())
                .into_iter()
                .try_for_each(|message| writer.write(*time, &Entry::Message(Arc::new(message))))?;
        }
        writer.finish()
    }
}

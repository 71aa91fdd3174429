//! The events of a flight: found by reading its record, and listed at the end of a closed one.

use jink_core::{Action, Snapshot, Warning};
use jink_telemetry::{
    Entry, Event, EventFilter, Message, RecordReader, RecordWriter, Status, listed_events,
};
use std::sync::Arc;

/// Ten seconds, in which the action, the warnings and the mode each change at times of their own.
fn record() -> Vec<u8> {
    let mut writer = RecordWriter::new(Vec::new(), 0, false, &[]).unwrap();
    for step in 0..80 {
        let time = f64::from(step) / 8.0;
        let mut snapshot = Snapshot::default();
        (snapshot.time, snapshot.position) = (time, [time, 0.0, 1.5]);
        snapshot.explanation = format!(r#"{step} says "warnings":[ and "action":"evading""#);
        snapshot.decision.action =
            if (16..24).contains(&step) { Action::Dodging } else { Action::Cruising };
        snapshot.warnings.extend((40..48).contains(&step).then_some(Warning::NoRoute));
        let mode = Some(if step < 56 { "Offboard" } else { "Land" }.into());
        for entry in [
            Entry::Message(Arc::new(Message::Snapshot(Box::new(snapshot)))),
            Entry::Status(Status { time, mode, battery: Some(100.0 - time), ..Status::default() }),
        ] {
            writer.write(time, &entry).unwrap();
        }
    }
    writer.write(10.0, &Entry::log(10.0, "landed".into(), false)).unwrap();
    writer.finish().unwrap()
}

fn found_by_reading(record: &[u8]) -> Vec<Event> {
    let (mut filter, mut events) = (EventFilter::default(), Vec::new());
    let mut keep = |stored: jink_telemetry::Stored| events.extend(filter.read(&stored));
    RecordReader::default().read_all(record, &mut keep).unwrap();
    events
}

/// The body of its attachment, found by the `mcap` crate.
fn attachment(record: &[u8]) -> Vec<u8> {
    let summary = mcap::Summary::read(record).unwrap().unwrap();
    let [index] = &summary.attachment_indexes[..] else { panic!("one attachment was expected") };
    assert_eq!(index.name, "jink.events");
    record[index.offset as usize..][9..index.length as usize].to_vec()
}

#[test]
fn a_closed_record_lists_the_events_that_reading_it_finds() {
    let record = record();
    let events = found_by_reading(&record);
    let told = events.iter().map(|event| match event {
        Event::Snapshot(summary) => {
            format!("{} {:?} {}", summary.time, summary.action(), summary.warnings.len())
        }
        Event::Status(status) => format!("{} {}", status.time, status.mode.as_ref().unwrap()),
        Event::Log(line) => format!("{} {}", line.time, line.message),
        Event::Setup(_) => unreachable!(),
    });
    assert_eq!(
        told.collect::<Vec<_>>().join(", "),
        "0 Cruising 0, 0 Offboard, 2 Dodging 0, 3 Cruising 0, 5 Cruising 1, 6 Cruising 0, 7 Land, 10 landed"
    );
    assert_eq!(listed_events(&attachment(&record)).unwrap(), events);
}

#[test]
fn a_list_that_is_damaged_or_cut_is_not_believed() {
    let whole = attachment(&record());
    for place in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[place] ^= 0x10;
        assert!(listed_events(&damaged).is_none() && listed_events(&whole[..place]).is_none());
    }
}

//! What is printed when a flight is over.

use crate::control::{Control, Histogram};
use serde_json::json;
use std::io::{self, Write};

/// The most that has been resident, where Linux says, MB.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some((kibibytes * 1024.0 / 1e5).round() / 10.0)
}

pub(super) fn summarise(
    control: &Control,
    record: Option<String>,
    lost: u64,
    is_json: bool,
) -> io::Result<()> {
    let (out, supervisor) = (&mut io::stdout(), &control.supervisor);
    if is_json {
        let spread = |times: &Histogram| json!({ "count": times.count(), "median": times.quantile(0.5), "p99": times.quantile(0.99), "max": times.quantile(1.0) });
        let summary = json!({
            "phase": supervisor.phase(), "reason": supervisor.reason(), "latency_ms": spread(&control.latencies), "setpoint_gap_ms": spread(&control.gaps),
            "garbled": control.px4.garbled, "peak_memory_mb": peak_memory(), "record": record, "lost_entries": lost,
        });
        return writeln!(out, "{summary}");
    }
    for (label, times) in
        [("frame to setpoint", &control.latencies), ("between setpoints", &control.gaps)]
    {
        if let [Some(median), Some(tail), Some(longest)] =
            [0.5, 0.99, 1.0].map(|share| times.quantile(share))
        {
            writeln!(
                out,
                "{label}  median {median} ms, 99th percentile {tail} ms, longest {longest} ms"
            )?;
        }
    }
    peak_memory().map_or(Ok(()), |memory| writeln!(out, "peak memory        {memory} MB"))?;
    let loss = if lost > 0 {
        format!(", less {lost} entries that could not be written")
    } else {
        String::new()
    };
    record.map_or(Ok(()), |path| writeln!(out, "record             {path}{loss}"))
}

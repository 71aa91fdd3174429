//! Makes a binary DataFlash log from one in text.

use std::collections::BTreeMap;

pub fn to_binary(text: &str) -> Vec<u8> {
    let (mut formats, mut out) = (BTreeMap::from([("FMT", (128, "BBnNZ"))]), Vec::new());
    for (name, values) in text.lines().filter_map(|line| line.split_once(", ")) {
        let (kind, codes) = formats[name];
        let values: Vec<_> = values.splitn(codes.len(), ", ").collect();
        out.extend([0xA3, 0x95, kind]);
        for (code, value) in codes.chars().zip(&values) {
            let number = value.parse::<f64>().unwrap_or_default();
            let whole = |scale: f64| Vec::from(((number * scale).round() as i64).to_le_bytes());
            let (mut bytes, size) = match code {
                'B' | 'b' | 'M' => (whole(1.0), 1),
                'H' => (whole(1.0), 2),
                'I' => (whole(1.0), 4),
                'Q' => (whole(1.0), 8),
                'c' | 'C' => (whole(100.0), 2),
                'e' => (whole(100.0), 4),
                'L' => (whole(1e7), 4),
                'f' => ((number as f32).to_le_bytes().into(), 4),
                'n' => (value.as_bytes().into(), 4),
                'N' => (value.as_bytes().into(), 16),
                _ => (value.as_bytes().into(), 64),
            };
            bytes.resize(size, 0);
            out.extend(bytes);
        }
        if name == "FMT" {
            formats.insert(values[2], (values[0].parse().unwrap(), values[3]));
        }
    }
    out
}

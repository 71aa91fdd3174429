//! A lidar's returns as ROS 2's `sensor_msgs/msg/PointCloud2` in little-endian CDR.

pub(super) const SCHEMA: &str = "\
std_msgs/Header header
uint32 height
uint32 width
sensor_msgs/PointField[] fields
bool is_bigendian
uint32 point_step
uint32 row_step
uint8[] data
bool is_dense
================================================================================
MSG: sensor_msgs/PointField
string name
uint32 offset
uint8 datatype
uint32 count
";

/// Each is a float. The last is the time after the stamp, s.
const FIELDS: [&[u8]; 4] = [b"x\0", b"y\0", b"z\0", b"t\0"];
const FLOAT32: u8 = 7;
const POINT_STEP: usize = 16;
/// Where the points start.
const HEADER: usize = 132;

pub(super) fn encode(points: &[[f32; 4]], stamp: u64) -> Vec<u8> {
    let mut out = Vec::with_capacity(HEADER + POINT_STEP * points.len() + 1);
    out.extend([0, 1, 0, 0]);
    let mut number = |value: usize, then: &[u8]| {
        out.resize(out.len().next_multiple_of(4), 0);
        out.extend((value as u32).to_le_bytes().iter().chain(then));
    };
    number((stamp / 1_000_000_000) as usize, &[]);
    number((stamp % 1_000_000_000) as usize, &[]);
    number(6, b"lidar\0");
    [1, points.len(), FIELDS.len()].into_iter().for_each(|count| number(count, &[]));
    for (place, name) in FIELDS.into_iter().enumerate() {
        number(name.len(), name);
        number(4 * place, &[FLOAT32]);
        // After the last comes `is_bigendian`.
        number(1, if place == FIELDS.len() - 1 { &[0] } else { &[] });
    }
    [1, points.len(), points.len()].into_iter().for_each(|count| number(POINT_STEP * count, &[]));
    out.extend(points.as_flattened().iter().flat_map(|part| part.to_le_bytes()));
    out.push(1);
    out
}

pub(super) fn decode(message: &[u8]) -> Vec<[f32; 4]> {
    let points = message.get(HEADER..).unwrap_or_default().as_chunks::<POINT_STEP>().0;
    points
        .iter()
        .map(|point| std::array::from_fn(|at| f32::from_le_bytes(point.as_chunks().0[at])))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_read_back_to_the_bit() {
        let points = [[1.5, -2.0, 0.1, -0.05], [40.0, 1e-9, -0.0, 0.04]];
        assert_eq!(decode(&encode(&points, 7)), points);
        assert!(decode(&encode(&[], 7)).is_empty());
    }
}

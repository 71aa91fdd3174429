//! LAS and LAZ: files from laspy and LASzip, and others that are made from those.

use jink_core::Vec3;
use jink_formats::convention::Convention;
use jink_formats::{read_cloud, read_mesh};
use laz::{LasZipCompressor, LazVlrBuilder};
use rand::{RngExt, SeedableRng};
use std::io::Cursor;

/// `checks/las_samples.py` wrote them.
fn stored(format: u8, extension: &str) -> Vec<u8> {
    let folder = env!("CARGO_MANIFEST_DIR");
    std::fs::read(format!("{folder}/tests/stored/format-{format}.{extension}")).unwrap()
}

fn stored_points() -> Vec<Vec3> {
    let steps = (0..24).map(|step| [37 * step - 400, step * step * step, step % 5].map(f64::from));
    steps.map(|[x, y, z]| Vec3::new(x * 0.01 + 5e5, y * 0.001 + 5e6, z * 0.25 - 10.0)).collect()
}

fn patched(mut file: Vec<u8>, at: usize, bytes: &[u8]) -> Vec<u8> {
    file[at..][..bytes.len()].copy_from_slice(bytes);
    file
}

/// A stored file that has no variable-length record, with one.
fn with_record(file: &[u8], owner: &str, id: u16, data: &[u8]) -> Vec<u8> {
    let (header, points) = file.split_at(u16::from_le_bytes([file[94], file[95]]).into());
    let (owner, size) = (format!("\0\0{owner:\0<16}"), (data.len() as u16).to_le_bytes());
    let front = [header, owner.as_bytes(), &id.to_le_bytes(), &size, &[0; 32], data].concat();
    let offset_and_count = [front.len() as u32, 1].map(u32::to_le_bytes).concat();
    patched([&front, points].concat(), 96, &offset_and_count)
}

#[test]
fn every_point_format_gives_the_points_that_laspy_wrote() {
    for (format, extension) in (0..=10).flat_map(|format| [(format, "las"), (format, "laz")]) {
        let file = stored(format, extension);
        assert_eq!(read_cloud(&file), Ok(stored_points()), "{format} {extension}");
        let error = read_cloud(&file[..file.len() - 60]).unwrap_err();
        assert!(error.cause().contains("cut short"), "{format} {extension}: {error}");
    }
}

/// Its times are several interleaved sequences, with jumps and steps of every size.
#[test]
fn random_points_read_back_from_chunks_of_any_size() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for (format, template, size) in [(1, 0, 28), (3, 0, 34), (6, 6, 30), (8, 6, 38)] {
        let (mut clocks, mut clock) = ([0_i64, 1 << 40, 2 << 40, 3 << 40, 4 << 40], 0);
        let mut point = || {
            clock = if random.random_bool(0.1) { random.random_range(0..5) } else { clock };
            let steps = [0, 1, 1, 1, 3, 40, 900, -2, -30, 100_000];
            clocks[clock] += 50 * steps[random.random_range(0..steps.len())];
            let noise = (0..size).map(|_| random.random()).collect();
            patched(noise, if format < 6 { 20 } else { 22 }, &clocks[clock].to_le_bytes())
        };
        let points: Vec<_> = (0..3000).map(|_| point()).collect();
        let header = stored(template, "las")[..if format < 6 { 227 } else { 375 }].to_vec();
        let header = patched(header, if format < 6 { 107 } else { 247 }, &3000_u32.to_le_bytes());
        let plain = patched(header.clone(), 104, &[format, size, 0]);
        let expected = read_cloud(&[plain, points.concat()].concat()).unwrap();

        for chunk in [Some(700), None] {
            let builder = LazVlrBuilder::default().with_point_format(format, 0).unwrap();
            let laszip = match chunk {
                Some(count) => builder.with_fixed_chunk_size(count).build(),
                None => builder.with_variable_chunk_size().build(),
            };
            let mut record = Vec::new();
            laszip.write_to(&mut record).unwrap();
            let header = patched(header.clone(), 104, &[format | 0x80, size, 0]);
            let mut file = Cursor::new(with_record(&header, "laszip encoded", 22204, &record));
            file.set_position(file.get_ref().len() as u64);
            let mut compressor = LasZipCompressor::new(file, laszip).unwrap();
            for (place, point) in points.iter().enumerate() {
                compressor.compress_one(point).unwrap();
                if chunk.is_none() && [0, 40, 2000].contains(&place) {
                    compressor.finish_current_chunk().unwrap();
                }
            }
            compressor.done().unwrap();
            let read = read_cloud(compressor.get().get_ref());
            assert!(read.as_ref() == Ok(&expected), "{format} {chunk:?}: {:?}", read.err());
        }
    }
}

#[test]
fn a_survey_in_feet_is_converted_and_says_so() {
    let (foot, survey_foot) = (0.3048, 1200.0 / 3937.0);
    let keys = |keys: &[[u16; 2]]| {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        (34735, [1, 1, 0, 2].into_iter().chain(entries).flat_map(u16::to_le_bytes).collect())
    };
    let text = |text: &str| (2112, Vec::from(text));
    let map = r#"PROJCS["a",GEOGCS["b",UNIT["degree",0.017]],UNIT["#;
    for ((id, record), across, up) in [
        (keys(&[[3076, 9002]]), foot, foot),
        (keys(&[[3076, 9003], [4099, 9001]]), survey_foot, 1.0),
        (keys(&[[3076, 9001]]), 1.0, 1.0),
        (text(&format!(r#"{map}"Foot_US",0.3048006]]"#)), survey_foot, survey_foot),
        (text(&format!(r#"COMPD_CS[{map}"metre",1]],VERT_CS["c",UNIT["foot",1]]]"#)), 1.0, foot),
    ] {
        let file = with_record(&stored(0, "las"), "LASF_Projection", id, &record);
        let mut mesh = read_mesh("a.las", &file, |_| unreachable!()).unwrap();
        let warning = mesh.clone().convert(Convention::default());
        let words = warning.map(|warning| warning.explain(|_, _| String::new()));
        assert_eq!(words.is_some_and(|words| words.contains("in feet")), across * up < 1.0);
        mesh.convert(Convention::new(Some(1000.0), None, None));
        let expected = stored_points()[5].component_mul(&Vec3::new(across, across, up));
        assert_eq!(mesh.vertices()[5], expected, "{}", record.escape_ascii());
    }

    let scale_and_offset = [1e-7, 1e-7, 0.01, 8.5, 47.4, 0.0].map(f64::to_le_bytes).concat();
    let (file, (id, record)) =
        (patched(stored(0, "las"), 131, &scale_and_offset), keys(&[[1024, 2]]));
    let error = read_cloud(&with_record(&file, "LASF_Projection", id, &record)).unwrap_err();
    assert!(error.cause().starts_with("this scan is in degrees"));
}

#[test]
fn a_fault_is_named() {
    let laz = stored(1, "laz");
    let stream = u32::from_le_bytes(*laz[96..].first_chunk().unwrap()) as usize + 8 + 30;
    for (file, cause) in [
        (stored(0, "las")[..200].to_vec(), "ends inside its header"),
        (patched(stored(0, "las"), 104, &[11]), "has point format 11"),
        (patched(stored(0, "las"), 105, &[0]), "gives 0 bytes to a point"),
        (patched(stored(0, "las"), 107, &[0, 0, 0, 4]), "the limit is 50000000"),
        (patched(stored(0, "las"), 131, &[0xFF; 8]), "out of range"),
        (patched(stored(0, "las"), 104, &[0x80]), "try `laszip"),
        (patched(laz.clone(), stream + 20, &[0x55; 4]), "cut short or damaged"),
        // Each of these would stop the `laz` crate: by a panic, and by endless switching between times.
        (patched(laz.clone(), stream, &[0xFF; 4]), "cut short or damaged"),
        ([&laz[..stream], &[0xFF, 0xFF, 0xFF, 0xFE], &[0xFF; 999]].concat(), "damaged"),
    ] {
        let error = read_cloud(&file).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }

    let stray = patched(stored(0, "las"), 227, &[0, 0, 0, 1]);
    let warning = read_mesh("", &stray, |_| unreachable!()).unwrap().convert(Convention::default());
    assert!(warning.unwrap().explain(|_, _| String::new()).contains("may be damaged"));
}

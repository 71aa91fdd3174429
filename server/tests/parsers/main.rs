//! Every parser, on seeded damage to sound files and on all that the fuzzer has found.

mod checks;
#[path = "../../../formats/tests/damage/mod.rs"]
mod damage;
mod samples;

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

/// For each parser.
const COPIES: usize = 1000;

#[test]
fn damage_gives_sound_values_or_an_error() {
    for &(name, check) in checks::ALL {
        let (samples, mut accepted) = (samples::of(name), 0);
        for sample in &samples {
            assert!(check(sample), "{name} refuses its sample: {}", sample.escape_ascii());
            for file in damage::copies_of(sample).take(COPIES / samples.len()) {
                let result = catch_unwind(|| check(&file));
                accepted += usize::from(
                    result.unwrap_or_else(|_| panic!("{name}: {}", file.escape_ascii())),
                );
            }
        }
        assert!((1..COPIES).contains(&accepted), "{name} accepts {accepted}");
    }
}

/// Each is named for its parser, and then for what went wrong.
#[test]
fn what_the_fuzzer_found_stays_mended() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/parsers/found");
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let (_, check) = checks::ALL.iter().find(|(parser, _)| name.starts_with(parser)).unwrap();
        let bytes = fs::read(entry.path()).unwrap();
        assert!(catch_unwind(|| check(&bytes)).is_ok(), "{name}");
    }
}

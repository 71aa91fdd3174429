//! Every parser, on seeded damage to sound files and on all that the fuzzer has found.

mod bags;
mod checks;
#[path = "../../../formats/tests/damage/mod.rs"]
mod damage;
mod samples;

use std::fs;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};

/// For each parser.
const COPIES: usize = 1000;

/// What the fuzzer has saved for a parser, if anything.
fn findings(parser: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/parsers/found");
    let entries = folder.read_dir().into_iter().flatten().map(Result::unwrap);
    let is_own = |entry: &fs::DirEntry| {
        entry.file_name().to_string_lossy().starts_with(&format!("{parser}-"))
    };
    entries.filter(is_own).map(|entry| entry.path()).collect()
}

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
        for path in findings(name) {
            assert!(
                catch_unwind(|| check(&fs::read(&path).unwrap())).is_ok(),
                "{}",
                path.display()
            );
        }
        assert!((1..COPIES).contains(&accepted), "{name} accepts {accepted}");
    }
}

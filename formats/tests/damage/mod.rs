//! Seeded damage to a file.

use rand::{RngExt, SeedableRng};

/// What tends to trip a parser.
const WORDS: [&str; 14] =
    ["nan", "inf", "-", "0", "1e308", "4294967296", "9", "\n", "\r", "\"", ",", " ", "é", "["];

/// Endless copies of `original`, each with a few bytes changed, added, repeated or cut out.
pub fn copies_of(original: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    std::iter::repeat_with(move || {
        let mut file = original.to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..file.len());
            let end = file.len().min(at + random.random_range(1..40));
            match random.random_range(0..7) {
                0 => file[at] = random.random(),
                1 | 2 => file[at] = b"0123456789 \n\"-"[random.random_range(0..14)],
                3 => drop(file.splice(at..at, WORDS[random.random_range(0..WORDS.len())].bytes())),
                4 => drop(file.splice(at..at, file[at..end].to_vec())),
                5 => drop(file.drain(at + 1..end)),
                _ => file.truncate(at + 1),
            }
        }
        file
    })
}

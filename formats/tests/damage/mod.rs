//! Seeded damage to a file.

use rand::{RngExt, SeedableRng};

/// Endless copies of `original`, each with a few bytes changed, added or cut off.
pub fn copies_of(original: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    std::iter::repeat_with(move || {
        let mut file = original.to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..file.len());
            match random.random_range(0..4) {
                0 => file[at] = random.random(),
                1 => file[at] = b"0123456789 \n\"-"[random.random_range(0..14)],
                2 => file.insert(at, b'9'),
                _ => file.truncate(at + 1),
            }
        }
        file
    })
}

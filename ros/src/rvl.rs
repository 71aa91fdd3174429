//! RVL, the run-length code for depth images that `compressedDepth` can use in place of PNG.
//!
//! Wilson, "Fast Lossless Depth Image Compression", 2017. Runs of zeros alternate with runs of differences.

/// Gives `count` pixels, or `None` if the code is damaged.
pub(crate) fn decode(code: &[u8], count: usize) -> Option<Vec<u16>> {
    let words = code.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    let mut nibbles = words.flat_map(|word| (0..8).rev().map(move |at| word >> (4 * at) & 15));
    // Each nibble holds three bits of a number, and a fourth that says whether more follow.
    let mut number = || {
        let mut value = 0;
        for shift in (0..30).step_by(3) {
            let nibble = nibbles.next()?;
            value |= (nibble & 7) << shift;
            if nibble < 8 {
                return Some(value);
            }
        }
        None
    };
    let (mut pixels, mut last) = (Vec::new(), 0_u16);
    while pixels.len() < count {
        let (zeros, readings) = (number()? as usize, number()? as usize);
        if pixels.len() + zeros + readings > count {
            return None;
        }
        pixels.resize(pixels.len() + zeros, 0);
        for _ in 0..readings {
            let zigzag = number()?;
            last = last.wrapping_add(((zigzag >> 1) ^ (zigzag & 1).wrapping_neg()) as u16);
            pixels.push(last);
        }
    }
    Some(pixels)
}

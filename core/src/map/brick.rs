//! A brick is a cube of 4 x 4 x 4 voxels, held as the bits of one word, with x running fastest.

use crate::geometry::Vec3;

/// The place of a voxel or of a brick, counted from the world's origin.
pub(crate) type Index = [i32; 3];

/// Voxels along each side of a brick.
pub(crate) const BRICK: i32 = 4;

/// The voxel of this `side` that holds `point`. Absurdly far points are brought in, so that sums cannot overflow.
#[inline]
pub(crate) fn voxel_of(point: Vec3, side: f64) -> Index {
    <[f64; 3]>::from(point * (1.0 / side)).map(|part| {
        let part = part.clamp(-2e9, 2e9);
        part as i32 - i32::from(part < f64::from(part as i32))
    })
}

#[inline]
pub(crate) fn centre_of(voxel: Index, side: f64) -> Vec3 {
    Vec3::from(voxel.map(|place| (f64::from(place) + 0.5) * side))
}

/// The brick that holds `voxel`, and the number of its bit there.
#[inline]
pub(crate) fn split(voxel: Index) -> (Index, u32) {
    let [x, y, z] = voxel.map(|place| (place & 3) as u32);
    (voxel.map(|place| place >> 2), z << 4 | y << 2 | x)
}

/// The inverse of [`split`].
#[inline]
pub(crate) fn join(brick: Index, bit: u32) -> Index {
    core::array::from_fn(|axis| brick[axis] * BRICK + (bit >> (2 * axis) & 3) as i32)
}

/// The numbers of the bits that are set.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(bit)
    })
}

/// Visits every index from `low` to `high`, both included.
#[inline]
pub(crate) fn for_each_between(low: Index, high: Index, mut visit: impl FnMut(Index)) {
    for z in low[2]..high[2] + 1 {
        for y in low[1]..high[1] + 1 {
            (low[0]..high[0] + 1).for_each(|x| visit([x, y, z]));
        }
    }
}

/// Whether a set voxel of `from` touches one of `to`, which is the next brick along `axis`.
#[inline]
pub(crate) fn touches_next(from: u64, to: u64, axis: usize) -> bool {
    const FIRST_LAYER: [u64; 3] = [0x1111_1111_1111_1111, 0x000f_000f_000f_000f, 0xffff];
    from >> (3 << (2 * axis)) & to & FIRST_LAYER[axis] != 0
}

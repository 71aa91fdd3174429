//! The colour of each pixel, once it is known what the pixel shows and how far off that is.
//!
//! A row is split into runs that show one thing, and a run is shaded eight pixels at a time. Its last eight may reach
//! past its end. The next run paints over those.

use super::appearance::{Appearance, GROUND_PERIOD};
use super::canvas::{Canvas, Prop};
use super::lanes::{ALL_LANES, LANES, Mask, Vec3x8, equal_to, load, splat};
use super::shape::Shape;
use super::texture::{SIDE, pack, store_colours};
use super::view::{RowOfRays, View};
use wide::f32x8;

const MESH_ROUGHNESS: f32 = 0.05;
const GROUND_TEXELS_PER_METRE: f32 = SIDE as f32 / GROUND_PERIOD as f32;
const GRAIN_TEXELS_PER_METRE: f32 = 90.0;

/// Fills the canvas's colours.
pub(super) fn shade(canvas: &mut Canvas, view: &View, look: &Appearance, props: &[Prop]) {
    let width = view.intrinsics.width;
    let origin = Vec3x8::from(view.position.map(|part| part.rem_euclid(GROUND_PERIOD) as f32));
    // Beyond this a pixel covers several texels, and their grain would flicker.
    let blurs_at = (view.intrinsics.focal[0] * view.position.z / 8.0).sqrt() as f32;
    for (number, first) in (0..canvas.depth.len()).step_by(width).enumerate() {
        let mut row = Row {
            rays: view.row(number),
            width,
            column: 0,
            depths: &canvas.depth[first..],
            owners: &canvas.owners[first..],
            bytes: canvas.colour[first..].as_flattened_mut(),
        };
        while row.column < width {
            let owner = row.owners[row.column] as usize;
            if let Some(prop) = props.get(owner) {
                row.shade_prop(prop, look);
            } else if let Some(facet) = canvas.facets.get(owner - props.len()) {
                let lit = facet.colour.component_mul(&look.light(facet.normal)).into();
                row.shade_run(
                    |_| ALL_LANES,
                    |ray, depth| with_grain(lit, MESH_ROUGHNESS, facet.place(ray * depth), look),
                );
            } else if row.depths[row.column] < f32::INFINITY {
                row.shade_run(
                    |depth| depth.simd_lt(f32::INFINITY),
                    |ray, depth| {
                        let place = (origin + ray * depth) * splat(GROUND_TEXELS_PER_METRE);
                        look.ground(place.x, place.y, depth.simd_gt(blurs_at))
                    },
                );
            } else {
                row.shade_run(|depth| !depth.simd_lt(f32::INFINITY), |ray, _| look.distance(ray));
            }
        }
    }
}

/// The slices begin with this row, and go on to the end of the image.
struct Row<'a> {
    rays: RowOfRays,
    width: usize,
    /// The first that is not yet shaded.
    column: usize,
    depths: &'a [f32],
    owners: &'a [u32],
    bytes: &'a mut [u8],
}

impl Row<'_> {
    fn shade_prop(&mut self, &Prop { shape, colour, roughness }: &Prop, look: &Appearance) {
        // Each kind of shape gets a loop of its own, with no branches in it.
        macro_rules! shade_as {
            ($kind:ident { $($field:ident),* }) => {
                if let Shape::$kind { $($field),* } = shape {
                    return self.shade_run(|_| ALL_LANES, |ray, depth| {
                        let (normal, place) = Shape::$kind { $($field),* }.surface(ray * depth);
                        with_grain(look.lights(normal).component_mul(colour), roughness, place, look)
                    });
                }
            };
        }
        shade_as!(Capsule { ends, radius });
        shade_as!(Upright { base, radius, height });
        shade_as!(Box { low, high });
        shade_as!(Turned { low, high, turn });
    }

    /// Shades the next pixel and those after it, for as long as they have the same owner and a depth that `belongs`.
    /// `colours` gives the packed colours for eight rays and depths.
    #[inline(never)]
    fn shade_run(
        &mut self,
        belongs: impl Fn(f32x8) -> Mask,
        colours: impl Fn(Vec3x8, f32x8) -> [u32; LANES],
    ) {
        let (mut column, owner) = (self.column, self.owners[self.column]);
        while column < self.width {
            let depth = f32x8::from_array(load(self.depths, column));
            let lanes = equal_to(load(self.owners, column), owner) & belongs(depth);
            store_colours(self.bytes, 3 * column, colours(self.rays.at(column), depth));
            if !lanes.all() {
                column += lanes.to_bitmask().trailing_ones() as usize;
                break;
            }
            column += LANES;
        }
        self.column = column;
    }
}

/// The packed colours of a `lit` surface at each `place` on it, which is in metres.
#[inline(always)]
fn with_grain(lit: Vec3x8, roughness: f32, place: [f32x8; 2], look: &Appearance) -> [u32; LANES] {
    let [across, up] = place;
    let grain = look.grain.nearest(across * GRAIN_TEXELS_PER_METRE, up * GRAIN_TEXELS_PER_METRE);
    pack(lit * (1.0 + roughness * grain)).to_array()
}

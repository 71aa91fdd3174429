//! The colour of each pixel, once it is known what the pixel shows and how far off that is.
//!
//! Eight pixels are shaded at once. Most such groups show one thing; the others are shaded once for each.

use super::appearance::{Appearance, GROUND_PERIOD};
use super::canvas::{Canvas, Prop};
use super::lanes::{LANES, Mask, Vec3x8, distinct, load, store};
use super::raster::Facet;
use super::texture::{SIDE, Vec3f, pack, unpack};
use super::view::View;
use wide::{f32x8, u32x8};

const MESH_ROUGHNESS: f32 = 0.05;
const GROUND_TEXELS_PER_METRE: f32 = SIDE as f32 / GROUND_PERIOD as f32;
const GRAIN_TEXELS_PER_METRE: f32 = 90.0;

/// Fills the canvas's colours.
pub(super) fn shade(canvas: &mut Canvas, view: &View, look: &Appearance, props: &[Prop]) {
    let shader = Shader {
        look,
        props,
        facets: &canvas.facets,
        origin: view.position.map(|part| part.rem_euclid(GROUND_PERIOD) as f32).into(),
        blurs_at: (view.intrinsics.focal[0] * view.position.z / 8.0).sqrt() as f32,
    };
    let width = view.intrinsics.width;
    let rows = canvas.depth.chunks(width).zip(canvas.owners.chunks(width));
    for (row, (colours, (depths, owners))) in canvas.colour.chunks_mut(width).zip(rows).enumerate()
    {
        let (rays, bytes) = (view.row(row), colours.as_flattened_mut());
        for column in (0..width).step_by(LANES) {
            let (ray, depth) = (rays.at(column), f32x8::from_array(load(depths, column)));
            let mut colour = u32x8::splat(0);
            for (owner, lanes) in distinct(load(owners, column)) {
                colour |= shader.colour(owner as usize, lanes, ray, depth) & lanes.to_bits();
            }
            store(bytes, 3 * column, unpack(colour));
        }
    }
}

#[derive(Clone, Copy)]
struct Shader<'a> {
    look: &'a Appearance,
    props: &'a [Prop],
    facets: &'a [Facet],
    /// The camera's place in the ground's pattern, m.
    origin: Vec3x8,
    /// Beyond this depth a pixel covers several texels of the ground, and their grain would flicker, m.
    blurs_at: f32,
}

impl Shader<'_> {
    /// The packed colours of the `lanes` that show `owner`.
    #[inline(always)]
    fn colour(&self, owner: usize, lanes: Mask, ray: Vec3x8, depth: f32x8) -> u32x8 {
        if let Some(prop) = self.props.get(owner) {
            let (normal, place) = prop.shape.surface(ray * depth);
            self.lit(prop.colour, prop.roughness, normal, place)
        } else if let Some(facet) = self.facets.get(owner - self.props.len()) {
            self.lit(facet.colour, MESH_ROUGHNESS, facet.normal.into(), facet.place(ray * depth))
        } else {
            let is_ground = depth.simd_lt(f32::INFINITY);
            let mut colour = u32x8::splat(0);
            if (lanes & is_ground).any() {
                let place = (self.origin + ray * depth) * f32x8::splat(GROUND_TEXELS_PER_METRE);
                colour = self.look.ground(place.x, place.y, depth.simd_gt(self.blurs_at));
            }
            if (lanes & !is_ground).any() {
                colour = is_ground.to_bits().select(colour, self.look.distance(ray));
            }
            colour
        }
    }

    #[inline(always)]
    fn lit(&self, colour: Vec3f, roughness: f32, normal: Vec3x8, place: [f32x8; 2]) -> u32x8 {
        let [across, up] = place;
        let grain =
            self.look.grain.nearest(across * GRAIN_TEXELS_PER_METRE, up * GRAIN_TEXELS_PER_METRE);
        pack(self.look.lights(normal).component_mul(colour) * (1.0 + roughness * grain))
    }
}

//! The true colour and depth of each pixel, before any fault of the sensor.

use super::appearance::Appearance;
use super::coverage::for_each_covered;
use super::lanes::{LANES, load, splat, store};
use super::raster::{self, Facet};
use super::shading::shade;
use super::shape::Shape;
use super::texture::Vec3f;
use super::view::View;
use crate::world::Surface;
use jink_core::Intrinsics;
use std::sync::Arc;
use wide::u32x8;

/// The ground ends here, and nothing farther is drawn, m.
pub(super) const HORIZON: f32 = 60.0;
/// In `Canvas::owners`, for the ground and the sky.
pub(super) const NO_PROP: u32 = u32::MAX;

/// A shape with a colour.
#[derive(Clone, Copy)]
pub(super) struct Prop {
    pub shape: Shape,
    pub colour: Vec3f,
    /// How much its brightness varies, as a share.
    pub roughness: f32,
}

#[derive(Clone, Default)]
pub(super) struct Canvas {
    pub colour: Vec<[u8; 3]>,
    /// Infinite for the sky, m.
    pub depth: Vec<f32>,
    /// Which prop each pixel shows, or which facet, counting on from the last prop. Only what is left in
    /// front is shaded.
    pub owners: Vec<u32>,
    pub facets: Vec<Facet>,
}

impl Canvas {
    /// Draws the ground, the sky, `props`, and `meshes` in their colours.
    pub fn draw(
        &mut self,
        view: &View,
        look: &Appearance,
        props: &[Prop],
        meshes: &[(Arc<Surface>, Vec3f)],
    ) {
        self.draw_depth(view, props, meshes);
        shade(self, view, look, props);
    }

    /// The same without shading: `colour` gets the right length, but its values mean nothing.
    pub fn draw_depth(&mut self, view: &View, props: &[Prop], meshes: &[(Arc<Surface>, Vec3f)]) {
        let Intrinsics { width, height, .. } = view.intrinsics;
        self.depth.resize(width * height, 0.0);
        let altitude = splat(view.position.z.max(1e-3) as f32);
        for (row, depths) in self.depth.chunks_mut(width).enumerate() {
            let rays = view.row(row);
            for column in (0..width).step_by(LANES) {
                let fall = -rays.at(column).z;
                let is_ground = (fall * HORIZON).simd_gt(altitude);
                let sky = splat(f32::INFINITY);
                let depth =
                    if is_ground.any() { is_ground.select(altitude / fall, sky) } else { sky };
                store(depths, column, depth.to_array());
            }
        }
        self.cover(view, props, meshes);
    }

    /// As [`draw`](Self::draw), behind or in front of the depths that it already holds.
    pub fn draw_over(
        &mut self,
        view: &View,
        look: &Appearance,
        props: &[Prop],
        meshes: &[(Arc<Surface>, Vec3f)],
    ) {
        self.cover(view, props, meshes);
        shade(self, view, look, props);
    }

    /// Finds what is in front in each pixel.
    fn cover(&mut self, view: &View, props: &[Prop], meshes: &[(Arc<Surface>, Vec3f)]) {
        self.colour.resize(self.depth.len(), [0; 3]);
        self.owners.clear();
        self.owners.resize(self.depth.len(), NO_PROP);
        let owners = &mut self.owners[..];
        for (number, prop) in (0..).zip(props) {
            for_each_covered(view, &prop.shape, &mut self.depth, |pixels, depths| {
                let (at, mask) =
                    (pixels.row * view.intrinsics.width + pixels.column, pixels.is_in_front);
                let owner = mask
                    .to_bits()
                    .select(u32x8::splat(number), u32x8::from_array(load(owners, at)));
                store(depths, at, mask.select(pixels.hit, pixels.held).to_array());
                store(owners, at, owner.to_array());
            });
        }
        self.facets.clear();
        for (surface, colour) in meshes {
            raster::draw(self, view, (surface, *colour), props.len());
        }
    }
}

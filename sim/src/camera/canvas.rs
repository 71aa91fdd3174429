//! The true colour and depth of each pixel, before any fault of the sensor.

use super::appearance::{Appearance, GROUND_PERIOD};
use super::raster::{self, Facet};
use super::shape::Shape;
use super::texture::{SIDE, Vec3f, fast_round, to_bytes};
use super::view::View;
use crate::world::Surface;
use jink_core::Intrinsics;
use std::sync::Arc;

/// The ground ends here, and nothing farther is drawn, m.
pub(super) const HORIZON: f32 = 60.0;
/// In `Canvas::owners`, for the ground and the sky.
pub(super) const NO_PROP: u32 = u32::MAX;
const MESH_ROUGHNESS: f32 = 0.05;

/// A shape with a colour.
#[derive(Clone, Copy)]
pub(super) struct Prop {
    pub shape: Shape,
    pub colour: Vec3f,
    /// How much its brightness varies, as a share.
    pub roughness: f32,
}

#[derive(Default)]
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
        let Intrinsics { width, height, .. } = view.intrinsics;
        self.depth.resize(width * height, 0.0);
        let altitude = view.position.z.max(1e-3) as f32;
        for (row, depths) in self.depth.chunks_mut(width).enumerate() {
            for (column, depth) in depths.iter_mut().enumerate() {
                let fall = -view.ray(column, row).z;
                *depth = if fall * HORIZON > altitude { altitude / fall } else { f32::INFINITY };
            }
        }
        self.draw_over(view, look, props, meshes);
    }

    /// The same, behind or in front of the depths that it already holds.
    pub fn draw_over(
        &mut self,
        view: &View,
        look: &Appearance,
        props: &[Prop],
        meshes: &[(Arc<Surface>, Vec3f)],
    ) {
        self.colour.resize(self.depth.len(), [0; 3]);
        self.owners.clear();
        self.owners.resize(self.depth.len(), NO_PROP);
        for (number, prop) in props.iter().enumerate() {
            self.cover(view, &prop.shape, number as u32);
        }
        self.facets.clear();
        for (surface, colour) in meshes {
            raster::draw(self, view, (surface, *colour), props.len());
        }
        self.shade(view, look, props);
    }

    fn cover(&mut self, view: &View, shape: &Shape, number: u32) {
        let [columns, rows] = view.window(shape.bounds());
        // Finding the outline of a small box would cost more than it saves.
        let outline = (columns.len() * rows.len() > 1000).then(|| shape.outline()).flatten();
        for row in rows.filter(|_| !columns.is_empty()) {
            let (first, step) = (view.ray(0, row), view.rays[1]);
            let span = outline
                .as_ref()
                .map(|outline| outline.span(first, step))
                .or(shape.span(first, step));
            let [from, to] = span.unwrap_or([0.0, f32::INFINITY]);
            let (from, to) =
                (columns.start.max(from as usize), columns.end.min((to + 2.0) as usize));
            let pixels =
                row * view.intrinsics.width + from.min(to)..row * view.intrinsics.width + to;
            let pixels = self.depth[pixels.clone()].iter_mut().zip(&mut self.owners[pixels]);
            let line = (view, row, from, number);
            // A loop for one known kind of shape has no branches, and compiles to vector instructions.
            match *shape {
                Shape::Turned { low, high, turn } => {
                    cover_row(pixels, line, Shape::Turned { low, high, turn })
                }
                Shape::Box { low, high } => cover_row(pixels, line, Shape::Box { low, high }),
                other => cover_row(pixels, line, other),
            }
        }
    }

    fn shade(&mut self, view: &View, look: &Appearance, props: &[Prop]) {
        const TEXELS_PER_METRE: f32 = SIDE as f32 / GROUND_PERIOD as f32;
        let width = view.intrinsics.width;
        let origin = view.position.map(|part| part.rem_euclid(GROUND_PERIOD) as f32);
        // Beyond this a pixel covers several texels, and their grain would flicker.
        let blurs_at = (view.intrinsics.focal[0] * view.position.z / 8.0).sqrt() as f32;
        let lit = |colour: Vec3f, roughness: f32, (normal, [across, up]): (Vec3f, [f32; 2])| {
            let grain = look.grain.at(fast_round(across * 90.0), fast_round(up * 90.0));
            to_bytes(colour.component_mul(&look.light(normal)) * (1.0 + roughness * grain))
        };
        let rows = self
            .colour
            .chunks_mut(width)
            .zip(self.depth.chunks(width))
            .zip(self.owners.chunks(width));
        for (row, ((colours, depths), owners)) in rows.enumerate() {
            for (column, ((colour, &depth), &owner)) in
                colours.iter_mut().zip(depths).zip(owners).enumerate()
            {
                let ray = view.ray(column, row);
                *colour = if let Some(prop) = props.get(owner as usize) {
                    lit(prop.colour, prop.roughness, prop.shape.surface(ray * depth))
                } else if let Some(facet) = self.facets.get(owner as usize - props.len()) {
                    lit(facet.colour, MESH_ROUGHNESS, (facet.normal, facet.place(ray * depth)))
                } else if depth < f32::INFINITY {
                    let place = (origin + ray * depth) * TEXELS_PER_METRE;
                    look.ground(place.x, place.y, depth > blurs_at)
                } else {
                    look.distance(ray)
                };
            }
        }
    }
}

/// Puts `shape` into the `pixels` of a row, from the column `from` on, where it is nearer than what they hold.
#[inline(always)]
fn cover_row<'a>(
    pixels: impl Iterator<Item = (&'a mut f32, &'a mut u32)>,
    (view, row, from, number): (&View, usize, usize, u32),
    shape: Shape,
) {
    for (step, (depth, owner)) in pixels.enumerate() {
        let hit = shape.hit(view.ray(from + step, row));
        (*depth, *owner) = if hit < *depth { (hit, number) } else { (*depth, *owner) };
    }
}

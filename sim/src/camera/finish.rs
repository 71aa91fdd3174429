//! Surfaces that a depth camera measures badly: black ones, shiny ones and glass.

use super::canvas::{Canvas, Prop};
use super::coverage::for_each_covered;
use super::lanes::{LANE_NUMBERS, LANES, Vec3x8, equal_to, load, splat, store};
use super::shape::Shape;
use super::texture::{SIDE, Tile, Vec3f};
use super::view::View;
use crate::errors::ErrorSettings;
use crate::random::Random;
use wide::f32x8;

/// The patches' pattern has this many texels in each metre of a surface.
const TEXELS_PER_METRE: f32 = 60.0;
/// How much of the pattern changes from frame to frame.
const FLICKER: f32 = 0.5;
/// What a shiny surface mirrors is this many times as far.
const MIRRORED: f32 = 1.4;
/// How far a glint slides over a surface as the line of sight turns, m/rad.
const GLINT_SLIDE: f32 = 2.0;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Finish {
    #[default]
    Matt,
    Dark,
    Shiny,
    Glass,
}

impl Finish {
    pub fn random(errors: &ErrorSettings, random: &mut Random) -> Self {
        let mut left = random.between(0.0, 1.0);
        let shares =
            [(Self::Dark, errors.dark), (Self::Shiny, errors.shiny), (Self::Glass, errors.glass)];
        let found = shares.into_iter().find(|(_, share)| {
            left -= share;
            left < 0.0
        });
        found.map_or(Self::Matt, |(finish, _)| finish)
    }
}

/// Those of one frame's props.
#[derive(Clone, Default)]
pub(super) struct Finishes {
    /// For the first so many props. The rest are matt.
    of_props: Vec<Finish>,
    panes: Vec<Shape>,
}

impl Finishes {
    pub fn clear(&mut self) {
        self.of_props.clear();
        self.panes.clear();
    }

    /// Adds `prop` to `props`, unless it is glass, which has no colour.
    pub fn add(&mut self, mut prop: Prop, finish: Finish, props: &mut Vec<Prop>) {
        match finish {
            Finish::Glass => return self.panes.push(prop.shape),
            Finish::Dark => prop.colour = Vec3f::repeat(0.05) + prop.colour * 0.06,
            Finish::Matt | Finish::Shiny => {}
        }
        if finish != Finish::Matt {
            self.of_props.resize(props.len(), Finish::Matt);
            self.of_props.push(finish);
        }
        props.push(prop);
    }

    /// Changes the canvas's depths to those that the sensor is led to. An infinite one gives no reading.
    pub fn spoil(
        &self,
        canvas: &mut Canvas,
        view: &View,
        props: &[Prop],
        pattern: &Tile<f32>,
        random: &mut Random,
    ) {
        if self.of_props.is_empty() && self.panes.is_empty() {
            return;
        }
        let (width, [right, down]) = (view.intrinsics.width, [(); 2].map(|()| random.below(SIDE)));
        let no_reading = splat(f32::INFINITY);
        let level = |shape: &Shape, [column, row]: [usize; 2], depth: f32x8, glints: bool| {
            let point: Vec3x8 = view.row(row).at(column) * depth;
            let [mut across, mut up] = shape.surface(point).1;
            if glints {
                let sight = point / point.norm_squared().sqrt() * splat(GLINT_SLIDE);
                (across, up) = (across + sight.x + sight.y, up + sight.z);
            }
            pattern.nearest(across * TEXELS_PER_METRE, up * TEXELS_PER_METRE)
                + FLICKER * f32x8::from_array(pattern.eight_at(column + right, row + down))
        };
        let rows = canvas.depth.chunks_mut(width).zip(canvas.owners.chunks(width));
        for (row, (depths, owners)) in rows.enumerate() {
            let mut next = 0;
            while next < width {
                // One run of an owner, or eight pixels of it.
                let (column, owner) = (next, owners[next]);
                let lanes = equal_to(load(owners, column), owner);
                let count =
                    if lanes.all() { LANES } else { lanes.to_bitmask().trailing_ones() as usize };
                next += count;
                let is_shiny = match self.of_props.get(owner as usize) {
                    Some(Finish::Shiny) => true,
                    Some(Finish::Dark) => false,
                    _ => continue,
                };
                let depth = f32x8::from_array(load(depths, column));
                let level = level(&props[owner as usize].shape, [column, row], depth, is_shiny);
                let spoilt = if is_shiny {
                    let seen = level.simd_lt(-1.4).select(depth * MIRRORED, depth);
                    level.simd_ge(0.8).select(no_reading, seen)
                } else {
                    level.simd_lt(0.7).select(no_reading, depth)
                };
                let is_in_run = LANE_NUMBERS.simd_lt(count as i32 as f32);
                store(depths, column, is_in_run.select(spoilt, depth).to_array());
            }
        }
        for pane in &self.panes {
            for_each_covered(view, pane, &mut canvas.depth, |pixels, depths| {
                let level = level(pane, [pixels.column, pixels.row], pixels.hit, true);
                let behind = level.simd_lt(-0.9).select(no_reading, pixels.held);
                let spoilt = level.simd_ge(1.3).select(pixels.hit, behind);
                let depth = pixels.is_in_front.select(spoilt, pixels.held);
                store(depths, pixels.row * width + pixels.column, depth.to_array());
            });
        }
    }
}

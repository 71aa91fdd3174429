//! Surfaces that a depth camera measures badly: black ones, shiny ones and glass.

use super::canvas::{Canvas, Prop};
use super::shape::Shape;
use super::texture::{SIDE, Tile, Vec3f, fast_round};
use super::view::View;
use crate::errors::ErrorSettings;
use crate::random::Random;

/// The patches' pattern has this many texels in each metre of a surface.
const TEXELS_PER_METRE: f32 = 60.0;
/// How much of the pattern changes from frame to frame.
const FLICKER: f32 = 0.5;
/// What a shiny surface mirrors is this many times as far.
const MIRRORED: f32 = 1.4;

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
#[derive(Default)]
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
        // A glint slides over a surface as the line of sight turns.
        let level = |shape: &Shape, [column, row]: [usize; 2], depth: f32, slide: f32| {
            let point = view.ray(column, row) * depth;
            let ([across, up], sight) = (shape.surface(point).1, point.normalize() * slide);
            let [x, y] = [across + sight.x + sight.y, up + sight.z]
                .map(|at| fast_round(at * TEXELS_PER_METRE));
            pattern.at(x, y) + FLICKER * pattern.at((column + right) as i32, (row + down) as i32)
        };
        for (at, (depth, &owner)) in canvas.depth.iter_mut().zip(&canvas.owners).enumerate() {
            let Some(&finish) = self.of_props.get(owner as usize) else { continue };
            let level = |slide| {
                level(&props[owner as usize].shape, [at % width, at / width], *depth, slide)
            };
            *depth *= match finish {
                Finish::Dark if level(0.0) < 0.7 => f32::INFINITY,
                Finish::Shiny => match level(2.0) {
                    0.8.. => f32::INFINITY,
                    ..-1.4 => MIRRORED,
                    _ => 1.0,
                },
                _ => 1.0,
            };
        }
        for pane in &self.panes {
            let [columns, rows] = view.window(pane.bounds());
            for (column, row) in
                rows.flat_map(|row| columns.clone().map(move |column| (column, row)))
            {
                let (hit, depth) =
                    (pane.hit(view.ray(column, row)), &mut canvas.depth[row * width + column]);
                if hit < *depth {
                    *depth = match level(pane, [column, row], hit, 2.0) {
                        1.3.. => hit,
                        ..-0.9 => f32::INFINITY,
                        _ => *depth,
                    };
                }
            }
        }
    }
}

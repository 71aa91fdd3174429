//! A picture of what was seen: one frame's colour and depth with what was found, and a view from above.

use font8x8::legacy::BASIC_LEGACY;
use image::imageops::{FilterType, overlay, resize};
use image::{Rgb, RgbImage};
use jink_core::{Frame, Pilot, Pose, Sight, Vec3};
use jink_playback::Capture;

/// The height of each panel, and of the caption over it, px.
const PANEL: u32 = 420;
const CAPTION: u32 = 28;
const PAPER: Rgb<u8> = Rgb([20, 23, 28]);
const INK: Rgb<u8> = Rgb([230, 232, 236]);
const GRID: Rgb<u8> = Rgb([42, 47, 56]);
const MAP: Rgb<u8> = Rgb([140, 148, 160]);
const STATIC: Rgb<u8> = Rgb([86, 180, 233]);
const MOVING: Rgb<u8> = Rgb([255, 110, 60]);
const BOX: Rgb<u8> = Rgb([255, 120, 220]);

#[derive(Default)]
pub struct Picture {
    chosen: Option<Chosen>,
    /// Wherever a moving track, and the camera, have been.
    trails: Vec<Vec3>,
    camera_positions: Vec<Vec3>,
}

struct Chosen {
    number: usize,
    capture: Capture,
    camera: Pose,
    sight: Sight,
    map: Vec<Vec3>,
}

impl Picture {
    /// Keeps the last of the frames that have the most moving things in them.
    pub fn consider(&mut self, number: usize, capture: Capture, camera: &Pose, pilot: &Pilot) {
        let sight = pilot.sight();
        self.trails.extend(sight.moving.iter().map(|thing| Vec3::from(thing.position)));
        self.camera_positions.push(camera.translation.vector);
        let worth = |sight: &Sight| (!sight.clusters.is_empty(), sight.moving.len());
        if self.chosen.as_ref().is_none_or(|chosen| worth(sight) >= worth(&chosen.sight)) {
            self.chosen = Some(Chosen {
                number,
                capture,
                camera: *camera,
                sight: sight.clone(),
                map: pilot.map().points().to_vec(),
            });
        }
    }

    pub fn draw(&self) -> RgbImage {
        let Some(chosen) = &self.chosen else { return RgbImage::new(1, 1) };
        let mut panels =
            chosen.capture.frame(0.0).map_or(Vec::new(), |frame| images(&frame, chosen));
        panels.push(("From above, in squares of 1 m".into(), self.top_view(chosen)));

        let mut sheet = RgbImage::from_pixel(
            panels.iter().map(|panel| panel.1.width() + 8).sum::<u32>() + 8,
            PANEL + CAPTION + 8,
            PAPER,
        );
        let mut left = 8;
        for (caption, panel) in &panels {
            write(&mut sheet, [left as f32, 10.0], caption, INK);
            overlay(&mut sheet, panel, left.into(), CAPTION.into());
            left += panel.width() + 8;
        }
        sheet
    }

    /// The camera looks up the page.
    fn top_view(&self, Chosen { capture, camera, sight, map, .. }: &Chosen) -> RgbImage {
        let ahead =
            (camera.rotation * Vec3::z()).xy().try_normalize(1e-6).unwrap_or([1.0, 0.0].into());
        let local = |point: Vec3| {
            let offset = (point - camera.translation.vector).xy();
            [-ahead.perp(&offset), ahead.dot(&offset)]
        };
        let corners =
            sight.clusters.iter().flat_map(|cluster| [cluster.min, cluster.max].map(Vec3::from));
        let reach = corners.map(|corner| local(corner)[1]).fold(3.0, f64::max) + 1.5;
        let (side, per_metre) = (PANEL as f32, PANEL as f32 / reach as f32);
        let pixel = |[right, up]: [f64; 2]| {
            [side / 2.0 + right as f32 * per_metre, side - (up as f32 + 0.7) * per_metre]
        };

        let mut image = RgbImage::from_pixel(PANEL, PANEL, PAPER);
        for metres in (-25..=25).map(f64::from) {
            line(&mut image, pixel([metres, -1.0]), pixel([metres, reach]), GRID);
            line(&mut image, pixel([-reach, metres]), pixel([reach, metres]), GRID);
        }
        for (points, colour) in [(map, MAP), (&self.camera_positions, INK), (&self.trails, MOVING)]
        {
            points.iter().for_each(|&point| dot(&mut image, pixel(local(point)), colour));
        }
        let edges = |Frame { intrinsics, .. }| {
            [0.0, intrinsics.width as f64]
                .map(|column| intrinsics.ray(column, intrinsics.centre[1]))
        };
        for edge in capture.frame(0.0).into_iter().flat_map(edges) {
            line(
                &mut image,
                pixel([0.0; 2]),
                pixel(local(camera.translation.vector + camera.rotation * edge * 0.6)),
                INK,
            );
        }
        for cluster in &sight.clusters {
            let (colour, ([west, south, _], [east, north, _])) =
                (if cluster.is_moving { MOVING } else { STATIC }, (cluster.min, cluster.max));
            outline(
                &mut image,
                [[west, south], [east, south], [east, north], [west, north]]
                    .map(|[x, y]| pixel(local(Vec3::new(x, y, 0.0)))),
                colour,
            );
            write(
                &mut image,
                pixel(local(cluster.position.into())),
                &cluster.track.to_string(),
                colour,
            );
        }
        for thing in &sight.moving {
            let (position, velocity) = (Vec3::from(thing.position), Vec3::from(thing.velocity));
            line(&mut image, pixel(local(position)), pixel(local(position + velocity / 2.0)), INK);
        }
        image
    }
}

/// The colour image, if there is one, and the depth image, each with its caption.
fn images(frame: &Frame, chosen: &Chosen) -> Vec<(String, RgbImage)> {
    let (width, height) = (frame.intrinsics.width as u32, frame.intrinsics.height as u32);
    let depth = RgbImage::from_fn(width, height, |x, y| {
        shade(f64::from(frame.depth[(y * width + x) as usize]) * frame.depth_scale)
    });
    let colour = RgbImage::from_raw(width, height, frame.colour.to_vec());
    let Sight { clusters, moving, .. } = &chosen.sight;
    let counts = format!("Depth: {} clusters, {} moving (orange)", clusters.len(), moving.len());
    let colour = colour.map(|image| (format!("Frame {}", chosen.number), marked(&image, chosen)));
    colour.into_iter().chain([(counts, marked(&depth, chosen))]).collect()
}

/// Light when near and dark blue at 8 m, with black for no reading.
fn shade(depth: f64) -> Rgb<u8> {
    let nearness = (1.0 - depth / 8.0).max(0.0);
    let mix = |far: f64, near: f64| {
        if depth > 0.0 { (far + (near - far) * nearness * nearness) as u8 } else { 0 }
    };
    Rgb([mix(25.0, 235.0), mix(40.0, 235.0), mix(85.0, 215.0)])
}

/// An image at the panels' height, with the clusters and the detector's boxes on it.
fn marked(image: &RgbImage, Chosen { sight, .. }: &Chosen) -> RgbImage {
    let scale =
        (PANEL as f32 / image.height() as f32).min(2.0 * PANEL as f32 / image.width() as f32);
    let [width, height] =
        [image.width(), image.height()].map(|side| ((side as f32 * scale).round() as u32).max(1));
    let mut panel = resize(image, width, height, FilterType::Triangle);
    let clusters = sight.clusters.iter().map(|cluster| {
        (cluster.window, if cluster.is_moving { MOVING } else { STATIC }, cluster.track.to_string())
    });
    let boxes = sight.boxes.iter().map(|found| {
        (
            [
                found.x - 2.0,
                found.y - 2.0,
                found.x + found.width + 2.0,
                found.y + found.height + 2.0,
            ],
            BOX,
            format!("{:.2}", found.score),
        )
    });
    for (window, colour, label) in clusters.chain(boxes) {
        let [left, top, right, bottom] = window.map(|side| side * scale);
        outline(&mut panel, [[left, top], [right, top], [right, bottom], [left, bottom]], colour);
        write(&mut panel, [left.max(0.0), (top - 11.0).max(3.0)], &label, colour);
    }
    panel
}

fn plot(image: &mut RgbImage, [x, y]: [f32; 2], colour: Rgb<u8>) {
    if let Some(pixel) = image.get_pixel_mut_checked(x as u32, y as u32).filter(|_| x.min(y) >= 0.0)
    {
        *pixel = colour;
    }
}

fn dot(image: &mut RgbImage, [x, y]: [f32; 2], colour: Rgb<u8>) {
    [[x, y], [x - 1.0, y], [x, y - 1.0], [x - 1.0, y - 1.0]]
        .into_iter()
        .for_each(|at| plot(image, at, colour));
}

fn line(image: &mut RgbImage, from: [f32; 2], to: [f32; 2], colour: Rgb<u8>) {
    let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()).clamp(1.0, 1e4).ceil();
    for step in 0..=steps as u32 {
        dot(
            image,
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f32 / steps),
            colour,
        );
    }
}

fn outline(image: &mut RgbImage, corners: [[f32; 2]; 4], colour: Rgb<u8>) {
    (0..4).for_each(|at| line(image, corners[at], corners[(at + 1) % 4], colour));
}

fn write(image: &mut RgbImage, [left, top]: [f32; 2], text: &str, colour: Rgb<u8>) {
    for (place, letter) in text.bytes().enumerate() {
        for (row, bits) in BASIC_LEGACY[usize::from(letter & 127)].into_iter().enumerate() {
            for column in 0..8 {
                let at = [left + (8 * place + column) as f32, top + row as f32];
                plot(image, at, if bits >> column & 1 == 1 { colour } else { PAPER });
            }
        }
    }
}

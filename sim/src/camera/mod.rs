//! A simulated RealSense: rays cast and triangles rasterised on the CPU, then the faults of the two sensors.
//!
//! It uses nothing but IEEE arithmetic and `libm`, so a frame is the same on every platform.

mod appearance;
mod ball;
mod canvas;
mod clutter;
mod colour;
mod composite;
mod coverage;
mod decoration;
mod depth;
mod finish;
mod lanes;
mod lidar;
mod motion_blur;
mod outline;
mod person;
mod raster;
mod ray_bins;
mod schedule;
mod settings;
mod shading;
mod shape;
mod shot;
mod texture;
mod view;

pub(crate) use composite::Compositor;
pub use lidar::LidarSettings;
pub(crate) use schedule::{Arrival, FrameSchedule};
pub use settings::CameraSettings;
pub use shot::{RenderedImages, Shot};
pub(crate) use shot::{Subject, SubjectKind};

use crate::errors::{ErrorSettings, SensorErrors, bounded};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::world::{BallKind, Scenery, WALKER_HEIGHT, WALKER_RADIUS};
use appearance::{ANY_COLOUR, Appearance, BALL_COLOUR};
use ball::DrawnBall;
use canvas::{Canvas, Prop};
use colour::{ColourSensor, ExposureMotion, automatic_gain};
use decoration::Decoration;
use depth::DepthSensor;
use finish::Finishes;
use jink_core::{Class, ColourFrame, Frame, ImageBox, Observation, Vec3};
use lidar::Lidar;
use shape::Shape;
use shot::Images;
use texture::{Vec3f, random_colour};
use view::View;

/// Renders the frames of one scenario, for each of its cameras.
pub struct Camera {
    /// Those of the camera that it last rendered for, and of them all.
    settings: CameraSettings,
    cameras: Vec<(CameraSettings, SensorErrors)>,
    lidar: Option<Lidar>,
    errors: ErrorSettings,
    seed: u64,
    appearance: Appearance,
    decoration: Decoration,
    canvas: Canvas,
    colour: ColourSensor,
    depth: DepthSensor,
    props: Vec<Prop>,
    finishes: Finishes,
    balls: Vec<DrawnBall>,
    labels: Vec<ImageBox>,
}

impl Camera {
    /// The camera of `scenario`, in its world.
    pub fn new(scenario: &Scenario) -> Self {
        Self::among(&Scenery::new(scenario), scenario)
    }

    pub(crate) fn among(scenery: &Scenery, scenario: &Scenario) -> Self {
        let (settings, seed) = (scenario.camera, scenario.seed);
        let random = &mut Random::new(seed, Stream::Appearance);
        let appearance = Appearance::new(random);
        Self {
            settings,
            errors: scenario.errors,
            cameras: (0..)
                .zip(scenario.cameras())
                .map(|(number, &own)| (own, SensorErrors::of(scenario, number)))
                .collect(),
            lidar: Lidar::of(scenario),
            seed,
            colour: ColourSensor::new(
                scenario.cameras().map(|own| own.size()[0]).fold(0, usize::max),
                appearance.sensor_noise,
                random,
            ),
            depth: DepthSensor::new(random),
            decoration: Decoration::new(scenery, scenario, random),
            appearance,
            canvas: Canvas::default(),
            props: Vec::new(),
            finishes: Finishes::default(),
            balls: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// The images of `shot`, with the depth aligned to the colour. The same shot always gives the same ones.
    pub fn render(&mut self, shot: &Shot) -> Frame<'_> {
        let stamp = self.expose(shot, Images::Aligned);
        self.frame(shot, Images::Aligned, stamp, (&self.depth.image, &self.colour.image))
    }

    /// Just what the pilot gets of `shot`: a frame, which may have only depth, or a colour image.
    pub fn observe(&mut self, shot: &Shot) -> Observation<'_> {
        let stamp = self.expose(shot, shot.images);
        self.observation(shot, stamp, (&self.depth.image, &self.colour.image))
    }

    /// The same, for [`Simulation::supply`](crate::Simulation::supply).
    pub fn rendered(&mut self, shot: &Shot) -> RenderedImages {
        let stamp = self.expose(shot, shot.images);
        let depth =
            if shot.images == Images::Colour { Vec::new() } else { self.depth.image.clone() };
        let colour =
            if shot.images == Images::Depth { Vec::new() } else { self.colour.image.clone() };
        RenderedImages { stamp, depth, colour }
    }

    pub(crate) fn observation_of<'a>(
        &self,
        shot: &Shot,
        images: &'a RenderedImages,
    ) -> Observation<'a> {
        self.observation(shot, images.stamp, (&images.depth, &images.colour))
    }

    fn observation<'a>(
        &self,
        shot: &Shot,
        stamp: f64,
        pixels: (&'a [u16], &'a [u8]),
    ) -> Observation<'a> {
        let frame = self.frame(shot, shot.images, stamp, pixels);
        if shot.images != Images::Colour {
            return Observation::Frame(frame);
        }
        let mut colour =
            ColourFrame::new(stamp, frame.intrinsics, frame.body_from_camera, frame.colour);
        colour.camera = frame.camera;
        Observation::Colour(colour)
    }

    fn frame<'a>(
        &self,
        shot: &Shot,
        images: Images,
        stamp: f64,
        (depth, colour): (&'a [u16], &'a [u8]),
    ) -> Frame<'a> {
        let (settings, _) = self.camera_of(shot);
        let mut frame = match images {
            Images::Depth => Frame::new(stamp, settings.depth_intrinsics(), depth, &[]),
            _ => Frame::new(stamp, settings.intrinsics(), depth, colour),
        };
        (frame.camera, frame.body_from_camera) = (shot.camera, settings.body_from_camera());
        frame.depth_noise = settings.disparity_noise / settings.disparity_scale();
        frame
    }

    fn camera_of(&self, shot: &Shot) -> (CameraSettings, SensorErrors) {
        self.cameras[shot.camera.min(self.cameras.len() - 1)]
    }

    /// Leaves these `images` of `shot` in the sensors, and gives their stamp.
    fn expose(&mut self, shot: &Shot, images: Images) -> f64 {
        let (settings, steady) = self.camera_of(shot);
        self.settings = settings;
        let mut true_mounting = settings.body_from_camera();
        true_mounting.rotation *= steady.mounting;
        let intrinsics = if images == Images::Depth {
            settings.depth_intrinsics()
        } else {
            settings.intrinsics()
        };
        let view = View::new(intrinsics, &(shot.world_from_body() * true_mounting));
        self.stage(&view, false);
        shot.subjects.iter().for_each(|subject| self.add(subject, shot, &view));
        let random = &mut Random::new(self.seed, Stream::Frame(shot.number));
        if images == Images::Depth {
            self.canvas.draw_depth(&view, &self.props, &self.decoration.meshes);
            self.draw_balls(&view);
        } else {
            self.expose_colour(shot, &view, random);
        }
        if images != Images::Colour {
            self.finishes.spoil(
                &mut self.canvas,
                &view,
                &self.props,
                &self.appearance.grain,
                random,
            );
            self.depth.expose(&self.canvas.depth, &settings, random);
        }
        shot.time - steady.time_offset + self.errors.stamp_jitter * bounded(random)
    }

    /// Replaces the props by those that stand still in front of `view`, or else all round it.
    fn stage(&mut self, view: &View, is_all_round: bool) {
        self.props.clear();
        self.finishes.clear();
        self.balls.clear();
        let depth_of = |local: Vec3f| {
            if is_all_round { local.norm() } else { (view.camera_from_world * local).z }
        };
        self.decoration.add(
            (view, &depth_of),
            &mut self.props,
            &mut self.finishes,
            &mut self.balls,
        );
    }

    fn expose_colour(&mut self, shot: &Shot, view: &View, random: &mut Random) {
        self.canvas.draw(view, &self.appearance, &self.props, &self.decoration.meshes);
        let gain = (self.errors.auto_exposure == 1).then(|| automatic_gain(&self.canvas));
        self.balls.iter_mut().for_each(|ball| ball.sweep *= gain.unwrap_or(1.0));
        self.draw_balls(view);

        let exposure = self.settings.exposure * f64::from(gain.unwrap_or(1.0));
        let turn_rate =
            self.settings.body_from_camera().rotation.inverse() * Vec3::from(shot.body_rates);
        let shift = view.camera_from_world * (Vec3::from(shot.velocity) * exposure).cast();
        let motion = ExposureMotion { shift, turn: (turn_rate * exposure).cast() };
        self.colour.expose(&self.canvas, view, motion, random);
        gain.into_iter().for_each(|gain| self.colour.brighten(gain));
        if self.errors.rolling_shutter > 0.0 {
            self.colour.skew(view, (turn_rate * self.errors.rolling_shutter).cast());
        }
    }

    /// Where the tennis balls truly are in the last frame. A score is the share that is not hidden.
    pub(crate) fn labels(&self) -> &[ImageBox] {
        &self.labels
    }

    fn add(&mut self, subject: &Subject, shot: &Shot, view: &View) {
        let random = &mut Random::new(self.seed, Stream::Subject(subject.number));
        let (centre, velocity) =
            (view.local(subject.position.into()), Vec3::from(subject.velocity));
        let sweep = ((velocity - Vec3::from(shot.velocity)) * self.settings.exposure).cast();
        let (radius, palette, seam) = match subject.guise {
            SubjectKind::Tennis => {
                (BallKind::Tennis.radius(), BALL_COLOUR, Some(spin_axes(shot.time, random)))
            }
            SubjectKind::Plain(radius) => (radius, [[22.0, 34.0], [0.75, 0.95], [0.9, 1.0]], None),
            SubjectKind::Coloured(radius) => (radius, ANY_COLOUR, None),
            SubjectKind::Bottle => {
                let half = spin_axes(shot.time, random)[1] * 0.0775;
                let shape = Shape::Capsule { ends: [centre - half, centre + half], radius: 0.0325 };
                return self.add_prop(shape, random);
            }
            SubjectKind::Box => {
                let heading =
                    random.between(0.0, 180.0) + random.between(-500.0, 500.0) * shot.time;
                let half = Vec3f::new(0.12, 0.08, 0.06);
                return self.add_prop(Shape::turned_box(centre, half, heading % 360.0), random);
            }
            SubjectKind::Pillar => {
                let (radius, height) = (WALKER_RADIUS as f32, WALKER_HEIGHT as f32);
                let shape =
                    Shape::Upright { base: centre - Vec3f::z() * (height / 2.0), radius, height };
                return self.add_prop(shape, random);
            }
            SubjectKind::Person => {
                let feet = centre - Vec3f::z() * (WALKER_HEIGHT / 2.0) as f32;
                let may_distract = self.settings.distractors > 0.0;
                return person::add(
                    &mut self.props,
                    feet,
                    velocity.cast(),
                    shot.time,
                    may_distract,
                    random,
                );
            }
        };
        let colour = random_colour(random, palette);
        self.balls.push(DrawnBall { centre, sweep, radius: radius as f32, colour, seam });
    }

    fn add_prop(&mut self, shape: Shape, random: &mut Random) {
        self.props.push(Prop { shape, colour: random_colour(random, ANY_COLOUR), roughness: 0.05 });
    }

    fn draw_balls(&mut self, view: &View) {
        self.labels.clear();
        self.balls.sort_by(|a, b| b.centre.norm_squared().total_cmp(&a.centre.norm_squared()));
        for ball in &self.balls {
            let shown = ball.draw(&mut self.canvas, view, &self.appearance);
            let centre: Vec3 = (view.camera_from_world * ball.centre).cast();
            let is_tennis = ball.radius == BallKind::Tennis.radius() as f32;
            if let Some(pixel) =
                view.intrinsics.project(centre).filter(|_| is_tennis && shown > 0.0)
            {
                // Off the axis, a sphere is seen as an ellipse.
                let width = 2.0 * f64::from(ball.radius) * view.intrinsics.focal[0] / centre.z;
                let size = [centre.x, centre.y]
                    .map(|aside| (width * libm::hypot(1.0, aside / centre.z)) as f32);
                self.labels.push(ImageBox::around(
                    Class::Ball,
                    shown,
                    pixel.map(|at| at as f32 + 0.5),
                    size,
                ));
            }
        }
    }
}

/// Three axes that tumble as time goes by.
fn spin_axes(time: f64, random: &mut Random) -> [Vec3f; 3] {
    let pole = Vec3::from_fn(|_, _| random.normal()).normalize();
    let (sine, cosine) = libm::sincos(random.between(2.0, 20.0) * time);
    let first = pole.cross(&Vec3::from_fn(|_, _| random.normal())).normalize();
    let turned = first * cosine + pole.cross(&first) * sine;
    [pole, turned, pole.cross(&turned)].map(|axis| axis.cast())
}

//! The two parts of the work on a depth frame.

use super::Vision;
use super::camera_stream::{PendingColour, PendingDepth, check};
use crate::geometry::{Bounds, Pose, Vec3};
use crate::perception::colour_view::ColourView;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::DetectorOutput;
use crate::perception::ego_motion;
use crate::perception::mapping::Known;
use crate::perception::people::{Sample, Survey};
use crate::perception::settings::DetectorKind;
use crate::perception::tracking::Look;
use crate::types::{ClusterView, Frame, Image, Odometry, Stopwatch, Task, VisionTimings, Warning};
use alloc::vec::Vec;

/// Beside a map, frames are mapped and clustered no more often than this, s. Only balls need a higher rate.
const MAP_INTERVAL: f64 = 0.028;
/// Beside a map, a depth image is clustered with only every few pixels, if that leaves this many across.
const CLUSTERED_WIDTH: usize = 160;

impl Vision {
    /// The first part of the work on a frame: it finds the balls. The camera may be on a `head`. Its servo has a limit of
    /// its own and is read exactly, so its turning is no reason to drop a frame.
    pub(crate) fn react(
        &mut self,
        frame: &Frame,
        vehicle: &Odometry,
        head: &Odometry,
    ) -> Result<(), Warning> {
        self.admit(frame, head)?;
        let mut watch = Stopwatch::<VisionTimings>::start(self.clock);
        let (is_shown, turn_rate) = (frame.camera == 0, head.body_rates.norm());
        let image = frame.image().filter(|image| !image.is_blank());
        let (is_blank, is_cropped) =
            (image.is_none() && !frame.colour.is_empty(), self.crops_frames());
        let (mut boxes, mut detected) = (Vec::new(), Ok(()));
        if let Some(image) = image.filter(|_| !is_cropped) {
            detected = self.detect(image, &mut boxes);
        }
        watch.lap(|timings| &mut timings.detect_ms);

        let stream = &mut self.cameras[frame.camera];
        let pose = stream.pose(frame.time, frame.body_from_camera, head);
        let view = DepthView::new(frame, &pose, stream.memory.spare_image());
        if !frame.colour.is_empty() {
            let old = stream.colour.take();
            stream.colour = image
                .map(|image| ColourView::new(frame.time, (frame.intrinsics, image), pose, old));
            stream.uncropped = is_cropped.then_some(PendingColour { turn_rate, is_aligned: true });
        }
        let colours = stream.colour.as_ref().and_then(|colour| colour.colours_for(&view));
        let is_blind = is_blind(&view, colours.is_some(), self.cloud.settings.range);
        if let Some(mapper) = &self.mapper {
            stream.reader.read(
                &view,
                ego_motion::camera_motion(head, view.position),
                colours,
                mapper.range(),
            );
            watch.lap(|timings| &mut timings.map_ms);
        }

        let known = self.mapper.as_ref().map(|map| Known { map, views: &stream.reader.views });
        let look = Look {
            time: frame.time,
            view: Some(&view),
            turn_rate,
            interval: stream.order.interval(),
            known,
        };
        let by_colour = self.settings.detector == DetectorKind::Colour || self.network.is_none();
        let seen = (image.is_some() || known.is_some()).then_some(DetectorOutput {
            image,
            boxes: &boxes,
            by_colour,
        });
        self.balls.update(seen, &view, look, &mut self.ids);
        self.measurements.extend_from_slice(&self.balls.matched);
        stream.specks.clear();
        stream.specks.extend_from_slice(self.balls.specks());

        let was_turning =
            vehicle.body_rates.norm() > self.cloud.settings.max_turn_rate.to_radians();
        stream.pending = Some(PendingDepth { view, can_be_mapped: !(is_blind || was_turning) });
        self.note_use(frame.time, is_shown);
        if is_shown {
            (self.sight_from, self.sight.was_turning) =
                (Some((frame.intrinsics, pose)), was_turning);
            if !frame.colour.is_empty() {
                self.sight.boxes = boxes;
            }
        }
        self.gather();
        watch.lap(|timings| &mut timings.track_ms);
        if is_shown {
            self.sight.timings = watch.timings;
        }
        match (is_blank, is_blind) {
            (true, true) => Err(Warning::BlankFrame),
            (true, false) => Err(Warning::BlankColour),
            (false, true) => Err(Warning::NoDepth),
            (false, false) => detected,
        }
    }

    /// Checks a frame, and finishes with the one before it.
    fn admit(&mut self, frame: &Frame, head: &Odometry) -> Result<(), Warning> {
        check(frame, head)?;
        if let Some(seconds) = self.cameras[frame.camera].order.admit(frame.time)? {
            self.set_back(seconds);
            _ = self.cameras[frame.camera].order.admit(frame.time);
        }
        if self.cameras[frame.camera].pending.is_some() {
            _ = self.digest(frame.camera);
        }
        Ok(())
    }

    /// The rest of the work on a camera's last images, if that has not been done.
    pub(super) fn digest(&mut self, camera: usize) -> Result<(), Warning> {
        let mut watch = Stopwatch::<VisionTimings>::start(self.clock);
        let detected = self.crop(camera);
        watch.lap(|timings| &mut timings.detect_ms);
        let stream = &mut self.cameras[camera];
        if let Some(PendingDepth { view, can_be_mapped }) = stream.pending.take() {
            let interval = stream.mapped_at.map_or(MAP_INTERVAL, |last| view.time - last);
            if can_be_mapped && (self.mapper.is_none() || interval >= MAP_INTERVAL) {
                stream.mapped_at = Some(view.time);
                self.track_people(camera, &view, interval);
                watch.lap(|timings| &mut timings.track_ms);
                self.map_and_cluster(camera, view, &mut watch);
            } else {
                if !can_be_mapped {
                    self.cloud.skip(view.time);
                    self.sight.clusters.retain(|_| camera != 0);
                }
                stream.memory.reuse(view);
            }
            self.gather();
        }
        if camera == 0 {
            self.sight.timings.add(&watch.timings);
        }
        detected
    }

    /// Someone who is followed is found by their silhouette and their cluster, which last through a chase.
    fn track_people(&mut self, camera: usize, view: &DepthView, interval: f64) {
        let (views, settings) = (&self.cameras[camera].reader.views, &self.cloud.settings);
        let is_wanted = self.settings.task != Task::Follow && settings.ground > 0.0;
        let Some((map, latest)) = self.mapper.as_ref().zip(views.latest()).filter(|_| is_wanted)
        else {
            return;
        };
        let ([fx, fy], [cx, cy]) = (view.intrinsics.focal, view.intrinsics.centre);
        let from_pixel =
            nalgebra::Matrix3::new(1.0 / fx, 0.0, -cx / fx, 0.0, 1.0 / fy, -cy / fy, 0.0, 0.0, 1.0);
        let rays = (view.world_from_camera * from_pixel).cast::<f32>();
        let samples = latest.tiles.iter().filter(|tile| tile.depth > 0.0).map(|tile| {
            let ray = rays * nalgebra::Vector3::new(tile.pixel[0], tile.pixel[1], 1.0);
            Sample { offset: (ray * tile.depth).into(), noise: tile.noise }
        });
        let covers = |point| view.projection(point, 0.01).is_some();
        let balls: Vec<_> = self.balls.in_view(view.time).collect();
        let survey = Survey {
            balls: &balls,
            time: view.time,
            interval: interval.min(0.2),
            origin: view.position,
            covers: &covers,
            views: &|_| views,
            map,
        };
        self.people.update(samples, &survey, settings, &mut self.ids);
    }

    fn map_and_cluster(
        &mut self,
        camera: usize,
        view: DepthView,
        watch: &mut Stopwatch<VisionTimings>,
    ) {
        let (stream, time, voxel) =
            (&mut self.cameras[camera], view.time, self.cloud.settings.voxel);
        let is_on_person = self.people.bodies(time);
        self.cloud.give_way(time, &is_on_person);
        self.tracks.clear();
        self.tracks
            .extend(self.balls.moving().chain(self.people.moving()).chain(self.cloud.moving()));
        let balls: Vec<_> = self.balls.in_view(time).collect();
        let is_taken = move |point: Vec3| {
            is_on_person(point)
                || balls.iter().any(|&(centre, radius)| (point - centre).norm() < radius + voxel)
        };
        let thinned = view.thinned(CLUSTERED_WIDTH).filter(|_| self.mapper.is_some());
        let clustered = thinned.as_ref().unwrap_or(&view);
        let colours = stream.colour.as_ref().and_then(|colour| colour.colours_for(clustered));

        let (clock, mut map_ms) = (self.clock, 0.0);
        let (mapper, reader, movers) = (&mut self.mapper, &mut stream.reader, &self.tracks);
        let mut map = || {
            let began = clock();
            mapper.iter_mut().for_each(|mapper| {
                mapper.update(&view, (reader, camera == 0), movers.iter().copied())
            });
            map_ms = clock() - began;
        };
        let (cloud, memory, mut timings) =
            (&mut self.cloud, &stream.memory, VisionTimings::default());
        let mut cluster = || {
            let mut watch = Stopwatch::start(clock);
            cloud.cluster((clustered, colours), memory, &is_taken, &mut watch);
            timings = watch.timings;
        };
        (self.join)(&mut map, &mut cluster);
        watch.timings.add(&VisionTimings { map_ms, ..timings });
        watch.skip();

        let mut clusters: Vec<_> =
            self.people.seen(time).filter_map(|person| outline(person, &view)).collect();
        let (first, scale) =
            (clusters.len(), (view.intrinsics.focal[0] / clustered.intrinsics.focal[0]) as f32);
        let known = self.mapper.as_ref().map(|map| Known { map, views: &stream.reader.views });
        let (clustered, spare) = match thinned {
            Some(thinned) => (thinned, Some(view)),
            None => (view, None),
        };
        self.cloud.track(
            (clustered, &mut stream.memory),
            known,
            &mut self.ids,
            &mut clusters,
            watch,
        );
        spare.into_iter().for_each(|view| stream.memory.reuse(view));
        if self.mapper.is_some() {
            stream.calibrator.update(&mut stream.reader.views);
            watch.lap(|timings| &mut timings.track_ms);
        }
        if camera == 0 {
            clusters[first..]
                .iter_mut()
                .for_each(|cluster| cluster.window = cluster.window.map(|side| side * scale));
            self.sight.clusters = clusters;
        }
    }

    /// Checks a frame and finds where it was taken from, but looks for nothing in it.
    pub(crate) fn camera_pose(&mut self, frame: &Frame, head: &Odometry) -> Result<Pose, Warning> {
        self.admit(frame, head)?;
        let stream = &mut self.cameras[frame.camera];
        let pose = ego_motion::world_from_body_at(head, frame.time) * frame.body_from_camera;
        let image = frame.image().filter(|image: &Image| !image.is_blank());
        let view = DepthView::new(frame, &pose, stream.memory.spare_image());
        let is_blind = is_blind(&view, image.is_some(), self.cloud.settings.range);
        stream.memory.reuse(view);
        self.note_use(frame.time, true);
        match (is_blind, image.is_none() && !frame.colour.is_empty()) {
            (true, true) => Err(Warning::BlankFrame),
            (true, false) => Err(Warning::NoDepth),
            (false, _) => Ok(pose),
        }
    }
}

/// High in an open sky there is nothing to measure, and that is no fault.
fn is_blind(view: &DepthView, has_colour: bool, range: f64) -> bool {
    let is_empty = |row: &[u16]| row.iter().fold(0, |any, depth| any | depth) == 0;
    view.depth.rchunks(view.intrinsics.width).all(is_empty)
        && (!has_colour || view.faces_ground(range))
}

/// A person's box, as the cluster that they would have been.
fn outline(
    (track, Bounds { min, max }, points): (u32, Bounds, usize),
    view: &DepthView,
) -> Option<ClusterView> {
    let (middle, mut window) =
        ((min + max) / 2.0, [f32::INFINITY, f32::INFINITY, f32::NEG_INFINITY, f32::NEG_INFINITY]);
    let aside = view.world_from_camera.column(0) * ((max.x - min.x) / 2.0);
    for corner in [middle.xy().push(min.z) - aside, middle.xy().push(max.z) + aside] {
        let [x, y] = view
            .intrinsics
            .project(view.in_camera(corner))?
            .map(|at| at.clamp(-1e6, 1e6) as f32 + 0.5);
        window = [window[0].min(x), window[1].min(y), window[2].max(x), window[3].max(y)];
    }
    Some(ClusterView {
        track,
        is_moving: true,
        points,
        position: middle.into(),
        min: min.into(),
        max: max.into(),
        window,
    })
}

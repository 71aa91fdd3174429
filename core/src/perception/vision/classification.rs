//! Runs the detector on colour images: on a whole frame, or on crops round what the depth has shown.

use super::Vision;
use super::camera_stream::{PendingColour, check_lens};
use crate::perception::colour_view::ColourView;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{DetectorOutput, LocatedBall, Mosaic};
use crate::perception::mapping::Known;
use crate::perception::motion_evidence::Place;
use crate::perception::settings::DetectorKind;
use crate::perception::tracking::Look;
use crate::types::{Class, ColourFrame, Crops, Image, ImageBox, Odometry, Warning};
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;

/// No more crops than this wait for their boxes.
const MOST_WAITING: usize = 8;

/// Crops whose boxes have not come yet.
#[derive(Clone)]
struct Request {
    number: u32,
    camera: usize,
    mosaic: Mosaic,
    colour: ColourView,
    /// The depth image that it is aligned to, if it is.
    depth: Option<DepthView>,
    specks: Vec<Place>,
    turn_rate: f64,
    /// Until they are handed out.
    crops: Option<Crops>,
}

#[derive(Clone, Default)]
pub(super) struct Requests {
    /// The oldest first.
    waiting: VecDeque<Request>,
    count: u32,
}

impl Vision {
    /// Whether balls are found in the depth first, and the network sees only crops.
    pub(super) fn crops_frames(&self) -> bool {
        self.settings.is_depth_first()
            && self.settings.detector == DetectorKind::Yolo
            && (self.hands_out_crops
                || self.network.as_ref().is_some_and(|network| network.takes_crops()))
    }

    /// Takes in a colour image that has no depth of its own. It is cropped when the rest of the work is done.
    pub(crate) fn take_colour(
        &mut self,
        frame: &ColourFrame,
        head: &Odometry,
    ) -> Result<(), Warning> {
        let image = frame.image().ok_or(Warning::WrongSize)?;
        check_lens(
            (frame.time, frame.camera),
            (&frame.intrinsics, &frame.body_from_camera),
            true,
            head,
        )?;
        let stream = &mut self.cameras[frame.camera];
        let (pose, old) =
            (stream.pose(frame.time, frame.body_from_camera, head), stream.colour.take());
        if image.is_blank() {
            return Err(Warning::BlankColour);
        }
        stream.colour = Some(ColourView::new(frame.time, (frame.intrinsics, image), pose, old));
        let is_wanted =
            self.settings.is_depth_first() && self.settings.detector != DetectorKind::Cloud;
        stream.uncropped = is_wanted
            .then(|| PendingColour { turn_rate: head.body_rates.norm(), is_aligned: false });
        if frame.camera == 0 {
            self.sight.boxes.clear();
        }
        Ok(())
    }

    /// Crops a camera's last colour image, if that is still to be done. Unless the caller does so, it runs the detector too.
    pub(super) fn crop(&mut self, camera: usize) -> Result<(), Warning> {
        let stream = &mut self.cameras[camera];
        let Some((pending, colour)) = stream.uncropped.take().zip(stream.colour.as_ref()) else {
            return Ok(());
        };
        let places = self
            .balls
            .places_to_check(colour.time)
            .chain(stream.specks.iter().map(|speck| speck.position));
        let Some(mosaic) = Mosaic::round(places, colour, self.settings.balls.diameter) else {
            return Ok(());
        };
        let Requests { waiting, count } = &mut self.requests;
        *count = count.wrapping_add(1);
        let (number, crops) = (*count, mosaic.crops(colour, *count));
        if waiting.len() == MOST_WAITING {
            waiting.pop_front();
        }
        let request = waiting.push_back_mut(Request {
            number,
            camera,
            mosaic,
            colour: colour.clone(),
            depth: stream
                .pending
                .as_ref()
                .filter(|_| pending.is_aligned)
                .map(|pending| pending.view.clone()),
            specks: stream.specks.clone(),
            turn_rate: pending.turn_rate,
            crops: None,
        });
        if self.hands_out_crops && self.settings.detector == DetectorKind::Yolo {
            request.crops = Some(crops);
            return Ok(());
        }
        let mut boxes = Vec::new();
        let detected = crops.image().map_or(Ok(()), |image| self.detect(image, &mut boxes));
        self.take_boxes(number, &boxes);
        detected
    }

    /// The oldest crops that have not been handed out.
    pub(crate) fn take_crops(&mut self) -> Option<Crops> {
        self.requests.waiting.iter_mut().find_map(|request| request.crops.take())
    }

    /// Takes in what the caller's detector made of some crops.
    pub(crate) fn take_answer(
        &mut self,
        number: u32,
        found: Result<&[ImageBox], &str>,
    ) -> Result<(), Warning> {
        self.sight.detector_error = found.err().map(String::from);
        let mut boxes = found.unwrap_or_default().to_vec();
        self.keep_usable(&mut boxes);
        self.take_boxes(number, &boxes);
        found.map(drop).map_err(|_| Warning::DetectorFailed)
    }

    fn take_boxes(&mut self, number: u32, boxes: &[ImageBox]) {
        let waiting = &mut self.requests.waiting;
        let place = waiting.iter().position(|request| request.number == number);
        let Some(request) = place.and_then(|place| waiting.remove(place)) else { return };
        let Request { camera, colour, turn_rate, specks, .. } = &request;
        let boxes: Vec<_> =
            boxes.iter().filter_map(|found| request.mosaic.in_image(found)).collect();
        let stream = &self.cameras[*camera];
        let known = self.mapper.as_ref().map(|map| Known { map, views: &stream.reader.views });
        let look = Look {
            time: colour.time,
            view: request.depth.as_ref(),
            turn_rate: *turn_rate,
            interval: stream.order.interval(),
            known,
        };
        if look.view.is_some() {
            let seen = DetectorOutput { image: colour.image(), boxes: &boxes, by_colour: false };
            self.balls.add_boxes(&seen, look, &mut self.ids);
        } else {
            let (balls, diameter) = (
                boxes.iter().filter(|found| found.class == Class::Ball),
                self.settings.balls.diameter,
            );
            let located = balls
                .map(|&found| LocatedBall::of_box(found, colour, specks, *turn_rate, diameter));
            self.balls.add_located(located, look, &mut self.ids);
        }
        self.measurements.extend_from_slice(&self.balls.matched);
        if *camera == 0 {
            self.sight.boxes = boxes;
        }
        self.gather();
    }

    /// Adds what the detector finds in `image` to `boxes`.
    pub(super) fn detect(
        &mut self,
        image: Image,
        boxes: &mut Vec<ImageBox>,
    ) -> Result<(), Warning> {
        let kind = self.settings.detector;
        if kind == DetectorKind::Cloud {
            return Ok(());
        }
        let network = self.network.as_deref_mut().filter(|_| kind == DetectorKind::Yolo);
        let is_missing = network.is_none() && kind == DetectorKind::Yolo;
        self.sight.detector_error = network.unwrap_or(&mut self.colour).detect(image, boxes).err();
        self.keep_usable(boxes);
        match self.sight.detector_error {
            Some(_) => Err(Warning::DetectorFailed),
            None if is_missing => Err(Warning::NoNetwork),
            None => Ok(()),
        }
    }

    fn keep_usable(&self, boxes: &mut Vec<ImageBox>) {
        boxes.retain(|found| {
            f64::from(found.score) >= self.balls.settings.min_score
                && (found.x + found.y + found.area()).is_finite()
                && found.width.min(found.height) > 0.0
        });
    }
}

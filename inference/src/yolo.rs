//! A model, checked and ready to detect.

use crate::family::{Family, KNOWN};
use crate::input::{Fit, Placement, Size};
use crate::runtime::{self, Network, Options, Runtime, Tensor, listed};
use crate::suppression::suppress;
use crate::{Error, classes};
use jink_core::{Class, Detector, Image, ImageBox};
use std::slice::from_ref;

static TENNIS: &[u8] = include_bytes!("../models/tennis.onnx");

const USUAL_MIN_SCORE: f32 = 0.25;
/// No detector's input has a longer side, px.
const LARGEST_INPUT: usize = 4096;

/// A detector of balls and people.
pub struct Yolo {
    network: Box<dyn Network>,
    runtime: Runtime,
    family: Family,
    size: Size,
    /// If its output shows it.
    class_count: Option<usize>,
    classes: Vec<(usize, Class)>,
    min_score: f32,
    boxes_vote: bool,
    input: Tensor,
    candidates: Vec<ImageBox>,
}

impl Yolo {
    /// Jink's own detector of tennis balls, which is built in.
    pub fn tennis(options: &Options) -> Result<Self, Error> {
        Self::load(TENNIS, options)
    }

    /// Loads the bytes of an ONNX file, and runs it once to find out which family it is of.
    pub fn load(onnx: &[u8], options: &Options) -> Result<Self, Error> {
        let (mut network, runtime) = runtime::load(onnx, options)?;
        let size = input_size(&*network)?;
        let [width, height] = Placement::new([256; 2], size, Fit::TopLeft).input;
        let input =
            Tensor { shape: vec![1, 3, height, width], values: vec![0.0; 3 * width * height] };
        let outputs =
            network.run(from_ref(&input)).map_err(|cause| Error::Refused { runtime, cause })?;

        let known = if let [only] = &outputs[..] {
            Family::recognise(&only.shape, [width, height])
        } else {
            None
        };
        let (family, class_count) = known.ok_or_else(|| {
            let shapes = listed(outputs.iter().map(|output| output.shape.iter().copied().map(Some)));
            Error::UnknownShape(format!("the shape of its output is {shapes}, which is of no known family; those are {KNOWN}"))
        })?;
        let names = network.metadata("names");
        let count = class_count.unwrap_or_else(|| classes::count(names.as_deref()));
        let classes = classes::wanted(count, names.as_deref());
        if classes.is_empty() {
            return Err(Error::UnknownShape(format!(
                "none of its {count} classes is named as a ball or a person in its `names` metadata"
            )));
        }
        let boxes_vote = network.metadata("box_voting").is_some_and(|value| value == "1");
        let own_score = || network.metadata("min_score")?.parse().ok();
        let min_score = options.min_score.or_else(own_score).unwrap_or(USUAL_MIN_SCORE);
        Ok(Self {
            network,
            runtime,
            family,
            size,
            class_count,
            classes,
            min_score,
            boxes_vote,
            input,
            candidates: Vec::new(),
        })
    }

    /// What runs it.
    pub fn runtime(&self) -> Runtime {
        self.runtime
    }
}

fn input_size(network: &dyn Network) -> Result<Size, Error> {
    let inputs = network.inputs();
    let is_sane = |side: usize| (16..=LARGEST_INPUT).contains(&side);
    match inputs.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
        [&[Some(1) | None, Some(3), Some(height), Some(width)]]
            if is_sane(width) && is_sane(height) =>
        {
            Ok(Size::Fixed([width, height]))
        }
        [[Some(1) | None, Some(3), None, None]] => {
            let stride = network.metadata("stride").and_then(|stride| stride.parse().ok());
            Ok(Size::Free(stride.unwrap_or(32).clamp(1, 256)))
        }
        _ => Err(Error::UnknownShape(format!(
            "the shape of its input is {}; a detector takes one image, as 1 x 3 x height x width",
            listed(inputs.iter().map(|shape| shape.iter().copied()))
        ))),
    }
}

impl Detector for Yolo {
    fn detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        self.try_detect(image, boxes).map_err(|error| error.to_string())
    }

    /// A model with an input of a fixed size would take as long over crops as over a frame.
    fn takes_crops(&self) -> bool {
        matches!(self.size, Size::Free(_))
    }
}

impl Yolo {
    /// [`Detector::detect`], with a typed error.
    pub fn try_detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), Error> {
        let recipe = self.family.recipe();
        let placement = Placement::new([image.width(), image.height()], self.size, recipe.fit);
        placement.fill(image, recipe, &mut self.input);
        let outputs = self.network.run(from_ref(&self.input)).map_err(Error::Failed)?;
        let is_as_before = |output: &&Tensor| {
            Family::recognise(&output.shape, placement.input)
                == Some((self.family, self.class_count))
        };
        let output = outputs.first().filter(is_as_before).ok_or_else(|| {
            Error::UnknownShape("the model's output has changed its shape".into())
        })?;

        self.candidates.clear();
        for &class in &self.classes {
            self.family.decode(
                output,
                placement.input,
                class,
                self.min_score,
                &mut self.candidates,
            );
        }
        suppress(&mut self.candidates, self.boxes_vote);
        boxes.extend(self.candidates.iter().filter_map(|&found| placement.in_image(found)));
        Ok(())
    }
}

//! A bounding box in an image, and the class of what it holds.

/// What a detector took something for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Class {
    /// A ball.
    Ball,
    /// A person.
    Person,
}

/// Something found in an image. It is measured in pixels, from the image's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ImageBox {
    /// What it is.
    pub class: Class,
    /// How sure the detector is, from 0 to 1.
    pub score: f32,
    /// Its left side.
    pub x: f32,
    /// Its top.
    pub y: f32,
    /// From side to side.
    pub width: f32,
    /// From top to bottom.
    pub height: f32,
}

impl ImageBox {
    /// Whether `pixel` is inside, or within `margin` pixels of that.
    pub(crate) fn holds(&self, [x, y]: [f32; 2], margin: f32) -> bool {
        (-margin..=self.width + margin).contains(&(x - self.x))
            && (-margin..=self.height + margin).contains(&(y - self.y))
    }

    /// A box of `size` around `centre`.
    pub fn around(class: Class, score: f32, centre: [f32; 2], [width, height]: [f32; 2]) -> Self {
        Self {
            class,
            score,
            x: centre[0] - width / 2.0,
            y: centre[1] - height / 2.0,
            width,
            height,
        }
    }

    /// Its middle.
    pub fn centre(&self) -> [f32; 2] {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }

    /// In square pixels.
    pub fn area(&self) -> f32 {
        self.width * self.height
    }

    /// The area that it shares with `other`.
    pub fn overlap(&self, other: &Self) -> f32 {
        let across = (self.x + self.width).min(other.x + other.width) - self.x.max(other.x);
        let down = (self.y + self.height).min(other.y + other.height) - self.y.max(other.y);
        across.max(0.0) * down.max(0.0)
    }

    /// Intersection over union: 1 for the same box, and 0 for one that it does not touch.
    pub fn iou(&self, other: &Self) -> f32 {
        let shared = self.overlap(other);
        shared / (self.area() + other.area() - shared).max(f32::MIN_POSITIVE)
    }
}

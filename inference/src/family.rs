//! The families of YOLO: how each is told from the shape of its output, and how that is decoded.

use crate::input::{Fit, Recipe};
use crate::runtime::Tensor;
use jink_core::{Class, ImageBox};
use libm::{expf, powf, tanhf};

/// Yolo-FastestV2's anchors for COCO, at strides of 16 and 32. A model does not hold its own.
const ANCHORS: [[[f32; 2]; 3]; 2] = [
    [[12.64, 19.39], [37.88, 51.48], [55.71, 138.31]],
    [[126.91, 78.23], [131.57, 214.55], [279.92, 258.87]],
];
/// An end-to-end head gives no more boxes than this. Ultralytics' give 300.
const MOST_CHOSEN: usize = 1000;
const FASTEST_STRIDES: &[usize] = &[16, 32];
const YOLOX_STRIDES: &[usize] = &[8, 16, 32];

pub(crate) const KNOWN: &str = "YOLOv8 and later (1 x 4+classes x boxes), the end-to-end heads of YOLOv10 and YOLO26 (1 x boxes x 6), \
    YOLOX (1 x cells x 5+classes), \
    Yolo-FastestV2 (cells x 15+classes) and FastestDet (1 x 5+classes x rows x columns)";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// Also Jink's own.
    V8,
    /// Each row is a chosen box: its corners, its score and the number of its class.
    EndToEnd,
    X,
    FastestV2,
    FastestDet,
}

/// The column, row and stride of each cell of some grids over an input, one grid after another.
fn cells(input: [usize; 2], strides: &[usize]) -> impl Iterator<Item = [f32; 3]> {
    strides.iter().flat_map(move |&stride| {
        let [columns, rows] = input.map(|side| side.div_ceil(stride));
        (0..columns * rows)
            .map(move |at| [at % columns, at / columns, stride].map(|part| part as f32))
    })
}

impl Family {
    /// The family that gives an output of `shape` for an `input` this wide and high, and its count of classes if the
    /// shape shows that.
    pub fn recognise(shape: &[usize], input: [usize; 2]) -> Option<(Self, Option<usize>)> {
        let count = |strides| cells(input, strides).count();
        let (family, values, not_classes) = match *shape {
            [boxes, values] | [1, boxes, values] if boxes == count(FASTEST_STRIDES) => {
                (Self::FastestV2, values, 15)
            }
            [1, boxes, values] if boxes == count(YOLOX_STRIDES) => (Self::X, values, 5),
            [1, 1..=MOST_CHOSEN, 6] => return Some((Self::EndToEnd, None)),
            [1, values, boxes] if boxes > values && boxes >= count(&[32]) => (Self::V8, values, 4),
            [1, values, rows, columns] if [columns, rows] == input.map(|side| side / 16) => {
                (Self::FastestDet, values, 5)
            }
            _ => return None,
        };
        (values > not_classes).then(|| (family, Some(values - not_classes)))
    }

    pub fn recipe(self) -> Recipe {
        match self {
            Self::V8 | Self::EndToEnd => Recipe { is_bgr: false, white: 1.0, fit: Fit::Centred },
            Self::X => Recipe { is_bgr: true, white: 255.0, fit: Fit::TopLeft },
            Self::FastestV2 | Self::FastestDet => {
                Recipe { is_bgr: true, white: 1.0, fit: Fit::Stretched }
            }
        }
    }

    /// Adds the boxes of one class that reach `min_score`, in the input's pixels. The output must
    /// have a shape that [`recognise`](Self::recognise) gives this family for.
    pub fn decode(
        self,
        output: &Tensor,
        input: [usize; 2],
        (number, class): (usize, Class),
        min_score: f32,
        boxes: &mut Vec<ImageBox>,
    ) {
        let last = output.shape[output.shape.len() - 1];
        let mut offer = |score: f32, place: &dyn Fn() -> ([f32; 2], [f32; 2])| {
            if score >= min_score {
                let (centre, size) = place();
                boxes.push(ImageBox::around(class, score, centre, size));
            }
        };
        match self {
            Self::V8 => {
                for at in 0..last {
                    let value = |plane: usize| output.values[plane * last + at];
                    offer(value(4 + number), &|| ([value(0), value(1)], [value(2), value(3)]));
                }
            }
            Self::EndToEnd => {
                for &[left, top, right, bottom, score, own] in output.values.as_chunks().0 {
                    if own == number as f32 {
                        offer(score, &|| {
                            (
                                [(left + right) / 2.0, (top + bottom) / 2.0],
                                [right - left, bottom - top],
                            )
                        });
                    }
                }
            }
            Self::X => {
                for (row, [x, y, stride]) in
                    output.values.chunks(last).zip(cells(input, YOLOX_STRIDES))
                {
                    let centre = [(row[0] + x) * stride, (row[1] + y) * stride];
                    offer(row[4] * row[5 + number], &|| {
                        (centre, [row[2], row[3]].map(|size| expf(size) * stride))
                    });
                }
            }
            Self::FastestV2 => {
                for (row, [x, y, stride]) in
                    output.values.chunks(last).zip(cells(input, FASTEST_STRIDES))
                {
                    for (at, anchor) in ANCHORS[usize::from(stride > 16.0)].iter().enumerate() {
                        let doubled = |part: usize| 2.0 * row[4 * at + part];
                        let centre =
                            [(doubled(0) - 0.5 + x) * stride, (doubled(1) - 0.5 + y) * stride];
                        let size =
                            [0, 1].map(|axis| doubled(2 + axis) * doubled(2 + axis) * anchor[axis]);
                        offer(row[12 + at] * row[15 + number], &|| (centre, size));
                    }
                }
            }
            Self::FastestDet => {
                let count = last * output.shape[2];
                for at in 0..count {
                    let value = |plane: usize| output.values[plane * count + at];
                    let cell = [at % last, at / last];
                    offer(powf(value(0), 0.6) * powf(value(5 + number), 0.4), &|| {
                        let centre =
                            [0, 1].map(|axis| (cell[axis] as f32 + tanhf(value(1 + axis))) * 16.0);
                        (
                            centre,
                            [0, 1].map(|axis| input[axis] as f32 / (1.0 + expf(-value(3 + axis)))),
                        )
                    });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The one box of class 32 in an output of `shape` that is zero but for `values`.
    fn decoded(shape: &[usize], side: usize, values: &[(usize, f32)]) -> (Family, [f32; 5]) {
        let mut output =
            Tensor { shape: shape.to_vec(), values: vec![0.0; shape.iter().product()] };
        values.iter().for_each(|&(at, value)| output.values[at] = value);
        let ((family, classes), mut boxes) =
            (Family::recognise(shape, [side; 2]).unwrap(), Vec::new());
        family.decode(&output, [side; 2], (32, Class::Ball), 0.25, &mut boxes);
        let ([found], None | Some(80)) = (&boxes[..], classes) else { panic!("{boxes:?}") };
        let numbers =
            [found.centre()[0], found.centre()[1], found.width, found.height, found.score];
        (family, numbers.map(|number| (number * 100.0).round() / 100.0))
    }

    #[test]
    fn each_family_is_recognised_and_decoded() {
        let planes = [(0, 30.0), (1, 40.0), (2, 8.0), (3, 6.0), (36, 0.7)]
            .map(|(plane, value)| (plane * 8400 + 77, value));
        assert_eq!(
            decoded(&[1, 84, 8400], 640, &planes),
            (Family::V8, [30.0, 40.0, 8.0, 6.0, 0.7])
        );

        // The second box is a person's, which is not asked for.
        let rows = [26.0, 37.0, 34.0, 43.0, 0.7, 32.0, 1.0, 2.0, 3.0, 4.0, 0.9, 0.0];
        let rows: Vec<_> = rows.into_iter().enumerate().collect();
        assert_eq!(
            decoded(&[1, 300, 6], 640, &rows),
            (Family::EndToEnd, [30.0, 40.0, 8.0, 6.0, 0.7])
        );

        // The third cell of the second row, at a stride of 16.
        let row = [(0, 0.5), (1, -0.25), (2, 1.0), (4, 0.8), (37, 0.5)]
            .map(|(at, value)| ((52 * 52 + 28) * 85 + at, value));
        assert_eq!(decoded(&[1, 3549, 85], 416, &row), (Family::X, [40.0, 12.0, 43.49, 16.0, 0.4]));

        // The second anchor of the same cell, at a stride of 32.
        let row = [(4, 0.5), (5, 0.25), (6, 0.5), (7, 0.5), (13, 0.9), (47, 0.5)]
            .map(|(at, value)| ((484 + 13) * 95 + at, value));
        assert_eq!(
            decoded(&[605, 95], 352, &row),
            (Family::FastestV2, [80.0, 32.0, 131.57, 214.55, 0.45])
        );

        let planes = [(0, 1.0), (1, 20.0), (4, -1.0), (37, 0.5)]
            .map(|(plane, value)| (plane * 484 + 24, value));
        assert_eq!(
            decoded(&[1, 85, 22, 22], 352, &planes),
            (Family::FastestDet, [48.0, 16.0, 176.0, 94.67, 0.76])
        );
    }

    #[test]
    fn classifiers_and_other_detectors_are_not() {
        for shape in
            [&[1, 1000][..], &[1, 25200, 85], &[1, 25200, 6], &[1, 3, 640, 640], &[1, 4, 8400], &[]]
        {
            assert_eq!(Family::recognise(shape, [640; 2]), None);
        }
    }
}

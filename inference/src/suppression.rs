//! Non-maximum suppression: one box for each thing.

use jink_core::{Class, ImageBox};

/// Only this many of the best boxes are compared, which bounds the time.
const MOST_CANDIDATES: usize = 2000;

/// Keeps the best of each group of overlapping boxes of a class, best first.
pub(crate) fn suppress(boxes: &mut Vec<ImageBox>) {
    boxes.sort_by(|a, b| b.score.total_cmp(&a.score));
    boxes.truncate(MOST_CANDIDATES);
    let mut kept: Vec<ImageBox> = Vec::new();
    for candidate in boxes.drain(..) {
        // People stand in front of each other. A small ball's boxes barely overlap, for want of pixels.
        let limit = if candidate.class == Class::Ball { 0.3 } else { 0.45 };
        if kept.iter().all(|best| best.class != candidate.class || best.iou(&candidate) <= limit) {
            kept.push(candidate);
        }
    }
    // The sunlit part of a large ball looks like a small one.
    let is_part_of = |part: &ImageBox, whole: &ImageBox| {
        (part.class, whole.class) == (Class::Ball, Class::Ball)
            && whole.area() > part.area()
            && whole.score > 0.8 * part.score
            && whole.overlap(part) > 0.7 * part.area()
    };
    boxes.extend(kept.iter().filter(|part| !kept.iter().any(|whole| is_part_of(part, whole))));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_and_parts_go_while_neighbours_and_other_classes_stay() {
        let ball = |score, x, side| ImageBox::around(Class::Ball, score, [x, 50.0], [side; 2]);
        let holder = ImageBox::around(Class::Person, 0.6, [52.0, 50.0], [44.0; 2]);
        let (best, neighbour) = (ball(0.9, 50.0, 40.0), ball(0.5, 85.0, 40.0));
        let mut boxes =
            vec![ball(0.8, 54.0, 40.0), neighbour, holder, ball(0.95, 45.0, 10.0), best];
        suppress(&mut boxes);
        assert_eq!(boxes, [best, holder, neighbour]);
    }
}

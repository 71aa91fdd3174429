//! Non-maximum suppression: one box for each thing.

use jink_core::{Class, ImageBox};

/// Only this many of the best boxes are compared, which bounds the time.
const MOST_CANDIDATES: usize = 2000;

/// Keeps the best of each group of overlapping boxes of a class, best first. If the boxes `vote`, it takes their mean centre and
/// size, weighted by their scores.
pub(crate) fn suppress(boxes: &mut Vec<ImageBox>, vote: bool) {
    boxes.sort_by(|a, b| b.score.total_cmp(&a.score));
    boxes.truncate(MOST_CANDIDATES);
    let mut kept: Vec<ImageBox> = Vec::new();
    for candidate in boxes.iter() {
        if !kept.iter().any(|best| is_repeat(best, candidate)) {
            kept.push(*candidate);
        }
    }
    for best in kept.iter_mut().filter(|_| vote) {
        *best = voted(best, boxes);
    }
    boxes.clear();
    // The sunlit part of a large ball looks like a small one.
    let is_part_of = |part: &ImageBox, whole: &ImageBox| {
        (part.class, whole.class) == (Class::Ball, Class::Ball)
            && whole.area() > part.area()
            && whole.score > 0.8 * part.score
            && whole.overlap(part) > 0.7 * part.area()
    };
    boxes.extend(kept.iter().filter(|part| !kept.iter().any(|whole| is_part_of(part, whole))));
}

fn is_repeat(best: &ImageBox, other: &ImageBox) -> bool {
    // People stand in front of each other. A small ball's boxes barely overlap, for want of pixels.
    let limit = if best.class == Class::Ball { 0.3 } else { 0.45 };
    best.class == other.class && best.iou(other) > limit
}

fn voted(best: &ImageBox, all: &[ImageBox]) -> ImageBox {
    let mut sums = [0.0; 5];
    for other in all.iter().filter(|other| is_repeat(best, other)) {
        let [x, y] = other.centre();
        for (sum, term) in sums.iter_mut().zip([1.0, x, y, other.width, other.height]) {
            *sum += other.score * term;
        }
    }
    let [_, x, y, width, height] = sums.map(|sum| sum / sums[0]);
    if sums[0] > 0.0 {
        ImageBox::around(best.class, best.score, [x, y], [width, height])
    } else {
        *best
    }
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
        suppress(&mut boxes, false);
        assert_eq!(boxes, [best, holder, neighbour]);
    }

    #[test]
    fn boxes_that_vote_give_their_weighted_mean_with_the_best_score() {
        let ball = |score, x, side| ImageBox::around(Class::Ball, score, [x, 50.0], [side; 2]);
        let mut boxes = vec![ball(0.25, 54.0, 32.0), ball(0.75, 50.0, 40.0), ball(0.5, 150.0, 8.0)];
        suppress(&mut boxes, true);
        assert_eq!(boxes, [ball(0.75, 51.0, 38.0), ball(0.5, 150.0, 8.0)]);
    }
}

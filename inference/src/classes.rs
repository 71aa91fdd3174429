//! Which of a model's classes are balls, and which are people.

use jink_core::Class;

const COCO_CLASSES: usize = 80;

/// The numbers of the classes that matter, out of `count`.
///
/// `names` is the model's metadata, as Ultralytics writes it: `{0: 'person', 1: 'bicycle'}`. Without
/// it, 80 classes are taken for COCO's, and one for a ball.
pub(crate) fn wanted(count: usize, names: Option<&str>) -> Vec<(usize, Class)> {
    let names: Vec<String> = quoted(names).map(str::to_lowercase).collect();
    let class_of = |name: &str| match name {
        "person" | "people" | "pedestrian" | "human" => Some(Class::Person),
        _ if name.ends_with("ball") || name.ends_with("balls") || count == 1 => Some(Class::Ball),
        _ => None,
    };
    match count {
        _ if names.len() == count => names
            .iter()
            .enumerate()
            .filter_map(|(number, name)| Some((number, class_of(name)?)))
            .collect(),
        COCO_CLASSES => vec![(0, Class::Person), (32, Class::Ball)],
        1 => vec![(0, Class::Ball)],
        _ => Vec::new(),
    }
}

/// How many classes a model has whose output does not show that. Without `names`, they are taken to be COCO's.
pub(crate) fn count(names: Option<&str>) -> usize {
    Some(quoted(names).count()).filter(|&count| count > 0).unwrap_or(COCO_CLASSES)
}

fn quoted(names: Option<&str>) -> impl Iterator<Item = &str> {
    names.unwrap_or_default().split(['\'', '"']).skip(1).step_by(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_known_by_name_or_else_by_their_count() {
        let names = "{0: 'baseball bat', 1: 'Person', 2: \"tennis_ball\"}";
        assert_eq!(wanted(3, Some(names)), [(1, Class::Person), (2, Class::Ball)]);
        assert_eq!(wanted(1, Some("{0: 'pelota'}")), [(0, Class::Ball)]);
        assert_eq!(wanted(80, None), [(0, Class::Person), (32, Class::Ball)]);
        assert_eq!(wanted(7, None), []);
    }
}

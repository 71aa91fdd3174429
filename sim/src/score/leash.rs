//! Judges a follow: how near and how far the first walker was.

/// Farther than this over the ground, they are lost, m. It is the camera's greatest depth.
pub(crate) const LEASH: f64 = 10.0;

#[derive(Default)]
pub(crate) struct Leash {
    /// The least and the greatest distance so far, m.
    span: Option<(f64, f64)>,
}

impl Leash {
    pub(super) fn watch(&mut self, distance: f64) {
        let (least, most) = self.span.unwrap_or((distance, distance));
        self.span = Some((least.min(distance), most.max(distance)));
    }

    pub fn is_broken(&self) -> bool {
        self.span.is_some_and(|(_, most)| most > LEASH)
    }

    /// Whether they were there, and were kept within reach.
    pub(super) fn has_held(&self) -> bool {
        self.span.is_some() && !self.is_broken()
    }

    pub(super) fn summary(&self, time: f64) -> String {
        match self.span {
            None => "There was nobody to follow.".into(),
            Some(_) if self.is_broken() => {
                format!("At {time:.2} s walker0 was over {LEASH} m away.")
            }
            Some((least, most)) => {
                format!("Followed walker0 for {time:.1} s, from {least:.1} to {most:.1} m away.")
            }
        }
    }
}

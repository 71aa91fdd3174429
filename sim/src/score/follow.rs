//! Judges a follow: how near and how far the first walker was, and how well the pilot knew where.

use jink_core::Vec3;

/// Farther than this over the ground, they are lost, m. It is the camera's usual range.
pub(crate) const MAX_FOLLOW_DISTANCE: f64 = 10.0;

/// An estimate is good within these, across the line of sight and along it, as in Lu et al.'s Fig. 12, m.
const TOLERANCE: [f64; 2] = [0.5, 0.75];

#[derive(Clone, Default)]
pub(crate) struct FollowScore {
    /// The least and the greatest distance so far, m.
    span: Option<(f64, f64)>,
    them: Option<Vec3>,
    /// Of the cycles since the pilot first had an estimate: those with a good one, and all.
    cycles: [u32; 2],
}

impl FollowScore {
    pub(super) fn watch(&mut self, them: Vec3, distance: f64) {
        self.them = Some(them);
        let (least, most) = self.span.unwrap_or((distance, distance));
        self.span = Some((least.min(distance), most.max(distance)));
    }

    pub(super) fn watch_estimate(&mut self, estimate: Option<Vec3>, vehicle: Vec3) {
        let Some(them) = self.them.filter(|_| estimate.is_some() || self.cycles[1] > 0) else {
            return;
        };
        let way = (them - vehicle).xy().try_normalize(1e-9).unwrap_or_default();
        let is_good = estimate.map(|estimate| (estimate - them).xy()).is_some_and(|error| {
            way.perp(&error).abs() <= TOLERANCE[0] && way.dot(&error).abs() <= TOLERANCE[1]
        });
        self.cycles = [self.cycles[0] + u32::from(is_good), self.cycles[1] + 1];
    }

    pub(super) fn share_on_target(&self) -> f64 {
        f64::from(self.cycles[0]) / f64::from(self.cycles[1].max(1))
    }

    pub fn is_target_lost(&self) -> bool {
        self.span.is_some_and(|(_, most)| most > MAX_FOLLOW_DISTANCE)
    }

    /// Whether they were there, and were kept within reach.
    pub(super) fn is_target_kept(&self) -> bool {
        self.span.is_some() && !self.is_target_lost()
    }

    pub(super) fn summary(&self, time: f64) -> String {
        match self.span {
            None => "There was nobody to follow.".into(),
            Some(_) if self.is_target_lost() => {
                format!("At {time:.2} s walker0 was over {MAX_FOLLOW_DISTANCE} m away.")
            }
            Some((least, most)) => {
                format!("Followed walker0 for {time:.1} s, from {least:.1} to {most:.1} m away.")
            }
        }
    }
}

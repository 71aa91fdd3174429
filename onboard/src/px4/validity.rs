//! Whether PX4 says that it has a position.
//!
//! PX4 v1.14 and v1.15 clear every flag of position and velocity while any fault bit is set, and an
//! accelerometer that clips in a dodge sets one. A position that is truly lost leaves the height's flags set.

use jink_link::mav::EstimatorStatusFlags as Flags;

/// In the air, the position's flags may be clear for this long, or for longer with the height's, s.
const WITHOUT_POSITION: f64 = 0.3;
const WITHOUT_ANY: f64 = 2.0;

#[derive(Default)]
pub(super) struct Validity {
    cleared_at: Option<f64>,
}

impl Validity {
    /// Whether the position is lost, given the `flags` that came at `time`.
    pub fn is_lost(&mut self, time: f64, flags: Flags, is_airborne: bool) -> bool {
        if flags.intersects(Flags::ESTIMATOR_POS_HORIZ_REL | Flags::ESTIMATOR_POS_HORIZ_ABS) {
            self.cleared_at = None;
            return false;
        }
        let patience = if flags.contains(Flags::ESTIMATOR_VELOCITY_VERT) {
            WITHOUT_POSITION
        } else {
            WITHOUT_ANY
        };
        time - *self.cleared_at.get_or_insert(time) > patience || !is_airborne
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fault_30_a_passing_fault_bit_is_flown_through_and_a_lost_position_is_not() {
        let first_lost = |flags, is_airborne| {
            let mut validity = Validity::default();
            (0..20).find(|&message| validity.is_lost(f64::from(message) * 0.21, flags, is_airborne))
        };
        assert_eq!(first_lost(Flags::ESTIMATOR_ATTITUDE, true), Some(10));
        assert_eq!(
            first_lost(Flags::ESTIMATOR_ATTITUDE | Flags::ESTIMATOR_VELOCITY_VERT, true),
            Some(2)
        );
        assert_eq!(first_lost(Flags::ESTIMATOR_ATTITUDE, false), Some(0));
        assert_eq!(first_lost(Flags::ESTIMATOR_POS_HORIZ_REL, false), None);
    }
}

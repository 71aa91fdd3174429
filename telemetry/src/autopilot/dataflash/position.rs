//! Picks one of the positions that a log holds: that of the Kalman filter which was flying the vehicle, or
//! else a latitude and a longitude.

use super::format::Message;
use crate::autopilot::{Reading, ned};

/// The messages of EKF1, EKF2 and EKF3 start with these.
const FILTERS: [&str; 3] = ["EKF", "NKF", "XKF"];
/// The bits of a filter's solution status that say its horizontal position is good, as relative or as absolute.
const HAS_POSITION: u32 = 0b11000;
/// The least `GPS.Status` of a fix in three dimensions.
pub(super) const FIX: f64 = 3.0;
/// A filter's status is logged with its state, or up to this much later, s.
const STATUS_LAG: f64 = 0.01;

/// One of the copies of a filter that run side by side, each on its own IMU.
#[derive(Default)]
struct Core {
    states: Vec<(f64, Reading)>,
    /// Each time, and whether the core was then the primary one and had a position.
    statuses: Vec<(f64, bool)>,
}

impl Core {
    /// With no status at all, every state of the first core is taken.
    fn valid_states(self, number: usize) -> impl Iterator<Item = (f64, Reading)> {
        let Self { states, statuses } = self;
        states.into_iter().filter(move |(time, _)| {
            let later = statuses.partition_point(|status| status.0 <= time + STATUS_LAG);
            statuses.get(later.saturating_sub(1)).map_or(number == 0, |status| status.1)
        })
    }
}

/// Latitudes and longitudes, about the first of them.
#[derive(Default)]
struct Fixes {
    first: Option<[f64; 3]>,
    readings: Vec<(f64, Reading)>,
}

impl Fixes {
    fn take(&mut self, time: f64, message: Message) -> Option<()> {
        let fix = message.numbers(["Lat", "Lng", "Alt"]).filter(|fix| fix[..2] != [0.0; 2])?;
        let first = *self.first.get_or_insert(fix);
        let above_home = message.number("RelHomeAlt").or(message.number("RelAlt"));
        let height = above_home.unwrap_or(fix[2] - first[2]);
        let position = ned::from_fix([first[0], first[1]], [fix[0], fix[1]], height);
        let [speed, course, down] = message.numbers(["Spd", "GCrs", "VZ"]).unwrap_or_default();
        let (east, north) = libm::sincos(course.to_radians());
        let velocity = [speed * north, speed * east, down].map(|part| part as f32);
        self.readings.push((time, Reading::position(position, velocity, false)?));
        Some(())
    }
}

#[derive(Default)]
pub(super) struct Positions {
    /// The parameter `AHRS_EKF_TYPE`, which counts the filters from 1.
    pub filter_in_use: usize,
    filters: [[Core; 3]; FILTERS.len()],
    estimated: Fixes,
    measured: Fixes,
}

impl Positions {
    /// Ignores a message that says nothing of the position.
    pub fn take(&mut self, time: f64, message: Message) -> Option<()> {
        let name = &message.format.name[..];
        let is_first_receiver = || message.number("I").unwrap_or_default() == 0.0;
        match name {
            "POS" => return self.estimated.take(time, message),
            "GPS" if message.number("Status")? >= FIX && is_first_receiver() => {
                return self.measured.take(time, message);
            }
            _ => {}
        }
        let (prefix, part) = name.split_at_checked(3)?;
        let filter = FILTERS.iter().position(|&own| own == prefix)?;
        // Before there was a column for the core, the second one's messages were numbered from 6.
        let number = message.number("C").map_or(usize::from(part >= "6"), |core| core as usize);
        let core = self.filters[filter].get_mut(number)?;
        match part {
            "1" | "6" => {
                let vector = |names| Some(message.numbers(names)?.map(|part| part as f32));
                let (position, velocity) =
                    (vector(["PN", "PE", "PD"])?, vector(["VN", "VE", "VD"]));
                let reading = Reading::position(position, velocity.unwrap_or_default(), true)?;
                core.states.push((time, reading));
            }
            "4" | "9" => {
                let is_primary = message.number("PI").unwrap_or_default() as usize == number;
                let has_position = message.number("SS")? as u32 & HAS_POSITION != 0;
                core.statuses.push((time, is_primary && has_position));
            }
            _ => {}
        }
        Some(())
    }

    /// With no word on which filter is in use, the newest is taken.
    pub fn finish(self) -> Vec<(f64, Reading)> {
        let valid = |cores: [Core; 3]| -> Vec<_> {
            cores.into_iter().zip(0..).flat_map(|(core, at)| core.valid_states(at)).collect()
        };
        let mut sources = vec![self.measured.readings, self.estimated.readings];
        let mut filters = self.filters.map(valid);
        let in_use = filters.get_mut(self.filter_in_use.wrapping_sub(1)).map(std::mem::take);
        sources.extend(filters.into_iter().chain(in_use));
        sources.into_iter().rfind(|source| !source.is_empty()).unwrap_or_default()
    }
}

//! Latitude and longitude, on the sphere that PX4 takes the Earth to be. Good for a few kilometres.

use jink_core::Vec3;

/// m.
const EARTH_RADIUS: f64 = 6_371_000.0;
/// MAVLink's unit of latitude and longitude, rad.
const UNIT: f64 = 1e-7_f64.to_radians();

/// Latitude and longitude in units of 1e-7°, and height above the sea in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place(pub [i32; 3]);

impl Place {
    /// Metres in one unit of longitude, of latitude and of height.
    fn scale(self) -> Vec3 {
        let north = EARTH_RADIUS * UNIT;
        Vec3::new(north * libm::cos(f64::from(self.0[0]) * UNIT), north, 1e-3)
    }

    /// How far `other` is to the east, to the north and up, m.
    pub fn offset_to(self, other: Self) -> Vec3 {
        let units = [1, 0, 2].map(|axis| f64::from(other.0[axis]) - f64::from(self.0[axis]));
        Vec3::from(units).component_mul(&self.scale())
    }

    /// The reverse of [`offset_to`](Self::offset_to).
    #[cfg(any(target_os = "linux", test))]
    pub fn moved_by(self, offset: Vec3) -> Self {
        let units = offset.component_div(&self.scale()).map(|part| part.round() as i32);
        Self([self.0[0] + units.y, self.0[1] + units.x, self.0[2] + units.z])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_longitude_at_60_north_is_half_a_degree_of_latitude() {
        let place = Place([600_000_000, 0, 0]);
        let offset = place.offset_to(Place([600_010_000, 10_000, 2500]));
        assert!((offset - Vec3::new(55.597, 111.195, 2.5)).norm() < 1e-3);
        assert_eq!(place.moved_by(offset), Place([600_010_000, 10_000, 2500]));
    }
}

//! Levenberg-Marquardt with bounds, for a few parameters that are all of about the same scale.

use nalgebra::{DMatrix, DVector};

const MAX_ITERATIONS: usize = 25;
/// The step of the finite differences.
pub const NUDGE: f64 = 1e-3;

pub struct Solution {
    pub point: DVector<f64>,
    /// The inverse of JᵀJ, which is the covariance if each residual has a variance of 1.
    pub covariance: DMatrix<f64>,
}

/// Finds the least sum of squared `residuals` between `low` and `high`, from `point`.
pub fn minimise(
    residuals: impl Fn(&DVector<f64>) -> DVector<f64>,
    mut point: DVector<f64>,
    [low, high]: [&DVector<f64>; 2],
) -> Solution {
    let (count, mut damping) = (point.len(), 1e-2);
    let (mut present, mut normal) = (residuals(&point), DMatrix::identity(count, count));
    for _ in 0..MAX_ITERATIONS {
        let column = |place: usize| {
            let (mut nudged, nudge) =
                (point.clone(), if point[place] + NUDGE > high[place] { -NUDGE } else { NUDGE });
            nudged[place] += nudge;
            (residuals(&nudged) - &present) / nudge
        };
        let jacobian = DMatrix::from_columns(&(0..count).map(column).collect::<Vec<_>>());
        let (descent, cost) = (-jacobian.tr_mul(&present), present.norm_squared());
        normal = jacobian.tr_mul(&jacobian);
        while damping < 1e6 {
            let mut damped = normal.clone();
            for place in 0..count {
                // One that presses on its bound stays there, and the others are solved for without it.
                let is_held = point[place] <= low[place] && descent[place] < 0.0
                    || point[place] >= high[place] && descent[place] > 0.0;
                damped[(place, place)] *= if is_held { 1e12 } else { 1.0 + damping };
            }
            let step =
                damped.cholesky().map_or(DVector::zeros(count), |factors| factors.solve(&descent));
            let tried = (&point + step).sup(low).inf(high);
            let result = residuals(&tried);
            if result.norm_squared() < cost {
                (point, present, damping) = (tried, result, damping / 5.0);
                break;
            }
            damping *= 8.0;
        }
        if cost - present.norm_squared() < 1e-4 * cost {
            break;
        }
    }
    Solution { point, covariance: normal.try_inverse().unwrap_or(DMatrix::identity(count, count)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_bottom_of_rosenbrocks_valley_or_the_best_point_on_a_bound() {
        let valley = |at: &DVector<f64>| {
            DVector::from_column_slice(&[10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0]])
        };
        for (most, expected) in [(5.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let [start, low, high] =
                [[-1.2, 1.0], [-5.0; 2], [most, 5.0]].map(|pair| DVector::from_column_slice(&pair));
            let found = minimise(valley, start, [&low, &high]).point;
            assert!((&found - DVector::from_column_slice(&expected)).norm() < 1e-3, "{found:?}");
        }
    }
}

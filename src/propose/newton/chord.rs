//! The steps of the chord method, which keeps one inverse of J in doubles, or double-doubles, however precisely F is known.

use crate::propose::numeric::Approx;
use crate::trusted::number::power_of_two;

pub struct Steps<'a, T> {
    /// Row by row.
    inverse: &'a [T],
    /// The squares of the error that is wanted, and of the last step.
    tolerance: f64,
    previous: f64,
}

impl<'a, T: Approx> Steps<'a, T> {
    /// For a point with this many binary places, if doubles can measure those.
    pub fn new(inverse: &'a [T], places: i64) -> Option<Self> {
        let tolerance = (places.abs() < 450).then(|| power_of_two(-2 * places))?;
        Some(Self {
            inverse,
            tolerance,
            previous: f64::INFINITY,
        })
    }

    /// Has each coordinate of the step for these values of F subtracted. Returns whether the point is
    /// then near enough, or `None` unless the steps shrink quickly.
    pub fn take(&mut self, values: &[T], mut subtract: impl FnMut(usize, T)) -> Option<bool> {
        let mut square = 0.0;
        for (k, row) in self.inverse.chunks_exact(values.len()).enumerate() {
            let products = row
                .iter()
                .zip(values)
                .map(|(entry, &value)| entry.times(value));
            let step = products.fold(T::default(), T::plus);
            subtract(k, step);
            square += step.norm_squared();
        }
        let previous = std::mem::replace(&mut self.previous, square);
        // The error left is about this step times the ratio by which the steps shrink.
        let ratio = if previous.is_finite() {
            (square / previous * 256.0).min(1.0)
        } else {
            1.0
        };
        let is_near = square * ratio <= self.tolerance;
        (is_near || square < previous / 256.0).then_some(is_near)
    }
}

//! Which part of the plane is shown, in what units, and where its ticks are.

use anyhow::Result;

use super::plane::{Approx, Plane};

/// The size of the plot in pixels.
pub const SIZE: [f64; 2] = [660.0, 440.0];

/// A root is left out if it is this many times the width of the bulk away from the bulk.
const TAIL: f64 = 2.0;

/// Sizes beyond this, in the view's units, are never shown, so that no width overflows.
const FAR: f64 = 1e100;

pub struct View {
    /// The unit of both axes is 10^`decade`.
    pub decade: i32,
    /// The least and greatest value on each axis.
    ranges: [[f64; 2]; 2],
}

/// The least and greatest value, without a tenth at each end.
fn bulk(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let cut = (values.len() + 4) / 10;
    Some([*values.get(cut)?, values[values.len() - 1 - cut]])
}

fn decade(sample: &[[Approx; 2]]) -> i32 {
    let sizes = sample.iter().map(|[re, im]| re.log10().max(im.log10()));
    match bulk(sizes.filter(|size| size.is_finite())) {
        Some([_, size]) if !(-3.0..4.0).contains(&size) => size.floor() as i32,
        _ => 0,
    }
}

impl View {
    /// The least rectangle that holds all roots but the far tails, with a margin.
    pub fn choose(plane: &mut Plane) -> Result<Self> {
        let decade = decade(&plane.sample);
        let bulks = [0, 1].map(|axis| {
            let values = plane.sample.iter().map(|z| z[axis].in_units(decade));
            bulk(values.map(|value| value.clamp(-FAR, FAR))).unwrap_or_default()
        });
        let extent = |ranges: [[f64; 2]; 2]| ranges.map(|[low, high]| high - low);
        let size = |ranges: [[f64; 2]; 2]| {
            let ends = ranges.into_iter().flatten();
            ends.map(f64::abs).fold(0.0, f64::max)
        };
        // If the bulk is a single point, there is nothing that the other roots could crowd.
        let width = extent(bulks)[0].max(extent(bulks)[1]);
        let reach = if width > 1e-9 * size(bulks) {
            TAIL * width
        } else {
            FAR
        };

        let mut ranges = bulks;
        plane.replay(decade, |_, point| {
            let is_near =
                |k: usize| (bulks[k][0] - reach..=bulks[k][1] + reach).contains(&point[k]);
            if is_near(0) && is_near(1) {
                ranges = [0, 1].map(|k| [ranges[k][0].min(point[k]), ranges[k][1].max(point[k])]);
            }
        })?;

        // Circles stay round, unless that would flatten the roots into a thin band.
        let steps = [0, 1].map(|k| 1.12 * extent(ranges)[k] / SIZE[k]);
        let least = size(ranges) * 1e-9;
        let common = match steps[0].max(steps[1]) {
            step if step > least * 1e-3 => step.max(least),
            _ => 3.0 * size(ranges).max(1.0) / SIZE[0],
        };
        let ranges = [0, 1].map(|k| {
            let is_thin = (least.max(common * 1e-9)..common / 2.0).contains(&steps[k]);
            let half = SIZE[k] / 2.0 * if is_thin { steps[k] } else { common };
            let middle = ranges[k][0].midpoint(ranges[k][1]);
            [middle - half, middle + half]
        });
        Ok(Self { decade, ranges })
    }

    /// Pixels from the left or from the top. It is outside `0..=SIZE` if the value is not shown.
    pub fn pixel(&self, axis: usize, value: f64) -> f64 {
        let [low, high] = self.ranges[axis];
        let share = (value - low) / (high - low);
        SIZE[axis] * if axis == 0 { share } else { 1.0 - share }
    }

    pub fn shown_pixel(&self, axis: usize, value: f64) -> Option<f64> {
        Some(self.pixel(axis, value)).filter(|pixel| (0.0..=SIZE[axis]).contains(pixel))
    }

    /// The pixel and label of each multiple of a step that is 1, 2 or 5 times a power of ten.
    pub fn ticks(&self, axis: usize) -> Vec<(f64, String)> {
        let [low, high] = self.ranges[axis];
        let rough = (high - low) * 60.0 / SIZE[axis];
        let steps = |power: i32| [1.0, 2.0, 5.0].map(|m| (m * 10f64.powi(power), power));
        let power = rough.log10().floor() as i32;
        let mut steps = steps(power).into_iter().chain(steps(power + 1));
        let (step, power) = steps.find(|step| step.0 >= rough).unwrap_or((rough, power));
        let tick = |k: i64| {
            let value = k as f64 * step;
            let label = match power {
                _ if k == 0 => "0".into(),
                -8..=5 => format!("{value:.*}", (-power).max(0) as usize),
                _ => format!("{}e{power}", (value / 10f64.powi(power)).round()),
            };
            (self.pixel(axis, value), label.replace('-', "\u{2212}"))
        };
        ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(tick)
            .collect()
    }
}

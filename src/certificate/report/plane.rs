//! The roots and walls in the plane of the first coordinate, gathered in bounded memory.

use std::collections::BTreeMap;
use std::f64::consts::{LOG2_10, LOG10_2};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};
use rug::Float;

use crate::certificate::Observer;
use crate::trusted::number::Scalar;
use crate::trusted::proof::{Ball, Reality, Wall};

/// The roots from which the view is chosen.
const SAMPLE: usize = 4096;

/// More walls than this would hide the roots.
const MAX_WALLS: usize = 64;

const SCRATCH: &str = "cannot use a scratch file for the picture";

/// Roughly `mantissa` 2^`exponent`, which may be beyond the range of doubles.
#[derive(Clone, Copy, Default)]
pub struct Approx {
    mantissa: f64,
    exponent: i32,
}

impl Approx {
    fn of(value: &Scalar) -> Self {
        let (mantissa, exponent) = Float::with_val(53, value.to_rational()).to_f64_exp();
        Self { mantissa, exponent }
    }

    /// The logarithm of its size; minus infinity for 0.
    pub fn log10(self) -> f64 {
        self.mantissa.abs().log10() + f64::from(self.exponent) * LOG10_2
    }

    /// In units of 10^`decade`. It may be infinite, but is never NaN.
    pub fn in_units(self, decade: i32) -> f64 {
        if self.mantissa == 0.0 {
            return 0.0;
        }
        self.mantissa * (f64::from(self.exponent) - f64::from(decade) * LOG2_10).exp2()
    }
}

/// The lower and upper bounds of a region on Re x_1 and on Im x_1.
type Bounds = [[Option<Approx>; 2]; 2];

/// A wall on the first coordinate, which ends where its region does.
pub struct Segment {
    /// 0 for the real part, and 1 for the imaginary part.
    pub axis: usize,
    pub value: Approx,
    pub ends: [Option<Approx>; 2],
}

pub struct Plane {
    /// Every root: the view is known only when the last has been read.
    scratch: BufWriter<File>,
    roots: u64,
    pub(super) sample: Vec<[Approx; 2]>,
    rng: fastrand::Rng,
    /// The regions still to come, with their depths. The current one is last.
    pending: Vec<(Bounds, usize)>,
    /// The walls nearest the top of the tree, by depth and then by order.
    segments: BTreeMap<(usize, u64), Segment>,
    least_dropped_depth: usize,
    pub(super) walls: u64,
}

impl Plane {
    pub fn new(scratch_folder: &Path) -> Result<Self> {
        Ok(Self {
            scratch: BufWriter::new(tempfile::tempfile_in(scratch_folder).context(SCRATCH)?),
            roots: 0,
            sample: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
            pending: vec![Default::default()],
            segments: BTreeMap::new(),
            least_dropped_depth: usize::MAX,
            walls: 0,
        })
    }

    /// Whole levels of the tree where possible, since part of a level would look lopsided.
    pub(super) fn segments(&self) -> impl Iterator<Item = &Segment> {
        let top = self.segments.keys().next().map_or(0, |key| key.0);
        let end = (self.least_dropped_depth.max(top + 1), 0);
        self.segments.range(..end).map(|(_, segment)| segment)
    }

    /// Shows each root in units of 10^`decade`.
    pub(super) fn replay(
        &mut self,
        decade: i32,
        mut visit: impl FnMut(Reality, [f64; 2]),
    ) -> Result<()> {
        fn take<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
            let mut bytes = [0; N];
            input.read_exact(&mut bytes).map(|()| bytes)
        }
        let mut read = || {
            self.scratch.rewind()?;
            let mut input = BufReader::new(self.scratch.get_ref());
            for _ in 0..self.roots {
                let reality = match take(&mut input)? {
                    [code] if code == Reality::Real as u8 => Reality::Real,
                    [code] if code == Reality::Nonreal as u8 => Reality::Nonreal,
                    _ => Reality::Undecided,
                };
                let mut point = [0.0; 2];
                for part in &mut point {
                    let mantissa = f64::from_le_bytes(take(&mut input)?);
                    let exponent = i32::from_le_bytes(take(&mut input)?);
                    *part = Approx { mantissa, exponent }.in_units(decade);
                }
                visit(reality, point);
            }
            io::Result::Ok(())
        };
        read().context(SCRATCH)
    }
}

impl Observer for Plane {
    fn wall(&mut self, wall: &Wall) {
        let (bounds, depth) = self.pending.pop().unwrap_or_default();
        let (mut left, mut right) = (bounds, bounds);
        self.walls += 1;
        if let axis @ (0 | 1) = wall.axis() {
            let (value, ends) = (Approx::of(wall.value()), bounds[1 - axis]);
            (left[axis][1], right[axis][0]) = (Some(value), Some(value));
            self.segments
                .insert((depth, self.walls), Segment { axis, value, ends });
            if self.segments.len() > MAX_WALLS
                && let Some(((dropped, _), _)) = self.segments.pop_last()
            {
                self.least_dropped_depth = self.least_dropped_depth.min(dropped);
            }
        }
        self.pending.extend([(right, depth + 1), (left, depth + 1)]);
    }

    fn leaf(&mut self) {
        self.pending.pop();
    }

    fn root(&mut self, reality: Reality, ball: &Ball) -> Result<()> {
        // A part within the radius of 0 is rounding noise, which must not set the scale.
        let noise = ball.radius().approx_log2() * LOG10_2 + 1e-6;
        let point = [0, 1].map(|axis| {
            let part = Approx::of(&ball.center().parts()[axis]);
            if part.log10() <= noise {
                Approx::default()
            } else {
                part
            }
        });
        self.roots += 1;
        if self.sample.len() < SAMPLE {
            self.sample.push(point);
        } else if let Some(slot) = self.sample.get_mut(self.rng.u64(..self.roots) as usize) {
            *slot = point;
        }
        let mut record = vec![reality as u8];
        for part in point {
            record.extend(part.mantissa.to_le_bytes());
            record.extend(part.exponent.to_le_bytes());
        }
        self.scratch.write_all(&record).context(SCRATCH)
    }
}

//! How far each step of a program is from linear near a point, with nothing multiplied out.
//!
//! For a point x and a radius rho, each register u has bounds such that, for all |h| <= rho,
//!
//! ```text
//! u(x + h) = u(x) + (linear part) + (rest),    |u(x)| <= size,    |linear part| <= slope |h|,    |rest| <= bend |h|^2.
//! ```
//!
//! So u moves by at most `reach` |h|, where `reach` = `slope` + `bend` rho. Sums add these bounds, and
//! u v has the slope a_u l_v + a_v l_u and the bend a_u r_v + a_v r_u + s_u s_v, with a, l, r and s for
//! the four.

use crate::trusted::number::disc::Bound;
use crate::trusted::number::{Gaussian, Magnitude, Point, Scalar};
use crate::trusted::system::Program;

#[derive(Clone, Copy)]
pub struct Jet<B> {
    pub size: B,
    pub slope: B,
    pub bend: B,
    pub reach: B,
}

impl Jet<Magnitude> {
    pub fn new(value: &Gaussian, slope: Magnitude, bend: Magnitude, rho: Magnitude) -> Self {
        let size = Magnitude::rational_upper(&value.norm_squared()).sqrt_upper();
        Self::with_size(size, slope, bend, rho)
    }

    pub fn with_size(size: Magnitude, slope: Magnitude, bend: Magnitude, rho: Magnitude) -> Self {
        Self {
            size,
            slope,
            bend,
            reach: slope.add_upper(bend.mul_upper(rho)),
        }
    }

    pub fn times(self, other: Self, rho: Magnitude) -> Self {
        let (slope, bend) = self.slope_and_bend_times(&other);
        Self::with_size(self.size.mul_upper(other.size), slope, bend, rho)
    }
}

impl<B: Bound> Jet<B> {
    #[inline(always)]
    fn slope_and_bend_times(&self, v: &Self) -> (B, B) {
        let both = |ours: B, theirs: B| self.size.times(theirs).plus(v.size.times(ours));
        (
            both(self.slope, v.slope),
            both(self.bend, v.bend).plus(self.reach.times(v.reach)),
        )
    }
}

#[derive(Clone)]
pub struct Majorant<'a, B> {
    program: &'a Program,
    /// Whether sizes are sums and products of absolute values. The bounds then hold for the expanded
    /// polynomials with each coefficient c replaced by |Re c| + |Im c|, and so are coarse.
    pub is_absolute: bool,
    jets: Vec<Jet<B>>,
}

fn size_upper(part: &Scalar) -> Magnitude {
    match part.approx() {
        approx if approx.abs() > 1e-280 && approx.abs() < 1e300 => {
            Magnitude::new(approx.abs() + Scalar::approx_error_upper(approx), 0)
        }
        _ if part.is_zero() => Magnitude::ZERO,
        _ => Magnitude::rational_upper(&part.to_rational()),
    }
}

impl<'a, B: Bound> Majorant<'a, B> {
    pub fn new(program: &'a Program, is_absolute: bool) -> Self {
        let jet = |size: B, slope: B| Jet {
            size,
            slope,
            bend: B::ZERO,
            reach: slope,
        };
        let mut jets = vec![jet(B::ZERO, B::ONE); program.variables];
        let constants = program
            .constants
            .iter()
            .map(|c| Magnitude::rational_upper(&c.modulus_upper()));
        jets.extend(constants.map(|size| jet(B::at_least(size), B::ZERO)));
        jets.resize(
            program.first_result() + program.value_steps,
            jet(B::ZERO, B::ZERO),
        );
        Self {
            program,
            is_absolute,
            jets,
        }
    }

    /// Moves to a point. Unless `is_absolute`, `sizes` bounds the modulus of each register there;
    /// `None` if one of those is missing.
    pub fn move_to(&mut self, point: &Point, sizes: impl Iterator<Item = Option<B>>) -> Option<()> {
        if !self.is_absolute {
            return self.set_sizes(sizes);
        }
        let size = |z: &[Scalar]| Some(B::at_least(size_upper(&z[0]).add_upper(size_upper(&z[1]))));
        self.set_sizes(point.parts().chunks_exact(2).map(size))
    }

    /// Takes the sizes of the registers in turn: of the variables if `is_absolute`, and otherwise of all.
    pub fn set_sizes(&mut self, mut sizes: impl Iterator<Item = Option<B>>) -> Option<()> {
        let count = if self.is_absolute {
            self.program.variables
        } else {
            self.jets.len()
        };
        for jet in &mut self.jets[..count] {
            jet.size = sizes.next()??;
        }
        Some(())
    }

    /// The bounds on each value of the program, for this radius.
    pub fn rows(&mut self, rho: Magnitude) -> impl Iterator<Item = Jet<B>> {
        let (program, jets, rho) = (self.program, &mut self.jets, B::at_least(rho));
        for (result, step, pairs) in program.walk(program.value_steps) {
            let (mut size, mut slope, mut bend) = (B::ZERO, B::ZERO, B::ZERO);
            let (scaled, products) = pairs.split_at(step.real_factors as usize);
            for &[a, b] in scaled {
                let (factor, v) = (jets[a as usize].size, &jets[b as usize]);
                size = size.plus(factor.times(v.size));
                slope = slope.plus(factor.times(v.slope));
                bend = bend.plus(factor.times(v.bend));
            }
            for &[a, b] in products {
                let (u, v) = (&jets[a as usize], &jets[b as usize]);
                size = size.plus(u.size.times(v.size));
                let product = u.slope_and_bend_times(v);
                (slope, bend) = (slope.plus(product.0), bend.plus(product.1));
            }
            let [size, slope, bend] = [size, slope, bend].map(|sum| sum.covered(step.length + 3));
            jets[result] = Jet {
                size: if self.is_absolute {
                    size
                } else {
                    jets[result].size
                },
                slope,
                bend,
                reach: slope.plus(bend.times(rho)).covered(2),
            };
        }
        program
            .values
            .iter()
            .map(|&value| self.jets[value as usize])
    }
}

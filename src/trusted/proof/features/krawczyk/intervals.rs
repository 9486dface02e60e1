//! Krawczyk's test in one interval arithmetic.
//!
//! A certificate's test is stated with the true J^-1 = (Y J)^-1 Y, and the same intervals decide it.
//! With delta = sqrt(n) theta <= 1/2, |(Y J)^-1| <= 1 + 2 delta. That bounds beta by |Y F|, and the K of
//! format 2 by the columns of Y. For format 1, let r_j be the bend of f_j with absolute values for
//! rho = 64 r. Its E_j is at most 12 r r_j, so its test follows from 34 sqrt(n) r K <= 1.

use super::{Aim, Proved, REACH};
use crate::trusted::constants::{Gamma, RHO_BITS};
use crate::trusted::number::disc::{Arithmetic, Bound};
use crate::trusted::number::{Gaussian, Magnitude, Point, fused};
use crate::trusted::proof::ball::{Ball, RADIUS_BITS};
use crate::trusted::system::{Enclosures, Majorant, System};

#[derive(Clone)]
pub struct Test<'a, A: Arithmetic> {
    system: &'a System,
    basis: Gamma,
    enclosures: Enclosures<'a, A>,
    /// Made when a certificate's test is first asked for.
    majorant: Option<Majorant<'a, A::Bound>>,
    inverse: Vec<A::Disc>,
    /// For each column of J, the rows and registers of the entries that are not always zero.
    columns: Vec<Vec<(usize, usize)>>,
    /// -1 and 1.
    units: [A::Disc; 2],
}

fn number(value: f64) -> Magnitude {
    Magnitude::new(value, 0)
}

impl<'a, A: Arithmetic> Test<'a, A> {
    pub fn new(system: &'a System, arithmetic: A, basis: Gamma) -> Self {
        let program = &system.program;
        let column = |k: usize| {
            let entries = program.jacobian[k..]
                .iter()
                .step_by(program.variables)
                .enumerate();
            entries
                .filter(|(_, entry)| **entry != program.zero())
                .map(|(j, &entry)| (j, entry as usize))
                .collect()
        };
        Self {
            system,
            basis,
            units: [-1, 1].map(|value| arithmetic.constant(&Gaussian::real(value))),
            enclosures: Enclosures::new(program, arithmetic, program.steps.len()),
            majorant: None,
            inverse: Vec::new(),
            columns: (0..program.variables).map(column).collect(),
        }
    }

    /// Encloses F at the center.
    pub fn values(&mut self, center: &Point) -> Vec<A::Disc> {
        self.enclosures
            .run(center, Magnitude::ZERO, self.system.program.value_steps);
        self.enclosures.values().cloned().collect()
    }

    /// At least |Y F|.
    #[inline(always)]
    fn step(&self, values: &[A::Disc]) -> Option<Magnitude> {
        let (arithmetic, mut square) = (&self.enclosures.arithmetic, Magnitude::ZERO);
        for row in self.inverse.chunks_exact(values.len()) {
            let entry = arithmetic
                .sum_of_moduli_upper([arithmetic.dot(row.iter().zip(values))].into_iter())?;
            square = square.add_upper(entry.mul_upper(entry));
        }
        Some(square.sqrt_upper())
    }

    /// At least the row sums of |I - Y J|, for J as it was last enclosed.
    #[inline(always)]
    fn theta(&self) -> Option<Magnitude> {
        let Enclosures {
            arithmetic,
            registers,
            ..
        } = &self.enclosures;
        let ([minus_one, one], mut theta) = (&self.units, Magnitude::ZERO);
        let mut entries = Vec::with_capacity(self.columns.len());
        for (i, row) in self.inverse.chunks_exact(self.columns.len()).enumerate() {
            for column in &self.columns {
                entries.push(
                    arithmetic.dot(
                        column
                            .iter()
                            .map(|&(j, entry)| (&row[j], &registers[entry])),
                    ),
                );
            }
            entries[i] = arithmetic.dot([(&entries[i], one), (minus_one, one)].into_iter());
            theta = theta.max(arithmetic.sum_of_moduli_upper(entries.drain(..))?);
        }
        Some(theta)
    }

    /// At least K, with Y for J^-1. The registers enclose their values at the center.
    fn curvature(&mut self, center: &Point, radius: Magnitude) -> Option<Magnitude> {
        let majorant = self
            .majorant
            .get_or_insert_with(|| self.basis.majorant(self.system));
        majorant.move_to(center, self.enclosures.sizes())?;
        let (n, mut square) = (self.columns.len(), Magnitude::ZERO);
        for (j, row) in majorant.rows(radius.shifted(RHO_BITS)).enumerate() {
            let column = self.inverse[j..].iter().step_by(n).cloned();
            let share = self
                .enclosures
                .arithmetic
                .sum_of_moduli_upper(column)?
                .mul_upper(row.bend.magnitude()?);
            square = square.add_upper(share.mul_upper(share));
        }
        Some(square.mul_upper(number(n as f64)).sqrt_upper())
    }

    fn take_inverse(&mut self, inverse: &[A::Number]) {
        assert!(inverse.len() == self.columns.len().pow(2));
        let arithmetic = &self.enclosures.arithmetic;
        self.inverse.clear();
        self.inverse
            .extend(inverse.iter().map(|entry| arithmetic.exact(entry)));
    }

    /// Theta on the points whose every coordinate is within `reach` of that of `center`.
    fn theta_within(&mut self, center: &Point, reach: Magnitude) -> Option<Magnitude> {
        self.enclosures
            .run(center, reach, self.system.program.steps.len());
        fused(
            #[inline(always)]
            || self.theta(),
        )
    }

    /// Whether theta < 1 there. Then y - Y F(y) is a contraction, and has at most one fixed point.
    pub fn is_injective(
        &mut self,
        center: &Point,
        inverse: &[A::Number],
        reach: Magnitude,
    ) -> bool {
        self.take_inverse(inverse);
        self.theta_within(center, reach)
            .is_some_and(|theta| theta < Magnitude::ONE)
    }

    /// `values` encloses F at `center`.
    pub fn conclude(
        &mut self,
        center: &Point,
        values: &[A::Disc],
        inverse: &[A::Number],
        aim: Aim,
    ) -> Proved {
        let n = self.columns.len();
        assert!(center.dimension() == n && values.len() == n);
        self.take_inverse(inverse);
        let step = fused(
            #[inline(always)]
            || self.step(values),
        )?;
        let radius = match aim {
            Aim::Root => step.shifted(1).shortened_upper(RADIUS_BITS),
            Aim::Certifiable { gamma } => {
                let radius = step.mul_upper(number(3.25)).shortened_upper(RADIUS_BITS);
                (radius.mul_upper(gamma).shifted(6) < Magnitude::ONE).then_some(radius)?
            }
            Aim::Check { radius } => (step.shifted(1) <= radius).then_some(radius)?,
        };

        let theta = self.theta_within(center, radius.mul_upper(number(REACH.into())))?;
        let four_delta_squared = theta
            .mul_upper(theta)
            .mul_upper(Magnitude::new(n as f64, 2));
        if four_delta_squared > Magnitude::ONE {
            return None;
        }
        if !matches!(aim, Aim::Root) {
            let growth = four_delta_squared.sqrt_upper().add_upper(Magnitude::ONE);
            let factor = match self.basis {
                Gamma::Norm => number(34.0).mul_upper(number(n as f64).sqrt_upper()),
                Gamma::Expression => number(40.0),
            };
            let (step_room, room) = if matches!(aim, Aim::Check { .. }) {
                (2.0, 1.0)
            } else {
                (2.125, 2.0)
            };
            let product = [
                self.curvature(center, radius)?,
                growth,
                factor,
                number(room),
            ];
            if step.mul_upper(growth).mul_upper(number(step_room)) > radius
                || product.into_iter().fold(radius, Magnitude::mul_upper) >= Magnitude::ONE
            {
                return None;
            }
        }
        let slope = if radius.is_zero() {
            Magnitude::ZERO
        } else {
            theta.div_upper(radius)
        };
        Some((Ball::proved(center.clone(), radius), slope))
    }
}

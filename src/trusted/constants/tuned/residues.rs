//! The kernel's three integers, from a run of the circuit modulo each group of primes.
//!
//! For p = 1 mod 4, sending i to a square root of -1 maps to Z/p every number of Q(i) whose
//! denominators p does not divide.

use std::sync::{Arc, OnceLock};

use rug::{Integer, Rational};

use super::algebra;
use super::crt::{self, Remainderings};
use super::field::{Field, Inversion};
use super::primes::{MAX_GROUPS, group_primes, groups_for};
use super::scaled::{Digits, ScaledPoint};
use super::simd::{LANES, Lanes, Schedule, Words};
use crate::trusted::number::Gaussian;
use crate::trusted::system::System;

/// A circuit with no more registers than this runs for two groups at once, which keeps the processor busier.
const FEW_REGISTERS: usize = 1024;

/// A circuit's constants modulo one group of primes.
struct Group<L: Lanes> {
    field: Field<L>,
    constants: Vec<L::Vector>,
}

/// The circuit for real points, or for all others.
struct Variant<L: Lanes> {
    schedule: Schedule<4>,
    real: bool,
    constants: Vec<Gaussian>,
    /// `None` for a group with a prime that divides the denominator of a constant.
    groups: Vec<OnceLock<Option<Box<Group<L>>>>>,
}

/// What all threads share. Each part is built when it is first needed.
struct Tables<'a, L: Lanes> {
    system: &'a System,
    has_real_constants: bool,
    has_given_weights: bool,
    /// `None` if the Jacobian is singular everywhere.
    variants: [OnceLock<Option<Variant<L>>>; 2],
    remainderings: Remainderings<L>,
}

#[derive(Clone)]
pub struct Reconstructor<'a, L: Lanes> {
    tables: Arc<Tables<'a, L>>,
    registers: Vec<L::Vector>,
    /// By group.
    numerators: Vec<[L::Vector; 3]>,
    inversions: Vec<Inversion<L>>,
    residues: [Vec<Words>; 3],
    buffers: crt::Buffers,
}

impl<'a, L: Lanes> Reconstructor<'a, L> {
    pub fn new(system: &'a System, has_given_weights: bool) -> Self {
        let tables = Tables {
            system,
            has_real_constants: system.program.has_real_constants(),
            has_given_weights,
            variants: Default::default(),
            remainderings: Remainderings::new(),
        };
        Self {
            tables: Arc::new(tables),
            registers: Vec::new(),
            numerators: Vec::new(),
            inversions: Vec::new(),
            residues: Default::default(),
            buffers: crt::Buffers::default(),
        }
    }

    /// `determinant`, `step` and `columns`, all of which must be below 2^bits.
    pub fn integers(
        &mut self,
        point: &ScaledPoint,
        given: &[Digits],
        bits: i64,
    ) -> Option<[Integer; 3]> {
        let Self {
            tables,
            registers,
            numerators,
            inversions,
            residues,
            buffers,
        } = self;
        assert_eq!(tables.has_given_weights, !given.is_empty());
        let (count, real) = (
            groups_for(bits)?,
            point.is_real && tables.has_real_constants,
        );
        let variant = tables.variants[usize::from(real)]
            .get_or_init(|| Variant::new(tables, real))
            .as_ref()?;

        let first = &variant.group(0)?.field;
        let remaindering = tables.remainderings.get(first.lanes, count);
        let width = if variant.schedule.registers() <= FEW_REGISTERS {
            2
        } else {
            1
        };
        registers.resize(
            registers.len().max(width * variant.schedule.registers()),
            first.zero,
        );
        numerators.clear();
        inversions.clear();
        residues
            .iter_mut()
            .for_each(|residues| residues.resize(count, [0; LANES]));
        first.lanes.enabled(
            #[inline(always)]
            || {
                let paired = if width == 2 { count & !1 } else { 0 };
                for index in (0..paired).step_by(2) {
                    let groups = [variant.group(index)?, variant.group(index + 1)?];
                    variant.run(groups, (point, given), registers, (inversions, numerators))?;
                }
                for index in paired..count {
                    variant.run(
                        [variant.group(index)?],
                        (point, given),
                        registers,
                        (inversions, numerators),
                    )?;
                }
                Inversion::finish(inversions);
                for (index, &weights) in remaindering.weights.iter().enumerate() {
                    let field = &variant.group(index)?.field;
                    let factor = field.mul(inversions[index].inverse, field.lanes.load(weights));
                    for (residues, &numerator) in residues.iter_mut().zip(&numerators[index]) {
                        // `factor` is a plain number, so the product is one too.
                        residues[index] = field.lanes.residues(field.mul(numerator, factor));
                    }
                }
                Some(())
            },
        )?;
        Some(
            residues
                .each_ref()
                .map(|residues| remaindering.reconstruct(first.lanes, residues, buffers)),
        )
    }
}

impl<L: Lanes> Variant<L> {
    fn new(tables: &Tables<L>, real: bool) -> Option<Self> {
        let (circuit, [denominator, a, b, c]) =
            algebra::circuit(tables.system, tables.has_given_weights, real);
        let schedule = Schedule::new(&circuit, [denominator?, a?, b?, c?]);
        Some(Self {
            schedule,
            real,
            constants: circuit.constants,
            groups: (0..MAX_GROUPS).map(|_| OnceLock::new()).collect(),
        })
    }

    fn group(&self, index: usize) -> Option<&Group<L>> {
        let build = || {
            let primes = group_primes(index);
            let lanes = L::new(primes.moduli)?;
            lanes.enabled(
                #[inline(always)]
                || Group::new(&self.constants, Field::new(lanes, primes)).map(Box::new),
            )
        };
        self.groups[index].get_or_init(build).as_deref()
    }

    /// Adds the outputs for these groups to the lists. `None` if a prime divides q or the denominator.
    #[inline(always)]
    fn run<const W: usize>(
        &self,
        groups: [&Group<L>; W],
        (point, weights): (&ScaledPoint, &[Digits]),
        registers: &mut [L::Vector],
        (inversions, numerators): (&mut Vec<Inversion<L>>, &mut Vec<[L::Vector; 3]>),
    ) -> Option<()> {
        let (registers, mut lanes) = (registers.as_chunks_mut::<W>().0, [groups[0].field.lanes; W]);
        for (part, Group { field, constants }) in groups.into_iter().enumerate() {
            lanes[part] = field.lanes;
            registers[0][part] = field.integer(&point.denominator_digits);
            registers[1][part] = match point.dyadic {
                Some(places) => field.pow(field.half, places),
                None => field.invert(registers[0][part])?,
            };
            let mut next = 2;
            for number in point
                .parts
                .iter()
                .step_by(1 + usize::from(self.real))
                .chain(weights)
            {
                registers[next][part] = field.integer(number);
                next += 1;
            }
            for (register, &constant) in registers[next..].iter_mut().zip(constants) {
                register[part] = constant;
            }
        }
        self.schedule.run(lanes, registers);
        let [denominator, a, b, c] = self.schedule.outputs();
        for (part, group) in groups.into_iter().enumerate() {
            inversions.push(Inversion::new(&group.field, registers[denominator][part])?);
            numerators.push([registers[a][part], registers[b][part], registers[c][part]]);
        }
        Some(())
    }
}

#[inline(always)]
fn fraction<L: Lanes>(field: &Field<L>, value: &Rational) -> Option<L::Vector> {
    let numerator = field.integer(&Digits::of(value.numer()));
    if value.is_integer() {
        return Some(numerator);
    }
    Some(field.mul(
        numerator,
        field.invert(field.integer(&Digits::of(value.denom())))?,
    ))
}

impl<L: Lanes> Group<L> {
    #[inline(always)]
    fn new(exact: &[Gaussian], field: Field<L>) -> Option<Self> {
        let mut constants = Vec::with_capacity(exact.len());
        for constant in exact {
            let (re, im) = (
                fraction(&field, &constant.re)?,
                fraction(&field, &constant.im)?,
            );
            constants.push(field.mul_add(re, field.one, im, field.i));
        }
        Some(Self { field, constants })
    }
}

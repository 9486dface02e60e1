//! The multiplicity of a root with coordinates in Q(i), in exact arithmetic.
//!
//! Let I be the ideal of the equations among the power series about the point, m the maximal ideal, and d_k the dimension of
//! the series modulo I + m^(k + 1), which is that of Macaulay's dual space of order k. If d_k = d_(k - 1), then m^k lies in
//! I + m^(k + 1), and so in I by Nakayama's lemma: the root is isolated, with the multiplicity d_k. Otherwise d_k grows for ever.
//!
//! As many variables as the Jacobian's rank are first solved for as series in the others, which changes no d_k.

mod series;

use anyhow::{Result, bail};
use rug::Integer;

use crate::trusted::number::disc::Bound;
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::proof::{Ball, Multiplicity};
use crate::trusted::system::budget::Budget;
use crate::trusted::system::{Program, System};
use series::{Echelon, Series, Truncated, least_work, monomials, one, power};

/// The work that is usually spent on one point: one to a few seconds.
pub const WORK: u64 = 25_000_000;

/// The most that a prover may spend. A checker allows four times as much, since its program may differ.
pub const MOST_WORK: u64 = 64 * WORK;

/// Why a point has no ball.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NotSingular,
    /// The dimensions have passed the greatest multiplicity that is allowed.
    Exceeds,
    TooLarge,
}

#[derive(Clone, Copy)]
struct Local {
    /// 0 if the point is no root.
    multiplicity: u32,
    /// A k for which m^k lies in I.
    order: u32,
}

/// The coordinates of `x`, each plus a variable of its own if it `moves`.
fn about(x: &[Gaussian], moves: impl Fn(usize) -> bool) -> Vec<Series> {
    let coordinate = |(k, value): (usize, &Gaussian)| {
        let mut series = Series::term(one(), value.clone());
        series
            .0
            .extend(moves(k).then(|| (power(k, 1), Gaussian::one())));
        series
    };
    x.iter().enumerate().map(coordinate).collect()
}

/// Combinations of the equations. In each, the term of "degree 2" in variable j stands for equation j.
struct Split {
    /// For each variable that is solved for, one whose linear part has it and no other such.
    solving: Vec<(usize, Series)>,
    /// Those with no linear part.
    others: Vec<Series>,
}

impl Split {
    fn new(linear: Vec<Series>, n: usize, arithmetic: &mut Truncated) -> Result<Self> {
        let (mut echelon, mut others, mut solving) = (Echelon::new(1), Vec::new(), Vec::new());
        arithmetic.order = 2;
        for (j, mut row) in linear.into_iter().enumerate() {
            row.0.insert(power(j, 2), Gaussian::one());
            others.extend(echelon.insert(row, arithmetic)?);
        }
        for k in 0..n {
            let Some(mut rest) = echelon.rows.get(&power(k, 1)).cloned() else {
                continue;
            };
            echelon.reduce(&mut rest, arithmetic)?;
            while let Some(free) = rest.0.first_entry().filter(|lowest| lowest.key().0 == 1) {
                free.remove();
                echelon.reduce(&mut rest, arithmetic)?;
            }
            solving.push((k, rest));
        }
        Ok(Self { solving, others })
    }
}

fn combined(combination: &Series, values: &[Series], arithmetic: &mut Truncated) -> Result<Series> {
    let mut sum = Series::default();
    for ((_, marker), factor) in &combination.0 {
        marker
            .powers()
            .try_for_each(|(j, _)| arithmetic.add(&mut sum, (&one(), factor), &values[j]))?;
    }
    Ok(sum)
}

/// `false` only if the work cannot reach an order at which the dimensions could stop growing, or exceed `most`. They have
/// come to `dimension`, by a last step of `growth`.
///
/// With as many rows as free variables, they stop at no order up to that number: the determinant of the rows' Jacobian has
/// no term of lower degree, and is not in I if the root is isolated. And each step is the number of monomials of its degree
/// that are no lowest term in I, whose share of all never rises.
fn may_end(
    (rows, free): (&[Series], usize),
    [mut dimension, mut growth]: [Integer; 2],
    most: &Integer,
    arithmetic: &Truncated,
) -> bool {
    let (mut budget, mut order) = (arithmetic.budget.clone(), arithmetic.order);
    while budget.spend(least_work(rows, free, order)).is_ok() {
        growth = growth * (free as u32 + order - 1) / order;
        dimension += &growth;
        if rows.len() != free || order as usize > free || dimension > *most {
            return true;
        }
        order += 1;
    }
    false
}

/// `None` once a dimension exceeds `most`; an error when the work is spent.
fn local(
    program: &Program,
    x: &[Gaussian],
    most: &Integer,
    arithmetic: &mut Truncated,
) -> Result<Option<Local>> {
    arithmetic.order = 1;
    let linear = arithmetic.run(program, &about(x, |_| true))?;
    if linear.iter().any(|f| f.0.contains_key(&one())) {
        return Ok(Some(Local {
            multiplicity: 0,
            order: 0,
        }));
    }
    let Split { solving, others } = Split::new(linear, x.len(), arithmetic)?;
    let free = Vec::from_iter((0..x.len()).filter(|k| solving.iter().all(|row| row.0 != *k)));
    let (mut point, mut before, mut order) = (about(x, |k| free.contains(&k)), Integer::from(1), 0);
    let mut growth = before.clone();
    loop {
        // The solved variables are right below this order. So the others, which have no linear part, are right up to it.
        order += 1;
        arithmetic.order = order;
        let values = arithmetic.run(program, &point)?;
        for (k, row) in &solving {
            let error = combined(row, &values, arithmetic)?;
            arithmetic.add(&mut point[*k], (&one(), &Gaussian::real(-1)), &error)?;
        }
        let rows = others
            .iter()
            .map(|row| combined(row, &values, arithmetic))
            .collect::<Result<Vec<_>>>()?;
        if !may_end(
            (&rows, free.len()),
            [before.clone(), growth],
            most,
            arithmetic,
        ) {
            bail!("the work would run out");
        }
        let rank = arithmetic.multiples(&rows, &free, order)?.rows.len();
        let dimension = monomials(free.len(), order) - rank;
        if dimension > *most {
            return Ok(None);
        } else if dimension == before {
            return Ok(Some(Local {
                multiplicity: u32::try_from(&dimension)?,
                order,
            }));
        }
        (growth, before) = (&dimension - before, dimension);
    }
}

/// The ball of radius 0 about a singular root of the square system, if its multiplicity is at most `most`.
pub fn prove(system: &System, center: Point, most: &Integer, work: u64) -> Result<Ball, Fault> {
    let (x, mut arithmetic) = (
        center.to_exact(),
        Truncated {
            order: 0,
            budget: Budget::new(work),
        },
    );
    let mut multiplicity = |program: &Program| {
        let found = local(program, &x, most, &mut arithmetic).map_err(|_| Fault::TooLarge)?;
        Ok(found.ok_or(Fault::Exceeds)?.multiplicity)
    };
    let in_square = multiplicity(&system.program)?;
    if in_square < 2 {
        return Err(Fault::NotSingular);
    }
    let own = match system.overdetermined {
        Some(_) => multiplicity(&system.all_equations())?,
        None => in_square,
    };
    Ok(Ball::singular(center, Multiplicity { own, in_square }))
}

/// Whether the user's system is proved to have no other solution within `reach` of this singular one.
///
/// With m^k in I, each h_i^k is a combination of the equations at x + h, plus a polynomial R_i of higher terms. At a solution,
/// take the i for which s = |h_i| is greatest: then s^k <= |R_i(h)|, which is false for small s > 0.
pub fn is_alone_within(system: &System, ball: &Ball, reach: Magnitude) -> bool {
    let (program, x) = (system.all_equations(), ball.center().to_exact());
    let mut arithmetic = Truncated {
        order: 0,
        budget: Budget::new(WORK),
    };
    let mut test = || -> Result<bool> {
        let Some(Local {
            order: order @ 1.., ..
        }) = local(
            &program,
            &x,
            &ball.multiplicity().own.into(),
            &mut arithmetic,
        )?
        else {
            return Ok(false);
        };
        arithmetic.order = u32::MAX;
        let values = arithmetic.run(&program, &about(&x, |_| true))?;
        let span = arithmetic.multiples(&values, &Vec::from_iter(0..x.len()), order)?;
        for k in 0..x.len() {
            let mut rest = Series::term(power(k, order), Gaussian::one());
            span.reduce(&mut rest, &mut arithmetic)?;
            let share = |((degree, _), c): (&series::Key, &Gaussian)| {
                (*degree > order).then(|| {
                    Magnitude::rational_upper(&c.modulus_upper())
                        .times(reach.pow_upper(degree - order))
                })
            };
            if rest
                .0
                .iter()
                .map(share)
                .sum::<Option<Magnitude>>()
                .is_none_or(|sum| sum >= Magnitude::ONE)
            {
                return Ok(false);
            }
        }
        Ok(true)
    };
    reach.is_zero() || test().unwrap_or(false)
}

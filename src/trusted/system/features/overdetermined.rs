//! More equations than unknowns. The proofs are about a square system of linear combinations of them, whose roots
//! include all solutions.

use std::cmp::Reverse;

use anyhow::Result;
use rug::Rational;

use crate::trusted::number::{Gaussian, Magnitude};
use crate::trusted::system::expand::{CHEAP_WORK, Expansion};
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::facts::{Facts, Setting};
use crate::trusted::system::{Definition, System, compile};

/// For each equation of the square system, the coefficient of each of the author's.
pub type Combinations = Vec<Vec<Rational>>;

#[derive(Clone, Debug)]
pub struct Overdetermined {
    /// The author's.
    pub equations: Vec<Term>,
    pub combinations: Combinations,
}

impl Overdetermined {
    pub(in crate::trusted::system) fn square(&self, graph: &mut Graph) -> Vec<Term> {
        let scaled = |(f, c): (&Term, &Rational)| f.scaled(&Gaussian::real(c));
        let rows = self.combinations.iter();
        rows.map(|row| graph.sum(self.equations.iter().zip(row).map(scaled)))
            .collect()
    }
}

/// Each of the `rows` equations of highest degree, plus random multiples of the others, in proportion to their sizes. That
/// keeps the degrees low. For all but a few choices, a solution at which the Jacobian has full rank is a regular root.
fn combinations(
    graph: &Graph,
    equations: &[Term],
    (variables, rows): (usize, usize),
    seed: u64,
) -> Combinations {
    let (mut random, degrees) = (fastrand::Rng::with_seed(seed), graph.degrees(|_| 1));
    let mut draw = || {
        Rational::from((
            random.i32(1 << 14..1 << 15) * if random.bool() { 1 } else { -1 },
            1 << 15,
        ))
    };
    let (program, mut sizes) = (
        compile::compile_values(graph, variables, equations),
        vec![Magnitude::ZERO; equations.len()],
    );
    for _ in 0..3 {
        let x = Vec::from_iter((0..variables).map(|_| Gaussian::new(draw(), draw())));
        for (size, value) in sizes.iter_mut().zip(program.exact_values(&x)) {
            *size = size.max(Magnitude::rational_upper(&value.modulus_upper()));
        }
    }
    let bits = |j: usize| {
        if sizes[j].is_zero() {
            0
        } else {
            sizes[j].bits_upper() as i32
        }
    };
    let mut order = Vec::from_iter(0..equations.len());
    order.sort_by_key(|&j| Reverse((degrees[equations[j].node], !sizes[j].is_zero())));
    let row = |&own: &usize| {
        let mut row = vec![Rational::new(); equations.len()];
        row[own] += 1;
        for &other in &order[rows..] {
            row[other] = draw() << (bits(own) - bits(other));
        }
        row
    };
    order[..rows].iter().map(row).collect()
}

impl Definition {
    /// If there are more equations than unknowns, chooses the square system. It is never multiplied out, so the equations
    /// are, if only that shows their degrees or reality.
    pub fn square_up(&mut self) -> Result<()> {
        let variables = self.variables.len();
        let rows = variables - self.projective_groups.len();
        if rows == 0 || self.equations.len() <= rows {
            return Ok(());
        }
        self.check_functions(false)?;
        anyhow::ensure!(
            !self.has_functions(),
            "{}: further equations are decided in exact arithmetic, so they do not go with functions or irrational constants; \
             give such a constant a variable and an equation, as in s^2 = 3",
            self.place
        );
        let mut equations =
            Vec::from_iter(self.equations.iter().map(|located| located.term.clone()));
        crate::trusted::system::size::check_limits(&self.graph, equations.iter())
            .map_err(|(at, error)| error.context(self.equations[at].place.clone()))?;
        let charts = Vec::from_iter(
            self.projective_groups
                .iter()
                .map(|group| crate::trusted::system::Chart::new(group)),
        );
        let setting = Setting {
            variables,
            charts: &charts,
            conjugation: &self.questions.conjugation,
        };
        if let Ok(expansion) = Expansion::new(&self.graph, &equations, &[], CHEAP_WORK)
            && !Facts::as_written(&self.graph, &equations, &[], setting)
                .is_ok_and(|(shown, _)| shown.agree_with(&Facts::of_expansion(&expansion, setting)))
        {
            equations = expansion
                .polynomials
                .iter()
                .map(|f| f.written_out(&mut self.graph))
                .collect();
            for (located, term) in self.equations.iter_mut().zip(&equations) {
                located.term = term.clone();
            }
        }
        self.combinations = combinations(&self.graph, &equations, (variables, rows), 0);
        self.stated.clear();
        Ok(())
    }
}

impl System {
    /// A square system of random combinations of the equations, as a system of its own.
    pub(crate) fn randomized(&self, seed: u64) -> Result<Self> {
        let (mut graph, equations) = (self.graph.clone(), self.written().equations.to_vec());
        let combinations = combinations(
            &graph,
            &equations,
            (self.dimension(), self.dimension()),
            seed,
        );
        let square = Overdetermined {
            equations,
            combinations,
        }
        .square(&mut graph);
        Self::new(Definition::of(
            self.variables.clone(),
            graph,
            square,
            "a random square system",
        ))
    }
}

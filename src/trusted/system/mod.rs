//! A system over Q(i). It is the program of a square polynomial system, and is multiplied out only on demand.

pub mod budget;
mod compile;
mod conjugation;
mod definition;
mod enclosures;
mod expand;
pub mod expression;
mod facts;
pub mod features;
mod polynomial;
mod program;
mod size;

use std::borrow::Cow;
use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use rug::{Integer, Rational};

use super::number::{Gaussian, Point};
pub use conjugation::Conjugation;
pub use definition::{Definition, Expanding, Located};
pub use enclosures::Enclosures;
pub use expand::Expansion;
use expand::{CHEAP_WORK, MAX_WORK};
use expression::{Graph, NodeId, Term};
pub use features::chart::Chart;
use features::family::Family;
use features::functions::Functions;
pub use features::listing::{Listing, Product};
pub use features::majorant::{Jet, Majorant};
use features::originals::Originals;
use features::overdetermined::Overdetermined;
pub use features::provenance::{Misreading, Printer, Provenance};
pub use features::questions::{Condition, Questions, Signs};
pub use features::statement::Part;
use features::statement::Statement;
pub use features::stored::Extensions;
pub use polynomial::{Monomial, Polynomial, Stated};
pub use program::Program;

/// A system of equations with exact complex rational coefficients, and perhaps elementary functions.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) variables: Vec<String>,
    pub(crate) parameters: Vec<(String, Gaussian)>,
    pub(crate) graph: Graph,
    pub(crate) functions: Functions,
    /// For each node of the graph, whether it depends on a function.
    has_call: Vec<bool>,
    /// The square system: the user's equations or their combinations, then one for each chart.
    pub(crate) equations: Vec<Term>,
    pub(crate) overdetermined: Option<Overdetermined>,
    pub(crate) divisors: Vec<Term>,
    pub(crate) charts: Vec<Chart>,
    pub(crate) questions: Questions,
    /// The polynomial of each of the questions' conditions.
    conditions: Vec<Term>,
    pub(crate) abbreviations: Vec<(NodeId, String)>,
    /// Upper bounds on the degrees. They are the degrees if the system can be multiplied out, and none is `stated`.
    pub(crate) degrees: Vec<u32>,
    /// For each equation, a positive integer that clears the denominators of its coefficients.
    pub(crate) denominators: Vec<Integer>,
    /// `true` only if the conjugates of the user's equations are those equations, but for their order and nonzero
    /// constant factors. That is so if the conjugation has a pair.
    pub(crate) is_real: bool,
    /// Whether an equation is known to be a nonzero constant.
    pub(crate) is_void: bool,
    pub(crate) program: Program,
    pub(crate) provenance: Provenance,
    /// Only if it was read for a homotopy that needs it.
    pub(crate) family: Option<Family>,
    /// Only if it was read for an audit, and may have lost digits.
    pub(crate) originals: Option<Originals>,
    /// Whether `program` is from the table of monomials, and not from the expressions.
    is_tabled: bool,
    /// Whether the system was multiplied out as it was built. No later expansion changes a choice.
    is_expanded: bool,
    expansion: OnceLock<Result<Expansion, String>>,
    statement: OnceLock<Statement>,
    stated: Vec<Stated>,
}

impl System {
    /// The expansion, if it was made with the system.
    pub(crate) fn expansion_at_hand(&self) -> Option<&Expansion> {
        self.expansion
            .get()
            .filter(|_| self.is_expanded)?
            .as_ref()
            .ok()
    }

    /// The expansion, which is made now if need be. It can take many seconds, or be beyond the limits.
    pub(crate) fn expansion(&self) -> Result<&Expansion> {
        let expand = || {
            Expansion::new(&self.graph, &self.equations, &self.divisors, MAX_WORK)
                .map_err(|(_, error)| format!("{error:#}"))
        };
        self.expansion
            .get_or_init(expand)
            .as_ref()
            .map_err(|cause| anyhow!("{cause}"))
    }

    /// The user's equations and then the arguments of the functions, as polynomials in the unknowns and the functions' values.
    pub(crate) fn expanded(&self) -> Result<Cow<'_, [Polynomial]>> {
        let equations = self.written().equations;
        if self.overdetermined.is_none() && !self.has_functions() {
            return Ok(self.expansion()?.polynomials[..equations.len()].into());
        }
        let terms = Vec::from_iter(equations.iter().chain(self.functions.arguments()).cloned());
        let expansion = Expansion::new(&self.graph, &terms, &[], MAX_WORK);
        Ok(expansion.map_err(|(_, error)| error)?.polynomials.into())
    }

    /// The conditions, if they are polynomials that are cheap to multiply out.
    pub(crate) fn expanded_conditions(&self) -> Option<Vec<Polynomial>> {
        if self.calls_in(&self.conditions) {
            return None;
        }
        let expansion = Expansion::new(&self.graph, &self.conditions, &[], CHEAP_WORK);
        Some(expansion.ok()?.polynomials)
    }

    /// The names of the variables, in the order that a candidate's coordinates must have.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub(crate) fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// At least the squared Bombieri-Weyl norm of each polynomial, at its degree in `degrees`.
    pub(crate) fn row_norms_squared(&self, expansion: &Expansion) -> Vec<Rational> {
        let rows = expansion.polynomials.iter().zip(&self.degrees).enumerate();
        rows.map(|(row, (f, &degree))| {
            let stated = self
                .stated
                .get(row)
                .map(|stated| stated.norm_squared.clone());
            f.norm_squared_at(degree).max(stated.unwrap_or_default())
        })
        .collect()
    }

    /// The greatest degree, as written, of any step of the equations, divisors and conditions.
    pub(crate) fn greatest_degree(&self) -> u64 {
        let uses = self
            .graph
            .uses(self.equations.iter().chain(self.written().all()));
        let sizes = size::Size::of_all(&self.graph).into_iter().zip(uses);
        let degrees = sizes
            .filter(|(_, uses)| *uses > 0)
            .map(|(size, _)| size.highest as u64);
        degrees.max().unwrap_or(0)
    }

    /// The product of `degrees`, which bounds the number of isolated roots.
    pub(crate) fn bezout_number(&self) -> Integer {
        self.degrees
            .iter()
            .map(|&degree| Integer::from(degree))
            .product()
    }

    /// The same projective point in this system's charts. A point outside a chart keeps that
    /// group's coordinates, and so fails the chart's equation.
    pub(crate) fn rescaled_into_charts(&self, point: Point) -> Point {
        if self.charts.is_empty() || !point.is_finite() {
            return point;
        }
        let mut x = point.to_exact();
        for chart in &self.charts {
            chart.rescale(&mut x);
        }
        Point::from_exact(x)
    }
}

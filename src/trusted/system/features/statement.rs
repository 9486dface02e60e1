//! The expressions that a bound from the expression, and a certificate of format 2, are about.
//!
//! They are the ones written, unless only the expansion shows some fact of the system, which a checker
//! that never expands would miss, or the system's program was compiled from the expansion.

use std::sync::OnceLock;

use super::functions::Call;
use super::shape::Shape;
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::system::expression::{Graph, NodeId, Term};
use crate::trusted::system::facts::{Facts, Setting};
use crate::trusted::system::{Jet, Polynomial, Product, Program, System, compile};

/// One of the lists of expressions in a statement.
#[derive(Clone, Copy)]
pub enum Part {
    /// The square system's equations, without those of the charts.
    Square,
    Divisors,
    Conditions,
    /// The user's equations, if they are not the square system.
    Equations,
}

#[derive(Clone, Debug)]
pub struct Statement {
    /// `None` if the system is stated as it was written.
    expanded: Option<Expanded>,
    /// The values of each [`Part`] as it is stated.
    programs: [OnceLock<Program>; 4],
    /// The forms of each [`Part`].
    forms: [OnceLock<(Shape, Vec<Product>)>; 4],
}

#[derive(Clone, Debug)]
struct Expanded {
    graph: Graph,
    equations: Vec<Term>,
    divisors: Vec<Term>,
    /// These, and the functions in them, stay as they were written.
    conditions: Vec<Term>,
    functions: Vec<Call>,
    /// The program from the table of monomials, unless that is the system's own.
    table: Option<Program>,
}

/// The user's equations, without those of the charts; divisors; and the polynomials of the counts' conditions.
#[derive(Clone, Copy)]
pub struct Expressions<'a> {
    pub graph: &'a Graph,
    pub functions: &'a [Call],
    pub equations: &'a [Term],
    square: &'a [Term],
    pub divisors: &'a [Term],
    pub conditions: &'a [Term],
    pub abbreviations: &'a [(NodeId, String)],
}

impl<'a> Expressions<'a> {
    pub fn part(self, part: Part) -> &'a [Term] {
        [self.square, self.divisors, self.conditions, self.equations][part as usize]
    }

    /// The equations, divisors and conditions, and then the arguments of the functions.
    pub fn all(self) -> impl Iterator<Item = &'a Term> + Clone {
        self.equations
            .iter()
            .chain(self.divisors)
            .chain(self.conditions)
            .chain(self.functions.iter().map(|call| &call.argument))
    }
}

impl Statement {
    fn new(system: &System) -> Self {
        let System {
            graph,
            equations,
            divisors,
            conditions,
            ..
        } = system;
        let setting = Setting {
            variables: system.symbols(),
            charts: &system.charts,
            conjugation: &system.questions.conjugation,
        };
        let expanded = system.expansion_at_hand().filter(|expansion| {
            system.is_tabled
                || !Facts::as_written(graph, equations, divisors, setting).is_ok_and(
                    |(shown, _)| shown.agree_with(&Facts::of_expansion(expansion, setting)),
                )
        });
        let expanded = expanded.map(|expansion| {
            let mut own = Graph::default();
            let mut all =
                |list: &[Polynomial]| list.iter().map(|f| f.written_out(&mut own)).collect();
            let equations = all(&expansion.polynomials[..system.written().equations.len()]);
            let (divisors, calls) = (all(&expansion.divisors), &system.functions.calls);
            // One copy of all keeps each call after its argument.
            let of_calls = calls
                .iter()
                .flat_map(|call| [call.argument.clone(), Term::of(call.node)]);
            let terms = Vec::from_iter(conditions.iter().cloned().chain(of_calls));
            let mut copies = own.copy(graph, &terms, None);
            let of_calls = copies.split_off(conditions.len());
            let call = |(call, [argument, value]): (&Call, &[Term; 2])| Call {
                argument: argument.clone(),
                node: value.node,
                ..call.clone()
            };
            Expanded {
                equations,
                divisors,
                conditions: copies,
                functions: calls.iter().zip(of_calls.as_chunks().0).map(call).collect(),
                table: (!system.is_tabled).then(|| compile::from_table(&expansion.polynomials)),
                graph: own,
            }
        });
        Self {
            programs: Default::default(),
            expanded,
            forms: Default::default(),
        }
    }
}

impl Expanded {
    fn expressions(&self) -> Expressions<'_> {
        Expressions {
            graph: &self.graph,
            functions: &self.functions,
            equations: &self.equations,
            square: &self.equations,
            divisors: &self.divisors,
            conditions: &self.conditions,
            abbreviations: &[],
        }
    }
}

impl System {
    fn statement(&self) -> &Statement {
        self.statement.get_or_init(|| Statement::new(self))
    }

    pub(crate) fn written(&self) -> Expressions<'_> {
        let square = &self.equations[..self.equations.len() - self.charts.len()];
        Expressions {
            graph: &self.graph,
            functions: &self.functions.calls,
            equations: self
                .overdetermined
                .as_ref()
                .map_or(square, |own| &own.equations),
            square,
            divisors: &self.divisors,
            conditions: &self.conditions,
            abbreviations: &self.abbreviations,
        }
    }

    pub(crate) fn stated(&self) -> Expressions<'_> {
        self.statement()
            .expanded
            .as_ref()
            .map_or(self.written(), Expanded::expressions)
    }

    /// For the values of one part of the statement, which has no function.
    pub(crate) fn stated_program(&self, part: Part) -> &Program {
        self.statement().programs[part as usize].get_or_init(|| {
            let stated = self.stated();
            compile::compile_values(stated.graph, self.dimension(), stated.part(part))
        })
    }

    /// The values and bounds of one part of the statement, as format 2 defines them. This is
    /// slow, and decides where a program's own order of steps or its rounding is too coarse.
    pub(crate) fn stated_jets(
        &self,
        part: Part,
        x: &Point,
        rho: Magnitude,
    ) -> Vec<(Gaussian, Jet<Magnitude>)> {
        let (shape, forms) = self.statement().forms[part as usize].get_or_init(|| {
            let (mut shape, stated) = (Shape::new(self.dimension()), self.stated());
            let forms = shape.add(stated.graph, stated.part(part).iter());
            (shape, forms)
        });
        shape.jets(forms, &x.to_exact(), rho)
    }

    /// A program from the table of monomials, if the system is stated by its expansion. Otherwise the
    /// system's own program follows the statement step by step.
    pub(crate) fn stated_table(&self) -> Option<&Program> {
        let expanded = self.statement().expanded.as_ref()?;
        Some(expanded.table.as_ref().unwrap_or(&self.program))
    }
}

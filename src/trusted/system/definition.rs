//! What a reader finds in a file, and the checks by which that becomes a system.

use std::sync::OnceLock;

use anyhow::{Context, Error, Result, bail, ensure};
use rug::Integer;

use super::expand::{CHEAP_WORK, Expander, MAX_WORK};
use super::expression::{Graph, NodeId, ONE, Term};
use super::facts::{Facts, Setting};
use super::features::functions::Functions;
use super::features::overdetermined::{Combinations, Overdetermined};
use super::{Chart, Expansion, Provenance, Questions, Stated, System, compile, size};
use crate::trusted::number::Gaussian;

/// When a system is multiplied out as it is built.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Expanding {
    /// If that is cheap, or may show a fact that the expressions hide.
    #[default]
    IfUseful,
    Always,
    Never,
}

/// An expression, and the place to name if something is wrong with it.
#[derive(Clone, Debug)]
pub struct Located {
    pub term: Term,
    /// Such as `system.txt:3`.
    pub place: String,
}

/// What a reader finds in a file: everything from which a [`System`] is built.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    /// The place to name for faults of the system as a whole, such as `system.txt:1`.
    pub place: String,
    pub variables: Vec<String>,
    /// The values already put in for the parameters, kept for the summary.
    pub parameters: Vec<(String, Gaussian)>,
    pub graph: Graph,
    pub functions: Functions,
    /// The polynomials that must vanish; for rational functions, their numerators.
    pub equations: Vec<Located>,
    /// Empty, unless there are more equations than unknowns.
    pub combinations: Combinations,
    /// The polynomials that must not vanish: everything that the equations divide by.
    pub divisors: Vec<Located>,
    /// Disjoint groups of projective variables. Each adds the equation of its [`Chart`].
    pub projective_groups: Vec<Vec<usize>>,
    /// One for each equation, or none.
    pub stated: Vec<Stated>,
    pub provenance: Provenance,
    /// The names that the author gave to sums.
    pub abbreviations: Vec<(NodeId, String)>,
    pub questions: Questions,
    pub expanding: Expanding,
}

impl Definition {
    /// Of a system that is made here, and not read.
    pub fn of(variables: Vec<String>, graph: Graph, equations: Vec<Term>, place: &str) -> Self {
        let locate = |term| Located {
            term,
            place: place.into(),
        };
        Self {
            place: place.into(),
            variables,
            graph,
            equations: equations.into_iter().map(locate).collect(),
            ..Self::default()
        }
    }

    /// Notes a name for the node of a term that has just been built.
    pub fn abbreviate(&mut self, term: &Term, name: &str) {
        let is_new = self
            .abbreviations
            .last()
            .is_none_or(|last| last.0 < term.node);
        if is_new && term.coefficient.is_one() {
            self.abbreviations.push((term.node, name.into()));
        }
    }
}

/// Refuses a system that is not square, and names the equations that are in the way.
fn require_square(definition: &Definition, unknowns: usize) -> Result<()> {
    let Definition {
        place,
        graph,
        equations,
        ..
    } = definition;
    ensure!(unknowns > 0, "{place}: the system has no variables");
    let written = equations.len();
    if let rows @ [_, ..] = &definition.combinations[..] {
        ensure!(
            written > unknowns
                && rows.len() == unknowns
                && rows.iter().all(|row| row.len() == written),
            "{place}: expected more equations than unknowns, and a combination of them all for each unknown"
        );
        return Ok(());
    } else if written == unknowns {
        return Ok(());
    }
    let (shape, advice) = match written > unknowns {
        true => (
            "overdetermined",
            "; `certify` and `audit` allow that with --overdetermined",
        ),
        false => ("underdetermined", ""),
    };
    let mut expander = Expander::new(graph, CHEAP_WORK);
    let zeros = (1..).zip(equations).filter_map(|(row, equation)| {
        let is_zero = expander.expand(&equation.term).ok()?.terms().len() == 0;
        is_zero.then(|| {
            format!(
                "; equation {row} ({}) is identically zero, so leave it out",
                equation.place
            )
        })
    });
    bail!(
        "{place}: the system is not square but {shape}: {written} equation(s) in {unknowns} unknown(s){}{advice}",
        zeros.take(8).collect::<String>()
    )
}

impl System {
    pub(crate) fn new(definition: Definition) -> Result<Self> {
        let charts = definition
            .projective_groups
            .iter()
            .map(|group| Chart::new(group))
            .collect();
        Self::with_charts(definition, charts)
    }

    /// These charts, on disjoint groups, take the place of the definition's projective groups.
    pub(crate) fn with_charts(mut definition: Definition, charts: Vec<Chart>) -> Result<Self> {
        require_square(&definition, definition.variables.len() - charts.len())?;
        let arguments = definition.functions.arguments();
        size::check_limits(&definition.graph, arguments)
            .map_err(|(at, error)| error.context(definition.functions.calls[at].place.clone()))?;
        definition.check_functions(!charts.is_empty())?;
        let has_functions = definition.has_functions();
        ensure!(
            !has_functions || definition.combinations.is_empty(),
            "{}: further equations do not go with functions",
            definition.place
        );
        let Definition {
            place,
            mut graph,
            functions,
            combinations,
            mut provenance,
            mut questions,
            stated,
            expanding,
            ..
        } = definition;
        let (n, written) = (definition.variables.len(), definition.equations.len());
        let rows = written + charts.len();
        let of_charts = charts.iter().map(|chart| Located {
            term: chart.equation(&mut graph),
            place: place.clone(),
        });
        let all = definition
            .equations
            .into_iter()
            .chain(of_charts)
            .chain(definition.divisors);
        let (mut equations, places): (Vec<Term>, Vec<String>) =
            all.map(|located| (located.term, located.place)).unzip();
        let placed = |(at, error): (usize, Error)| error.context(places[at].clone());
        size::check_limits(&graph, equations.iter()).map_err(placed)?;
        let divisors = equations.split_off(rows);

        let setting = Setting {
            variables: n + functions.calls.len(),
            charts: &charts,
            conjugation: &questions.conjugation,
        };
        let may_expand = !has_functions && combinations.is_empty();
        let (mut facts, expansion) = match expanding {
            Expanding::Always if may_expand => {
                let expansion =
                    Expansion::new(&graph, &equations, &divisors, MAX_WORK).map_err(placed)?;
                (Facts::of_expansion(&expansion, setting), Some(expansion))
            }
            _ => Facts::find(
                &graph,
                &equations,
                &divisors,
                setting,
                may_expand && expanding == Expanding::IfUseful,
            )
            .with_context(|| place.clone())?,
        };
        facts.is_real &= functions
            .unsymmetric(&graph, &questions.conjugation)
            .is_none();

        for (at, place) in places.iter().enumerate() {
            ensure!(
                facts.is_homogeneous[at] || (written..rows).contains(&at),
                "{place}: the expression is not homogeneous in a group of projective variables{}",
                if expansion.is_some() {
                    ""
                } else {
                    ", as it is written"
                }
            );
            ensure!(at < rows || !facts.is_zero[at], "{place}: division by zero");
        }
        ensure!(
            facts.is_real || questions.conjugation.is_plain(),
            "{}: the system {} this symmetry: conjugating the coefficients and swapping each pair must \
             turn every equation into a constant multiple of itself or of another",
            questions.conjugation.place,
            match expansion {
                Some(_) => "does not have",
                None => "as it is written does not show",
            }
        );
        let (mut degrees, mut is_void) = (facts.degrees[..rows].to_vec(), false);
        for (row, degree) in degrees.iter_mut().enumerate() {
            let place = format!("{}: equation {}", places[row], row + 1);
            if facts.is_zero[row] && !combinations.is_empty() {
                continue;
            } else if facts.is_zero[row] {
                provenance.warnings.push(format!(
                    "{place} is identically zero, so no root is isolated and none can be certified"
                ));
            } else if *degree == 0 {
                provenance.warnings.push(format!(
                    "{place} is a nonzero constant, so the system has no solution"
                ));
                is_void = true;
            } else if let Some(stated) = stated.get(row) {
                *degree = stated.degree.max(*degree);
            }
        }
        let mut denominators = facts.denominators;
        let overdetermined = (!combinations.is_empty()).then(|| Overdetermined {
            equations: equations[..written].to_vec(),
            combinations,
        });
        if let Some(overdetermined) = &overdetermined {
            equations.splice(..written, overdetermined.square(&mut graph));
            let (square, _) = Facts::as_written(&graph, &equations, &[], setting)
                .with_context(|| place.clone())?;
            (degrees, denominators) = (square.degrees, square.denominators);
        }
        questions.require_real_values(
            &mut graph,
            n + functions.calls.len(),
            expanding != Expanding::Never,
        )?;
        let (program, is_tabled) = match &expansion {
            Some(expansion) => compile::compile(&graph, &equations, &expansion.polynomials),
            None if has_functions => {
                (degrees, denominators) = (vec![0; n], vec![Integer::from(1); n]);
                (compile::as_written(&graph, &vec![Term::of(ONE); n]), false)
            }
            None => (compile::as_written(&graph, &equations), false),
        };
        Ok(Self {
            variables: definition.variables,
            parameters: definition.parameters,
            abbreviations: definition.abbreviations,
            is_real: facts.is_real,
            is_expanded: expansion.is_some(),
            expansion: match expansion {
                Some(expansion) => Ok(expansion).into(),
                None if has_functions => Err(
                    "it has functions or irrational constants, and so is no polynomial system"
                        .into(),
                )
                .into(),
                None => OnceLock::new(),
            },
            statement: OnceLock::new(),
            denominators,
            has_call: functions.dependents(&graph),
            functions,
            overdetermined,
            conditions: questions.terms(),
            questions,
            graph,
            equations,
            divisors,
            charts,
            degrees,
            is_void,
            program,
            provenance,
            family: None,
            originals: None,
            is_tabled,
            stated,
        })
    }
}

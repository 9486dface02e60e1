//! A second reading of a system's text, which leaves its quotients and parameters as they are written.

use std::collections::HashMap;

use anyhow::{Context, Error, Result, anyhow, ensure};

use super::parameters::Parameters;
use super::scope::Scope;
use super::text::Text;
use crate::input::{FamilyKind, SystemOptions};
use crate::trusted::system::features::family::{Family, Symbols};
use crate::trusted::system::features::functions::not_solvable;
use crate::trusted::system::{Located, System};

/// A family, but for what only the finished system knows.
pub enum Draft {
    Read(Box<Family>),
    Groups(Vec<Vec<usize>>),
}

/// `first` is the result of the usual reading. The start values may add to its `warnings`.
pub fn read(
    text: &Text,
    kind: &FamilyKind,
    first: &Scope,
    place: &str,
    warnings: &mut Vec<String>,
) -> Result<Draft> {
    let (variables, targets) = (&first.definition.variables, &first.definition.parameters);
    let mut options = text.options.clone();
    match kind {
        FamilyKind::Products if first.products.factors.is_empty() => {
            ensure!(
                first.affine_groups.len() + first.definition.projective_groups.len() > 0,
                "{place}: --homotopy product needs `space` lines and a `start` line for each equation, or Bertini's groups of variables"
            );
            return Ok(Draft::Groups(first.affine_groups.clone()));
        }
        FamilyKind::Products => {}
        FamilyKind::Parameters(start) => {
            ensure!(
                !targets.is_empty(),
                "{place}: this homotopy moves the system's parameters, and it has none; declare some, as in `parameters a = 2;`"
            );
            if start.is_some() {
                options = SystemOptions {
                    parameters: start.clone(),
                    last_resort: targets.clone(),
                    as_doubles: options.as_doubles,
                    ..SystemOptions::default()
                };
            }
        }
    }
    let are_free = matches!(kind, FamilyKind::Parameters(_));
    let prepare = |scope: &mut Scope| {
        (scope.algebra.symbols, scope.has_free_parameters) = (Some(Symbols::default()), are_free);
    };
    let order = &mut |_: &[String]| Ok(Some(variables.clone()));
    let in_family = |error: Error| match are_free {
        true => error.context("with the parameters free to move, as variables are"),
        false => error,
    };
    let scope = match text.read(&mut Parameters::new(&options)?, order, &prepare) {
        Ok(mut reading) => {
            reading
                .provenance
                .warnings
                .retain(|new| !warnings.contains(new));
            warnings.append(&mut reading.provenance.warnings);
            reading.scope
        }
        Err(error) => {
            // A fault in the start values shows without any symbol.
            text.read(&mut Parameters::new(&options)?, order, &|_| {})?;
            return Err(in_family(error));
        }
    };

    let by_name = HashMap::<_, _>::from_iter(targets.iter().cloned());
    let with_target = |(name, start)| {
        let target = by_name.get(&name).cloned();
        Ok((
            start,
            target.with_context(|| {
                format!("{place}: `{name}` has a start value, but is no parameter")
            })?,
        ))
    };
    let terms = |all: Vec<Located>| all.into_iter().map(|located| located.term).collect();
    let family = Family {
        graph: scope.algebra.graph,
        symbols: scope.algebra.symbols.unwrap_or_default(),
        equations: terms(scope.definition.equations),
        divisors: terms(scope.definition.divisors),
        parameters: scope
            .definition
            .parameters
            .into_iter()
            .map(with_target)
            .collect::<Result<_>>()?,
        products: scope.products,
    };
    // A function that only a `count` has is no part of the homotopy.
    let spaces = family.products.spaces.iter().flatten();
    let uses = family.uses(
        family
            .equations
            .iter()
            .chain(&family.divisors)
            .chain(spaces),
    );
    let mut calls = scope.algebra.functions.calls.iter();
    match calls.find(|call| uses[call.node] > 0) {
        Some(call) => Err(in_family(anyhow!(
            "{}: {}",
            call.place,
            not_solvable(call.function)
        ))),
        None => Ok(Draft::Read(Box::new(family))),
    }
}

impl Draft {
    pub fn finish(self, system: &System) -> Family {
        match self {
            Self::Groups(groups) => Family::multihomogeneous(system, &groups),
            Self::Read(mut family) => {
                for chart in &system.charts {
                    let equation = chart.equation(&mut family.graph);
                    family.equations.push(equation);
                }
                *family
            }
        }
    }
}

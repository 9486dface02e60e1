//! Runs the reader of a system's format on its text.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::lexer::{Lexer, Token};
use super::parameters::Parameters;
use super::rounding::{Printing, Rounding, distance_to_double};
use super::scope::Scope;
use super::{
    Format, Order, alphacertified, bare, bertini, misreadings, msolve, native, phcpack, printed,
};
use crate::input::{AsDoubles, SystemOptions};
use crate::trusted::system::Provenance;
use crate::trusted::system::expression::Graph;
use crate::trusted::system::features::originals::Originals;

/// The text of a system, which can be read more than once.
pub struct Text<'a> {
    pub format: Format,
    pub text: &'a str,
    /// The file's name.
    pub name: &'a str,
    /// The first line that had characters which are read as others.
    pub first_cleaned: Option<u64>,
    pub first_line: u64,
    pub folder: Option<&'a Path>,
    pub options: &'a SystemOptions,
}

/// What one reading finds.
pub struct Reading {
    pub scope: Scope,
    pub provenance: Provenance,
    pub may_be_copy: Option<phcpack::Printed>,
    /// The place to name for faults of the system as a whole.
    pub place: String,
}

impl Text<'_> {
    /// `prepare` may change how the scope reads.
    pub fn read(
        &self,
        parameters: &mut Parameters,
        order: Order,
        prepare: &dyn Fn(&mut Scope),
    ) -> Result<Reading> {
        let Self {
            format,
            text,
            name,
            first_cleaned,
            first_line,
            folder,
            options,
        } = *self;
        let comment = if format == Format::Bertini { '%' } else { '#' };
        let mut lexer = Lexer::new(text, name, first_line, comment);
        let place = lexer.place(lexer.line);
        let as_doubles = matches!(options.as_doubles, AsDoubles::Coefficients | AsDoubles::All);
        let new_scope = || {
            let mut scope = Scope::new(Graph::default(), text.len(), as_doubles);
            scope.has_functions = !matches!(format, Format::Phcpack { .. } | Format::Msolve);
            scope.rounding = match format {
                Format::Printed => Rounding::of(Printing::SymEngine),
                Format::Phcpack { .. } => Rounding::of(Printing::Phcpack),
                Format::Bare => bare::rounding(text),
                _ => Rounding::default(),
            };
            prepare(&mut scope);
            scope
        };
        let (mut scope, mut may_be_copy) = (new_scope(), None);
        let (start, mut provenance) = (lexer.clone(), Provenance::default());
        scope.has_julias_numbers =
            matches!(format, Format::Native | Format::Printed | Format::Bare);
        match format {
            Format::Printed => {
                let lexers = (first_line..)
                    .zip(text.lines())
                    .map(|(number, line)| Lexer::new(line, name, number, comment));
                let lines = lexers.filter(|line| line.token != Token::End).collect();
                printed::read(lines, &mut scope, parameters)?;
            }
            Format::Bare => {
                if let Some(file) = parameters.positional_file() {
                    bail!(
                        "{place}: a bare list gives its parameters no order, and the values in {file} \
                     have no names; write them as `a = 1/3`, or give --set"
                    );
                }
                let source = (text, name, first_line);
                let warnings = bare::read(source, &mut scope, parameters, order)?;
                provenance.warnings.extend(warnings);
            }
            Format::Native => native::read(&mut lexer, &mut scope, parameters)?,
            Format::Phcpack { .. } => {
                if phcpack::count_shares_line(lexer.clone()) {
                    let doubt = format!(
                        "{place}: {} is read as PHCpack's count of the equations, and not as the start of \
                     the first; put a count on a line of its own, and a bare list in brackets",
                        lexer.token
                    );
                    ensure!(options.variables.is_empty(), doubt);
                    provenance.warnings.push(doubt);
                }
                let after = phcpack::read(&mut lexer, &mut scope)?;
                provenance.misreading =
                    misreadings::by_phcpack(start.clone(), scope.definition.equations.len());
                may_be_copy = phcpack::may_be_copy(start, after);
            }
            Format::AlphaCertified => {
                let ignored =
                    alphacertified::read(&mut lexer, &mut scope, options.as_alphacertified)?;
                provenance.warnings.extend(ignored);
            }
            Format::Msolve => {
                msolve::read(&mut lexer, &mut scope)?;
                provenance.misreading =
                    misreadings::by_msolve(start, text, first_line, first_cleaned);
            }
            Format::Bertini => {
                let statements = bertini::Statements::read(&mut lexer)?;
                scope = statements.build(&lexer, new_scope, parameters, folder, &place)?;
            }
        }
        if format != Format::Bertini {
            let declared: Vec<&str> = scope.definition.parameters.iter().map(|p| &*p.0).collect();
            parameters.check(&declared, &[], &place)?;
        }
        provenance
            .warnings
            .append(&mut parameters.warnings.borrow_mut());

        Ok(Reading {
            scope,
            provenance,
            may_be_copy,
            place,
        })
    }

    /// Every system that may have been printed as this text, of which `first` is the usual reading. `None` if there is no other.
    pub fn originals(&self, first: &Scope, parameters: &mut Parameters) -> Option<Originals> {
        let mut parts = first
            .definition
            .parameters
            .iter()
            .flat_map(|(_, z)| [&z.re, &z.im]);
        let had_doubles = matches!(self.format, Format::Printed | Format::Bare)
            && parts.any(|part| distance_to_double(part).is_some());
        if parameters.are_displayed {
            return Some(Originals::default());
        } else if !first.rounding.is_lossy && !had_doubles {
            return None;
        }
        let prepare = |scope: &mut Scope| {
            (scope.rounding.errors, scope.has_functions) =
                (Some(first.rounding.with_errors()), false);
        };
        let order = &mut |_: &[String]| Ok(Some(first.definition.variables.clone()));
        // An error in an exponent or in a function makes no polynomial, and is left without a bound.
        let Ok(Reading { scope, .. }) = self.read(parameters, order, &prepare) else {
            return Some(Originals::default());
        };
        Some(Originals {
            graph: scope.algebra.graph,
            equations: scope
                .definition
                .equations
                .into_iter()
                .map(|f| f.term)
                .collect(),
            errors: scope.rounding.errors.unwrap_or_default().0,
        })
    }
}

//! Bertini's input files, and the target system that they define.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::parameters::Parameters;
use super::scope::Scope;
use crate::trusted::number::Gaussian;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::expression::Term;

/// Beyond all variables and values of functions.
const FIRST_RANDOM: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Variable,
    Projective,
    Function,
    /// A constant or a subfunction.
    Assigned,
    Parameter,
    PathVariable,
    Random,
    External,
}

fn kind(keyword: &str) -> Option<Kind> {
    Some(match keyword.to_ascii_lowercase().as_str() {
        "variable_group" | "variable" => Kind::Variable,
        "hom_variable_group" => Kind::Projective,
        "function" => Kind::Function,
        "constant" | "subfunction" => Kind::Assigned,
        "parameter" => Kind::Parameter,
        "pathvariable" => Kind::PathVariable,
        "random" | "random_real" => Kind::Random,
        "definedsubfunction" => Kind::External,
        _ => return None,
    })
}

pub fn is_keyword(word: &str) -> bool {
    kind(word).is_some()
        || word.eq_ignore_ascii_case("config")
        || word.eq_ignore_ascii_case("input")
}

struct Declaration<'a> {
    kind: Kind,
    line: u64,
    names: Vec<&'a str>,
}

struct Assignment<'a> {
    /// At the start of the right side.
    lexer: Lexer<'a>,
    mentions: Vec<&'a str>,
}

/// The statements of an input file. Assignments may come in any order, and only those that the
/// functions use are evaluated.
#[derive(Default)]
pub struct Statements<'a> {
    /// The file that `ParameterHomotopy` names.
    parameter_file: Option<&'static str>,
    /// At the value of `TargetTime`, where a user homotopy ends.
    target_time: Option<Lexer<'a>>,
    declarations: Vec<Declaration<'a>>,
    assignments: HashMap<&'a str, Assignment<'a>>,
}

fn eat_word(lexer: &mut Lexer, word: &str) -> bool {
    let found = matches!(lexer.token, Token::Name(name) if name.eq_ignore_ascii_case(word));
    if found {
        lexer.advance();
    }
    found
}

impl<'a> Statements<'a> {
    pub fn read(lexer: &mut Lexer<'a>) -> Result<Self> {
        let mut statements = Self::default();
        if eat_word(lexer, "config") {
            statements.read_settings(lexer)?;
        }
        eat_word(lexer, "input");
        let mut declared = HashSet::new();
        while lexer.token != Token::End {
            if lexer.eat(';') {
                continue;
            }
            let (line, word) = (lexer.line, lexer.name()?);
            if lexer.eat('=') {
                let assignment = assignment(lexer)?;
                if statements.assignments.insert(word, assignment).is_some() {
                    return Err(lexer.fault_at(line, format!("{} is assigned twice", quoted(word))));
                }
            } else if word.eq_ignore_ascii_case("end") {
                break;
            } else if let Some(kind) = kind(word) {
                let mut names = vec![lexer.name()?];
                while lexer.eat(',') {
                    names.push(lexer.name()?);
                }
                if let Some(name) = names.iter().find(|name| !declared.insert(**name)) {
                    return Err(lexer.fault_at(line, format!("{} is declared twice", quoted(name))));
                }
                statements
                    .declarations
                    .push(Declaration { kind, line, names });
            } else {
                let cause = format!(
                    "{} starts neither a declaration nor an assignment",
                    quoted(word)
                );
                return Err(lexer.fault_at(line, cause));
            }
            lexer.expect(';')?;
        }
        Ok(statements)
    }

    fn read_settings(&mut self, lexer: &mut Lexer<'a>) -> Result<()> {
        while !eat_word(lexer, "end") {
            if eat_word(lexer, "parameterhomotopy") {
                lexer.expect(':')?;
                let files = [None, Some("start_parameters"), Some("final_parameters")];
                let file = files.get(lexer.count("0, 1 or 2")? as usize);
                self.parameter_file =
                    *file.ok_or_else(|| lexer.fault("ParameterHomotopy must be 0, 1 or 2"))?;
            } else if eat_word(lexer, "targettime") {
                lexer.expect(':')?;
                self.target_time = Some(lexer.clone());
            } else if lexer.advance() == Token::End {
                return Err(lexer.expected("`END;` after the settings"));
            }
        }
        lexer.eat(';');
        Ok(())
    }

    fn names(&self, kind: Kind) -> impl Iterator<Item = (&'a str, u64)> {
        let declarations = self.declarations.iter().filter(move |d| d.kind == kind);
        declarations.flat_map(|d| d.names.iter().map(|name| (*name, d.line)))
    }

    /// Builds the target system. `lexer` serves for messages.
    pub fn build(
        &self,
        lexer: &Lexer,
        new_scope: impl Fn() -> Scope,
        parameters: &mut Parameters,
        folder: Option<&Path>,
        place: &str,
    ) -> Result<Scope> {
        let is_free = |name: &&str| !self.assignments.contains_key(name);
        let free: Vec<&str> = self
            .names(Kind::Parameter)
            .map(|p| p.0)
            .filter(is_free)
            .collect();
        let is_given = parameters.has_file() || free.iter().all(|name| parameters.is_set(name));
        if let (false, Some(file), Some(folder)) = (is_given, self.parameter_file, folder)
            && folder.join(file).exists()
        {
            parameters.load(&folder.join(file), true)?;
        }
        let random: Vec<(&str, u64)> = self.names(Kind::Random).collect();
        let settable: Vec<&str> = random.iter().map(|r| r.0).collect();
        parameters.check(&free, &settable, place)?;

        // A random constant may belong to the start system alone. It is first read as a further
        // variable, to see whether the target system depends on it.
        let unknown: Vec<_> = random
            .into_iter()
            .filter(|r| parameters.value(r.0, None, None).is_none())
            .collect();
        let evaluate = |stand_in: &dyn Fn(&mut Scope, usize) -> Term| -> Result<_> {
            let mut scope = new_scope();
            let mut terms = Vec::new();
            for (index, (name, _)) in unknown.iter().enumerate() {
                terms.push(stand_in(&mut scope, index));
                scope.define(name, terms[index].clone().into())?;
            }
            self.declare(lexer, &mut scope, parameters)?;
            self.evaluate(lexer, &mut scope)?;
            Ok((scope, terms))
        };
        let (scope, terms) =
            evaluate(&|scope, index| scope.algebra.graph.variable(FIRST_RANDOM + index))?;
        if unknown.is_empty() {
            return Ok(scope);
        }
        let roots = scope
            .definition
            .equations
            .iter()
            .chain(&scope.definition.divisors);
        let uses = scope
            .algebra
            .functions
            .uses(&scope.algebra.graph, roots.map(|root| &root.term));
        if let Some(((name, line), _)) = unknown
            .iter()
            .zip(terms)
            .find(|(_, term)| uses[term.node] > 0)
        {
            let cause = format!(
                "the system depends on the random constant {}; give its value with --set {name}=VALUE",
                quoted(name)
            );
            return Err(lexer.fault_at(*line, cause));
        }
        Ok(evaluate(&|_, _| Term::constant(Gaussian::one()))?.0)
    }

    fn declare(&self, lexer: &Lexer, scope: &mut Scope, parameters: &Parameters) -> Result<()> {
        (scope.units, scope.has_bertinis_powers) = (&["I"], true);
        let end = match &self.target_time {
            Some(value) => parameters.constant(&mut value.clone(), scope)?,
            None => Gaussian::default(),
        };
        let mut position = 0;
        for &Declaration {
            kind,
            line,
            ref names,
        } in &self.declarations
        {
            let fault = |cause: String| lexer.fault_at(line, cause);
            let first = scope.definition.variables.len();
            for name in names {
                scope.reserved.insert(name.to_string());
                let is_assigned = self.assignments.contains_key(name);
                let outcome = match (kind, is_assigned) {
                    (Kind::Function, false) => {
                        return Err(fault(format!(
                            "the function {} is never assigned: is the file cut off?",
                            quoted(name)
                        )));
                    }
                    (Kind::External, _) => {
                        return Err(fault(format!(
                            "{} is defined outside this file, by a program",
                            quoted(name)
                        )));
                    }
                    (Kind::Function | Kind::Assigned, _) => Ok(()),
                    (Kind::Parameter, true) if self.parameter_file.is_none() => Ok(()),
                    (_, true) => {
                        return Err(fault(format!(
                            "{} is declared here and cannot be assigned",
                            quoted(name)
                        )));
                    }
                    (Kind::Variable | Kind::Projective, _) => scope.add_variable(name).map(drop),
                    (Kind::PathVariable, _) => scope.add_parameter(name, end.clone()),
                    (Kind::Random, _) => match parameters.value(name, None, None) {
                        Some(value) => scope.add_parameter(name, value),
                        None => Ok(()),
                    },
                    (Kind::Parameter, _) => {
                        let beside = self
                            .parameter_file
                            .map(|file| format!(", or put {file} beside this file"));
                        let value = parameters.value(name, Some(position), None);
                        position += 1;
                        scope.add_parameter(
                            name,
                            value.ok_or_else(|| {
                                fault(parameters.missing(name, &beside.unwrap_or_default()))
                            })?,
                        )
                    }
                };
                outcome.map_err(|error| lexer.fault_at(line, error))?;
            }
            let group = (first..first + names.len()).collect();
            match kind {
                Kind::Projective => scope.definition.projective_groups.push(group),
                Kind::Variable => scope.affine_groups.push(group),
                _ => {}
            }
        }
        Ok(())
    }

    /// Evaluates each function after the assignments that it mentions, without recursion.
    fn evaluate(&self, lexer: &Lexer, scope: &mut Scope) -> Result<()> {
        let mut is_done: HashMap<&str, bool> = HashMap::new();
        for (function, _) in self.names(Kind::Function) {
            let mut pending = vec![(function, false)];
            while let Some((name, is_ready)) = pending.pop() {
                let Some(assignment) = self.assignments.get(name) else {
                    continue;
                };
                if is_ready {
                    let mut lexer = assignment.lexer.clone();
                    let value = scope.read(&mut lexer)?;
                    if lexer.token != Token::Symbol(';') {
                        return Err(lexer.expected("an operator or `;`"));
                    }
                    scope
                        .define(name, value)
                        .map_err(|error| lexer.fault(error))?;
                    is_done.insert(name, true);
                } else if is_done.get(name) == Some(&false) {
                    return Err(assignment
                        .lexer
                        .fault(format!("{} is defined by means of itself", quoted(name))));
                } else if !is_done.contains_key(name) {
                    is_done.insert(name, false);
                    pending.push((name, true));
                    pending.extend(assignment.mentions.iter().rev().map(|&name| (name, false)));
                }
            }
            let line = self.assignments[function].lexer.line;
            let fraction = scope
                .value(function)
                .map_err(|error| lexer.fault_at(line, error))?;
            let value = scope.with_divisors(fraction);
            scope.add_equation(value, lexer.place(line));
        }
        Ok(())
    }
}

/// Passes over the right side of an assignment.
fn assignment<'a>(lexer: &mut Lexer<'a>) -> Result<Assignment<'a>> {
    let (start, mut mentions, mut seen) = (lexer.clone(), Vec::new(), HashSet::new());
    let mut depth = 0u64;
    loop {
        match lexer.token {
            Token::Symbol('(') => depth += 1,
            Token::Symbol(')') => depth = depth.saturating_sub(1),
            Token::Symbol(',') if depth > 0 => {}
            Token::Symbol(';') => {
                return Ok(Assignment {
                    lexer: start,
                    mentions,
                });
            }
            Token::Symbol('=' | ',') | Token::End => {
                return Err(lexer.expected("`;` to end the assignment"));
            }
            Token::Name(name) if seen.insert(name) => mentions.push(name),
            _ => {}
        }
        lexer.advance();
    }
}

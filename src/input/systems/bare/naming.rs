//! Which names of a bare list are variables, parameters, labels or short monomials.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use anyhow::{Error, Result};

use crate::input::points::spelling;
use crate::input::recipes::LONG_PRINTING;
use crate::input::systems::lexer::{Kind, Word, fault_in, is_superscript};
use crate::input::systems::notation::frame::Entry;
use crate::input::systems::notation::{monomials, short};
use crate::input::systems::parameters::Parameters;
use crate::input::systems::scope::{Scope, is_pi};
use crate::trusted::number::parse::quoted;

pub struct Naming<'a> {
    entries: &'a mut [Entry],
    parameters: &'a Parameters,
    /// The file's name.
    pub file: &'a str,
    /// Whether a name may be several, side by side.
    has_monomials: bool,
    /// The list's own spellings of the names that have been given another.
    pub replaced: HashSet<String>,
}

/// The names that stand for values, each with the word before it.
fn operands(words: &[Word]) -> impl Iterator<Item = (&Word, Option<&Word>)> {
    let is_applied = |next: &Word| next.is_attached && next.is_any(&['(', '[']);
    (0..words.len())
        .filter(move |&at| words[at].name().is_some() && !words.get(at + 1).is_some_and(is_applied))
        .map(|at| (&words[at], words[..at].last()))
}

impl<'a> Naming<'a> {
    pub fn new(
        entries: &'a mut [Entry],
        parameters: &'a Parameters,
        file: &'a str,
        has_monomials: bool,
    ) -> Self {
        for entry in entries.iter_mut().filter(|_| has_monomials) {
            entry.words = monomials::with_powers(&entry.words);
        }
        Self {
            entries,
            parameters,
            file,
            has_monomials,
            replaced: HashSet::new(),
        }
    }

    pub fn entries(&self) -> &[Entry] {
        self.entries
    }

    /// A fault of the list as a whole.
    pub fn fault(&self, cause: impl Display) -> Error {
        fault_in(self.file, self.entries[0].words[0].line, cause)
    }

    /// Each name once, in the order of the file.
    fn found(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let all = self.entries.iter().flat_map(|entry| operands(&entry.words));
        all.filter_map(|(word, _)| word.name().filter(|name| seen.insert(*name)))
            .map(String::from)
            .collect()
    }

    /// The labels, if every entry has one as Singular prints them: `I[1]=`, `I[2]=` and so on.
    fn labels(&self) -> Option<HashSet<&str>> {
        let labels = self.entries.iter().map(|entry| match &entry.words[..] {
            [label, sign, next, ..] if sign.is('=') && sign.is_attached && !next.is('=') => {
                label.name().filter(|_| next.is_attached)
            }
            _ => None,
        });
        let labels: Vec<&str> = labels.collect::<Option<_>>()?;
        let stem = labels.first()?.split_once('[')?.0;
        let is_numbered = labels.iter().zip(1..).all(|(label, k)| {
            let index = label.strip_prefix(stem).unwrap_or_default();
            [format!("[{k}]"), format!("[1,{k}]"), format!("[{k},1]")].contains(&index.into())
        });
        let labels = HashSet::from_iter(labels);
        let mut sides = self.entries.iter().flat_map(|entry| &entry.words[2..]);
        let is_used = sides.any(|word| word.name().is_some_and(|name| labels.contains(name)));
        (is_numbered && !is_used).then_some(labels)
    }

    fn may_be_short(&self) -> bool {
        let mut entries = self.entries.iter();
        entries.all(|entry| short::may_be_short(&entry.words))
    }

    /// The names that a header of the candidates may have.
    pub fn possible_variables(&self) -> Vec<String> {
        let mut names = self.found();
        if self.may_be_short() {
            let factors = names.iter().filter_map(|name| short::factors(name));
            let letters: HashSet<String> = factors.flatten().map(|f| f.0.into()).collect();
            let new: Vec<String> = letters.into_iter().filter(|l| !names.contains(l)).collect();
            names.extend(new);
        }
        names.retain(|name| !self.parameters.is_set(name));
        names
    }

    /// Every name but the imaginary unit; `None` if the entries have no meaning before their variables are known.
    pub fn unknowns(&self, scope: &Scope) -> Option<Vec<String>> {
        let mut names = self.found();
        names.retain(|name| !scope.is_unit(name));
        let words = || self.entries.iter().flat_map(|entry| &entry.words);
        let is_short = self.may_be_short()
            && words()
                .filter_map(Word::name)
                .all(|name| name.contains('[') || short::factors(name).is_some());
        (!is_short && !self.has_monomials).then_some(names)
    }

    /// Why the list cannot be read without an order of its variables.
    pub fn lacks_order(&self, scope: &Scope) -> String {
        let (mut names, labels) = (self.found(), self.labels().unwrap_or_default());
        names.retain(|name| {
            !self.parameters.is_set(name)
                && !scope.is_unit(name)
                && !is_pi(name)
                && !labels.contains(&**name)
        });
        if names.is_empty() {
            return "expected a system, found a list with no variables".into();
        }
        let more = if names.len() > 100 { ", ..." } else { "" };
        names.truncate(100);
        format!(
            "a bare list does not say what its variables are, or in which order; give --variables \
             A,B,..., or candidates with a header of names. The names in it are {}{more}",
            names.join(", ")
        )
    }

    /// Rewrites the entries so that they have only the names of `variables` and of parameters.
    pub fn settle(&mut self, variables: &[String]) -> Result<()> {
        let variables_and_parameters = variables.iter().map(|name| &**name);
        let given: HashSet<&str> = variables_and_parameters
            .chain(self.parameters.names())
            .collect();
        if self.has_monomials {
            return self.split(&given);
        }
        self.respell(&given);
        let labels = self.labels();
        let is_singular = labels.is_some_and(|all| all.iter().all(|label| !given.contains(label)));
        if is_singular {
            for entry in &mut *self.entries {
                entry.words.drain(..2);
            }
        }

        // `x2` could be a parameter, unless Singular printed it or `x` would be in no equation.
        let is_monomial = |name: &str| {
            let is_given = |(letter, _): &(&str, &str)| given.contains(letter) || *letter == "i";
            short::factors(name).is_some_and(|factors| factors.iter().all(is_given))
        };
        let words = self.entries.iter().flat_map(|entry| &entry.words);
        if given.iter().all(|name| name.len() == 1)
            && self.may_be_short()
            && words.filter_map(Word::name).all(is_monomial)
            && (is_singular || self.absent(variables).is_some())
        {
            for entry in &mut *self.entries {
                entry.words = short::lengthened(&entry.words, |letter| given.contains(letter));
            }
        }
        Ok(())
    }

    fn split(&mut self, given: &HashSet<&str>) -> Result<()> {
        let mut splitter = monomials::Splitter::new(given);
        for entry in &mut *self.entries {
            entry.words = splitter.with_stars(&entry.words).map_err(|word| {
                let cause = "can be read in two ways with these names; print each polynomial by itself, with `println.(io, F)`, or rename the variables";
                fault_in(self.file, word.line, format!("{} {cause}", word.token()))
            })?;
        }
        self.replaced.extend(splitter.spelled.into_values());
        Ok(())
    }

    /// A given name that the list lacks stands for the only one that is spelled alike, as `x1` for `x_1`.
    fn respell(&mut self, given: &HashSet<&str>) {
        let found = self.found();
        let found: HashSet<&str> = found.iter().map(|name| &**name).collect();
        let mut alike: HashMap<String, [Vec<&str>; 2]> = HashMap::new();
        for name in found.symmetric_difference(given) {
            alike.entry(spelling(name)).or_default()[usize::from(given.contains(name))].push(name);
        }
        let pairs = alike
            .values()
            .filter(|names| names.iter().all(|n| n.len() == 1));
        let renamed: HashMap<&str, &str> = pairs.map(|[old, new]| (old[0], new[0])).collect();
        self.replaced.extend(renamed.keys().map(|&old| old.into()));
        for word in self.entries.iter_mut().flat_map(|entry| &mut entry.words) {
            if let Some(&new) = word.name().and_then(|name| renamed.get(name)) {
                word.kind = Kind::Name(new.into());
            }
        }
    }

    /// A variable that is in no entry.
    pub fn absent<'v>(&self, variables: &'v [String]) -> Option<&'v String> {
        let words = self.entries.iter().flat_map(|entry| &entry.words);
        let found: HashSet<&str> = words.filter_map(Word::name).collect();
        variables.iter().find(|name| !found.contains(&***name))
    }

    fn lacks_value(&self, name: &str, starts_equation: bool, scope: &Scope) -> String {
        let is_variable = |factor: &(&str, &str)| scope.knows(factor.0);
        let advice = if name.contains(is_superscript) {
            "; write powers with `^`".into()
        } else if short::factors(name).is_some_and(|factors| factors.iter().all(is_variable)) {
            format!("; if it is a monomial, {LONG_PRINTING}")
        } else if starts_equation {
            "; if it only labels an expression, write `:=`".into()
        } else {
            String::new()
        };
        format!(
            "{} is not one of the variables, and has no value; give --set {name}=VALUE, or name it \
             in --variables{advice}",
            quoted(name)
        )
    }

    /// Makes a parameter of each name that is no variable. Returns a warning for each name that could as well be
    /// a constant as not.
    pub fn declare_parameters(
        &self,
        scope: &mut Scope,
        generators: &[String],
    ) -> Result<Vec<String>> {
        let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
        for entry in &*self.entries {
            for (word, before) in operands(&entry.words) {
                let name = word.name().unwrap_or_default();
                let fault = |cause| fault_in(self.file, word.line, cause);
                if !scope.knows(name)
                    && let Some(value) = self.parameters.value(name, None, None)
                {
                    scope.add_parameter(name, value)?;
                }
                let is_suffix = word.is_attached
                    && before.is_some_and(|before| before.is_number() || before.is(']'))
                    && scope.is_imaginary_suffix(name);
                let constant = |what| {
                    format!(
                        "`{name}` is read as {what}; if it is a parameter, give --set {name}=VALUE"
                    )
                };
                let doubt = match name {
                    "I" | "im" if scope.knows(name) && !self.has_monomials => format!(
                        "`{name}` is never read as the imaginary unit here, but programs print that alike; if a coefficient is complex, rename `{name}`"
                    ),
                    _ if scope.knows(name) => continue,
                    _ if generators.iter().any(|generator| generator == name) => {
                        return Err(fault(format!(
                            "{} is a generator of the ring or of its field, but is not one of the variables and has no value; \
                             name it in --variables, or give --set {name}=VALUE",
                            quoted(name)
                        )));
                    }
                    "i" => constant("the imaginary unit"),
                    _ if is_pi(name) => constant("the constant 3.14..."),
                    _ if scope.is_unit(name) || is_suffix => continue,
                    _ => {
                        let is_side = entry.words.get(1).is_some_and(|sign| sign.is('='));
                        return Err(fault(self.lacks_value(
                            name,
                            before.is_none() && is_side,
                            scope,
                        )));
                    }
                };
                if seen.insert(name) {
                    warnings.push(fault(doubt).to_string());
                }
            }
        }
        Ok(warnings)
    }
}

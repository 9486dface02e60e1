//! The values of parameters: from `--set`, from a parameter file, or from the system itself.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::mem::replace;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::lexer::{Lexer, fault_in};
use super::scope::Scope;
use super::{MAX_TEXT, values};
use crate::input::display::Caption;
use crate::input::origin::Origin;
use crate::input::recipes::{Advice, Role};
use crate::input::stream::{Stream, is_content};
use crate::input::{AsDoubles, Input, SystemOptions};
use crate::trusted::number::Gaussian;
use crate::trusted::number::parse::{self, quoted};
use crate::trusted::system::budget::Budget;

/// The values given from outside the system's own file.
pub struct Parameters {
    as_doubles: bool,
    set: HashMap<String, Gaussian>,
    /// A parameter file's name and values.
    file: Option<(String, Vec<Gaussian>)>,
    /// The name of each of those values, if the file has names.
    names_in_file: Vec<String>,
    last_resort: HashMap<String, Gaussian>,
    /// The parameters that took their values from `last_resort`.
    pub resorted: RefCell<BTreeSet<String>>,
    /// Whether the file has decimals as MATLAB displays them, with few digits.
    pub are_displayed: bool,
    pub warnings: RefCell<Vec<String>>,
}

impl Parameters {
    pub fn new(options: &SystemOptions) -> Result<Self> {
        let as_doubles = matches!(options.as_doubles, AsDoubles::Parameters | AsDoubles::All);
        let mut parameters = Self {
            as_doubles,
            set: HashMap::new(),
            file: None,
            names_in_file: Vec::new(),
            last_resort: options.last_resort.iter().cloned().collect(),
            resorted: RefCell::default(),
            are_displayed: false,
            warnings: RefCell::default(),
        };
        for setting in &options.set {
            let context = || format!("--set {}", quoted(setting));
            let (name, value) = assignment(setting, as_doubles).with_context(context)?;
            let earlier = parameters.set.insert(name, value);
            ensure!(
                earlier.is_none(),
                "{}: the parameter is set twice",
                context()
            );
        }
        if let Some(path) = &options.parameters {
            parameters.load(path, false)?;
        }
        Ok(parameters)
    }

    pub fn has_file(&self) -> bool {
        self.file.is_some()
    }

    /// Whether a value is given for this very name.
    pub fn is_set(&self, name: &str) -> bool {
        self.set.contains_key(name) || self.names_in_file.iter().any(|known| known == name)
    }

    /// The names for which there is a value.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let names = self.set.keys().chain(&self.names_in_file);
        names.chain(self.last_resort.keys()).map(String::as_str)
    }

    /// The parameter file, if its values go by their position.
    pub fn positional_file(&self) -> Option<&str> {
        let file = self.file.as_ref().filter(|_| self.names_in_file.is_empty());
        file.map(|file| &*file.0)
    }

    /// Reads a parameter file. One that Bertini reads `needs_count`.
    pub fn load(&mut self, path: &Path, needs_count: bool) -> Result<()> {
        let mut stream = Origin::new(&Input::File(path.into()))?.open()?;
        let advice = Advice::new(&mut stream, Role::Parameters)?;
        let mut text = String::new();
        while stream.next_line()? {
            if text.len() > MAX_TEXT {
                return Err(stream.fault("the file is beyond the limit of 1 GiB"));
            }
            text.extend([stream.text(), "\n"]);
        }
        let name = stream.name;
        let lines = || {
            (1..)
                .zip(text.lines())
                .filter(|line| is_content(line.1.as_bytes()))
        };
        let has = |marks: &[char]| lines().any(|line| uncommented(line.1).contains(marks));
        let is_bracketed = has(&['[', '{']);
        let are_plain = |fields: &[&str]| fields.iter().all(|field| is_plain(field));
        let values = if !needs_count
            && let Some(values) = values::displayed(lines(), &name, self.as_doubles)?
        {
            values
        } else if needs_count || lines().all(|line| are_plain(&fields(line.1))) {
            let mut stream = Stream::from_text(&text);
            stream.name.clone_from(&name);
            self.columns(&mut stream, needs_count)?
        } else {
            for (number, line) in lines().filter(|_| !is_bracketed) {
                let is_integer = |part: &str| part.trim_start_matches('-').parse::<u128>().is_ok();
                let cause = match fields(line)[..] {
                    [re, im] if are_plain(&[re, im]) => "this line is `re im`, but others are not",
                    [field]
                        if field
                            .split_once(',')
                            .is_some_and(|(a, b)| is_integer(a) && is_integer(b)) =>
                    {
                        "the comma could mark decimals or separate values; write a decimal point, or brackets"
                    }
                    _ => continue,
                };
                return Err(fault_in(&name, number, cause));
            }
            let list = values::list(&text, &name, self.as_doubles);
            let (names, values) = list.map_err(|error| advice.added_to(error))?;
            self.names_in_file = names;
            values
        };
        self.are_displayed =
            !is_bracketed && has(&['.']) && lines().any(|line| Caption::of(line.1).is_some());
        self.file = Some((name, values));
        Ok(())
    }

    /// Reads a line for each parameter, with `re im` or one real number. A lone integer before lines
    /// `re im` is their count.
    fn columns(&self, stream: &mut Stream, needs_count: bool) -> Result<Vec<Gaussian>> {
        let number = if self.as_doubles {
            parse::nearest_double
        } else {
            parse::rational
        };
        let mut budget = Budget::for_text(0);
        let (mut values, mut count, mut widths) = (Vec::new(), None, Vec::new());
        while stream.next_content()? {
            let line = uncommented(stream.text());
            let fields = fields(line);
            match (&widths[..], fields.len()) {
                ([], 1) => count = fields[0].parse::<usize>().ok(),
                ([1], 2) if count.is_some() => (values, widths) = (Vec::new(), Vec::new()),
                ([1], _) => count = None,
                _ => {}
            }
            let width = widths.first().copied().unwrap_or(fields.len());
            let mut value = || {
                let value = match (width, &fields[..]) {
                    (1, [re]) => Gaussian::real(number(re)?),
                    (2, [re, im]) => Gaussian::new(number(re)?, number(im)?),
                    (1, _) => bail!("expected one number, as above, found {}", quoted(line)),
                    _ => bail!("expected `re im`, found {}", quoted(line)),
                };
                // Only what an exponent adds to the written digits is amplification.
                let added = u64::from(value.bits()).saturating_sub(4 * line.len() as u64);
                budget.coefficient(added).map(|()| value)
            };
            values.push(value().map_err(|error| stream.fault(error))?);
            widths.push(width);
        }
        if needs_count && count == Some(0) && widths == [1] {
            values.clear();
        } else if needs_count && (count.is_none() || widths.first() != Some(&2)) {
            return Err(stream.fault(
                "expected a count and then a line `re im` for each parameter: is the file cut off?",
            ));
        }
        if let (Some(count), Some(2)) = (count, widths.first())
            && values.len() != count
        {
            let found = values.len();
            return Err(stream.fault(format!(
                "the file announces {count} value(s) but holds {found}"
            )));
        }
        Ok(values)
    }

    /// The value of a parameter with this position in a parameter file and this default.
    pub fn value(
        &self,
        name: &str,
        position: Option<usize>,
        default: Option<Gaussian>,
    ) -> Option<Gaussian> {
        let position = match &self.names_in_file[..] {
            [] => position,
            names => names.iter().position(|known| known == name),
        };
        let from_file = || self.file.as_ref()?.1.get(position?);
        let given = self.set.get(name).or_else(from_file).cloned();
        given.or(default).or_else(|| {
            let value = self.last_resort.get(name)?;
            self.resorted.borrow_mut().insert(name.into());
            Some(value.clone())
        })
    }

    /// A value that the system's own file gives.
    pub fn constant(&self, lexer: &mut Lexer, scope: &mut Scope) -> Result<Gaussian> {
        let for_coefficients = replace(&mut scope.as_doubles, self.as_doubles);
        let were_free = replace(&mut scope.has_free_parameters, false);
        let had_functions = replace(&mut scope.has_functions, false);
        let value = scope.read(lexer)?;
        scope.has_functions = had_functions;
        (scope.as_doubles, scope.has_free_parameters) = (for_coefficients, were_free);
        value
            .as_constant()
            .cloned()
            .ok_or_else(|| lexer.fault("a parameter's value must be constant"))
    }

    /// Why a parameter has no value. `also` is a further way to give one.
    pub fn missing(&self, name: &str, also: &str) -> String {
        let lack = format!("the parameter {} has no value", quoted(name));
        match &self.file {
            Some((file, _)) if !self.names_in_file.is_empty() => format!("{lack} in {file}"),
            Some((file, values)) => format!("{lack}: {file} has only {} value(s)", values.len()),
            None => format!("{lack}; give --set {name}=VALUE or --parameters FILE{also}"),
        }
    }

    /// Fails if `--set` gives a value for nothing, or if a file without names does not have one for each of
    /// `declared`. Only `--set` can give a value to `others`.
    pub fn check(&self, declared: &[&str], others: &[&str], place: &str) -> Result<()> {
        let mut unused: Vec<&String> = self.set.keys().collect();
        unused.retain(|name| !declared.iter().chain(others).any(|known| known == name));
        if let Some(name) = unused.iter().min() {
            bail!(
                "{place}: --set names {}, which is not a parameter of the system",
                quoted(name)
            );
        }
        if let Some((name, values)) = &self.file {
            let is_unused =
                |name: &&String| !declared.iter().chain(others).any(|known| known == name);
            let unused = self.names_in_file.iter().filter(is_unused);
            self.warnings.borrow_mut().extend(unused.map(|unused| {
                format!(
                    "{name}: {} is not a parameter of the system, and its value is not used",
                    quoted(unused)
                )
            }));
            let (found, needed) = (values.len(), declared.len());
            // A lone 0 is also the count of an empty list.
            ensure!(
                found == needed
                    || !self.names_in_file.is_empty()
                    || needed == 0 && values[..] == [Gaussian::default()],
                "{name}:1: {found} value(s), but the system has {needed} parameter(s)"
            );
        }
        Ok(())
    }
}

fn uncommented(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or_default()
}

fn fields(line: &str) -> Vec<&str> {
    let line = uncommented(line).trim().trim_end_matches(';');
    line.split_whitespace().collect()
}

/// Whether a field is one real number, perhaps a malformed one, and no part of an expression.
fn is_plain(field: &str) -> bool {
    parse::scalar(field).is_ok()
        || field.contains('.') && field.bytes().all(|c| b".0123456789".contains(&c))
}

fn assignment(setting: &str, as_doubles: bool) -> Result<(String, Gaussian)> {
    let (name, text) = setting.split_once('=').context("expected NAME=VALUE")?;
    let name = name.replace(char::is_whitespace, "");
    Ok((name, values::constant(text, as_doubles)?))
}

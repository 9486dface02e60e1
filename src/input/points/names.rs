//! Matches the names of coordinates to the system's variables.

use std::collections::HashMap;

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::fields::split;
use crate::trusted::number::parse::quoted;
use crate::trusted::number::{Point, Scalar};

pub struct Names {
    pub variables: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where two variables have the same [`plain`] spelling.
    loose: HashMap<String, Option<usize>>,
}

/// The names in the values of `--variables`, without blanks. A comma in an index separates nothing.
pub fn listed_names(values: &[String]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for value in values.iter().map(|value| value.trim()) {
        let inside = value.strip_prefix(['[', '{', '(']);
        let inside = inside.and_then(|rest| rest.strip_suffix([']', '}', ')']));
        for name in split(inside.unwrap_or(value), b',') {
            let is_spaced = split(name, b' ').len() > 1;
            let name = name.replace(char::is_whitespace, "");
            ensure!(
                !name.is_empty() && !is_spaced,
                "--variables {}: expected names between commas",
                quoted(value)
            );
            ensure!(
                !names.contains(&name),
                "--variables: {} is given twice",
                quoted(&name)
            );
            names.push(name);
        }
    }
    Ok(names)
}

/// The [`spelling`] of a name, regardless of case.
fn plain(name: &str) -> String {
    spelling(name).to_lowercase()
}

/// One spelling for `x1`, `x_1`, `x[1]`, `Subscript[x, 1]` and `x₁`. Several indices stay apart, as in `x1_2`.
pub fn spelling(name: &str) -> String {
    let name = name.strip_prefix("Subscript[").unwrap_or(name);
    let digit = |c: char| match c {
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        _ => c,
    };
    let name: String = name.chars().map(digit).collect();
    let mut plain = String::new();
    for part in name.split(['_', '[', ']', '(', ')', '{', '}', ',', ' ', '₋']) {
        if plain.ends_with(|c: char| c.is_ascii_digit()) && !part.is_empty() {
            plain.push('_');
        }
        plain.push_str(part);
    }
    plain
}

impl Names {
    pub fn new(variables: &[String]) -> Self {
        let mut loose = HashMap::new();
        for (index, name) in variables.iter().enumerate() {
            loose
                .entry(plain(name))
                .and_modify(|known| *known = None)
                .or_insert(Some(index));
        }
        Self {
            variables: variables.into(),
            exact: variables.iter().cloned().zip(0..).collect(),
            loose,
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.exact
            .get(name)
            .copied()
            .or_else(|| *self.loose.get(&plain(name))?)
    }

    pub fn unknown(&self, name: &str) -> Error {
        let known = quoted(&self.variables.join(", "));
        anyhow!(
            "unknown name {}: the system's variables are {known}",
            quoted(name)
        )
    }

    /// The variable of each name, if the names are the variables in some order.
    pub fn order<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<usize>> {
        let mut is_named = vec![false; self.variables.len()];
        let mut order = Vec::new();
        for name in names {
            let variable = self.find(name).ok_or_else(|| self.unknown(name))?;
            if std::mem::replace(&mut is_named[variable], true) {
                bail!("the coordinate {} is given twice", quoted(name));
            }
            order.push(variable);
        }
        if let Some(variable) = is_named.iter().position(|is_named| !is_named) {
            bail!(
                "the coordinate {} is missing",
                quoted(&self.variables[variable])
            );
        }
        Ok(order)
    }
}

/// The point whose coordinate `order[k]` is the k-th pair of `parts`.
#[inline]
pub fn arranged(mut parts: Vec<Scalar>, order: &[usize]) -> Point {
    if order.is_sorted() {
        return Point::new(parts);
    }
    let mut moved = vec![Scalar::ZERO; parts.len()];
    for (pair, variable) in parts.chunks_exact_mut(2).zip(order) {
        moved[2 * variable..][..2].swap_with_slice(pair);
    }
    Point::new(moved)
}

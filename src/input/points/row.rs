//! Makes a point of the fields of one written candidate.

use anyhow::{Result, bail};

use super::complex::{Complex, complex, ends_with_unit, first_term_length, is_unit};
use super::fields::{Fields, split};
use super::names::{Names, arranged};
use crate::trusted::number::{Point, Scalar};

/// As [`split`], but between blanks the words of `1 + 2 I` stay together.
///
/// `1 -2j` is one number to NumPy and two to others: it is two if that gives `wanted` fields.
pub fn numbers(row: &str, separator: u8, wanted: usize) -> Fields<'_> {
    let words = split(row, separator);
    let is_plain = |word: &&str| word.ends_with(|c: char| c.is_ascii_digit());
    if separator != b' ' || words.iter().all(is_plain) || row.contains('"') {
        return words;
    }
    let offset = |word: &str| word.as_ptr() as usize - row.as_ptr() as usize;
    let joined = |joins_signed: bool| {
        let mut fields = Fields::new();
        for word in &words {
            let is_real = |last: &str| last.ends_with(|c: char| c.is_ascii_digit() || c == '.');
            let is_imaginary = ends_with_unit(word) && first_term_length(word) == word.len();
            let continues = |last: &str| {
                last.ends_with(['+', '-', '*'])
                    || matches!(*word, "+" | "-" | "*")
                    || is_real(last) && (*word == "I" || joins_signed && is_unit(word))
                    || is_real(last) && joins_signed && is_imaginary && word.starts_with(['+', '-'])
            };
            match fields.last_mut() {
                Some(last) if continues(last) => {
                    *last = &row[offset(last)..offset(word) + word.len()]
                }
                _ => fields.push(word),
            }
        }
        fields
    };
    Some(joined(false))
        .filter(|fields| fields.len() == wanted)
        .unwrap_or_else(|| joined(true))
}

/// A number for each variable, or two real numbers for each.
pub fn unnamed(values: impl Iterator<Item = Result<Complex>>, dimension: usize) -> Result<Point> {
    let (mut parts, mut is_complex) = (Vec::with_capacity(2 * dimension), false);
    for value in values {
        let Complex { re, im } = value?;
        is_complex |= im.is_some();
        parts.extend([re, im.unwrap_or(Scalar::ZERO)]);
    }
    match parts.len() / 2 {
        found if found == dimension => Ok(Point::new(parts)),
        found if found == 2 * dimension && !is_complex => {
            Ok(Point::new(parts.into_iter().step_by(2).collect()))
        }
        found => {
            bail!("a candidate has {found} number(s), but the system has {dimension} variable(s)")
        }
    }
}

/// The name and value of `x -> 1`, `x => 1`, `x = 1` or `"x": 1`.
fn rule(entry: &str) -> Option<(&str, &str)> {
    let arrows = ["->", "=>", "→", "\\[Rule]", "\u{f522}", "==", "=", ":"];
    let (name, value) = arrows.iter().find_map(|arrow| entry.split_once(arrow))?;
    (!name.starts_with("mpc")).then_some((name.trim().trim_matches(['"', '\'', ':']), value))
}

/// Takes out what PHCpack writes before and after the coordinates in a Python dictionary or a Maple
/// list. A variable may have the name of one of those keys.
fn drop_diagnostics(rules: &mut Vec<(&str, &str)>, names: &Names) {
    const AFTER: [&str; 3] = ["err", "rco", "res"];
    if !AFTER
        .iter()
        .all(|key| rules.iter().any(|rule| rule.0 == *key))
    {
        return;
    }
    for key in ["time", "multiplicity", "t", "m"].into_iter().chain(AFTER) {
        let places: Vec<usize> = (0..rules.len()).filter(|&at| rules[at].0 == key).collect();
        let is_variable = names.variables.iter().any(|name| name == key);
        if places.len() > usize::from(is_variable) {
            rules.remove(
                places[if AFTER.contains(&key) {
                    places.len() - 1
                } else {
                    0
                }],
            );
        }
    }
}

fn as_rules<'a>(entries: &[&'a str], names: &Names) -> Option<Vec<(&'a str, &'a str)>> {
    let mut rules = entries
        .iter()
        .map(|entry| rule(entry))
        .collect::<Option<_>>()?;
    drop_diagnostics(&mut rules, names);
    Some(rules)
}

/// The name and value of each coordinate between the brackets of a list, if all have names.
pub fn rules<'a>(inside: &'a str, names: &Names) -> Option<Vec<(&'a str, &'a str)>> {
    as_rules(
        &split(inside.trim().trim_end_matches([',', ';']), b','),
        names,
    )
}

/// The point whose entries stand between the brackets of a list, by position or by name.
pub fn listed(inside: &str, names: &Names) -> Result<Point> {
    let dimension = names.variables.len();
    let inside = inside.trim().trim_end_matches([',', ';']);
    let mut entries = split(inside, b',');
    if entries.len() == 1 && rule(inside).is_none() {
        entries = numbers(
            inside,
            if inside.contains(';') { b';' } else { b' ' },
            dimension,
        );
    }
    let Some(rules) = as_rules(&entries, names) else {
        return unnamed(entries.into_iter().map(complex), dimension);
    };
    let order = names.order(rules.iter().map(|rule| rule.0))?;
    let mut parts = Vec::with_capacity(2 * dimension);
    for (_, value) in rules {
        let Complex { re, im } = complex(value.trim().trim_matches('"'))?;
        parts.extend([re, im.unwrap_or(Scalar::ZERO)]);
    }
    Ok(arranged(parts, &order))
}

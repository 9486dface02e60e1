//! What the names above a table's columns mean.

use anyhow::{Result, bail, ensure};

use crate::input::points::names::Names;
use crate::trusted::number::parse::quoted;

/// Columns that may number the candidates.
const INDICES: &[&str] = &[
    "",
    "#",
    "index",
    "idx",
    "id",
    "no",
    "no.",
    "nr",
    "row",
    "unnamed: 0",
    "solution",
    "root",
    "path",
];

/// Other columns that describe a candidate and are no part of it.
const REMARKS: &[&str] = &[
    "remark",
    "remarks",
    "comments",
    "description",
    "name",
    "type",
    "label",
    "note",
    "notes",
    "comment",
    "residual",
    "res",
    "error",
    "accuracy",
    "multiplicity",
    "status",
    "is_real",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    /// The whole coordinate of this variable.
    Whole(usize),
    /// One real number, on this axis.
    Part(usize),
    /// No part of the candidate.
    Remark { is_index: bool },
}

/// The rest of `x_re`, `Re(x)` or `im x`, with 0 for a real part and 1 for an imaginary one.
fn readings(title: &str) -> impl Iterator<Item = (&str, usize)> {
    let marks = [
        ("real", 0),
        ("re", 0),
        ("r", 0),
        ("imaginary", 1),
        ("imag", 1),
        ("im", 1),
        ("i", 1),
    ];
    let is_gap = |c: char| " _.-:".contains(c);
    marks.into_iter().flat_map(move |(mark, part)| {
        let is_mark = move |text: &str| text.eq_ignore_ascii_case(mark);
        let after = title
            .split_at_checked(mark.len())
            .filter(|(start, _)| is_mark(start))
            .map(|(_, rest)| {
                let rest = rest.trim_start_matches(is_gap);
                rest.strip_prefix(['(', '['])
                    .and_then(|rest| rest.strip_suffix([')', ']']))
                    .unwrap_or(rest)
            });
        let bare = title.strip_suffix(')').unwrap_or(title);
        let before = bare
            .len()
            .checked_sub(mark.len())
            .and_then(|at| bare.split_at_checked(at));
        let before = before
            .filter(|(_, end)| is_mark(end))
            .map(|(rest, _)| rest.trim_end_matches(|c| is_gap(c) || c == '('));
        [after, before]
            .into_iter()
            .flatten()
            .map(move |rest| (rest.trim(), part))
    })
}

fn column(title: &str, position: usize, names: &Names) -> Result<Column> {
    if let Some(variable) = names.find(title) {
        return Ok(Column::Whole(variable));
    }
    // A bare `re` or `im` belongs to the only variable; a bare `i` may be an index.
    let only = |name: &str| {
        (name.is_empty() && title.len() > 1 && names.variables.len() == 1).then_some(0)
    };
    let mut axes = readings(title)
        .filter_map(|(name, part)| Some(2 * names.find(name).or(only(name))? + part));
    if let Some(axis) = axes.next() {
        ensure!(
            axes.all(|other| other == axis),
            "the column name {} is ambiguous",
            quoted(title)
        );
        return Ok(Column::Part(axis));
    }
    ensure!(
        position == 0 || !title.is_empty(),
        "column {} has no name",
        position + 1
    );
    let is_among = |titles: &[&str]| titles.contains(&title.to_lowercase().as_str());
    if is_among(INDICES) || is_among(REMARKS) {
        return Ok(Column::Remark {
            is_index: is_among(INDICES),
        });
    }
    Err(names.unknown(title))
}

/// The variables that the columns hold, in order, if every column has a meaning.
pub fn variables(titles: &[&str], names: &Names) -> Option<Vec<usize>> {
    let mut variables = Vec::new();
    for (position, title) in titles.iter().enumerate() {
        let variable = match column(title, position, names).ok()? {
            Column::Whole(variable) => variable,
            Column::Part(axis) => axis / 2,
            Column::Remark { .. } => continue,
        };
        if !variables.contains(&variable) {
            variables.push(variable);
        }
    }
    Some(variables)
}

/// The meaning of each column, if every variable has exactly one.
pub fn columns(titles: &[&str], names: &Names) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (position, title) in titles.iter().enumerate() {
        columns.push(column(title, position, names)?);
    }
    let mut is_given = vec![false; 2 * names.variables.len()];
    for at in 0..columns.len() {
        // Beside `x_im`, the column `x` is the real part.
        if let Column::Whole(variable) = columns[at]
            && columns.contains(&Column::Part(2 * variable + 1))
        {
            columns[at] = Column::Part(2 * variable);
        }
        let axis = match columns[at] {
            Column::Whole(variable) => 2 * variable,
            Column::Part(axis) => axis,
            Column::Remark { .. } => continue,
        };
        if std::mem::replace(&mut is_given[axis], true) {
            bail!("the column {} is given twice", quoted(titles[at]));
        }
    }
    match is_given.iter().step_by(2).position(|is_given| !is_given) {
        Some(variable) => bail!(
            "no column holds the variable {}",
            quoted(&names.variables[variable])
        ),
        None => Ok(columns),
    }
}

/// Whether these are the names that programs give to columns which have none: `0, 1, 2` or
/// `Column1, Column2`, `V1, V2`, `Var1, Var2`, `x1, x2`, `re1, im1, re2, im2`.
pub fn is_numbering(titles: &[&str], names: &Names) -> bool {
    let is_run = |stems: &[&str], first: usize| {
        titles.iter().enumerate().all(|(at, title)| {
            let expected = format!("{}{}", stems[at % stems.len()], first + at / stems.len());
            title
                .replace(['_', ' '], "")
                .eq_ignore_ascii_case(&expected)
        })
    };
    let stems: [&[&str]; 7] = [
        &[""],
        &["column"],
        &["col"],
        &["v"],
        &["var"],
        &["x"],
        &["re", "im"],
    ];
    !titles.is_empty()
        && titles.iter().all(|title| names.find(title).is_none())
        && stems
            .iter()
            .any(|stems| is_run(stems, 0) || is_run(stems, 1))
}

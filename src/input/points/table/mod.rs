//! Tables with a candidate on each row: CSV, TSV or blanks, with or without titles and a header.

mod header;
mod layout;

use anyhow::{Result, bail, ensure};
use rug::Rational;

use super::complex::{Complex, complex};
use super::counted::is_integer;
use super::fields::Fields;
use super::record::{Reader, Record};
use super::row::{numbers, unnamed};
use crate::input::display::Caption;
use crate::input::stream::{Stream, is_content};
use crate::trusted::number::parse::{quoted, scalar};
use crate::trusted::number::{Point, Scalar};
use header::Column;
pub use layout::{SEPARATORS, is_numbers, named_variables};

pub struct Table {
    dimension: usize,
    separator: u8,
    /// `None` for columns in the order of the variables.
    columns: Option<Vec<Column>>,
    /// Whether each row starts with a label that `columns` does not list.
    has_index: bool,
    width: usize,
    /// Which decimal marks a number may have.
    allows_comma: bool,
    allows_point: bool,
    /// What MATLAB has taken out of every number.
    factor: Option<Rational>,
    /// Whether the first row has an integer for its label.
    is_numbered: bool,
}

/// How spreadsheets label a row that sums up the others.
const SUMMARIES: [&str; 10] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "average",
    "median",
    "std",
    "stdev",
];

/// A line without a comment, and without the empty cells that spreadsheets leave at its end.
pub fn trimmed(line: &str) -> &str {
    let comment =
        memchr::memchr(b'#', line.as_bytes()).filter(|&at| line[..at].ends_with([' ', '\t']));
    line[..comment.unwrap_or(line.len())].trim_end_matches([',', ';', ' ', '\t'])
}

/// A spreadsheet's `#N/A` or `#DIV/0!` starts a damaged row, not a comment.
pub fn is_row(line: &str) -> bool {
    if is_content(line.as_bytes()) {
        return line.contains(|c| !",; \t\"".contains(c));
    }
    let first = line
        .trim_start()
        .split([',', ';', ' ', '\t'])
        .next()
        .unwrap_or_default();
    let is_code = first.starts_with('#')
        && first.contains(char::is_uppercase)
        && !first.contains(char::is_lowercase);
    is_code && (first.ends_with(['!', '?']) || matches!(first, "#N/A" | "#NV" | "#N/D"))
}

/// Whether a field has a comma that is not between the parts of `(1,2)`.
fn has_comma(field: &str) -> bool {
    field.contains(',') && !field.ends_with([')', ']', '}'])
}

/// Refuses the cells that a spreadsheet may mean in another way.
pub fn require_plain(field: &str) -> Result<()> {
    ensure!(!field.is_empty(), "a cell is empty");
    let inside = field
        .strip_prefix('(')
        .and_then(|field| field.strip_suffix(')'));
    ensure!(
        inside.is_none_or(|inside| scalar(inside).is_err()),
        "the brackets of {} could mean a negative number; write it without them",
        quoted(field)
    );
    Ok(())
}

fn cell(field: &str) -> Result<Complex> {
    if has_comma(field) {
        complex(&field.replace(',', "."))
    } else {
        complex(field)
    }
}

impl Table {
    fn fields<'a>(&self, line: &'a str) -> Fields<'a> {
        let wanted = if self.width > 0 {
            self.width
        } else {
            self.dimension
        };
        numbers(trimmed(line), self.separator, wanted)
    }

    fn value(&self, field: &str) -> Result<Complex> {
        require_plain(field)?;
        let is_foreign = if self.allows_point {
            !self.allows_comma && has_comma(field)
        } else {
            field.contains('.')
        };
        ensure!(
            !is_foreign,
            "{} does not have the decimal mark of the other rows",
            quoted(field)
        );
        let Some(factor) = &self.factor else {
            return cell(field);
        };
        let scaled = |part: Scalar| match part.is_finite() {
            true => (part.to_rational() * factor).into(),
            false => part,
        };
        cell(field).map(|Complex { re, im }| Complex {
            re: scaled(re),
            im: im.map(scaled),
        })
    }

    /// The first field, if its column is an index.
    fn label<'a>(&self, fields: &[&'a str]) -> Option<&'a str> {
        let is_index = self
            .columns
            .as_ref()
            .is_some_and(|all| all.first() == Some(&Column::Remark { is_index: true }));
        fields
            .first()
            .copied()
            .filter(|_| self.has_index || is_index)
    }

    /// Refuses a row whose label or remarks show that it is no candidate.
    fn require_candidate(&self, fields: &[&str]) -> Result<()> {
        let columns = self.columns.as_deref().unwrap_or_default();
        let cells = fields.iter().skip(self.has_index.into()).zip(columns);
        let remarks = cells
            .filter(|(_, column)| matches!(column, Column::Remark { .. }))
            .map(|(field, _)| *field);
        let is_summary = |text: &&str| {
            SUMMARIES
                .iter()
                .any(|word| text.trim_end_matches(':').eq_ignore_ascii_case(word))
        };
        let label = self.label(fields);
        if let Some(word) = label.into_iter().chain(remarks).find(is_summary) {
            bail!(
                "this row is marked {}, so it sums up the others and is no candidate; delete it",
                quoted(word)
            );
        }
        match label {
            Some(label) if self.is_numbered && !is_integer(label) => bail!(
                "this row has {} where the first has its number, so it may be no candidate; number it, or delete it",
                if label.is_empty() {
                    "nothing".into()
                } else {
                    quoted(label)
                }
            ),
            _ => Ok(()),
        }
    }

    fn point(&self, line: &str) -> Result<Point> {
        let mut fields = self.fields(line);
        let columns = self.columns.as_deref().unwrap_or_default();
        let remarks = columns
            .iter()
            .rev()
            .take_while(|column| matches!(column, Column::Remark { .. }))
            .count();
        let (found, width) = (fields.len(), self.width);
        ensure!(
            (width - remarks..=width).contains(&found),
            "the row has {found} column(s), but the table has {width}"
        );
        self.require_candidate(&fields)?;
        if self.has_index && !fields.is_empty() {
            fields.remove(0);
        }
        if columns.is_empty() {
            return unnamed(fields.iter().map(|field| self.value(field)), self.dimension);
        }
        let mut parts = vec![Scalar::ZERO; 2 * self.dimension];
        for (field, column) in fields.iter().zip(columns) {
            match *column {
                Column::Remark { .. } => {}
                Column::Whole(variable) => {
                    let Complex { re, im } = self.value(field)?;
                    (parts[2 * variable], parts[2 * variable + 1]) =
                        (re, im.unwrap_or(Scalar::ZERO));
                }
                Column::Part(axis) => match self.value(field)? {
                    Complex { re, im: None } => parts[axis] = re,
                    _ => bail!(
                        "{} is complex, in a column of real or imaginary parts",
                        quoted(field)
                    ),
                },
            }
        }
        Ok(Point::new(parts))
    }
}

fn next_row(stream: &mut Stream) -> Result<bool> {
    while stream.next_line()? {
        if is_row(stream.text()) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Reader for Table {
    fn read(&mut self, stream: &mut Stream, _: u64) -> Result<Option<Record>> {
        if !next_row(stream)? {
            return Ok(None);
        }
        let point = self.point(stream.text()).map_err(|error| {
            match Caption::of(stream.text()).and_then(Caption::misplaced) {
                Some(cause) => stream.fault(cause),
                None => stream.fault(error),
            }
        })?;
        Ok(Some(point.into()))
    }

    fn skip(&mut self, stream: &mut Stream, _: u64) -> Result<()> {
        next_row(stream).map(drop)
    }
}

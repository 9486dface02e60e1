//! Finds a table's layout from its first lines: titles, header, separator and decimal mark.

use anyhow::{Result, anyhow, bail, ensure};
use rug::Rational;
use rug::ops::Pow;

use super::header::{Column, columns, is_numbering, variables};
use super::{Table, cell, has_comma, is_row, trimmed};
use crate::input::display::Caption;
use crate::input::points::complex::Complex;
use crate::input::points::counted::{group_sizes, is_integer, uncommented};
use crate::input::points::fields::{Fields, split};
use crate::input::points::names::Names;
use crate::input::points::row::numbers;
use crate::input::stream::{Stream, content_lines};
use crate::trusted::number::parse::quoted;

/// In the order in which they are tried.
pub const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b' '];

/// The most lines of text above the first row.
const MAX_TITLES: usize = 100;

/// Whether `line` is nothing but numbers, in some dialect.
pub fn is_numbers(line: &str) -> bool {
    let line = trimmed(uncommented(line));
    SEPARATORS.iter().any(|&separator| {
        numbers(line, separator, 0)
            .iter()
            .all(|field| cell(field).is_ok())
    })
}

/// Whether the commas of `field` could as well separate thousands.
fn has_thousands(field: &str) -> bool {
    let mut groups = field.trim_start_matches(['+', '-']).split(',');
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3)
}

/// The meaning of a header's columns, and whether the rows have an index before them.
type Header = (Option<Vec<Column>>, bool);

/// A header may be a comment.
fn titles_of(line: &str) -> &str {
    let inside = line
        .trim()
        .strip_prefix("(*")
        .and_then(|rest| rest.strip_suffix("*)"));
    trimmed(inside.unwrap_or(line.trim_start_matches(['#', '%', '/'])))
}

fn header(line: &str, names: &Names) -> Option<Header> {
    let line = titles_of(line);
    SEPARATORS.iter().find_map(|&separator| {
        let titles = split(line, separator);
        if let Ok(columns) = columns(&titles, names) {
            return Some((Some(columns), false));
        }
        let has_index = titles.first() == Some(&"");
        let titles = &titles[usize::from(has_index)..];
        let could_be_row = !has_index && titles.iter().all(|title| is_integer(title));
        (is_numbering(titles, names) && !could_be_row).then_some((None, has_index))
    })
}

/// The variables in the fullest header above the first row of `head`, each of which is among `names`.
pub fn named_variables(head: &str, names: &Names) -> Option<Vec<String>> {
    let titles = head
        .lines()
        .take_while(|line| !is_row(line) || !is_numbers(line));
    let headers = titles.take(MAX_TITLES).flat_map(|line| {
        let line = titles_of(line);
        SEPARATORS.map(|separator| variables(&split(line, separator), names))
    });
    let fullest = headers.flatten().max_by_key(Vec::len)?;
    Some(
        fullest
            .iter()
            .map(|&at| names.variables[at].clone())
            .collect(),
    )
}

impl Table {
    pub fn start(stream: &mut Stream, variables: &[String]) -> Result<Self> {
        let names = Names::new(variables);
        let (mut found, mut is_final): (Option<Header>, bool) = (None, false);
        let (mut titles, mut exponent) = (Vec::<(u64, String)>::new(), None);
        loop {
            let mark = stream.mark();
            if !stream.next_line()? || titles.len() > MAX_TITLES {
                if is_final && titles.is_empty() {
                    return Ok(Self::new(names.variables.len(), b',', (None, false), 0));
                }
                let Some((line, text)) = titles.first() else {
                    return Err(
                        stream.fault("there are no candidates here; an empty list is written `0`")
                    );
                };
                let table = Self::for_row(text, None, names.variables.len());
                let cause = table
                    .misplaced(&titles[..1], &names)
                    .map_or(String::new(), |(_, error)| {
                        format!(": as a table, {error:#}")
                    });
                stream.line = *line;
                return Err(stream.fault(format!(
                    "expected candidates in a known format, found {}{cause}",
                    quoted(text)
                )));
            }
            let line = stream.text();
            if let Some(caption) = Caption::of(line) {
                match (caption, caption.misplaced()) {
                    (Caption::Factor(power), _) if exponent.is_none() => exponent = Some(power),
                    (_, Some(cause)) => return Err(stream.fault(cause)),
                    _ => {}
                }
            } else if !is_final && let Some(header) = header(line, &names) {
                (found, is_final) = (Some(header), is_row(line));
            } else if is_row(line) && (is_final || is_numbers(line)) {
                let row = line.to_owned();
                let mut table = Self::for_row(&row, found, names.variables.len());
                table.factor = exponent.map(|exponent| Rational::from(10).pow(exponent));
                table.is_numbered = table.label(&table.fields(&row)).is_some_and(is_integer);
                if !is_final && let Some((line, error)) = table.misplaced(&titles, &names) {
                    stream.line = line;
                    return Err(stream.fault(error));
                }
                stream.go_to(mark)?;
                let head = stream.head()?;
                return table
                    .with_decimal_marks(&head)
                    .map_err(|error| stream.fault(error));
            } else if is_row(line) {
                titles.push((stream.line, line.chars().take(1 << 16).collect()));
            }
        }
    }

    fn new(dimension: usize, separator: u8, (columns, has_index): Header, width: usize) -> Self {
        Self {
            dimension,
            separator,
            columns,
            has_index,
            width,
            allows_comma: true,
            allows_point: true,
            factor: None,
            is_numbered: false,
        }
    }

    /// The dialect in which the first row is a candidate, or else the one that explains best why
    /// it is none.
    fn for_row(row: &str, header: Option<Header>, dimension: usize) -> Self {
        let (columns, has_index) = header.unwrap_or_default();
        let dialect = |separator: u8| {
            let wanted = columns.as_ref().map_or(dimension, Vec::len) + usize::from(has_index);
            let width = numbers(trimmed(row), separator, wanted).len();
            let mut table = Self::new(dimension, separator, (columns.clone(), has_index), width);
            if let Some(columns) = &mut table.columns {
                let pair = |column: &Column| match column {
                    Column::Whole(v) => Some([Column::Part(2 * v), Column::Part(2 * v + 1)]),
                    _ => None,
                };
                let pairs: Option<Vec<_>> = columns.iter().map(pair).collect();
                // With one variable, two columns under one name could be an index and a value, a
                // real and an imaginary part, or one number with a decimal comma.
                match pairs {
                    _ if dimension == 1 => {}
                    Some(pairs) if width == 2 * dimension => *columns = pairs.concat(),
                    _ => {
                        table.has_index = width == columns.len() + 1
                            && matches!(split(row, separator).first(), Some(&("0" | "1")))
                            && (separator != b',' || row.contains('.'))
                    }
                }
                table.width = columns.len() + usize::from(table.has_index);
            }
            table
        };
        let is_numbers = |table: &Self| table.fields(row).iter().all(|field| cell(field).is_ok());
        let present = SEPARATORS
            .into_iter()
            .filter(|&separator| split(trimmed(row), separator).len() > 1);
        let tables = present.chain([b' ']).map(dialect);
        let best = tables.min_by_key(|table| {
            (
                table.point(row).is_err(),
                table.fields(row).len() != table.width,
                !is_numbers(table),
            )
        });
        best.unwrap_or_else(|| dialect(b' '))
    }

    /// Without a header, a line above the first row is a title only if it can be neither a damaged
    /// row nor a header with wrong names.
    fn misplaced(&self, titles: &[(u64, String)], names: &Names) -> Option<(u64, anyhow::Error)> {
        titles.iter().enumerate().find_map(|(at, (line, title))| {
            let fields = split(trimmed(title), self.separator);
            let count =
                |test: &dyn Fn(&str) -> bool| fields.iter().filter(|field| test(field)).count();
            let starts_as_number = title
                .trim_start_matches([' ', '\t', '"', '(', '+', '-', '.'])
                .starts_with(|c: char| c.is_ascii_digit());
            let numbers = count(&|field| cell(field).is_ok());
            let has_names = 2 * count(&|field| names.find(field).is_some()) >= fields.len();
            if !has_names
                && !title.trim_end().ends_with(':')
                && (starts_as_number
                    || 2 * numbers >= self.width.max(2) && fields.len() <= self.width + 1)
            {
                return Some((
                    *line,
                    self.point(title)
                        .err()
                        .unwrap_or(anyhow!("this row is not like the others")),
                ));
            }

            let is_sentence =
                title.trim_end().ends_with(':') || self.width == 1 && title.trim().contains(' ');
            let is_header =
                has_names || at + 1 == titles.len() && fields.len() == self.width && !is_sentence;
            Some((*line, columns(&fields, names).err().filter(|_| is_header)?))
        })
    }

    /// Settles what commas and points mean from the first rows, or says why that cannot be done.
    fn with_decimal_marks(mut self, head: &str) -> Result<Self> {
        let mut lines: Vec<&str> = content_lines(head)
            .filter(|line| is_row(line))
            .take(1001)
            .collect();
        if lines.len() > 1 && !head.ends_with('\n') && head.len() > 1 << 15 {
            lines.pop();
        }
        let rows: Vec<Fields> = lines.iter().map(|line| self.fields(line)).collect();
        let is_number = |field: &&str| cell(field).is_ok();
        let cells = || rows.iter().flatten().copied().filter(is_number);
        let mut commas = cells().filter(|field| has_comma(field)).peekable();
        if let Some(&first) = commas.peek() {
            ensure!(
                self.separator == b';' || !commas.all(has_thousands),
                "the comma in {} could mark decimals or thousands; write a decimal point",
                quoted(first)
            );
            self.allows_point = false;
        } else {
            self.allows_comma = self.separator == b';' && !cells().any(|field| field.contains('.'));
        }
        if self.columns.is_some() || self.has_index {
            return Ok(self);
        }
        const FIX: &str = "add a header with the variables' names";
        let is_split_decimal = |row: &Fields| {
            row.chunks(2).all(|pair| {
            matches!(pair, [whole, fraction] if is_integer(whole.trim_start_matches('-')) && is_integer(fraction))
        })
        };
        if self.separator == b','
            && self.width == 2 * self.dimension
            && rows.iter().all(is_split_decimal)
        {
            let has_fraction = rows
                .iter()
                .any(|row| row.iter().skip(1).step_by(2).any(|part| part.len() > 1));
            ensure!(
                !has_fraction,
                "the commas could separate columns or mark decimals; {FIX}, or write decimal points"
            );
        }
        if let [first, second, ..] = &rows[..] {
            let counts_up = first
                .iter()
                .zip(0..)
                .all(|(field, at): (_, u32)| *field == at.to_string());
            let is_wide = first.len() > 2
                || first.len() == 2 && second.iter().any(|field| field.contains('j'));
            if counts_up
                && is_wide
                && !second
                    .iter()
                    .any(|field| is_integer(field.trim_start_matches('-')))
            {
                bail!("this row could be a candidate or the numbers of the columns; {FIX}");
            }
        }
        let is_real = |field| matches!(cell(field), Ok(Complex { im: None, .. }));
        if (self.separator, self.width, self.dimension) == (b' ', 2, 2) && cells().all(is_real) {
            let blocks = group_sizes(head);
            let is_paired = matches!(&blocks[..], [whole @ .., 0..=2] if !whole.is_empty() && whole.iter().all(|&size| size == 2));
            ensure!(
                !is_paired,
                "each line could be a real candidate, or one coordinate's `re im`; put the count first, or {FIX}"
            );
        }
        Ok(self)
    }
}

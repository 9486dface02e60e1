//! Tables and lists with a candidate in each column, which are turned into lists in a temporary file.

use std::io::Write;

use anyhow::{Result, bail, ensure};

use super::complex::complex;
use super::fields::{Fields, split};
use super::list::{List, shape};
use super::row::numbers;
use super::table::{SEPARATORS, is_row, require_plain, trimmed};
use crate::input::display::Caption;
use crate::input::origin::{Origin, Scratch};
use crate::input::stream::{Mark, Stream};
use crate::input::systems::MAX_VARIABLES;
use crate::trusted::number::parse::quoted;

/// A coordinate of every candidate, perhaps after its name.
struct Row<'a> {
    name: Option<&'a str>,
    fields: Fields<'a>,
    /// The power of ten that MATLAB has taken out of every number.
    exponent: Option<i32>,
}

fn is_name(field: &str) -> bool {
    field.starts_with(char::is_alphabetic) && complex(field).is_err()
}

impl<'a> Row<'a> {
    /// Between semicolons a comma marks decimals, which [`cell`] knows.
    fn new(text: &'a str, exponent: Option<i32>) -> Result<Self> {
        let text = trimmed(text);
        let has_several = |separator: &u8| split(text, *separator).len() > 1;
        let separator = SEPARATORS.into_iter().find(has_several).unwrap_or(b' ');
        let mut fields = numbers(text, separator, 0);
        let name = (fields.len() > 1 && is_name(fields[0])).then(|| fields.remove(0));
        for field in &fields {
            require_plain(field)?;
            match separator {
                b';' => complex(&cell(field))?,
                _ => complex(field)?,
            };
        }
        Ok(Self {
            name,
            fields,
            exponent,
        })
    }
}

fn cell(field: &str) -> String {
    match field.contains(['(', '[', '{']) {
        true => field.into(),
        false => field.replace(',', "."),
    }
}

/// Calls `take` with each row. All are as wide as the first, and all or none have a name.
fn for_each_row(stream: &mut Stream, mut take: impl FnMut(Row) -> Result<()>) -> Result<()> {
    stream.skip_comments()?;
    let shape = shape(&stream.head()?, None);
    let mut list = shape
        .map(|shape| List::start(stream, shape, &[]))
        .transpose()?;
    let (mut first, mut count, mut exponent) = (None, 0, None);
    loop {
        let text = match &mut list {
            Some(list) => list.next_text(stream, count)?,
            None => stream.next_line()?.then(|| stream.text()),
        };
        match (text.and_then(Caption::of), count) {
            (Some(Caption::Name), 0) => continue,
            (Some(Caption::Factor(power)), 0) if exponent.replace(power).is_none() => continue,
            (caption, _) => {
                if let Some(cause) = caption.and_then(Caption::misplaced) {
                    return Err(stream.fault(cause));
                }
            }
        }
        let text = match text {
            None => return Ok(()),
            Some(title) if count == 0 && title.trim_end().ends_with(':') => continue,
            Some(text) if shape.is_none() && !is_row(text) => continue,
            Some(text) => text,
        };
        let taken = Row::new(text, exponent).and_then(|row| {
            let (width, is_named) = *first.get_or_insert((row.fields.len(), row.name.is_some()));
            let found = row.fields.len();
            ensure!(
                found == width,
                "the row has {found} column(s), but the first has {width}"
            );
            ensure!(
                is_named == row.name.is_some(),
                "some rows have names and others have none"
            );
            ensure!(
                count < 2 * MAX_VARIABLES as u64,
                "the rows are beyond the limit of {MAX_VARIABLES} variables"
            );
            take(row)
        });
        taken.map_err(|error| stream.fault(format!("with --transpose: {error:#}")))?;
        count += 1;
    }
}

/// What to add to the refusal of a file that starts with `head`, if its columns may be candidates.
pub fn hint(head: &str, dimension: usize) -> Option<&'static str> {
    let (mut rows, mut width) = (0, 0);
    let outcome = for_each_row(&mut Stream::from_text(head), |row| {
        (rows, width) = (rows + 1, row.fields.len());
        Ok(())
    });
    let is_whole = head.len() < 1 << 15;
    if outcome.is_ok() && (rows == dimension || rows == 2 * dimension) && width != dimension {
        Some("it fits when transposed, with a candidate in each column: give --transpose")
    } else {
        (!is_whole && rows <= 2 * dimension)
            .then_some("if it has a candidate in each column, give --transpose")
    }
}

/// The columns of `stream` as a list. One row at a time is in memory, and then a buffer for each.
pub fn columns(stream: &mut Stream) -> Result<Origin> {
    let mut cells = Scratch::new(&stream.name)?;
    let (mut starts, mut offset, mut width) = (Vec::new(), 0, 0);
    for_each_row(stream, |row| {
        starts.push(Mark { offset, lines: 0 });
        width = row.fields.len();
        let name = row.name.map_or(String::new(), |name| format!("{name} -> "));
        for field in row.fields {
            let line = match row.exponent {
                Some(exponent) => format!("{name}({})*10^({exponent})\n", cell(field)),
                None => format!("{name}{}\n", cell(field)),
            };
            cells.write_all(line.as_bytes())?;
            offset += line.len() as u64;
        }
        Ok(())
    })?;
    if starts.is_empty() {
        bail!(
            "{}: there is no table or list here to transpose",
            stream.name
        );
    }
    let mut cells = cells.finish()?;
    let mut rows = Vec::new();
    for start in starts {
        let mut row = cells.open()?;
        row.go_to(start)?;
        rows.push(row);
    }
    let mut list = Scratch::new(&format!("{} (transposed)", stream.name))?;
    list.write_all(b"{")?;
    for _ in 0..width {
        for (at, row) in rows.iter_mut().enumerate() {
            ensure!(
                row.next_line()?,
                "{}: a temporary file is cut off",
                quoted(&row.name)
            );
            write!(list, "{}{}", if at == 0 { '{' } else { ',' }, row.text())?;
        }
        list.write_all(b"}\n")?;
    }
    list.write_all(b"}")?;
    list.finish()
}

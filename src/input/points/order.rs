//! The variables that a file of candidates names, for a system that does not say what they are.
//!
//! Each of these formats is then read by name, so no choice here can give a number to the wrong variable.

use anyhow::Result;

use super::list::{List, shape};
use super::names::Names;
use super::row::rules;
use super::{is_main_data, is_phcpack, phcpack, table};
use crate::input::origin::Origin;
use crate::input::stream::{Stream, content_lines};

/// The names of the first solution in PHCpack's lists.
fn of_phcpack(stream: &mut Stream) -> Result<Vec<String>> {
    let mut names = Vec::new();
    stream.find_line("the solution for t")?;
    while stream.next_content()? && !stream.text().trim_start().starts_with('=') {
        let Some((name, _)) = stream.text().split_once(':') else {
            break;
        };
        names.push(name.trim().into());
    }
    Ok(names)
}

fn of_list(head: &str, names: &Names) -> Option<Vec<String>> {
    let mut stream = Stream::from_text(head);
    let mut list = List::start(&mut stream, shape(head, None)?.of_named_entries(), &[]).ok()?;
    let rules = rules(list.next_text(&mut stream, 0).ok()??, names)?;
    Some(rules.into_iter().map(|rule| rule.0.into()).collect())
}

/// Those of `possible` that the candidates name, in their order. Nothing of `stream` is consumed.
pub fn variables(
    origin: &mut Origin,
    stream: &mut Stream,
    possible: &[String],
) -> Result<Option<Vec<String>>> {
    stream.skip_comments()?;
    let (head, names) = (stream.head()?, Names::new(possible));
    let written = if phcpack::is_strings(&head) {
        of_phcpack(&mut Stream::from_text(&head.replace("\\n", "\n")))?
    } else if is_phcpack(&head) {
        origin.spool(stream)?;
        of_phcpack(&mut origin.open()?)?
    } else if is_main_data(&head) {
        let line = content_lines(&head).find_map(|line| line.strip_prefix("Variables:"));
        let names = line.unwrap_or_default().split_whitespace();
        names.map(String::from).collect()
    } else {
        let named = of_list(&head, &names).or_else(|| table::named_variables(&head, &names));
        named.unwrap_or_default()
    };
    // A name that the system lacks is kept, for the message that says so.
    let variable = |name: String| names.find(&name).map_or(name, |at| possible[at].clone());
    Ok((!written.is_empty()).then(|| written.into_iter().map(variable).collect()))
}

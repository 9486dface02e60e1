//! Monomials as DynamicPolynomials and TypedPolynomials print them, where `5//3x₁²y` is `5//3*x₁^2*y`.

use std::collections::{HashMap, HashSet};

use crate::input::points::spelling;
use crate::input::systems::lexer::{Kind, Word};

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// No longer name is looked for in a product.
const MAX_NAME: usize = 64;

/// Whether a printout names the type of such polynomials.
pub fn is_printed(text: &str) -> bool {
    text.contains("Polynomial{")
}

fn digit(c: char) -> Option<char> {
    let at = SUPERSCRIPTS.chars().position(|known| known == c)?;
    char::from_digit(at as u32, 10)
}

/// The words with `^` before each superscript, and `*` after it.
pub fn with_powers(words: &[Word]) -> Vec<Word> {
    let mut long = Vec::new();
    for word in words {
        let Some(name) = word.name() else {
            long.push(word.clone());
            continue;
        };
        let characters = Vec::from_iter(name.chars());
        let runs = characters.chunk_by(|&a, &b| digit(a).is_some() == digit(b).is_some());
        for (at, run) in runs.enumerate() {
            let (sign, kind) = match run.iter().map(|&c| digit(c)).collect::<Option<String>>() {
                Some(exponent) => ('^', Kind::Number(exponent.into())),
                None => ('*', Kind::Name(String::from_iter(run).into())),
            };
            let kinds = (at > 0)
                .then_some(Kind::Symbol(sign))
                .into_iter()
                .chain([kind]);
            long.extend(kinds.map(|kind| Word { kind, ..*word }));
        }
    }
    long
}

/// A given name, and the way in which the text spells it.
type Factor<'a, 'w> = (&'a str, &'w str);

/// Takes products apart into given names.
pub struct Splitter<'a> {
    given: &'a HashSet<&'a str>,
    /// `None` where two names are spelled alike.
    by_spelling: HashMap<String, Option<&'a str>>,
    /// The one spelling that each name has in the text.
    pub spelled: HashMap<&'a str, String>,
}

impl<'a> Splitter<'a> {
    pub fn new(given: &'a HashSet<&'a str>) -> Self {
        let mut by_spelling = HashMap::new();
        for &name in given {
            by_spelling
                .entry(spelling(name))
                .and_modify(|known| *known = None)
                .or_insert(Some(name));
        }
        Self {
            given,
            by_spelling,
            spelled: HashMap::new(),
        }
    }

    /// At most two of the ways in which `product` consists of given names.
    fn splits<'w>(&self, product: &'w str) -> Vec<Vec<Factor<'a, 'w>>> {
        let starts = product.char_indices().map(|(at, _)| at);
        let ends = Vec::from_iter(starts.chain([product.len()]));
        // For each prefix, its last factor, where that starts, and the way of what is before it.
        let mut ways: Vec<Vec<(Factor, usize, usize)>> = vec![vec![Default::default()]];
        for end in 1..ends.len() {
            let mut found = Vec::new();
            for start in
                (end.saturating_sub(MAX_NAME)..end).filter(|&start| !ways[start].is_empty())
            {
                let part = &product[ends[start]..ends[end]];
                let alike = || *self.by_spelling.get(&spelling(part))?;
                if let Some(name) = self.given.get(part).copied().or_else(alike) {
                    found.extend((0..ways[start].len()).map(|way| ((name, part), start, way)));
                }
            }
            found.truncate(2);
            ways.push(found);
        }
        let earlier =
            |&(_, start, way): &(Factor, usize, usize)| (start > 0).then(|| ways[start][way]);
        let factors = |&last| {
            let mut factors =
                Vec::from_iter(std::iter::successors(Some(last), earlier).map(|step| step.0));
            factors.reverse();
            factors
        };
        ways[ends.len() - 1].iter().map(factors).collect()
    }

    /// The words with `*` before each factor. The error is a word that can be read in two ways.
    pub fn with_stars<'w>(&mut self, words: &'w [Word]) -> Result<Vec<Word>, &'w Word> {
        let mut long: Vec<Word> = Vec::new();
        for (at, word) in words.iter().enumerate() {
            // A complex coefficient ends in `im)`.
            let may_be_unit =
                word.name() == Some("im") && words.get(at + 1).is_some_and(|next| next.is(')'));
            let splits = word.name().map(|name| self.splits(name));
            let factors = match splits.as_deref() {
                None | Some([]) => {
                    long.push(word.clone());
                    continue;
                }
                Some([factors]) if !may_be_unit => factors,
                _ => return Err(word),
            };
            let follows = word.is_attached
                && long
                    .last()
                    .is_some_and(|last| last.is_number() || last.is(')'));
            for (at, &(name, part)) in factors.iter().enumerate() {
                if self.spelled.entry(name).or_insert_with(|| part.into()) != part {
                    return Err(word);
                }
                let star = (follows || at > 0).then_some(Kind::Symbol('*'));
                let kinds = star.into_iter().chain([Kind::Name(name.into())]);
                long.extend(kinds.map(|kind| Word { kind, ..*word }));
            }
        }
        Ok(long)
    }
}

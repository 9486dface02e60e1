//! What a system's file asks about its roots: which are real, and which of those have given signs.

use std::cmp::Ordering;
use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::shape::Shape;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::Conjugation;
use crate::trusted::system::expand::{Expander, MAX_WORK};
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::size::check_limits;

/// A set of the signs that a real number can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs(u8);

/// Each relation to 0, with the signs that satisfy it.
const RELATIONS: [(&str, Signs); 6] = [
    ("<", Signs(0b001)),
    ("=", Signs(0b010)),
    ("<=", Signs(0b011)),
    (">", Signs::POSITIVE),
    ("!=", Signs::NONZERO),
    (">=", Signs(0b110)),
];

impl Signs {
    pub const POSITIVE: Self = Self(0b100);
    pub const NONZERO: Self = Self(0b101);
    pub const ANY: Self = Self(0b111);

    /// Those in a closed interval whose ends compare so with 0.
    pub fn between(low: Ordering, high: Ordering) -> Self {
        let has_zero = low.is_le() && high.is_ge();
        Self(u8::from(low.is_lt()) | u8::from(has_zero) << 1 | u8::from(high.is_gt()) << 2)
    }

    pub fn only(sign: Ordering) -> Self {
        Self::between(sign, sign)
    }

    pub fn of_relation(symbol: &str) -> Option<Self> {
        Some(RELATIONS.iter().find(|known| known.0 == symbol)?.1)
    }

    /// Empty for [`Signs::ANY`].
    pub fn relation(self) -> &'static str {
        let known = RELATIONS.iter().find(|known| known.1 == self);
        known.map_or("", |known| known.0)
    }

    /// Whether a number with one of these signs has one that is `allowed`; `None` if that depends on which.
    pub fn satisfy(self, allowed: Self) -> Option<bool> {
        match self.0 & allowed.0 {
            0 => Some(false),
            common => (common == self.0).then_some(true),
        }
    }

    /// Whether these only tell zero from the rest, which has a meaning for complex numbers too.
    fn ignore_direction(self) -> bool {
        self.0 & 1 == self.0 >> 2
    }
}

/// That a polynomial has one of some signs. In a [`System`](crate::trusted::system::System), the polynomial is its own
/// conjugate as it is written, and so is real at each real point.
#[derive(Clone, Debug)]
pub struct Condition {
    /// The position of its count.
    pub count: usize,
    pub term: Term,
    pub allowed: Signs,
    pub place: String,
}

#[derive(Clone, Debug, Default)]
pub struct Questions {
    pub conjugation: Conjugation,
    /// The names of the counts. Each is of the real roots that meet all of its conditions.
    pub counts: Vec<String>,
    pub conditions: Vec<Condition>,
    /// The names that [`Questions::add_count`] has taken.
    taken: HashSet<String>,
}

impl Questions {
    pub fn is_empty(&self) -> bool {
        self.conjugation.is_plain() && self.counts.is_empty()
    }

    /// Returns the new count's position.
    pub fn add_count(&mut self, name: &str) -> Result<usize> {
        ensure!(
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_'),
            "the name of a count is an ASCII letter followed by letters, digits and `_`, and {} is not",
            quoted(name)
        );
        ensure!(
            self.taken.insert(name.into()),
            "there are two counts called {}",
            quoted(name)
        );
        self.counts.push(name.into());
        Ok(self.counts.len() - 1)
    }

    pub fn terms(&self) -> Vec<Term> {
        Vec::from_iter(self.conditions.iter().map(|c| c.term.clone()))
    }

    /// The positions of the conditions whose polynomials, as written, are not their own conjugates.
    fn unsymmetric(&self, graph: &Graph, variables: usize) -> Result<Vec<usize>> {
        let terms = self.terms();
        check_limits(graph, terms.iter())
            .map_err(|(at, error)| error.context(self.conditions[at].place.clone()))?;
        let mut shape = Shape::new(variables);
        let forms = shape.add(graph, terms.iter());
        let conjugates = shape.conjugates(&forms, &self.conjugation);
        Ok((0..forms.len())
            .filter(|&at| forms[at] != conjugates[at])
            .collect())
    }

    /// Fails unless each condition is about a real value. If `may_rewrite`, a condition may first be put
    /// in another form that shows this.
    pub(in crate::trusted::system) fn require_real_values(
        &mut self,
        graph: &mut Graph,
        variables: usize,
        may_rewrite: bool,
    ) -> Result<()> {
        if self.conditions.is_empty() {
            return Ok(());
        }
        let mut unsymmetric = self.unsymmetric(graph, variables)?;
        if may_rewrite && !unsymmetric.is_empty() {
            let source = graph.clone();
            let mut expander = Expander::new(&source, MAX_WORK);
            let conjugates = graph.copy(&source, &self.terms(), Some(&self.conjugation));
            for at in unsymmetric {
                let Condition {
                    term,
                    allowed,
                    place,
                    ..
                } = &mut self.conditions[at];
                *term = if allowed.ignore_direction() {
                    graph.product(term, &conjugates[at])
                } else {
                    let polynomial = expander.expand(term).with_context(|| {
                        format!("{place}: this is not plainly real at real points, and cannot be multiplied out to see")
                    })?;
                    polynomial.written_out(graph)
                };
            }
            // The divisors z and w of a pair have both become z w.
            self.conditions
                .dedup_by(|a, b| (a.count, &a.term, a.allowed) == (b.count, &b.term, b.allowed));
            unsymmetric = self.unsymmetric(graph, variables)?;
        }
        let Some(&at) = unsymmetric.first() else {
            return Ok(());
        };
        anyhow::bail!(
            "{}: this is not real at every real point, so it has no sign{}",
            self.conditions[at].place,
            match self.conjugation.is_plain() {
                true => "",
                false => "; for a pair z, w, the parts of z are (z + w)/2 and (z - w)/(2*I)",
            }
        )
    }
}

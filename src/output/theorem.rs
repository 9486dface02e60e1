//! What has been proved about the number of solutions, in sentences that can be quoted.

use super::markup::{distinguished, plural};
use crate::run::{Citation, Summary};
use crate::trusted::proof::{Method, Share};
use crate::trusted::system::{Printer, System};

pub struct Theorem<'a> {
    pub distinct: u64,
    pub real: Share,
    pub positive: Option<Share>,
    pub counts: &'a [(String, Share)],
    pub complete: bool,
    /// The real, nonreal and undecided roots with no zero coordinate, if it is proved that there are no others.
    pub all_in_torus: Option<[u64; 3]>,
    pub citation: Option<&'a Citation>,
    /// How many of the solutions are singular, and the sum of all multiplicities.
    pub singular: u64,
    pub with_multiplicity: u64,
}

impl<'a> From<&'a Summary> for Theorem<'a> {
    fn from(summary: &'a Summary) -> Self {
        let share = |(proved, undecided)| Share { proved, undecided };
        Self {
            distinct: summary.distinct,
            real: share((summary.real, summary.undecided)),
            positive: summary.positive.zip(summary.positive_undecided).map(share),
            counts: &summary.counts.0,
            complete: summary.complete,
            all_in_torus: (summary.complete_in_torus == Some(true))
                .then_some(summary.census.in_torus),
            singular: summary.census.singular,
            with_multiplicity: summary.census.with_multiplicity,
            citation: summary.citation.as_ref(),
        }
    }
}

/// `a, b and c`.
fn listed(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// What "real" means, if the system has `conjugate` pairs.
fn reality(system: &System, variables: &[String]) -> Option<String> {
    let pairs = system.questions.conjugation.pairs();
    let pair = |&(a, b): &(usize, usize)| {
        format!(
            "{} is the complex conjugate of {}",
            variables[b], variables[a]
        )
    };
    let mut clauses: Vec<String> = pairs.iter().map(pair).collect();
    clauses.first()?;
    if 2 * pairs.len() < variables.len() {
        clauses.push("every other variable is real".into());
    }
    Some(format!(
        " Here a solution is called real if {}.",
        listed(clauses)
    ))
}

/// The words before a number of solutions; `None` if it says nothing. `is_complete` says that none is missing from the list.
fn bound(share: Share, is_complete: bool) -> Option<&'static str> {
    match is_complete && share.undecided == 0 {
        true => Some("exactly"),
        false => (share.proved > 0).then_some("at least"),
    }
}

fn clause(share: Share, is_complete: bool, kind: &str) -> Option<String> {
    let (one, many) = (
        format!("distinct {kind}solution"),
        format!("distinct {kind}solutions"),
    );
    Some(format!(
        "{} {}",
        bound(share, is_complete)?,
        plural(share.proved, &one, &many)
    ))
}

fn known(proved: u64) -> Share {
    Share {
        proved,
        undecided: 0,
    }
}

fn among(clauses: impl IntoIterator<Item = Option<String>>) -> String {
    match listed(clauses.into_iter().flatten().collect()) {
        none if none.is_empty() => none,
        some => format!(", among them {some}"),
    }
}

impl Theorem<'_> {
    /// What follows "has": the numbers of solutions of a `kind`, as they stand if the list `is_complete` or not.
    fn numbers(
        &self,
        is_complete: bool,
        kind: &str,
        marked: &impl Fn(&str) -> String,
    ) -> Option<String> {
        // A positive solution has no zero coordinate.
        let has_all_positive = is_complete || self.all_in_torus.is_some();
        let positive = self
            .positive
            .and_then(|share| clause(share, has_all_positive, "positive "));
        let mut text = clause(known(self.distinct), is_complete, kind)?;
        if self.distinct == 0 {
            return Some(format!("no {kind}solution."));
        }
        text += &among([clause(self.real, is_complete, "real "), positive]);
        let count = |(name, share): &(String, Share)| {
            let (bound, meet) = (
                bound(*share, is_complete)?,
                plural(share.proved, "meets", "meet"),
            );
            Some(format!("{bound} {meet} the conditions {}", marked(name)))
        };
        let counts = Vec::from_iter(self.counts.iter().filter_map(count));
        Some(match counts.is_empty() {
            true => format!("{text}."),
            false if kind.is_empty() => {
                format!("{text}. Of its real solutions, {}.", listed(counts))
            }
            false => format!("{text}; and of those real ones, {}.", listed(counts)),
        })
    }

    fn multiplicities(&self) -> Option<String> {
        (self.singular > 0).then(|| {
            format!(
                " Of the {} proved, {} singular, and the multiplicities add up to {}.",
                plural(self.distinct, "isolated solution", "isolated solutions"),
                plural(self.singular, "is", "are"),
                self.with_multiplicity
            )
        })
    }

    fn torus(&self) -> Option<String> {
        let [proved, nonreal, undecided] = self.all_in_torus.filter(|_| !self.complete)?;
        let all = clause(known(proved + nonreal + undecided), true, "")?;
        let real = among([clause(Share { proved, undecided }, true, "real ")]);
        Some(format!(" It has {all} with no zero coordinate{real}."))
    }

    fn conditional(&self, marked: &impl Fn(&str) -> String) -> Option<String> {
        let Citation { bound, text } = self.citation?;
        let most = plural(*bound, "isolated solution", "isolated solutions");
        let cited = format!("the cited bound of at most {most} ({})", marked(text));
        let consequence = match bound.checked_sub(self.distinct) {
            None => return Some(format!(" This contradicts {cited}.")),
            _ if self.complete => return None,
            Some(0) => format!("it has {}", self.numbers(true, "isolated ", marked)?),
            Some(missing) => format!(
                "at most {} missing.",
                plural(missing, "of those is", "of those are")
            ),
        };
        Some(format!(
            " If {cited} holds, which is not proved here, then {consequence}"
        ))
    }

    /// For a terminal; `None` if nothing is proved.
    pub fn statement(&self, system: &System) -> Option<String> {
        let variables = distinguished(system.variables.iter());
        self.statement_with(system, &variables, |name| {
            format!("`{}`", name.replace('`', "'"))
        })
    }

    /// The same, with the variables and the names of the counts and a citation in some markup.
    pub fn statement_with(
        &self,
        system: &System,
        variables: &[String],
        marked: impl Fn(&str) -> String,
    ) -> Option<String> {
        let subject = system
            .provenance
            .rounded_by
            .map_or("the system", Printer::copy);
        let mut text = format!(
            "{}{} has {}",
            subject[..1].to_uppercase(),
            &subject[1..],
            self.numbers(self.complete, "", &marked)?
        );
        text.extend(self.multiplicities());
        text.extend(self.torus());
        text.extend(self.conditional(&marked));
        text.extend(reality(system, variables));
        if system.has_calls() {
            text += " Its functions and constants have their principal values, and are enclosed by directed rounding: \
                     the proof is rigorous, and not exact.";
        }
        Some(text)
    }

    pub fn paragraph(&self, system: &System, method: Method) -> String {
        match self.statement(system) {
            Some(statement) => {
                format!(
                    "Theorem. {statement}\nProved by {}.\n",
                    method_name(method, system)
                )
            }
            None => "Nothing is proved: no root was certified.\n".into(),
        }
    }
}

fn method_name(method: Method, system: &System) -> &'static str {
    match method {
        Method::Alpha if system.has_functions() => {
            "Smale's alpha-theory in outward-rounded interval arithmetic"
        }
        Method::Alpha => "Smale's alpha-theory in exact rational arithmetic",
        Method::Krawczyk => "the Krawczyk method in outward-rounded interval arithmetic",
    }
}

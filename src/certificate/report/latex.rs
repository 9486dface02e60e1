//! The theorem of a verified certificate and its proof, as LaTeX to paste into a paper.

use std::collections::HashMap;

use super::notation::{Notation, breakable, literal, prose};
use crate::certificate::{Counts, Reader};
use crate::output::markup::plural;
use crate::output::theorem::Theorem;
use crate::trusted::constants::Gamma;
use crate::trusted::proof::Method;
use crate::trusted::system::{Listing, Polynomial, Product, System};

/// A system is shown multiplied out if it has at most this many terms, in a text of this length.
const MAX_TERMS: usize = 120;
const MAX_BYTES: usize = 3000;

/// Otherwise it is shown by its abbreviations, if it has any and they take about two pages at most.
const MAX_LISTED_BYTES: usize = 16_000;

/// Formulas in running text, one to a line of the source.
fn list(formulas: impl Iterator<Item = String>) -> String {
    let formulas: Vec<String> = formulas.map(|formula| format!("${formula}$")).collect();
    formulas.join(",\n")
}

/// Inline formulas break across lines by themselves.
fn centered(rows: impl Iterator<Item = String>, most_bytes: usize) -> Option<String> {
    let rows = Vec::from_iter(rows.map(|row| format!("${row}$"))).join(",\\\\[2pt]\n");
    (rows.len() <= most_bytes).then(|| format!("\\begin{{center}}\n{rows}\n\\end{{center}}"))
}

/// A system in print.
struct Shown {
    /// What comes before "in the complex variables".
    equations: String,
    /// A sentence for each count.
    counts: String,
}

fn in_quotes(name: &str) -> String {
    format!("``{}''", prose(name))
}

/// `all` are the equations, the denominators and the polynomials of the conditions.
fn shown(
    system: &System,
    all: &[&Polynomial],
    (notation, names): (&Notation, &[String]),
    most_bytes: usize,
) -> Option<Shown> {
    let (written, questions) = (system.written(), &system.questions);
    let (rows, conditions) = all.split_at(all.len() - written.conditions.len());
    let row = |(row, f): (usize, &&Polynomial)| {
        let relation = if row < written.equations.len() {
            "="
        } else {
            "\\neq"
        };
        format!("{} {relation} 0", notation.polynomial(f, names))
    };
    let equations = centered(rows.iter().enumerate().map(row), most_bytes)?;
    let sentence = |(count, name): (usize, &String)| {
        let own = questions.conditions.iter().zip(conditions);
        let formulas =
            own.filter(|(condition, _)| condition.count == count)
                .map(|(condition, g)| {
                    let relation = match condition.allowed.relation() {
                        "<=" => "\\leq",
                        ">=" => "\\geq",
                        "!=" => "\\neq",
                        plain => plain,
                    };
                    format!("{} {relation} 0", notation.polynomial(g, names))
                });
        format!(
            "The conditions {} are\n{}.\n",
            in_quotes(name),
            list(formulas)
        )
    };
    let mut counts = String::new();
    for sentence in questions.counts.iter().enumerate().map(sentence) {
        counts = Some(counts + &sentence).filter(|text| text.len() <= most_bytes)?;
    }
    Some(Shown { equations, counts })
}

fn multiplied_out(system: &System, notation: &Notation) -> Option<Shown> {
    let variables = &notation.names[system.parameters.len()..];
    let (expansion, conditions) = (system.expansion_at_hand()?, system.expanded_conditions()?);
    let equations = &expansion.polynomials[..system.written().equations.len()];
    let all = Vec::from_iter(
        equations
            .iter()
            .chain(&expansion.divisors)
            .chain(&conditions),
    );
    (all.iter().map(|f| f.terms().len()).sum::<usize>() <= MAX_TERMS).then_some(())?;
    let mut shown = shown(system, &all, (notation, variables), MAX_BYTES)?;
    shown.equations = format!("Consider the system\n{}\n", shown.equations);
    Some(shown)
}

/// The system as the certificate writes it. The names are those of the parameters, the variables and the `listing`'s sums.
fn as_listed(system: &System, listing: &Listing, notation: &Notation) -> Option<Shown> {
    let (written, names) = (system.written(), &notation.names[system.parameters.len()..]);
    let sums = listing
        .sums
        .iter()
        .map(|sum| sum.0)
        .zip(system.dimension()..);
    let calls = written
        .functions
        .iter()
        .map(|call| call.node)
        .zip(names.len()..);
    let places: HashMap<usize, usize> = listing
        .variables
        .iter()
        .copied()
        .chain(sums)
        .chain(calls)
        .collect();
    let over_names = |products: &Vec<Product>| {
        let mut f = Polynomial::default();
        for (coefficient, monomial) in products {
            let mut powers: Vec<_> = monomial
                .powers()
                .map(|(node, exponent)| (places[&node], exponent))
                .collect();
            powers.sort_unstable();
            f.add_term(powers.into_iter().collect(), coefficient);
        }
        f
    };
    let (roots, arguments) = listing
        .roots
        .split_at(listing.roots.len() - written.functions.len());
    let mut names = names.to_vec();
    for (call, argument) in written.functions.iter().zip(arguments) {
        let text = notation.applied(
            call.function,
            &notation.polynomial(&over_names(argument), &names),
        );
        names.push(Some(text).filter(|text| text.len() <= MAX_BYTES)?);
    }
    let names = &names;
    let lets = listing.sums.iter().zip(&names[system.dimension()..]);
    let lets = lets.map(|(sum, name)| {
        format!(
            "{name} = {}",
            notation.polynomial(&over_names(&sum.1), names)
        )
    });
    let roots: Vec<Polynomial> = roots.iter().map(over_names).collect();
    let most_bytes = if listing.sums.is_empty() {
        MAX_BYTES
    } else {
        MAX_LISTED_BYTES
    };
    let mut shown = shown(
        system,
        &Vec::from_iter(&roots),
        (notation, names),
        most_bytes,
    )?;
    let opening = match listing.sums.is_empty() {
        true => "Consider".into(),
        false => {
            let room = most_bytes.checked_sub(shown.equations.len() + shown.counts.len())?;
            format!(
                "With the abbreviations\n{}\nconsider",
                centered(lets, room)?
            )
        }
    };
    shown.equations = format!("{opening} the system\n{}\n", shown.equations);
    Some(shown)
}

/// The sentences that say which system the theorem is about, and its variables as they are set there.
fn setting(system: &System) -> (String, Vec<String>) {
    let (written, n) = (system.written(), system.dimension());
    let listing = Listing::new(written.graph, written.all());
    let labels = || {
        system
            .parameters
            .iter()
            .map(|p| &p.0)
            .chain(&system.variables)
            .cloned()
    };
    let (mut notation, m) = (
        Notation::new(&Vec::from_iter(labels())),
        system.parameters.len(),
    );

    let expanded = multiplied_out(system, &notation);
    let listed = || {
        let own: HashMap<usize, &String> = written
            .abbreviations
            .iter()
            .map(|(node, name)| (*node, name))
            .collect();
        let mut typed: Vec<String> = labels().collect();
        for (node, _) in listing.sums.iter().take(MAX_LISTED_BYTES / 8) {
            // A label may be the name of an abbreviation.
            let mut name = own.get(node).map_or("t".into(), |name| name.to_string());
            while typed.iter().any(|taken| taken.replace(' ', "") == name) {
                name += "_0";
            }
            typed.push(name);
        }
        let with_sums =
            (typed.len() == m + n + listing.sums.len()).then(|| Notation::new(&typed))?;
        let text = as_listed(system, &listing, &with_sums)?;
        notation = with_sums;
        Some(text)
    };
    let Shown {
        equations: mut text,
        counts,
    } = expanded.or_else(listed).unwrap_or_else(|| {
        let kind = if system.has_functions() {
            ""
        } else {
            "polynomial "
        };
        let equations = plural(
            written.equations.len() as u64,
            &format!("{kind}equation"),
            &format!("{kind}equations"),
        );
        let sentence = |name: &String| {
            format!(
                "The conditions {} are written there too.\n",
                in_quotes(name)
            )
        };
        Shown {
            equations: format!(
                "Consider the system of {equations} that is written in the certificate,\n"
            ),
            counts: system.questions.counts.iter().map(sentence).collect(),
        }
    });
    let (parameters, variables) = notation.names[..m + n].split_at(m);
    let noun = if variables.len() == 1 {
        "variable"
    } else {
        "variables"
    };
    text += &format!(
        "in the complex {noun}\n{}.\n",
        list(variables.iter().cloned())
    );
    if let Some(printer) = system.provenance.rounded_by {
        text += &format!(
            "These equations, as they were printed, are {}.\n",
            printer.copy()
        );
    }
    if !parameters.is_empty() {
        let values = parameters.iter().zip(&system.parameters);
        let values =
            list(values.map(|(name, (_, value))| format!("{name} = {}", notation.number(value))));
        text += &format!("The certificate records it as the case\n{values}.\n");
    }
    if !system.charts.is_empty() {
        let charts = system.charts.iter();
        let charts =
            list(charts.map(|c| format!("{} = 1", notation.linear_form(&c.terms, variables))));
        text += &format!("Projective solutions are represented in the affine chart\n{charts}.\n");
    }
    if !system.divisors.is_empty() {
        text += "Only solutions at which no denominator vanishes are counted.\n";
    }
    (
        text + &counts,
        variables.iter().map(|name| format!("${name}$")).collect(),
    )
}

fn proof(certificate: &Reader, counts: &Counts) -> String {
    let system = &certificate.system;
    let mut text = String::from(match (certificate.method, certificate.basis) {
        (Method::Alpha, _) if system.has_functions() => {
            "The solutions counted were certified by Smale's $\\alpha$-theory in outward-rounded interval arithmetic,\n\
             with Smale's $\\gamma$ bounded from the expressions by Cauchy's estimate.\n"
        }
        (Method::Alpha, Gamma::Expression) => {
            "The solutions counted were certified by Smale's $\\alpha$-theory in exact rational arithmetic,\n\
             with Smale's $\\gamma$ bounded from the expressions by Cauchy's estimate, rounding upward.\n"
        }
        (Method::Alpha, Gamma::Norm) => {
            "The solutions counted were certified by Smale's $\\alpha$-theory in exact rational arithmetic.\n"
        }
        (Method::Krawczyk, _) => {
            "The solutions counted were certified by the Krawczyk method in outward-rounded interval arithmetic,\n\
             and the test was repeated on the certificate.\n"
        }
    });
    if system.overdetermined.is_some() {
        text += "That test is applied to a square system of linear combinations of the equations,\n\
                 whose solutions include those of the system; the balls, and any degrees or polytopes below, are those of the square system.\n";
    }
    text += "The certificate lists pairwise disjoint balls, each of which holds exactly one solution,\n";
    text += match counts.has_singular_points {
        false => "and that solution is regular.\n",
        true => {
            "and that solution is regular unless it is given exactly, with its multiplicity.\n\
                 There the dimensions of Macaulay's dual spaces, in exact arithmetic, stop growing at that number.\n"
        }
    };
    if system.has_calls() {
        text += "The functions are enclosed by the directed rounding of MPFR, and are analytic on each ball.\n";
    }
    if counts.has_zeros {
        text += "That a polynomial vanishes at a solution is proved by a rational univariate representation,\n\
                 which is verified in exact arithmetic and has a point in that solution's ball.\n";
    }
    if system.overdetermined.is_some() {
        text += "A ball is counted only if all equations are proved to vanish at its solution;\n\
                 on each of the others, some equation is proved to have no zero.\n";
    }
    if !certificate.system.questions.conjugation.is_plain() {
        text += "Conjugating the coefficients and swapping the paired variables permutes the equations up to constant factors,\n\
                 so conjugating and swapping the coordinates of a solution gives a solution.\n\
                 A solution is counted as real if that is proved to be the same one.\n";
    } else if counts.real > 0 {
        text +=
            "A solution is counted as real if its conjugate is proved to be the same solution.\n";
    }
    if !counts.named.0.is_empty() {
        text += "Each sign that is used, unless it is zero, is proved on the whole ball.\n";
    }
    if counts.has_singular_points && (counts.complete || counts.complete_in_torus == Some(true)) {
        text += "Below, each ball counts with the multiplicity of its solution.\n";
    }
    if counts.complete_in_torus == Some(true) {
        text += "The certificate also lists mixed cells that bound a mixed volume of the Newton polytopes from above.\n";
        text += match counts.complete {
            true => {
                "With the origin added to each polytope, that bound is the number of balls,\n\
                     so by Bernstein's theorem, in the form of Li and Wang, there is no other solution.\n"
            }
            false => {
                "That bound is the number of balls that meet no coordinate hyperplane,\n\
                      so by Bernstein's theorem every other solution has a zero coordinate.\n"
            }
        };
    } else if counts.complete {
        text += "The number of balls is the product of the degrees,\n\
                 so by B\\'ezout's theorem there is no other solution.\n";
    }
    text
}

/// A fragment for the body of any document. It defines `theorem` only if the document has not.
pub fn theorem(certificate: &Reader, counts: &Counts, sha256: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let provenance = format!(
        "The certificate was written by {} and verified by \\texttt{{alphaleaf {version}}}.\n\
         Its SHA-256 is\n% {sha256}\n\\texttt{{{}}}.\n",
        literal(&certificate.prover),
        breakable(sha256)
    );
    let (setting, variables) = setting(&certificate.system);
    let statement =
        Theorem::from(counts).statement_with(&certificate.system, &variables, in_quotes);
    let body = match statement {
        None => format!("The certificate lists no solution, and so proves nothing.\n{provenance}"),
        Some(statement) => format!(
            "\\begin{{theorem}}\n{setting}{statement}\n\\end{{theorem}}\n\n\
             \\noindent\\emph{{Proof.}}\n{}{provenance}",
            proof(certificate, counts)
        ),
    };
    format!(
        "% Written by alphaleaf {version}. It needs no package.\n\
         \\ifdefined\\theorem\\else\\newtheorem{{theorem}}{{Theorem}}\\fi\n\
         \\begin{{sloppypar}}\n{body}\\end{{sloppypar}}\n"
    )
}

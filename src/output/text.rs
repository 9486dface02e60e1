//! The summary in words, and what it says about the system.

use std::fmt::Write;

use rug::Integer;
use serde_json::{Map, Value, json};

use super::markup::{distinguished, plural};
use super::theorem::Theorem;
use crate::input::candidates::feed::PathCounts;
use crate::run::{MixedVolumes, NamedShares, Summary};
use crate::trusted::number::features::print;
use crate::trusted::proof::{Census, Share};
use crate::trusted::system::{Chart, System};

fn chart_equation(variables: &[String], chart: &Chart) -> String {
    let terms: Vec<String> = chart
        .terms
        .iter()
        .map(|(variable, c)| format!("{c}*{}", variables[*variable]))
        .collect();
    format!("{} = 1", terms.join(" + "))
}

/// The parameters' values, with decimals where they are exact.
pub fn parameter_values(system: &System) -> impl Iterator<Item = (&str, String)> {
    system.parameters.iter().map(|(name, value)| {
        let (re, im) = (print::exact(&value.re), print::exact(&value.im.as_abs()));
        let sign = if value.im.is_negative() { '-' } else { '+' };
        (
            &name[..],
            if value.is_real() {
                re
            } else {
                format!("{re} {sign} {im}*I")
            },
        )
    })
}

pub fn row(out: &mut String, name: &str, value: impl std::fmt::Display) {
    let _ = writeln!(out, "  {name:<15}{value}");
}

fn with_undecided(Share { proved, undecided }: Share, example: &str) -> String {
    match undecided {
        0 => proved.to_string(),
        _ => format!("{proved} ({undecided} more undecided, as when {example})"),
    }
}

pub fn count_rows(out: &mut String, counts: &NamedShares) {
    for (name, share) in &counts.0 {
        let number = with_undecided(
            *share,
            "the sides of a condition are equal, or reality is undecided",
        );
        row(out, "count", format!("{name}: {number}"));
    }
}

/// The variable order, parameter values and charts that the theorem is about.
pub fn system_rows(out: &mut String, system: &System) {
    let names = distinguished(
        system
            .variables
            .iter()
            .chain(system.parameters.iter().map(|p| &p.0)),
    );
    let (variables, parameters) = names.split_at(system.dimension());
    row(out, "variables", variables.join(", "));
    for (name, (_, value)) in parameters.iter().zip(parameter_values(system)) {
        row(out, "parameter", format!("{name} = {value}"));
    }
    for chart in &system.charts {
        row(out, "chart", chart_equation(variables, chart));
    }
    for (a, b) in system.questions.conjugation.pairs() {
        row(
            out,
            "conjugate",
            format!("{}, {}", variables[a], variables[b]),
        );
    }
    if let Some(printer) = system.provenance.rounded_by {
        row(
            out,
            "coefficients",
            format!("as printed in {}", printer.copy()),
        );
    }
    if !system.divisors.is_empty() {
        row(
            out,
            "denominators",
            format!("{}, proved nonzero at each root", system.divisors.len()),
        );
    }
}

/// The same as [`system_rows`], added to a JSON object.
pub fn add_system_keys(object: &mut Value, system: &System) {
    object["variables"] = json!(system.variables);
    object["parameters"] = parameter_values(system)
        .map(|(name, value)| (name.into(), value.into()))
        .collect::<Map<_, _>>()
        .into();
    object["charts"] = system
        .charts
        .iter()
        .map(|chart| chart_equation(&system.variables, chart))
        .collect();
    let pair = |(a, b): (usize, usize)| json!([system.variables[a], system.variables[b]]);
    let pairs = system.questions.conjugation.pairs();
    if !pairs.is_empty() {
        object["conjugate"] = pairs.into_iter().map(pair).collect();
    }
    if system.provenance.rounded_by.is_some() {
        object["rounded_copy"] = true.into();
    }
}

fn completeness_rows(out: &mut String, summary: &Summary, system: &System) {
    if system.has_functions() {
        return row(
            out,
            "complete",
            "not proved: no bound is used for a system with functions or irrational constants",
        );
    } else if system.overdetermined.is_some() {
        let Census { weight, open, .. } = summary.census;
        row(
            out,
            "square system",
            format!(
                "{} with multiplicity, of which {open} undecided; the bounds below are for it",
                plural(weight + open, "root", "roots")
            ),
        );
    }
    let Some(MixedVolumes { subdivision, .. }) = &summary.mixed_volumes else {
        let verdict = if summary.complete {
            "yes"
        } else {
            "not proved"
        };
        let bezout = system.bezout_number();
        row(
            out,
            "complete",
            format!("{verdict}: the degrees allow {bezout}"),
        );
        let is_wasteful = summary.paths.is_some_and(|paths| {
            2 * paths.diverged > paths.tracked() && summary.monodromy.is_none()
        });
        match system.expansion_at_hand() {
            Some(_) if is_wasteful => row(
                out,
                "",
                "most paths diverged; --homotopy polyhedral may need far fewer, and tries --complete",
            ),
            Some(_) if !summary.complete && summary.distinct > 0 => row(
                out,
                "",
                "--complete tries the mixed volume, which may be smaller",
            ),
            _ => {}
        }
        return;
    };
    let verdict = |is_proved: bool, found: u64, bound: &Integer| match is_proved {
        true => format!("yes: the mixed volume is {bound}"),
        false => format!(
            "not proved: the mixed volume is {bound}, so at most {} could be missing among the isolated solutions",
            bound.clone() - found
        ),
    };
    row(
        out,
        "complete",
        verdict(
            summary.complete,
            summary.census.weight,
            &subdivision.mixed_volume,
        ),
    );
    if !summary.complete {
        let (is_proved, found) = (
            summary.complete_in_torus == Some(true),
            summary.census.in_torus.iter().sum::<u64>(),
        );
        row(
            out,
            "in the torus",
            format!("{found} with no zero coordinate"),
        );
        row(
            out,
            "all of those",
            verdict(
                is_proved,
                summary.census.torus_weight,
                &subdivision.torus_mixed_volume,
            ),
        );
    }
}

fn path_rows(out: &mut String, summary: &Summary) {
    if let Some(search) = summary.monodromy {
        let cause = match search.reached_target {
            true => "at the target count",
            false => "when loops added nothing, which does not prove that there are no more",
        };
        let (roots, loops) = (
            plural(search.generic_roots, "generic root", "generic roots"),
            plural(search.loops, "loop", "loops"),
        );
        row(
            out,
            "monodromy",
            format!("{roots} from {loops}, {} paths in all", search.paths),
        );
        row(out, "", format!("it stopped {cause}"));
    }
    if let Some(PathCounts {
        total,
        sampled,
        diverged,
        failed,
        tracked_again,
    }) = summary.paths
    {
        let sample = sampled
            .map(|size| format!("a sample of {size} of "))
            .unwrap_or_default();
        row(
            out,
            "paths",
            format!(
                "{sample}{total} ({diverged} diverged, {failed} failed, {tracked_again} tracked again)"
            ),
        );
    }
}

pub fn summary(summary: &Summary, system: &System) -> String {
    let Summary {
        distinct,
        real,
        undecided,
        partition,
        ..
    } = *summary;
    let theorem = Theorem::from(summary);
    let mut out = theorem.paragraph(system, summary.method) + "\n";
    system_rows(&mut out, system);
    path_rows(&mut out, summary);
    row(&mut out, "candidates", summary.candidates);
    row(
        &mut out,
        "certified",
        format!("{} ({} refined)", summary.certified, summary.refined),
    );
    row(
        &mut out,
        "distinct",
        format!(
            "{distinct} ({})",
            plural(summary.duplicates, "duplicate", "duplicates")
        ),
    );
    row(&mut out, "real", real);
    row(&mut out, "nonreal", summary.nonreal);
    if undecided > 0 {
        row(
            &mut out,
            "undecided",
            format!(
                "{undecided} (the system is not real, so no ball can prove a root real; --exact-zeros may)"
            ),
        );
    }
    if let Some(share) = theorem.positive {
        row(
            &mut out,
            "positive",
            with_undecided(share, "a coordinate is zero, which --exact-zeros may prove"),
        );
    }
    count_rows(&mut out, &summary.counts);
    if let Some((singular, all)) = summary.singular.zip(summary.with_multiplicity) {
        row(
            &mut out,
            "singular",
            format!("{singular} (all multiplicities add up to {all})"),
        );
    }
    if let Some(limit) = &summary.exact_step.limit {
        row(&mut out, "exact step", format!("stopped: {limit}"));
    }
    completeness_rows(&mut out, summary, system);
    row(
        &mut out,
        "tree",
        format!(
            "{}, the largest with {}",
            plural(partition.leaves, "leaf", "leaves"),
            partition.largest_leaf
        ),
    );
    if summary.not_certified > 0 {
        let _ = writeln!(
            out,
            "\n{} not certified (--details FILE lists them):",
            plural(summary.not_certified, "candidate was", "candidates were")
        );
        for (failure, count) in &summary.reasons {
            let (reason, advice) = (
                failure.describe().1,
                failure.advice(summary.paths.is_some()),
            );
            let _ = writeln!(out, "  {count}: {reason}\n     What to try: {advice}.");
        }
    }
    out
}

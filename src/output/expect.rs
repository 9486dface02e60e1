//! `--expect`: conditions on the summary, such as `distinct=3264,real>=100,complete=false`.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};
use serde_json::Value;

use crate::run::Summary;
use crate::run::prover::Settings;
use crate::trusted::system::System;

const COUNTS: [&str; 15] = [
    "candidates",
    "certified",
    "not_certified",
    "refined",
    "distinct",
    "duplicates",
    "real",
    "nonreal",
    "undecided",
    "positive",
    "complete",
    "complete_in_torus",
    "in_torus",
    "singular",
    "with_multiplicity",
];
const PARTITION: [&str; 7] = [
    "leaves",
    "largest_leaf",
    "depth",
    "passes",
    "next_calls",
    "comparisons",
    "bit_lookups",
];

const PATHS: [&str; 5] = ["total", "sampled", "diverged", "failed", "tracked_again"];

/// Longer signs come first, so that `>=` is not read as `>`.
const RELATIONS: [(&str, &[Ordering]); 7] = [
    (">=", &[Greater, Equal]),
    ("<=", &[Less, Equal]),
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    ("=", &[Equal]),
    (">", &[Greater]),
    ("<", &[Less]),
];

#[derive(Clone, Debug)]
struct Condition {
    text: String,
    /// Where the value is in the summary's JSON.
    pointer: String,
    allowed: &'static [Ordering],
    value: u64,
}

#[derive(Clone, Debug)]
pub struct Expectations(Vec<Condition>);

/// The name in a key about a `count`.
fn count_name(key: &str) -> Option<&str> {
    let (object, name) = key.split_once(['.', '/'])?;
    matches!(object, "counts" | "counts_undecided").then_some(name)
}

impl FromStr for Expectations {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        let condition = |text: &str| {
            let split = |&(sign, allowed)| {
                text.split_once::<&str>(sign)
                    .map(|(key, value)| (key.trim(), allowed, value.trim()))
            };
            let (key, allowed, value) = RELATIONS
                .iter()
                .find_map(split)
                .with_context(|| format!("`{text}` is not a condition such as real>=100"))?;
            let pointer = match key.strip_prefix("partition.").unwrap_or(key) {
                _ if COUNTS.contains(&key) => format!("/{key}"),
                _ if count_name(key).is_some()
                    || key
                        .strip_prefix("paths.")
                        .is_some_and(|key| PATHS.contains(&key)) =>
                {
                    format!("/{}", key.replacen('.', "/", 1))
                }
                counter if PARTITION.contains(&counter) => format!("/partition/{counter}"),
                _ => bail!(
                    "`{key}` is not one of {}, counts.NAME, counts_undecided.NAME, paths.{}, {}",
                    COUNTS.join(", "),
                    PATHS.join(", paths."),
                    PARTITION.join(", ")
                ),
            };
            let value = match key {
                "complete" | "complete_in_torus" => value
                    .parse::<bool>()
                    .ok()
                    .with_context(|| format!("`{key}` is true or false"))?
                    .into(),
                _ => value
                    .parse()
                    .ok()
                    .with_context(|| format!("in `{text}`, `{value}` is not a count"))?,
            };
            Ok(Condition {
                text: text.into(),
                pointer,
                allowed,
                value,
            })
        };
        let conditions = list
            .split(',')
            .map(str::trim)
            .filter(|text| !text.is_empty())
            .map(condition)
            .collect::<Result<Vec<_>>>()?;
        ensure!(!conditions.is_empty(), "the list of expectations is empty");
        Ok(Self(conditions))
    }
}

impl std::fmt::Display for Expectations {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(
            &self
                .0
                .iter()
                .map(|condition| &condition.text[..])
                .collect::<Vec<_>>()
                .join(","),
        )
    }
}

impl Expectations {
    /// Fails if a condition is about something that this run will not count.
    pub fn check(&self, system: &System, settings: &Settings) -> Result<()> {
        for Condition { pointer, text, .. } in &self.0 {
            ensure!(
                settings.positive || pointer != "/positive",
                "an expectation about `positive` needs --positive"
            );
            ensure!(
                settings.complete || !matches!(&pointer[..], "/complete_in_torus" | "/in_torus"),
                "the expectation `{text}` needs --complete"
            );
            ensure!(
                settings.singular || !matches!(&pointer[..], "/singular" | "/with_multiplicity"),
                "the expectation `{text}` needs --singular"
            );
            let is_known = |name: &str| system.questions.counts.iter().any(|known| known == name);
            ensure!(
                count_name(&pointer[1..]).is_none_or(is_known),
                "the expectation `{text}` is about a `count` that the system does not have"
            );
        }
        Ok(())
    }

    /// A sentence for each condition that does not hold.
    pub fn unmet(&self, summary: &Summary) -> Result<Vec<String>> {
        let summary = serde_json::to_value(summary)?;
        let unmet = |condition: &Condition| {
            let found = summary.pointer(&condition.pointer).unwrap_or(&Value::Null);
            let count = found.as_u64().or(found.as_bool().map(u64::from));
            let holds =
                count.is_some_and(|count| condition.allowed.contains(&count.cmp(&condition.value)));
            (!holds).then(|| format!("expected {}, found {found}", condition.text))
        };
        Ok(self.0.iter().filter_map(unmet).collect())
    }
}

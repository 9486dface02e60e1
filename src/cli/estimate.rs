//! `alphaleaf estimate`.

use std::fmt::Write;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::options::count;
use super::print_result;
use crate::output::model::{self, Needs};

/// Show the paper's cost model, and what alphaleaf itself would need
#[derive(Args)]
#[command(after_help = "Example:\n  alphaleaf estimate --candidates 666841088 --variables 10")]
pub struct Arguments {
    /// The number of candidates, d
    #[arg(long, value_name = "D", value_parser = count)]
    candidates: u64,
    /// The number of variables, n
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    variables: u32,
    /// Use this k in place of the best one
    #[arg(long, value_name = "K", value_parser = count)]
    leaf_size: Option<u64>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

fn size(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    // A figure just under a unit is shown in that unit, as 0.995 GiB.
    let power = (0..units.len())
        .rfind(|&power| bytes >= 0.9 * 1024f64.powi(power as i32))
        .unwrap_or(0);
    let value = bytes / 1024f64.powi(power as i32);
    let places = [100.0, 10.0, 1.0]
        .iter()
        .take_while(|&&limit| value < limit && power > 0)
        .count();
    let scale = 10f64.powi(places as i32);
    // Cut, not rounded, which is how the paper gives its figures.
    format!(
        "{:.places$} {}",
        (value * scale).floor() / scale,
        units[power]
    )
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let (d, n) = (arguments.candidates, u64::from(arguments.variables));
    let (paper, ours) = (
        model::paper(d, n, arguments.leaf_size),
        model::alphaleaf(d, n, arguments.leaf_size),
    );
    let mut text = format!("The paper's model for {d} candidates in {n} variables\n\n");
    let _ = writeln!(
        text,
        "  {:<10}{:<17}{:>12}{:>11}{:>12}{:>12}",
        "method", "variant", "k", "leaves", "memory", "next calls"
    );
    for cost in &paper {
        let (method, variant, memory) = (
            cost.method,
            cost.variant.replace('_', " "),
            size(cost.memory_bytes),
        );
        let _ = writeln!(
            text,
            "  {method:<10}{variant:<17}{:>12}{:>11}{memory:>12}{:>12.2e}",
            cost.leaf_size, cost.leaves, cost.next_calls
        );
    }
    let _ = writeln!(
        text,
        "\nWhat alphaleaf would need on one thread, for candidates in doubles\n"
    );
    let _ = writeln!(
        text,
        "  {:<27}{:>12}{:>11}{:>12}{:>12}",
        "--index", "k", "leaves", "memory", "disk"
    );
    for Needs {
        index,
        leaf_size,
        leaves,
        memory_bytes,
        disk_bytes,
    } in &ours
    {
        let _ = writeln!(
            text,
            "  {index:<27}{leaf_size:>12}{leaves:>11}{:>12}{:>12}",
            size(*memory_bytes as f64),
            size(*disk_bytes as f64)
        );
    }
    print_result(
        arguments.json,
        &json!({"candidates": d, "variables": n, "paper": paper, "alphaleaf": ours}),
        &text,
    )?;
    Ok(true)
}

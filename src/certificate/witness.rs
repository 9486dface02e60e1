//! The `support` and `cell` records, to text and back.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};

use super::records::natural;
use crate::trusted::proof::CellFault;
use crate::trusted::system::features::supports::{Cell, Lifted, Lifting, Support};

fn numbers(text: &str) -> Result<Vec<u64>> {
    let number = |word| natural(word)?.to_u64().context("a number is too large");
    text.split(' ').map(number).collect()
}

fn print(out: &mut String, keyword: &str, numbers: impl Iterator<Item = u64>) {
    out.push_str(keyword);
    for number in numbers {
        let _ = write!(out, " {number}");
    }
    out.push('\n');
}

pub fn print_lifting(out: &mut String, lifting: &Lifting) {
    for Lifted {
        equation, heights, ..
    } in &lifting.0
    {
        print(
            out,
            "support",
            [*equation as u64 + 1].iter().chain(heights).copied(),
        );
    }
}

/// `EQUATION HEIGHTS...`. The equation's support is taken out of `unused`.
pub fn parse_support(text: &str, unused: &mut [Option<Support>]) -> Result<Lifted> {
    let mut heights = numbers(text)?;
    let equation = (heights.remove(0) as usize).wrapping_sub(1);
    let support = unused.get_mut(equation).and_then(Option::take);
    let support = support.context("there is no such equation, or it has a `support` already")?;
    let wanted = support.points.len() + unused.len() + 1;
    ensure!(
        heights.len() == wanted,
        "expected {wanted} heights, found {}",
        heights.len()
    );
    Ok(Lifted {
        equation,
        support,
        heights,
    })
}

pub fn print_cell(out: &mut String, cell: &Cell) {
    let numbers = [cell.stage + 1].into_iter().chain(cell.pairs.concat());
    print(out, "cell", numbers.map(|number| number as u64));
}

/// `STAGE A1 B1 ... An Bn`, with the stage counted from 1.
pub fn parse_cell(text: &str) -> Result<Cell> {
    let numbers = numbers(text)?;
    let (pairs, rest) = numbers[1..].as_chunks();
    ensure!(rest.is_empty(), CellFault::Malformed);
    Ok(Cell {
        stage: (numbers[0] as usize).wrapping_sub(1),
        pairs: pairs
            .iter()
            .map(|pair| pair.map(|point| point as usize))
            .collect(),
    })
}

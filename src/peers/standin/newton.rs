//! NEWTONONLY: Newton steps from every point, about which nothing is claimed.

use std::path::Path;

use anyhow::Result;
use rug::{Float, Rational};

use super::summary::{Values, closing, point_block};
use super::{Settings, point_lines};
use crate::input::Opened;
use crate::output::file::Output;
use crate::output::ledger::Ledger;
use crate::trusted::constants::features::functions::Linearization;
use crate::trusted::constants::{Calculator, ExactSystem, Gamma, Kernel};
use crate::trusted::number::features::print;
use crate::trusted::number::{Gaussian, Point};
use crate::trusted::proof::features::audit::newton;
use crate::trusted::system::System;

/// Iterates grow geometrically in length, so beyond this they are rounded.
const MAX_BITS: u32 = 1 << 17;

/// The bits that an iterate keeps after this many steps. In floating point each step doubles them.
fn bits_after(steps: u32, settings: &Settings) -> u32 {
    let doubled = u64::from(settings.precision) << steps.min(32);
    match settings.is_floating {
        true => doubled.min(MAX_BITS.max(settings.precision).into()) as u32,
        false => MAX_BITS,
    }
}

/// With functions, the step is known to these bits and not exactly.
fn next_iterate(exact: &ExactSystem, x: &[Gaussian], bits: u32) -> Option<Vec<Gaussian>> {
    if !exact.system.has_functions() {
        return newton::iterate(exact, x);
    }
    let point = Point::from_exact(x.to_vec());
    let linear = Linearization::new(exact.system, &point, bits.into())?;
    Some(
        x.iter()
            .zip(&linear.step)
            .map(|(x, step)| x - step)
            .collect(),
    )
}

fn last_iterate(exact: &ExactSystem, point: &Point, settings: &Settings) -> Point {
    let mut x = point.to_exact();
    for steps in 1..=settings.iterations {
        let bits = bits_after(steps, settings);
        let round = |part: &Rational| {
            Float::with_val(bits, part)
                .to_rational()
                .unwrap_or_else(|| part.clone())
        };
        // A point with a singular Jacobian stays where it is.
        let Some(mut next) = next_iterate(exact, &x, bits) else {
            break;
        };
        for z in next
            .iter_mut()
            .filter(|z| settings.is_floating || z.bits() > bits)
        {
            *z = Gaussian::new(round(&z.re), round(&z.im));
        }
        // Rounding keeps the exponent, which runs away from a root at 0 or towards infinity.
        if next == x || next.iter().any(|z| z.bits() > 4 * bits.max(MAX_BITS)) {
            break;
        }
        x = next;
    }
    Point::from_exact(x)
}

/// In floating point, with the digits that the last precision holds.
fn iterate_lines(point: Option<&Point>, dimension: usize, settings: &Settings) -> String {
    let Some(point) = point.filter(|_| settings.is_floating) else {
        return point_lines(point, dimension, settings);
    };
    let bits = bits_after(settings.iterations, settings);
    let digits = (f64::from(bits) * std::f64::consts::LOG10_2).ceil() as usize + 1;
    let part = |part: &Rational| print::float_nearest(&Float::with_val(bits, part), digits);
    let line = |z: &Gaussian| format!("{} {}\n", part(&z.re), part(&z.im));
    point.to_exact().iter().map(line).collect()
}

/// Writes `refinedPoints`, `constantValues` and `summary` in `folder`, and returns the number of points.
pub fn iterate(
    system: &System,
    points: &mut Opened,
    settings: &Settings,
    folder: &Path,
) -> Result<u64> {
    let create = |name: &str| Output::create(&folder.join(name));
    let (mut refined, mut constants) = (create("refinedPoints")?, create("constantValues")?);
    let mut summary = create("summary")?;
    summary.write(
        match settings.is_floating {
            true => format!("Floating point ({} bits) summary:\n\n", settings.precision),
            false => "Rational summary:\n\n".into(),
        }
        .as_bytes(),
    )?;
    // The count comes first in the lists, and not every source states it.
    let mut blocks = Ledger::<(String, String)>::new(&std::env::temp_dir())?;
    let (mut calculator, n) = (
        Calculator::new(system, Kernel::default(), Gamma::Norm),
        system.dimension(),
    );
    points.source.replay()?;
    while let Some(candidate) = points.source.next_candidate()? {
        let typed = Some(&candidate.0).filter(|point| point.is_finite());
        let last = typed.map(|point| last_iterate(calculator.exact(), point, settings));
        let [before, after] =
            [typed, last.as_ref()].map(|point| Values::at(&mut calculator, point));
        let typed = point_lines(typed, n, settings);
        summary.write(point_block(blocks.count(), &typed, "", [&before, &after]).as_bytes())?;
        blocks.push(&(iterate_lines(last.as_ref(), n, settings), before.lines()))?;
    }
    for list in [&mut refined, &mut constants] {
        list.write(format!("{}\n\n", blocks.count()).as_bytes())?;
    }
    for position in 0..blocks.count() {
        let (point, values) = blocks.get(position)?;
        refined.write((point + "\n").as_bytes())?;
        constants.write((values + "\n").as_bytes())?;
    }
    summary.write(closing(system, settings)?.as_bytes())?;
    [refined, constants, summary]
        .iter_mut()
        .try_for_each(Output::finish)?;
    Ok(blocks.count())
}

//! Whether boxes that are said to hold all real roots do.

use anyhow::Result;

use crate::propose::homotopy::Kind;
use crate::run::prover::Settings;
use crate::run::{Config, Run};
use crate::support::progress::Progress;
use crate::trusted::proof::Census;
use crate::trusted::system::System;

/// Unless more is asked for, the mixed volume gets about a second, and the polyhedral homotopy this many paths.
const MOST_STEPS: u64 = 2_000_000;
const MOST_PATHS: u64 = 4096;

/// The boxes are proved to hold `found` different regular roots, of which `real` are proved real. Returns the verdict
/// and its reason.
pub fn prove(
    system: &System,
    [found, real]: [u64; 2],
    config: &Config,
    is_thorough: bool,
    progress: &Progress,
) -> Result<(bool, String)> {
    let said = |is_proved: bool, reason: String| {
        Ok((
            is_proved,
            format!("they are proved to hold {found} distinct regular root(s), {reason}"),
        ))
    };
    let census = Census::of_regular(found);
    if system.has_functions() {
        return said(
            false,
            "and no bound is used for a system with functions".into(),
        );
    } else if census.is_complete(system) {
        return said(true, "which is Bezout's bound".into());
    }
    let config = Config {
        settings: Settings::default().brisk(),
        homotopy: Kind::Polyhedral,
        ..config.clone()
    };
    Run::with(system, &config, progress, |run| {
        let most_steps = if is_thorough { u64::MAX } else { MOST_STEPS };
        let attempt = (is_thorough || system.expansion_at_hand().is_some())
            .then(|| run.subdivide(most_steps, &mut |_| Ok(())));
        let bound = match attempt {
            Some(Ok(subdivision)) => &subdivision.mixed_volume,
            Some(Err(error)) if is_thorough => return Err(error),
            _ => {
                let bezout = system.bezout_number();
                return said(
                    false,
                    format!("and Bezout's bound is {bezout}; --complete tries the mixed volume"),
                );
            }
        };
        if run
            .mixed_volumes(&census)?
            .is_some_and(|volumes| volumes.complete)
        {
            return said(true, "which is the mixed volume".into());
        }
        if *bound > MOST_PATHS && !is_thorough {
            return said(
                false,
                format!("and the mixed volume is {bound}; --complete looks for all solutions"),
            );
        }
        let all = run.certify(&mut *run.solver()?, &mut [])?;
        match all.complete && all.undecided == 0 {
            true => said(
                all.real == real,
                format!(
                    "{real} of them real; the system is proved to have exactly {} solution(s), {} of them real",
                    all.distinct, all.real
                ),
            ),
            false => said(false, format!("and the mixed volume is {bound}")),
        }
    })
}

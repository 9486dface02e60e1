//! The options of a proof, and the choices that follow from them for one system.

use anyhow::{Context, Result, bail, ensure};
use rug::Rational;

use crate::trusted::constants::Gamma;
use crate::trusted::proof::Method;
use crate::trusted::system::System;

/// The most variables, and terms, for which exact arithmetic checks a `box` of format 1 at a fair cost.
const FAIR_VARIABLES: usize = 16;
const FAIR_TERMS: usize = 2000;

/// The settings on which a candidate's outcome depends.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Settings {
    pub method: Method,
    pub as_given: bool,
    pub digits: Option<u32>,
    pub max_precision: u32,
    pub max_move: Rational,
    pub positive: bool,
    pub exact_constants: bool,
    /// `None` is whichever serves.
    #[serde(default)]
    pub gamma: Option<Gamma>,
    /// Whether the roots are compared with the mixed volumes.
    #[serde(default)]
    pub complete: bool,
    /// Whether a candidate is given up if it creeps for as far as double-doubles go.
    #[serde(default)]
    pub is_brisk: bool,
    /// Whether exact singular roots are looked for.
    #[serde(default)]
    pub singular: bool,
    /// Whether one may be far beyond `max_move`, as it is from the end of a path if its multiplicity is high.
    #[serde(default)]
    pub roams: bool,
    /// Whether the exact step also serves `positive`, and the reality of a system that is not real.
    #[serde(default)]
    pub exact_zeros: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Alpha,
            as_given: false,
            digits: None,
            max_precision: 4096,
            max_move: Rational::from((1, 1000)),
            positive: false,
            exact_constants: false,
            gamma: None,
            complete: false,
            is_brisk: false,
            singular: false,
            roams: false,
            exact_zeros: false,
        }
    }
}

/// Whether the first format of certificates has a record for every line of the system.
fn fits_format_1(system: &System) -> bool {
    system.questions.is_empty() && system.overdetermined.is_none() && !system.has_functions()
}

impl Settings {
    /// The same for the ends of paths in doubles, where most that are hard to prove are singular.
    pub fn brisk(self) -> Self {
        Self {
            is_brisk: true,
            max_precision: if self.digits.is_some() {
                self.max_precision
            } else {
                1024
            },
            ..self
        }
    }

    /// Whether the verdicts or the constants are to be compared with those of other programs and releases.
    fn is_compared(&self) -> bool {
        self.as_given || self.exact_constants
    }

    /// Whether a question may stay open because some value is exactly zero, apart from those of `positive` and of reality.
    pub fn expects_zeros(&self, system: &System) -> bool {
        self.exact_zeros
            || !system.questions.counts.is_empty()
            || system.overdetermined.is_some()
            || system.has_functions()
    }

    /// Fails if the system does not allow what is asked for.
    pub fn check(&self, system: &System) -> Result<()> {
        ensure!(
            !self.positive || system.questions.conjugation.is_plain(),
            "--positive does not go with `conjugate`, under which the coordinates of a real root need not be real; \
             write a `count` for the signs that you mean"
        );
        let exact = [
            (self.singular, "--singular"),
            (self.exact_zeros, "--exact-zeros"),
            (self.exact_constants, "--exact-constants"),
        ];
        if let Some((_, option)) = exact
            .iter()
            .find(|option| option.0 && system.has_functions())
        {
            bail!(
                "{option} needs exact arithmetic, and the system has functions or irrational constants; give such a constant a variable and an equation, as in s^2 = 3"
            );
        }
        if self.complete && !system.has_functions() {
            system.supports()?;
        }
        if self.gamma == Some(Gamma::Norm) {
            system
                .expansion()
                .context("--gamma norm needs the system multiplied out; leave that option out")?;
        }
        Ok(())
    }

    /// The bound in the alpha test.
    pub fn gamma_for(&self, system: &System) -> Gamma {
        let expands = || {
            system.expansion_at_hand().is_some() && fits_format_1(system)
                || self.is_compared() && system.expansion().is_ok()
        };
        self.gamma.unwrap_or_else(|| {
            if expands() {
                Gamma::Norm
            } else {
                Gamma::Expression
            }
        })
    }

    /// The bound for whose tests the balls are made: the norm for format 1, and the expression for format 2.
    pub fn basis_for(&self, system: &System) -> Gamma {
        let is_dear = system.expansion_at_hand().is_some_and(|expansion| {
            system.dimension() > FAIR_VARIABLES || expansion.terms() > FAIR_TERMS
        });
        let is_free = self.gamma.is_none() && !self.is_compared();
        match !fits_format_1(system) || self.method == Method::Krawczyk && is_free && is_dear {
            true => Gamma::Expression,
            false => self.gamma_for(system),
        }
    }

    /// Whether each candidate must get the very point that it gets in every release. It then takes no
    /// double-doubles, and the Krawczyk method pays no heed to a certificate's test.
    pub fn keeps_points(&self, system: &System) -> bool {
        self.is_compared() && self.gamma_for(system) == Gamma::Norm
    }
}

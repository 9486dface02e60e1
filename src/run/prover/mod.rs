//! From one candidate to a ball or a reason: `propose::newton` gives points and `trusted::proof` judges them.

mod as_typed;
mod checker;
mod outcome;
mod rounded;
mod routes;
mod settings;
mod settling;
mod singular;

use std::sync::{Arc, OnceLock};

use rug::Rational;
use rug::ops::Pow;

use crate::propose::newton::{Estimator, HardwareNewton, Limits, Polished, Probe, WideNewton};
use crate::trusted::constants::{Calculator, Constants, Gamma, Kernel};
use crate::trusted::number::{Magnitude, Point, Twofold};
use crate::trusted::proof::features::krawczyk::Intervals;
use crate::trusted::proof::features::vanishing::Zeros;
use crate::trusted::proof::{Ball, Divisors, Examiner, Method};
use crate::trusted::system::System;
use crate::trusted::system::features::goals::{self, Goal};
pub use checker::Checker;
pub use outcome::{Evidence, Failure, Outcome};
pub use rounded::Rounded;
pub use settings::Settings;
pub use settling::next_places;

/// A ball with what its proof found out.
#[derive(Clone)]
struct Proof {
    ball: Ball,
    /// Gamma, or for the Krawczyk method an estimate that plays its part.
    gamma: Magnitude,
    constants: Option<Constants>,
}

impl Proof {
    fn by_krawczyk((ball, gamma): (Ball, Magnitude)) -> Self {
        Self {
            ball,
            gamma,
            constants: None,
        }
    }
}

/// One thread's state for proving candidates. A clone shares the kernel's tables.
#[derive(Clone)]
pub struct Prover<'a> {
    system: &'a System,
    settings: Settings,
    kernel: Kernel,
    basis: Gamma,
    keeps_points: bool,
    max_move: f64,
    calculator: Calculator<'a>,
    divisors: Divisors<'a>,
    examiner: Examiner<'a>,
    estimator: Estimator<'a>,
    hardware: HardwareNewton<'a>,
    wide: WideNewton<'a>,
    probe: Probe<'a>,
    polished: Polished,
    twofolds: Polished<Twofold>,
    /// For the Krawczyk method.
    intervals: Option<Intervals<'a>>,
    /// One for each format, made when it is first needed.
    checkers: [Option<Checker<'a>>; 2],
    /// The user's equations, if there are more than unknowns.
    equations: Option<Arc<goals::Sieve>>,
    singular: singular::Known,
    /// What the exact step has proved, once it has been taken. All clones share it.
    pub zeros: Arc<OnceLock<Arc<Zeros>>>,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, settings: &Settings, kernel: Kernel) -> Self {
        let calculator = Calculator::new(system, kernel, settings.gamma_for(system));
        let (basis, keeps_points) = (settings.basis_for(system), settings.keeps_points(system));
        let is_krawczyk = settings.method == Method::Krawczyk;
        let by_bends = Estimator::by_bends(system, basis, if is_krawczyk { 4 } else { 2 });
        let sure = calculator
            .norm_squared()
            .map_or(by_bends.clone(), |norm| Estimator::by_norm(system, norm));
        let estimator = if is_krawczyk && !keeps_points {
            by_bends
        } else {
            sure.clone()
        };
        Self {
            system,
            settings: settings.clone(),
            kernel,
            basis,
            keeps_points,
            max_move: settings.max_move.to_f64(),
            calculator,
            divisors: Divisors::new(system, basis),
            examiner: Examiner::new(system),
            hardware: HardwareNewton::new(estimator.clone()),
            wide: WideNewton::new(sure),
            probe: Probe::new(&system.program),
            estimator,
            polished: Polished::default(),
            twofolds: Polished::default(),
            intervals: is_krawczyk.then(|| Intervals::new(system, basis)),
            checkers: [None, None],
            equations: system
                .overdetermined
                .is_some()
                .then(|| system.sieve(Goal::Equations).into()),
            singular: singular::Known::new(),
            zeros: Arc::default(),
        }
    }

    /// See [`Calculator::pair_conjugates`].
    pub fn pair_conjugates(&mut self) {
        self.calculator.pair_conjugates();
    }

    fn checker(&mut self, basis: Gamma) -> &mut Checker<'a> {
        self.checkers[basis as usize].get_or_insert_with(|| {
            Checker::new(self.system, basis, self.settings.method, self.kernel)
        })
    }

    pub fn outcome(&mut self, given: &Point) -> Outcome {
        if !given.is_finite() {
            return Outcome::failed(Failure::NotFinite, given, None);
        }
        let outcome = self.regular_outcome(given);
        match outcome.ball {
            Ok(ref ball)
                if self.settings.singular && outcome.refined && !self.settings.as_given =>
            {
                self.nearer_singular_outcome(given, ball).unwrap_or(outcome)
            }
            Err(_) if self.settings.singular => self.singular_outcome(given, outcome),
            Err(Failure::Singular | Failure::Precision | Failure::NoConvergence)
                if self.is_near_cut(given) =>
            {
                Outcome {
                    ball: Err(Failure::BranchCut),
                    ..outcome
                }
            }
            _ => outcome,
        }
    }

    fn is_near_cut(&self, given: &Point) -> bool {
        let (equations, reach) = (&self.system.equations, given.norm_upper().shifted(-20));
        self.system.has_functions() && {
            // The discs are wide, so the last bits of a very long point would change nothing.
            let precision = given.bits().min(self.settings.max_precision) + 128;
            let evaluation = self.system.evaluate(equations, (given, reach), precision);
            equations.iter().any(|f| evaluation.value(f).is_none())
        }
    }

    fn regular_outcome(&mut self, given: &Point) -> Outcome {
        let failed = |failure, evidence| Outcome::failed(failure, given, evidence);
        let quick = if self.settings.as_given || self.system.has_functions() {
            None
        } else {
            self.by_doubles(given).or_else(|| self.by_twofolds(given))
        };
        let (proof, refined, evidence_as_given) = match quick {
            Some((proof, refined)) => (proof, refined, None),
            None if self.settings.is_brisk
                && !self.settings.as_given
                && self.hardware.creeps(given) =>
            {
                return failed(Failure::NoConvergence, None);
            }
            None => match self.as_typed(given) {
                (Ok((proof, refined)), evidence) => {
                    (proof, refined, evidence.filter(|_| self.settings.as_given))
                }
                (Err(failure), evidence) => return failed(failure, evidence),
            },
        };
        let (proof, settled, has_no_pole) = self.settle(proof);
        if !has_no_pole {
            return failed(Failure::Pole, evidence_as_given);
        }
        if !self.has_digits(&proof.ball) {
            return failed(Failure::Precision, evidence_as_given);
        }
        let given = (self.settings.as_given && proof.ball.center() != given).then(|| given.clone());
        let refined = if self.settings.as_given {
            settled && self.settings.digits.is_some()
        } else {
            refined || settled
        };
        Outcome {
            evidence: evidence_as_given.or_else(|| self.evidence(&proof)),
            ball: Ok(proof.ball),
            refined,
            given,
        }
    }

    fn limits(&self, given: &Point) -> Limits {
        let scale = given.norm_upper().add_upper(Magnitude::ONE);
        Limits {
            bits: self.settings.max_precision.into(),
            distance: scale.mul_upper(Magnitude::rational_upper(&self.settings.max_move)),
        }
    }

    fn has_digits(&self, ball: &Ball) -> bool {
        self.settings
            .digits
            .is_none_or(|digits| ball.radius().to_rational() * Rational::from(10).pow(digits) <= 1)
    }

    fn evidence(&mut self, proof: &Proof) -> Option<Evidence> {
        let exact = self.settings.exact_constants;
        match &proof.constants {
            Some(constants) => Some(Evidence::new(constants, exact)),
            None if exact => Some(Evidence::new(
                &self.calculator.constants(proof.ball.center())?,
                exact,
            )),
            None => None,
        }
    }

    /// Whether every ball that this prover gives passes the test of this format as it is.
    pub fn gives_checkable_balls(&self, basis: Gamma) -> bool {
        match self.settings.method {
            Method::Alpha => self.calculator.gamma() == basis,
            Method::Krawczyk => {
                self.basis == basis && !self.keeps_points && !self.system.has_functions()
            }
        }
    }

    /// `ball`, or a smaller one inside it, that passes the test of this format.
    pub fn checkable(&mut self, ball: &Ball, basis: Gamma) -> Option<Ball> {
        let mut ball = ball.clone();
        if (self.settings.method, basis) == (Method::Alpha, Gamma::Norm)
            || ball.multiplicity().is_singular()
        {
            return Some(ball);
        }
        for extra in [32, 64, 256, 1024, 4096, 16384] {
            let checker = self.checker(basis);
            let mut passes = |radius| checker.ball(ball.center().clone(), radius).is_some();
            // Format 2's bounds are rounded, so it asks for room.
            if passes(ball.radius())
                && (basis == Gamma::Norm || passes(ball.radius().shifted(1)))
                && checker.has_no_pole(&ball, true)
            {
                return Some(ball);
            }
            ball = self.shrunk(&ball, extra - ball.radius().bits_upper())?;
        }
        None
    }
}

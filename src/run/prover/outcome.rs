//! What becomes of one candidate.

use anyhow::{Context, Result};
use rug::Rational;

use crate::propose::newton::Stall;
use crate::trusted::constants::Constants;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::Ball;

/// Why a candidate was not certified. Work folders store the position in [`Failure::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    NotFinite,
    Singular,
    FailsAsGiven,
    TooFar,
    Precision,
    NoConvergence,
    Pole,
    BranchCut,
    NoExactRoot,
    NotIsolated,
    IsolationUndecided,
    NoSolution,
    SolutionUndecided,
}

impl Failure {
    pub const ALL: [Self; 13] = [
        Self::NotFinite,
        Self::Singular,
        Self::FailsAsGiven,
        Self::TooFar,
        Self::Precision,
        Self::NoConvergence,
        Self::Pole,
        Self::BranchCut,
        Self::NoExactRoot,
        Self::NotIsolated,
        Self::IsolationUndecided,
        Self::NoSolution,
        Self::SolutionUndecided,
    ];

    /// A key for scripts, and the reason in words.
    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::NotFinite => ("not_finite", "a coordinate is NaN or infinite"),
            Self::Singular => ("singular_jacobian", "the Jacobian is singular at the point"),
            Self::FailsAsGiven => ("fails_as_given", "the test fails at the point as given"),
            Self::TooFar => (
                "too_far",
                "Newton's method moves the point further than --max-move",
            ),
            Self::Precision => (
                "precision_limit",
                "the root is singular or needs more than --max-precision bits",
            ),
            Self::NoConvergence => (
                "no_convergence",
                "Newton's method does not converge quadratically, as at a singular root",
            ),
            Self::Pole => ("pole", "a denominator may vanish at the root"),
            Self::BranchCut => (
                "branch_cut",
                "the argument of a function is too near to a branch cut or a pole, or too large",
            ),
            Self::NoExactRoot => (
                "no_exact_root",
                "no regular root was proved, and no singular root with coordinates in Q(i) was found",
            ),
            Self::NotIsolated => (
                "not_isolated",
                "an exact root here is proved not to be isolated",
            ),
            Self::IsolationUndecided => (
                "isolation_undecided",
                "there is an exact singular root here, but the work ran out before it was proved isolated",
            ),
            Self::NoSolution => (
                "not_a_solution",
                "its root of the square system is proved to fail another equation",
            ),
            Self::SolutionUndecided => (
                "solution_undecided",
                "it is undecided whether its root of the square system solves the other equations",
            ),
        }
    }

    /// What to try. The ends of our own paths are no points that the user could change.
    pub fn advice(self, is_path_end: bool) -> &'static str {
        match (self, is_path_end) {
            (Self::Singular, _) => {
                "--singular proves a singular root with coordinates in Q(i); deflate the system to reach another"
            }
            (Self::FailsAsGiven, _) => "leave out --as-given, so that it is refined",
            (Self::Precision, _) => "raise --max-precision if the root is regular",
            (Self::Pole, _) => {
                "such a point is usually no solution; otherwise raise --max-precision"
            }
            (Self::BranchCut, _) => {
                "write the equation without that logarithm or root, as with y^2 = x for y = sqrt(x)"
            }
            (Self::NoExactRoot, _) => {
                "an irrational singular root needs deflation, a tight cluster more digits, and a point on a curve has no certificate"
            }
            (Self::IsolationUndecided, _) => {
                "it is likely on a curve of solutions; if its multiplicity is only high, raise --max-precision"
            }
            (Self::NotIsolated, _) => {
                "a point on a curve or a surface of solutions has no certificate; `nonzero` can exclude those"
            }
            (Self::NoSolution, true) => {
                "nothing: the square system has such roots beside the solutions"
            }
            (Self::NoSolution, false) => {
                "nothing, if the coefficients are exact; rounded ones rarely leave a common solution"
            }
            (Self::SolutionUndecided, _) => {
                "give all solutions, the nonreal ones too, or raise --max-precision"
            }
            (Self::NotFinite, false) => "track those paths again",
            (Self::TooFar, false) => "check the order of the variables, or raise --max-move",
            (Self::NoConvergence, false) => {
                "give more digits if the root is regular, and --singular if it is singular and rational"
            }
            (Self::TooFar, true) => {
                "a path to a singular root or to infinity ends so; otherwise raise --max-move, or try another --seed"
            }
            (Self::NotFinite | Self::NoConvergence, true) => {
                "give --singular, or deflate the system, if these paths end at a singular root; otherwise try another --seed"
            }
        }
    }
}

impl From<Stall> for Failure {
    fn from(stall: Stall) -> Self {
        match stall {
            Stall::TooFar => Self::TooFar,
            Stall::Precision => Self::Precision,
            Stall::NoConvergence => Self::NoConvergence,
        }
    }
}

/// The constants at the point where the alpha test was decided, for display.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub beta_squared_upper: Magnitude,
    pub gamma_squared_upper: Magnitude,
    /// beta^2 and gamma^2, if they were asked for.
    pub exact: Option<Box<(Rational, Rational)>>,
}

impl Evidence {
    /// Bounds on constants that may be larger by a share of 2^-60.
    pub(super) fn widened(self) -> Self {
        // Rounding up adds at least that share.
        let [beta_squared_upper, gamma_squared_upper] =
            [self.beta_squared_upper, self.gamma_squared_upper]
                .map(|bound| bound.mul_upper(Magnitude::ONE));
        Self {
            beta_squared_upper,
            gamma_squared_upper,
            exact: None,
        }
    }

    pub(super) fn new(constants: &Constants, exact: bool) -> Self {
        let Constants {
            beta_squared,
            gamma_squared,
        } = constants;
        Self {
            beta_squared_upper: beta_squared.upper(),
            gamma_squared_upper: gamma_squared.upper(),
            exact: exact
                .then(|| Box::new((beta_squared.to_rational(), gamma_squared.to_rational()))),
        }
    }
}

/// The result for one candidate. It depends on that candidate and the settings alone.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub ball: Result<Ball, Failure>,
    /// Whether it took more than rounding.
    pub refined: bool,
    pub evidence: Option<Evidence>,
    /// The candidate as given, where the evidence is about it and it is not the ball's center.
    pub given: Option<Point>,
}

impl Outcome {
    pub(super) fn singular(ball: Ball, given: &Point) -> Self {
        let refined = !ball.center().distance_upper(given).is_zero();
        Self {
            ball: Ok(ball),
            refined,
            evidence: None,
            given: None,
        }
    }

    pub(super) fn failed(failure: Failure, given: &Point, evidence: Option<Evidence>) -> Self {
        Self {
            ball: Err(failure),
            refined: false,
            evidence,
            given: given.is_finite().then(|| given.clone()),
        }
    }
}

impl Codec for Evidence {
    fn encode(&self, out: &mut Vec<u8>) {
        self.beta_squared_upper.encode(out);
        self.gamma_squared_upper.encode(out);
        self.exact.as_deref().cloned().encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let (beta_squared_upper, gamma_squared_upper) = Codec::decode(input)?;
        Ok(Self {
            beta_squared_upper,
            gamma_squared_upper,
            exact: Option::decode(input)?.map(Box::new),
        })
    }
}

impl Codec for Outcome {
    fn encode(&self, out: &mut Vec<u8>) {
        // 0 is a failure, 1 a regular root and 2 a singular one.
        let kind = self
            .ball
            .as_ref()
            .map_or(0, |ball| 1 + u8::from(ball.multiplicity().is_singular()));
        kind.encode(out);
        match &self.ball {
            Ok(ball) => ball.encode(out),
            Err(failure) => (*failure as u8).encode(out),
        }
        self.refined.encode(out);
        self.evidence.encode(out);
        self.given.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let ball = match u8::decode(input)? {
            kind @ 1.. => Ok(Ball::decode(input, kind > 1)?),
            0 => Err(*Failure::ALL
                .get(usize::from(u8::decode(input)?))
                .context("a stored reason is unknown")?),
        };
        Ok(Self {
            ball,
            refined: Codec::decode(input)?,
            evidence: Codec::decode(input)?,
            given: Codec::decode(input)?,
        })
    }
}

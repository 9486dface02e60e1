//! The parts of the file `summary`, in alphaCertified's layout.

use anyhow::Result;

use super::Settings;
use crate::run::Summary;
use crate::trusted::constants::Calculator;
use crate::trusted::number::disc::Function;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::features::print;
use crate::trusted::number::{Gaussian, Point};
use crate::trusted::proof::features::nearby;
use crate::trusted::system::{Polynomial, System};

/// The lines that wrappers parse. A run prints those that its ALGORITHM decides.
pub const COUNT_LINES: [&str; 4] = [
    "Number of points tested:",
    "Certified approximate solutions:",
    "Certified distinct solutions:",
    "Certified real distinct solutions:",
];

/// Alpha, beta and gamma, to the nearest 16 digits.
#[derive(Clone)]
pub struct Values([String; 3]);

impl Values {
    /// `None` stands for a point that is not finite.
    pub fn at(calculator: &mut Calculator, point: Option<&Point>) -> Self {
        let constants = |point| match nearby::stand_in(calculator, point) {
            Some((_, constants)) => Some(constants),
            None => calculator.constants(point),
        };
        let Some(constants) = point.and_then(constants) else {
            return Self(["@Inf@"; 3].map(String::from));
        };
        let (beta, gamma) = (
            constants.beta_squared.approx(),
            constants.gamma_squared.approx(),
        );
        let squares = [beta.clone() * &gamma, beta, gamma];
        Self(squares.map(|square| print::float_nearest(&square.sqrt(), 16)))
    }

    /// A block of `constantValues`.
    pub fn lines(&self) -> String {
        self.0.join("\n") + "\n"
    }
}

impl Codec for Values {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.iter().for_each(|value| value.encode(out));
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self([
            Codec::decode(input)?,
            Codec::decode(input)?,
            Codec::decode(input)?,
        ]))
    }
}

fn heading(system: &System, settings: &Settings) -> String {
    if system.overdetermined.is_some() {
        format!(
            "Heuristic rational certification results for an overdetermined system.\n\
             (This is no proof: each point passed for {} random square system(s), whose\n\
             roots agreed to 1e-{}. `alphaleaf certify --overdetermined` gives a proof.)",
            settings.random_systems, settings.random_digits
        )
    } else if system.has_functions() {
        "Rigorous certification results, with the functions enclosed by directed rounding:".into()
    } else {
        "Rational certification results:".into()
    }
}

pub fn count_lines(system: &System, summary: &Summary, settings: &Settings) -> String {
    let counts = [
        summary.candidates,
        summary.certified,
        summary.distinct,
        summary.real,
    ];
    let lines = COUNT_LINES
        .iter()
        .zip(counts)
        .take(2 + settings.algorithm as usize)
        .map(|(name, count)| format!("{name:<35}{count}\n"));
    format!(
        "{}\n\n{}",
        heading(system, settings),
        lines.collect::<String>()
    )
}

/// `typed` and `verdicts` are lines. The values are at the typed point and at the refined one.
pub fn point_block(position: u64, typed: &str, verdicts: &str, values: [&Values; 2]) -> String {
    let [original, last] = values.map(|Values([alpha, beta, gamma])| {
        format!(" alpha < {alpha}\n beta ~= {beta}\n gamma < {gamma}\n")
    });
    format!(
        "-------------------------\nPoint {position}\n{typed}{verdicts}Original values:\n{original}Final values:\n{last}"
    )
}

/// In Bertini's syntax, with higher degrees first.
fn polynomial(f: &Polynomial, names: &[String]) -> String {
    let mut terms: Vec<_> = f.terms().collect();
    terms.sort_by_key(|term| std::cmp::Reverse(term.0.degree()));
    let mut text = String::new();
    for (monomial, c) in terms {
        let powers = monomial.powers().map(|(k, exponent)| match exponent {
            1 => names[k].clone(),
            _ => format!("{}^{exponent}", names[k]),
        });
        let (sign, size) = match c.is_real() {
            true => (
                if c.re.is_negative() { '-' } else { '+' },
                c.re.as_abs().to_string(),
            ),
            false if *c == Gaussian::new(0, 1) => ('+', "I".into()),
            false => ('+', format!("({c})").replace(' ', "")),
        };
        let factor = (size != "1" || monomial.degree() == 0).then_some(size);
        text += &format!(
            "{sign}{}",
            Vec::from_iter(factor.into_iter().chain(powers)).join("*")
        );
    }
    match text.trim_start_matches('+') {
        "" => "0".into(),
        text => text.into(),
    }
}

/// What follows the last point.
pub fn closing(system: &System, settings: &Settings) -> Result<String> {
    let given = settings
        .given
        .iter()
        .map(|(key, value)| format!("{key}: {value};\n"));
    let numbered =
        |letter: char, count: usize| Vec::from_iter((1..=count).map(|k| format!("{letter}{k}")));
    let (mut names, all) = (numbered('x', system.dimension()), system.expanded()?);
    let (polynomials, arguments) = all.split_at(system.written().equations.len());
    for (call, argument) in system.functions.calls.iter().zip(arguments) {
        names.push(match call.function {
            Function::Pi => "Pi".into(),
            Function::Reciprocal => format!("(1/({}))", polynomial(argument, &names)),
            function => format!("{}({})", function.name(), polynomial(argument, &names)),
        });
    }
    let equations = (1..)
        .zip(polynomials)
        .map(|(j, f)| format!("F{j} = {};\n", polynomial(f, &names)));
    Ok(format!(
        "\n*************** Configurations ****************\n\n{}\n\
         ************* Version information *************\n\n  \
         alphaleaf {}, standing in for alphaCertified\n  \
         Every test was decided {}, at the point as typed.\n\n\
         ******************* System ********************\n\n\
         variable {};\nfunction {};\n\n{}\n",
        given.collect::<String>(),
        env!("CARGO_PKG_VERSION"),
        if system.has_functions() {
            "rigorously"
        } else {
            "exactly"
        },
        names[..system.dimension()].join(","),
        numbered('F', polynomials.len()).join(","),
        equations.collect::<String>()
    ))
}

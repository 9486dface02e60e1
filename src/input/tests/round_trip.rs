//! Random systems and points, written in each format and read again.

use fastrand::Rng;
use rug::Rational;

use super::*;
use crate::trusted::number::Gaussian;
use crate::trusted::number::features::print::exact;
use crate::trusted::system::{Monomial, Polynomial};

/// A short or long dyadic number, which every format can hold exactly.
fn number(rng: &mut Rng) -> Rational {
    Rational::from(rng.i32(..) >> rng.u32(0..32)) >> rng.u32(0..24)
}

fn gaussian(rng: &mut Rng) -> Gaussian {
    Gaussian::new(number(rng), number(rng))
}

fn joined<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    show: impl FnMut(T) -> String,
) -> String {
    items
        .into_iter()
        .map(show)
        .collect::<Vec<_>>()
        .join(separator)
}

#[test]
fn expanded_systems() {
    let mut rng = Rng::with_seed(1);
    for round in 0..60 {
        let (n, is_real) = (rng.usize(1..5), round % 2 == 0);
        let mut term = |_| {
            let coefficient = if is_real {
                Gaussian::real(number(&mut rng) / 3)
            } else {
                gaussian(&mut rng)
            };
            (
                coefficient,
                (0..n).map(|_| rng.u32(0..3)).collect::<Vec<_>>(),
            )
        };
        let rows: Vec<Vec<_>> = (0..n).map(|_| (0..6).map(&mut term).collect()).collect();
        let mut expected = vec![Polynomial::default(); n];
        for (row, polynomial) in rows.iter().zip(&mut expected) {
            for (coefficient, powers) in row {
                let times =
                    |product: Monomial, v: usize| product.times(&Monomial::power(v, powers[v]));
                polynomial.add_term((0..n).fold(Monomial::default(), times), coefficient);
            }
        }
        let names = joined(0..n, ",", |v| format!("x{v}"));
        let written: Vec<String> = rows
            .iter()
            .map(|row| {
                joined(row, " + ", |(coefficient, powers)| {
                    format!(
                        "({coefficient})*{}",
                        joined(0..n, "*", |v| format!("x{v}^{}", powers[v]))
                    )
                })
            })
            .collect();
        let listed = joined(&rows, "\n", |row| {
            format!(
                "6\n{}",
                joined(row, "\n", |(z, powers)| {
                    format!("{} {} {}", joined(powers, " ", u32::to_string), z.re, z.im)
                })
            )
        });
        let functions = joined(0..n, ",", |k| format!("f{k}"));
        let assignments = joined((0..n).rev(), "\n", |k| format!("f{k} = {};", written[k]));
        let mut texts = vec![
            format!("variables {names};\n{};", written.join(";\n")),
            format!("{n}\n{};", written.join(";\n").replace('^', "**")),
            format!("{n} {n}\n{listed}"),
            format!("INPUT\nvariable_group {names};\nfunction {functions};\n{assignments}\nEND;"),
        ];
        texts.extend(is_real.then(|| format!("{names}\n0\n{}", written.join(",\n"))));
        for text in texts {
            assert_eq!(
                system(&text).unwrap().expansion().unwrap().polynomials,
                expected,
                "{text}"
            );
        }
    }
}

/// An expression in x and y, and its value at `at` unless it divides by zero there.
fn expression(
    rng: &mut Rng,
    depth: u32,
    at: &[Gaussian],
    divides: bool,
) -> (String, Option<Gaussian>) {
    if depth == 0 {
        let (choice, constant) = (
            rng.usize(0..3),
            Gaussian::new(rng.i32(-2..3), rng.i32(0..2)),
        );
        return match at.get(choice) {
            Some(value) => (["x", "y"][choice].into(), Some(value.clone())),
            None => (format!("({constant})"), Some(constant)),
        };
    }
    let (left, a) = expression(rng, depth - 1, at, divides);
    let lower = rng.u32(0..depth);
    let (right, b) = expression(rng, lower, at, divides);
    let (both, exponent) = (a.clone().zip(b), rng.u32(0..4));
    match rng.u32(0..if divides { 6 } else { 4 }) {
        0 => (format!("({left} + {right})"), both.map(|(a, b)| &a + &b)),
        1 => (format!("({left} - {right})"), both.map(|(a, b)| &a - &b)),
        2 => (format!("({left}*{right})"), both.map(|(a, b)| &a * &b)),
        3 => (format!("({left}^{exponent})"), a.map(|a| a.pow(exponent))),
        4 => (
            format!("({left}/{right})"),
            both.and_then(|(a, b)| Some(&a * &b.inverse()?)),
        ),
        _ => (
            format!("({left}^-2)"),
            a.and_then(|a| Some(a.inverse()?.pow(2))),
        ),
    }
}

#[test]
fn nested_expressions_and_quotients_keep_their_values_and_their_poles() {
    let mut rng = Rng::with_seed(2);
    for round in 0..1500 {
        let at = [
            Gaussian::real(rng.i32(-2..3)),
            Gaussian::new(rng.i32(-1..2), rng.i32(0..2)),
        ];
        let (text, value) = expression(&mut rng, 4, &at, round % 2 == 0);
        let target = value.clone().unwrap_or_default();
        let found = match system(format!(
            "variables x, y; {text} = {target}; {text} + 1 = {target};"
        )) {
            Ok(found) => found,
            outcome => {
                assert_eq!(value, None, "{text}");
                assert_refused(outcome, "file:1", "division by zero");
                continue;
            }
        };
        let has_pole = found
            .expansion()
            .unwrap()
            .divisors
            .iter()
            .any(|divisor| divisor.evaluate(&at).is_zero());
        assert_eq!(has_pole, value.is_none(), "{text}");
        let vanishes = |row: usize| {
            found.expansion().unwrap().polynomials[row]
                .evaluate(&at)
                .is_zero()
        };
        assert!(has_pole || vanishes(0) && !vanishes(1), "{text}");
    }
}

/// The points in every format; msolve's, which holds their real parts, comes last.
fn written(points: &[Vec<Gaussian>], n: usize) -> Vec<Vec<u8>> {
    let count = points.len();
    let pair = |z: &Gaussian, gap: &str| format!("{}{gap}{}", exact(&z.re), exact(&z.im));
    let sum = |z: &Gaussian, gap: &str, unit: &str| {
        let sign = if z.im.is_negative() { '-' } else { '+' };
        format!(
            "{}{gap}{sign}{gap}{}{unit}",
            exact(&z.re),
            exact(&z.im.as_abs())
        )
    };
    let rows =
        |start: &str, between: &str, end: &str, show: &dyn Fn(usize, &Gaussian) -> String| {
            joined(points, "", |x| {
                format!("{start}{}{end}", joined(0..n, between, |v| show(v, &x[v])))
            })
        };
    let backwards =
        |start: &str, between: &str, end: &str, show: &dyn Fn(usize, &Gaussian) -> String| {
            joined(points, "", |x| {
                format!(
                    "{start}{}{end}",
                    joined((0..n).rev(), between, |v| show(v, &x[v]))
                )
            })
        };
    let header = joined((0..n).rev(), ";", |v| format!("x{v}_re;x{v}_im"));
    let names = joined((0..n).rev(), " ", |v| format!("x{v}"));
    let texts = [
        format!("{count}\n{}", rows("\n", "\n", "\n", &|_, z| pair(z, " "))),
        format!(
            "{count}\n{}",
            rows("\n5\n", "\n", "\n", &|_, z| format!("{} {}", z.re, z.im))
        ),
        format!(
            "{count} {n}\n===\n{}",
            backwards(
                "solution 1 :\nthe solution for t :\n",
                "\n",
                "\n== err ==\n",
                &|v, z| format!(" x{v} : {}", pair(z, "  "))
            )
        ),
        format!(
            "Number of variables: {n}\nVariables: {names}\n{}At tol",
            backwards("Solution 0\n", "\n", "\nMultiplicity: 1\n", &|_, z| pair(
                z, " "
            ))
        ),
        rows(
            "SolutionCertificate:\nsolution_candidate = [\n",
            ",\n",
            ",\n]\nis_certified = false\n",
            &|_, z| sum(z, " ", "im"),
        ),
        format!(
            "{header}\n{}",
            backwards("", ";", "\n", &|_, z| pair(z, ";").replace('.', ","))
        ),
        rows("", "\t", "\n", &|_, z| pair(z, "\t")),
        rows("", "  ", "\n", &|_, z| sum(z, " ", "i")),
        rows("", ",", "\n", &|_, z| format!("({})", sum(z, "", "j"))),
        rows("ComplexF64[", ", ", "]\n", &|_, z| sum(z, " ", "im")),
        format!("[{}]", rows("", " ", ";", &|_, z| sum(z, "", "i"))),
        format!("{{{}}}", rows("{", ", ", "},", &|_, z| sum(z, "", "*ii"))),
        format!(
            "{{{}}}",
            backwards("{", ",\n", "},", &|v, z| format!(
                "x{v} -> {}",
                sum(z, " ", " I")
            ))
        ),
    ];
    let doubles = |z: &Gaussian| [z.re.to_f64(), z.im.to_f64()];
    let by_row: Vec<f64> = points.iter().flatten().flat_map(doubles).collect();
    let by_column: Vec<f64> = (0..n)
        .flat_map(|v| points.iter().flat_map(move |x| doubles(&x[v])))
        .collect();
    let side = |z: &Gaussian, offset: i32| format!("{} / 2^30", (z.re.clone() << 30u32) + offset);
    let boxes = rows("[", ", ", "], ", &|_, z| {
        format!("[{}, {}]", side(z, -1), side(z, 1))
    });
    let mut files: Vec<Vec<u8>> = texts.map(String::into_bytes).into();
    files.extend([
        npy(1, "<c16", false, &format!("{count}, {n}"), &by_row),
        npy(2, ">c16", true, &format!("{count}, {n}"), &by_column),
        npy(3, ">f8", false, &format!("{count}, {}", 2 * n), &by_row),
        format!("[0, [1,\n[{}]\n]]:\n", boxes.trim_end_matches(", ")).into(),
    ]);
    files
}

#[test]
fn points_in_every_format_on_every_pass_and_after_every_seek() {
    let mut rng = Rng::with_seed(3);
    for round in 0..25 {
        // The first round is longer than a buffer.
        let (n, count) = (
            rng.usize(1..5),
            if round == 0 { 3000 } else { rng.usize(1..9) },
        );
        let mut expected: Vec<Vec<Gaussian>> = (0..count)
            .map(|_| (0..n).map(|_| gaussian(&mut rng)).collect())
            .collect();
        for bytes in written(&expected, n) {
            if bytes.starts_with(b"[0, [1,") {
                expected
                    .iter_mut()
                    .flatten()
                    .for_each(|z| z.im = Rational::new());
            }
            let start = String::from_utf8_lossy(&bytes[..bytes.len().min(300)]).into_owned();
            let (_file, input) = on_disk(&bytes);
            let opened = open(
                Origin::new(&input).unwrap(),
                &joined(0..n, " ", |v| format!("x{v}")),
            );
            let mut source = opened
                .unwrap_or_else(|error| panic!("{start}: {error:#}"))
                .source;
            for _ in 0..2 {
                let found = pass(&mut *source).unwrap_or_else(|error| panic!("{start}: {error:#}"));
                assert!(
                    found
                        .iter()
                        .map(Point::to_exact)
                        .eq(expected.iter().cloned()),
                    "{start}"
                );
            }
            for _ in 0..10 {
                let position = rng.usize(0..count);
                source.seek(position as u64).unwrap();
                assert_eq!(
                    source.next_candidate().unwrap().unwrap().0.to_exact(),
                    expected[position],
                    "{start}"
                );
            }
        }
    }
}

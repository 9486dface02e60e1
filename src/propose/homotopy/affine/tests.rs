//! Arithmetic and calculus against exact values, and the promise that an end depends on its path alone.

use super::circuit::Value;
use super::*;
use crate::propose::homotopy::arithmetic::elementary::generic;

fn assert_arithmetic<N: Number>(bits: i32) {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let [a, b, c] =
            [(); 3].map(|()| Gaussian::new((random.i32(-999..999), 77), (random.i32(1..999), 91)));
        let of = |value: &Gaussian| {
            let mut number = N::ZERO;
            number.add_multiple(&N::constant(value), &N::of(Complexes::ONE));
            number.settled()
        };
        let (real, mut sum) = (Gaussian::real(c.re.clone()), N::ZERO);
        sum.add_product(&of(&a), &of(&b).inverse());
        sum.subtract_product(&of(&b), &of(&c));
        sum.add_real_multiple(&N::constant(&real), &of(&a));
        sum.add(&of(&c));
        let mut expected = &a * &b.inverse().unwrap();
        for term in [-(&b * &c), &real * &a, c] {
            expected += &term;
        }
        sum.subtract(&of(&expected));
        let error = sum.settled().read(0).high.norm();
        assert!(error < 1e4 * 2f64.powi(-bits), "{error}");
    }
}

#[test]
fn each_arithmetic_has_its_precision() {
    assert_arithmetic::<Complexes>(53);
    assert_arithmetic::<Twofolds>(104);
    assert_arithmetic::<Precise>(255);
}

/// Random sums, products and reciprocals of some inputs; the last values are the outputs.
fn random_circuit(
    random: &mut fastrand::Rng,
    inputs: usize,
    outputs: usize,
) -> (Circuit, Vec<Value>, Vec<Value>) {
    let mut circuit = Circuit::default();
    let mut values = circuit.inputs(inputs);
    for _ in 0..12 {
        let constant = circuit.constant(&Gaussian::from_double(generic(random)));
        let mut pick = || values[random.usize(..values.len())].negated_if(random.bool());
        let sum = circuit.dot([
            (pick(), pick()),
            (constant, pick()),
            (Value::ONE, pick()),
            (constant, constant),
        ]);
        values.push(if random.bool() {
            circuit.reciprocal(sum)
        } else {
            sum
        });
    }
    (
        circuit,
        values[..inputs].to_vec(),
        values[values.len() - outputs..].to_vec(),
    )
}

/// Cauchy's formula, on a circle that is small enough to hold no pole.
fn coefficient(order: i32, f: impl Fn(Complex64) -> Complex64) -> Complex64 {
    let points =
        (0..32).map(|k| Complex64::from_polar(1e-2, f64::from(k) * std::f64::consts::TAU / 32.0));
    points.map(|u| f(u) / u.powi(order) / 32.0).sum()
}

#[test]
fn jacobians_and_series_agree_with_cauchys_formula() {
    let is_near = |a: Complex64, b: Complex64| (a - b).norm() < 1e-5 * (1.0 + b.norm());
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (n, rows) = [(1, 5), (5, 1), (2, 2)][seed as usize % 3];
        let (plain, inputs, outputs) = random_circuit(&mut random, n + 1, rows);
        let (mut circuit, function) = (plain.clone(), plain.function(&outputs));
        let jacobian = circuit.jacobian(&function, &inputs[..n]);
        let orders = circuit.series(&function, (&inputs[..n], inputs[n]), 3, &jacobian);
        let point = Vec::from_iter((0..4 * n + 1).map(|_| generic(&mut random) * 0.3));
        let values = circuit.evaluate(&point);
        for (row, output) in outputs.iter().enumerate() {
            for column in 0..n {
                let along = |u| {
                    let mut point = point.clone();
                    point[column] += u;
                    output.read(&plain.evaluate(&point))
                };
                assert!(
                    is_near(
                        jacobian[row * n + column].read(&values),
                        coefficient(1, along)
                    ),
                    "{seed}"
                );
            }
            for (k, order) in (1..).zip(&orders) {
                let along = |u: Complex64| {
                    let lower = |j: usize| {
                        (1..k)
                            .map(|m| point[m as usize * n + 1 + j] * u.powi(m))
                            .sum::<Complex64>()
                    };
                    let x = (0..n).map(|j| point[j] + lower(j));
                    output.read(&plain.evaluate(&Vec::from_iter(x.chain([point[n] * (1.0 - u)]))))
                };
                assert!(
                    is_near(order.partial[row].read(&values), coefficient(k, along)),
                    "{seed} {k}"
                );
            }
        }
    }
}

/// The terms in c cancel, so that the paths with a large c need more than doubles.
#[test]
fn an_end_is_the_same_in_any_batch_and_with_any_instructions() {
    let mut circuit = Circuit::default();
    let (x, t, settings) = (circuit.input(), circuit.input(), circuit.inputs(2));
    let [c, slope] = [settings[0], settings[1]];
    let shifted = circuit.dot([(Value::ONE, x), (c, x)]);
    let (cx, rest) = (circuit.product(c, x), circuit.difference(Value::ONE, t));
    let terms = [
        (shifted, shifted),
        (cx.negated(), cx),
        (cx.negated(), x),
        (x.negated(), cx),
        (rest.negated(), slope),
        (Value::ONE.negated(), Value::ONE),
    ];
    let equations = vec![circuit.dot(terms)];
    let mut follower = Follower::new(
        circuit,
        &Ports {
            variables: vec![x],
            t,
            settings,
            equations,
        },
        vec![1.0],
    );
    let mut random = fastrand::Rng::with_seed(2);
    let departure = |k: i32| {
        let settings = [
            generic(&mut random) * 10f64.powi(k % 18),
            generic(&mut random) * 5.0,
        ];
        Some(Departure {
            point: vec![Complex64::ONE.into()],
            settings: settings.map(Twofold::from).into(),
        })
    };
    let departures = Vec::from_iter((0..36).map(departure));
    let expected = follower.follow(&departures, Effort::Full(0));
    for (departure, arrival) in departures.iter().flatten().zip(&expected) {
        let root = arrival.clone().regular().unwrap()[0].high;
        assert!((root - (1.0 + departure.settings[1].high).sqrt()).norm() < 1e-10);
    }
    for instructions in Instructions::available() {
        follower.instructions = instructions;
        for part in [0..1, 3..12, 7..36] {
            assert_eq!(
                follower.follow(&departures[part.clone()], Effort::Full(0)),
                expected[part]
            );
        }
    }
}

/// The path of x^2 = 2 - t needs only doubles.
#[test]
fn an_end_is_polished_if_its_condition_is_above_the_limit() {
    let mut circuit = Circuit::default();
    let (x, t) = (circuit.input(), circuit.input());
    let minus_two = circuit.constant(&Gaussian::real(-2));
    let equations = vec![circuit.dot([(x, x), (Value::ONE, t), (Value::ONE, minus_two)])];
    let ports = Ports {
        variables: vec![x],
        t,
        settings: Vec::new(),
        equations,
    };
    let mut follower = Follower::new(circuit, &ports, vec![1.0]);
    let departure = Some(Departure {
        point: vec![Complex64::ONE.into()],
        settings: [].into(),
    });
    let residuals = [f64::INFINITY, 0.0].map(|most| {
        follower.most_condition = most;
        let end = follower
            .follow(std::slice::from_ref(&departure), Effort::Passing)
            .remove(0);
        let x = &point_of(&end.regular().unwrap()).to_exact()[0];
        (&(x * x) - &Gaussian::real(2)).approx().norm()
    });
    assert!(
        residuals[0] > 1e-18 && residuals[1] < 1e-24,
        "{residuals:?}"
    );
}

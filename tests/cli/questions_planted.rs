//! `count` and `conjugate` on systems whose roots are known exactly, and lie close to every boundary.

use rug::Rational;
use rug::ops::Pow;
use serde_json::Value;

use crate::checkers::{both_accept, counts_of};
use crate::support::{Sandbox, counted};

/// A real and an imaginary part.
type Exact = (Rational, Rational);

fn written((re, im): &Exact) -> String {
    format!("(({re}) + ({im})*I)")
}

fn conjugate((re, im): &Exact) -> Exact {
    (re.clone(), -im.clone())
}

fn product(variable: &str, values: &[Exact]) -> String {
    let factors = values
        .iter()
        .map(|value| format!("({variable} - {})", written(value)));
    Vec::from_iter(factors).join("*")
}

fn tiny(rng: &mut fastrand::Rng) -> Rational {
    Rational::from(10).pow(-[2, 9, 17, 40][rng.usize(0..4)]) * [-1, 1][rng.usize(0..2)]
}

fn small(rng: &mut fastrand::Rng) -> Rational {
    Rational::from((rng.i32(-20..20), [7, 4][rng.usize(0..2)]))
}

/// The roots are all (z, w, t) with z among some values, w among their conjugates, and t in a real set.
/// Without a pair, both z and w run through a real set.
fn plant(rng: &mut fastrand::Rng, is_paired: bool) -> (String, Vec<[Exact; 3]>) {
    let real_set = |rng: &mut fastrand::Rng| {
        let (re, gap) = (small(rng), tiny(rng));
        let mut values = vec![(re.clone(), Rational::new())];
        match rng.u8(0..3) {
            0 => values.extend([(re.clone(), gap.clone()), (re, -gap)]),
            1 => values.push((re + gap, Rational::new())),
            _ => values.push((re + 10, Rational::new())),
        }
        values
    };
    let (zs, ws) = if is_paired {
        let first = (small(rng), small(rng));
        let near = (first.0.clone() + tiny(rng), first.1.clone() + tiny(rng));
        let zs = vec![first, near];
        (zs.clone(), zs.iter().map(conjugate).collect())
    } else {
        (real_set(rng), real_set(rng))
    };
    let ts = real_set(rng);
    let system = format!(
        "variables z, w, t;\n{}{};\n(2 + I)*{};\n{};\n",
        if is_paired { "conjugate w, z;\n" } else { "" },
        product("z", &zs),
        product("w", &ws),
        product("t", &ts)
    );
    let mut roots = Vec::new();
    for z in &zs {
        for w in &ws {
            roots.extend(ts.iter().map(|t| [z.clone(), w.clone(), t.clone()]));
        }
    }
    (system, roots)
}

/// The three real coordinates of a real root.
fn coordinates([z, w, t]: &[Exact; 3], is_paired: bool) -> Option<[Rational; 3]> {
    let is_real = match is_paired {
        true => conjugate(z) == *w,
        false => z.1 == 0 && w.1 == 0,
    };
    let second = if is_paired { &z.1 } else { &w.0 };
    (is_real && t.1 == 0).then(|| [z.0.clone(), second.clone(), t.0.clone()])
}

/// (a + k b t) / (b - pole), or its numerator, compared with a bound.
struct Condition {
    k: Rational,
    pole: Option<Rational>,
    relation: &'static str,
    bound: Rational,
}

impl Condition {
    fn value(&self, [a, b, t]: &[Rational; 3]) -> Option<Rational> {
        let divisor = self.pole.as_ref().map_or(1.into(), |pole| b.clone() - pole);
        (divisor != 0).then(|| (self.k.clone() * b * t + a) / divisor)
    }

    /// Its bound and its pole are at this root, or just beside it.
    fn near(root: &[Rational; 3], rng: &mut fastrand::Rng) -> Self {
        let offset = |rng: &mut fastrand::Rng| {
            if rng.u8(0..6) == 0 {
                0.into()
            } else {
                tiny(rng)
            }
        };
        let mut condition = Self {
            k: small(rng),
            pole: rng.bool().then(|| offset(rng) + &root[1]),
            relation: ["<", "<=", ">", ">=", ">", "<", "!=", "=="][rng.usize(0..8)],
            bound: 0.into(),
        };
        condition.bound = condition.value(root).unwrap_or_default() + offset(rng);
        condition
    }

    fn text(&self) -> String {
        let divisor = self
            .pole
            .as_ref()
            .map_or(String::new(), |pole| format!("/(b - ({pole}))"));
        format!(
            "(a + ({})*b*t){divisor} {} {}",
            self.k, self.relation, self.bound
        )
    }

    /// Whether it holds, and whether the root is on its boundary.
    fn at(&self, root: &[Rational; 3]) -> (bool, bool) {
        let Some(value) = self.value(root) else {
            return (false, true);
        };
        let holds = match self.relation {
            "<" => value < self.bound,
            "<=" => value <= self.bound,
            ">" => value > self.bound,
            ">=" => value >= self.bound,
            "!=" => value != self.bound,
            _ => value == self.bound,
        };
        (holds, value == self.bound)
    }
}

#[test]
fn no_sign_and_no_symmetric_reality_is_false() {
    let mut seen = [0; 3];
    for seed in 0..48 {
        let (mut rng, is_paired) = (fastrand::Rng::with_seed(seed), seed % 2 == 0);
        let (mut system, roots) = plant(&mut rng, is_paired);
        let real = Vec::from_iter(roots.iter().filter_map(|root| coordinates(root, is_paired)));
        system += match is_paired {
            true => "let a = (z + w)/2; let b = (z - w)/(2*I);\n",
            false => "let a = z; let b = w;\n",
        };
        let mut counts: Vec<Vec<Condition>> = Vec::new();
        for name in 0..3 {
            let root = &real[rng.usize(0..real.len())];
            let conditions =
                Vec::from_iter((0..=name / 2).map(|_| Condition::near(root, &mut rng)));
            let texts = Vec::from_iter(conditions.iter().map(Condition::text));
            system += &format!("count c{name}: {};\n", texts.join(", "));
            counts.push(conditions);
        }
        let mut candidate = |root: &[Exact; 3]| {
            let mut noisy = |part: &Rational| Rational::from(10).pow(-48) * rng.i32(-9..10) + part;
            Vec::from_iter(
                root.iter()
                    .map(|z| format!("{} {}", noisy(&z.0), noisy(&z.1))),
            )
            .join("\n")
        };
        let listed = || roots.iter().chain(&roots[..2]);
        let sandbox = Sandbox::with(
            &system,
            &counted(&Vec::from_iter(listed().map(&mut candidate))),
        );
        let options =
            ["", "--method krawczyk", "--gamma norm", "--leaf-size 2"][seed as usize / 2 % 4];
        let summary = sandbox.certify(&format!(
            "{options} --max-precision 1200 --details d.jsonl --certificate proof.txt"
        ));
        let context = format!("seed {seed}:\n{system}{summary}");
        assert_eq!(summary["distinct"], roots.len(), "{context}");
        assert_eq!(summary["real"], real.len(), "{context}");

        let details = sandbox.details("d.jsonl");
        for (root, line) in listed().zip(&details) {
            let root = coordinates(root, is_paired);
            assert_eq!(
                line["reality"],
                if root.is_some() { "real" } else { "nonreal" },
                "{context}"
            );
            for (name, conditions) in counts.iter().enumerate() {
                let facts = || conditions.iter().filter_map(|c| Some(c.at(root.as_ref()?)));
                let holds = root.is_some() && facts().all(|fact| fact.0);
                match line["counts"][format!("c{name}")] {
                    Value::Bool(verdict) => {
                        assert_eq!(verdict, holds, "c{name} of {line}, {context}");
                        seen[usize::from(verdict)] += u32::from(root.is_some());
                        seen[2] += u32::from(facts().any(|fact| fact.1));
                    }
                    _ => panic!("c{name} of {line}, {context}"),
                }
            }
        }
        for name in ["c0", "c1", "c2"] {
            let distinct = || details.iter().filter(|line| line["status"] == "distinct");
            let with = |verdict: Value| {
                distinct()
                    .filter(|line| line["counts"][name] == verdict)
                    .count()
            };
            assert_eq!(summary["counts"][name], with(true.into()), "{context}");
            assert_eq!(
                summary["counts_undecided"][name],
                with(Value::Null),
                "{context}"
            );
        }
        if seed < 8 {
            both_accept(&sandbox, "proof.txt", &counts_of(&summary));
        } else {
            let verified = sandbox
                .run("verify proof.txt --system system.txt --json")
                .exits(0);
            assert_eq!(
                counts_of(&verified.json()),
                counts_of(&summary),
                "{context}"
            );
        }
    }
    assert!(seen.iter().all(|&times| times > 20), "{seen:?}");
}

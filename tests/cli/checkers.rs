//! Running both checkers of certificates, and editing what they are given.

use serde_json::Value;

use crate::support::{Ran, Sandbox, repository};

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/fixtures/certificates/{name}"))).unwrap()
}

/// The second checker, which must never end in a traceback.
pub fn python(sandbox: &Sandbox, file: &str) -> Ran {
    let script = repository("docs/check_certificate.py");
    let ran = Ran::of(sandbox.command("python3").args([&script, file]));
    assert!(!ran.stderr.contains("Traceback"), "{}", ran.stderr);
    ran
}

/// The counts of a JSON summary, as a certificate states them.
pub fn counts_of(summary: &Value) -> String {
    let count = |key: &str| format!("{key}={}", summary.get(key).unwrap_or(&0.into()));
    // Only a certificate with a witness states it.
    let in_torus = summary.get("valid").and(summary.get("complete_in_torus"));
    let in_torus = in_torus.map_or(String::new(), |is| format!(" complete_in_torus={is}"));
    let singular = summary["singular"].as_u64().filter(|&count| count > 0);
    let singular = singular.map_or(String::new(), |_| {
        format!(" {} {}", count("singular"), count("with_multiplicity"))
    });
    let named = summary["counts"].as_object().into_iter().flatten();
    let named = named.map(|(name, proved)| {
        let undecided = &summary["counts_undecided"][name];
        format!(" counts.{name}={proved} counts_undecided.{name}={undecided}")
    });
    [
        "distinct",
        "real",
        "nonreal",
        "undecided",
        "positive",
        "complete",
    ]
    .map(count)
    .join(" ")
        + &in_torus
        + &singular
        + &named.collect::<String>()
}

#[track_caller]
pub fn both_accept(sandbox: &Sandbox, file: &str, counts: &str) {
    let verified = sandbox
        .run(&format!("verify {file} --json"))
        .exits(0)
        .json();
    assert_eq!(verified["valid"], true);
    assert_eq!(counts_of(&verified), counts);
    assert_eq!(
        python(sandbox, file).exits(0).stdout,
        format!("valid: {counts}\n")
    );
}

/// `reasons` are parts of the messages of `verify` and of the second checker.
#[track_caller]
pub fn both_reject(records: &Records, at: usize, code: i32, reasons: [&str; 2]) {
    let (sandbox, text) = (Sandbox::new(), records.text());
    sandbox.write("forged.txt", &text);
    let runs = [
        sandbox.run("verify forged.txt"),
        python(&sandbox, "forged.txt"),
    ];
    let places = [
        format!("forged.txt:{}: ", at + 1),
        format!("forged.txt: line {}: ", at + 1),
    ];
    for ((ran, place), reason) in runs.into_iter().zip(places).zip(reasons) {
        let message = ran.stdout + &ran.stderr;
        assert!(
            ran.code == code && message.contains(&place) && message.contains(reason),
            "expected exit {code}, `{place}` and `{reason}`; found {}: {message}\n{text}",
            ran.code
        );
    }
}

/// A certificate as its lines.
#[derive(Clone)]
pub struct Records(pub Vec<String>);

pub fn is_root(record: &str) -> bool {
    record.starts_with("ball ") || record.starts_with("box ")
}

impl Records {
    pub fn new(text: &str) -> Self {
        Self(text.lines().map(Into::into).collect())
    }

    pub fn text(&self) -> String {
        self.0.join("\n") + "\n"
    }

    /// The position of the first record with this text in it.
    #[track_caller]
    pub fn find(&self, part: &str) -> usize {
        let found = self.0.iter().position(|record| record.contains(part));
        found.unwrap_or_else(|| panic!("no `{part}` in\n{}", self.text()))
    }

    /// Changes the first record with `old` in it, and returns its position.
    #[track_caller]
    pub fn replace(&mut self, old: &str, new: &str) -> usize {
        let at = self.find(old);
        self.0[at] = self.0[at].replacen(old, new, 1);
        at
    }

    pub fn change_word(&mut self, at: usize, word: usize, change: impl FnOnce(&str) -> String) {
        let mut words: Vec<String> = self.0[at].split(' ').map(Into::into).collect();
        words[word] = change(&words[word]);
        self.0[at] = words.join(" ");
    }

    /// Multiplies a root's radius by 2^`shift`.
    pub fn scale_radius(&mut self, at: usize, shift: i32) {
        self.change_word(at, 2, |radius| {
            let (mantissa, exponent) = radius.split_once("*2^").unwrap();
            format!("{mantissa}*2^{}", exponent.parse::<i32>().unwrap() + shift)
        });
    }

    /// Adds to one of a root's numerators.
    pub fn move_point(&mut self, at: usize, axis: usize, step: i64) {
        self.change_word(at, 4 + axis, |numerator| {
            (numerator.parse::<rug::Integer>().unwrap() + step).to_string()
        });
    }

    /// Makes the counts fit the records, as a forger would, so that only a proof can fail.
    pub fn recount(&mut self, bezout: usize) {
        let count = |kind: &str| {
            let has_kind =
                |record: &&String| is_root(record) && record.split(' ').nth(1) == Some(kind);
            self.0.iter().filter(has_kind).count()
        };
        let [real, positive, nonreal, undecided] =
            ["real", "positive", "nonreal", "undecided"].map(count);
        let (real, distinct) = (real + positive, real + positive + nonreal + undecided);
        for record in self
            .0
            .iter_mut()
            .filter(|record| record.starts_with("counts "))
        {
            *record = format!(
                "counts distinct={distinct} real={real} nonreal={nonreal} undecided={undecided} positive={positive} complete={}",
                distinct == bezout
            );
        }
    }
}

/// The summary of `certify system.txt` with these arguments. Both checkers must accept its certificate `proof` with the same
/// counts, and it must be about that file.
#[track_caller]
pub fn proved(sandbox: &Sandbox, arguments: &str) -> Value {
    let summary = sandbox
        .run(&format!(
            "certify system.txt {arguments} --certificate proof --json"
        ))
        .json();
    let verified = sandbox
        .run("verify proof --system system.txt --json")
        .exits(0)
        .json();
    let mut stated = summary.clone();
    stated["valid"] = true.into();
    match verified.get("complete_in_torus") {
        Some(verdict) => assert_eq!(&summary["complete_in_torus"], verdict),
        None => _ = stated.as_object_mut().unwrap().remove("complete_in_torus"),
    }
    both_accept(sandbox, "proof", &counts_of(&stated));
    summary
}

/// Checks a summary against a list such as `distinct=2,reasons.pole=1`.
#[track_caller]
pub fn has(summary: &Value, expected: &str) {
    for (key, value) in expected
        .split(',')
        .map(|pair| pair.split_once('=').unwrap())
    {
        let found = summary.pointer(&format!("/{}", key.replace('.', "/")));
        assert_eq!(
            found.map(Value::to_string).as_deref(),
            Some(value),
            "{key} in {summary}"
        );
    }
}

/// Proves each system by both methods. `points` are the lines of a table, between `;`, or else empty.
#[track_caller]
pub fn cases(common: &str, cases: &[(&str, &str, &str, &str)]) {
    for (system, points, options, expected) in cases {
        let sandbox = Sandbox::with(system, &(points.replace(';', "\n") + "\n"));
        let source = if points.is_empty() {
            "--solve"
        } else {
            "points.txt"
        };
        for method in ["alpha", "krawczyk"] {
            has(
                &proved(
                    &sandbox,
                    &format!("{source} {common} {options} --method {method}"),
                ),
                expected,
            );
        }
    }
}

/// The certificate of a run.
pub fn records(system: &str, points: &str, arguments: &str) -> Records {
    let sandbox = Sandbox::with(system, points);
    sandbox.run(&format!(
        "certify system.txt {arguments} --certificate proof"
    ));
    Records::new(&sandbox.read("proof"))
}

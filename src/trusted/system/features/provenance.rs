//! What a reader finds out about a system besides its equations. No proof depends on it.

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// Whether this is the copy in an output of PHCpack, whose coefficients are rounded.
    pub is_rounded_copy: bool,
    /// Whether some coefficient is spelled as PHCpack prints one that is no integer.
    pub shows_rounding: bool,
    pub misreading: Option<Misreading>,
    /// The parameters to which neither the file nor the command line gave a value.
    pub assumed_parameters: Vec<String>,
    pub warnings: Vec<String>,
}

/// How the program whose format a file has takes it for another system.
#[derive(Clone, Debug)]
pub struct Misreading {
    pub program: &'static str,
    pub sentence: String,
}

impl Misreading {
    pub fn new(program: &'static str, place: &str, cause: &str) -> Self {
        let sentence = format!(
            "{place}: {program} reads this differently, so it misreads the input and solves another system: {cause}"
        );
        Self { program, sentence }
    }
}

impl Provenance {
    /// Everything of which the user should be warned.
    pub fn all_warnings(&self) -> impl Iterator<Item = &str> {
        const ROUNDED: &str = "the system in an output of PHCpack is its rounded copy, which can have other roots than the original; \
            to speak of the original, give the file that phc was run on first, and the output second";
        let misreading = self.misreading.iter().map(|found| &found.sentence);
        let warnings = misreading.chain(&self.warnings).map(String::as_str);
        warnings.chain(self.is_rounded_copy.then_some(ROUNDED))
    }
}

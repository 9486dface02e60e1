//! What a reader finds out about a system besides its equations. No proof depends on it.

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// Who printed it, if this may be a rounded copy of its author's system.
    pub rounded_by: Option<Printer>,
    pub misreading: Option<Misreading>,
    /// The parameters to which neither the file nor the command line gave a value.
    pub assumed_parameters: Vec<String>,
    pub warnings: Vec<String>,
}

/// A program that rounds the coefficients which it prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Printer {
    Phcpack,
    Julia,
    /// The file does not say.
    Unknown,
}

impl Printer {
    pub const ALL: [Self; 3] = [Self::Phcpack, Self::Julia, Self::Unknown];

    /// What a statement is about. Certificates store these words.
    pub fn copy(self) -> &'static str {
        match self {
            Self::Phcpack => "PHCpack's rounded copy of the system",
            Self::Julia => "Julia's rounded copy of the system",
            Self::Unknown => "this possibly rounded copy of the system",
        }
    }

    /// Decimals in a file of unknown origin may well be meant as they stand, so they get no warning.
    fn warning(self) -> Option<&'static str> {
        match self {
            Self::Phcpack => Some(
                "the system in an output of PHCpack is its rounded copy, which can have other roots than the original; \
                 to speak of the original, give the file that phc was run on first, and the output second",
            ),
            Self::Julia => Some(
                "Julia prints a system's floats to 15 digits, and this rounded copy can have other roots than the original; \
                 to speak of the original, write it with the recipe in the manual's docs/recipes.md",
            ),
            Self::Unknown => None,
        }
    }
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
        let misreading = self.misreading.iter().map(|found| &found.sentence);
        let warnings = misreading.chain(&self.warnings).map(String::as_str);
        warnings.chain(self.rounded_by.and_then(Printer::warning))
    }
}

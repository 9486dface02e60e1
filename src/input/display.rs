//! The lines that MATLAB and Octave put around the numbers of a matrix when they display it.

#[derive(Clone, Copy, PartialEq)]
pub enum Caption {
    /// `ans =`
    Name,
    /// `1.0e+03 *`: every number below is to be multiplied by this power of ten.
    Factor(i32),
    /// `Columns 1 through 6`
    Columns,
}

impl Caption {
    pub fn of(line: &str) -> Option<Self> {
        let line = line.trim();
        if let Some(name) = line.strip_suffix('=').map(str::trim_end) {
            let is_name = name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            return is_name.then_some(Self::Name);
        } else if let Some(factor) = line.strip_suffix('*') {
            let exponent = factor
                .trim_end()
                .strip_prefix("1.0")?
                .trim_start_matches('0')
                .strip_prefix('e')?;
            return exponent
                .parse::<i16>()
                .ok()
                .map(|exponent| Self::Factor(exponent.into()));
        }
        let range = line
            .strip_prefix("Column")?
            .trim_start_matches('s')
            .trim_end_matches(':');
        let is_part = |word: &str| word.parse::<u64>().is_ok() || matches!(word, "through" | "and");
        (range.starts_with(' ') && range.split_whitespace().all(is_part)).then_some(Self::Columns)
    }

    /// Why a file is refused that has this caption, unless it is one whole matrix. A name may label anything.
    pub fn misplaced(self) -> Option<&'static str> {
        match self {
            Self::Name => None,
            Self::Factor(_) => Some(
                "this is MATLAB's common factor, which is read only above a file's one matrix of candidates or parameters; \
                 write the numbers to a file as in docs/recipes.md",
            ),
            Self::Columns => Some(
                "this matrix is displayed in blocks of columns; write it to a file as in docs/recipes.md",
            ),
        }
    }
}

//! What "real" means for a system.

use anyhow::{Result, ensure};

/// The map that conjugates every coordinate, and swaps those of each pair in a `conjugate` line. It
/// keeps distances and is its own inverse. A point is *real* if the map fixes it.
///
/// The *conjugate* of a polynomial has the conjugate coefficients and the swapped variables. At the
/// image of a point, it takes the conjugate of the polynomial's value.
#[derive(Clone, Debug, Default)]
pub struct Conjugation {
    /// As far as the last variable that is in a pair.
    partners: Vec<usize>,
    /// Where the first pair was declared.
    pub place: String,
}

impl Conjugation {
    pub fn add_pair(&mut self, a: usize, b: usize, place: String) -> Result<()> {
        ensure!(
            a != b,
            "a variable is paired with itself; one that is in no pair is real already"
        );
        ensure!(
            self.partner(a) == a && self.partner(b) == b,
            "a variable is in two `conjugate` pairs"
        );
        if self.is_plain() {
            self.place = place;
        }
        self.partners.extend(self.partners.len()..=a.max(b));
        self.partners.swap(a, b);
        Ok(())
    }

    /// Whether there is no pair, so that "real" has its usual meaning.
    pub fn is_plain(&self) -> bool {
        self.partners.is_empty()
    }

    /// The variable itself, if it is in no pair.
    #[inline]
    pub fn partner(&self, variable: usize) -> usize {
        self.partners.get(variable).copied().unwrap_or(variable)
    }

    pub fn pairs(&self) -> Vec<(usize, usize)> {
        let all = self.partners.iter().copied().enumerate();
        all.filter(|(a, b)| a < b).collect()
    }
}

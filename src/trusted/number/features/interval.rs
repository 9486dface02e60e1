//! Closed intervals with rational ends, and exact arithmetic on them.

use rug::Rational;

/// A closed interval with `lower <= upper`.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Interval {
    pub lower: Rational,
    pub upper: Rational,
}

impl Interval {
    pub fn around(middle: &Rational, radius: &Rational) -> Self {
        Self {
            lower: (middle - radius).into(),
            upper: (middle + radius).into(),
        }
    }

    pub fn point(value: &Rational) -> Self {
        Self {
            lower: value.clone(),
            upper: value.clone(),
        }
    }

    pub fn width(&self) -> Rational {
        (&self.upper - &self.lower).into()
    }

    pub fn middle(&self) -> Rational {
        Rational::from(&self.lower + &self.upper) >> 1u32
    }

    pub fn has(&self, value: &Rational) -> bool {
        self.lower <= *value && *value <= self.upper
    }

    pub fn has_zero(&self) -> bool {
        self.lower <= 0 && self.upper >= 0
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        self.meets(other).then(|| Self {
            lower: (&self.lower).max(&other.lower).clone(),
            upper: (&self.upper).min(&other.upper).clone(),
        })
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower + &other.lower).into(),
            upper: (&self.upper + &other.upper).into(),
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower - &other.upper).into(),
            upper: (&self.upper - &other.lower).into(),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut products: [Rational; 4] = [
            (&self.lower * &other.lower).into(),
            (&self.lower * &other.upper).into(),
            (&self.upper * &other.lower).into(),
            (&self.upper * &other.upper).into(),
        ];
        products.sort();
        let [lower, _, _, upper] = products;
        Self { lower, upper }
    }

    /// Narrower than the product with itself, since a square is not negative.
    pub fn squared(&self) -> Self {
        let Self { lower, upper } = self.times(self);
        Self {
            lower: lower.max(Rational::new()),
            upper,
        }
    }

    /// A member with the least denominator, found by continued fractions.
    pub fn simplest(&self) -> Rational {
        let (mut lower, mut upper) = (self.lower.clone(), self.upper.clone());
        if self.has_zero() {
            return Rational::new();
        } else if lower == upper {
            return lower;
        }
        let mut wholes = Vec::new();
        while lower.clone().ceil() > upper {
            let whole = lower.clone().floor();
            (lower, upper) = ((upper - &whole).recip(), (lower - &whole).recip());
            wholes.push(whole);
        }
        wholes
            .into_iter()
            .rev()
            .fold(lower.ceil(), |rest, whole| rest.recip() + whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_member_is_found_again() {
        let radius = Rational::from((1, 1_000_000));
        for value in (-40..40).flat_map(|p| (1..20).map(move |q| Rational::from((p, q)))) {
            assert_eq!(Interval::around(&value, &radius).simplest(), value);
        }
    }
}

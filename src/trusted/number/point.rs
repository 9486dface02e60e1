//! A point of Q(i)^n.

use num_complex::Complex64;
use rug::Rational;

use super::{Gaussian, Magnitude, Scalar};

/// The real and imaginary part of each coordinate in turn. An index into them is an *axis*.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point(Box<[Scalar]>);

fn length_upper(parts: impl Iterator<Item = Rational>) -> Magnitude {
    let squares = parts
        .map(|part| Magnitude::rational_upper(&part))
        .map(|size| size.mul_upper(size));
    squares.sum::<Magnitude>().sqrt_upper()
}

impl Point {
    /// `parts` is Re x_1, Im x_1, Re x_2, and so on.
    pub fn new(parts: Vec<Scalar>) -> Self {
        debug_assert!(parts.len().is_multiple_of(2));
        Self(parts.into())
    }

    pub fn from_doubles(coordinates: &[Complex64]) -> Self {
        let mut parts = Vec::with_capacity(2 * coordinates.len());
        for z in coordinates {
            parts.extend([Scalar::Double(z.re), Scalar::Double(z.im)]);
        }
        Self::new(parts)
    }

    pub fn from_exact(coordinates: impl IntoIterator<Item = Gaussian>) -> Self {
        Self(
            coordinates
                .into_iter()
                .flat_map(|z| [z.re.into(), z.im.into()])
                .collect(),
        )
    }

    pub fn parts(&self) -> &[Scalar] {
        &self.0
    }

    pub fn dimension(&self) -> usize {
        self.0.len() / 2
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(Scalar::is_finite)
    }

    pub fn is_real(&self) -> bool {
        self.0.iter().skip(1).step_by(2).all(Scalar::is_zero)
    }

    pub fn approx(&self) -> impl Iterator<Item = Complex64> + '_ {
        self.0
            .chunks_exact(2)
            .map(|z| Complex64::new(z[0].approx(), z[1].approx()))
    }

    pub fn to_exact(&self) -> Vec<Gaussian> {
        let exact = |z: &[Scalar]| Gaussian::new(z[0].to_rational(), z[1].to_rational());
        self.0.chunks_exact(2).map(exact).collect()
    }

    /// The most bits in a numerator or a denominator.
    pub fn bits(&self) -> u32 {
        self.0.iter().map(Scalar::bits).max().unwrap_or(0)
    }

    pub fn norm_squared(&self) -> Rational {
        self.0.iter().map(|part| part.to_rational().square()).sum()
    }

    pub fn distance_squared(&self, other: &Self) -> Rational {
        let square = |(a, b): (&Scalar, &Scalar)| (a.to_rational() - b.to_rational()).square();
        self.0.iter().zip(other.parts()).map(square).sum()
    }

    pub fn norm_upper(&self) -> Magnitude {
        length_upper(self.0.iter().map(Scalar::to_rational))
    }

    pub fn distance_upper(&self, other: &Self) -> Magnitude {
        length_upper(
            self.0
                .iter()
                .zip(other.parts())
                .map(|(a, b)| a.to_rational() - b.to_rational()),
        )
    }

    /// The memory that this point owns, allocator overhead included.
    pub fn heap_bytes(&self) -> usize {
        16 + size_of_val(self.parts()) + self.0.iter().map(Scalar::heap_bytes).sum::<usize>()
    }
}

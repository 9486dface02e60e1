//! One point, with what another tool asserts about it.

use anyhow::Result;
use rug::Rational;
use serde::{Deserialize, Serialize};

use crate::trusted::number::Point;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::proof::features::audit::enclosure::Enclosure;

/// The point stands for a root, with these properties where they are given.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Label {
    pub is_real: Option<bool>,
    pub is_regular: Option<bool>,
    pub multiplicity: Option<u64>,
    /// Bertini's list that has the point.
    pub list: Option<String>,
}

/// What the files assert about one point. A code for "unknown" asserts nothing, and is left out.
#[derive(Serialize, Deserialize)]
pub struct Codes {
    pub is_approximate: bool,
    /// -1 if no earlier point has the same root, or else the position of one that has.
    pub distinct: Option<i64>,
    pub is_real: Option<bool>,
    /// The setting under which `is_real` is only conditional, and what it then means.
    pub condition: Option<String>,
    pub constants: Option<Printed>,
}

/// Upper bounds on alpha and gamma, and the value of beta, each rounded to 16 digits.
#[derive(Serialize, Deserialize)]
pub struct Printed {
    pub alpha: Rational,
    pub beta: Rational,
    pub gamma: Rational,
    /// Whether they were computed in floating point, and so promise no number of digits.
    pub is_floating: bool,
    /// Where the run moved the point, if it did. The constants may be of either place.
    pub refined: Option<Vec<(Rational, Rational)>>,
}

impl Codes {
    pub fn asserts_root(&self) -> bool {
        self.is_approximate || self.distinct.is_some() || self.is_real.is_some()
    }
}

#[derive(Serialize, Deserialize)]
pub enum Assertion {
    Label(Label),
    /// The box holds a root, which is real if `is_real`.
    Box {
        region: Enclosure,
        is_real: bool,
    },
    Codes(Codes),
}

/// A point with what is asserted about it.
pub struct Entry {
    /// Its place in its file, from 1.
    pub index: u64,
    /// In the system's charts.
    pub point: Point,
    pub assertion: Assertion,
}

impl Codec for Entry {
    fn encode(&self, out: &mut Vec<u8>) {
        self.index.encode(out);
        self.point.encode(out);
        // Were this to fail, the empty record would be an error on decoding.
        serde_json::to_vec(&self.assertion)
            .unwrap_or_default()
            .encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            index: Codec::decode(input)?,
            point: Codec::decode(input)?,
            assertion: serde_json::from_slice(&Vec::decode(input)?)?,
        })
    }
}

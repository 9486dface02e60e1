//! The verdict on one claim.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Confirmed,
    Refuted,
    Undecided,
}

impl Status {
    /// `holds` is what has been proved about the claim.
    pub fn of(holds: Option<bool>) -> Self {
        holds.map_or(Self::Undecided, |holds| {
            if holds {
                Self::Confirmed
            } else {
                Self::Refuted
            }
        })
    }
}

/// It serializes to a line of `--details`.
#[derive(Serialize, Deserialize)]
pub struct Verdict {
    /// The place of the point or box in its file, from 1; none for a claim about the whole list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<String>,
    pub kind: String,
    pub claim: String,
    pub status: Status,
    /// For an undecided claim, what stood in the way.
    pub proof: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    /// Whether a refutation holds for every original of a rounded copy. It is taken before the line is written.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub holds_for_originals: bool,
}

impl Verdict {
    /// If this is a refutation, `reason` is asked why no digit that a copy has lost could change it.
    pub fn extend_to_originals(&mut self, reason: impl FnOnce() -> Option<String>) {
        if self.status == Status::Refuted
            && let Some(reason) = reason()
        {
            self.proof += &format!("; whatever digits the printed system has lost, {reason}");
            self.holds_for_originals = true;
        }
    }

    pub fn add_remark(&mut self, remark: &str) {
        let earlier = self.remark.take().map(|earlier| earlier + "; ");
        self.remark = Some(earlier.unwrap_or_default() + remark);
    }

    pub fn new(
        index: Option<u64>,
        kind: &str,
        claim: String,
        status: Status,
        proof: String,
    ) -> Self {
        Self {
            index,
            list: None,
            kind: kind.into(),
            claim,
            status,
            proof,
            remark: None,
            holds_for_originals: false,
        }
    }
}

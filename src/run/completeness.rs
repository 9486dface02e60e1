//! Whether the roots of a run are all: by the mixed volume, or if a cited bound holds.

use std::cmp::Ordering;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::Run;
use crate::propose::polyhedra::{Arrival, Subdivision, Visitor};
use crate::trusted::proof::{Census, Witness};

/// A bound on the number of isolated roots that is taken from elsewhere, and never believed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Citation {
    pub bound: u64,
    pub text: String,
}

impl Citation {
    pub fn new(bound: u64, text: &str) -> Result<Self> {
        ensure!(
            !text.trim().is_empty() && !text.contains(char::is_control),
            "a citation is one line of text that says where the bound is from"
        );
        Ok(Self {
            bound,
            text: text.into(),
        })
    }

    pub fn to_json(&self, distinct: u64) -> serde_json::Value {
        let status = match distinct.cmp(&self.bound) {
            Ordering::Less => "not_reached",
            Ordering::Equal => "reached",
            Ordering::Greater => "contradicted",
        };
        serde_json::json!({"bound": self.bound, "text": self.text, "status": status})
    }
}

/// What the mixed volumes say about some roots.
#[derive(Clone, Debug)]
pub struct MixedVolumes {
    pub subdivision: Arc<Subdivision>,
    pub complete: bool,
    pub complete_in_torus: bool,
    /// Whether those say more than the degrees do, and so rest on the subdivision's cells.
    pub needs_witness: bool,
}

impl MixedVolumes {
    /// Whether this cell is part of the witness.
    pub fn rests_on(&self, arrival: &Arrival) -> bool {
        arrival.is_outside && !(self.complete && arrival.cell.stage == arrival.cell.pairs.len())
    }
}

impl Run<'_> {
    /// Enumerates the mixed cells, and keeps the result for the rest of the run.
    pub fn subdivide(
        &self,
        most_steps: u64,
        visitor: &mut dyn Visitor,
    ) -> Result<&Arc<Subdivision>> {
        let (supports, seed) = (
            self.system.tracked()?.supports()?,
            self.config.partition.seed,
        );
        let found = Subdivision::find(&supports, seed, most_steps, self.progress, visitor)?;
        Ok(self.subdivision.get_or_init(|| Arc::new(found)))
    }

    /// `None` unless the settings ask for it.
    pub(super) fn subdivision(&self) -> Result<Option<&Arc<Subdivision>>> {
        match self.subdivision.get() {
            // The cells of a system with rounded constants serve only its homotopy.
            _ if self.system.has_functions() => Ok(None),
            None if self.config.settings.complete => {
                self.subdivide(u64::MAX, &mut |_| Ok(())).map(Some)
            }
            known => Ok(known),
        }
    }

    pub fn mixed_volumes(&self, census: &Census) -> Result<Option<MixedVolumes>> {
        let Some(subdivision) = self.subdivision()? else {
            return Ok(None);
        };
        let verdicts = |bound: &Integer, torus_bound: &Integer| {
            let complete = census.is_complete(self.system) || census.reaches(bound);
            (complete, complete || census.reaches_in_torus(torus_bound))
        };
        const FAULT: &str =
            "the mixed cells do not prove their own volume; please report this system";
        let (bound, torus_bound) = (&subdivision.mixed_volume, &subdivision.torus_mixed_volume);
        ensure!(
            *bound >= census.weight && *torus_bound >= census.torus_weight,
            FAULT
        );
        let (complete, complete_in_torus) = verdicts(bound, torus_bound);
        let found = MixedVolumes {
            subdivision: subdivision.clone(),
            complete,
            complete_in_torus,
            needs_witness: complete_in_torus && !census.is_complete(self.system),
        };
        if found.needs_witness {
            let mut witness = Witness::new(subdivision.lifting());
            subdivision.repeat(self.progress, &mut |mut arrivals: Vec<Arrival>| {
                arrivals.retain(|arrival| found.rests_on(arrival));
                let tested: Vec<_> = arrivals
                    .par_iter()
                    .map(|arrival| witness.test(&arrival.cell))
                    .collect();
                tested
                    .into_iter()
                    .try_for_each(|cell| witness.add(cell?))
                    .context(FAULT)
            })?;
            ensure!(
                verdicts(&witness.bound(), &witness.torus_bound()) == (complete, true),
                FAULT
            );
        }
        Ok(Some(found))
    }
}

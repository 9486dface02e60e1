//! Judges Newton's method on one predicted point by the sizes of its corrections.

const MOST_CORRECTIONS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Verdict {
    #[default]
    Working,
    Converged,
    Rejected,
}

/// What the corrections must satisfy. Sizes are relative to the coordinates.
#[derive(Clone, Copy, Default)]
pub struct Demands {
    /// A correction this small needs no further evidence.
    pub tolerance: f64,
    /// Beyond this size, or this ratio of one size to the last, the point may belong to another path.
    pub first: f64,
    pub contraction: f64,
    /// The error allowed in the last Jacobian, which enters the path's next series. That Jacobian
    /// belongs to the point before the last correction, so it errs by the last ratio squared.
    pub jacobian_error: f64,
}

#[derive(Default)]
pub struct Corrector {
    demands: Demands,
    count: usize,
    /// Zero after the last one.
    pub sizes: [f64; MOST_CORRECTIONS],
    pub verdict: Verdict,
}

impl Corrector {
    pub fn new(demands: Demands) -> Self {
        Self {
            demands,
            ..Self::default()
        }
    }

    /// Takes the size of the next correction, unless the verdict is in. A NaN fails every test.
    pub fn observe(&mut self, size: f64) {
        if self.verdict != Verdict::Working {
            return;
        }
        self.sizes[self.count] = size;
        self.count += 1;
        let (demands, ratio) = (&self.demands, self.last_ratio());
        let promising = match self.count {
            1 => size < demands.first,
            _ => ratio < demands.contraction,
        };
        let accurate = promising && ratio * ratio < demands.jacobian_error;
        if size <= demands.tolerance || accurate {
            self.verdict = Verdict::Converged;
        } else if !promising || self.count == MOST_CORRECTIONS {
            self.verdict = Verdict::Rejected;
        }
    }

    pub fn last(&self) -> f64 {
        self.sizes[self.count.saturating_sub(1)]
    }

    /// The last size over the one before; 1 if there is only one.
    fn last_ratio(&self) -> f64 {
        let before = self.count.checked_sub(2);
        before.map_or(1.0, |k| self.last() / self.sizes[k])
    }
}

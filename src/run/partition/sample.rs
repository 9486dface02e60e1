//! A seeded uniform sample of a stream.

/// Holds every item, in order, until there are more than its capacity.
pub struct Reservoir<T> {
    pub items: Vec<T>,
    capacity: usize,
    pub seen: u64,
    rng: fastrand::Rng,
}

impl<T> Reservoir<T> {
    pub fn new(capacity: usize, seed: u64) -> Self {
        Self {
            items: Vec::new(),
            capacity,
            seen: 0,
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn is_full(&self) -> bool {
        self.items.len() == self.capacity
    }

    pub fn offer(&mut self, item: T) {
        self.seen += 1;
        if !self.is_full() {
            self.items.push(item);
        } else if let Some(slot) = self.items.get_mut(self.rng.u64(..self.seen) as usize) {
            *slot = item;
        }
    }
}

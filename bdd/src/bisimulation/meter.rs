//! Counts the work of refinement, so that it is given up at the same point in every run.

use saftool_frontend::{Budget, Result};

/// The work between two looks at the budget.
const CHECK_INTERVAL: u64 = 1 << 16;

/// Counts work against an allowance, and keeps an eye on the budget.
pub struct Meter<'a> {
    budget: &'a Budget,
    allowance: u64,
    spent: u64,
    next_check: u64,
}

impl<'a> Meter<'a> {
    /// Nothing is spent yet.
    pub fn new(budget: &'a Budget, allowance: u64) -> Self {
        Meter { budget, allowance, spent: 0, next_check: 0 }
    }

    /// The work so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Counts some work, and says whether there is allowance left.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<bool> {
        self.spent += work as u64;
        if self.spent >= self.next_check {
            self.next_check = self.spent + CHECK_INTERVAL;
            self.budget.check()?;
        }
        Ok(!self.is_spent())
    }

    /// Whether the allowance is used up.
    pub fn is_spent(&self) -> bool {
        self.spent > self.allowance
    }
}

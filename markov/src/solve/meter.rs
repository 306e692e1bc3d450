//! Counts work, so that methods are chosen by cost and not by the clock, and limits are heeded.

use saftool_frontend::{Budget, Result};

/// About a millisecond of work.
const BETWEEN_CHECKS: f64 = 1e6;

/// The work done so far, in units of one multiplication with a sparse matrix's entry.
pub struct Meter<'a> {
    pub budget: &'a Budget,
    /// How much of the bound is covered, from 0 to 1, for progress reports.
    pub share: f64,
    spent: f64,
    next_check: f64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Meter { budget, share: 0.0, spent: 0.0, next_check: 0.0 }
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// Records work, and refuses once a limit of the budget is passed.
    #[inline]
    pub fn spend(&mut self, work: f64) -> Result<()> {
        self.spent += work;
        if self.spent < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        self.next_check = self.spent + BETWEEN_CHECKS;
        if self.share > 0.0 {
            self.budget.progress(|| format!("{:.0}% of the bound", 100.0 * self.share));
        }
        self.budget.check()
    }
}

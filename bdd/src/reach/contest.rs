//! Which variable order is tried next, and with how many nodes.
//!
//! In each round every order that is left gets the same limit. Those that came furthest go on to
//! the next round, whose limit is higher, and the best of the last round runs without one.

use std::cmp::Reverse;

use saftool_frontend::model::VariableId;

/// For each round, the limit on live nodes and the most orders that take part.
const ROUNDS: [(usize, usize); 3] = [(1 << 16, usize::MAX), (1 << 19, 4), (1 << 22, 3)];

struct Entrant {
    order: Vec<VariableId>,
    /// Its place before the first round, which breaks ties.
    seed: usize,
    progress: u64,
}

/// The orders that are left.
pub struct Contest {
    entrants: Vec<Entrant>,
    round: usize,
    turn: usize,
}

impl Contest {
    /// Starts with the first of `orders`, of which there is at least one. A lone order has no limit.
    pub fn new(orders: Vec<Vec<VariableId>>) -> Contest {
        let round = if orders.len() == 1 { ROUNDS.len() } else { 0 };
        let entrants = orders.into_iter().enumerate().map(|(seed, order)| Entrant { order, seed, progress: 0 });
        Contest { entrants: entrants.collect(), round, turn: 0 }
    }

    /// The order whose turn it is.
    pub fn order(&self) -> &[VariableId] {
        &self.entrants[self.turn].order
    }

    /// Its limit on live nodes.
    pub fn limit(&self) -> Option<usize> {
        ROUNDS.get(self.round).map(|&(limit, _)| limit)
    }

    /// Ends the turn of an order that outgrew its limit after so much `progress`.
    pub fn pass_on(&mut self, progress: u64) {
        self.entrants[self.turn].progress = progress;
        self.turn += 1;
        if self.turn == self.entrants.len() {
            (self.round, self.turn) = (self.round + 1, 0);
            self.entrants.sort_by_key(|entrant| (Reverse(entrant.progress), entrant.seed));
            self.entrants.truncate(ROUNDS.get(self.round).map_or(1, |&(_, orders)| orders));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_orders_that_come_furthest_get_more_nodes() {
        let mut contest = Contest::new((0..5).map(|order| vec![VariableId(order)]).collect());
        let mut tried = Vec::new();
        while contest.limit().is_some() {
            let order = contest.order()[0].0;
            tried.push(order);
            contest.pass_on([10, 30, 5, 30, 40][order as usize]);
        }
        assert_eq!((tried, contest.order()), (vec![0, 1, 2, 3, 4, 4, 1, 3, 0, 4, 1, 3], &[VariableId(4)][..]));
    }
}

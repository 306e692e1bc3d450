//! Which variable order is tried next, and with how many nodes.
//!
//! In each round every order that is left gets the same limit. Those that came furthest go on to
//! the next round, whose limit is higher, and the best of the last round runs without one.

use std::cmp::Reverse;

use saftool_frontend::model::VariableId;

/// For each round, the limit on live nodes and the most orders that take part.
const ROUNDS: [(usize, usize); 4] = [(1 << 16, usize::MAX), (1 << 19, 3), (1 << 22, 2), (1 << 24, 1)];

/// The orders that are left, each with how far it came.
pub struct Contest {
    orders: Vec<(Vec<VariableId>, u64)>,
    round: usize,
    turn: usize,
}

impl Contest {
    /// Starts with the first of `orders`, of which there is at least one.
    pub fn new(orders: Vec<Vec<VariableId>>) -> Contest {
        // A lone order has no rival to make way for, so it need not start again so often.
        let round = if orders.len() == 1 { ROUNDS.len() - 1 } else { 0 };
        Contest { orders: orders.into_iter().map(|order| (order, 0)).collect(), round, turn: 0 }
    }

    /// One order, and no limit.
    pub fn won_by(order: Vec<VariableId>) -> Contest {
        Contest { round: ROUNDS.len(), ..Contest::new(vec![order]) }
    }

    /// The order whose turn it is.
    pub fn order(&self) -> &[VariableId] {
        &self.orders[self.turn].0
    }

    /// Its limit on live nodes.
    pub fn limit(&self) -> Option<usize> {
        ROUNDS.get(self.round).map(|&(limit, _)| limit)
    }

    /// Ends the turn of an order that outgrew its limit after so much `progress`.
    pub fn pass_on(&mut self, progress: u64) {
        self.orders[self.turn].1 = progress;
        self.turn += 1;
        if self.turn == self.orders.len() {
            (self.round, self.turn) = (self.round + 1, 0);
            self.orders.sort_by_key(|&(_, progress)| Reverse(progress));
            self.orders.truncate(ROUNDS.get(self.round).map_or(1, |&(_, orders)| orders));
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
        assert_eq!((tried, contest.order()), (vec![0, 1, 2, 3, 4, 4, 1, 3, 4, 1, 4], &[VariableId(4)][..]));
    }
}

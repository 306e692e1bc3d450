//! The three collections from which the next event is taken: by date, by rate and by weight.

use rand::Rng;

use super::dates::{NEVER, Ticks};

const ABSENT: u32 = u32::MAX;

/// Units by date: a binary heap that knows where each unit is.
#[derive(Clone)]
pub(super) struct Agenda {
    heap: Vec<(Ticks, u32)>,
    positions: Vec<u32>,
}

impl Agenda {
    pub fn new(units: usize) -> Agenda {
        Agenda { heap: Vec::new(), positions: vec![ABSENT; units] }
    }

    pub fn clear(&mut self) {
        self.heap.drain(..).for_each(|(_, unit)| self.positions[unit as usize] = ABSENT);
    }

    #[inline]
    pub fn first_date(&self) -> Ticks {
        self.heap.first().map_or(NEVER, |entry| entry.0)
    }

    /// Takes out a unit of the first date, if that is `date`.
    #[inline]
    pub fn pop_at(&mut self, date: Ticks) -> Option<usize> {
        let unit = self.heap.first().filter(|entry| entry.0 == date)?.1 as usize;
        self.remove(unit);
        Some(unit)
    }

    /// Adds a unit that is absent.
    #[inline]
    pub fn insert(&mut self, unit: usize, date: Ticks) {
        self.heap.push((date, unit as u32));
        self.place(self.heap.len() - 1, (date, unit as u32));
    }

    /// Takes out a unit and gives its date, if it is there.
    #[inline]
    pub fn remove(&mut self, unit: usize) -> Option<Ticks> {
        let position = std::mem::replace(&mut self.positions[unit], ABSENT) as usize;
        let date = self.heap.get(position)?.0;
        let last = self.heap.pop()?;
        if position < self.heap.len() {
            self.place(position, last);
        }
        Some(date)
    }

    /// Puts `entry` into the gap at `position`, moving the gap up or down to where it belongs.
    #[inline]
    fn place(&mut self, mut position: usize, entry: (Ticks, u32)) {
        loop {
            let left = 2 * position + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.heap[left + 1].0 < self.heap[left].0);
            let next = match self.heap.get(child) {
                _ if position > 0 && entry.0 < self.heap[(position - 1) / 2].0 => (position - 1) / 2,
                Some(smaller) if smaller.0 < entry.0 => child,
                _ => break,
            };
            self.heap[position] = self.heap[next];
            self.positions[self.heap[position].1 as usize] = position as u32;
            position = next;
        }
        self.heap[position] = entry;
        self.positions[entry.1 as usize] = position as u32;
    }
}

/// Units by rate: a binary tree of sums. Each sum is made anew from its two parts, so rounding
/// errors do not pile up and a rate of 1e-14 outlives a neighbour of 1e3.
#[derive(Clone)]
pub(super) struct Rates(Vec<f64>);

impl Rates {
    pub fn new(units: usize) -> Rates {
        Rates(vec![0.0; 2 * units.max(1)])
    }

    pub fn restore(&mut self, other: &Rates) {
        self.0.copy_from_slice(&other.0);
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.0[1]
    }

    #[inline]
    pub fn set(&mut self, unit: usize, rate: f64) {
        let (mut node, mut sum) = (self.0.len() / 2 + unit, rate);
        while node > 1 {
            self.0[node] = sum;
            sum += self.0[node ^ 1];
            node /= 2;
        }
        self.0[1] = sum;
    }

    /// A unit in proportion to its rate. The total must be positive.
    #[inline]
    pub fn pick(&self, random: &mut impl Rng) -> usize {
        let (mut node, mut rest) = (1, random.random::<f64>() * self.total());
        while node < self.0.len() / 2 {
            let (left, right) = (self.0[2 * node], self.0[2 * node + 1]);
            let goes_right = rest >= left && right > 0.0;
            rest -= if goes_right { left } else { 0.0 };
            node = 2 * node + usize::from(goes_right);
        }
        node - self.0.len() / 2
    }
}

/// The units that fire without time passing.
#[derive(Clone)]
pub(super) struct Ready {
    units: Vec<u32>,
    positions: Vec<u32>,
}

impl Ready {
    pub fn new(units: usize) -> Ready {
        Ready { units: Vec::new(), positions: vec![ABSENT; units] }
    }

    pub fn clear(&mut self) {
        self.units.drain(..).for_each(|unit| self.positions[unit as usize] = ABSENT);
    }

    #[inline]
    pub fn units(&self) -> &[u32] {
        &self.units
    }

    #[inline]
    pub fn insert(&mut self, unit: usize) {
        self.positions[unit] = self.units.len() as u32;
        self.units.push(unit as u32);
    }

    /// Whether the unit was there.
    #[inline]
    pub fn remove(&mut self, unit: usize) -> bool {
        let position = std::mem::replace(&mut self.positions[unit], ABSENT);
        if position == ABSENT {
            return false;
        }
        self.units.swap_remove(position as usize);
        if let Some(&moved) = self.units.get(position as usize) {
            self.positions[moved as usize] = position;
        }
        true
    }

    /// A unit in proportion to its weight, which is at most 1. It has weight 0 only if all do.
    #[inline]
    pub fn pick(&self, weights: &[f64], random: &mut impl Rng) -> Option<usize> {
        match self.units[..] {
            [] => None,
            [only] => Some(only as usize),
            _ => Some(self.break_tie(weights, random)),
        }
    }

    fn break_tie(&self, weights: &[f64], random: &mut impl Rng) -> usize {
        // Rejection takes constant time in a crowd; the scan is exact whenever it takes over.
        for _ in 0..self.units.len() / 4 {
            let unit = self.units[random.random_range(0..self.units.len())] as usize;
            if random.random::<f64>() < weights[unit] {
                return unit;
            }
        }
        let position = weighted(self.units.iter().map(|&unit| weights[unit as usize]), random);
        self.units[position.unwrap_or(0)] as usize
    }
}

/// A position in proportion to its weight; `None` if no weight is positive.
pub(super) fn weighted(weights: impl Iterator<Item = f64> + Clone, random: &mut impl Rng) -> Option<usize> {
    let mut rest = random.random::<f64>() * weights.clone().sum::<f64>();
    let mut picked = None;
    for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        picked = Some(position);
        rest -= weight;
        if rest < 0.0 {
            break;
        }
    }
    picked
}

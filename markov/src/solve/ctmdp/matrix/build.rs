//! Sorts the entries of rows into runs and gathers.

use rustc_hash::FxHashMap;

use super::{Block, Gather, LANES, Lanes, Line, Run, Slice, Slot};

/// The fewest entries that make a run cheaper than gathering them.
const SHORTEST_RUN: usize = 2;

/// Fills a block, slice by slice.
#[derive(Default)]
pub struct Builder {
    block: Block,
    known: FxHashMap<[u64; LANES], u32>,
    /// The entries of the slice, grouped by their column minus their lane.
    diagonals: Vec<(isize, Lanes)>,
    positions: FxHashMap<isize, usize>,
    scattered: [Vec<(u32, f64)>; LANES],
    row: Vec<(Slot, f64)>,
}

impl Builder {
    pub fn add_slice(&mut self, first_row: usize, columns: usize, entries: impl Fn(usize, &mut Vec<(Slot, f64)>)) {
        let [diagonal, to_goal] = self.collect(first_row, entries).map(|values| self.intern(values));
        let (runs, gathers) = (self.emit_runs(columns), self.emit_gathers());
        self.block.slices.push(Slice { runs, gathers, diagonal, to_goal });
    }

    /// Returns the diagonal and the goal's column, and keeps the other entries.
    fn collect(&mut self, first_row: usize, entries: impl Fn(usize, &mut Vec<(Slot, f64)>)) -> [Lanes; 2] {
        let (mut diagonal, mut to_goal) = ([0.0; LANES], [0.0; LANES]);
        self.positions.clear();
        for lane in 0..LANES {
            entries(first_row + lane, &mut self.row);
            self.block.longest_row = self.block.longest_row.max(self.row.len());
            for (column, value) in self.row.drain(..) {
                if column.index() == first_row + lane {
                    diagonal[lane] += value;
                } else if column == Slot::GOAL {
                    to_goal[lane] += value;
                } else if column != Slot::SINK {
                    let start = column.index() as isize - lane as isize;
                    let position = *self.positions.entry(start).or_insert_with(|| {
                        self.diagonals.push((start, [0.0; LANES]));
                        self.diagonals.len() - 1
                    });
                    self.diagonals[position].1[lane] += value;
                }
            }
        }
        [diagonal, to_goal]
    }

    /// Returns their number, which is even.
    fn emit_runs(&mut self, columns: usize) -> u32 {
        let runs_before = self.block.runs.len();
        for position in 0..self.diagonals.len() {
            let (start, values) = self.diagonals[position];
            let lanes = (0..LANES).filter(|&lane| values[lane] != 0.0);
            if lanes.clone().count() >= SHORTEST_RUN && start >= 0 && start as usize + LANES <= columns {
                let values = self.intern(values);
                self.block.runs.push(Run { first_column: start as u32, values });
            } else {
                lanes.for_each(|lane| self.scattered[lane].push(((start + lane as isize) as u32, values[lane])));
            }
        }
        self.diagonals.clear();
        if (self.block.runs.len() - runs_before) % 2 == 1 {
            let values = self.intern([0.0; LANES]);
            self.block.runs.push(Run { first_column: 0, values });
        }
        (self.block.runs.len() - runs_before) as u32
    }

    /// Returns their number.
    fn emit_gathers(&mut self) -> u32 {
        let gathers = self.scattered.iter().map(Vec::len).max().unwrap_or(0);
        for _ in 0..gathers {
            let entries = self.scattered.each_mut().map(|lane| lane.pop().unwrap_or((Slot::SINK.0, 0.0)));
            let values = self.intern(entries.map(|(_, value)| value));
            self.block.gathers.push(Gather { columns: entries.map(|(column, _)| column), values });
        }
        gathers as u32
    }

    fn intern(&mut self, values: Lanes) -> u32 {
        *self.known.entry(values.map(f64::to_bits)).or_insert_with(|| {
            self.block.dictionary.push(Line(values));
            self.block.dictionary.len() as u32 - 1
        })
    }

    pub fn finish(mut self) -> Block {
        self.block.runs.shrink_to_fit();
        self.block.gathers.shrink_to_fit();
        self.block.dictionary.shrink_to_fit();
        self.block
    }
}

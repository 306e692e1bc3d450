//! Independent modules: gates whose descendants are read by nothing outside them.
//!
//! A depth-first walk dates each visit. A gate is a module exactly if every visit to its
//! descendants falls between entering and leaving it (Dutuit and Rauzy, "A linear-time algorithm
//! to find modules of fault trees", 1996).

use super::circuit::{Circuit, Gate, GateId, Signal};

/// The dates of a gate's visits; 0 is never.
#[derive(Clone, Copy, Default)]
struct Visits {
    entered: usize,
    left: usize,
    last: usize,
}

/// For each gate, whether it lies under `top` and is a module. Every such leaf is one.
pub fn modules(circuit: &Circuit, top: Signal) -> Vec<bool> {
    let mut visits = vec![Visits::default(); circuit.gates().len()];
    walk(circuit, top.gate(), &mut visits, &mut 0);
    // The first and last visit to each gate or to anything under it.
    let mut spans: Vec<(usize, usize)> = Vec::with_capacity(visits.len());
    let is_module = |(gate, visit): (&Gate, &Visits)| {
        let below = gate.inputs().iter().map(|input| spans[input.gate().index()]);
        let (first, last) = below.fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        spans.push((first.min(visit.entered), last.max(visit.last)));
        visit.entered > 0 && visit.entered < first && last < visit.left
    };
    circuit.gates().iter().zip(&visits).map(is_module).collect()
}

fn walk(circuit: &Circuit, gate: GateId, visits: &mut [Visits], date: &mut usize) {
    *date += 1;
    if visits[gate.index()].entered == 0 {
        visits[gate.index()].entered = *date;
        circuit.gate(gate).inputs().iter().for_each(|input| walk(circuit, input.gate(), visits, date));
        *date += 1;
        visits[gate.index()].left = *date;
    }
    visits[gate.index()].last = *date;
}

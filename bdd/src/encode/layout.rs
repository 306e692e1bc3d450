//! Where each state variable lies in the state vector.

use std::ops::Range;

use saftool_frontend::Result;
use saftool_frontend::model::{Model, Value, VariableId};

use crate::dd::{Bdd, Bit, Diagrams, Level};

/// The bits of one variable. They hold the position of its value in `values`, high bit first.
#[derive(Clone, Debug)]
pub struct Field {
    /// The bits; none if there is only one value.
    pub bits: Range<Bit>,
    /// The values, in ascending order.
    pub values: Vec<Value>,
}

/// The fields of all state variables.
#[derive(Clone, Debug)]
pub struct Layout {
    fields: Vec<Field>,
    order: Vec<VariableId>,
    bits: Bit,
}

impl Field {
    /// The position of a value.
    pub fn code(&self, value: Value) -> Option<usize> {
        self.values.binary_search(&value).ok()
    }

    /// The value in a state. Codes past the last value, which no run reaches, also stand for it.
    pub fn read(&self, state: &[bool]) -> Value {
        let code = self.bits.clone().fold(0, |code, bit| 2 * code + usize::from(state[bit as usize]));
        self.values[code.min(self.values.len() - 1)]
    }

    /// Each bit of a code.
    pub fn literals(&self, code: usize) -> impl DoubleEndedIterator<Item = (Bit, bool)> + use<> {
        let end = self.bits.end;
        self.bits.clone().map(move |bit| (bit, code >> (end - 1 - bit) & 1 == 1))
    }

    /// Where the field holds `code`, with `level` being [`current`](crate::dd::current) or [`next`](crate::dd::next).
    pub fn holds(&self, diagrams: &Diagrams, code: usize, level: fn(Bit) -> Level) -> Result<Bdd> {
        diagrams.cube(self.literals(code).map(|(bit, value)| (level(bit), value)))
    }
}

impl Layout {
    /// Lays out the variables of `order` with the values that `values` gives each, in ascending
    /// order. Every other variable keeps its default value.
    pub fn new(model: &Model, order: &[VariableId], values: impl Fn(VariableId) -> Vec<Value>) -> Layout {
        let mut fields: Vec<Field> =
            model.variables.iter().map(|variable| Field { bits: 0..0, values: vec![variable.default] }).collect();
        let mut bits = 0;
        for &variable in order {
            let values = values(variable);
            let end = bits + values.len().next_power_of_two().ilog2();
            fields[variable.index()] = Field { bits: bits..end, values };
            bits = end;
        }
        Layout { fields, order: order.to_vec(), bits }
    }

    /// The length of a state.
    pub fn bits(&self) -> Bit {
        self.bits
    }

    /// The variables laid out, from the first bit on.
    pub fn order(&self) -> &[VariableId] {
        &self.order
    }

    /// The field of a state variable.
    pub fn field(&self, variable: VariableId) -> &Field {
        &self.fields[variable.index()]
    }

    /// The number of variables that have bits.
    pub fn variables(&self) -> usize {
        self.fields.iter().filter(|field| !field.bits.is_empty()).count()
    }

    /// The state in which every variable has its default value.
    pub fn initial(&self, model: &Model) -> Vec<bool> {
        let mut state = vec![false; self.bits as usize];
        for (field, variable) in self.fields.iter().zip(&model.variables) {
            for (bit, value) in field.code(variable.default).into_iter().flat_map(|code| field.literals(code)) {
                state[bit as usize] = value;
            }
        }
        state
    }
}

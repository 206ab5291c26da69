//! The clauses of each primitive.

mod arithmetic;
mod circuit;
mod counting;
mod diagram;
mod scheduling;
mod table;

pub use arithmetic::product_size;
pub use circuit::circuit_size;
pub use scheduling::cumulative_size;
pub use table::{MAX_TUPLES, Relations};

use super::encoder::Encoder;
use crate::flat::Primitive;

impl Encoder<'_> {
    pub fn post(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Clause(lits) => {
                let bits = self.bits(lits.iter().copied());
                self.formula.clause(bits);
            }
            Primitive::Linear(linear) => {
                let guard = self.bit(linear.guard);
                let sum = self.sum(&linear.terms, &linear.flags).plus_constant(-linear.rhs);
                self.post_sum(&[!guard], sum, linear.comparison);
            }
            Primitive::Table { vars, table, supports } => self.post_shared_table(vars, table, *supports),
            Primitive::Regular { vars, automaton } => self.post_regular(vars, automaton),
            Primitive::Predicate { vars, predicate } => self.post_predicate(vars, predicate),
            Primitive::AllDifferent { items, except } => self.post_all_different(items, except),
            Primitive::Cardinality { items, values, counts } => self.post_cardinality(items, values, counts),
            Primitive::NValues { is_implied: true, .. } | Primitive::BinPacking { is_implied: true, .. } => {}
            Primitive::NValues { .. } | Primitive::BinPacking { .. } => unreachable!("no plan has these"),
            Primitive::Inverse { forward, backward } => self.post_inverse(forward, backward),
            Primitive::Precedence { items, values } => self.post_precedence(items, values),
            Primitive::Maximum { items, result } => self.post_maximum(items, *result),
            Primitive::Abs { operand, result } => self.post_abs(*operand, *result),
            Primitive::Product { left, right, result } => self.post_product(*left, *right, *result),
            Primitive::Element { items, index, result } => self.post_element(items, *index, *result),
            Primitive::Lex { left, right, strict } => self.post_lex(left, right, *strict),
            Primitive::Circuit { successors } => self.post_circuit(successors),
            Primitive::NoOverlap { boxes, zero_ignored } => self.post_no_overlap(boxes, *zero_ignored),
            Primitive::Cumulative { tasks, capacity } => self.post_cumulative(tasks, *capacity),
        }
    }
}

//! Global constraints that hold only under a guard (Feydy, Somogyi and Stuckey, 2011).
//!
//! No primitive but `Linear` has a guard. A count is computed whatever the guard, and only its condition
//! is guarded. A resource gets so much capacity from a false guard, or a box so little length, that any
//! values will do. So the primitives keep their full strength, and auxiliary variables stay functions.

use super::builder::Builder;
use crate::flat::term::{Lit, View};
use crate::model::{Constraint, Op};

/// Whether a constraint is such a global, or has one where a true guard can require it.
pub(super) fn has_guarded_form(constraint: &Constraint) -> bool {
    use Constraint::*;
    match constraint {
        NValues { .. } | Cardinality { .. } | BinPacking { .. } | NoOverlap { .. } | Cumulative { .. } => {
            true
        }
        Logic(Op::And | Op::Or, parts) => parts.iter().any(has_guarded_form),
        Logic(Op::Imp | Op::If, parts) => parts[1..].iter().any(has_guarded_form),
        _ => false,
    }
}

impl Builder {
    /// Posts that `guard` implies the constraint.
    pub fn constraint_if(&mut self, constraint: &Constraint, guard: Lit) {
        match (constraint, self.simplified(guard)) {
            (_, Lit::FALSE) => {}
            (_, Lit::TRUE) => self.constraint(constraint),
            (Constraint::Logic(op, parts), guard) => self.logic_if(*op, parts, guard),
            (_, guard) if has_guarded_form(constraint) => {
                constraint.for_each_expr(&mut |item| {
                    let defined = self.defined(item);
                    self.clause([!guard, defined]);
                });
                self.global_if(constraint, guard);
            }
            (_, guard) => {
                let truth = self.truth(constraint);
                self.clause([!guard, truth]);
            }
        }
    }

    /// Posts that `guard` implies a logical operator on constraints. Where one part with a guarded form
    /// can take the others as its guard, it needs no literal for its truth.
    pub fn logic_if(&mut self, op: Op, parts: &[Constraint], guard: Lit) {
        match (op, parts.iter().rposition(has_guarded_form)) {
            (Op::And, Some(_)) => parts.iter().for_each(|part| self.constraint_if(part, guard)),
            (Op::Or, Some(last)) => {
                let others = parts[..last].iter().chain(&parts[last + 1..]);
                let needs: Vec<_> = others.map(|part| !self.truth(part)).chain([guard]).collect();
                let guard = self.all(needs, None);
                self.constraint_if(&parts[last], guard);
            }
            (Op::Imp | Op::If, Some(1..)) => {
                let condition = self.truth(&parts[0]);
                for (branch, taken) in parts[1..].iter().zip([condition, !condition]) {
                    let guard = self.all([guard, taken], None);
                    self.constraint_if(branch, guard);
                }
            }
            _ => {
                let literals: Vec<_> = parts.iter().map(|part| self.truth(part)).collect();
                let truth = self.connect(op, &literals, None);
                self.clause([!guard, truth]);
            }
        }
    }

    /// Posts that `guard` implies a global with a guarded form, given that its items are defined.
    pub fn global_if(&mut self, constraint: &Constraint, guard: Lit) {
        use Constraint::*;
        match constraint {
            NValues { list, except, condition } => {
                let count = self.distinct_count(list, except);
                self.satisfy(count, condition, guard);
            }
            Cardinality { list, values, occurs, closed } => {
                self.cardinality(list, values, occurs, *closed, guard)
            }
            BinPacking { list, sizes, loads } => self.bin_packing(list, sizes, loads, guard),
            NoOverlap { origins, lengths, zero_ignored } => {
                self.no_overlap(origins, lengths, *zero_ignored, guard)
            }
            Cumulative { origins, lengths, heights, condition } => {
                self.cumulative([origins, lengths, heights], condition, guard)
            }
            _ => unreachable!("it has no guarded form"),
        }
    }

    /// The view if `guard` is true, and else the constant `otherwise`.
    pub fn relaxed(&mut self, view: View, guard: Lit, otherwise: i64) -> View {
        if guard == Lit::TRUE { view } else { self.choice(guard, [View::constant(otherwise), view], None) }
    }
}

//! Presolve of a flat problem to a fixpoint, for the workers that prove.
//!
//! The reduced problem has the variables of the original, with the same meaning, and its solutions are
//! solutions of the original. So nothing needs postsolve, and workers on the two can trade literals.
//! Only its order Booleans are new, and they come last.
//! Under [`Freedom::KeepOptimum`] it has, for each solution of the original, one that costs no more;
//! under any other, it has them all.

mod columns;
mod locks;
mod objective;
mod orders;
mod probing;
mod rows;
mod substitution;
mod symmetry;
mod tables;
#[cfg(test)]
mod tests;
mod values;

use crate::cp::debug_solution::DebugSolution;
use crate::flat::flatten::{Freedom, repost};
use crate::flat::{Flat, Primitive};
use locks::Locks;

/// What presolve may do, and who watches it.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub freedom: Freedom,
    pub is_stopped: &'a dyn Fn() -> bool,
    pub debug_solution: Option<&'a DebugSolution>,
}

/// The result depends only on `flat` and the freedom, so that all processes keep the same solutions.
/// `None` if there is nothing to reduce, or if it is stopped: half a presolve might keep others.
pub fn reduce(flat: &Flat, request: Request) -> Option<Flat> {
    let mut reducer = Reducer { flat: flat.clone(), request, tally: Vec::new() };
    reducer.run();
    if (request.is_stopped)() {
        return None;
    }
    let parts: Vec<_> = reducer.tally.iter().map(|(name, count)| format!("{name} {count}")).collect();
    log::info!("presolve for proofs: {}", if parts.is_empty() { "nothing".into() } else { parts.join(", ") });
    (!parts.is_empty()).then_some(reducer.flat)
}

struct Reducer<'a> {
    flat: Flat,
    request: Request<'a>,
    /// The number of changes that each reduction has made, if any.
    tally: Vec<(&'static str, usize)>,
}

impl Reducer<'_> {
    fn run(&mut self) {
        let (params, is_stopped) = (self.flat.params.reduce, self.request.is_stopped);
        let mut ticks = params.probing_ticks;
        self.apply("propagation", &mut |flat| probing::propagate(flat, &mut ticks, is_stopped));
        self.apply("tables as clauses", &mut tables::replace_by_clauses);
        self.simplify();
        if self.request.freedom == Freedom::KeepOptimum
            && self.apply("dominated values", &mut values::remove_dominated)
        {
            self.apply("propagation", &mut |flat| probing::propagate(flat, &mut ticks, is_stopped));
        }
        // Symmetry comes before what runs out of budget halfway, and so treats like variables unlike.
        if self.request.freedom == Freedom::KeepOptimum {
            self.apply("symmetry", &mut |flat| symmetry::break_symmetries(flat, is_stopped));
            self.apply("dominated columns", &mut columns::order_dominated);
        }
        while ticks > 0 && self.apply("probing", &mut |flat| probing::probe(flat, &mut ticks, is_stopped)) {
            self.simplify();
        }
        self.apply("objective terms", &mut objective::expand);
        self.apply("order Booleans", &mut orders::add_booleans);
    }

    /// Runs the cheap reductions until they find nothing more.
    fn simplify(&mut self) {
        for _ in 0..self.flat.params.reduce.rounds {
            let mut changed = self.apply("substitution", &mut substitution::substitute);
            changed |= self.apply("duplicate rows", &mut rows::merge_duplicates);
            changed |= self.apply("coefficients", &mut rows::tighten_coefficients);
            if self.request.freedom == Freedom::KeepOptimum {
                changed |= self.apply("dual fixing", &mut |flat| Locks::new(flat).fix(flat));
            }
            if !changed {
                break;
            }
        }
    }

    /// Runs a reduction, which returns its number of changes, and tidies up after it. Tells whether there were any.
    fn apply(&mut self, name: &'static str, reduction: &mut dyn FnMut(&mut Flat) -> usize) -> bool {
        let is_empty = |primitive: &Primitive| matches!(primitive, Primitive::Clause(all) if all.is_empty());
        if (self.request.is_stopped)() || self.flat.primitives.iter().any(is_empty) {
            return false;
        }
        let changes = reduction(&mut self.flat);
        if changes > 0 {
            repost(&mut self.flat);
            match self.tally.iter_mut().find(|entry| entry.0 == name) {
                Some(entry) => entry.1 += changes,
                None => self.tally.push((name, changes)),
            }
            if let Some(solution) = self.request.debug_solution {
                solution.check_problem(&self.flat, &format!("presolve ({name})"));
            }
        }
        changes > 0
    }
}

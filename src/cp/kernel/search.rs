//! What a search does to a network: it decides, learns and backtracks.

use super::atoms::Code;
use super::clauses::ClauseRef;
use super::event::{PropagatorId, Reason};
use super::network::Network;
use super::store::Conflict;
use crate::cp::debug_solution::DebugSolution;
use crate::flat::term::Lit;

impl Network {
    /// Opens a level. The network must have been propagated.
    pub fn push_level(&mut self) {
        self.dispatch();
        self.store.push_level();
        self.atoms.push_level();
        self.queue.push_level();
    }

    /// Opens a level with a literal that is neither true nor false.
    pub fn decide(&mut self, lit: Lit) {
        self.push_level();
        self.store.assert(lit, Reason::DECISION).expect("a decision is open");
    }

    /// Decides and propagates. If that fails, it leaves the network as it was and returns false.
    pub fn try_decision(&mut self, lit: Lit) -> bool {
        self.decide(lit);
        let holds = self.propagate().is_ok();
        if !holds {
            self.backtrack(self.level() - 1);
        }
        holds
    }

    /// Makes `lit` true on the current level without a justification.
    pub fn impose(&mut self, lit: Lit) -> Result<(), Conflict> {
        let result = if self.is_true(lit) { Ok(()) } else { self.store.assert(lit, Reason::DECISION) };
        self.refuted |= result.is_err() && self.level() == 0;
        result
    }

    /// Makes `lit` true on the current level because the true `premises` imply it.
    pub fn infer(&mut self, lit: Lit, premises: &[Lit]) -> Result<(), Conflict> {
        self.store.running = Reason::SEARCH;
        let result = self.store.post_because(lit, |_, stored| stored.extend_from_slice(premises));
        self.refuted |= result.is_err() && self.level() == 0;
        result
    }

    /// Adds the clause that forbids `nogood` and negates the first literal. That one must be open,
    /// the others true, and the second the latest. A clause with `glue` 0 is kept for good.
    pub fn learn(&mut self, nogood: &[Lit], glue: u32) {
        debug_assert!(nogood[1..].iter().all(|&lit| self.is_true(lit)), "the nogood is not asserting");
        if let (Some(solution), 0) = (&self.debug_solution, self.base_level()) {
            solution.check_learnt(&nogood.iter().map(|&lit| !lit).collect::<Vec<_>>());
        }
        let reason = if nogood.len() > 1 {
            let codes: Vec<_> = nogood.iter().map(|&lit| !self.intern(lit)).collect();
            self.clauses.add(&codes, glue)
        } else {
            Reason::DECISION
        };
        self.store.spend(100 + 20 * nogood.len());
        self.store.assert(!nogood[0], reason).expect("the asserting literal is open");
    }

    /// From now on, checks each clause that is learnt or added against `solution`.
    pub fn check_against(&mut self, solution: DebugSolution) {
        self.store.debug_solution = Some(Box::new(solution));
    }

    /// At the root's fixpoint, forgets the least useful learnt clauses.
    pub fn reduce(&mut self) {
        debug_assert_eq!(self.level(), 0, "a reduction moves clauses that may be reasons");
        let used = self.clauses.reduce(&self.atoms);
        self.store.spend(20 * used.len());
        let has_listeners =
            |code: Code| self.listeners.get(code.index()).is_some_and(|list| !list.is_empty());
        self.atoms.sweep(|code| used[code.atom()] || has_listeners(code) || has_listeners(!code));
    }

    /// The clauses learnt since the last reduction with at most `max_glue`, each after its glue, the best
    /// first. They can be named so until the next.
    pub fn fresh_clauses(&self, max_glue: u32) -> Vec<(u32, ClauseRef)> {
        self.clauses.fresh(max_glue)
    }

    pub fn literals(&self, clause: ClauseRef) -> Vec<Lit> {
        self.clauses.codes(clause).map(|code| self.atoms.lit(code)).collect()
    }

    /// Has the next reduction delete a learnt clause, unless a conflict uses it first.
    pub fn retire(&mut self, clause: ClauseRef) {
        self.clauses.retire(clause);
    }

    /// Undoes every level above `level`.
    pub fn backtrack(&mut self, level: usize) {
        if level < self.level() {
            self.store.spend(30 + 4 * (self.events().len() - self.level_end(level)));
            self.store.backtrack(level);
            self.atoms.backtrack(level);
            self.queue.backtrack(level);
            self.due.clear();
            (self.dispatched, self.marked) = (self.events().len(), self.events().len());
            self.clauses.head = self.clauses.head.min(self.atoms.marked.len());
        }
    }

    /// Keeps a propagator from running, whatever the level, until it is resumed.
    pub fn suspend(&mut self, id: PropagatorId) {
        self.queue.set_suspended(id, true);
    }

    /// Lets a propagator run again, and schedules it.
    pub fn resume(&mut self, id: PropagatorId) {
        self.queue.set_suspended(id, false);
        self.queue.wake(id);
    }
}

/// A *subproblem* is a first level that stands in for the root, as in a neighbourhood search. What is
/// learnt in it takes that level for granted, and goes when the subproblem ends.
impl Network {
    /// At the root's fixpoint, opens a subproblem. Propagators without cells or guards may be added in it.
    pub fn begin_subproblem(&mut self) {
        debug_assert!(self.level() == 0 && self.subproblem.is_none());
        self.subproblem = Some(PropagatorId(self.propagators.len() as u32));
        self.clauses.begin_subproblem();
        self.push_level();
    }

    /// Returns to the root, without the subproblem's clauses and propagators.
    pub fn end_subproblem(&mut self) {
        let Some(first) = self.subproblem.take() else { return };
        self.backtrack(0);
        self.clauses.end_subproblem();
        let (vars, starts) = (&mut self.scope_vars, &mut self.scope_starts);
        vars.drain(starts[first.index()] as usize..)
            .for_each(|var| self.subscribers[var.index()].truncate(first));
        starts.truncate(first.index() + 1);
        self.propagators.truncate(first.index());
        self.queue.truncate(first);
    }

    /// The level whose literals need no justification: that of the subproblem, or the root.
    #[inline]
    pub fn base_level(&self) -> usize {
        self.subproblem.is_some().into()
    }
}
